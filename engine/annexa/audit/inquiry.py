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

MOST_SEARCHES = 100


class Inquiry:
    def __init__(self, program: Program, examples: Iterable[Path] = ()) -> None:
        solver = Solver()
        self.program = program
        self.prover = Prover(program, solver)
        self._finder = Finder(program, solver, examples)
        self._searches = 0

    @property
    def is_spent(self) -> bool:
        return self._searches >= MOST_SEARCHES

    def find(self, name: str, test: Node, confirm: Confirm = lambda _: True) -> Trial | None:
        if self.is_spent:
            return None
        self._searches += 1
        return self._finder.find(name, test, confirm)

    def when_applicable(self, name: str, test: Node) -> Node:
        when = self.program.formulas[name].when
        return goals.joined("and", test.span, [when, test]) if when else test
