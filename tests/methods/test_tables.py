"""Grids, interpolation and functions. Expected values are worked out by hand, or by SciPy."""

import random

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

LINE = """
input x : mm
table y : m across x at {} = {}
  interpolate x {}
"""
POINTS = """
index p
input X[p] : m
input Y[p] : degC
input x : cm
eq y : degC = interpolate(Y over p {} by X at x {})
"""


def y_of(annex, **case):
    return annex.evaluate(case, get="y").value("y")


def test_a_grid_has_a_column_for_each_choice_month_or_number(load):
    annex = load("""
        index j = -1 to 1
        input k : one of a, b
        table days[month] : d across month = 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31
        table t[j] : 1 by k across j =
          | a: 1, 2, 3
          | b: 4, -, -6,5
        table word : one of lo, "very high" across k = lo, "very high"
    """)
    result = annex.evaluate({"k": "b"})
    assert sum(result.value("days")) == 365
    assert result.value("t") == [4, None, -6.5]
    assert result.value("word") == "very high"


def test_a_row_that_ends_in_a_blank_ends_its_statement(load):
    annex = load("""
        input k : one of a, b
        table y : 1 across k = 7, -
          numeric
    """)
    assert [y_of(annex, k="a"), y_of(annex, k="b")] == [7, None]


@pytest.mark.parametrize(
    ("beyond", "expected"),
    [
        ("", [None, 1, 2, 3, 5, 7, None]),
        ("clamped", [1, 1, 2, 3, 5, 7, 7]),
        ("extended", [0, 1, 2, 3, 5, 7, 8]),
    ],
)
def test_the_ends_of_a_line(load, beyond, expected):
    places = [-5, 0, 5, 10, 30, 50, 60]
    for keys, values in (("0, 10, 50", "1, 3, 7"), ("50, 20, 10, 0", "7, -, 3, 1")):
        annex = load(LINE.format(keys, values, beyond))
        assert [y_of(annex, x=x) for x in places] == expected
    annex = load(POINTS.format("", beyond))
    points = {"X": [0.5, 0, 0.1, 0.1], "Y": [7, 1, 3, 3]}
    assert [y_of(annex, x=x, **points) for x in places] == expected


def test_keys_are_converted_before_they_are_interpolated(load):
    assert y_of(load(LINE.format("0 [m], 2 [m]", "1, 300 [cm]", "")), x=500) == 1.5
    fahrenheit = load(LINE.format("40, 50", "0, 10", "").replace("mm", "degF"))
    assert y_of(fahrenheit, x="5 degC") == 1


@pytest.mark.parametrize("seed", range(4))
def test_two_axes_agree_with_scipy(load, seed):
    chance = random.Random(seed)
    xs, zs = (sorted(chance.sample(range(-20, 20), count)) for count in (4, 3))
    grid = [[chance.randint(-99, 99) for _ in zs] for _ in xs]
    rows = "".join(f"\n  | {x}: {str(row)[1:-1]}" for x, row in zip(xs, grid, strict=True))
    annex = load(
        f"input x : 1\ninput z : 1\ntable y : 1 by x across z at {str(zs)[1:-1]} ={rows}\n"
        "  interpolate x extended\n  interpolate z clamped"
    )
    theirs = RegularGridInterpolator((xs, zs), np.array(grid, float), "linear", False, None)
    for _ in range(30):
        x, z = chance.choice([*xs, chance.randint(-30, 30)]), chance.randint(-50, 50) / 2
        assert y_of(annex, x=x, z=z) == pytest.approx(theirs((x, np.clip(z, zs[0], zs[-1]))))


def test_a_lacking_corner_leaves_its_patch_undefined_and_not_its_edges(load):
    annex = load("""
        input x : 1
        input z : 1
        table y : 1 by x across z at 0, 1, 2 =
          | 0: 1, 2, 3
          | 1: 4, 5, 6
          | 2: 7, 8, -
          interpolate x, z
    """)
    places = [(1.5, 1.5), (1, 1.5), (1.5, 1), (1, 1), (2, 2)]
    assert [y_of(annex, x=x, z=z) for x, z in places] == [None, 5.5, 6.5, 5, None]


def test_rows_that_share_a_choice_are_one_line_for_it(load):
    annex = load("""
        input k : one of a, b
        input x : 1
        table y : 1 by k, x =
          | a or b, 0: 0
          | a, 10: 10
          | b, 10: 50
          interpolate x
    """)
    assert [y_of(annex, k=k, x=2) for k in "ab"] == [2, 10]


def test_points_that_contradict_each_other_give_no_value(load):
    case = {"X": [0, 1, 1, 2, 3], "Y": [0, 10, 20, 30, 40]}
    (found,) = load(POINTS.format("", "")).evaluate({**case, "x": 50}).undefined
    assert "two points have the same `X`" in found.message
    assert y_of(load(POINTS.format("", "")), x=250, **case) == 35
    assert y_of(load(POINTS.format("where Y != 20 [degC]", "")), x=50, **case) == 5


def test_a_place_by_point_is_that_of_the_point_outside(load):
    annex = load("""
        index p
        input X[p] : 1
        input Y[p] : 1
        eq y[p] : 1 = interpolate(Y over p by X at X + 1 clamped)
    """)
    assert y_of(annex, X=[0, 2, 4], Y=[0, 10, 40]) == [5, 25, 40]


