"""An annex as the solver can hold it: what only a run or a numerical solution gives is left free.

A proof on this form holds for the annex. A counterexample may be one that no run reaches.
"""

from __future__ import annotations

from dataclasses import replace

from annexa.audit import goals
from annexa.graph.program import Program, compile_model
from annexa.model.records import Quantity, ValueType
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node, Word
from annexa.units.infer import Inference


class Abstraction:
    """`program` has no loops and no numbered indices. `numerical` names all that rests on those."""

    def __init__(self, whole: Program) -> None:
        self._whole, self._model = whole, whole.model
        self._numbered = self._model.numbered(self._model.indices)
        self._free: dict[str, Quantity] = {}
        quantities = {name: self._quantity(q) for name, q in self._model.quantities.items()}
        indices = {n: index for n, index in self._model.indices.items() if n not in self._numbered}
        model = replace(self._model, quantities=quantities | self._free, indices=indices)
        self.program, self.errors = compile_model(model)
        altered = {
            name
            for name, q in self._model.quantities.items()
            if replace(q, expects=()) != quantities[name]
        }
        self.numerical = {n for n in quantities if not altered.isdisjoint(whole.upstream([n]))}

    def _quantity(self, quantity: Quantity) -> Quantity:
        loop = self._whole.loops.get(quantity.name)
        if loop and quantity.name in loop.unknowns:
            return self._input(quantity.name, quantity, quantity.type)
        formula = quantity.expression and self._freed(quantity.expression, quantity)
        return replace(
            quantity,
            indices=tuple(index for index in quantity.indices if index not in self._numbered),
            expression=formula,
            requires=tuple(self._freed(test, quantity) for test in quantity.requires),
            expects=(),
            when=quantity.when and self._freed(quantity.when, quantity),
            erratum=quantity.erratum if formula == quantity.expression else None,
        )

    def _input(self, name: str, owner: Quantity, kind: ValueType) -> Quantity:
        indices = tuple(index for index in owner.indices if index not in self._numbered)
        return Quantity(name, "input", indices, kind, None, owner.span)

    def _freed(self, node: Node, owner: Quantity) -> Node:
        if isinstance(node, tree.Count):
            name = node.index
            self._free[name] = self._counter(node)
        elif isinstance(node, tree.At | tree.Aggregate) and self._model.numbered_in(
            replace(owner, indices=(), expression=node, when=None)
        ):
            name = f"{written(node)} (in {owner.name})"
            self._free[name] = self._input(name, owner, self._type_of(node))
        else:
            return tree.map_children(node, lambda child: self._freed(child, owner))
        return tree.Name(node.span, name)

    def _counter(self, node: tree.Count) -> Quantity:
        numbers, name = self._model.indices[node.index].range, tree.Name(node.span, node.index)
        assert numbers is not None
        tests = [goals.compared(name, ">=", numbers.first)]
        tests += [goals.compared(name, "<=", numbers.last)] * isinstance(numbers.last, tree.Number)
        return Quantity(node.index, "input", (), ValueType("count"), None, node.span, tuple(tests))

    def _type_of(self, node: tree.At | tree.Aggregate) -> ValueType:
        if isinstance(node, tree.At):
            return self._model.quantities[node.inner.name].type
        typed = Inference(self._model, dict(self._whole.units), {}).typed(node)
        if not typed.unit:
            return ValueType("bool")
        return ValueType("number", Word("degC" if typed.weight else str(typed.unit), node.span))
