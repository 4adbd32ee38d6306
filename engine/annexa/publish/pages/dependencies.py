"""Chooses what the picture of an annex's dependencies shows, so that it stays legible."""

from __future__ import annotations

from itertools import islice
from typing import Any

import networkx as nx

from annexa.publish.document import Graph
from annexa.publish.graph_layout import laid_out
from annexa.publish.maths.symbols import symbol_of
from annexa.publish.pages.pen import Pen

_ARROWS = "An arrow leads from a quantity to one that uses it. Arrows that follow from others are left out."
_MOST_WITH_INPUTS = 24
_MOST_NODES = 80
_MOST_LAYERS = 24


def dependency_picture(pen: Pen) -> Graph | None:
    program, quantities = pen.program, pen.quantities
    outputs, caption = list(program.model.outputs), [pen.words[_ARROWS]]
    layers = nx.bfs_layers(program.graph.reverse(copy=False), outputs)
    nearest_first = [name for layer in layers for name in layer]
    given = {name for name, quantity in quantities.items() if quantity.kind in ("input", "const")}
    if len(nearest_first) > _MOST_WITH_INPUTS:
        tests = {name for name, quantity in quantities.items() if quantity.type.kind == "bool"}
        hidden = given | (tests - set(outputs))
        nearest_first = [name for name in nearest_first if name not in hidden]
        caption.append(pen.words["Inputs and constants are in the list of symbols."])
    graph = _among(program.graph, set(nearest_first[:_MOST_NODES]))
    place = {name: position for position, name in enumerate(program.order)}
    if backward := [(used, user) for used, user in graph.edges if place[used] >= place[user]]:
        graph.remove_edges_from(backward)
        caption.append(pen.words["Arrows that close a loop are left out too."])
    last_layers = islice(nx.topological_generations(graph.reverse()), _MOST_LAYERS)
    graph = _among(graph, {name for layer in last_layers for name in layer})
    if len(graph) < len(nearest_first):
        caption.append(pen.words["Only the part nearest to the results is drawn."])
    if not graph.number_of_edges():
        return None
    roles = dict.fromkeys(graph, "step") | dict.fromkeys(given, "input")
    roles |= dict.fromkeys(outputs, "output")
    symbols = {name: symbol_of(quantities[name]) for name in graph}
    drawing = laid_out(nx.transitive_reduction(graph), symbols, roles)
    return Graph(drawing, " ".join(caption), pen.prefix)


def _among(graph: Any, names: set[str]) -> Any:
    """The subgraph, in the order of the whole, so that every run draws the same picture."""
    part: Any = nx.DiGraph()
    part.add_nodes_from(name for name in graph if name in names)
    part.add_edges_from(edge for edge in graph.edges if names.issuperset(edge))
    return part
