"""New nodes for a tool that rewrites formulas. Each stands at the place of an existing one."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexa.core import nodes as core
from annexa.core.nodes import Node


def number(value: int | Fraction, place: Node) -> Node:
    return core.Constant(place.written, Fraction(value))


def applied(function: str, *arguments: Node) -> Node:
    return core.Apply(arguments[0].written, function, arguments)


def difference(left: Node, right: Node) -> Node:
    return core.Sum(left.written, (left, right), ("-",))


def product(above: Sequence[Node], below: Sequence[Node] = ()) -> Node:
    operators = ("*",) * (len(above) - 1) + ("/",) * len(below)
    return core.Product(above[0].written, (*above, *below), operators) if operators else above[0]
