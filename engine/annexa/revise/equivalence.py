"""Proves two formulas the same: the same value, and undefined for the same inputs.

What it cannot prove comes back as conditions under which the two might differ.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import combinations, product

from annexa.audit import goals
from annexa.audit.prover import Prover
from annexa.graph.program import Program
from annexa.revise.failing import Failing, risks
from annexa.revise.normal_form import NormalForms
from annexa.syntax import tree
from annexa.syntax.tree import Node

_MOST_EXPANSIONS = 8
_MOST_NODES = 3000
_MOST_PAIRS = 2500

Branch = tuple[Node, Node]  # a condition, and the value under it


class Equivalence:
    """`owner` is a quantity with the indices of both formulas, and one of the program's outputs."""

    def __init__(
        self, program: Program, prover: Prover, owner: str, one_sided: Collection[str]
    ) -> None:
        self._program, self._prover, self._owner, self._one_sided = (
            program,
            prover,
            owner,
            one_sided,
        )
        self._forms = NormalForms(
            program.model, lambda node: self._never(goals.compared(node, "<=", 0))
        )
        self._failing = Failing(program, self._never, self._same_test)
        self._type = program.model.quantities[owner].type
        self._impossible: dict[Node, bool] = {}

    def doubts(self, old: Node, new: Node) -> Iterable[Node]:
        """Empty if the two are proved the same."""
        old, new = self._expanded(old, new)
        if isinstance(old, tree.Root) or isinstance(new, tree.Root):
            return [] if self._same_roots(old, new) else [tree.Boolean(old.span, True)]
        new = self._in_terms_of(new, old)
        first, second = _branches(old), _branches(new)
        if self._is_exclusive(old) and self._is_exclusive(new):
            # Where a branch that both have holds, no other does.
            common = set(first) & set(second)
            first, second = ([b for b in side if b not in common] for side in (first, second))
        if len(first) * len(second) > _MOST_PAIRS:
            if len(first) != len(second):
                return [tree.Boolean(old.span, True)]
            pairs = [(a, b) for a, b in zip(first, second, strict=True) if a != b]
            tests = [test for a, b in pairs for test in self._branch_doubts(a, b)]
            tests += [goals.compared(a[0], "!=", b[0]) for a, b in pairs if a[0] != b[0]]
        else:
            tests = [t for a, b in product(first, second) for t in self._branch_doubts(a, b)]
            tests += [*self._gaps(old, new), *self._gaps(new, old)]
        tests += self._failing.doubts(old, new, self._type.kind == "bool")
        return (test for test in dict.fromkeys(tests) if not self._never(test))

    def _never(self, test: Node) -> bool:
        if test not in self._impossible:
            self._impossible[test] = self._prover.is_impossible(self._owner, test)
        return self._impossible[test]

    def _is_exclusive(self, node: Node) -> bool:
        return self._prover.are_exclusive(
            self._owner, [condition for condition, _ in _branches(node)]
        )

    def _expanded(self, old: Node, new: Node) -> tuple[Node, Node]:
        """Writes out the quantities that only one side uses, until both use the same."""
        for _ in range(_MOST_EXPANSIONS):
            old, new = self._through_alias(old), self._through_alias(new)
            uneven = {n.name for n in tree.names_in(old)} ^ {n.name for n in tree.names_in(new)}
            plain = {
                name: node
                for name in self._program.order
                if name in uneven and (node := self._definition(name))
            }
            plain = {
                name: node
                for name, node in plain.items()
                if not isinstance(node, tree.Cases | tree.Root)
            }
            # One that another of them uses may turn up on the other side once that is written out.
            outermost = {
                n: node
                for n, node in plain.items()
                if not set(self._program.affects(n)) & plain.keys()
            }
            if (
                not outermost
                or sum(1 for node in (old, new) for _ in tree.walk(node)) > _MOST_NODES
            ):
                break
            old, new = tree.substituted(old, outermost), tree.substituted(new, outermost)
        return old, new

    def _definition(self, name: str) -> Node | None:
        quantity = self._program.model.quantities[name]
        return (
            None
            if quantity.is_input or quantity.type.kind == "count"
            else self._program.formulas[name].expression
        )

    def _through_alias(self, node: Node) -> Node:
        name = tree.ungrouped(node)
        definition = (
            self._definition(name.name)
            if isinstance(name, tree.Name) and name.name in self._one_sided
            else None
        )
        return definition if isinstance(definition, tree.Cases) else node

    def _in_terms_of(self, new: Node, old: Node) -> Node:
        """Where a side of a comparison is the old one rearranged, the old one stands in for it."""
        sides = [
            side
            for part in tree.walk(old)
            if isinstance(part, tree.Compare)
            for side in part.operands
        ]
        sides = [
            side
            for side in dict.fromkeys(sides)
            if isinstance(tree.ungrouped(side), tree.Chain | tree.Call | tree.Power)
        ]

        def twin(side: Node) -> Node:
            found = (
                s
                for s in sides
                if self._forms.same(s, side)
                and self._failing.reads(s) == self._failing.reads(side)
                and not self._risk_doubts(s, side, [])
                and not self._risk_doubts(side, s, [])
            )
            return side if side in sides else next(found, side)

        filters = [n.where for n in tree.walk(old) if isinstance(n, tree.Aggregate) and n.where]

        def rewritten(node: Node) -> Node:
            if isinstance(node, tree.Aggregate) and (where := node.where) and where not in filters:
                same = (known for known in filters if self._same_condition(known, where))
                node = replace(node, where=next(same, where))
            if isinstance(node, tree.Compare):
                return replace(node, operands=tuple(map(twin, node.operands)))
            return tree.map_children(node, rewritten)

        return rewritten(new)

    def _same_condition(self, old: Node, new: Node) -> bool:
        tests = [goals.compared(old, "!=", new), *self._failing.doubts(old, new, is_truth=True)]
        return all(map(self._never, tests))

    def _branch_doubts(self, first: Branch, second: Branch) -> Iterator[Node]:
        (if_a, a), (if_b, b) = first, second
        both = [if_a, if_b]
        if a == b or self._never(goals.joined("and", a.span, both)):
            return
        if not (self._type.is_numeric and self._forms.same(a, b)):
            yield goals.joined("and", a.span, [*both, goals.compared(a, "!=", b)])
        if self._type.is_numeric:
            yield from self._risk_doubts(a, b, both) + self._risk_doubts(b, a, both)

    def _risk_doubts(self, failing: Node, other: Node, under: list[Node]) -> list[Node]:
        """The ways in which one can be undefined that the other does not plainly share."""
        others = risks(other, self._program)
        has_value = goals.compared(other, "=", other)
        return [
            goals.joined("and", test.span, [*under, site.reached_with(test), has_value])
            for site, test in risks(failing, self._program)
            if not any(
                site.way == twin.way and self._same_test(test, theirs) for twin, theirs in others
            )
        ]

    def _same_test(self, first: Node, second: Node) -> bool:
        if type(first) is not type(second) or getattr(first, "operators", 0) != getattr(
            second, "operators", 0
        ):
            return False
        pairs = zip(tree.children(first), tree.children(second), strict=False)
        if isinstance(first, tree.Compare):
            is_zero_test = first.operators == ("=",) and tree.bare_number(first.operands[1]) == 0
            return all(self._forms.same(a, b, up_to_a_factor=is_zero_test) for a, b in pairs)
        return (
            all(self._same_test(a, b) for a, b in pairs)
            if isinstance(first, tree.Logic | tree.Not)
            else first == second
        )

    def _gaps(self, node: Node, other: Node) -> Iterator[Node]:
        """Where `node` takes no case, or two that disagree, while `other` takes one."""
        if not isinstance(node, tree.Cases):
            return
        own, theirs = ([condition for condition, _ in _branches(side)] for side in (node, other))
        if set(own) == set(theirs):
            return
        other_holds = goals.joined("or", node.span, theirs)
        if node.cases[-1].condition:
            yield goals.joined("and", node.span, [goals.none_holds(node), other_holds])
        if self._is_exclusive(node):
            return
        if len(own) ** 2 > _MOST_PAIRS:
            yield tree.Boolean(node.span, True)
            return
        for (if_a, a), (if_b, b) in combinations(_branches(node), 2):
            yield goals.joined("and", node.span, [if_a, if_b, goals.compared(a, "!=", b)])

    def _same_roots(self, old: Node, new: Node) -> bool:
        if not (isinstance(old, tree.Root) and isinstance(new, tree.Root)):
            return False
        first, second = (
            tree.Sum(r.span, (r.left, tree.Group(r.span, r.right)), ("-",)) for r in (old, new)
        )
        return all(
            self._forms.same(a, b, up_to_a_factor=a is first)
            and self._failing.reads(a) == self._failing.reads(b)
            and not self._risk_doubts(a, b, []) + self._risk_doubts(b, a, [])
            for a, b in ((first, second), (old.low, new.low), (old.high, new.high))
        )


def _branches(node: Node) -> list[Branch]:
    if isinstance(node, tree.Cases):
        return [(goals.applies(case, node), case.value) for case in node.cases]
    return [(tree.Boolean(node.span, True), node)]
