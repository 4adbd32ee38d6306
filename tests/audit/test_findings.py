import random
from fractions import Fraction

import pytest

import annexa

INPUTS = """
input a : 1
input b : 1
input p : 1
  require p > 0
input n : count
input d : mm
  require 0 < d <= 1 [m]
input t : degC
input kind : one of u, v, w
index room
input q[room] : 1
  require q >= 0
output x
"""


@pytest.fixture
def audited(write):
    """The findings on `x`, each checked against its own dossier."""

    def findings_on(text, *codes):
        path = write(INPUTS + text)
        found = [
            f for f in annexa.check(path) if f.code in codes or (not codes and f.code != "unused")
        ]
        for finding in found:
            if finding.code in ("case-gap", "case-overlap", "undefined-possible"):
                result = annexa.load(path).evaluate(finding.details["dossier"], get=finding.name)
                assert finding.name in [reason.name for reason in result.undefined]
        return found

    return findings_on


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        ("a < 1 ; a >= 1", []),
        ("a < 1 ; a > 1", ["case-gap"]),
        ("a <= 1 ; a >= 1", ["case-overlap"]),
        ("3 * a < 1 ; 3 * a > 1", ["case-gap"]),
        ("a < 1 ; a >= 1.000000000001", ["case-gap"]),
        ("0 < p < 1 ; p >= 1", []),
        ("n <= 2 ; n >= 3", []),
        ("d < 0.5 [m] ; 500 [mm] <= d <= 100 [cm]", []),
        ("t < 10 [degC] ; t >= 50 [degF]", []),
        ("t < 10 [degC] ; t >= 51 [degF]", ["case-gap"]),
        ("kind = u ; kind = v", ["case-gap"]),
        ("a * a + b * b >= 2 * a * b", []),
        ("a < b ; a^2 >= b^2", ["case-gap", "case-overlap"]),
        ("ln(p) < 2 ; ln(p) >= 2", []),
        ("ln(p) < 2 ; ln(p) > 2", ["case-gap"]),
        ("ln(p) < 0 ; p >= 1", []),
        ("exp(a) > 0", []),
        ("pi * a < 7 ; pi * a > 7", ["case-gap"]),
        ("floor(a) < 1 ; a >= 1", []),
        ("sum(q over room) = 0 ; sum(q over room) > 0", []),
        ("sum(q over room) < 5 ; sum(q over room) > 5", ["case-gap"]),
        ("max(q over room) >= 0", []),
        ("min(q over room) = max(q over room)", ["undecided"]),
        ("sin(a)^2 + cos(a)^2 > 0.5", ["undecided"]),
    ],
)
def test_gaps_and_overlaps(audited, conditions, expected):
    cases = " ".join(f"| {n} if {test}" for n, test in enumerate(conditions.split(";")))
    found = [
        f.code for f in audited(f"eq x : 1 = {cases}", "case-gap", "case-overlap", "undecided")
    ]
    assert found == expected


def test_an_overlap_that_agrees_is_no_finding(audited):
    assert audited("eq x : 1 = | a if a >= 0 | -a if a <= 0") == []


def test_a_gap_that_no_result_reaches_is_none(audited):
    partial = "eq y : 1 = | 1 if kind = u | 2 if kind = v\n"
    assert audited(partial + "eq x : 1 = | y if kind != w | 0 otherwise") == []
    assert [f.name for f in audited(partial + "eq x : 1 = | y if kind != u | 0 otherwise")] == ["y"]


def test_a_guard_on_one_member_says_nothing_of_another(audited):
    text = (
        "eq y[room] : 1 = | 1 if q > 1\neq x[room] : 1 = | sum(y over room) if q > 1 | 0 otherwise"
    )
    assert [f.code for f in audited(text, "case-gap", "undecided")] == ["undecided"]


def test_a_table_that_lacks_a_month(audited):
    (gap,) = audited(
        "table x[month] : 1 by month = | jan or feb or mar or apr or may or jun: 1\n"
        "  | jul or aug or sep or oct or dec: 2"
    )
    assert "month = nov" in gap.message


