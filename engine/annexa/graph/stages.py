"""Which quantities run along a numbered index, and in which run each is computed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import networkx as nx

from annexa.base.diagnostics import Diagnostic, problem
from annexa.graph.dependencies import Graph
from annexa.graph.loops import Loop
from annexa.model.records import Model, Quantity
from annexa.syntax import tree


def stages_of(
    model: Model, graph: Graph, order: Sequence[str], loops: Mapping[str, Loop]
) -> dict[str, int]:
    """A later stage rests on an ordinary quantity that rests on an earlier one."""
    if not model.numbered(model.indices):
        return {}
    quantities = (model.quantities[name] for name in order)
    # These are worked out member by member, even along a numbered index.
    stepped = {
        q.name
        for q in quantities
        if model.numbered_in(q) and not q.is_condition and not _is_solved(q, loops)
    }
    levels: dict[str, int] = {}
    for name in order:
        together = loops[name].names if name in loops else (name,)
        uses = [used for member in together for used in graph.predecessors(member)]
        levels[name] = max(
            (levels.get(used, 0) + (used in stepped and name not in stepped) for used in uses),
            default=0,
        )
    return {name: levels[name] for name in order if name in stepped}


def _is_solved(quantity: Quantity, loops: Mapping[str, Loop]) -> bool:
    is_in_system = quantity.name in loops and loops[quantity.name].unknowns
    return isinstance(quantity.expression, tree.Root) or bool(is_in_system)


def stepping_errors(model: Model, graph: Graph, loops: Mapping[str, Loop]) -> Iterator[Diagnostic]:
    along = {name for name, quantity in model.quantities.items() if model.numbered_in(quantity)}
    for name in along.intersection(loops):
        quantity = model.quantities[name]
        if quantity.is_condition and not loops[name].unknowns:
            message = "a `condition` cannot be part of a recurrence"
            hint = "work that part out in an `eq` of its own"
            yield quantity.own(problem("bad-step", message, quantity.span, hint))
    for index in model.indices.values():
        for last in tree.names_in(index.range) if index.range else ():
            if last.name in graph and along & {last.name, *nx.ancestors(graph, last.name)}:
                message = f"the end of `{index.name}` rests on a numbered index"
                yield problem("bad-step", message, last.span, "give it as an input")
