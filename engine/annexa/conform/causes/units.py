"""The units that one is commonly mistaken for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from annexa.units.spelling import read_unit, unit_of_symbol
from annexa.units.unit import Unit

# Within a kind, the commoner come first. The vocabulary has their sizes.
_COMMON = """
    W kW MW Wh kWh MJ kJ J GJ MWh s h min d yr m mm cm km m2 cm2 mm2 m3 l kg g t Pa kPa hPa bar
    1 percent deg K degC degF EUR ct m3/h m3/s l/s l/min l/h
"""


@dataclass(frozen=True, slots=True)
class Mistaken:
    """A number in the declared unit becomes `factor` times that, plus `offset`."""

    unit: str
    factor: float
    offset: float = 0
    is_converted: bool = True  # to that unit; or else read as if it were in it


@cache
def _common() -> list[Unit]:
    return list(map(read_unit, _COMMON.split()))


def mistaken_for(unit: Unit) -> list[Mistaken]:
    found: dict[tuple[float, float], Mistaken] = {}
    others = list(_others(unit))
    for is_converted in (True, False):
        for other in others:
            exact = unit.conversion_to(other) if is_converted else other.conversion_to(unit)
            factor, offset = map(float, exact)
            found.setdefault((factor, offset), Mistaken(str(other), factor, offset, is_converted))
    return [mistaken for change, mistaken in found.items() if change != (1, 0)]


def _others(unit: Unit) -> Iterator[Unit]:
    for other in _common():
        if other.dimensions == unit.dimensions and (
            unit.is_temperature or not other.is_temperature
        ):
            # A plain number is no angle.
            is_angle = "°" in str(other) or "deg" in str(other)
            if unit.dimensions or not is_angle or "rad" in str(unit):
                yield read_unit("rad") if str(other) == "1" and str(unit) in ("°", "deg") else other
    if len(unit.symbols) < 2 or any(power.denominator != 1 for _, power in unit.symbols):
        return
    words = [u for u in _common() if u.dimensions and not u.is_temperature and u.symbols[0][1] == 1]
    for at, (symbol, power) in enumerate(unit.symbols):
        own = unit_of_symbol(symbol)
        for other in (u for u in words if u.dimensions == own.dimensions and not u.symbols[1:]):
            symbols = (*unit.symbols[:at], (other.symbols[0][0], power), *unit.symbols[at + 1 :])
            scale = unit.scale * (other.scale / own.scale) ** int(power)
            yield Unit(unit.dimensions, scale, symbols)
