"""The search for a suite: what its cases look like, and that it says truly what they reach."""

import math
import random
from decimal import Decimal

import pytest

from annexa.api.loading import Choice, library_of
from annexa.dossier.values import Gap
from annexa.suites import search
from annexa.suites.aims import aims_of
from annexa.suites.case_data import evaluation_of
from annexa.suites.proofs import Proofs
from annexa.suites.reach import Observation
from annexa.suites.row_keys import open_places
from annexa.suites.search import build_suite
from random_annexes import random_annex
from random_methods import random_method

SOIL = """\
annex demo.soil
index duct
input t_air : degC
input t_soil : degC
input kind[duct] : one of round, flat
input D[duct] : m
  require 0 < D <= 5 [m]
input H[duct] : m
  require H > 0
input f : 1 = 0.8
eq w : 1 =
  | 0.5 if t_air - t_soil <= 2 [K]
  | 1   otherwise
eq girth[duct] : m =
  | pi * D if kind = round
  | 4 * H  if kind = flat
eq U : m = w * f * sum(girth over duct)
output U
"""


def program_of(tmp_path, text):
    (path := tmp_path / "demo.annex").write_text(text, encoding="utf-8")
    return Choice(path, library_of([])).chosen().program


def test_a_suite_without_examples_reaches_all_and_is_the_same_again(tmp_path):
    suite, again = (build_suite(program_of(tmp_path, SOIL)) for _ in range(2))
    assert not suite.unreached
    assert [case.data for case in suite.cases] == [case.data for case in again.cases]
    ducts = [duct for case in suite.cases for duct in case.data["duct"]]
    assert {(duct["kind"], *duct.keys() - {"kind"}) for duct in ducts} == {
        ("round", "D"),
        ("flat", "H"),
    }
    assert {"f" in case.data for case in suite.cases} == {True, False}


def test_a_threshold_is_hit_where_plain_floats_miss_it_and_closely_on_both_sides(tmp_path):
    cases = [case.data for case in build_suite(program_of(tmp_path, SOIL)).cases]
    pairs = [(case["t_air"], case["t_soil"]) for case in cases]
    assert any(air - soil == 2 and float(air) - float(soil) > 2 for air, soil in pairs)
    assert any(Decimal("1.9") < air - soil < 2 for air, soil in pairs)
    assert any(2 < air - soil < Decimal("2.1") for air, soil in pairs)


def test_a_threshold_that_no_decimal_hits_is_said_to_be_approached(tmp_path):
    text = "annex demo.round\ninput D : m\neq k : 1 =\n | 2 if pi * D < 7 [m]\n | 3 otherwise\n"
    (left,) = build_suite(program_of(tmp_path, text)).unreached
    assert (left.aim.side, left.why, left.is_approached) == ("on", "not found", True)


def test_fixed_inputs_and_the_most_members_are_kept(tmp_path):
    suite = build_suite(program_of(tmp_path, SOIL), fixed={"f": None}, most={"duct": 1})
    assert {("f" in case.data, len(case.data["duct"]) > 1) for case in suite.cases} == {
        (False, False)
    }


