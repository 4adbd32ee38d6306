"""What another unit does to the meaning of a quantity."""

from __future__ import annotations

from annexa.units.kinds import DEGREE, RADIAN, SHARE, TURN, confusion, power_of
from annexa.units.unit import Unit


def unit_change(old: Unit, new: Unit, is_input: bool) -> str:
    """The kind of change between two units of one dimension, or empty if they are the same."""
    before, after = (
        (power_of(unit, DEGREE, RADIAN), power_of(unit, TURN), power_of(unit, SHARE))
        for unit in (old, new)
    )
    is_rescaled = list(old.conversion_to(new)) != [1, 0]
    # A stored dossier gives bare numbers, which would mean something else.
    if (is_rescaled and is_input) or (before != after and any(before) and any(after)):
        return "changed"
    # As from primary to final energy: the number is the same, and measures something else.
    if confusion(old, new):
        return "changed"
    # `1/s` may count radians or revolutions.
    if before[0] != after[0]:
        return "undecided"
    return "rearranged" * is_rescaled


def is_resized(old: Unit, new: Unit) -> bool:
    return (old.dimensions, old.scale, old.zero) != (new.dimensions, new.scale, new.zero)
