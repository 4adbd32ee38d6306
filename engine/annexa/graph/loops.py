"""The cycles that have a meaning: simultaneous equations, and recurrences along an index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import networkx as nx

from annexa.model.records import Model
from annexa.syntax import tree
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node


@dataclass(frozen=True, slots=True)
class Loop:
    """`names` are in the order of computation. A recurrence has the `index` that it steps along,
    and a system has its `unknowns`."""

    names: tuple[str, ...]
    index: str = ""
    unknowns: tuple[str, ...] = ()


def loop_of(names: Sequence[str], model: Model) -> Loop | None:
    """What these quantities, which all depend on each other, are together. None for a mere cycle."""
    quantities = [model.quantities[name] for name in names]
    unknowns = tuple(q.name for q in quantities if isinstance(q.expression, tree.Root))
    if unknowns:
        return _system(names, unknowns, model)
    for index in model.numbered(quantities[0].indices):
        if all(index in quantity.indices for quantity in quantities):
            shifts = ((q.name, _shifts(q.expression, index)) for q in quantities if q.expression)
            uses = [
                (used, user, by) for user, found in shifts for used, by in found if used in names
            ]
            looks_back = all(shift is not None and shift <= 0 for _, _, shift in uses)
            within_a_step = [(used, user) for used, user, shift in uses if not shift]
            if looks_back and (order := _ordered(names, within_a_step)):
                return Loop(order, index)
    return None


def _system(names: Sequence[str], unknowns: tuple[str, ...], model: Model) -> Loop | None:
    edges = []
    for name in names:
        quantity = model.quantities[name]
        formula = quantity.expression
        if not formula or quantity.is_input or quantity.is_condition:
            return None
        fixed = [formula.low, formula.high] if isinstance(formula, tree.Root) else []
        fixed += [part for part in tree.walk(formula) if isinstance(part, tree.Aggregate)]
        fixed += [part for part in tree.walk(formula) if _reads_other_members(part)]
        if quantity.indices != model.quantities[names[0]].indices or any(
            used.name in names for part in fixed for used in tree.names_in(part)
        ):
            return None
        if name not in unknowns:
            edges += [(used.name, name) for used in tree.names_in(formula) if used.name in names]
    order = _ordered([*unknowns, *(name for name in names if name not in unknowns)], edges)
    return Loop(order, unknowns=unknowns) if order else None


def _reads_other_members(node: Node) -> bool:
    return isinstance(node, tree.At) or (isinstance(node, tree.Use) and bool(node.indices))


def _ordered(names: Sequence[str], edges: Sequence[tuple[str, str]]) -> tuple[str, ...]:
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_edges_from(edges)
    if not nx.is_directed_acyclic_graph(graph):
        return ()
    return tuple(nx.lexicographical_topological_sort(graph, key=names.index))


def _shifts(node: Node, index: str, is_free: bool = False) -> Iterator[tuple[str, int | None]]:
    """Each name, and how many members away along `index` it is read. None is anywhere."""
    if isinstance(node, tree.Name):
        yield node.name, None if is_free else 0
        return
    parts = list(tree.children(node))
    if isinstance(node, tree.At):
        shifts = {word.text: node.shift(word.text) for word in node.indices}
        yield node.inner.name, None if is_free else shifts.get(index, 0)
        parts = parts[1:]
    elif isinstance(node, tree.Use):
        yield from ((read.name, None) for read in node.reads)
    elif isinstance(node, tree.Aggregate):
        if isinstance(node, tree.Interpolation):
            yield from _shifts(parts.pop(), index, is_free)  # `at` stands outside the points
        is_free = is_free or any(spoken(word.text) == index for word in node.indices)
    for part in parts:
        yield from _shifts(part, index, is_free)
