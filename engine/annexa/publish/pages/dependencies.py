"""Chooses what the picture of an annex's dependencies shows, so that it stays legible."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import networkx as nx

from annexa.graph.dependencies import Graph, uses
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.publish import document as doc
from annexa.publish.graph_layout import laid_out
from annexa.publish.pages.pen import Pen
from annexa.syntax import tree

_ARROWS = "An arrow leads from a quantity to one that uses it. Arrows that follow from others are left out."
_MOST_WITH_INPUTS = 24
_MOST_NODES = 80
_MOST_LAYERS = 24


def mentioned(program: Program, quantity: Quantity) -> list[str]:
    """The quantities and functions that a reader sees in its formulas, in their order."""
    model, formula = program.model, quantity.expression
    parts = [quantity.when, formula, *(quantity.requires if quantity.parameters else ())]
    names = dict.fromkeys(name for part in parts if part for name in _names_in(part))
    if isinstance(formula, tree.Root):
        names.pop(quantity.name, None)
    known = (name for name in names if name in model.quantities or name in model.functions)
    return [name for name in known if not model.named[name].is_link]


def _names_in(node: tree.Node) -> Iterator[str]:
    """What a function reads is said where it is defined, not at each call."""
    pending = [node]
    while pending:
        part = pending.pop()
        if isinstance(part, tree.Use):
            yield part.function.text
            pending += reversed(part.arguments)
        elif isinstance(part, tree.Name):
            yield part.name
        elif isinstance(part, tree.Table):
            pending += reversed([*part.tests, *part.formulas])
        else:
            pending += reversed(list(tree.children(part)))


def readers_graph(program: Program) -> Graph:
    """The dependencies as the text has them: with its functions, and without the links of nesting."""
    graph: Graph = nx.DiGraph()
    declared = program.model.declared()
    graph.add_nodes_from(quantity.name for quantity in declared)
    for quantity in declared:
        name, used = quantity.name, {found.name for found in uses(quantity)}
        before = program.graph.predecessors(name) if name in program.graph else ()
        ends_of_ranges = [other for other in before if other not in used]
        graph.add_edges_from((n, name) for n in [*mentioned(program, quantity), *ends_of_ranges])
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
    graph = _among(whole, set(nearest_first[:_MOST_NODES]))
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
    drawing = laid_out(nx.transitive_reduction(graph), symbols, roles)
    return doc.Graph(drawing, " ".join(caption), pen.prefix)


def _among(graph: Any, names: set[str]) -> Any:
    """The subgraph, in the order of the whole, so that every run draws the same picture."""
    part: Any = nx.DiGraph()
    part.add_nodes_from(name for name in graph if name in names)
    part.add_edges_from(edge for edge in graph.edges if names.issuperset(edge))
    return part
