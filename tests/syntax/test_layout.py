import random
import re

import pytest

import annexa
from annexa.base.diagnostics import Source
from annexa.syntax.layout import formatted
from support import ROOT

UNTIDY = """\


# About it
annex   demo   # the id
title "a  #  b"



input x:m
      # why
require 0<x≤2 [m]
for u in a,b
eq y_{u}:m=-x*( 1+2 ) ^ (1 / 5)-max( x,x )
en "Y"
end
table k:1 by x=
|<1:0,5 # low
|otherwise:(1/3)+(2 / 3)+1/3"""
TIDY = """\
# About it
annex demo   # the id
  title "a  #  b"

input x : m
  # why
  require 0 < x <= 2 [m]
for u in a, b
  eq y_{u} : m = -x * (1 + 2)^(1/5) - max(x, x)
    en "Y"
end
table k : 1 by x =
  | < 1: 0,5  # low
  | otherwise: (1/3) + (2 / 3) + 1 / 3
"""


def laid_out(text):
    return formatted(Source("sample.annex", text))


def test_the_standard_layout():
    assert laid_out(UNTIDY) == laid_out(TIDY) == TIDY


def test_an_amendment():
    text = (
        "amendment a.b\namends a@2020-01-01\nvalid  from 2021-01-01\n  add  eq x:1=2\n repeal p,q"
    )
    tidy = "amendment a.b\n  amends a@2020-01-01\n  valid from 2021-01-01\nadd eq x : 1 = 2\nrepeal p, q\n"
    assert laid_out(text) == tidy


def test_the_shipped_formulas_are_laid_out(run):
    done = run("fmt", "--check", ROOT / "formulas")
    assert (done.status, done.out, done.err) == (0, "", "")


@pytest.mark.parametrize("name", ["heat_recovery", "distribution_losses", "earth_air.dwelling"])
def test_a_ruffled_annex_keeps_its_comments_and_its_meaning(name, tmp_path):
    # A passage counts as one line: within it, a `#` or another margin is part of the text.
    chance, text = random.Random(1), annexa.load(name).consolidated()
    lines = re.findall(r'^(?:text[\w ]*"""(?s:.*?)"""|.*)$', text, re.MULTILINE)
    ruffled = [
        " " * chance.randrange(6)
        + (line if '"' in line else re.sub(" (?=[-+*/=])", " " * chance.randrange(3), line)).strip()
        + f" # remark {number}" * (number % 3 == 0)
        for number, line in enumerate(lines)
    ]
    once = laid_out("\n".join(ruffled))
    assert laid_out(once) == once
    assert re.findall(r"# remark (\d+)", once) == [str(n) for n in range(0, len(lines), 3)]
    (tmp_path / "a.annex").write_text(once, "utf-8")
    assert annexa.diff(name, tmp_path / "a.annex").to_json()["changes"] == []


def test_check_changes_nothing_and_fmt_keeps_windows_line_ends(run, tmp_path):
    path, before = tmp_path / "a.annex", UNTIDY.replace("\n", "\r\n").encode()
    path.write_bytes(before)
    done = run("fmt", "--check", tmp_path)
    assert (done.status, done.out, path.read_bytes()) == (1, f"would change {path}\n", before)
    assert run("fmt", path).status == 0
    assert path.read_bytes() == TIDY.replace("\n", "\r\n").encode()


def test_a_file_with_a_syntax_error_is_left_alone_and_the_others_are_done(run, tmp_path):
    (tmp_path / "a.annex").write_text("annex a\neq x:1=(")
    (tmp_path / "b.annex").write_text("annex  b")
    done = run("fmt", tmp_path, tmp_path / "absent.annex")
    assert (done.status, "a.annex:2" in done.err, "absent.annex" in done.err) == (2, True, True)
    assert [(tmp_path / f"{n}.annex").read_text() for n in "ab"] == [
        "annex a\neq x:1=(",
        "annex b\n",
    ]


UNTIDY_METHOD = """\
annex demo
unit therm=105.5[MJ]
choices grade="A+",B
index wall   in zone
index k=- 5 to 5
table t(a:grade,x : mm ):1
 by a across x at -1,  0,   10=
| "A+":  - 1.5,   -,  max(1,   2)
|    B :   2.5, 1 ,2   ref "B"
interpolate x  clamped
table days[k]:1 across k at 1, 2=31,  -
table f:1 by x from“f.csv”
function g( a:one of p,q,b:1 ):1=count( over o in wall where x[ o ]>b )
eq y:1=interpolate( v over p by u at - 2 extended )
replace   row t=|B:1,  2, 3
"""
TIDY_METHOD = """\
annex demo
unit therm = 105.5 [MJ]
choices grade = "A+", B
index wall in zone
index k = -5 to 5
table t(a : grade, x : mm) : 1
    by a across x at -1,  0,   10 =
  | "A+":  -1.5,   -,  max(1, 2)
  |    B:   2.5, 1, 2   ref "B"
  interpolate x clamped
table days[k] : 1 across k at 1, 2 = 31,  -
table f : 1 by x from "f.csv"
function g(a : one of p, q, b : 1) : 1 = count(over o in wall where x[o] > b)
eq y : 1 = interpolate(v over p by u at -2 extended)
replace row t = | B: 1,  2, 3
"""


def test_grids_keep_their_columns_and_functions_are_tidied():
    assert formatted(Source("", UNTIDY_METHOD)) == TIDY_METHOD
    assert formatted(Source("", TIDY_METHOD)) == TIDY_METHOD


@pytest.mark.parametrize("name", ["house/house", "dpe/house", "scop/scop"])
def test_the_worked_examples_keep_their_rows(name):
    text = (ROOT / f"examples/{name}.annex").read_text("utf-8")
    tidy = formatted(Source(name, text))
    assert formatted(Source(name, tidy)) == tidy
    assert re.findall(r"\|.*", tidy) == re.findall(r"\|.*", text)
