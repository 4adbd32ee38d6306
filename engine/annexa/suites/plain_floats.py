"""What a program with plain floats makes of a comparison: to it, 17.6 - 15.6 is more than 2."""

from __future__ import annotations

import operator
from functools import reduce

from annexa.arithmetic.exact import ORDERS_THAT_HOLD, Real
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.suites.draft import Draft, Spot

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_MOST_DEPTH = 8


def misleads(draft: Draft, left: Node, sign: str, right: Node, spot: Spot) -> bool:
    """Of two sides that are exactly equal."""
    try:
        one, other = _plain(draft, left, spot, 0), _plain(draft, right, spot, 0)
    except (ZeroDivisionError, OverflowError):
        return False
    holding = ORDERS_THAT_HOLD[sign]
    return ((one > other) - (one < other) in holding) != (0 in holding)


def has_arithmetic(draft: Draft, sides: core.Compare) -> bool:
    """Without it, floats compare as decimals do."""
    formulas = draft.program.formulas
    parts = (
        formulas[s.name].expression if isinstance(s, core.Read) else s for s in core.children(sides)
    )
    return any(isinstance(part, core.Operation) for part in parts)


def _plain(draft: Draft, node: Node, spot: Spot, depth: int) -> float:
    if isinstance(node, core.Operation):
        first, *rest = (_plain(draft, operand, spot, depth) for operand in node.operands)
        steps = zip(node.operators, rest, strict=True)
        return reduce(lambda so_far, step: _OPERATIONS[step[0]](so_far, step[1]), steps, first)
    if isinstance(node, core.Read) and not node.indices and depth < _MOST_DEPTH:
        own = draft.program.formulas[node.name].expression
        if (
            isinstance(own, core.Operation)
            and not draft.program.model.quantities[node.name].is_input
        ):
            return _plain(draft, own, Spot(node.name, spot.members), depth + 1)
    value = draft.at(node, spot)
    return float(value) if isinstance(value, Real) else 0.0
