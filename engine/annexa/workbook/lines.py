"""Linear interpolation: the two points on either side of a place, and the line through them."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import cast

from annexa.core.nodes import Node
from annexa.workbook.arithmetic import compared, edge
from annexa.workbook.cells import Cells
from annexa.workbook.plan import Scope
from annexa.workbook.terms import Term, call, infix, over_ranges, term, valued, when
from annexa.workbook.values import Fault

_SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt}


@dataclass(frozen=True)
class Stretch:
    """`share` is how far `at` lies from `low` to `high`. The two are one where it is clamped."""

    low: Term
    high: Term
    at: Term
    share: Term

    @property
    def reach(self) -> Term:
        """How much it magnifies the rounding of its ends."""
        spread = (abs(self.at) + abs(self.low)) / (self.high - self.low)
        return when(infix(self.high, "=", self.low), 0, spread)


@dataclass
class Axis:
    """Of the range `points`, those count where `counts` holds. `now` has their present values."""

    cells: Cells
    node: Node
    scope: Scope
    name: str
    points: Term
    counts: Term
    now: Sequence[float | Fault]
    at: Term
    beyond: str

    def __post_init__(self) -> None:
        self._fault = next((x for x in self.now if isinstance(x, Fault)), None)
        self._numbers = [x for x in self.now if isinstance(x, float)]
        counted = call("IF", self.counts, self.points, "")
        self.first = self._store("lowest", call("MIN", counted), min(self._numbers, default=0.0))
        self.last = self._store("highest", call("MAX", counted), max(self._numbers, default=0.0))

    def _role(self, word: str) -> str:
        return f"{self.name}, {self.cells.plan.words[word].lower()}"

    def _store(self, word: str, content: Term, value: float) -> Term:
        content = over_ranges(content, self._fault or value)
        return self.cells.stored(self.node, self._role(word), content, self.scope)

    def _nearest(self, is_below: bool, limits: Sequence[tuple[str, Term]]) -> Term:
        """The highest or the lowest point within these limits, or else the end on the other side."""
        end = self.first if is_below else self.last
        tests = (compared(self.points, sign, limit) for sign, limit in limits)
        found = when(reduce(Term.__mul__, tests, self.counts), self.points, end)
        numbers = [] if self._fault else self._numbers
        for sign, limit in limits if numbers else ():
            bound = cast("float", edge(sign, limit).value)
            numbers = [x for x in numbers if _SIGNS[sign](x, bound)]
        value = (max if is_below else min)(numbers) if numbers else end.value
        return valued(call("MAX" if is_below else "MIN", found), value)

    def is_inside(self) -> Term:
        if self.beyond == "clamped":
            return term(True)
        if self.beyond == "extended":
            has_line = compared(self.first, "<", self.last)
            return call("OR", has_line, compared(self.at, "=", self.first))
        return call("AND", compared(self.at, ">=", self.first), compared(self.at, "<=", self.last))

    def stretch(self, clamps: str) -> Stretch:
        """A point belongs to the stretch that starts at it. `clamps` says that of the last point."""
        # Where the place is an error, so is the result. The search goes on for the other keys.
        at = call("IFERROR", self.at, 0)
        low = self._nearest(True, [("<", self.last), ("<=", at)])
        if self.beyond == "clamped":
            low = when(compared(at, clamps, self.last), self.last, low)
        low = self._store("From", low, cast("float", low.value))
        high = self._nearest(False, [(">", low)])
        if self.beyond == "clamped":
            high = when(compared(at, "<", self.first), low, high)
        high = self._store("To", high, cast("float", high.value))
        share = when(compared(high, "=", low), 0, (self.at - low) / (high - low))
        share = self.cells.stored(self.node, self._role("share"), share, self.scope)
        return Stretch(low, high, self.at, share)

    def ending_at(self, stretch: Stretch) -> tuple[Stretch, Term]:
        """The stretch before that one, and whether it holds too: on the point between them."""
        low = self._nearest(True, [("<", stretch.low)])
        low = self._store("previous", low, cast("float", low.value))
        holds = compared(self.at, "=", stretch.low)
        if self.beyond != "clamped":
            holds = call("AND", holds, infix(low, "<", stretch.low))
        return Stretch(low, stretch.low, self.at, term(1)), holds


def blended(
    cells: Cells,
    node: Node,
    scope: Scope,
    stretches: Sequence[Stretch],
    corners: Sequence[Term],
    part: str = "",
) -> Term:
    """`corners` are the values at the ends, with the last axis changing fastest."""
    values = list(corners)
    for stretch in reversed(stretches):
        pairs = zip(values[::2], values[1::2], strict=True)
        values = [first + (second - first) * stretch.share for first, second in pairs]
    if not cells.plan.precision.is_delicate(node):
        return values[0]
    rise = call("MAX", *corners) - call("MIN", *corners)
    size = reduce(Term.__add__, [*map(abs, corners), *(rise * s.reach for s in stretches)])
    return cells.corrected(node, values[0], size, scope, part)
