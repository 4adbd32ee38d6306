"""`interpolate` between a dossier's points: a range of places, a range of values, and a search.

The core writes it as some twenty aggregates, which would each take a cell for every point.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, cast

from annexa.arithmetic.functions import INTERPOLATE
from annexa.core import nodes as core
from annexa.workbook.aggregates import member_range, term_of
from annexa.workbook.arithmetic import compared
from annexa.workbook.cells import Cells
from annexa.workbook.lines import Axis, blended
from annexa.workbook.plan import Scope
from annexa.workbook.printed import ending_of
from annexa.workbook.terms import UNDEFINED, Term, call, infix, over_ranges, valued, when
from annexa.workbook.values import Fault


@dataclass(frozen=True)
class Points:
    """`lowest` is the least place among the points that count."""

    lowest: core.Aggregate
    value: core.Node
    at: core.Node


def points_in(node: core.Cases) -> Points | None:
    """Read off the case of a single point. Whatever looks otherwise is written as plain cases."""
    if node.called != INTERPOLATE or len(node.tests) < 2:
        return None
    match node.tests[1], node.values[1]:
        case (
            core.Logic(operands=(_, core.Compare(left=at, right=core.Aggregate() as lowest))),
            core.Cases(values=(core.Aggregate(function="mean", body=value),)),
        ):
            return Points(lowest, value, at)
    return None


def between_points(cells: Cells, node: core.Cases, points: Points, scope: Scope) -> Term:
    lowest, words, wording = points.lowest, cells.plan.words, cells.plan.wording
    if not all(cells.plan.sizes[index] for index in lowest.indices):
        return UNDEFINED

    def column(role: str, part: core.Node, shown: core.Node, content: Any) -> Term:
        def write(outer: Scope) -> Term:
            key, detail = (id(node), role), partial(wording.step, shown)
            return member_range(cells, key, detail, lowest.indices, outer, content)

        return cells.once((id(node), role), [part], scope, write, lowest.indices)

    places = column("x", lowest, lowest.body, partial(term_of, cells, lowest))
    values = column("y", points.value, points.value, partial(cells.formula, points.value))
    at = cells.reference(points.at, cells.formula(points.at, scope), scope)
    xs, ys = (cast("list[Any]", area.value) for area in (places, values))
    every_x, every_y = (valued(area, Fault.WRONG_KIND) for area in (places, values))
    counts = infix(every_x, "<>", "")
    axis = Axis(
        cells, node, scope, wording.step(lowest.body), every_x, counts, xs, at, ending_of(node)
    )
    stretch = axis.stretch(">")

    def value_at(place: Term, role: str) -> Term:
        """Points at one place must have one value."""

        def is_there(x: Term) -> Term:
            return compared(x, ">=", place) * compared(x, "<=", place)

        def agreed(found: Term) -> Term:
            high, low = call("MAX", found), call("MIN", found)
            return when(compared(low, "<", high), UNDEFINED, high)

        pairs = ((x, y) for x, y in zip(xs, ys, strict=True) if isinstance(x, float))
        now = [y for x, y in pairs if is_there(valued(place, x)).value == 1]
        value = place.value if isinstance(place.value, Fault) else agreed(valued(values, now)).value
        content = agreed(when(counts * is_there(every_x), every_y, ""))
        return cells.stored(node, f"{words['point']} {role}", over_ranges(content, value), scope)

    ends = [value_at(stretch.low, "1"), value_at(stretch.high, "2")]
    line = when(axis.is_inside(), blended(cells, node, scope, [stretch], ends), UNDEFINED)
    has_points = call("OR", call("ISERROR", axis.first), infix(call("COUNT", places), ">", 0))
    found = when(call("ISERROR", at), at, when(has_points, line, UNDEFINED))
    return cells.while_complete(lowest.indices, found, scope)
