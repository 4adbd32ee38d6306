"""A line that is said to be in plain numbers hides no conversion, and suggests none."""

import pytest

ENERGY = "input Q : W\ninput n : d\neq E : kWh = 0.024 * Q * n\n  numeric\n"


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("input Q : MJ\neq y : kWh = Q", "5 * Q / 18"),
        (
            "input d : mm\neq y : 1 = | 1 if d > 2 [m] | 0 otherwise",
            "| 1 if d > 2000 | 0 otherwise",
        ),
    ],
)
def test_a_derivation_ends_with_its_conversions_written_out(load, text, last):
    assert load(text).derive("y").to_json()["expression"] == last


def test_a_numeric_equation_is_derived_without_conversion(load):
    annex = load(ENERGY + "eq y : kWh = 2 * E")
    assert annex.derive("y").to_json()["expression"] == "0.048 * Q * n"
    found = annex.derive("E", {"Q": 1000, "n": 31}, wrt="n").to_json()
    assert (found["expression"], found["value"], found["unit"]) == ("0.024 * Q", 24, "kWh/d")


def test_a_numeric_equation_is_worked_out_in_bare_numbers(load):
    step = load(ENERGY).evaluate({"Q": 1000, "n": 31}).explain("E").to_json()["steps"][-1]
    assert (step["filled"], step["value"]) == ("0.024 * 1000 * 31", 744)


def test_a_printed_form_is_worked_out_in_bare_numbers(load):
    text = (
        'input v : m/s\ninput A : m2\neq q : m3/h = v * A\n  printed = 2 * v * A\n  erratum "No."'
    )
    result = load(text, as_printed=True).evaluate({"v": 2, "A": 3})
    assert result.explain("q").to_json()["steps"][-1]["filled"] == "2 * 2 * 3"


def test_degrees_keep_their_unit_among_bare_numbers(load):
    result = load("input tilt : deg\neq f : 1 = cos(tilt)\n  numeric").evaluate({"tilt": 60})
    assert result.explain("f").to_json()["steps"][-1]["filled"] == "cos(60 [deg])"
