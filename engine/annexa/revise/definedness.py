"""Whether two formulas lose their value together when something that they read has none.

`a or b` can have a value although `a` has none, so it is not enough that both read the same.
Each combination of failing parts is tried, in the three-valued logic of the evaluator.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import combinations

from annexa.audit import goals
from annexa.audit.undefined_values import failures
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program

_MOST_IN_CONDITIONS = 7
_MOST_UPSTREAM = 40
_MOST_CASES = 40

Fails = Callable[[Node], bool]


def risks(node: Node, program: Program) -> list[tuple[goals.Site, Node]]:
    """Each part that can fail by itself, with the test that it does."""
    sites = goals.sites(goals.Site(node))
    return [
        (site, test)
        for site in sites
        for test in dict.fromkeys([*failures(site.node, program), *_without_a_case(site.node)])
    ]


def _without_a_case(node: Node) -> Iterator[Node]:
    """Where none applies, or two that disagree. A called function puts cases anywhere."""
    if not (cases := core.as_cases(node)):
        return
    if len(cases.tests) > _MOST_CASES:
        # Anywhere, as far as is known; but only the same cases fail together with these.
        yield goals.some([goals.TRUE, goals.compared(node, "=", node)])
        return
    if not cases.otherwise:
        yield goals.none_holds(cases)
    pairs = combinations(zip(cases.tests, cases.values, strict=False), 2)
    clashes = [goals.every([p, q]) for (p, a), (q, b) in pairs if a != b]
    yield from [goals.some(clashes)] if clashes else []


class Definedness:
    """A cause of failure is a quantity, or within a condition also a test such as `x = 0`."""

    def __init__(
        self,
        program: Program,
        indices: tuple[str, ...],
        never: Callable[[Node], bool],
        same_test: Callable[[Node, Node], bool],
    ) -> None:
        self._program, self._never, self._same_test = program, never, same_test
        self._indices = indices  # of the two formulas
        self._tests: list[list[Node]] = []  # those that say the same are one cause
        self._total: dict[str, bool] = dict.fromkeys(program.constants, True)

    def doubts(self, old: Node, new: Node, is_truth: bool) -> Iterator[Node]:
        """The conditions under which just one of the two may have a value."""
        causes: dict[Node, set[Hashable]] = {}
        deciding: set[Hashable] = set()
        for part, is_condition in (*_parts(old, is_truth), *_parts(new, is_truth)):
            causes[part] = self.reads(part) | (self._own(part) if is_condition else set())
            deciding |= causes[part] if is_condition else set()
        if len(deciding) > _MOST_IN_CONDITIONS:
            yield goals.TRUE
            return
        others = sorted(set().union(*causes.values()) - deciding, key=repr)
        for size in range(len(deciding) + 1):
            for chosen in combinations(sorted(deciding, key=repr), size):
                for failed in ({*chosen}, *({*chosen, other} for other in others)):
                    struck = {part for part, own in causes.items() if own & failed}
                    a, b = (_has_value(side, struck.__contains__, is_truth) for side in (old, new))
                    if struck and a != b:
                        yield from self._occasions(goals.compared(a, "!=", b), failed)

    def _occasions(self, differ: Node, failed: set[Hashable]) -> Iterator[Node]:
        own = [goals.some(self._tests[c]) for c in failed if isinstance(c, int)]
        doubt = goals.every([*own, differ])
        names = sorted(cause[0] for cause in failed if isinstance(cause, tuple))
        if self._never(doubt) or any(map(self._is_total, names)):
            return
        # These narrower tests lead the search to a dossier in which the quantity does fail.
        for name in names:
            node = self._program.formulas[name].expression
            # What a sum reads may fail for any of its members.
            summed = [i for i in self._program.indices_of(name) if i not in self._indices]
            for site, test in risks(node, self._program) if node else ():
                fails = site.reached_with(test)
                yield goals.every([goals.for_some(summed, fails) if summed else fails, doubt])
        yield doubt

    def reads(self, node: Node) -> set[Hashable]:
        """What may be undefined, with the way to it: a sum over no members reads nothing."""
        return {
            (site.node.name, site.node.indices, site.node.positions, site.way)
            for site in goals.sites(goals.Site(node))
            if isinstance(site.node, core.Read)
            and site.node.name not in self._program.constants
            and self._program.formulas[site.node.name].expression
        }

    def _own(self, condition: Node) -> set[Hashable]:
        found: set[Hashable] = set()
        for site, failure in risks(condition, self._program):
            test = site.reached_with(failure)
            if not self._never(test):
                alike = (at for at, c in enumerate(self._tests) if self._same_test(c[0], test))
                at = next(alike, len(self._tests))
                self._tests += [[]] * (at == len(self._tests))
                self._tests[at].append(test)
                found.add(at)
        return found

    def _is_total(self, name: str) -> bool:
        """Whether it is proved to have a value for every admissible dossier."""
        upstream = [*self._program.needs(name), name]
        if len(upstream) > _MOST_UPSTREAM:
            return False
        for other in upstream:
            if other not in self._total:
                self._total[other] = self._cannot_fail(other)
        return self._total[name]

    def _cannot_fail(self, name: str) -> bool:
        node = self._program.formulas[name].expression
        if not node:
            return True
        is_count = self._program.model.quantities[name].type.kind == "count"
        if is_count or isinstance(node, core.Root):
            return False
        tests = [site.reached_with(test) for site, test in risks(node, self._program)]
        reads_are_total = all(self._total[used] for used in core.names_in(node))
        return reads_are_total and all(map(self._never, tests))


def _parts(node: Node, is_truth: bool) -> Iterator[tuple[Node, bool]]:
    """The largest parts that fail whenever anything in them does, and whether each is a truth."""
    if isinstance(node, core.Cases):
        yield from (part for test in node.tests for part in _parts(test, True))
        yield from (part for value in node.values for part in _parts(value, is_truth))
    elif isinstance(node, core.Logic):
        yield from (part for operand in node.operands for part in _parts(operand, True))
    else:
        yield node, is_truth


def _is(test: Node, truth: bool, fails: Fails) -> Node:
    """The condition that `test` has this value."""
    if not isinstance(test, core.Logic):
        return goals.FALSE if fails(test) else test if truth else goals.negated(test)
    if test.operator == "not":
        return _is(test.operands[0], not truth, fails)
    joined = goals.every if (test.operator == "and") == truth else goals.some
    return joined(_is(part, truth, fails) for part in test.operands)


def _has_value(node: Node, fails: Fails, is_truth: bool) -> Node:
    if isinstance(node, core.Cases):
        branches = [(_is(test, True, fails), value) for test, value in goals.branches(node)]
        sound = (
            goals.some([goals.negated(test), _has_value(value, fails, is_truth)])
            for test, value in branches
        )
        return goals.every([goals.some(test for test, _ in branches), *sound])
    if is_truth:
        return goals.some(_is(node, truth, fails) for truth in (True, False))
    return goals.FALSE if fails(node) else goals.TRUE
