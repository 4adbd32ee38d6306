"""What the analyses of one annex share: a prover, a finder, and a bound on the searching."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from annexa.audit import goals
from annexa.audit.prover import Prover
from annexa.audit.smt import Solver
from annexa.audit.trial import Trial
from annexa.audit.witness import Confirm, Finder
from annexa.graph.program import Program
from annexa.syntax.tree import Node

_MOST_SEARCHES = 100
# A trial may evaluate the whole annex, so a large one gets fewer searches.
_FEWEST_SEARCHES = 5
_SEARCHES_TIMES_QUANTITIES = 40_000


class Inquiry:
    def __init__(self, program: Program, examples: Iterable[Path] = ()) -> None:
        solver = Solver()
        self.program = program
        self.prover = Prover(program, solver)
        self._finder = Finder(program, solver, examples)
        affordable = _SEARCHES_TIMES_QUANTITIES // max(len(program.order), 1)
        self._searches_left = min(max(affordable, _FEWEST_SEARCHES), _MOST_SEARCHES)

    @property
    def is_spent(self) -> bool:
        return self._searches_left <= 0

    def find(self, name: str, test: Node, confirm: Confirm = lambda _: True) -> Trial | None:
        if self.is_spent:
            return None
        self._searches_left -= 1
        return self._finder.find(name, test, confirm)

    def when_applicable(self, name: str, test: Node) -> Node:
        when = self.program.formulas[name].when
        return goals.joined("and", test.span, [when, test]) if when else test
