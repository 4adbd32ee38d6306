"""Tells apart what dimensions cannot: angles, revolutions, percentages and labelled watts."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from annexa.base.language import tr
from annexa.units.unit import Unit
from annexa.units.vocabulary import LABELLED, long_name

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


def confusion(given: Unit, needed: Unit) -> tuple[str, str] | None:
    """Why one unit cannot be given for another of the same dimensions, and the remedy."""

    def differ_in(*kinds: str) -> bool:
        return power_of(given, *kinds) != power_of(needed, *kinds)

    remedy = tr("give it in {unit}", unit=needed)
    if differ_in(DEGREE, RADIAN) and differ_in(TURN):
        return tr(
            "{given} and {needed} differ by 2π, which is not applied by itself",
            given=given,
            needed=needed,
        ), remedy
    if differ_in(DEGREE, RADIAN) and (differ_in(SHARE) or _is_ratio(given) or _is_ratio(needed)):
        message = tr(
            "it is given in {given} and declared in {needed}, and a percentage or a ratio is no angle",
            given=given,
            needed=needed,
        )
        return message, tr(
            "{remedy}: a slope is the tangent of its angle, so 100 % is 45 deg", remedy=remedy
        )
    labels = _labels(given), _labels(needed)
    if all(labels) and labels[0] != labels[1]:
        message = tr(
            "{given} and {needed} measure different things, and no fixed factor joins them",
            given=given,
            needed=needed,
        )
        return message, remedy
    return None


def _is_ratio(unit: Unit) -> bool:
    """Such as mm/m."""
    return bool(unit.symbols) and not unit.dimensions and not power_of(unit, DEGREE, RADIAN)


@lru_cache(maxsize=1024)
def _labels(unit: Unit) -> frozenset[str]:
    """What its watts or watt-hours say that they measure, such as `peak` or `primary`."""
    names = (long_name(symbol) or ("", "") for symbol, _ in unit.symbols)
    return frozenset(name.rpartition("_")[2] for _, name in names if name in LABELLED)
