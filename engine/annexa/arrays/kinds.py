"""What kind of value a part of a formula has, since the core does not say."""

from __future__ import annotations

from annexa.arithmetic.functions import LOGICAL_AGGREGATES
from annexa.core import nodes as core
from annexa.model.records import Model


def kind_of(node: core.Node, model: Model) -> str:
    """`bool`, `member` for one of an open index, or else `number`, which a choice's code is too."""
    match node:
        case core.Cases() | core.Lookup() if node.values:
            return kind_of(node.values[0], model)
        case core.Read() if (kind := model.named[node.name].type.kind) in ("bool", "member"):
            return kind
        case core.Member() if model.index(node.index).is_open:
            return "member"
        case core.Aggregate() if node.function in LOGICAL_AGGREGATES:
            return "bool"
        case core.Compare() | core.Logic() | core.Apply(function=core.GIVEN):
            return "bool"
        case core.Constant(value=bool()):
            return "bool"
    return "number"
