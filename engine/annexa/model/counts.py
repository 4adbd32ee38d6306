"""Checks that a `count` parameter gets a whole number, as the audit of a function assumes."""

from __future__ import annotations

from annexa.arithmetic.functions import NUMBER
from annexa.model.names import Names
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node

_GIVE_WHOLE = ("floor", "ceil", "count", NUMBER)
_KEEP_WHOLE = ("min", "max", "abs", "sum", "product")


def check_count(names: Names, parameter: Quantity, argument: Node) -> None:
    """`argument` is as it was typed."""
    if parameter.type.kind == "count" and not _may_be_count(names, argument):
        name = spoken(parameter.name)
        message = f"`{name}` is a count, and this need not be a whole number of 0 or more"
        hint = f"give a `count` or a rounded number, or declare `{name} : 1`"
        names.report("bad-call", message, argument.span, hint)


def _may_be_count(names: Names, node: Node) -> bool:
    """A difference passes, as `n - 1` is common. Any fault that is reported elsewhere passes too."""
    parts: tuple[Node, ...] = ()
    match node := tree.picked(tree.ungrouped(node)):
        case tree.Number():
            return node.value.denominator == 1
        case tree.Name():
            used = names.parameters.get(node.name) or names.quantities.get(node.name)
            return not used or used.type.kind != "number"
        case tree.Sum() | tree.Product() if "/" not in node.operators:
            parts = node.operands
        case tree.Call() | tree.Aggregate():
            name = node.function.text
            arguments = node.arguments if isinstance(node, tree.Call) else (node.body,)
            if name in _GIVE_WHOLE or (name == "round" and not arguments[1:]):
                return True
            if (own := names.quantities.get(name)) and own.parameters:
                return own.type.kind != "number"
            parts = arguments if name in _KEEP_WHOLE else ()
    return bool(parts) and all(_may_be_count(names, part) for part in parts)
