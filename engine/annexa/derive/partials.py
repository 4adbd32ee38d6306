"""Partial derivatives of the smooth operations, as expressions."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from annexa.base.diagnostics import refusal
from annexa.derive.algebra import Algebra
from annexa.syntax import tree
from annexa.syntax.tree import Node


@lru_cache(maxsize=2048)
def partials(node: Node) -> tuple[tuple[Node, Node], ...]:
    """Each name or other part that sympy does not open, and the derivative to it."""
    algebra = Algebra(node.span)
    expression = algebra.to_sympy(node)
    slopes = ((atom, expression.diff(symbol)) for symbol, atom in algebra.atoms.items())
    try:
        return tuple((atom, algebra.to_tree(slope)) for atom, slope in slopes if slope != 0)
    except ValueError:
        raise refusal(
            "undefined", "this has no real derivative", node.span, "check its constants"
        ) from None


def partial(node: Node, position: int) -> Node:
    """The derivative of one operation to its operand at `position`, in a form that holds at 0."""
    span, one = node.span, tree.Number(node.span, Fraction(1), "1")
    if isinstance(node, tree.Sum):
        return tree.Negate(span, one) if ("+", *node.operators)[position] == "-" else one
    if isinstance(node, tree.Convert):
        return tree.Number(span, node.factor, "")
    if isinstance(node, tree.Product):
        own, operands = node.operands[position], list(node.operands)
        is_divisor = ("*", *node.operators)[position] == "/"
        operands[position] = (
            tree.Negate(span, tree.Product(span, (own, own), ("*",))) if is_divisor else one
        )
        return replace(node, operands=tuple(operands))
    if isinstance(node, tree.Power) and position == 0:
        lowered = replace(node, exponent=tree.Sum(span, (node.exponent, one), ("-",)))
        return tree.Product(span, (node.exponent, lowered), ("*",))
    if isinstance(node, tree.Power):
        return tree.Product(
            span, (node, tree.Call(span, tree.Word("ln", span), (node.base,))), ("*",)
        )
    if isinstance(node, tree.Call):
        ((_, slope),) = partials(replace(node, arguments=(tree.Name(span, "x"),)))
        return tree.substituted(slope, {"x": node.arguments[0]})
    return tree.Negate(span, one) if isinstance(node, tree.Negate) else one
