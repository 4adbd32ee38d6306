import pytest
import sympy

import annexa
from annexa.model.functions import FUNCTIONS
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
