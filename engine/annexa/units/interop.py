"""Takes pint quantities from any registry, and gives them in pint's application registry."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import pint

from annexa.units.spelling import UnitError, raised, read_unit
from annexa.units.unit import ONE, Unit
from annexa.units.vocabulary import long_name, unit_named

# Where pint's own name means something else than ours, or is not there.
_IN_PINT = {
    "year": "common_year",
    "revolution": "dimensionless",
    "revolutions_per_minute": "1 / minute",
    "cubic_foot_per_minute": "foot ** 3 / minute",
}


def is_pint_quantity(value: object) -> bool:
    return isinstance(value, pint.facets.plain.PlainQuantity)


def split_quantity(quantity: Any) -> tuple[Any, Unit]:
    """Its magnitude and unit. Names mean what they do in Annexa: a year has 365 days."""
    items = [(name.replace("common_year", "year"), power) for name, power in quantity.unit_items()]
    if not all(unit_named(name, alone=True) for name, _ in items):
        quantity = quantity.to_root_units()
        items = list(quantity.unit_items())
    magnitude = quantity.magnitude
    magnitude = magnitude.item() if getattr(magnitude, "shape", None) == () else magnitude
    if len(items) == 1 and items[0][1] == 1:
        return magnitude, read_unit(items[0][0])
    unit = ONE
    for name, power in items:
        named = unit_named(name, alone=True)
        if not named:
            raise UnitError(
                "unknown-unit", f"`{name}` is not a known unit", "convert it to SI first"
            )
        unit *= raised(named, Fraction(power).limit_denominator(1000))
    return magnitude, unit


def pint_quantity(magnitude: Any, unit: Unit) -> Any:
    registry: Any = pint.get_application_registry()  # type: ignore[no-untyped-call]
    result = registry.Unit("dimensionless")
    for symbol, power in unit.symbols:
        word = {"°C": "degC", "°F": "degF", "%": "percent", "‰": "permille"}.get(symbol, symbol)
        prefix, name = long_name(word, alone=True) or ("", word)
        for dimension, _ in read_unit(word).dimensions:
            if dimension.startswith("currency_") and name not in registry:
                registry.define(f"{name} = [{dimension}]")
        if name == "degree_Fahrenheit" and not unit.is_temperature:
            name = f"delta_{name}"
        exponent = int(power) if power.denominator == 1 else float(power)
        result *= registry.parse_units(_IN_PINT.get(name, prefix + name)) ** exponent
    return registry.Quantity(magnitude, result)
