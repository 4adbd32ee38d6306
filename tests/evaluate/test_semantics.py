import math
import random
from decimal import ROUND_HALF_UP, Decimal

import pytest

import annexa
from support import PIPE, PIPE_CASE


@pytest.mark.parametrize(
    "claim",
    [
        "17.6 [degC] - 15.6 [degC] <= 2 [K]",
        "floor(0.3 / 0.1) = 3",
        "ceil(0.1 * 3 / 0.3) = 1",
        "0.1 + 0.2 = 0.3",
        "round(2.5) = 3 and round(-2.5) = -3 and round(1.005, 2) = 1.01",
        "sqrt(0.09) = 0.3 and 0.027^(1/3) = 0.3",
        "floor(log10(1000)) = 3 and floor(ln(125) / ln(5)) = 3",
        "sin(30 [deg]) = 0.5 and cos(90 [deg]) = 0",
        "sqrt(2)^2 - 2 = 0",
        "1 + 1e-30 > 1",
    ],
)
def test_thresholds_are_those_of_paper(value, claim):
    assert value(claim, "bool") is True


def test_rounding_agrees_with_decimal_arithmetic(load):
    annex = load("input a : 1\ninput b : 1\neq r : 1 = round(a * b, 2)\neq f : 1 = floor(a / b)")
    chance = random.Random(2)
    for _ in range(300):
        a, b = Decimal(chance.randint(-999, 999)) / 100, Decimal(chance.randint(1, 20)) / 10
        result = annex.evaluate({"a": float(a), "b": float(b)})
        assert result.value("r") == float((a * b).quantize(Decimal("0.01"), ROUND_HALF_UP))
        assert result.value("f") == math.floor(a / b)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("1 / a", "division-by-zero"),
        ("a / a", "division-by-zero"),
        ("0 * (1 / a)", "division-by-zero"),
        ("a^-1", "division-by-zero"),
        ("tan(90 [deg] + a)", "division-by-zero"),
        ("sqrt(a - 1)", "domain"),
        ("(a - 8)^(1/3)", "domain"),
        ("ln(a)", "domain"),
        ("arcosh(a)", "domain"),
        ("exp(a + 1000)", "overflow"),
        ("(a + 9)^(a + 9)^(a + 9)", "overflow"),
        ("(a + 1e300) * 1e300", "overflow"),
        ("| 1 if a > 0 | 2 if a < 0", "no-case"),
        ("| 1 if a >= 0 | 2 if a <= 0", "cases-disagree"),
        ("| 1 if 1 / a > 0 | 2 otherwise", "division-by-zero"),
        ("max(a over month where a > 0)", "no-members"),
    ],
)
def test_undefined_is_a_result(load, formula, cause):
    result = load(f"input a : 1\neq x : 1 = {formula}\neq y : 1 = a + 1").evaluate({"a": 0})
    assert (result.value("x"), result.value("y"), result.ok) == (None, 1, False)
    assert [reason.details["cause"] for reason in result.undefined] == [cause]
    with pytest.raises(annexa.UndefinedError):
        result["x"]


def test_only_the_month_at_fault_is_undefined(load):
    annex = load("input a[month] : W\neq x[month] : 1/W = 1 / a\neq top : 1/W = max(x over month)")
    result = annex.evaluate({"a": [2] * 11 + [0]})
    assert result.value("x") == [0.5] * 11 + [None]
    assert result["x", "jan"].magnitude == 0.5
    (reason,) = result.undefined
    assert reason.details["members"] == [{"month": "dec"}]
    assert reason.details["operands"] == {"a[dec]": {"value": 0, "unit": "W"}}
    assert reason.details["affects"] == ["x", "top"]


def test_cases_that_agree_may_overlap(load):
    annex = load("input a : 1\neq x : 1 = | a if a >= 0 | -a if a <= 0")
    assert annex.evaluate({"a": 0}).value("x") == 0