@pytest.mark.parametrize("seed", range(4))
def test_each_aim_of_a_random_annex_is_shown_by_its_case_or_listed(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(search, "_WORK", 4000)
    monkeypatch.setattr(search, "_MORE_WORK_PER_AIM", 0)
    monkeypatch.setattr(search, "_MOST_PROOFS", 2)
    method = random_method(seed, 3)
    for name, content in method.files.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    text = method.text if seed % 2 else random_annex(random.Random(seed), 4)
    text = text if text.lstrip().startswith("annex") else f"annex demo.random\n{text}"
    program = program_of(tmp_path, text)
    suite = build_suite(program)
    listed = [aim for case in suite.cases for aim in case.aims]
    assert listed
    listed += [left.aim for left in suite.unreached]
    assert sorted(aim.id for aim in listed) == sorted(aim.id for aim in aims_of(program))
    for case in suite.cases:
        evaluation = evaluation_of(program, case.data)
        outputs = (at for name in program.model.outputs for at in evaluation.addresses(name))
        assert not any(isinstance(evaluation.value(at), Gap) for at in outputs)
        assert all(map(Observation(evaluation).shows, case.aims))


def test_a_dossier_is_whole_past_a_limit_and_stands_where_two_cases_meet(tmp_path):
    text = """annex demo.unit
input tested : one of yes, no
input q : 1
input report : 1
eq eta : 1 =
  | report * q if tested = yes and q < 4
  | report * 4 if tested = yes and 4 <= q < 9
  | 0          if tested = yes and q >= 9
  | 0.3        if tested = no
"""
    cases = [case.data for case in build_suite(program_of(tmp_path, text)).cases]
    assert {(case["tested"], "report" in case) for case in cases} == {("yes", True), ("no", False)}
    assert {4, 9} <= {case["q"] for case in cases if case["tested"] == "yes"}


@pytest.mark.parametrize("rounding", ["ceil", "floor", "round"])
def test_a_wrong_last_digit_under_a_rounding_shows_either_way(tmp_path, rounding):
    text = f"annex demo.units\ninput V : m3\n  require V > 0\neq n : 1 = {rounding}(V / 75 [m3])\n"
    volumes = [case.data["V"] for case in build_suite(program_of(tmp_path, text)).cases]
    rule = getattr(math, rounding, lambda x: math.floor(x + Decimal("0.5")))
    for wrong in (Decimal("74.9"), Decimal("75.1")):
        assert any(rule(V / wrong) != rule(V / 75) for V in volumes)


def test_a_threshold_on_a_product_of_inputs_is_hit_exactly(tmp_path):
    inputs = "".join(f"input {name} : 1\n  require {name} > 0\n" for name in "abcdef")
    text = (
        f"annex demo.p\n{inputs}eq k : 1 =\n | 2 if a * b * c * d * e * f <= 0.07\n | 3 otherwise"
    )
    cases = build_suite(program_of(tmp_path, text)).cases
    assert Decimal("0.07") in [math.prod(case.data.values()) for case in cases]


ROWS = """\
annex demo.rows
index wall
input kind[wall] : one of open, garage, loft, cellar
input U[wall] : 1
  require 0 < U < 5
table step[wall] : 1 by kind, U =
  | open or garage, <= 1: 1
  | open or garage, > 1: 2
  | loft or cellar, <= 1: 1
  | loft or cellar, > 1: 3
table inner[wall] : 1 by kind, step =
  | garage, 1: 0.5
  | garage, 2: 0.6
  | garage, 3: 0.7
  | loft, 1: 0.8
  | loft, 2: 0.9
  | loft, 3: 0
  | cellar, 1: 0.3
  | cellar, 3: 0.4
table b[wall] : 1 by kind =
  | open: 1
  | otherwise: inner
eq H : 1 = sum(b * U over wall)
output H
"""


def test_rows_are_reached_or_ruled_out_by_their_keys(tmp_path):
    program = program_of(tmp_path, ROWS)
    rows = [aim for aim in aims_of(program) if aim.name == "inner" and aim.kind == "row"]
    # A garage is never at step 3, nor a loft at step 2.
    assert [aim.at for aim in rows if not open_places(program, aim)] == [2, 4]
    left = {own.aim.at: own.why for own in build_suite(program).unreached if own.aim in rows}
    assert left == {2: "unreachable", 4: "unreachable"}


def test_simultaneous_equations_elsewhere_do_not_stop_the_search(tmp_path):
    text = """annex demo.loop
input D : m
solve x : 1 from x = 1 + y / 2 between 0 and 9
solve y : 1 from y = x / 2 between 0 and 9
eq k : 1 =
  | 2 if pi * D < 7 [m]
  | 3 otherwise
output k, x
"""
    program = program_of(tmp_path, text)
    assert Proofs(program).proposal(aims_of(program)["k/cases 1/2"])["D"] > 7 / math.pi
    assert [left.aim.side for left in build_suite(program).unreached] == ["on"]
