"""The ways from a result down to a quantity, and what must hold on them for its value to come through."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import networkx as nx

from annexa.audit import goals
from annexa.audit.demand import start_of
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.suites.aim import Place
from annexa.suites.decimals import Chance

_MANY_INPUTS = 14


@dataclass(frozen=True)
class Routes:
    program: Program
    results: Sequence[str]

    @cached_property
    def _uses(self) -> dict[str, list[Place]]:
        program, uses = self.program, dict[str, list[Place]]()
        for name in filter(program.upstream(list(self.results)).__contains__, program.order):
            when, start = program.formulas[name].when, start_of(program, name)
            for first in filter(None, [start, goals.Site(when) if when else None]):
                for site in goals.sites(first):
                    if isinstance(site.node, core.Read):
                        uses.setdefault(site.node.name, []).append(Place(name, site))
        return uses

    @cached_property
    def _behind_outputs(self) -> set[str]:
        return self.program.upstream(list(self.program.model.outputs))

    @cached_property
    def _known(self) -> dict[object, list[Node]]:
        return {}

    @cached_property
    def wide(self) -> set[str]:
        """The quantities that rest on so many inputs that nearly every change moves them."""
        behind: dict[str, set[str]] = {}
        for name in self.program.order:
            own = {name} if self.program.model.quantities[name].is_input else set()
            behind[name] = own.union(*(behind.get(n, ()) for n in self.program.graph.pred[name]))
        return {name for name, inputs in behind.items() if len(inputs) > _MANY_INPUTS}

    @cached_property
    def of_members(self) -> set[str]:
        """The quantities that have a value for each member of an open index."""
        program, indices = self.program, self.program.model.indices
        return {n for n in program.order if any(indices[i].is_open for i in program.indices_of(n))}

    @cached_property
    def pooled(self) -> set[str]:
        """The quantities that rest on a sum, which no member can have to itself."""
        formulas = self.program.formulas
        summing = (n for n, f in formulas.items() if any(map(_is_sum, core.walk(f.expression))))
        return self.program.downstream(list(summing))

    @cached_property
    def _steps(self) -> dict[str, int]:
        """How far each quantity is from an output."""
        layers = nx.bfs_layers(
            self.program.graph.reverse(copy=False), list(self.program.model.outputs)
        )
        return {name: steps for steps, layer in enumerate(layers) for name in layer}

    def to(self, name: str, chance: Chance, is_direct: bool = False) -> list[Place]:
        """One way, drawn: the places where each quantity is read, from the result down."""
        route, seen = list[Place](), {name}
        while name not in self.results:
            uses = [use for use in self._uses.get(name, ()) if use.name not in seen]
            uses = [use for use in uses if use.name in self._behind_outputs] or uses
            if not uses:
                break
            if is_direct:
                fewest = min(self._steps.get(use.name, 0) for use in uses)
                uses = [use for use in uses if self._steps.get(use.name, 0) == fewest]
            route.insert(0, uses[chance.below(len(uses))])
            seen.add(name := route[0].name)
        return route

    def openings(self, place: Place) -> list[Node]:
        """What keeps the rest of its formula from masking a part."""
        if (key := (place.name, id(place.node))) not in self._known:
            formula = self.program.formulas[place.name]
            chains = (
                _chain(part, place.node) for part in (formula.expression, formula.when) if part
            )
            chain = next(filter(None, chains), [])
            pairs = pairwise(chain)
            self._known[key] = [test for pair in pairs for test in self._letting_through(*pair)]
        return self._known[key]

    def _letting_through(self, node: Node, part: Node) -> Iterator[Node]:
        others = (other for other in core.children(node) if other is not part)
        if isinstance(node, core.Logic) and node.operator != "not":
            yield from (o if node.operator == "and" else goals.negated(o) for o in others)
        elif isinstance(node, core.Apply) and node.function in ("min", "max"):
            yield from (
                goals.compared(part, "<" if node.function == "min" else ">", o) for o in others
            )
        elif isinstance(node, core.Product):
            formulas = self.program.formulas
            for other in others:
                own = formulas[other.name].expression if isinstance(other, core.Read) else other
                if isinstance(own, core.Cases | core.Lookup):
                    yield goals.compared(other, "!=", 0)
                elif isinstance(own, core.Aggregate) and own.function == "sum" and own.where:
                    yield goals.for_some(own.indices, own.where)


def _is_sum(node: Node) -> bool:
    return isinstance(node, core.Aggregate)


def _chain(node: Node, wanted: Node) -> list[Node]:
    if node is wanted:
        return [node]
    inner = (_chain(c, wanted) for c in core.children(node) if not isinstance(c, core.Constant))
    found = next(filter(None, inner), None)
    return [node, *found] if found else []
