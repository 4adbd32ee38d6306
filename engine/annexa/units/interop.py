"""Takes pint quantities from any registry, and gives them in pint's application registry."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import pint

from annexa.base.language import tr
from annexa.units.spelling import UnitError, raised, read_unit, unit_of_symbol
from annexa.units.unit import ONE, OWN_DIMENSION, OwnSymbol, Unit
from annexa.units.vocabulary import LABELLED, long_name, registry, unit_named

# Where pint's own name means something else than ours, or is not there. A prefix goes before it.
_IN_PINT = {
    **{name: "watt_hour" if "hour" in name else "watt" for name in LABELLED - {"volt_ampere"}},
    **dict.fromkeys(("revolution", "person", "air_change"), "dimensionless"),
    "year": "common_year",
    "revolutions_per_minute": "1 / minute",
    "revolutions_per_second": "1 / second",
    "air_changes_per_hour": "1 / hour",
    "cubic_foot_per_minute": "foot ** 3 / minute",
    "square_meter": "meter ** 2",
    "kilokelvin_hour": "kilokelvin * hour",
    "kelvin_day": "kelvin * day",
    "meter_of_water": "meter_H2O",
    "inch_of_water": "inch_H2O",
    "million_Btu": "megaBtu_it",
    "Btu_per_hour": "Btu_it / hour",
    "thermie": "megacal_it",
    "kilogram_of_oil_equivalent": "millitoe",
    "eurocent": "centiEUR",
}
# What pint lacks is added to it, as each currency is. Its own therm rests on a rounded Btu.
_NEW_TO_PINT = {"normal_cubic_meter": "[normal_volume]", "international_therm": "1e5 * Btu_it"}
_OUR_NAMES = {"common_year": "year", "count": "1"}


def is_pint_quantity(value: object) -> bool:
    return isinstance(value, pint.facets.plain.PlainQuantity)


def split_quantity(quantity: Any) -> tuple[Any, Unit]:
    """Its magnitude and unit. Names mean what they do in Annexa: a year has 365 days, a turn is 1."""
    if not all(_is_known(name) for name, _ in quantity.unit_items()):
        quantity = quantity.to(_known_units(quantity))
    items = [(_named(name), power) for name, power in quantity.unit_items()]
    magnitude = quantity.magnitude
    magnitude = magnitude.item() if getattr(magnitude, "shape", None) == () else magnitude
    if len(items) == 1 and items[0][1] == 1:
        return magnitude, items[0][0]
    unit = ONE
    for named, power in items:
        unit *= raised(named, Fraction(power).limit_denominator(1000))
    return magnitude, unit


def _is_known(name: str) -> bool:
    return name in _OUR_NAMES or bool(unit_named(name, alone=True))


def _named(name: str) -> Unit:
    if not _is_known(name):
        raise UnitError(
            "unknown-unit",
            tr("`{word}` is not a known unit", word=name),
            tr("convert it to SI first"),
        )
    return read_unit(_OUR_NAMES.get(name, name))


def _known_units(quantity: Any) -> Any:
    """Replaces only the names that we lack: pint would make 2π radians of a turn beside them."""
    new = type(quantity)
    units = new(1, "").units
    for name, power in quantity.unit_items():
        prefixes = (prefix for prefix, _, _ in registry().parse_unit_name(name) if prefix)
        bare = name if _is_known(name) else name.removeprefix(next(prefixes, ""))
        one = new(1, bare) if _is_known(bare) else new(1, name).to_root_units()
        units *= one.units**power
    return units


def pint_quantity(magnitude: Any, unit: Unit) -> Any:
    theirs: Any = pint.get_application_registry()  # type: ignore[no-untyped-call]
    result = theirs.Unit("dimensionless")
    if any(isinstance(symbol, OwnSymbol) for symbol, _ in unit.symbols):
        # Pint has one registry for all, and two annexes may give one name two sizes.
        magnitude, unit = magnitude * float(unit.scale), unit.coherent()
    for symbol, power in unit.symbols:
        word = {"°C": "degC", "°F": "degF", "%": "percent", "‰": "permille"}.get(symbol, symbol)
        prefix, name = long_name(word, alone=True) or ("", word)
        new = {name: _NEW_TO_PINT[name]} if name in _NEW_TO_PINT else {}
        for dimension, _ in unit_of_symbol(word).dimensions:
            if dimension.startswith(OWN_DIMENSION):
                prefix, name, new = "", dimension, {dimension: f"[{dimension}]"}
            if dimension.startswith("currency_"):
                new[dimension.removeprefix("currency_")] = f"[{dimension}]"
        for lacking, definition in new.items():
            if lacking not in theirs:
                theirs.define(f"{lacking} = {definition}")
        if name == "degree_Fahrenheit" and not unit.is_temperature:
            name = f"delta_{name}"
        exponent = int(power) if power.denominator == 1 else float(power)
        result *= theirs.parse_units(prefix + _IN_PINT.get(name, name)) ** exponent
    return theirs.Quantity(magnitude, result)
