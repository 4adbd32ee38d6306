"""When an aim is reached, as a condition in the core. The evaluator and the prover read the same."""

from __future__ import annotations

from fractions import Fraction
from typing import cast

from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Place
from annexa.suites.scales import NEAR_ZERO, ONE_STEP

_SIGNS = {-1: "<", 0: "=", 1: ">"}
_HALF = Fraction(1, 2)


def test_of(aim: Aim, place: Place) -> Node:
    """Given that the place is evaluated. Of an aim over members, only what it implies."""
    node = place.node
    if aim.kind == kinds.THRESHOLD:
        return goals.every([_at_threshold(aim, *place.sides), *aim.guard])
    match node:
        case core.Cases():
            return goals.branches(node)[aim.at][0]
        case core.Lookup():
            return _in_table(aim, node)
        case core.Sum():
            return goals.compared(node.operands[aim.at], "!=", 0)
        case core.Logic():
            *before, own = node.operands[: aim.at + 1]
            if node.operator == "or":
                return goals.every([*map(goals.negated, before), own])
            return goals.every([*before, goals.negated(own)])
        case core.Aggregate(where=Node() as where) if aim.kind == kinds.FILTER:
            return goals.every(
                goals.for_some(node.indices, t) for t in (where, goals.negated(where))
            )
        case core.Apply(function=core.GIVEN):
            return node if aim.side == kinds.IS_GIVEN else goals.negated(node)
        case core.Apply(function="abs"):
            return goals.compared(node.arguments[0], _SIGNS[aim.wanted], 0)
        case core.Apply(function="min" | "max"):
            own, sign = node.arguments[aim.at], _SIGNS[aim.wanted]
            return goals.every(goals.compared(own, sign, other) for other in others(aim, node))
        case core.Apply():
            return _rounds(aim, node)
    return goals.TRUE


def others(aim: Aim, node: core.Apply | core.Logic) -> tuple[Node, ...]:
    parts = tuple(core.children(node))
    return parts[: aim.at] + parts[aim.at + 1 :]


def plus(node: Node, other: Node | Fraction, sign: str = "+") -> Node:
    other = other if isinstance(other, Node) else goals.constant(other)
    return core.Sum(node.written, (node, other), (sign,))


def times(node: Node, factor: Fraction) -> Node:
    return core.Product(node.written, (node, goals.constant(factor)), ("*",))


def step_of(rounding: core.Apply) -> Fraction:
    """What it rounds to a multiple of. Where the decimals are computed, they count as none."""
    decimals = core.fixed_number(rounding.arguments[1]) if rounding.arguments[1:] else None
    return Fraction(10) ** -int(decimals or 0)


def _at_threshold(aim: Aim, varying: Node, limit: Node) -> Node:
    side = goals.compared(varying, _SIGNS[aim.wanted], limit)
    if aim.side == kinds.ON or aim.near is None:
        return side
    gap = goals.called("abs", plus(varying, limit, "-"))
    if aim.near == ONE_STEP:
        return goals.every([side, goals.compared(gap, "<=", 1)])
    sizes = (times(goals.called("abs", part), aim.near) for part in (limit, varying))
    at_zero = [goals.compared(limit, "=", 0), goals.compared(gap, "<=", goals.constant(NEAR_ZERO))]
    near = [*(goals.compared(gap, "<=", size) for size in sizes), goals.every(at_zero)]
    return goals.every([side, goals.some(near)])


def _rounds(aim: Aim, node: core.Apply) -> Node:
    """Each side tells the rule from no rounding or from its neighbours: down, up, and to even."""
    if node.arguments[1:] and core.fixed_number(node.arguments[1]) is None:
        sign = {kinds.DOWN: "<", kinds.UP: ">"}.get(aim.side, "!=")
        return goals.compared(node, sign, node.arguments[0])
    steps = times(node.arguments[0], 1 / step_of(node))
    if aim.side == kinds.HALF:
        pairs = times(goals.called("abs", steps), _HALF)
        return goals.compared(_fraction_of(pairs), "=", goals.constant(_HALF / 2))
    rest, half = _fraction_of(steps), goals.constant(_HALF)
    if aim.side == kinds.WHOLE:
        return goals.compared(rest, "=", 0)
    is_high = (aim.side == kinds.UP) == (node.function == "round")
    return goals.every(
        [goals.compared(rest, ">", 0), goals.compared(rest, ">" if is_high else "<", half)]
    )


def _fraction_of(node: Node) -> Node:
    return plus(node, goals.called("floor", node), "-")


def _in_table(aim: Aim, table: core.Lookup) -> Node:
    if aim.kind == kinds.STRETCH:
        inside = (
            goals.compared(table.keys[key], "!=", goals.constant(end))
            for key, _ in table.rows.axes
            for end in _ends_of(table, aim.at, key)
        )
        return goals.every([table.test_of(aim.at), *inside])
    if aim.at == len(table.rows):
        return goals.negated(goals.some_row_fits(table, len(table.keys)))
    if not table.rows.axes:
        return table.test_of(aim.at)
    stretches = (at for at in range(len(table.stretches)) if aim.at in table.rows_in(at))
    return goals.some(map(table.test_of, stretches))


def _ends_of(table: core.Lookup, stretch: int, key: int) -> list[Fraction]:
    """The listed points of an interpolated key that bound a stretch. None if it is one point."""
    bounds = table.stretches.cells[stretch][key][0]
    ends = [cast("Fraction", limit) for _, limit in bounds]
    return [] if ends[1:] and ends[0] == ends[1] else ends
