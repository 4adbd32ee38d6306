import pint
import pytest

from annexa.units.interop import pint_quantity
from annexa.units.spelling import UnitError, read_unit
from annexa.units.vocabulary import known_words

PINT = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("spellings", "meaning"),
    [
        ("m3/h|m³/h|m^3/h|m**3/hr|m3/u|m³·h⁻¹|m3 h-1|m3 per hour", "m**3/hour"),
        ("W/m²K|W/m2K|W/(m².K)|W/m2.K|W/m² K|W/m2/K|W/(m^2*K)|W/m²°C|W·m⁻²·K⁻¹", "W/m**2/K"),
        ("W/mK|W/m.K|W/(m K)|W/(m·K)", "W/m/K"),
        ("mK/W|m.K/W|m*K/W", "m*K/W"),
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


def test_every_unit_has_the_size_that_pint_gives_it():
    for word in known_words():
        unit = read_unit(word)
        if not unit.is_temperature:
            base = pint_quantity(1.0, unit).to_base_units()
            assert base.magnitude == pytest.approx(float(unit.scale), rel=1e-12), word
