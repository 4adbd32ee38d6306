"""`numeric`: an equation that holds for numbers, typed as it is printed."""

import math

import pytest

import annexa
from support import errors_in

INPUTS = """
input Q : W = 1000
input n : d = 31
input theta : degC = 5
input T : K = 280
input hot : degF = 212
input tilt : deg = 60
input p : % = 84.6
input D : mm = 200
input L : m = 2
input q : m3/h = 100
input dp : Pa = 4
input x : 1 = 0.5
"""


def numeric(unit, formula):
    return f"{INPUTS}\neq y : {unit} = {formula}\n  numeric"


@pytest.mark.parametrize(
    ("unit", "formula", "by_hand", "carried"),
    [
        ("kWh", "0.024 * Q * n", 744, "0.024 [kWh/(W·d)]"),
        ("kWh", "0.9 * 24 * Q * n / 1000", 669.6, "24 / 1000 [kWh/(W·d)]"),
        ("degC", "11 + 0.4 * theta", 13, "11 [°C]."),
        ("degF", "1.8 * theta + 32", 41, "1.8 [°F/°C]; 32 [°F]"),
        ("K", "theta + 273.15", 278.15, "273.15 [°C]"),
        ("degC", "(hot - 32) / 1.8", 100, "32 [°F]; 1.8 [°F/°C]"),
        ("W/K", "0.34 * q", 34, "0.34 [W·h/(K·m³)]"),
        ("W", "Q * (1 - 0.005 * tilt) * 0.9", 630, "0.005 [deg⁻¹]."),
        ("%", "84 + 2 * log10(Q)", 90, "84 [%]; 2 [%]"),
        ("m3/h", "3 * dp^x", 6, "3 [m³/h]"),
        ("m3/h", "3 * sqrt(dp)", 6, "3 [m³/(h·Pa^(1/2))]"),
        ("1", "exp(-0.01 * D)", math.exp(-2), "-0.01 [mm⁻¹]"),
        ("1", "| 1 if D < 250 | 2 otherwise", 1, "250 [mm]"),
        ("m", "L + 0.5 [m]", 2.5, ""),
        ("m", "L + (D in m)", 2.2, ""),
        ("%", "round(p)", 85, ""),
        ("1", "cos(tilt)", 0.5, ""),
        ("1", "sin(0.5 * (120 - tilt))", 0.5, "120 [deg]"),
        ("1", "cos(tilt * pi / 180)", 0.5, "180 [deg/rad]"),
        ("1", "cos(pi * x)", 0, ""),
        ("1", "sin(30 [deg])", 0.5, ""),
        ("deg", "arccos(x)", 60, ""),
        ("deg", "90 - 2 * arcsin(x)", 30, "90 [deg]"),
        ("1", "sin(tilt * 57 / 114)", 0.5, ""),
        ("1", "cos(tilt - 180 / pi * arccos(x))", 1, "180 [deg/rad]"),
        ("degC", "theta - theta", 0, ""),
        ("rad", "arccos(x)", math.pi / 3, ""),
        ("1", "cos(arccos(x) - tilt)", 1, ""),
        ("h", "2 / 15 * (arccos(x) in deg)", 8, "15 [h⁻¹]"),
    ],
)
def test_it_gives_the_printed_number_and_states_its_constants(
    load, unit, formula, by_hand, carried
):
    annex = load(numeric(unit, formula))
    result = annex.evaluate(get="y")
    assert result.ok
    assert result.value("y") == pytest.approx(by_hand)
    page = " ".join(annex.equation("y").render("text").split())
    assert "nothing is converted" in page
    assert page.partition("Units of the constants: ")[2].startswith(carried)
    assert ("Units of the constants" in page) == bool(carried)


@pytest.mark.parametrize(
    ("unit", "formula", "code"),
    [
        ("1", "x * q * (L / L)", "unit-mismatch"),
        ("m", "1 / L", "unit-mismatch"),
        ("W", "2 * (Q + L)", "unit-mismatch"),
        ("1", "exp(L)", "unit-mismatch"),
        ("1", "(L in s)", "unit-mismatch"),
        ("degC", "T", "temperature"),
        ("K", "theta - T", "temperature"),
        ("degC", "max(theta, T)", "temperature"),
        ("1", "((p^1000)^1000)^1000", "limit"),
        ("bool", "theta > 280 [K]", "temperature"),
        ("1", "x + true", "type-mismatch"),
        ("1", "2 [furlong]", "unknown-unit"),
        ("1", "x + z", "unknown-name"),
        ("1", "sinus(x)", "unknown-function"),
    ],
)
def test_what_no_constant_can_carry_stays_an_error(write, unit, formula, code):
    with pytest.raises(annexa.AnnexaError) as refusal:
        annexa.load(write(numeric(unit, formula)))
    assert [error.code for error in refusal.value.diagnostics] == [code]


