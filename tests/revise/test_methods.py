"""Functions, own units, shared choices and nested indices, in the diff, the impact and the text."""

import re

import pytest

import annexa
from annexa.base.diagnostics import Source
from annexa.revise import verdict
from annexa.syntax.layout import formatted
from random_methods import SEEDS, random_method
from support import ROOT

METHOD = """\
unit therm = 105.5 [MJ]
choices period = old, middle, recent
index zone
index wall in zone
  en "Walls"
index window
input built : period
input gas : therm
input x : 1
input m : 1
input A[wall] : m2
  en "Area"
input host[window] : wall
const c : 1 = 2
function f(g : 1, d : mm) : 1 =
  | c * g            if d < 10 [mm]
  | g + (d in mm)    otherwise
  require g > 0
function twice(g : 1) : 1 = 2 * f(g, 20)
function alike(w : wall) : m2 = sum(A[other] over other in wall where A[other] = A[wall = w])
eq y : 1 = 1 + f(x, 5)
eq z : 1 = twice(x)
eq heat : MJ = gas
eq used : therm = 211 [MJ]
eq modern : bool = built >= middle
eq A_zone[zone] : m2 = sum(A over wall)
eq A_host[window] : m2 = alike(host)
eq chosen : 1 = | m if given(m) | 3 otherwise
"""


def edited(*edits):
    text = METHOD
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        text, count = re.subn(old, new, text)
        assert count
    return text


@pytest.fixture
def diff(write):
    def after(*edits):
        found = annexa.diff(write(METHOD), write(edited(*edits))).to_json()
        changes = {c["name"]: " ".join([c["kind"], *c["aspects"]]) for c in found["changes"]}
        return changes, found["affected"]

    return after


@pytest.mark.parametrize(
    ("edits", "changes", "affected"),
    [
        ((r"c \* g", "c * c * g"), {"f": "changed formula"}, ["y", "z"]),
        ((r"c \* g", "g * c"), {"f": "rearranged formula"}, []),
        ((r"c \* g", "c * abs(g)"), {"f": "rearranged formula"}, []),
        ((r"c \* g", "c * g + x"), {"f": "changed formula"}, ["y", "z"]),
        (("g > 0", "g >= 0"), {"f": "changed range"}, ["y", "z"]),
        (("1 = 2\n", "1 = 3\n"), {"c": "changed formula"}, ["y", "z"]),
        ((r"1 \+ f\(x, 5\)", "f(x, 0.5 [cm]) + 1"), {"y": "rearranged formula"}, []),
        ((r"f\(x, 5\)", "f(x, 15)"), {"y": "changed formula"}, []),
        ((r"1 \+ f\(x, 5\)", "1 + c * x"), {"y": "changed formula"}, []),
        (
            ("d : mm", "d : cm"),
            {"f": "rearranged parameters", "twice": "changed formula", "y": "changed formula"},
            ["z"],
        ),
        ((r"\bf\(", "share("), {"share": "renamed name"}, []),
        ((r"\balike\(", "same("), {"same": "renamed name"}, []),
        ((r"\bg\b", "gamma"), {"f": "renamed parameters", "twice": "renamed parameters"}, []),
        ((r"\bother\b", "o"), {"alike": "rearranged formula"}, []),
        (("period", "age"), {"age": "renamed name"}, []),
        (("wall", "side"), {"side": "renamed name"}, []),
        (
            ("105.5", "100"),
            {"gas": "changed unit", "used": "changed unit", "therm": "changed unit"},
            ["gas", "heat", "used"],
        ),
        ((r"105.5 \[MJ", "0.1055 [GJ"), {"therm": "rearranged unit"}, []),
        (
            ("old, middle", "middle, old"),
            {"modern": "changed formula", "period": "changed choices"},
            ["built", "modern"],
        ),
        (
            ("wall in zone", "wall"),
            {"A_zone": "undecided formula", "wall": "changed index"},
            ["A", "host", "A_zone", "A_host"],
        ),
        ((r"\| 3 otherwise", "| 3 if not given(m)"), {"chosen": "rearranged formula"}, []),
    ],
)
def test_each_edit_is_reported_where_it_is_made(diff, edits, changes, affected):
    assert diff(*edits) == (changes, affected)


@pytest.mark.parametrize(
    "formula", ["m", "| m if given(m) | 4 otherwise", "| m if given(m) | m otherwise"]
)
def test_what_holds_without_an_input_counts(diff, formula):
    changes, _ = diff(r"\| m if given\(m\) \| 3 otherwise", formula)
    assert changes["chosen"] in ("changed formula", "undecided formula")


def test_a_member_of_another_index_is_another_type(diff):
    changes, _ = diff(r"host\[window\] : wall", "host[window] : zone", r"alike\(host\)", "1 [m2]")
    assert changes["host"] == "changed type"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("product(2 * w over part)", "2 * product(w over part)"),
        ("x", "x + 0 * half(x)"),
        ("x", "x + 0 * both(x)"),
    ],
)
def test_algebra_does_not_overlook_a_product_or_a_call_without_value(write, old, new):
    head = (
        "index part\ninput w[part] : 1\ninput x : 1\nfunction half(a : 1) : 1 = | 1 if a > 0\n"
        "function both(a : 1) : 1 = | 1 if a >= 0 | 2 if a <= 0\neq y : 1 = "
    )
    (change,) = annexa.diff(write(head + old), write(head + new)).to_json()["changes"]
    assert change["kind"] in ("changed", "undecided")


@pytest.mark.parametrize(("value", "kind"), [("x + x", "rearranged"), ("x * x", "changed")])
def test_one_formula_in_a_table_too_long_to_prove_whole(write, monkeypatch, value, kind):
    monkeypatch.setattr(verdict, "_MOST_ROWS", 2)
    text = "input x : 1\ninput n : count\ntable t : 1 by n = | 1: x | 2: {} | 3: 5"
    found = annexa.diff(write(text.format("2 * x")), write(text.format(value))).to_json()
    assert [(c["kind"], c["cells"][0]["new"]) for c in found["changes"]] == [(kind, value)]


def test_a_function_and_a_unit_are_causes(write, tmp_path):
    (tmp_path / "register.csv").write_text("id,x,gas\nA,1,0\nB,2,2\n")
    new = write(edited(r"c \* g", "c * g * g", "105.5", "100"))
    found = annexa.impact(write(METHOD), new, tmp_path / "register.csv", get=["y", "z", "heat"])
    assert found.table["change in y"].to_list() == [0, 4]
    assert found.table["causes"].to_list() == [None, "f; therm"]
    used = annexa.impact(write(METHOD), new, tmp_path / "register.csv", get="used")
    assert used.summary["results"]["used"]["greatest"] == pytest.approx(2.11 - 2)


def round_trip(path, folder):
    text = annexa.load(path).consolidated()
    (folder / "whole.annex").write_text(text, "utf-8")
    assert annexa.diff(path, folder / "whole.annex").to_json()["changes"] == []
    assert formatted(Source("", text)) == text
    return text


@pytest.mark.parametrize("name", ["house/house", "scop/scop"])
def test_the_examples_are_consolidated_to_the_same(name, tmp_path):
    text = round_trip(ROOT / f"examples/{name}.annex", tmp_path)
    assert ".csv" not in text
    assert "across month at" not in text


def test_random_methods_are_consolidated_to_the_same(tmp_path):
    for seed in SEEDS[:3]:
        round_trip(random_method(seed).write(tmp_path / str(seed)), tmp_path)
