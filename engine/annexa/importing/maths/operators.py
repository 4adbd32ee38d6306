"""Signs that still wait for what they apply to."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Function:
    name: str
    power: str = ""


@dataclass(frozen=True, slots=True)
class Large:
    """The sign of a sum or the like. `is_wide`: the file holds more than one term under it."""

    function: str
    index: str
    has_first: bool
    is_wide: bool
