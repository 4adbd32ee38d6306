"""Whether a test has one outcome for every dossier, going by types and `require` lines alone."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise

from annexa.arithmetic.exact import Real
from annexa.audit import goals
from annexa.audit.smt import Solver, real
from annexa.audit.terms import Term
from annexa.audit.theory import Scope, Theory
from annexa.exact.operations import apply
from annexa.graph.program import Program
from annexa.syntax import tree
from annexa.syntax.tree import Node

_MOST_QUESTIONS = 1000


class _SteppingTheory(Theory):
    """Also holds what runs along a numbered index, of which it knows next to nothing."""

    def term(self, node: Node, scope: Scope) -> Term:
        model = self.program.model
        if isinstance(node, tree.Count):
            number, index = self.member(node.index, scope), model.indices[node.index]
            bounds = [real(Fraction(index.first)), number]
            if index.range and isinstance(index.range.last, tree.Number):
                bounds.append(real(index.range.last.value))
            return Term(number, f"(and (is_int {number}) (<= {' '.join(bounds)}))")
        if isinstance(node, tree.At):
            is_truth = model.quantities[node.inner.name].type.kind == "bool"
        elif isinstance(node, tree.Aggregate) and model.numbered(w.text for w in node.indices):
            is_truth = node.function.text in ("all", "any")
        else:
            return super().term(node, scope)
        key = node, tuple(sorted(scope.items()))
        return Term(self.terms.variable(key, sort="Bool" if is_truth else "Real"))


class Decider:
    """Follows no definition, so each question is small."""

    def __init__(self, program: Program) -> None:
        self._program, self._solver = program, Solver()
        self._theory = _SteppingTheory(program, uniform=False)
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
        parts = test.operands if isinstance(test, tree.Logic) else (test,)
        subjects = [self._subjects(part) for part in parts]
        every = set().union(*subjects)
        if len(every) == 1:
            return self._goes_both_ways(test, every.pop(), with_ranges)
        are_apart = len({_bare(subject) for subject in every}) == sum(map(len, subjects))
        return (
            len(parts) > 1
            and are_apart
            and all(self._is_plainly_open(tree.ungrouped(part), with_ranges) for part in parts)
        )

    def _subjects(self, test: Node) -> set[Node]:
        return {side for link in goals.links(test) for side in link if not self.is_constant(side)}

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
        if isinstance(node, tree.Choice):
            return self._theory.terms.code(node.name)
        return self._theory.term(node, {}).constant

    def _is_free(self, subject: Node, limits: int, with_ranges: bool) -> bool:
        """Whether it can take the value of each of so many limits, and yet another."""
        model, node = self._program.model, _bare(subject)
        if isinstance(node, tree.Member):
            return len(model.indices[node.index].members or ()) > limits
        if not isinstance(node, tree.Name):
            return False
        quantity = model.quantities[node.name]
        has_room = quantity.type.kind == "number" or len(quantity.type.choices) > limits
        return not with_ranges or (has_room and not quantity.requires)

    def is_constant(self, node: Node) -> bool:
        return not any(
            isinstance(part, tree.Member | tree.Count | tree.At | tree.Aggregate)
            or (isinstance(part, tree.Name) and part.name not in self._program.constants)
            for part in tree.walk(node)
        )

    def _is_impossible(self, test: Node, with_ranges: bool) -> bool:
        claim = self._theory.holds(test, {})
        facts = self._theory.facts(claim.slots, 0)[0] if with_ranges else []
        script = self._theory.terms.script([*facts, claim.text])
        if script not in self._answers and len(self._answers) < _MOST_QUESTIONS:
            self._answers[script] = self._solver.ask(script).status == "unsat"
        return self._answers.get(script, False)


def _truth(test: Node, values: Mapping[Node, Real]) -> bool | None:
    """None where the test has other parts than comparisons."""
    test = tree.ungrouped(test)
    if isinstance(test, tree.Compare):
        return bool(apply(test, [values[side] for side in test.operands]))
    if not isinstance(test, tree.Logic):
        return None
    truths = [_truth(part, values) for part in test.operands]
    return None if None in truths else (all if test.operators[0] == "and" else any)(truths)


def _bare(node: Node) -> Node:
    while isinstance(node, tree.Group | tree.Convert):
        node = node.inner
    return node
