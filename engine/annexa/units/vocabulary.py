"""Looks single words up in the unit vocabulary, through pint."""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import pint

from annexa.base.files import shipped_folder
from annexa.units.unit import Unit

LABELLED = frozenset(
    {"watt_peak", "watt_electric", "watt_thermal", "volt_ampere"}
    | {"watt_hour_primary", "watt_hour_final", "watt_hour_electric", "watt_hour_thermal"}
)
_TAKE_ANY_PREFIX = frozenset(
    {"meter", "gram", "second", "ampere", "mole", "lumen", "liter", "hertz", "newton", "pascal"}
    | {"bar", "joule", "watt", "watt_hour", "international_calorie", "volt", "ohm", "lux"}
    | {"EUR", "NLG", "BEF", "USD", "GBP", "radian"}
)
_LARGE = ("kilo", "mega", "giga", "tera")
# Others take no prefix, so `hK` is an hour times a kelvin and never a hectokelvin.
_TAKE_SOME_PREFIXES = {
    **dict.fromkeys((*LABELLED, "tonne_of_oil_equivalent", "normal_cubic_meter"), _LARGE),
    "international_british_thermal_unit": ("kilo",),
    "Btu_per_hour": ("kilo",),
    "meter_of_water": ("milli", "centi"),
}
_TAKE_DECA = ("pascal", "newton", "liter", "meter")
_PREFIXES_OF_A_LONE_KELVIN = ("nano", "micro", "milli", "kilo", "mega")
# m3/hm2 is a flow per area, and whoever writes `hs` or `ds` means hours or days.
_NOT_PREFIXED = ("hm", "hs", "ds")

_SHOWN_AS = {"degC": "°C", "degF": "°F", "percent": "%", "permille": "‰"}
_LONGEST_SYMBOL = 3
# A final s on any other symbol is a second, as in `Pas` and `Ws`.
_PLURALS = {"hrs": "h", "days": "days", "ans": "ans"} | {
    f"{symbol}s": symbol
    for symbol in (
        *("sec", "min", "wk", "yr", "jr", "lb", "kg", "km", "yd", "ltr", "mol", "bar", "ohm"),
        *("Wh", "kWh", "MWh", "GWh", "kJ", "MJ", "GJ", "Btu", "BTU", "cal", "toe", "tep"),
        *("deg", "rad", "rev", "tr", "ct", "vol"),
    )
}


@cache
def registry() -> Any:
    return pint.UnitRegistry(str(shipped_folder("units") / "vocabulary.txt"), non_int_type=Fraction)


def known_words() -> list[str]:
    """The vocabulary, and the words with a prefix that this field uses."""
    common = (
        "mm cm dm km mg kg ml kN Ms kW MW GW kWh MWh GWh kJ MJ GJ kcal kBtu ktoe ktep "
        "daPa hPa kPa MPa mbar kWp MWp kWc MWc kVA MVA kWhEP kWhEF kHz kV kEUR"
    )
    return common.split() + [word for word in registry() if not word.startswith("delta_")]


def is_plural(word: str) -> bool:
    return word in _PLURALS


def long_name(word: str, alone: bool = False) -> tuple[str, str] | None:
    """The prefix and the unit that a word stands for. Only `alone` is `mK` a millikelvin."""
    if word in _NOT_PREFIXED:
        return None
    word = word.removesuffix("s") if is_plural(word) else word.replace("Nm³", "normal_cubic_meter")
    readings = registry().parse_unit_name(word)
    singular = word.removesuffix("s")
    for prefix, name, _ in sorted(readings, key=lambda reading: len(reading[0])):
        if prefix and not _takes(prefix, name, alone or "kelvin" in word):
            continue
        # Pint reads any final s as a plural.
        has_s = singular != word and (prefix, name, "") in registry().parse_unit_name(singular)
        if not has_s or len(singular) > _LONGEST_SYMBOL:
            return prefix, name
    return None


def _takes(prefix: str, name: str, alone: bool) -> bool:
    if prefix == "deca":
        return name in _TAKE_DECA
    if name == "kelvin":
        return alone and prefix in _PREFIXES_OF_A_LONE_KELVIN
    return name in _TAKE_ANY_PREFIX or prefix in _TAKE_SOME_PREFIXES.get(name, ())


@lru_cache(maxsize=1024)
def unit_named(word: str, alone: bool = False) -> Unit | None:
    found = long_name(word, alone)
    if not found:
        return None
    units = registry()
    name = "".join(found)
    zero, one = (units.Quantity(Fraction(n), name).to_root_units().magnitude for n in (0, 1))
    dimensions = {
        key.strip("[]"): Fraction(power) for key, power in units.get_dimensionality(name).items()
    }
    # Pint's root unit of mass is the gram.
    scale = Fraction(one - zero) / Fraction(1000) ** int(dimensions.get("mass", 0))
    symbol = _SHOWN_AS.get(units.get_symbol(name), _PLURALS.get(word, word))
    if found[1] == "normal_cubic_meter":  # pint allows no power in a symbol
        symbol = units.get_symbol(name).replace(found[1], "Nm³")
    return Unit(
        tuple(sorted(dimensions.items())), scale, ((symbol, Fraction(1)),), Fraction(zero) or None
    )
