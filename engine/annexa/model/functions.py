"""Resolves an annex's own functions, each after those that it calls."""

from __future__ import annotations

from collections.abc import Iterator

import networkx as nx

from annexa.arithmetic.functions import AGGREGATES, FUNCTIONS, GIVEN, INTERPOLATE, NUMBER
from annexa.base.diagnostics import Diagnostic, Label, problem
from annexa.model.names import Names
from annexa.model.records import Quantity
from annexa.model.resolve import Resolver
from annexa.syntax import tree

_BUILT_IN = {*FUNCTIONS, *AGGREGATES, GIVEN, INTERPOLATE, NUMBER}


def resolved_functions(names: Names, resolver: Resolver) -> dict[str, Quantity]:
    functions = {
        name: quantity for name, quantity in names.quantities.items() if quantity.parameters
    }
    calls: nx.DiGraph[str] = nx.DiGraph()
    calls.add_nodes_from(functions)
    for name, function in functions.items():
        if name in _BUILT_IN:
            fault = problem(
                "bad-name", f"`{name}` is built in", function.span, "choose another name"
            )
            names.diagnostics.append(function.own(fault))
        for called in _called_by(function):
            if called.text in functions:
                calls.add_edge(called.text, name, span=called.span)
    for group in list(nx.strongly_connected_components(calls)):
        first = next(name for name in functions if name in group)
        if len(group) > 1 or calls.has_edge(first, first):
            names.diagnostics.append(functions[first].own(_recursion(calls.subgraph(group), first)))
            calls.remove_nodes_from(group)
    place = {name: at for at, name in enumerate(functions)}
    for name in nx.lexicographical_topological_sort(calls, key=place.__getitem__):
        names.functions[name] = resolver.resolved(functions[name])
    return names.functions


def _called_by(function: Quantity) -> Iterator[tree.Word]:
    for formula in filter(None, (function.expression, *function.requires)):
        yield from (part.function for part in tree.walk(formula) if isinstance(part, tree.Call))


def _recursion(calls: nx.DiGraph[str], first: str) -> Diagnostic:
    ring = [(used, user) for used, user, *_ in reversed(nx.find_cycle(calls, first))]
    labels = [
        Label(calls.edges[used, user]["span"], f"`{user}` calls `{used}`") for used, user in ring
    ]
    hint = "a function cannot call itself; for a recurrence, step along a numbered index"
    return Diagnostic("cycle", f"`{ring[0][1]}` calls itself", tuple(labels), hint)