@pytest.mark.parametrize(
    ("unit", "formula", "code"),
    [
        ("kWh", "Q * n", "scale"),
        ("W", "p * Q", "scale"),
        ("W", "(1 - p) * Q", "scale"),
        ("m", "2 * (L + D)", "scale"),
        ("bool", "D < 0.5 [m]", "scale"),
        ("1", "cos(pi / 2 - tilt)", "scale"),
        ("h", "2 / 15 * arccos(x)", "two-readings"),
    ],
)
def test_a_size_that_nothing_mends_flags_the_result(write, unit, formula, code):
    path = write(numeric(unit, formula) + '\n  acknowledge scale "No."')
    assert [error.code for error in errors_in(annexa.check(path))] == [code]
    assert [finding.code for finding in annexa.load(path).evaluate(get="y").findings] == [code]


def test_a_constant_that_cannot_be_the_conversion_gives_a_warning(write):
    found = [f for f in annexa.check(write(numeric("m2", "pi * D^2 / 4"))) if f.code != "unused"]
    assert [(f.code, f.severity, f.details["factor"]) for f in found] == [("scale", "warning", 1e6)]


def test_it_covers_every_line_under_its_declaration(load):
    annex = load("""
        input leak : %
        input slope : % = 0.1 * leak + 0.2
          require slope <= 1
          numeric
        condition tight = leak <= 0.5
          when slope > 0.4
          numeric
        table share : % by leak = | < 5: 100 - leak | otherwise: 0
          expect share > 90
          numeric
        solve E : kWh from 3.6 * E = 100 * Q between 0 and 1000
          numeric
        const Q : MJ = 0.36
    """)
    result = annex.evaluate({"leak": 3})
    assert [result.value(name) for name in ("slope", "share", "E")] == [0.5, 97, pytest.approx(10)]
    assert (result.conditions, result.findings) == ({"tight": "violated"}, [])
    assert [f.code for f in annex.evaluate({"leak": 6}).findings] == ["unexpected"]
    with pytest.raises(annexa.AnnexaError, match="slope <= 1"):
        annex.evaluate({"leak": 3, "slope": 30})


def test_a_case_in_another_unit_is_converted_first(load):
    result = load(numeric("kWh", "0.024 * Q * n")).evaluate({"Q": "1 kW", "n": "744 h"})
    assert result.value("y") == 744


@pytest.mark.parametrize(
    ("printed", "by_hand"),
    [
        ("0.8 * cos(tilt)", 0.4),
        ("0.8 * cos(tilt * pi / 180)", 0.4),
        ("0.8 * sin(90 - tilt)", 0.4),
        ("0.8 * sin(tilt - 30 [deg])", 0.4),
        ("0.8 * cos(tilt in rad)", 0.4),
    ],
)
def test_a_printed_form_takes_its_angles_as_a_reader_does(write, printed, by_hand):
    path = write(f'{INPUTS}\neq y : 1 = cos(tilt)\n printed = {printed}\n erratum "A misprint."')
    assert annexa.load(path, as_printed=True).evaluate().value("y") == pytest.approx(by_hand)


def test_a_printed_form_that_converts_is_not_off_by_a_factor(write):
    path = write(f'{INPUTS}\neq y : kWh = Q * n\n printed = 0.9 * 0.024 * Q * n\n erratum "No."')
    assert errors_in(annexa.check(path, as_printed=True)) == []


@pytest.mark.parametrize("reading", ["T[hour - 1]", "(T[hour - 1] + 20 [degC]) / 2"])
def test_fahrenheit_is_read_by_position_as_by_name(load, reading):
    annex = load(f"""
        index hour = 0 to 2
        eq T[hour] : degF = | 68 if hour = 0 | {reading} otherwise
        eq last : degC = T[hour = 2]
    """)
    assert annex.evaluate().value("T") == pytest.approx([68, 68, 68])
    assert annex.evaluate().value("last") == pytest.approx(20)
