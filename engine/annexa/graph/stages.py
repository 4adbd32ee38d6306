"""Which quantities run along a numbered index, and in which run each is computed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import networkx as nx

from annexa.base.diagnostics import Diagnostic, problem
from annexa.graph.dependencies import Graph
from annexa.graph.loops import Loop
from annexa.model.records import Model
from annexa.syntax import tree


def stages_of(
    model: Model, graph: Graph, order: Sequence[str], loops: Mapping[str, Loop]
) -> dict[str, int]:
    """A later stage rests on an ordinary quantity that rests on an earlier one."""
    if not model.numbered(model.indices):
        return {}
    stepped = {name for name in order if model.numbered_in(model.quantities[name])}
    levels: dict[str, int] = {}
    for name in order:
        together = loops[name].names if name in loops else (name,)
        uses = [used for member in together for used in graph.predecessors(member)]
        levels[name] = max(
            (levels.get(used, 0) + (used in stepped and name not in stepped) for used in uses),
            default=0,
        )
    return {name: levels[name] for name in order if name in stepped}


def stepping_errors(model: Model, graph: Graph, stages: Mapping[str, int]) -> Iterator[Diagnostic]:
    for name in stages:
        quantity = model.quantities[name]
        if isinstance(quantity.expression, tree.Root) or quantity.is_condition:
            message = f"`{quantity.kind}` cannot run along a numbered index"
            hint = "work that part out in an `eq` of its own, which gives one value"
            yield quantity.own(problem("bad-step", message, quantity.span, hint))
    for index in model.indices.values():
        for last in tree.names_in(index.range) if index.range else ():
            if last.name in graph and stages.keys() & {last.name, *nx.ancestors(graph, last.name)}:
                message = f"the end of `{index.name}` rests on a numbered index"
                yield problem("bad-step", message, last.span, "give it as an input")
