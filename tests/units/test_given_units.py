"""Units in the values of a case, in headers and in pint quantities."""

import re

import numpy as np
import pint
import pytest

import annexa
from annexa.units.interop import split_quantity
from annexa.units.spelling import read_unit
from annexa.units.vocabulary import known_words

PINT = pint.UnitRegistry()


@pytest.fixture
def echo(load):
    return lambda unit: load(f"input x : {unit}\neq y : {unit} = x")


def refusal_of(annex, given):
    with pytest.raises(annexa.AnnexaError) as refused:
        annex.evaluate({"x": given})
    return refused.value.diagnostics[0]


@pytest.mark.parametrize(("plural", "shown"), [("hrs", "h"), ("yrs", "yr"), ("lbs", "lb")])
def test_plural_unit(write, run, plural, shown):
    path = write(f"input t : {plural}\neq y : {plural} = 2 * t")
    assert run("eval", path, "--set", "t=3").out.split()[:3] == ["y", "6", shown]


@pytest.mark.parametrize(
    ("given", "unit", "expected"),
    [
        ("4500 Wp", "kWc", 4.5),
        ("4.5 kWp", "W", 4500),
        ("25 ct/kWh", "EUR/MWh", 250),
        ("10 therms", "MMBtu", 1),
        ("0.5 vol/h", "ACH", 0.5),
        ("2 kNm3", "Nm3", 2000),
        ("3 rad/rev", "rad/rev", 3),
        ("30 %", "mm/m", 300),
        ("25 rps", "rpm", 1500),
        (PINT.Quantity(25, "rps"), "rpm", 1500),
        (PINT.Quantity(3, "turn"), "rev", 3),
        (PINT.Quantity(3, "kiloturn"), "rev", 3000),
        (PINT.Quantity(2, "cycle/second"), "1/s", 2),
        (PINT.Quantity(28, "turn/fortnight"), "1/d", 2),
        (pint.UnitRegistry(system="imperial").Quantity(1, "rps"), "rpm", 60),
        (PINT.Quantity(60, "arcminute"), "deg", 1),
        (PINT.Quantity(491.67, "degR"), "degC", 0),
    ],
    ids=str,
)
def test_a_value_is_converted(echo, given, unit, expected):
    assert echo(unit).evaluate({"x": given}).value("y") == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("given", "unit", "cause"),
    [
        ("30 %", "deg", "no angle"),
        ("30 ‰", "rad", "no angle"),
        ("30 cm/m", "deg", "no angle"),
        ("30°", "%", "no angle"),
        ("30 graden", "procent", "no angle"),
        (PINT.Quantity(30, "percent"), "deg", "no angle"),
        (PINT.Quantity(30, "degree"), "%", "no angle"),
        ("25 rps", "rad/s", "2π"),
        ("1 kHz", "rad/s", "2π"),
        (PINT.Quantity(25, "rps"), "rad/s", "2π"),
        (PINT.Quantity(1, "turn"), "deg", "2π"),
        ("100 kWhEP", "kWhEF", "different things"),
        ("100 Nm3", "m3", "0 °C"),
        ("30 ct/kWh", "NLG/kWh", "declared in"),
    ],
    ids=str,
)
def test_a_value_of_another_kind_is_refused(echo, given, unit, cause):
    found = refusal_of(echo(unit), given)
    assert cause in found.message + found.hint
    assert f"give it in {read_unit(unit)}" in found.hint


@pytest.mark.parametrize("table", [{"x [%]": [30]}, {"x": PINT.Quantity(np.array([30.0]), "%")}])
def test_a_column_of_percentages_is_no_angle(echo, table):
    with pytest.raises(annexa.AnnexaError, match="no angle"):
        echo("deg").batch(table)


@pytest.mark.parametrize(
    ("given", "unit", "guess"),
    [("3 kWq", "W", "kW"), ("3 kPaa", "Pa", "kPa"), ("3 kPaa", "W", ""), ("3 dgr", "%", "")],
)
def test_a_hint_names_only_a_unit_that_fits(echo, given, unit, guess):
    assert re.findall("`(.*?)`", refusal_of(echo(unit), given).hint) == [guess] * bool(guess)


@pytest.mark.parametrize("unit", ["kWp", "therm", "Nm3/h", "ct/kWh", "kKh", "ACH", "mmH2O", "rps"])
def test_a_result_can_be_given_back(echo, unit):
    annex = echo(unit)
    result = annex.evaluate({"x": 3})["y"]
    assert annex.evaluate({"x": result}).value("y") == pytest.approx(3, rel=1e-12)


def test_a_name_that_we_share_with_pint_has_the_same_size_or_is_known_to_differ():
    differing = set()
    for name in {PINT.get_name(word) for word in known_words() if word in PINT}:
        theirs = PINT.Quantity(1.0, name)
        if name in known_words():
            size = float(read_unit(name).scale)
            base = theirs.to_base_units() - PINT.Quantity(0.0, name).to_base_units()
            assert split_quantity(theirs)[0] == 1
            if size != pytest.approx(base.magnitude, rel=1e-6):
                differing.add(name)
    assert differing == {"year", "turn", "revolutions_per_minute", "revolutions_per_second"}
