"""What each operator gives, once its operands are known."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from annexa.evaluate.values import Known, Value, gap_in
from annexa.model import arithmetic
from annexa.model.arithmetic import DomainError
from annexa.model.functions import FUNCTIONS, LOGICAL_AGGREGATES
from annexa.syntax import tree


def holds(operator: str, left: Known, right: Known) -> bool:
    if isinstance(left, bool | str) or isinstance(right, bool | str):
        return (left == right) == (operator == "=")
    return arithmetic.compare(left, right) in arithmetic.ORDERS_THAT_HOLD[operator]


def apply(node: tree.Node, operands: Sequence[Any]) -> Known:
    """The unit check has made sure that each operand is of the kind that its operator takes."""
    result: Known
    match node:
        case tree.Number() | tree.Boolean():
            result = node.value
        case tree.Product():
            result = arithmetic.product(operands, node.operators)
        case tree.Sum():
            signed = zip(["+", *node.operators], operands, strict=True)
            result = arithmetic.total(term if sign == "+" else -term for sign, term in signed)
        case tree.Group() | tree.WithUnit() | tree.InUnit():
            result = operands[0]
        case tree.Convert():
            scaled = arithmetic.product([operands[0], node.factor], "*")
            result = arithmetic.total([scaled, node.offset])
        case tree.Power():
            result = arithmetic.power(*operands)
        case tree.Call():
            result = FUNCTIONS[node.function.text].apply(*operands)
        case tree.Compare():
            result = all(map(holds, node.operators, operands, operands[1:]))
        case tree.Negate():
            result = arithmetic.checked(-operands[0])
        case tree.Not():
            result = not operands[0]
        case tree.Choice():
            result = node.name
        case tree.Pi():
            result = math.pi
        case _:
            raise TypeError(node)
    return result


def combined(function: str, values: Sequence[Any]) -> Value:
    """An aggregate of its members' values."""
    if function in LOGICAL_AGGREGATES:
        settling = function == "any"
        return (
            settling
            if any(value is settling for value in values)
            else gap_in(values) or not settling
        )
    gap = gap_in(values)
    if gap:
        return gap
    if function == "sum":
        return arithmetic.total(values)
    if not values:
        raise DomainError("no-members", f"`{function}` has no members to go over")
    if function == "mean":
        return arithmetic.total(values) / Fraction(len(values))
    return FUNCTIONS[function].exact(values)
