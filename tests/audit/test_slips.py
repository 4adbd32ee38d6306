"""Choices that match nothing, and comparisons that decide nothing."""

import operator
import random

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
input kind : one of u, v
const K : 1 = 2
index room
input q[room] : 1
"""


@pytest.fixture
def slips(write):
    def found_in(text):
        findings = annexa.check(write(text))
        assert not [f for f in findings if f.code in ("syntax", "unknown-name", "unit-mismatch")]
        return [f for f in findings if f.code in ("stray-choice", "constant-comparison")]

    return found_in


def facing(choices, members="south, north"):
    return f"""
index ori = {members}
index window
input facing[window] : one of {choices}
input A[window] : m2
eq A_ori[ori] : m2 = sum(A over window where facing = ori)
"""


def test_stray_choice(slips):
    (found,) = slips(facing("sout, north"))
    assert (found.code, found.severity, found.name) == ("stray-choice", "warning", "A_ori")
    assert "`sout` of `facing` matches no member of `ori`" in found.message
    assert "`south`" in found.hint


def test_always_true(slips):
    (found,) = slips("""
index floor
input adj[floor] : one of crawl, slab
input A[floor] : m2
eq A_same[floor] : m2 = sum(A over floor where adj = adj)
""")
    assert (found.code, found.severity) == ("constant-comparison", "warning")
    assert found.message.startswith("`adj = adj` always holds")


@pytest.mark.parametrize(
    ("choices", "members", "strays"),
    [
        ("north, south", "south, north", []),
        ("south, north, roof", "south, north", []),
        ("south", "south, north", []),
        ("wall_n, wall_ne, p1, p10", "wall_n, p1", []),
        ("South, north", "south, north", ["South"]),
        ("zuid, north", "south, north", ["zuid"]),
        ("south, north", "suoth, north, east", ["south"]),
        ("south, north, nroth", "south, north", ["nroth"]),
    ],
)
def test_a_part_of_a_list_is_no_slip(slips, choices, members, strays):
    assert [w for f in slips(facing(choices, members)) for w in f.details["choices"]] == strays


PLACES = [
    "eq x : bool = TEST",
    "eq x : 1 =\n  | 1 if TEST\n  | 2 otherwise",
    "eq x : 1 = sum(q over room where TEST)",
    "input x : bool = TEST",
    "input x : 1\n  require x > 0 or TEST",
    "eq x : 1 = a\n  expect TEST",
    "condition x = TEST",
    "condition x = a > 1\n  when TEST",
    "table x : bool by kind =\n  | u: true\n  | v: TEST",
    "index hour = 1 to 3\neq x[hour] : bool = hour > 1 and TEST",
]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("test", "code"), [("kind != other", "stray-choice"), ("5 < a < 3", "constant-comparison")]
)
def test_slips_are_named_in_every_place_and_can_be_acknowledged(write, place, test, code):
    text = f"{INPUTS}input other : one of u, w\n{place.replace('TEST', test)}"
    findings = annexa.check(write(f'{text}\n  acknowledge {code} "As printed."'))
    assert [(f.name, f.severity) for f in findings if f.code == code] == [("x", "note")]
    assert "stale-acknowledgement" not in [f.code for f in findings]


@pytest.mark.parametrize(
    ("test", "holds"),
    [
        ("(a + b) >= ((a) + b)", True),
        ("0 < a < a", False),
        ("ln(a) != ln(a)", False),
        ("K > 1", True),
        ("1 [m] < 20 [cm]", False),
        ("a + 1 > a", True),
        ("a > 5 and a < 3", False),
        ("a > 3 or a < 5", True),
        ("kind != u or kind != v", True),
        ("kind != u and kind != v", False),
        ("p < 0", False),
        ("a > 0 or p < 0", False),
        ("d < 2 [m]", True),
        ("n = 1.5", False),
        ("3 < a < 5", None),
        ("a < b", None),
        ("d < 1 [m]", None),
        ("p > 0 and p < 5", None),
        ("any(q > mean(q over room) over room)", None),
    ],
)
def test_what_always_or_never_holds(slips, test, holds):
    found = slips(f"{INPUTS}eq x : bool = {test}")
    assert [f.details["holds"] for f in found] == ([] if holds is None else [holds])


@pytest.mark.parametrize(
    "text",
    [
        "input x : count\n  require x >= 0",
        "input x : 1\n  require 5 < x < 3",  # an `impossible-require`
        "eq x : 1 = p\n  expect p > 0 and K > 0",
        "eq x : 1 =\n  | 1 if 0 < d <= 1 [m]",
        "eq x : 1 =\n  | 1 if 0 < p < 2\n  | 2 if p >= 2",
        "table x : 1 by d =\n  | <= 2000: 1\n  | > 2000: 2",
        "for s in a, b\n  eq x_{s} : bool = {s} >= a\nend",
        "for s in a, p\n  eq x_{s} : bool = {s} > 0\nend",
        "index hour = 1 to 3\ninput t[hour] : 1\neq x[hour] : bool = hour > 1 and t > t[hour - 1]",
    ],
)
def test_what_is_harmless_is_not_named(slips, text):
    assert slips(INPUTS + text) == []


@pytest.mark.parametrize(
    "text",
    [
        "input x : 1\n  require x <= x",
        "eq x : 1 =\n  | 1 if p > 0\n  | 2 otherwise",
        "table x : 1 by d =\n  | > 5 and < 3: 1\n  | otherwise: 2",
        "for s in a\n  eq x_{s} : bool = {s} >= {s}\nend",
        "index hour = 1 to 3\neq x[hour] : bool = hour > 3",
        "index hour = 1 to 3\ninput t[hour] : 1\neq x[hour] : bool = 5 < t[hour - 1] < 3",
    ],
)
def test_what_is_a_slip_even_there(slips, text):
    assert len(slips(INPUTS + text)) == 1


def test_a_module_may_ask_what_its_user_has_decided(write):
    path = write("const tubes : 1 = 1\nuse part")
    path.with_name("part.annex").write_text("module part\neq several : bool = tubes > 1\n")
    assert [f.code for f in annexa.check(path) if f.severity != "note"] == []


def test_random_tests_are_named_just_when_trying_all_values_gives_one_outcome(slips):
    chance = random.Random(5)
    signs = {"<": operator.lt, "<=": operator.le, ">": operator.gt, "=": operator.eq}
    points = [n / 2 for n in range(-2, 11)]
    lines, expected = [], {}
    for number in range(60):
        links = [(chance.choice(list(signs)), chance.randint(0, 4)) for _ in range(2)]
        word, join = chance.choice([("and", all), ("or", any)])
        outcomes = {join(signs[sign](a, limit) for sign, limit in links) for a in points}
        lines.append(f"eq x{number} : bool = " + f" {word} ".join(f"a {s} {n}" for s, n in links))
        expected |= {f"x{number}": outcomes.pop()} if len(outcomes) == 1 else {}
    assert len(expected) > 10
    assert {f.name: f.details["holds"] for f in slips(INPUTS + "\n".join(lines))} == expected
