"""Proves two formulas the same: the same value, and undefined for the same inputs.

What it cannot prove comes back as conditions under which the two might differ.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, product

from annexa.audit import goals
from annexa.audit.goals import Branch, branches
from annexa.audit.prover import Prover
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.revise.definedness import Definedness, risks
from annexa.revise.normal_form import NormalForms

_MOST_EXPANSIONS = 8
_MOST_NODES = 3000
_MOST_PAIRS = 2500


class Equivalence:
    """`owner` is a quantity with the indices of both formulas, and one of the program's outputs."""

    def __init__(
        self, program: Program, prover: Prover, owner: str, one_sided: Collection[str]
    ) -> None:
        self._program, self._prover = program, prover
        self._owner, self._one_sided = owner, one_sided
        self._forms = NormalForms(program, lambda node: self._never(goals.compared(node, "<=", 0)))
        self._definedness = Definedness(
            program, program.indices_of(owner), self._never, self._same_test
        )
        self._type = program.model.quantities[owner].type
        self._impossible: dict[Node, bool] = {}

    def doubts(self, old: Node, new: Node) -> Iterable[Node]:
        """Those that no quick proof settles. The two are the same if none of them can hold."""
        old, new = self._expanded(old, new)
        if isinstance(old, core.Root) or isinstance(new, core.Root):
            return [] if self._same_roots(old, new) else [goals.TRUE]
        new = self._in_terms_of(new, old)
        first, second = branches(old), branches(new)
        if self._is_exclusive(old) and self._is_exclusive(new):
            # Where a branch that both have holds, no other does.
            common = set(first) & set(second)
            first, second = ([b for b in side if b not in common] for side in (first, second))
        if len(first) * len(second) > _MOST_PAIRS:
            if len(first) != len(second):
                return [goals.TRUE]
            pairs = [(a, b) for a, b in zip(first, second, strict=True) if a != b]
            tests = [test for a, b in pairs for test in self._branch_doubts(a, b)]
            tests += [goals.compared(a[0], "!=", b[0]) for a, b in pairs if a[0] != b[0]]
        else:
            tests = [t for a, b in product(first, second) for t in self._branch_doubts(a, b)]
            tests += [*self._gaps(old, new), *self._gaps(new, old)]
        tests += self._definedness.doubts(old, new, self._type.kind == "bool")
        is_impossible = partial(self._prover.is_impossible, self._owner, thorough=False)
        return (test for test in dict.fromkeys(tests) if not is_impossible(test))

    def _never(self, test: Node) -> bool:
        if test not in self._impossible:
            self._impossible[test] = self._prover.is_impossible(self._owner, test)
        return self._impossible[test]

    def _is_exclusive(self, node: Node) -> bool:
        return self._prover.are_exclusive(self._owner, [test for test, _ in branches(node)])

    def _expanded(self, old: Node, new: Node) -> tuple[Node, Node]:
        """Writes out the quantities that only one side uses, until both use the same."""
        for _ in range(_MOST_EXPANSIONS):
            old, new = self._through_alias(old), self._through_alias(new)
            uneven = {*core.names_in(old)} ^ {*core.names_in(new)}
            plain = {
                name: node
                for name in uneven
                if (node := self._definition(name)) and not isinstance(node, core.Cases | core.Root)
            }
            # One that another of them uses may turn up on the other side once that is written out.
            inner = {name for name in plain if plain.keys() & self._program.affects(name)}
            outermost = {name: node for name, node in plain.items() if name not in inner}
            if not outermost or _size(old) + _size(new) > _MOST_NODES:
                break
            old, new = core.substituted(old, outermost), core.substituted(new, outermost)
        return old, new

    def _definition(self, name: str) -> Node | None:
        quantity = self._program.model.quantities[name]
        if quantity.is_input or quantity.type.kind == "count":
            return None
        node = self._program.formulas[name].expression
        return core.as_cases(node) or node

    def _through_alias(self, node: Node) -> Node:
        if not isinstance(node, core.Read) or node.indices or node.name not in self._one_sided:
            return node
        definition = self._definition(node.name)
        return definition if isinstance(definition, core.Cases) else node

    def _in_terms_of(self, new: Node, old: Node) -> Node:
        """Where a side of a comparison is the old one rearranged, the old one stands in for it."""
        tests = (part for part in core.walk(old) if isinstance(part, core.Compare))
        compared = dict.fromkeys(side for test in tests for side in core.children(test))
        sides = [side for side in compared if isinstance(side, core.Operation | core.Apply)]

        def twin(side: Node) -> Node:
            found = (known for known in sides if self._is_twin(known, side))
            return side if side in sides else next(found, side)

        filters = [n.where for n in core.walk(old) if isinstance(n, core.Aggregate) and n.where]

        def rewritten(node: Node) -> Node:
            if isinstance(node, core.Aggregate) and (where := node.where) and where not in filters:
                same = (known for known in filters if self._same_condition(known, where))
                node = replace(node, where=next(same, where))
            return core.map_children(node, twin if isinstance(node, core.Compare) else rewritten)

        return rewritten(new)

    def _is_twin(self, a: Node, b: Node, up_to_a_factor: bool = False) -> bool:
        """The same by algebra, and undefined together."""
        return (
            self._forms.same(a, b, up_to_a_factor)
            and self._definedness.reads(a) == self._definedness.reads(b)
            and not self._risk_doubts(a, b, []) + self._risk_doubts(b, a, [])
        )

    def _same_condition(self, old: Node, new: Node) -> bool:
        tests = [goals.compared(old, "!=", new), *self._definedness.doubts(old, new, is_truth=True)]
        return all(map(self._never, tests))

    def _branch_doubts(self, first: Branch, second: Branch) -> Iterator[Node]:
        (if_a, a), (if_b, b) = first, second
        both = [if_a, if_b]
        if a == b or self._never(goals.every(both)):
            return
        if not (self._type.is_numeric and self._forms.same(a, b)):
            yield goals.every([*both, goals.compared(a, "!=", b)])
        if self._type.is_numeric:
            yield from self._risk_doubts(a, b, both) + self._risk_doubts(b, a, both)

    def _risk_doubts(self, failing: Node, other: Node, under: list[Node]) -> list[Node]:
        """The ways in which one can be undefined that the other does not plainly share."""
        others = risks(other, self._program)
        has_value = goals.compared(other, "=", other)
        return [
            goals.every([*under, site.reached_with(test), has_value])
            for site, test in risks(failing, self._program)
            if not any(
                site.way == twin.way and self._same_test(test, theirs) for twin, theirs in others
            )
        ]

    def _same_test(self, first: Node, second: Node) -> bool:
        if isinstance(first, core.Compare) and isinstance(second, core.Compare):
            is_zero_test = first.operator == "=" and core.fixed_number(first.right) == 0
            pairs = (first.left, second.left), (first.right, second.right)
            return first.operator == second.operator and all(
                self._forms.same(a, b, up_to_a_factor=is_zero_test) for a, b in pairs
            )
        if isinstance(first, core.Logic) and isinstance(second, core.Logic):
            shapes = {(test.operator, len(test.operands)) for test in (first, second)}
            return len(shapes) == 1 and all(map(self._same_test, first.operands, second.operands))
        return first == second

    def _gaps(self, node: Node, other: Node) -> Iterator[Node]:
        """Where `node` takes no case, or two that disagree, while `other` takes one."""
        if not isinstance(node, core.Cases):
            return
        own, theirs = ([condition for condition, _ in branches(side)] for side in (node, other))
        if set(own) == set(theirs):
            return
        other_holds = goals.some(theirs)
        if not node.otherwise:
            yield goals.every([goals.none_holds(node), other_holds])
        if self._is_exclusive(node):
            return
        if len(own) ** 2 > _MOST_PAIRS:
            yield goals.TRUE
            return
        for (if_a, a), (if_b, b) in combinations(branches(node), 2):
            yield goals.every([if_a, if_b, goals.compared(a, "!=", b)])

    def _same_roots(self, old: Node, new: Node) -> bool:
        if not (isinstance(old, core.Root) and isinstance(new, core.Root)):
            return False
        first, second = (core.Sum(r.written, (r.left, r.right), ("-",)) for r in (old, new))
        same_bounds = self._is_twin(old.low, new.low) and self._is_twin(old.high, new.high)
        return same_bounds and self._is_twin(first, second, up_to_a_factor=True)


def _size(node: Node) -> int:
    """A part counts each time that it is used."""
    return 1 + sum(map(_size, core.children(node)))
