"""Puts two revisions in one program, so that each new formula stands on the old quantities.

A difference between the two forms of a quantity is then its own, and not one from upstream.
In the same way, a new formula calls the old functions.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from annexa.core import nodes as core
from annexa.core.lower import converted
from annexa.core.nodes import Formula, Node
from annexa.graph.calls import Calls, filled, mapped, open_call
from annexa.graph.editing import edited
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.revise.renaming import renamed_index, renamed_quantity
from annexa.units.unit import Unit


def primed(name: str) -> str:
    return f"{name}′"


def is_comparable(old: Program, name: str, new: Program, new_name: str) -> bool:
    """Whether the two have the same indices, and take and give the same kinds of value."""
    first, second = old.model.named[name], new.model.named[new_name]
    a, b = old.units.get(name), new.units.get(new_name)
    is_alike = (
        (a.dimensions, a.is_temperature) == (b.dimensions, b.is_temperature)
        if a and b
        else first.type.kind == second.type.kind
        and (first.type.kind != "member" or first.type.name == second.type.name)
    )
    pairs = zip(first.parameters, second.parameters, strict=False)
    return (
        is_alike
        and set(first.indices) == set(second.indices)
        and len(first.parameters) == len(second.parameters)
        and all(is_comparable(old, p.name, new, q.name) for p, q in pairs)
    )


def _converted(node: Node, source: Unit | None, target: Unit | None) -> Node:
    if not (source and target) or list(source.conversion_to(target)) == [1, 0]:
        return node
    if isinstance(node, core.Cases | core.Lookup):
        return replace(node, values=tuple(_converted(v, source, target) for v in node.values))
    if isinstance(node, core.Root):
        low, high = (_converted(bound, source, target) for bound in (node.low, node.high))
        return replace(node, low=low, high=high)
    return converted(node, *source.conversion_to(target), node.written)


class Merger:
    """`pairs` maps each new name to its old one. All else of the new revision is brought along."""

    def __init__(self, old: Program, new: Program, pairs: Mapping[str, str]) -> None:
        self._old, self._new = old, new
        self.shared = {n: o for n, o in pairs.items() if is_comparable(old, o, new, n)}
        functions = self.shared.keys() & new.model.functions.keys()
        for name in functions:
            sides = new.model.functions[name], old.model.functions[self.shared[name]]
            parameters = ([p.name for p in side.parameters] for side in sides)
            self.shared |= dict(zip(*parameters, strict=True))
        self.names = {
            n: self.shared.get(n) or (primed(n) if n in old.model.named else n)
            for n in new.model.named
        }
        self.old_calls, self._new_calls = Calls(old), Calls(new, functions)
        self._formulas: dict[str, Formula] = {}
        indices = {name: renamed_index(i, self.names) for name, i in new.model.indices.items()}
        own = [name for name in new.model.quantities if name not in self.shared]
        self.brought = {self.names[name] for name in own}
        joined = edited(
            replace(old, model=replace(old.model, indices={**indices, **old.model.indices})),
            [(_unassessed(self.quantity(name)), self.formula(name)) for name in own],
            {self.names[name]: new.units[name] for name in own if name in new.units},
        )
        assert joined is not None, "new quantities only use old ones and each other"
        self.joined = joined

    def _units(self, name: str) -> tuple[Unit | None, Unit | None]:
        """The old and the new one."""
        return self._old.units.get(self.shared.get(name, "")), self._new.units.get(name)

    def _node(self, node: Node) -> Node:
        if isinstance(node, core.Apply) and node.function == core.GIVEN:
            (asked,) = node.arguments
            assert isinstance(asked, core.Read)
            return replace(node, arguments=(self._read(asked),))
        if isinstance(node, core.Read):
            return _converted(self._read(node), *self._units(node.name))
        node = core.map_children(node, self._node)
        if not (name := open_call(node)):
            return node
        pairs = zip(core.children(node), self._new.model.functions[name].parameters, strict=True)
        arguments = [_converted(value, *self._units(p.name)[::-1]) for value, p in pairs]
        function = self._old.model.functions[self.shared[name]]
        value = filled(self.old_calls.body(function.name), function, arguments)
        return _converted(value, *self._units(name))

    def _read(self, node: core.Read) -> Node:
        positions = tuple(map(self._node, node.positions))
        return replace(node, name=self.names[node.name], positions=positions)

    def formula(self, name: str) -> Formula:
        """That of the new revision, in the names and units of the old."""
        if name not in self._formulas:
            own = mapped(self._new_calls.formula(name), self._node)
            expression = own.expression and _converted(own.expression, *self._units(name)[::-1])
            self._formulas[name] = replace(own, expression=expression)
        return self._formulas[name]

    def quantity(self, name: str) -> Quantity:
        """As the new revision writes it, in the names of the old."""
        return replace(renamed_quantity(self._new.model.named[name], self.names), expects=())

    def with_only(self, name: str) -> Program | None:
        """The old revision, with this one quantity or function as the new revision has it."""
        quantity = self.quantity(name)
        if quantity.parameters:
            return self._with_function(name) if name in self.shared else None
        if name in self.shared:
            old = self._old.model.quantities[self.shared[name]]
            kind = old.type if old.type.is_numeric else quantity.type
            quantity = replace(quantity, indices=old.indices, type=kind)
        elif not quantity.is_condition:
            return None
        return edited(self.joined, [(quantity, self.formula(name))], {})

    def _with_function(self, name: str) -> Program | None:
        function = self._old.model.functions[self.shared[name]]
        body = _converted(self._node(self._new_calls.body(name)), *self._units(name)[::-1])
        calls = Calls(self._old, [function.name])

        def closed(node: Node) -> Node:
            node = core.map_children(node, closed)
            return filled(body, function, [*core.children(node)]) if open_call(node) else node

        callers = [q for q in self._old.model.quantities.values() if calls.has_open(q.name)]
        changes = [(replace(q, expects=()), mapped(calls.formula(q.name), closed)) for q in callers]
        return edited(self.joined, changes, {})


def _unassessed(quantity: Quantity) -> Quantity:
    """A new condition is not assessed along with the old ones."""
    return replace(quantity, kind="eq") if quantity.is_condition else quantity
