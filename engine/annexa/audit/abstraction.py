"""An annex as the solver can hold it: what only a run or a numerical solution gives is left free.

A proof on this form holds for the annex. A counterexample may be one that no run reaches.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from annexa.audit import goals
from annexa.graph.program import Program, compile_model
from annexa.model.records import Quantity, ValueType
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node


def abstracted(program: Program) -> tuple[Program, set[str]]:
    """The program without loops and numbered indices, and the names that rest on those."""
    model, free = program.model, dict[str, Quantity]()
    numbered = model.numbered(model.indices)

    def as_input(name: str, like: Quantity) -> Quantity:
        indices = tuple(index for index in like.indices if index not in numbered)
        return Quantity(name, "input", indices, like.type, None, like.span)

    def freed(node: Node, owner: Quantity) -> Node:
        if isinstance(node, tree.Count):
            name, first = node.index, model.indices[node.index].first
            least = tree.Number(node.span, Fraction(first), str(first))
            test = goals.compared(tree.Name(node.span, name), ">=", least)
            free[name] = Quantity(name, "input", (), ValueType("count"), None, node.span, (test,))
        elif isinstance(node, tree.At):
            name = f"{written(node)} (in {owner.name})"
            free[name] = as_input(name, replace(owner, type=model.quantities[node.inner.name].type))
        else:
            return tree.map_children(node, lambda child: freed(child, owner))
        return tree.Name(node.span, name)

    def quantity_for(quantity: Quantity) -> Quantity:
        formula, loop = quantity.expression, program.loops.get(quantity.name)
        sums = [p for p in tree.walk(formula) if isinstance(p, tree.Aggregate)] if formula else []
        is_summed = bool(sums) and quantity.name in program.stages
        is_unknown = bool(loop and quantity.name in loop.unknowns)
        plain = as_input(quantity.name, quantity)
        if is_unknown or is_summed or (quantity.is_input and quantity.name in program.stages):
            return plain
        if quantity.name not in program.stages or not formula:
            return quantity
        return replace(
            quantity, indices=plain.indices, expression=freed(formula, quantity), erratum=None
        )

    quantities = {name: quantity_for(quantity) for name, quantity in model.quantities.items()}
    indices = {name: index for name, index in model.indices.items() if name not in numbered}
    simple, _ = compile_model(replace(model, quantities=quantities | free, indices=indices))
    return simple, set(filter(program.is_numerical, model.quantities))
