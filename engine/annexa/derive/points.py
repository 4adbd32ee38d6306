"""Finds the parts of an `interpolate` in what it was lowered to, and the points that it rests on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from annexa.arithmetic.exact import Real, holds
from annexa.arithmetic.functions import INTERPOLATE
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.points import between_points


@dataclass(frozen=True, slots=True)
class Points:
    """The value of `y` where `x` is `at`, over the members of `indices` that meet `where`."""

    y: Node
    x: Node
    at: Node
    indices: tuple[str, ...]
    where: Node | None
    first: Node  # the least `x`
    written: Any

    @property
    def beyond(self) -> str:
        return str(self.written.beyond)

    def of(self, y: Node) -> Node:
        """The same interpolation, of other values."""
        return between_points(self.written, [self.where] if self.where else [], y, self.x, self.at)


def points_in(node: Node) -> Points | None:
    """Its second case is that of a single point, which holds each part once."""
    if not isinstance(node, core.Cases) or node.called != INTERPOLATE or not node.tests[1:]:
        return None
    on_it = cast("core.Compare", cast("core.Logic", node.tests[1]).operands[1])
    first = cast("core.Aggregate", on_it.right)
    value = cast("core.Aggregate", cast("core.Cases", node.values[1]).values[0])
    return Points(
        value.body, first.body, on_it.left, first.indices, first.where, first, node.written
    )


def neighbours(places: Iterable[Real], at: Real, is_clamped: bool) -> list[int]:
    """Which two of `places` the line runs through, or the one whose value holds.

    A point belongs to the piece that starts at it.
    """
    order: list[tuple[int, Real]] = []
    for number, place in sorted(enumerate(places), key=lambda pair: pair[1]):
        if not order or not holds("=", order[-1][1], place):
            order.append((number, place))
    if is_clamped and holds("<", at, order[0][1]):
        return [order[0][0]]
    if is_clamped and holds(">", at, order[-1][1]):
        return [order[-1][0]]
    start = sum(holds("<=", place, at) for _, place in order[1:-1])
    return [number for number, _ in order[start : start + 2]]


def along_line(at: Real, low: Real, high: Real, first: Real, second: Real) -> Real:
    return first + (second - first) * (at - low) / (high - low)


def rate_along_line(values: Sequence[Real], rates: Sequence[Real]) -> Real:
    """Of `along_line(*values)`, when each of those changes at its rate."""
    at, low, high, first, second = values
    lift = along_line(at, low, high, rates[3], rates[4])
    shift = rates[0] - along_line(at, low, high, rates[1], rates[2])
    return lift + shift * (second - first) / (high - low)
