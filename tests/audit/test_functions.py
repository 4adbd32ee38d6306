"""A function is audited once, and a call for what it can really reach."""

import pytest

import annexa

CALLS = """
input a : 1
input b : 1
input p : 1
  require p > 0
eq x : 1 = f({0}) + 1
eq y : 1 = 2 * f({1})
"""
GAP = "function f(t : 1) : 1 = | 1 if t < 0 | 1 if t > 0\n"
TABLE = "table f(t : 1) : 1 by t = | 0: 1 | 5: 2\n  interpolate t\n"


@pytest.mark.parametrize(
    ("function", "arguments", "expected"),
    [
        (GAP, "ab", [("error", "case-gap", "f")]),
        (GAP, "pb", [("error", "case-gap", "f")]),
        (GAP, "p3", [("note", "case-gap", "f")]),
        (GAP + '  acknowledge case-gap "As printed."', "ab", [("note", "case-gap", "f")]),
        (GAP + "  require t != 0", "p3", []),
        (GAP + "  require t != 0", "ab", [("warning", "undefined-possible", "x")]),
        ("function f(t : 1) : 1 = | 1 if t < 0 | t otherwise", "ab", [("note", "jump", "f")]),
        ("function f(t : 1) : 1 = | 1 if t < 0 | t otherwise\n  require t > 0", "p3", []),
        ("function f(t : 1) : 1 = 1 / t", "p3", []),
        ("function f(t : 1) : 1 = 1 / t", "pb", [("warning", "undefined-possible", "y")]),
        ("function f(t : 1) : 1 = 1 / t", "ab", [("warning", "undefined-possible", "x")]),
        (
            'function f(t : 1) : 1 = 1 / t\n  acknowledge undefined-possible "Known."',
            "ab",
            [("note", "undefined-possible", "x")],
        ),
        (
            'function f(t : 1) : 1 = t\n  acknowledge jump "Gone."',
            "ab",
            [("warning", "stale-acknowledgement", "f")],
        ),
        (
            "function f(t : 1) : 1 = | 1 if 5 < t < 3 | 1 otherwise",
            "ab",
            [("warning", "constant-comparison", "f")],
        ),
        (TABLE, "ab", [("warning", "undefined-possible", "x")]),
        (TABLE, "14", []),
        (TABLE, "17", [("warning", "undefined-possible", "y")]),
        ("table f(t : 1) : 1 by t = | <= 1: 1 | >= 1: 2", "34", [("error", "case-overlap", "f")]),
        ("table f(t : 1) : 1 by t = | > 0: 1", "p4", [("note", "case-gap", "f")]),
        ("table f(t : 1) : 1 by t = | > 0: 1\n  require t > 0", "p4", []),
    ],
)
def test_each_cause_is_reported_once(shown, function, arguments, expected):
    found = shown(function + "\n" + CALLS.format(*arguments))
    assert [(f.severity, f.code, f.name) for f in found] == expected


def test_a_function_that_nothing_calls_is_audited_too(shown):
    (gap,) = shown(GAP + "input a : 1\neq x : 1 = a")
    assert (gap.severity, gap.details["arguments"]) == ("error", {"t": 0})
    assert gap.message.endswith("when t = 0")
    (never,) = shown("function f(t : 1) : 1 = t\n  require t > 2 and t^2 < 1\neq x : 1 = 1")[:1]
    assert never.code == "impossible-require"


def test_what_one_caller_acknowledges_is_still_reported_for_the_next(shown):
    calls = CALLS.format(*"ab").replace("+ 1", '+ 1\n  acknowledge undefined-possible "Known."')
    found = shown("function f(t : 1) : 1 = 1 / t" + calls)
    assert [(f.severity, f.name) for f in found] == [("warning", "y"), ("note", "x")]


def test_a_scale_in_a_function_is_stated_once(shown):
    found = shown("function f(d : mm) : m = 2 * d\ninput e : mm\neq x : m = f(e)\neq y : m = f(e)")
    assert [(f.code, f.name) for f in found] == [("scale", "f")]


def test_an_error_in_a_function_hides_no_gap_elsewhere(write):
    text = "function f(t : m) : s = t\ninput a : m\neq x : s = f(a)\neq y : 1 = | 1 if a > 0"
    assert [f.code for f in annexa.check(write(text))] == ["unit-mismatch", "case-gap"]


def test_what_nothing_uses(write):
    text = """
        unit kgCO2
        unit tree
        choices age = old, new
        choices grade = good, bad
        index zone
        index wall in zone
        input built : age
        input asked : 1
        input k : kgCO2
        input A[wall] : 1
        function inner(t : 1) : kgCO2 = k * t
        function outer(t : 1) : kgCO2 = inner(t)
        function idle(t : 1) : 1 = t
        eq x : kgCO2 = | outer(sum(A over wall)) if given(asked) and built = old | outer(1) otherwise
        output x
    """
    found = [(f.code, f.name) for f in annexa.check(write(text))]
    assert found == [("unused", "tree"), ("unused", "grade"), ("unused", "idle")]
