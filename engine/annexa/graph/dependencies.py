"""Which quantity uses which: the order of evaluation, and the cycles that prevent one."""

from __future__ import annotations

from itertools import pairwise
from typing import TypeAlias

import networkx as nx

from annexa.base.diagnostics import Diagnostic, Label
from annexa.graph.loops import Loop, loop_of
from annexa.model.records import Model, Quantity
from annexa.syntax import tree

Graph: TypeAlias = "nx.DiGraph[str]"

_MOST_EDGES_SHOWN = 40


def uses(quantity: Quantity) -> list[tree.Name]:
    """The names that its value depends on. The unknown of `solve` does not depend on itself."""
    expression = quantity.expression
    if isinstance(expression, tree.Root):
        sides = tree.names_in(expression.left) + tree.names_in(expression.right)
        bounds = tree.names_in(expression.low) + tree.names_in(expression.high)
        return [name for name in sides if name.name != quantity.name] + bounds
    return [name for part in (quantity.when, expression) if part for name in tree.names_in(part)]


def dependency_graph(model: Model) -> Graph:
    """An edge runs from a quantity to each one that uses it, and holds the `span` of that use."""
    graph: Graph = nx.DiGraph()
    graph.add_nodes_from(model.quantities)
    ends = {name: tree.names_in(i.range) for name, i in model.indices.items() if i.range}
    for quantity in model.quantities.values():
        for used in uses(quantity):
            if used.name in model.quantities:
                graph.add_edge(used.name, quantity.name, span=used.span)
        for end in (name for i in model.numbered_in(quantity) for name in ends[i]) if ends else ():
            if end.name in model.quantities:
                graph.add_edge(end.name, quantity.name, span=end.span)
    return graph


def evaluation_order(
    graph: Graph, model: Model
) -> tuple[list[str], dict[str, Loop], list[Diagnostic]]:
    """Each quantity after those that it uses, as near to the text's order as that allows.

    The members of a loop stand together.
    """
    place = {name: position for position, name in enumerate(model.quantities)}
    try:
        return list(nx.lexicographical_topological_sort(graph, key=place.__getitem__)), {}, []
    except nx.NetworkXUnfeasible:
        groups = nx.condensation(graph)
    members = {g: sorted(groups.nodes[g]["members"], key=place.__getitem__) for g in groups}
    order, loops, cycles = list[str](), dict[str, Loop](), list[Diagnostic]()
    for group in nx.lexicographical_topological_sort(groups, key=lambda g: place[members[g][0]]):
        names = members[group]
        is_cyclic = len(names) > 1 or graph.has_edge(names[0], names[0])
        loop = loop_of(names, model) if is_cyclic else None
        order += loop.names if loop else names
        if loop:
            loops |= dict.fromkeys(names, loop)
        elif is_cyclic:
            cycles.append(_cycle_in(names, graph, model))
    return order, loops, cycles


def _cycle_in(names: list[str], graph: Graph, model: Model) -> Diagnostic:
    first = names[0]
    used = next(name for name in names if graph.has_edge(name, first))
    ring = [first, *reversed(nx.shortest_path(graph, first, used))]
    labels = [
        Label(graph.edges[needed, user]["span"], f"`{user}` uses `{needed}`{_cited(model, user)}")
        for user, needed in pairwise(ring)
    ]
    half = _MOST_EDGES_SHOWN // 2
    if len(labels) > _MOST_EDGES_SHOWN:
        ring = [*ring[: half + 1], f"… ({len(labels) - 2 * half - 1} more)", *ring[-half - 1 :]]
        labels = labels[:half] + labels[-half:]
    message = f"`{first}` depends on itself: {' -> '.join(ring)}"
    hint = "make one of these an input, or state an implicit equation with `solve`"
    if model.numbered(model.quantities[first].indices):
        hint = "a quantity may rest on its own past only, and along one index only: `T[hour - 1]`"
    elif any(isinstance(model.quantities[name].expression, tree.Root) for name in names):
        hint = (
            "simultaneous equations need the same indices throughout, a `solve` in each cycle, "
            "and no unknown in a bound or under `over`"
        )
    return model.quantities[first].own(Diagnostic("cycle", message, tuple(labels), hint))


def _cited(model: Model, name: str) -> str:
    ref = model.quantities[name].ref
    return f" ({ref})" if ref else ""
