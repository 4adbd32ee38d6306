import math
import random
import re
from fractions import Fraction

import pint
import pytest

from annexa.units.interop import pint_quantity
from annexa.units.spelling import UnitError, read_unit
from annexa.units.unit import ONE
from annexa.units.vocabulary import known_words

PINT = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("spellings", "meaning"),
    [
        ("m3/h|m³/h|m^3/h|m**3/hr|m3/u|m³·h⁻¹|m3 h-1|m3 per hour", "m**3/hour"),
        ("W/m²K|W/m2K|W/(m².K)|W/m2.K|W/m² K|W/m2/K|W/(m^2*K)|W/m²°C|W·m⁻²·K⁻¹", "W/m**2/K"),
        ("W/mK|W/m.K|W/(m K)|W/(m·K)", "W/m/K"),
        ("mK/W|m.K/W|m*K/W", "m*K/W"),
        ("MNs/gm|MN.s/(g.m)", "MN*s/g/m"),
        ("kWhr|kW-hr", "kW*hour"),
        ("kWyr|kWa", "kW*common_year"),
        ("kJ/kgK|kJ/(kg.K)", "kJ/kg/K"),
        ("Wh/m³K", "Wh/m**3/K"),
        ("m3/hm2", "m/hour"),
        ("Kh", "K*hour"),
        ("kJ/hK", "kJ/hour/K"),
        ("kWh/m²a|kWh/(m2.jaar)|kWh/m2/yr", "kWh/m**2/(365 day)"),
        ("Pas|Pa.s", "Pa*s"),
        ("Ws|Nm|J", "J"),
        ("rpm|tr/min|/min", "1/minute"),
        ("Ms", "1e6 s"),
        ("mK", "0.001 K"),
        ("%|percent", "0.01 count"),
        ("1|-", "1 count"),
        ("days|d", "day"),
        ("W/m2-K|W/m²-°C|W/(m2-K)|Wm-2K-1|W/m2 deg C|W/m2 degrees Kelvin", "W/m**2/K"),
        ("Btu/h-ft2-°F|Btu/hr-sqft-deg F|Btuh/ft2°F", "Btu_it/hour/ft**2/delta_degF"),
        ("kWh/m2-yr|kWhEP/m².an|kWh ep/m2/an|kWh_ef/am2", "kWh/m**2/(365 day)"),
        ("kWp|kWc|kW_p|kVA|kWe|kWth", "kW"),
        ("Wp|Wc|VA|wattpiek", "W"),
        ("kWh/kWp|hrs|hours|uren|heures", "hour"),
        ("yrs|years|jaren|ans|années", "365 day"),
        ("mins|minuten", "minute"),
        ("dagen|jours|dag", "day"),
        ("lbs", "pound"),
        ("kgs", "kg"),
        ("kWhs", "kWh"),
        ("daPa", "10 Pa"),
        ("mmH2O|mmH₂O|mmCE|mmWK", "9.80665 Pa"),
        ("kBtu|kBTU", "1000 Btu_it"),
        ("MMBtu", "1e6 Btu_it"),
        ("therm|therms", "1e5 Btu_it"),
        ("toe|tep", "41.868 GJ"),
        ("Mtoe|Mtep", "41.868 PJ"),
        ("ACH|vol/h|h-1|hrs-1", "1/hour"),
        ("kKh", "1000 K*hour"),
        ("Kd|DJU|graaddagen|°C.d", "K*day"),
        ("kWha", "kWh*(365 day)"),
        ("rps|turn/s|turns per second|tours/s", "1/s"),
        ("ms-1|m s-1", "m/s"),
        ("kgs-1", "kg/s"),
        ("kgm-3", "kg/m**3"),
        ("l/sm2|l/(sm2)", "liter/s/m**2"),
        ("kWh/ma", "kWh/m/(365 day)"),
        ("kNm2", "kN*m**2"),
        ("m^(1/2)|m^0.5", "m**0.5"),
    ],
)
def test_units_mean_what_an_engineer_means(spellings, meaning):
    expected = PINT.Quantity(meaning).to_base_units()
    for spelling in spellings.split("|"):
        unit = read_unit(spelling)
        assert float(unit.scale) == pytest.approx(expected.magnitude, rel=1e-14), spelling
        assert {f"[{d}]": p for d, p in unit.dimensions} == dict(expected.dimensionality), spelling