def test_random_intervals_against_trying_every_point(audited):
    chance = random.Random(5)
    points = [Fraction(n, 2) for n in range(-2, 11)]
    for _ in range(25):
        (s1, c1), (s2, c2) = (
            (chance.choice(signs), chance.randint(1, 3)) for signs in (["<", "<="], [">", ">="])
        )
        holding = [
            (x < c1 or (s1 == "<=" and x == c1)) + (x > c2 or (s2 == ">=" and x == c2))
            for x in points
        ]
        expected = ["case-gap"] * (0 in holding) + ["case-overlap"] * (2 in holding)
        found = audited(
            f"eq x : 1 = | 1 if a {s1} {c1} | 2 if a {s2} {c2}", "case-gap", "case-overlap"
        )
        assert [finding.code for finding in found] == expected


@pytest.mark.parametrize(
    ("formula", "count"),
    [
        ("1 / p", 0),
        ("1 / (1 + a^2)", 0),
        ("| 1 / a if a != 0 | 0 otherwise", 0),
        ("1 / (a - 17.3)", 1),
        ("1 / (3 * a - 1)", 1),
        ("1 / (a - b)^2", 1),
        ("sqrt(a * b)", 1),
        ("ln(p - 1e-6)", 1),
        ("sqrt(5 - exp(p))", 1),
        ("sum(1 / q over room)", 1),
        ("sum(1 / q over room where q > 0)", 0),
        ("max(q over room where q > 3)", 1),
        ("a^b", 1),
    ],
)
def test_undefined_values_come_with_a_dossier(audited, formula, count):
    found = audited(f"eq x : 1 = {formula}", "undefined-possible")
    assert len(found) == count


def test_a_jump_has_its_size(audited):
    (jump,) = audited("eq x : 1 = | 2 * a if a < 3 | a + 5 otherwise")
    assert (jump.code, jump.severity, jump.details["size"]) == ("jump", "note", 2)
    assert audited("eq x : 1 = | 2 * a if a < 3 | a + 3 otherwise") == []


def test_a_scale_is_stated(audited):
    (scale,) = audited("eq x : m = 2 * d")
    assert (scale.code, scale.severity, scale.details["factor"]) == ("scale", "warning", 1000)
    assert audited("eq x : m = 2 * d / 1000 [mm/m]") == []


def test_an_acknowledged_finding_stays_as_a_note(audited):
    (gap,) = audited('eq x : 1 = | 1 if a > 0\n  acknowledge case-gap "The text is silent."')
    assert (gap.severity, gap.details["acknowledged"]) == ("note", "The text is silent.")
    (stale,) = audited('eq x : 1 = a\n  acknowledge case-gap "Mended since."')
    assert stale.code == "stale-acknowledgement"


def test_an_error_cannot_be_acknowledged_away(audited):
    (error,) = audited('eq x : s = d\n  acknowledge unit-mismatch "No."')
    assert error.severity == "error"


def test_a_gap_is_found_beside_an_error_elsewhere(write):
    path = write("input a : m\neq x : s = a\neq y : 1 = | 1 if a > 0")
    assert [f.code for f in annexa.check(path)] == ["unit-mismatch", "case-gap"]


def test_what_nothing_uses(write):
    path = write("input a : 1\ninput b : 1\neq x : 1 = a\neq y : 1 = a\noutput x")
    assert [(f.code, f.name) for f in annexa.check(path)] == [("unused", "b"), ("unused", "y")]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (
            "input l[room] : 1\n  require 0 < l < a\neq x : 1 = | sum(l over room) if a > 0",
            "undecided",
        ),
        ("input z : 1\n  require kind = u\neq x : 1 = | z if kind = u", "undecided"),
        ("input z : 1\n  require z > 5\n  require z < 3\neq x : 1 = z", "impossible-require"),
        ("input z : 1 = 0\n  require z > 0\neq x : 1 = z", "impossible-require"),
        ("input z : 1 = 1 / a\neq x : 1 = z", "undefined-possible"),
        ("input z : deg\n  require 0 <= z <= 90 [deg]\neq x : 1 = tan(z)", "undefined-possible"),
    ],
)
def test_a_require_line_hides_nothing(audited, text, code):
    assert [finding.code for finding in audited(text)] == [code]
