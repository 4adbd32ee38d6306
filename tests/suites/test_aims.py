"""What there is to reach in an annex, and which of it a dossier reaches and shows."""

import json
import random

import pytest

import annexa
from annexa.base.language import speaking
from annexa.evaluate.evaluation import Evaluation
from annexa.suites import effects
from annexa.suites.aims import aims_of
from annexa.suites.proofs import HIDDEN, UNREACHABLE, Proofs
from annexa.suites.reach import Observation, reached
from annexa.suites.wording import said
from random_methods import random_case, random_method

FLOW = """
    input Re : 1
      require Re > 0
    input cap : 1 = 5
    eq f : 1 =
      | 64 / Re if Re < 2300 ref "Eq. 1"
      | 0.04 if 2300 <= Re ref "Eq. 2"
    eq y : 1 = min(100 * f, cap)
    output y
"""


def seen(annex, kind="", /, **case):
    """The ids of what shows, and of what is reached without showing."""
    reach = reached(annex._evaluation(case))
    own = (reach.shown, reach.reached - reach.shown)
    return tuple({aim.id for aim in aims if kind in ("", aim.kind)} for aims in own)


def test_the_aims_of_a_small_annex(load):
    program = load(FLOW)._program
    assert sorted(said(aim, program) for aim in aims_of(program)) == [
        "cap: a value is given instead of the default",
        "cap: it is left out, so the default applies",
        "f (Eq. 1): case 1 applies, for Re < 2300",
        "f (Eq. 2): case 2 applies, for 2300 <= Re",
        "f: Re is exactly 2300",
        "f: Re is just above 2300",
        "f: Re is just below 2300",
        "f: the equation is used",
        "y: 100 * f decides min(100 * f, cap)",
        "y: cap decides min(100 * f, cap)",
        "y: the equation is used",
    ]


def test_what_a_cap_masks_does_not_show(load):
    assert seen(load(FLOW), Re=100) == (
        {"y/equation", "y/min 1/2", "cap/default/left out"},
        {"f/equation", "f/cases 1/1"},
    )


def test_a_value_that_equals_its_default_does_not_show(load):
    assert seen(load(FLOW), "default", Re=100, cap=5) == (set(), {"cap/default/given"})
    assert seen(load(FLOW), "default", Re=100, cap=6) == ({"cap/default/given"}, set())


@pytest.mark.parametrize(
    ("number", "side"), [(2298, ""), (2299.7, "below"), (2300, "on"), (2300.3, "above"), (2302, "")]
)
def test_just_beside_a_threshold_is_within_its_last_digit(load, number, side):
    shown, _ = seen(load(FLOW), "threshold", Re=number)
    assert shown == ({f"f/threshold 1/{side}"} if side else set())


def test_the_distance_and_the_inputs_behind_it(load):
    observation = Observation(load(FLOW)._evaluation({"Re": 1600}))
    aims = observation.aims
    assert observation.distance(aims["f/threshold 1/on"]).signed == -700
    assert observation.distance(aims["y/min 1/2"]).signed == 5 - 4
    assert aims.inputs_behind(aims["y/min 1/2"]) == ["cap", "Re"]


def test_a_term_times_zero_is_not_reached(load):
    annex = load("input a : 1\ninput b : 1\neq y : 1 = a + 0.34 * b")
    assert seen(annex, "term", a=1, b=0) == ({"y/sum 1/1"}, set())


def test_a_comparison_shows_only_where_it_decides(load):
    annex = load("input a : 1\ninput b : bool\neq y : bool = a > 2 and b")
    assert seen(annex, "threshold", a=2, b=False) == (set(), {"y/threshold 1/on"})
    assert seen(annex, "threshold", a=2, b=True) == ({"y/threshold 1/on"}, set())


@pytest.mark.parametrize(
    ("formula", "x", "side"),
    [
        ("round(x, 1)", 0.25, "half"),
        ("round(x, 1)", 0.35, ""),  # to even gives the same
        ("round(x)", 2.4, "down"),
        ("round(x)", 2.6, "up"),
        ("floor(x)", 2.6, "down"),
        ("floor(x)", 2.4, ""),  # as does rounding to the nearest
        ("ceil(x)", 2.4, "up"),
        ("ceil(x)", 2, "whole"),
    ],
)
def test_a_rounding_counts_where_its_rule_matters(load, formula, x, side):
    shown, _ = seen(load(f"input x : 1\neq y : 1 = {formula}"), "rounding", x=x)
    assert {name.split("/")[-1] for name in shown} == {side} - {""}


def test_the_rows_and_bands_of_a_table(load):
    annex = load("input d : 1\ntable U : 1 by d =\n | <= 90: 3\n | > 90 and <= 190: 2\n | > 190: 2")
    assert seen(annex, d=90)[0] == {"U/equation", "U/table 1/row 1", "U/table 1/key 1 on 90"}
    assert seen(annex, "threshold", d=190) == (set(), {"U/table 1/key 1 on 190"})


def test_an_interpolation_uses_the_points_that_weigh(load):
    annex = load(
        "input d : 1\ntable U : 1 by d =\n | 0: 3\n | 10: 2\n | 20: 7\n interpolate d clamped"
    )
    parts = {
        d: {name.split("/")[-1] for name in seen(annex, d=d)[0]} - {"equation"} for d in (5, 10, 25)
    }
    assert parts == {5: {"row 1", "row 2", "stretch 2"}, 10: {"row 2"}, 25: {"row 3", "stretch 4"}}


