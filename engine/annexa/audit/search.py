"""What the analyses of one annex share: a prover, a finder, and a bound on the searching."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from annexa.arithmetic.exact import Known
from annexa.audit import goals
from annexa.audit.counterexamples import Confirm, Finder
from annexa.audit.prover import Prover
from annexa.audit.sample import Sample
from annexa.audit.smt import Solver
from annexa.core.nodes import Node
from annexa.graph.program import Program

_MOST_SEARCHES = 100
# A sample may evaluate the whole annex, so a large one gets fewer searches.
_FEWEST_SEARCHES = 5
_SEARCHES_TIMES_QUANTITIES = 40_000


class Search:
    def __init__(self, program: Program, examples: Iterable[Path] = ()) -> None:
        self.solver = solver = Solver()
        # A sample is evaluated value by value, also along a numbered index.
        self.program = program = replace(program, stages={})
        self.prover = Prover(program, solver)
        self._finder = Finder(program, solver, examples)
        affordable = _SEARCHES_TIMES_QUANTITIES // max(len(program.order), 1)
        self._searches_left = min(max(affordable, _FEWEST_SEARCHES), _MOST_SEARCHES)

    @property
    def is_spent(self) -> bool:
        return self._searches_left <= 0

    def find(self, name: str, test: Node, confirm: Confirm = lambda _: True) -> Sample | None:
        if self.is_spent:
            return None
        self._searches_left -= 1
        return self._finder.find(name, test, confirm)

    def guess(
        self, name: str, test: Node, keys: Mapping[Node, Known], confirm: Confirm
    ) -> Sample | None:
        """Tries these values of inputs and members. That takes no solver, and none of the work."""
        return self._finder.guess(name, test, keys, confirm)

    def reaches(self, name: str) -> bool:
        """Whether a search now would take in all that it rests on."""
        return not self.is_spent and self._finder.reaches(name)

    def usual_values(self, user: str, names: Iterable[str]) -> dict[str, Known]:
        return self._finder.usual_values(user, names)

    def when_applicable(self, name: str, test: Node) -> Node:
        when = self.program.formulas[name].when
        return goals.every([when, test]) if when else test
