"""Comparisons that always or never hold, and so decide nothing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

from annexa.audit import goals
from annexa.audit.decided import Decider
from annexa.base.diagnostics import Diagnostic, Label, Source, Span
from annexa.graph.program import Program
from annexa.syntax import tree
from annexa.syntax.parser import heading_of
from annexa.syntax.tree import Node
from annexa.units.check import Formula

_SAME_SIDES = "both sides are the same", "one side may be meant to name something else"
_CONSTANTS = "it compares constants", "one side may be meant to name an input or a result"
_FORM = "no value changes that", "check its bounds, its signs, and `and` against `or`"
_RANGES = (
    "the `require` lines and types leave no other outcome",
    "check its bound and its unit against theirs",
)
_LONGEST_QUOTE = 70


@dataclass(frozen=True, slots=True)
class _Place:
    """What is no slip where a test stands."""

    must_hold: bool = False  # `require` and `expect`
    may_restate: bool = False  # it may repeat a range that the inputs keep anyway
    with_ranges: bool = True


_EXPECT = _Place(must_hold=True)
# A `require` line is among the ranges, and a law's table may run further than they do.
_REQUIRE = _Place(must_hold=True, with_ranges=False)
_TABLE_CELL = _Place(may_restate=True, with_ranges=False)


def constant_comparisons(program: Program) -> Iterator[Diagnostic]:
    search = _Search(program)
    for name, quantity in program.model.quantities.items():
        yield from map(quantity.own, search.in_formula(program.formulas[name]))


class _Search:
    def __init__(self, program: Program) -> None:
        self._quantities, self._decider = program.model.quantities, Decider(program)
        self._is_module = cache(_is_module)

    def in_formula(self, formula: Formula) -> Iterator[Diagnostic]:
        for node in filter(None, [formula.expression, formula.when]):
            yield from self._within(node, _Place())
        for test in formula.expects:
            yield from self._within(test, _EXPECT)
        for test in formula.requires:
            # A line that never holds is an `impossible-require`.
            if self._decider.outcome(test, with_ranges=False) is not False:
                yield from self._within(test, _REQUIRE)

    def _within(self, node: Node, place: _Place) -> list[Diagnostic]:
        """The smallest parts that are decided."""
        if isinstance(node, tree.Cases):
            return list(self._in_cases(node))
        inner = replace(place, may_restate=True) if isinstance(node, tree.Logic) else place
        found = [f for child in tree.children(node) for f in self._within(child, inner)]
        if found or not isinstance(node, tree.Compare | tree.Logic):
            return found
        if self._is_shared(node):
            if any(self._is_switch(*link) for link in goals.links(node)):
                return []
            place = replace(place, with_ranges=False)
        return list(self._plain_links(node, place)) or list(self._proved(node, place))

    def _in_cases(self, node: tree.Cases) -> Iterator[Diagnostic]:
        # Beside `otherwise`, a condition that always holds leaves that case unused.
        guard = _TABLE_CELL if node.keys else _Place(may_restate=bool(node.cases[-1].condition))
        for case in node.cases:
            found = self._within(case.value, _Place())
            tests = _bands(case.condition) if node.keys else filter(None, [case.condition])
            found += [finding for test in tests for finding in self._within(test, guard)]
            yield from (replace(finding, ref=case.ref) for finding in found)

    def _is_shared(self, test: Node) -> bool:
        """Whether it reads names that differ from one use of its text to the next."""
        source = test.span.source
        homes = {self._quantities[name.name].span.source for name in tree.names_in(test)}
        return "{" in test.span.text or (bool(homes - {source}) and self._is_module(source))

    def _is_switch(self, left: Node, right: Node) -> bool:
        """Whether shared text lets each use decide it, as `{part} = duct` does."""
        if _unbracketed(left) == _unbracketed(right):
            return left.span.text != right.span.text
        return self._decider.is_constant(left) and self._decider.is_constant(right)

    def _plain_links(self, node: tree.Chain, place: _Place) -> Iterator[Diagnostic]:
        if not isinstance(node, tree.Compare):
            return
        for operator, (left, right) in zip(node.operators, pairwise(node.operands), strict=True):
            span = node.span if len(node.operators) == 1 else left.span.to(right.span)
            if _unbracketed(left) == _unbracketed(right):
                yield _finding(span, operator in ("=", "<=", ">="), _SAME_SIDES)
            elif self._decider.is_constant(left) and self._decider.is_constant(right):
                link = tree.Compare(span, (left, right), (operator,))
                holds = self._decider.outcome(link, with_ranges=False)
                if holds is not None and not (holds and place.must_hold):
                    yield _finding(span, holds, _CONSTANTS)

    def _proved(self, node: Node, place: _Place) -> Iterator[Diagnostic]:
        holds = self._decider.outcome(node, place.with_ranges)
        if holds is None or (holds and place.must_hold):
            return
        if self._decider.outcome(node, with_ranges=False) is holds:
            yield _finding(node.span, holds, _FORM)
        elif not (holds and place.may_restate):
            yield _finding(node.span, holds, _RANGES)


def _bands(row: Node | None) -> Iterator[Node]:
    """The cells of a table's row that bound one key twice, as `> 3 and <= 5` does."""
    for part in tree.walk(row) if row else ():
        if isinstance(part, tree.Logic) and part.operators[0] == "and":
            keys = [left for left, _ in goals.links(part)]
            if all(key == keys[0] for key in keys):
                yield part


def _is_module(source: Source) -> bool:
    heading = heading_of(source)
    return heading is not None and heading.keyword == "module"


def _unbracketed(node: Node) -> Node:
    return tree.map_children(tree.ungrouped(node), _unbracketed)


def _finding(span: Span, holds: bool, cause: tuple[str, str]) -> Diagnostic:
    text = " ".join(span.text.split())
    subject = f"`{text}`" if len(text) <= _LONGEST_QUOTE else "this comparison"
    return Diagnostic(
        "constant-comparison",
        f"{subject} {'always' if holds else 'never'} holds: {cause[0]}",
        (Label(span),),
        f'{cause[1]}. If the text has it so, add: acknowledge constant-comparison "…"',
        "warning",
        details={"holds": holds},
    )
