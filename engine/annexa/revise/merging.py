"""Puts two revisions in one program, so that each new formula stands on the old quantities.

A difference between the two forms of a quantity is then its own, and not one from upstream.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from annexa.core import nodes as core
from annexa.core.lower import converted
from annexa.core.nodes import Formula, Node
from annexa.graph.editing import edited
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.revise.renaming import renamed_index, renamed_quantity
from annexa.units.unit import Unit


def primed(name: str) -> str:
    return f"{name}′"


def is_comparable(old: Program, name: str, new: Program, new_name: str) -> bool:
    """Whether the two have the same indices and the same kind of value."""
    first, second = old.model.quantities[name], new.model.quantities[new_name]
    a, b = old.units.get(name), new.units.get(new_name)
    is_alike = (
        (a.dimensions, a.is_temperature) == (b.dimensions, b.is_temperature)
        if a and b
        else first.type.kind == second.type.kind
    )
    return is_alike and set(first.indices) == set(second.indices)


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
        self.names = {
            n: self.shared.get(n) or (primed(n) if n in old.model.quantities else n)
            for n in new.model.quantities
        }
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

    def _node(self, node: Node) -> Node:
        node = core.map_children(node, self._node)
        if not isinstance(node, core.Read):
            return node
        old_unit = self._old.units.get(self.shared.get(node.name, ""))
        renamed = replace(node, name=self.names[node.name])
        return _converted(renamed, old_unit, self._new.units.get(node.name))

    def formula(self, name: str) -> Formula:
        """That of the new revision, in the names and units of the old."""
        formula = self._new.formulas[name]
        units = self._new.units.get(name), self._old.units.get(self.shared.get(name, ""))
        return Formula(
            formula.expression and _converted(self._node(formula.expression), *units),
            tuple(map(self._node, formula.requires)),
            formula.when and self._node(formula.when),
        )

    def quantity(self, name: str) -> Quantity:
        """As the new revision writes it, in the names of the old."""
        return replace(renamed_quantity(self._new.model.quantities[name], self.names), expects=())

    def with_only(self, name: str) -> Program | None:
        """The old revision, with this one quantity as the new revision has it."""
        quantity = self.quantity(name)
        if name in self.shared:
            old = self._old.model.quantities[self.shared[name]]
            kind = old.type if old.type.is_numeric else quantity.type
            quantity = replace(quantity, indices=old.indices, type=kind)
        elif not quantity.is_condition:
            return None
        return edited(self.joined, [(quantity, self.formula(name))], {})


def _unassessed(quantity: Quantity) -> Quantity:
    """A new condition is not assessed along with the old ones."""
    return replace(quantity, kind="eq") if quantity.is_condition else quantity
