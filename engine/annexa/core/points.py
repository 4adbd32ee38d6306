"""Lowers `interpolate(y over point by x at x_0)` to aggregates and cases."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.arithmetic.functions import INTERPOLATE
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.syntax import tree


def between_points(
    node: tree.Interpolation, filters: Sequence[Node], y: Node, x: Node, at: Node
) -> Node:
    """The points may come in any order. Two with the same `x` must have the same `y`."""
    indices = tuple(word.text for word in node.indices)

    def test(left: Node, sign: str, right: Node) -> Node:
        return core.Compare(node, left, sign, right)

    def every(*tests: Node) -> Node:
        return core.joined("and", list(tests), node)

    def over(function: str, body: Node, *tests: Node) -> Node:
        where = every(*filters, *tests) if filters or tests else None
        return core.Aggregate(node, function, body, indices, where)

    def value_at(place: Node) -> Node:
        least, greatest = (over(function, y, test(x, "=", place)) for function in ("min", "max"))
        value = over("mean", y, test(x, "=", place))
        return core.Cases(node, (test(least, "=", greatest),), (value,), (), INTERPOLATE, "twins")

    first, last = over("min", x), over("max", x)
    is_before = core.Logic(node, "or", (test(x, "<=", at), test(x, "=", first)))
    low = over("max", x, test(x, "<", last), is_before)
    high = over("min", x, test(x, ">", low))
    line = core.on_line(at, low, high, value_at(low), value_at(high))
    inside = [] if node.beyond == "extended" else [test(first, "<=", at), test(at, "<=", last)]
    cases = [
        (every(test(first, "<", last), *inside), line),
        (every(test(first, "=", last), test(at, "=", first)), value_at(first)),
    ]
    if node.beyond == "clamped":
        cases += [(test(at, "<", first), value_at(first)), (test(at, ">", last), value_at(last))]
    tests, values = zip(*cases, strict=True)
    unmet = "one-point" if node.beyond == "extended" else "beyond"
    return core.Cases(node, tests, values, (), INTERPOLATE, unmet)
