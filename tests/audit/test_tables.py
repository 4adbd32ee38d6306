"""Gaps and overlaps in tables, whatever their size."""

import itertools
import random
from fractions import Fraction

import pytest

import annexa
from annexa.audit.smt import Solver


def kinds(findings):
    return [(finding.severity, finding.code) for finding in findings]


def lines_of(finding):
    return [label.to_json()["line"] for label in finding.labels]


@pytest.mark.parametrize("size", [38, 700])
def test_a_repeated_key_is_an_error_without_a_solver(write, monkeypatch, size):
    monkeypatch.setattr(Solver, "ask", None)
    rows = [f"{key},{key % 7}" for key in range(1, size + 1)]
    path = write('input n : count\ntable x : 1 by n from "list.csv"')
    path.with_name("list.csv").write_text("\n".join(["n,value", *rows, "20,9", "otherwise,0"]))
    (found,) = annexa.check(path)
    assert found.details["dossier"] == {"n": 20}
    assert (found.severity, found.code) == ("error", "case-overlap")
    assert "n = 20" in found.message
    assert [label.text for label in found.labels] == ["gives 6", "gives 9"]
    assert found.labels[0].span.source.path.endswith("list.csv")
    assert lines_of(found) == [21, size + 2]


def test_a_gap_among_many_bands_is_shown_between_its_neighbours(shown):
    rows = "".join(f"  | > {n} and <= {n + 1}: {n}\n" for n in range(400) if n != 333)
    (gap,) = shown(f"input d : mm\n  require 0 < d <= 400 [mm]\ntable x : 1 by d =\n{rows}")
    assert "333 mm < d <= 334 mm" in gap.message
    assert ["332" in gap.labels[0].span.text, "335" in gap.labels[1].span.text] == [True, True]


GRID = "input k : one of u, v\ninput n : count\n  require n >= 1\ninput a : 1\n"
LINE = "table t : 1 by k across a at 0, 1, 2 =\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("table t : 1 by n = | 1: 5 | 2 or 3: 6 | >= 4: 7", []),
        ("table t : 1 by a = | < 1: 5 | >= 1: 7", []),
        ("table t : 1 by a = | <= 1: 5 | >= 1: 5", []),
        ("table t : 1 by a = | <= 1: 1 | >= 1: a", []),
        ("table t : 1 by a = | <= 2: 1 | >= 2: a", [("error", "case-overlap"), ("note", "jump")]),
        ("table t : 1 by a = | < 2: 1 | >= 2: a", [("note", "jump")]),
        ("table t : 1 by n = | <= 0: 5 | >= 0: 7", []),
        ("table t : 1 by k = | u: 1\neq x : 1 = | t if k = u | 0 otherwise\noutput x", []),
        (
            "table t : 1 by k = | u: 1 | v: 2 | v: 3\neq x : 1 = | t if k = u | 0 otherwise\noutput x",
            [("error", "case-overlap")],
        ),
        ("table t : 1 by k across n at 1, > 1 = | u: 1, 2 | v: 3, -", [("warning", "case-gap")]),
        (
            "table t : 1 by k across n at 1, 2 = | u: 1, 2 | v: 3, -",
            [("error", "case-gap"), ("warning", "case-gap")],
        ),
        (LINE + "  | u or v: 1, 2, 4\n  interpolate a", [("warning", "undefined-possible")]),
        (LINE + "  | u or v: 1, -, 4\n  interpolate a clamped", []),
        (LINE + "  | u: 1, 2, 4\n  interpolate a extended", [("error", "case-gap")]),
        (
            LINE + "  | u or v: 1, 2, 4\n  | v: 1, 3, 4\n  interpolate a clamped",
            [("error", "case-overlap")],
        ),
        (
            LINE
            + "  | u or v: 1, 2, 4\n  interpolate a\n"
            + "eq x : 1 = | t if 0 <= a <= 2 | 1 if a < 0 | 4 if a > 2\noutput x",
            [],
        ),
        (
            "table t : 1 by a = | < 1: 5 | >= 1: 0\neq x : 1 = 1 / t",
            [("warning", "undefined-possible")],
        ),
    ],
)
def test_what_is_reported_and_how_it_weighs(shown, text, expected):
    assert kinds(shown(GRID + text)) == expected


def test_random_tables_against_trying_every_point(shown):
    chance, points = random.Random(15), [Fraction(n, 2) for n in range(-1, 8)]
    cells = {
        "< 1": lambda a: a < 1,
        "<= 2": lambda a: a <= 2,
        ">= 1": lambda a: a >= 1,
        "> 2": lambda a: a > 2,
        "!= 2": lambda a: a != 2,
        "2": lambda a: a == 2,
        ">= 1 and < 3": lambda a: 1 <= a < 3,
    }
    words = {"u": "u", "v or w": "vw", "!= v": "uw", "u or v or w": "uvw"}
    lines, expected = ["input a : 1", "input k : one of u, v, w"], set()
    for number in range(25):
        rows = [
            (chance.choice([*cells]), chance.choice([*words]), chance.randint(1, 2))
            for _ in range(chance.randint(2, 6))
        ]
        lines += [f"table t{number} : 1 by a, k =", *(f"  | {a}, {k}: {v}" for a, k, v in rows)]
        for a, k in itertools.product(points, "uvw"):
            values = {value for cell, word, value in rows if cells[cell](a) and k in words[word]}
            if len(values) != 1:
                expected.add((f"t{number}", "case-overlap" if values else "case-gap"))
    assert 12 < len(expected) < 48
    assert {(finding.name, finding.code) for finding in shown("\n".join(lines))} == expected


def test_findings_come_in_order_of_weight(write):
    text = """
        input a : 1
        input idle : 1
        eq x : 1 = 1 / a
        eq y : 1 = | a if a < 0
        output x, y
    """
    assert [f.severity for f in annexa.check(write(text))] == ["error", "warning", "note"]
