"""Chooses what the picture of an annex's dependencies shows, so that it stays legible."""

from __future__ import annotations

from itertools import islice, product
from textwrap import shorten
from typing import Any

import networkx as nx

from annexa.graph.dependencies import Graph, uses
from annexa.graph.program import Program
from annexa.publish import document as doc
from annexa.publish.edition import mentioned
from annexa.publish.graph_layout import laid_out
from annexa.publish.maths.symbols import Symbol
from annexa.publish.pages.pen import Pen

_ARROWS = "An arrow leads from a quantity to one that uses it. Arrows that follow from others are left out."
_MOST_WITH_INPUTS = 24
_MOST_NODES = 80
_MOST_LAYERS = 24
_LONGEST_LABEL = 40


def readers_graph(program: Program) -> Graph:
    """The dependencies as the text has them: with its functions, and without the links of nesting."""
    graph: Graph = nx.DiGraph()
    declared = program.model.declared()
    graph.add_nodes_from(quantity.name for quantity in declared)
    for quantity in declared:
        name, used = quantity.name, {found.name for found in uses(quantity)}
        before = program.graph.predecessors(name) if name in program.graph else ()
        ends_of_ranges = [other for other in before if other not in used]
        graph.add_edges_from(
            (n, name) for n in [*mentioned(program.model, quantity), *ends_of_ranges]
        )
    return graph


def dependency_picture(pen: Pen, whole: Graph) -> doc.Graph | None:
    program, quantities = pen.program, pen.quantities
    outputs, caption = list(program.model.outputs), [pen.words[_ARROWS]]
    layers = nx.bfs_layers(whole.reverse(copy=False), [name for name in outputs if name in whole])
    nearest_first = [name for layer in layers for name in layer]
    given = {name for name, quantity in quantities.items() if quantity.kind in ("input", "const")}
    if len(nearest_first) > _MOST_WITH_INPUTS:
        tests = {name for name, quantity in quantities.items() if quantity.type.kind == "bool"}
        hidden = given | (tests - set(outputs))
        nearest_first = [name for name in nearest_first if name not in hidden]
        caption.append(pen.words["Inputs and constants are in the list of symbols."])
    labels = {name: pen.short_name(name) for name in nearest_first if pen.is_worded(name)}
    labels |= {name: _short(pen.called(name)) for name in outputs if labels.get(name) == ""}
    labels |= {n: n for n, label in labels.items() if not (label or pen.named[n].description)}
    graph = _among(whole, set(nearest_first[:_MOST_NODES]))
    if unnamed := [name for name in graph if labels.get(name) == ""]:
        _pass_over(graph, unnamed)
        nearest_first = [name for name in nearest_first if name not in unnamed]
    place = {name: (position, 0) for position, name in enumerate(program.order)}
    for number, name in enumerate(program.model.functions, start=1):
        place[name] = max((place[used][0] for used in whole.predecessors(name)), default=-1), number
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
    if functions := [name for name in graph if name in program.model.functions]:
        roles |= dict.fromkeys(functions, "function")
        caption.append(pen.words["Functions are green."])
    symbols = {name: pen.setter.names.symbols[name] for name in graph}
    symbols |= {name: Symbol(labels[name]) for name in graph if name in labels}
    drawing = laid_out(nx.transitive_reduction(graph), symbols, roles)
    return doc.Graph(drawing, " ".join(caption), pen.prefix)


def _short(text: str) -> str:
    return shorten(text, _LONGEST_LABEL, placeholder=" …")


def _pass_over(graph: Any, names: list[str]) -> None:
    """A sentence is too long for a box, so its arrows lead straight on."""
    for name in names:
        graph.add_edges_from(list(product(graph.predecessors(name), graph.successors(name))))
        graph.remove_node(name)


def _among(graph: Any, names: set[str]) -> Any:
    """The subgraph, in the order of the whole, so that every run draws the same picture."""
    part: Any = nx.DiGraph()
    part.add_nodes_from(name for name in graph if name in names)
    part.add_edges_from(edge for edge in graph.edges if names.issuperset(edge))
    return part
