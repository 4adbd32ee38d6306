"""How far a dossier is from an aim that is a matter of numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import Real, holds, magnitude
from annexa.audit import goals
from annexa.core import nodes as core
from annexa.dossier.values import Address
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Place
from annexa.suites.criteria import others, step_of
from annexa.suites.visits import Visit


@dataclass(frozen=True, slots=True)
class Distance:
    """Two numbers, for the member at `address`. The aim wants `signed` to have a certain sign."""

    left: Real
    right: Real
    address: Address

    @property
    def signed(self) -> Real:
        return self.left - self.right


def distance_at(aim: Aim, place: Place, visit: Visit) -> Distance | None:
    left, right = _sides(aim, place, visit)
    if isinstance(left, Fraction | float) and isinstance(right, Fraction | float):
        return Distance(left, right, visit.address)
    return None


def _sides(aim: Aim, place: Place, visit: Visit) -> tuple[Any, Any]:
    node, value = place.node, visit.value_of
    if place.sides:
        return value(place.sides[0]), value(place.sides[1])
    if isinstance(node, core.Lookup):
        keys = [(value(key), wanted) for key, wanted in aim.keys(node).items()]
        numbers = [pair for pair in keys if isinstance(pair[0], Fraction | float)]
        missed = (pair for pair in numbers if not holds("=", *pair))  # type: ignore[arg-type]
        return next(missed, numbers[0] if numbers else (None, None))
    if isinstance(node, core.Cases) and aim.kind == kinds.CASE:
        tests = node.tests[aim.at : aim.at + 1]
        links = (link for test in tests or node.tests for link in goals.comparisons(test))
        sides = ((value(n.left), value(n.right)) for n in links if value(n) is (not tests))
        return next((s for s in sides if isinstance(s[0], Fraction | float)), (None, None))
    if not isinstance(node, core.Apply) or aim.kind == kinds.GIVEN:
        return None, None
    own: Any = value(node.arguments[aim.at])
    if aim.kind == kinds.ROUNDING:
        return own, _nearest_point(aim, node, own)
    if node.function == "abs":
        return own, Fraction(0)
    rest: list[Any] = [value(other) for other in others(aim, node)]
    return own, min(rest) if node.function == "min" else max(rest)


def _nearest_point(aim: Aim, rounding: core.Apply, value: Real) -> Fraction:
    step = step_of(rounding)
    if aim.side == kinds.HALF:
        size = (2 * round((magnitude(value) / step - Fraction(1, 2)) / 2) + Fraction(1, 2)) * step
        return -size if value < 0 else size
    if aim.side == kinds.WHOLE:
        return Fraction(round(value))
    is_high = (aim.side == kinds.UP) == (rounding.function == "round")
    return (math.floor(value / step) + Fraction(6 if is_high else 4, 10)) * step
