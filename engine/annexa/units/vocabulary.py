"""Looks single words up in the unit vocabulary, through pint."""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import pint

from annexa.base.files import shipped_folder
from annexa.units.unit import Unit

# Only these take a prefix, so `hK` is an hour times a kelvin and never a hectokelvin.
_TAKES_PREFIX = frozenset(
    {"meter", "gram", "second", "ampere", "mole", "lumen", "liter", "hertz", "newton", "pascal"}
    | {"bar", "joule", "watt", "watt_hour", "international_calorie", "volt", "ohm", "lux"}
    | {"EUR", "NLG", "BEF", "USD", "GBP", "radian"}
)
_SHOWN_AS = {"degC": "°C", "degF": "°F", "percent": "%", "permille": "‰"}
_LONGEST_SYMBOL = 3


@cache
def registry() -> Any:
    return pint.UnitRegistry(str(shipped_folder("units") / "vocabulary.txt"), non_int_type=Fraction)


def known_words() -> list[str]:
    common = ["mm", "cm", "km", "kg", "kW", "MW", "kWh", "MWh", "kJ", "MJ", "GJ", "kPa", "Ms"]
    return common + [word for word in registry() if not word.startswith("delta_")]


def long_name(word: str, alone: bool = False) -> tuple[str, str] | None:
    """The prefix and the unit that a word stands for. Only `alone` may a kelvin have a prefix."""
    readings = registry().parse_unit_name(word)
    singular = word.removesuffix("s")
    for prefix, name, _ in sorted(readings, key=lambda reading: len(reading[0])):
        if prefix and name not in _TAKES_PREFIX and not (alone and name == "kelvin"):
            continue
        if (prefix, name) == ("hecto", "meter") and word == "hm":
            continue  # m3/hm2 is a flow per area
        # Pint reads any final s as a plural, but `Pas` is a pascal times a second.
        is_plural = singular != word and (prefix, name, "") in registry().parse_unit_name(singular)
        if is_plural and len(singular) <= _LONGEST_SYMBOL and singular != "day":
            continue
        return prefix, name
    return None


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
    symbol = _SHOWN_AS.get(units.get_symbol(name), word)
    return Unit(
        tuple(sorted(dimensions.items())), scale, ((symbol, Fraction(1)),), Fraction(zero) or None
    )
