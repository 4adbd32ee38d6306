import pytest
import sympy

import annexa
from annexa.arithmetic.functions import FUNCTIONS
from support import PIPE


def test_an_equation_is_a_sympy_expression():
    d, length, n = sympy.symbols("D_tube L_tube n_tube")
    assert annexa.load("earth_air.dwelling").sympy("A_wt") == sympy.pi * d * length * n


def test_conversions_and_sums_are_in_it(load):
    total = load(PIPE).sympy("Q_year").doit()
    assert total.subs({sympy.IndexedBase("Q")[m]: 150 for m in range(1, 13)}) == 500


def test_names_that_sympy_knows_stay_plain_symbols(load):
    annex = load("input E : 1\ninput S : 1\ninput lambda : 1\neq x : 1 = E * S * lambda")
    assert {str(symbol) for symbol in annex.sympy("x").free_symbols} == {"E", "S", "lambda"}


@pytest.mark.parametrize("name", [annex["id"] for annex in annexa.list_annexes()])
def test_every_shipped_equation_lowers(name):
    annex = annexa.load(name)
    assert all(isinstance(annex.sympy(quantity), sympy.Basic) for quantity in annex.names)


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_each_function_agrees_with_sympy(load, function):
    annex = load(
        f"input a : 1\neq x : 1 = {function.name}({', '.join(['a', '1'][: function.fewest])})"
    )
    for a in ("-2.5", "-0.5", "0.5", "2.5"):
        expected = annex.sympy("x").subs(sympy.Symbol("a"), sympy.Rational(a))
        got = annex.evaluate({"a": a}).value("x")
        assert got == (pytest.approx(float(expected)) if expected.evalf().is_real else None)


def test_a_filtered_sum_keeps_its_index_inside_a_condition(load):
    annex = load(
        "input x[month] : 1\neq y : 1 = | 1 if sum(x over month where x > 0) > 3 | 2 otherwise"
    )
    expression, x = annex.sympy("y").doit(), sympy.IndexedBase("x")
    for top, expected in ((4, 1), (3, 2)):
        assert expression.subs({x[m]: top if m == 7 else -9 for m in range(1, 13)}) == expected


def test_a_tower_of_constants_is_not_worked_out(load):
    assert load("eq y : 1 = ((9^999)^999)^999").sympy("y").is_Pow


ROOMS = "index room\ninput heated[room] : bool\ninput A[room] : m2\n"


@pytest.mark.parametrize("truths", [(True, False, True), (1, 0, 1)])
@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        ("m2 = sum(A over room where heated)", 50),
        ("m2 = mean(A over room where not heated)", 20),
        ("m2 = min(A over room where heated and A > 15 [m2])", 40),
        ("1 = sum(A / max(A over room) over room)", sympy.Rational(7, 4)),
        ("bool = all(heated over room)", False),
        ("bool = all(heated over room where A != 20 [m2])", True),
        ("bool = any(heated = false over room)", True),
    ],
)
def test_indexed_truths_count(load, definition, expected, truths):
    expression = load(f"{ROOMS}eq y : {definition}").sympy("y").subs(sympy.Symbol("#room"), 3)
    columns = {"heated": truths, "A": (10, 20, 40)}
    values = {
        sympy.IndexedBase(name)[room]: value
        for name, column in columns.items()
        for room, value in enumerate(column, start=1)
    }
    assert expression.doit().subs(values) == expected


def test_members_of_two_fixed_indices_stay_apart(load):
    annex = load(
        "index side = north, south\neq y : 1 = sum(1 over side, month where side = south or month = jan)"
    )
    assert annex.sympy("y").doit() == 13


def test_a_choice_does_not_take_the_value_of_a_quantity_of_its_name(load):
    annex = load(
        "input low : 1\ninput k : one of low, high\neq y : 1 = | low if k = low | 0 otherwise"
    )
    assert {str(symbol) for symbol in annex.sympy("y").free_symbols} == {"k", "low", "'low'"}