@pytest.mark.parametrize(
    "text", ["", "m/", "(m", "m)", "2 m", "Km", "MT", "W/m*K", "__import__", "m^"]
)
def test_what_is_no_unit_is_refused(text):
    with pytest.raises(UnitError):
        read_unit(text)


@pytest.mark.parametrize(
    "text",
    [
        "kmh",
        "cmh",
        "ls",
        "hs",
        "ds",
        "ma",
        "mina",
        "Jm",
        "kWhm",
        "EURa",
        "ppms",
        "atms",
        "gm",
        "dK",
        "sm3",
        "Mm3",
        "MBtu",
        "ton",
        "j",
        "°h",
        "degree days",
        "degree-days",
    ],
)
def test_a_word_is_not_read_as_something_that_nobody_means(text):
    with pytest.raises(UnitError):
        read_unit(text)


@pytest.mark.parametrize("text", ["degrees Celsius", "deg C", "graden Celsius", "° celsius"])
def test_degrees_with_their_scale_are_a_temperature(text):
    assert read_unit(text) == read_unit("degC")


@pytest.mark.parametrize(
    "text", ["ct", "cts", "c€", "ct€", "€ct", "€ cent", "cents", "eurocent", "centimes d'euro"]
)
def test_a_cent_is_a_hundredth_of_a_euro(text):
    cents, euros = read_unit(f"{text}/kWh"), read_unit("EUR/kWh")
    assert (cents.dimensions, cents.scale * 100) == (euros.dimensions, euros.scale)


@pytest.mark.parametrize("text", ["Nm3", "Nm³", "Nm^3", "nm3", "m3(n)", "m³n", "mn3"])
def test_a_normal_cubic_metre_is_neither_a_product_nor_a_volume(text):
    unit = read_unit(f"{text}/h") * read_unit("h")
    assert str(unit) == "Nm³"
    assert unit.dimensions not in (read_unit("N*m3").dimensions, read_unit("m3").dimensions)


def test_a_unit_reads_back_from_its_text_and_from_each_symbol():
    chance = random.Random(12)
    words = [*known_words(), "hrs", "kgs", "days", "Nm3", "kNm3", "mmH2O", "c€", "kgK"]
    units = [unit for unit in map(read_unit, words) if not unit.is_temperature]
    mixed = [chance.choice(units) / chance.choice(units) ** Fraction(2) for _ in range(300)]
    for unit in [*units, *mixed, read_unit("Nm3") ** Fraction(2)]:
        by_symbol = math.prod((read_unit(s) ** power for s, power in unit.symbols), start=ONE)
        for again in (read_unit(str(unit)), by_symbol):
            assert (again.dimensions, again.scale) == (unit.dimensions, unit.scale), str(unit)


@pytest.mark.parametrize(
    ("text", "guess"),
    [("KWH", "kWh"), ("kwp", "kWp"), ("C", "°C"), ("kWq", ""), ("kPaa", ""), ("S", ""), ("kn", "")],
)
def test_a_hint_mends_the_letter_case_and_guesses_no_further(text, guess):
    with pytest.raises(UnitError) as refused:
        read_unit(text)
    assert re.findall("`(.*?)`", refused.value.hint) == [guess] * bool(guess)


def test_every_unit_has_the_size_that_pint_gives_it():
    for word in [*known_words(), "hrs", "kNm3", "mmH2O", "ct/kWh", "kBtuh", "MWhth", "GWp"]:
        unit = read_unit(word)
        if not unit.is_temperature:
            base = pint_quantity(1.0, unit).to_base_units()
            assert base.magnitude == pytest.approx(float(unit.scale), rel=1e-12), word


@pytest.mark.parametrize("text", ["W/Km", "W/Km2", "Km2/W"])
def test_a_kelvin_metre_is_not_taken_for_a_kilometre(text):
    with pytest.raises(UnitError) as caught:
        read_unit(text)
    assert "`km`" not in caught.value.hint