def test_a_count_must_come_out_whole(value):
    assert (value("6 / 2", "count"), value("7 / 2", "count")) == (3, None)


BRANCHES = """
    input method : one of quick, full
    input a : 1
    input b : 1
    input c : 1 = 4
    eq x : 1 =
      | a          if method = quick
      | c / (a * b) if method = full and b < 9
"""


def test_an_untaken_branch_needs_nothing(load):
    result = load(BRANCHES).evaluate({"method": "quick", "a": 0})
    assert (result.value("x"), result.undefined) == (0, [])


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ({}, ["missing", "maybe", "maybe", "default"]),
        ({"method": "quick"}, ["given", "missing", "unused", "unused"]),
        ({"method": "full", "b": 1}, ["given", "missing", "given", "default"]),
    ],
)
def test_inputs_follow_the_branches(load, case, expected):
    assert [need["status"] for need in load(BRANCHES).inputs(case)] == expected


def test_the_sample_of_the_design(load):
    result = load(PIPE).evaluate(PIPE_CASE)
    assert result.value("theta_amb") == [[15] * 12, [10] * 12]
    assert result.value("Q_year") == 500  # 12 * 150 MJ
    ntu = result.value("NTU")
    assert 1 - math.exp(ntu**0.22 * (math.exp(-(ntu**0.78)) - 1)) == pytest.approx(0.5, rel=1e-14)


def test_aggregates(load):
    annex = load("""
        index part
        input l[part] : m
        eq share[part] : 1 = l / sum(l over part)
        eq long : m = mean(l over part where l > 1 [m])
        eq n : count = sum(1 over part, month)
        eq fine : bool = all(l > 0 over part) and not any(l > 9 [m] over part)
    """)
    result = annex.evaluate({"l": [1, 3, 4]})
    assert [result.value(name) for name in result] == [[0.125, 0.375, 0.5], 3.5, 36, True]
    empty = annex.evaluate({"part": []})
    assert [empty.value(name) for name in empty] == [[], None, 0, True]


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("x^2 = 2 between 0 and 1e6", math.sqrt(2)),
        ("2 * x = 0.6 between -5 and 7", 0.3),
        ("x^3 = 0 between -1 and 2", 0),
        ("x = 1 between 0 and 1", 1),
        ("ln(x) = -30 between 0 and 100", math.exp(-30)),
        ("sqrt(x - 0.3) = 0.001 between 0 and 1", 0.300001),
        ("x^2 = -1 between -3 and 3", "no-root"),
        ("1 / (x - 0.3) = 0 between 0 and 1", "no-root"),
        ("floor(x) = 0.5 between 0 and 3.3", "no-root"),
        ("x^5 + floor(x) = 1.5 between -1000 and 1001", "no-root"),
        ("1 = 1 - exp(-x) between 0 and 38", "several-roots"),
        ("x^2 = 2 between -3 and 3", "several-roots"),
    ],
)
def test_implicit_equations(load, equation, expected):
    result = load(f"solve x : 1 from {equation}").evaluate()
    if isinstance(expected, str):
        assert result.undefined[0].details["cause"] == expected
    else:
        assert result.value("x") == pytest.approx(expected, rel=1e-14, abs=0)


def test_an_implicit_equation_with_units_and_members(load):
    annex = load("input A[month] : m2\nsolve d[month] : mm from d^2 = A between 0 and 10 [m]")
    assert annex.evaluate({"A": [n * n for n in range(12)]}).value("d") == [
        *(1000 * n for n in range(11)),
        None,
    ]


def test_one_false_link_settles_a_chain(load):
    annex = load("input a : 1\ninput b : 1\n  require 0 < b < a\neq x : bool = 0 < a < 1 / a < b")
    assert annex.evaluate({"a": 0}).value("x") is False
    with pytest.raises(annexa.AnnexaError, match="must be greater than 0 and less than a"):
        annex.evaluate({"b": -5})
