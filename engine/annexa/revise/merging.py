"""Puts two revisions in one program, so that each new formula stands on the old quantities.

A difference between the two forms of a quantity is then its own, and not one from upstream.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

import networkx as nx

from annexa.graph.dependencies import dependency_graph, evaluation_order
from annexa.graph.loops import Loop
from annexa.graph.program import Program
from annexa.graph.stages import stages_of
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.check import Formula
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
    factor, offset = source.conversion_to(target) if source and target else (1, 0)
    if (factor, offset) == (1, 0):
        return node
    if isinstance(node, tree.Cases):
        return replace(
            node,
            cases=tuple(replace(c, value=_converted(c.value, source, target)) for c in node.cases),
        )
    if isinstance(node, tree.Root):
        return replace(
            node,
            low=_converted(node.low, source, target),
            high=_converted(node.high, source, target),
        )
    return tree.Convert(node.span, node, factor, offset)  # type: ignore[arg-type]


def rebuilt(
    program: Program,
    quantities: Mapping[str, Quantity],
    formulas: Mapping[str, Formula],
    units: Mapping[str, Unit],
    outputs: Iterable[str] | None = None,
) -> Program | None:
    """The program with these quantities put in, unless that makes a cycle."""
    all_formulas = {**program.formulas, **formulas}
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(all_formulas)
    for name, formula in all_formulas.items():
        used = (
            other.name
            for part in (formula.expression, formula.when)
            if part
            for other in tree.names_in(part)
        )
        graph.add_edges_from((other, name) for other in used if other != name)
    stale = {name for layer in nx.bfs_layers(graph, list(formulas)) for name in layer}
    model = replace(
        program.model,
        quantities={**program.model.quantities, **quantities},
        outputs=tuple(outputs or program.model.outputs),
    )
    constants = {name: value for name, value in program.constants.items() if name not in stale}
    loops, stages = dict[str, Loop](), dict[str, int]()
    if nx.is_directed_acyclic_graph(graph) and not model.numbered(model.indices):
        order = list(nx.topological_sort(graph))
    else:
        graph = dependency_graph(model)
        order, loops, cycles = evaluation_order(graph, model)
        if cycles:
            return None
        stages = stages_of(model, graph, order, loops)
    all_units = {**program.units, **units}
    return Program(model, graph, tuple(order), all_formulas, all_units, constants, loops, stages)


class Merger:
    """`pairs` maps each new name to its old one. All else of the new revision is brought along."""

    def __init__(self, old: Program, new: Program, pairs: Mapping[str, str]) -> None:
        self._old, self._new = old, new
        self.shared = {n: o for n, o in pairs.items() if is_comparable(old, o, new, n)}
        self.names = {
            n: self.shared.get(n) or (primed(n) if n in old.model.quantities else n)
            for n in new.model.quantities
        }
        indices = {**new.model.indices, **old.model.indices}
        own = [name for name in new.model.quantities if name not in self.shared]
        self.brought = {self.names[name] for name in own}
        base = replace(old, model=replace(old.model, indices=indices))
        joined = rebuilt(
            base,
            {
                self.names[name]: replace(
                    self.quantity(name),
                    name=self.names[name],
                    kind=_plain_kind(new.model.quantities[name]),
                )
                for name in own
            },
            {self.names[name]: self.formula(name) for name in own},
            {self.names[name]: new.units[name] for name in own if name in new.units},
        )
        assert joined is not None, "new quantities only use old ones and each other"
        self.joined = joined

    def node(self, node: Node, unknown: Mapping[str, str] | None = None) -> Node:
        """A lowered expression of the new revision, in the names and units of the old."""
        if isinstance(node, tree.At):
            inner = self.node(node.inner, unknown)
            (name,) = tree.names_in(inner)
            positions = tuple(self.node(position, unknown) for position in node.positions)
            moved = replace(node, inner=name, positions=positions)
            return replace(inner, inner=moved) if isinstance(inner, tree.Convert) else moved
        if not isinstance(node, tree.Name):
            return tree.map_children(node, lambda child: self.node(child, unknown))
        renamed = replace(node, name=(unknown or {}).get(node.name) or self.names[node.name])
        old_unit = self._old.units.get(self.shared.get(node.name, ""))
        return _converted(renamed, old_unit, self._new.units.get(node.name))

    def formula(self, name: str, called: str = "") -> Formula:
        formula, unknown = self._new.formulas[name], {name: called} if called else None
        expression = formula.expression and self.node(formula.expression, unknown)
        old_unit = self._old.units.get(self.shared.get(name, ""))
        return Formula(
            expression and _converted(expression, self._new.units.get(name), old_unit),
            tuple(self.node(test, unknown) for test in formula.requires),
            formula.when and self.node(formula.when),
        )

    def quantity(self, name: str, called: str = "") -> Quantity:
        formula, quantity = self.formula(name, called), self._new.model.quantities[name]
        return replace(
            quantity,
            expression=formula.expression,
            requires=formula.requires,
            when=formula.when,
            expects=(),
        )

    def with_only(self, name: str) -> Program | None:
        """The old revision, with this one quantity as the new revision has it."""
        old_name = self.shared.get(name)
        if not old_name:
            if not self._new.model.quantities[name].is_condition:
                return None
            added = replace(self.quantity(name), name=self.names[name])
            return rebuilt(self.joined, {added.name: added}, {added.name: self.formula(name)}, {})
        old = self._old.model.quantities[old_name]
        quantity = replace(
            self.quantity(name),
            name=old_name,
            indices=old.indices,
            type=old.type if old.type.is_numeric else self._new.model.quantities[name].type,
        )
        return rebuilt(self.joined, {old_name: quantity}, {old_name: self.formula(name)}, {})


def _plain_kind(quantity: Quantity) -> str:
    """A new condition is not assessed along with the old ones."""
    return "eq" if quantity.is_condition else quantity.kind
