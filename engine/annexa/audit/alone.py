"""Examines one equation by itself, where the search cannot reach a whole dossier."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import networkx as nx

from annexa.audit import goals
from annexa.audit.counterexamples import Confirm, Finder
from annexa.audit.sample import Sample
from annexa.audit.search import Search
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.dependencies import Graph
from annexa.graph.program import Program


class Alone:
    """What the equation reads is left free, but for what the prover knows of it."""

    def __init__(self, search: Search, name: str) -> None:
        self._search, self._name = search, name
        program, quantities = _by_itself(search.program, name), search.program.model.quantities
        self._freed = [q.name for q in program.model.inputs() if not quantities[q.name].is_input]
        usual = search.usual_values(name, [q.name for q in program.model.inputs()])
        self._finder = Finder(program, search.solver, usual=usual)

    def find(self, test: Node, confirm: Confirm, positive: bool) -> Sample | None:
        """With `positive`, no number that the annex computes for it is zero or negative."""
        if not self._finder.has_short_sums(self._name):
            return None
        quantities = self._search.program.model.quantities
        read = [name for name in core.names_in(test) if name in self._freed]
        numbers = [name for name in read if quantities[name].type.is_numeric] if positive else []
        own = {*quantities[self._name].indices}
        signs = []
        for name in numbers:
            sign = goals.compared(core.read(name, test.span), ">", 0)
            others = [index for index in quantities[name].indices if index not in own]
            signs.append(goals.for_some(others, sign) if others else sign)

        def is_possible(sample: Sample) -> bool:
            pins = [
                goals.compared(core.read(name, test.span), "=", goals.constant(value))
                for name in read
                if own.issuperset(quantities[name].indices)
                and isinstance(value := sample.values[name], Fraction | str | bool)
            ]
            prover = self._search.prover
            return not prover.is_impossible(self._name, goals.every([test, *pins]), thorough=False)

        return self._finder.find(
            self._name,
            goals.every([test, *signs]),
            lambda sample: confirm(sample) and is_possible(sample),
        )


def _by_itself(program: Program, name: str) -> Program:
    """The equation, and as inputs all that it reads and that their `require` lines name."""
    model, formulas = program.model, {name: program.formulas[name]}
    quantities = {name: model.quantities[name]}
    pending = [index.last for index in model.indices.values() if isinstance(index.last, str)]
    pending += core.names_in(*formulas[name].parts())
    for used in pending:
        if used not in quantities:
            quantity, requires = model.quantities[used], program.formulas[used].requires
            pending += core.names_in(*requires)
            if used in program.constants:
                quantities[used] = replace(quantity, kind="const")
                formulas[used] = core.Formula(goals.constant(program.constants[used]))
            else:
                quantities[used] = replace(quantity, kind="input", expression=None)
                formulas[used] = core.Formula(None, requires)
    graph: Graph = nx.DiGraph()
    graph.add_nodes_from(quantities)
    graph.add_edges_from(
        (used, name) for used in program.graph.predecessors(name) if used in quantities
    )
    model = replace(model, quantities=quantities, outputs=(name,))
    order = tuple(reversed(quantities))
    return replace(program, model=model, graph=graph, order=order, formulas=formulas)
