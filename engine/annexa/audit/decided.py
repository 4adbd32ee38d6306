"""Whether a test has one outcome for every dossier, going by types and `require` lines alone."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise

from annexa.arithmetic.exact import Real, holds
from annexa.audit import goals
from annexa.audit.smt import Solver
from annexa.audit.theory import Theory
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program

_MOST_QUESTIONS = 1000


class Decider:
    """Follows no definition, so each question is small."""

    def __init__(self, program: Program) -> None:
        self.program, self._solver = program, Solver()
        self._theory = Theory(program, uniform=False)
        self._answers: dict[str, bool] = {}

    def outcome(self, test: Node, with_ranges: bool) -> bool | None:
        """None where it may go either way. `with_ranges` adds the types and `require` lines."""
        if self._is_plainly_open(test, with_ranges):
            return None
        never, always = (self._is_impossible(t, with_ranges) for t in (test, goals.negated(test)))
        # With both, the test has no value at all, which other findings report.
        return always if never != always else None

    def _is_plainly_open(self, test: Node, with_ranges: bool) -> bool:
        """Spares the solver most tests, and the rows of tables: free names against constants."""
        parts = test.operands if isinstance(test, core.Logic) else (test,)
        subjects = [self._subjects(part) for part in parts]
        every = set().union(*subjects)
        if len(every) == 1:
            return self._goes_both_ways(test, every.pop(), with_ranges)
        are_apart = len({_unscaled(subject) for subject in every}) == sum(map(len, subjects))
        return (
            len(parts) > 1
            and are_apart
            and all(self._is_plainly_open(part, with_ranges) for part in parts)
        )

    def _subjects(self, test: Node) -> set[Node]:
        return {
            side
            for link in goals.links(test)
            for side in link
            if not self.program.is_constant(side)
        }

    def _goes_both_ways(self, test: Node, subject: Node, with_ranges: bool) -> bool:
        """Tries a value at, between and beyond the constants that the subject is compared with."""
        sides = {side for link in goals.links(test) for side in link} - {subject}
        limits = {side: self._limit(side) for side in sides}
        known = {side: limit for side, limit in limits.items() if limit is not None}
        if not known or known != limits or not self._is_free(subject, len(known), with_ranges):
            return False
        ends = sorted(known.values())
        points = [ends[0] - 1, *ends, *((a + b) / 2 for a, b in pairwise(ends)), ends[-1] + 1]
        return {True, False} <= {_truth(test, known | {subject: point}) for point in points}

    def _limit(self, node: Node) -> Real | None:
        if isinstance(node, core.Constant) and isinstance(node.value, str):
            return self._theory.terms.code(node.value)
        return self._theory.term(node, {}).constant

    def _is_free(self, subject: Node, limits: int, with_ranges: bool) -> bool:
        """Whether it can take the value of each of so many limits, and yet another."""
        model, node = self.program.model, _unscaled(subject)
        if isinstance(node, core.Member):
            return len(model.index(node.index).members or ()) > limits
        if not isinstance(node, core.Read):
            return False
        quantity = model.quantities[node.name]
        has_room = quantity.type.kind == "number" or len(quantity.type.choices) > limits
        return not with_ranges or (has_room and not quantity.requires)

    def _is_impossible(self, test: Node, with_ranges: bool) -> bool:
        claim = self._theory.holds(test, {})
        facts = self._theory.facts(claim.slots, 0)[0] if with_ranges else []
        script = self._theory.terms.script([*facts, claim.text])
        if script not in self._answers and len(self._answers) < _MOST_QUESTIONS:
            self._answers[script] = self._solver.ask(script).status == "unsat"
        return self._answers.get(script, False)


def _truth(test: Node, values: Mapping[Node, Real]) -> bool | None:
    """None where the test has other parts than comparisons."""
    if isinstance(test, core.Compare):
        return holds(test.operator, values[test.left], values[test.right])
    if not isinstance(test, core.Logic) or test.operator == "not":
        return None
    truths = [_truth(part, values) for part in test.operands]
    return None if None in truths else (all if test.operator == "and" else any)(truths)


def _unscaled(node: Node) -> Node:
    """Without the conversion to another unit, or any such shift or scaling."""
    while isinstance(node, core.Operation) and all(map(core.fixed_number, node.operands[1:])):
        node = node.operands[0]
    return node