def test_arguments_are_converted_and_only_needed_where_they_are_used(load):
    annex = load("""
        function pick(first : bool, a : m, b : m) : cm =
          | a if first
          | b otherwise
        input a : mm
        input b : m
        eq y : m = pick(true, a, b) + pick(false, b, 2) + pick(a > 0, pick(true, a, b), b)
    """)
    assert y_of(annex, a=500) == 3


def test_a_sum_in_a_function_does_not_capture_its_argument(load):
    annex = load("""
        index w
        input A[w] : 1
        function larger(than : 1) : 1 = count(A > than over w)
        function of_member(m : w, k : month) : 1 = A[w = m] * number(k)
        eq y[w] : 1 = larger(A) + 10 * larger(larger(A)) + 100 * of_member(w, feb)
    """)
    assert y_of(annex, A=[1, 2, 3]) == [212, 421, 630]


def test_a_call_outside_its_range_is_undefined(load):
    annex = load("function f(x : m) : m = 2 * x\n  require x > 0\ninput a : m\neq y : m = f(a)")
    (found,) = annex.evaluate({"a": -1}).undefined
    assert "`f` is used outside its range, which is: x > 0" in found.message
    assert y_of(annex, a=2) == 4


def test_a_numeric_function_takes_its_arguments_in_its_own_units(load):
    annex = load("""
        function E(Q : W, n : d) : kWh = 0.024 * Q * n
          numeric
        eq y : MJ = E(1 [kW], 744 [h])
    """)
    assert y_of(annex) == pytest.approx(744 * 3.6)


def test_two_readings_in_a_function_flag_the_result(load):
    annex = load("""
        function E(Q : MJ) : kWh = Q / 3.6
        function twice(Q : MJ) : kWh = 2 * E(Q)
        input Q : MJ
        eq y : kWh = twice(Q)
    """)
    assert [finding.code for finding in annex.evaluate({"Q": 36}).findings] == ["two-readings"]


def test_functions_work_under_solve_and_in_a_recurrence(load):
    annex = load("""
        index t = -2 to 1
        table f(x : 1) : 1 across x at 0, 10, 20 = 0, 100, 400
          interpolate x
        solve root[t] : 1 from f(root) = 250 + 30 * t between 0 and 20
        condition low[t] = root < 16
        eq y[t] : 1 =
          | 0.125 if t = -2
          | f(y[t - 1]) otherwise
    """)
    result = annex.evaluate()
    assert result.value("root") == pytest.approx([13, 14, 15, 16])
    assert result.value("y") == [0.125, 1.25, 12.5, 175]
    assert result.conditions == {"low": "violated"}


def test_without_a_recurrence_a_branch_not_taken_needs_no_inputs(load):
    annex = load("index j = 1 to 3\ninput a : 1\neq y[j] : 1 =\n | j if j > 0\n | a otherwise")
    assert y_of(annex) == [1, 2, 3]


@pytest.mark.parametrize("rest", ["2", "(x + x)"])
def test_a_minus_sign_at_the_end_of_a_line_is_no_empty_cell_if_the_formula_goes_on(load, rest):
    annex = load(f"input x : 1\ntable y : 1 by x =\n| 1: -\n{rest}\n| 2: -\nnumeric")
    assert [annex.evaluate({"x": x}).value("y") for x in (1, 2)] == [-2, None]


@pytest.mark.parametrize(
    ("key", "narrow", "wide", "expected"),
    [
        ("one of a, b, c", "a", "!= b", {"a": 4, "b": None, "c": None}),
        ("1", "> 0 and <= 5", ">= 2", {0: None, 1: 3, 2: 4, 5: 4, 6: None}),
        ("1", "< 5", "!= 2", {1: 4, 2: 3, 4: 4, 5: None}),
    ],
)
def test_a_line_passes_through_every_row_that_fits(load, key, narrow, wide, expected):
    rows = f"| {narrow}, 0: 0\n| {wide}, 10: 4\n| {narrow}, 20: 4\n"
    annex = load(f"input k : {key}\nconst x : 1 = 15\ntable y : 1 by k, x =\n{rows}interpolate x")
    assert {k: annex.evaluate({"k": k}).value("y") for k in expected} == expected


def test_three_rows_for_one_point_must_all_agree(load):
    rows = "| a: 1, 3\n| a or b: 1, 5\n| a or c: 1, 3\n"
    head = "input k : one of a, b, c\nconst x : 1 = 1\ntable y : 1 by k across x at 0, 2 =\n"
    annex = load(f"{head}{rows}interpolate x")
    assert [annex.evaluate({"k": k}).value("y") for k in "abc"] == [None, 3, 2]


def test_a_count_parameter_takes_what_is_plainly_whole(load):
    head = "index i = 1 to 2\ninput k : count = 3\nfunction g(n : count) : count = 2 * n\n"
    annex = load(head + "eq y[i] : 1 = g(max(k - 1, 0) * i + floor(k / 2) + g(1))")
    assert annex.evaluate({}).value("y") == [10, 14]


def test_a_line_without_points_says_so(load):
    annex = load("index p\ninput x[p] : 1\neq y : 1 = interpolate(x over p by x at 1)")
    (finding,) = annex.evaluate({"p": []}).undefined
    assert finding.message == "y is undefined: there are no points to interpolate"
