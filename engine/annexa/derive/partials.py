"""The rules of differentiation, which the formula of a derivative and its value both follow."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.core.building import applied, difference, number, product
from annexa.core.nodes import Node
from annexa.derive.algebra import Algebra


def partials(node: Node) -> list[tuple[Node, Node]]:
    """Each name or other part that sympy does not open, and the derivative to it."""
    algebra = Algebra(node)
    expression = algebra.to_sympy(node)
    slopes = ((atom, expression.diff(symbol)) for symbol, atom in algebra.atoms.items())
    try:
        return [(atom, algebra.to_core(slope)) for atom, slope in slopes if slope != 0]
    except ValueError:
        message = tr("this has no real derivative")
        raise refusal("undefined", message, node.span, tr("check its constants")) from None


def partial(node: Node, position: int) -> Node:
    """The derivative of one operation to its operand at `position`, in a form that holds at 0."""
    one = number(1, node)
    match node:
        case core.Sum():
            return number(-1, node) if ("+", *node.operators)[position] == "-" else one
        case core.Product():
            own, operands = node.operands[position], list(node.operands)
            is_divisor = ("*", *node.operators)[position] == "/"
            operands[position] = applied(core.NEGATE, product([own, own])) if is_divisor else one
            return replace(node, operands=tuple(operands))
        case core.Apply(function=core.POWER, arguments=(base, exponent)):
            if position == 1:
                return product([node, applied("ln", base)])
            return product([exponent, applied(core.POWER, base, difference(exponent, one))])
        case core.Apply():
            slope = _of_function(applied(node.function, core.read("x", node.span)))
            return core.substituted(slope, {"x": node.arguments[0]})
    raise TypeError(node)


@lru_cache
def _of_function(call: Node) -> Node:
    return partials(call)[0][1]


def rivals(node: core.Apply) -> tuple[Node, ...]:
    """Those of which `min` or `max` takes one. `abs` takes the larger of x and -x."""
    first = node.arguments[0]
    return (first, applied(core.NEGATE, first)) if node.function == "abs" else node.arguments
