"""Tells apart the pure numbers that dimensions cannot: angles, revolutions and percentages."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from annexa.units.unit import Unit
from annexa.units.vocabulary import long_name

DEGREE, RADIAN, TURN, SHARE = "degree", "radian", "turn", "share"
_KINDS = {
    "degree": DEGREE,
    "radian": RADIAN,
    **dict.fromkeys(
        ("revolution", "revolutions_per_minute", "revolutions_per_second", "hertz"), TURN
    ),
    **dict.fromkeys(("%", "‰", "percent", "permille", "ppm"), SHARE),
}


@lru_cache(maxsize=1024)
def kind_of(symbol: str) -> str:
    """One of the four kinds, or empty."""
    _, name = long_name(symbol) or ("", symbol)
    return _KINDS.get(name, "")


def power_of(unit: Unit, *kinds: str) -> Fraction:
    """The power to which a unit holds these kinds: 1 for the angle in `rad/s`."""
    return sum((power for symbol, power in unit.symbols if kind_of(symbol) in kinds), Fraction(0))