def test_the_calls_of_a_function_share_its_aims(load):
    annex = load("""
        input a : 1
        function g(x : 1) : 1 =
          | 1 if 0 < x < 4
          | 2 otherwise
        eq y : 1 = g(a)
        eq z : 1 = g(a + 10)
    """)
    assert sum(aim.owner == "g" for aim in aims_of(annex._program)) == 2 + 2 * 3
    assert seen(annex, "case", a=1)[0] == {"g/cases 1/1", "g/cases 1/2"}
    assert seen(annex, "threshold", a=-6)[0] == {"g/threshold 2/on"}
    assert seen(annex, "threshold", a=-0.25)[0] == {"g/threshold 1/below"}


def test_members_and_their_selection(load):
    annex = load("""
        index part
        input x[part] : 1
        input on[part] : bool
        eq y : 1 = max(x over part where on)
    """)
    parts = [{"x": 1, "on": True}, {"x": 2, "on": True}, {"x": 3, "on": False}]
    assert seen(annex, part=parts)[0] == {
        "y/equation",
        "y/where 1",
        "y/max 1/later",
        "part/members/several",
    }
    assert seen(annex, "members", part=parts[1::-1]) == (set(), {"part/members/several"})
    assert seen(annex, part=[]) == (set(), {"part/members/none"})


def test_given_and_stated_conditions(load):
    annex = load("""
        input m : 1
        input x : 1
        eq y : 1 =
          | m if given(m)
          | 3 otherwise
        condition wide = x >= 1
    """)
    assert {"y/given 1/left out", "wide/condition/met", "wide/threshold 1/on"} <= seen(annex, x=1)[
        0
    ]
    assert {"y/given 1/given", "wide/condition/violated"} <= seen(annex, x=0, m=2)[0]


def test_the_trials_of_a_solver_reach_nothing(load):
    annex = load("input a : 1\nsolve x : 1 from max(x, 2 * x - 5) = a between 0 and 100")
    shown, masked = seen(annex, a=3)
    assert {"x/equation", "x/max 1/1"} <= shown
    assert "x/max 1/2" not in shown | masked


@pytest.mark.parametrize("steps", [5, 6000])
def test_a_recurrence(load, steps):
    annex = load(f"""
        index n = 0 to {steps}
        const k : 1 = 2
        eq T[n] : 1 =
          | 1 if n = 0
          | T[n - 1] + k otherwise
        eq last : 1 = T[n = {steps}]
        output last
    """)
    assert {"k/equation", "T/equation", "T/cases 1/2", "last/equation"} <= seen(annex)[0]


def test_what_is_proved(load):
    annex = load("""
        input x : 1
          require 0 <= x <= 50
        eq bent : 1 =
          | x if x <= 10
          | 2 * x - 10 if 10 < x
        eq guarded : 1 =
          | 1 / x if x > 0
          | 0 otherwise
        eq capped : 1 = min(x, 60)
        eq idle : 1 = x
        output bent, guarded, capped
    """)
    proofs = Proofs(annex._program)
    verdicts = {aim.id: proofs.verdict(aim) for aim in aims_of(annex._program)}
    assert {name: verdict for name, verdict in verdicts.items() if verdict} == {
        "bent/threshold 1/on": HIDDEN,
        "guarded/threshold 1/below": UNREACHABLE,
        "capped/min 1/2": UNREACHABLE,
        "idle/equation": HIDDEN,
    }
    assert seen(annex, "threshold", x=10)[1] == {"bent/threshold 1/on"}
    assert proofs.proposal(aims_of(annex._program)["bent/threshold 1/on"]) == {"x": 10}


@pytest.mark.parametrize("seed", range(3))
def test_shortcuts_and_proofs_agree_with_computing_it_all(tmp_path, monkeypatch, seed):
    annex = annexa.load(random_method(seed, 4).write(tmp_path / "method"))
    program, evaluation = annex._program, annex._evaluation(random_case(random.Random(seed)))
    quick, proofs = reached(evaluation), Proofs(program)
    assert quick.shown

    class Afresh(effects._Slipped):
        _computed = Evaluation._computed

    monkeypatch.setattr(effects, "_Slipped", Afresh)
    assert reached(evaluation).shown == quick.shown
    for aim in sorted(quick.shown, key=lambda aim: aim.id)[::6]:
        assert proofs.verdict(aim) is None, aim
    for language in ("nl", "fr"):
        with speaking(language):
            assert all(aim.owner in said(aim, program) for aim in aims_of(program))


def test_the_coverage_of_examples(write, run):
    path = write(FLOW)
    (folder := path.parent / "examples").mkdir()
    for name, number, y in (("slow", 100, 5), ("broken", -1, 5)):
        (folder / f"{name}.toml").write_text(f"Re = {number}")
        (folder / f"{name}.json").write_text(json.dumps({"y": y}))
    assert "coverage" not in json.loads(run("test", path, "--format", "json").out)
    (found,) = json.loads(run("test", path, "--coverage", "--format", "json").out)["coverage"]
    assert found["total"] == {"aims": 11, "reached": 5, "shown": 3}
    assert [skipped["example"] for skipped in found["skipped"]] == ["broken"]
    text = run("test", path, "--coverage").out
    assert "Not reached:\n  f (Eq. 2): case 2 applies, for 2300 <= Re\n" in text
    assert "f: Re is precies gelijk aan 2300" in run("test", path, "--coverage", "--lang", "nl").out


def test_a_threshold_that_stands_in_several_cases_is_an_aim_in_each(load):
    annex = load("""
        input x : 1
        input kind : one of a, b
        eq y : 1 =
          | 1 if x <= 5 and kind = a
          | 2 if x <= 5 and kind = b
          | 3 if x > 5
    """)
    shown, _ = seen(annex, "threshold", x=5, kind="b")
    assert sorted(said(aims_of(annex._program)[name], annex._program) for name in shown) == [
        "y: x is exactly 5",
        "y: x is exactly 5, for kind = b",
    ]
