"""What each operator gives, once its operands are known."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from annexa.arithmetic import exact as arithmetic
from annexa.arithmetic.exact import DomainError, Known
from annexa.arithmetic.functions import FUNCTIONS, LOGICAL_AGGREGATES
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.dossier.rules import function_said
from annexa.dossier.values import Value, gap_in


def apply(node: core.Node, operands: Sequence[Any]) -> Known:
    """Of a node that needs all its operands. The unit check has made sure of their kinds."""
    match node:
        case core.Constant():
            return node.value
        case core.Product():
            return arithmetic.product(operands, node.operators)
        case core.Sum():
            signed = zip(["+", *node.operators], operands, strict=True)
            return arithmetic.total(term if sign == "+" else -term for sign, term in signed)
        case core.Apply(function=core.NEGATE):
            return arithmetic.checked(-operands[0])
        case core.Apply(function=core.POWER):
            return arithmetic.power(*operands)
        case core.Apply():
            return FUNCTIONS[node.function].apply(*operands)
        case core.Compare():
            return arithmetic.holds(node.operator, *operands)
        case core.Logic(operator="not"):
            return not operands[0]
    raise TypeError(node)


def combined(function: str, values: Sequence[Any]) -> Value:
    """An aggregate of its members' values."""
    if function in LOGICAL_AGGREGATES:
        settling = function == "any"
        is_settled = any(value is settling for value in values)
        return settling if is_settled else gap_in(values) or not settling
    if gap := gap_in(values):
        return gap
    if function == "sum":
        return arithmetic.total(values)
    if function == "product":
        return arithmetic.product([Fraction(1), *values], ["*"] * len(values))
    if not values:
        raise DomainError(
            "no-members",
            lambda: tr("`{function}` has no members to go over", function=function_said(function)),
        )
    if function == "mean":
        return arithmetic.total(values) / Fraction(len(values))
    return FUNCTIONS[function].exact(values)
