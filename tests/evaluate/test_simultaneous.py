import math
import random

import numpy as np
import pytest
from scipy.special import lambertw

import annexa
from support import errors_in

PAIR = """
input a : 1
input b : 1
solve x : 1 from x + y = a between -100 and 100
solve y : 1 from x * y = b between {low} and 100
"""


def test_random_linear_systems_agree_with_numpy(load):
    chance = random.Random(4)
    for size in (2, 3, 5):
        matrix = [
            [chance.randint(-3, 3) + 20 * (i == j) or 1 for j in range(size)] for i in range(size)
        ]
        totals = [chance.randint(-50, 50) for _ in range(size)]
        lines = [
            f"solve x{i} : m from {' + '.join(f'({c}) * x{j}' for j, c in enumerate(row))}"
            f" = {totals[i]} [m] between -99 [m] and 99 [m]"
            for i, row in enumerate(matrix)
        ]
        result = load("\n".join(lines)).evaluate()
        got = [result.value(f"x{i}") for i in range(size)]
        assert got == pytest.approx(np.linalg.solve(matrix, totals), abs=1e-11)


def test_an_unknown_may_come_back_through_other_equations(load):
    annex = load(
        "input k[month] : 1\neq f[month] : 1 = exp(x)\nsolve x[month] : 1 from f = k between -5 and 5"
    )
    given = list(range(1, 13))
    assert annex.evaluate({"k": given}).value("x") == pytest.approx(
        [math.log(k) for k in given], abs=1e-12
    )


@pytest.mark.parametrize(
    ("low", "b", "expected"),
    [(2.5, 6, [2, 3]), (-100, 6, "several-roots"), (2.5, 7, "no-root"), (3.5, 6, "no-root")],
)
def test_only_one_solution_within_the_bounds_is_a_value(load, low, b, expected):
    result = load(PAIR.format(low=low)).evaluate({"a": 5, "b": b})
    got = [d.details["cause"] for d in result.undefined] or [result.value("x"), result.value("y")]
    assert got == ([expected] if isinstance(expected, str) else pytest.approx(expected))


def test_the_same_equation_twice_fixes_nothing(load):
    annex = load(
        "solve x : 1 from x + y = 1 between 0 and 1\nsolve y : 1 from 2 * x + 2 * y = 2 between 0 and 1"
    )
    assert annex.evaluate().value("x") is None


def test_a_missing_input_is_named(load):
    with pytest.raises(annexa.AnnexaError, match="`b` is not given"):
        load(PAIR.format(low=0)).evaluate({"a": 5}, get="x")


def test_a_bound_cannot_rest_on_an_unknown(write):
    assert "cycle" in str(errors_in(annexa.check(write(PAIR.format(low="x")))))


@pytest.mark.parametrize("compiled", [False, True])
def test_a_register_is_solved_row_by_row(load, compiled):
    table = {"a": np.array([5.0, 7.0, 5.0]), "b": np.array([6.0, 10.0, 7.0])}
    got = load(PAIR.format(low=2.5)).batch(table, compiled=compiled).table
    assert got["y"].tolist() == pytest.approx([3, 5, None])


def test_derive_says_that_it_cannot(load):
    with pytest.raises(annexa.AnnexaError, match="cannot handle simultaneous"):
        load(PAIR.format(low=0)).derive("x", wrt="a")


def solved(load, x, y, rest=""):
    result = load(f"solve x : 1 from {x}\nsolve y : 1 from {y}\n{rest}").evaluate()
    return [result.value("x"), result.value("y")]


@pytest.mark.parametrize("low", [-50, 0])
def test_a_root_at_zero_is_zero(load, low):
    within = f"between {low} and 90"
    assert solved(load, f"0 = 10 * (x - y) {within}", f"4 * y = 10 * (x - y) {within}") == [0, 0]
    x, y = solved(load, f"x^3 + y = 2 {within}", f"y = x^3 - 2 {within}")
    assert (x, y) == (pytest.approx(2 ** (1 / 3)), 0)


def test_a_root_near_the_start_of_a_wide_range_is_found(load):
    got = solved(load, "exp(x) = y between 0 and 1000", "y = 10 - x between 0 and 1000")
    assert got[0] == pytest.approx(10 - lambertw(math.exp(10)).real)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ("x + y = -1e-14 between 0 and 1", "x = y between 0 and 1"),
        ("x = 1 + 0 * y between 0 and 2", "y * (x - 1) = 1 between 0 and 1e12"),
    ],
)
def test_what_is_nearly_a_root_is_none(load, x, y):
    assert solved(load, x, y) == [None, None]


def test_an_input_that_only_some_trials_need_is_asked_for(load):
    with pytest.raises(annexa.AnnexaError, match="`a` is not given"):
        solved(
            load,
            "p + x = y between 0 and 10",
            "y = 12 + 0.001 * x between 0 and 20",
            "input a : 1\neq p : 1 = | a if x < 4 | x otherwise",
        )
