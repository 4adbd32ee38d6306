"""Comparisons that always or never hold, and so decide nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from annexa.audit import goals
from annexa.audit.as_written import own_cases, own_parts, written_cases, written_sides
from annexa.audit.decided import Decider
from annexa.base.diagnostics import Diagnostic, Label, Source, Span
from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.syntax.parser import heading_of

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


def constant_comparisons(program: Program, names: Iterable[str]) -> Iterator[Diagnostic]:
    decider, is_module = Decider(program), cache(_is_module)
    for name in names:
        checker = _Checker(
            program.model.quantities, decider, is_module, own_parts(program.checked[name])
        )
        yield from map(
            program.model.quantities[name].own, checker.in_formula(program.formulas[name])
        )


@dataclass(frozen=True)
class _Checker:
    """For one declaration. A function's tests are judged in the function, and not at each call."""

    _quantities: Mapping[str, Quantity]
    _decider: Decider
    _is_module: Callable[[Source], bool]
    _is_own: Callable[[Node], bool]

    def in_formula(self, formula: core.Formula) -> Iterator[Diagnostic]:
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
        if cases := own_cases(node):
            return list(self._in_cases(cases))
        if not isinstance(node, core.Constant | core.Read) and not self._is_own(node):
            return [
                found for part in self._arguments(node) for found in self._within(part, _Place())
            ]
        return self._judged(node, place)

    def _arguments(self, call: Node) -> Iterator[Node]:
        pending, seen = [call], set()
        while pending:
            for part in core.children(pending.pop()):
                if not isinstance(part, core.Constant) and id(part) not in seen:
                    seen.add(id(part))
                    if self._is_own(part):
                        yield part
                    else:
                        pending.append(part)

    def _judged(self, node: Node, place: _Place) -> list[Diagnostic]:
        chain = _chain(node)
        is_joint = isinstance(node, core.Logic) and node.operator != "not" and not chain
        parts = [chain[0].left, *(link.right for link in chain)] if chain else core.children(node)
        inner = replace(place, may_restate=True) if is_joint else place
        found = [finding for part in parts for finding in self._within(part, inner)]
        if found or not (chain or is_joint):
            return found
        if self._is_shared(node):
            if any(map(self._is_switch, goals.comparisons(node))):
                return []
            place = replace(place, with_ranges=False)
        return list(self._plain_links(chain, place)) or list(self._proved(node, place))

    def _in_cases(self, node: core.Cases | core.Lookup) -> Iterator[Diagnostic]:
        # Beside `otherwise`, a condition that always holds leaves that case unused.
        guard = _TABLE_CELL if core.is_table(node) else _Place(may_restate=not node.otherwise)
        for value, ref in zip(node.values, node.refs, strict=True):
            if not isinstance(value, core.Constant):
                yield from (replace(found, ref=ref) for found in self._within(value, _Place()))
        if isinstance(node, core.Lookup) and not _may_have_empty_cells(node):
            return
        for at, case in enumerate(written_cases(node)):
            if case.condition and core.is_table(node):
                # A table's data has no place for each cell.
                findings = [
                    f for band in _bands(lowered(case.condition)) for f in self._judged(band, guard)
                ]
            else:
                findings = (
                    self._within(node.tests[at], guard)
                    if case.condition and isinstance(node, core.Cases)
                    else []
                )
            yield from (replace(finding, ref=case.ref) for finding in findings)

    def _is_shared(self, test: Node) -> bool:
        """Whether it reads names that differ from one use of its text to the next."""
        source = test.span.source
        homes = {self._quantities[name].span.source for name in core.names_in(test)}
        return "{" in test.span.text or (bool(homes - {source}) and self._is_module(source))

    def _is_switch(self, link: core.Compare) -> bool:
        """Whether shared text lets each use decide it, as `{part} = duct` does."""
        if link.left == link.right:
            left, right = written_sides(link)
            return left.span.text != right.span.text
        return self._decider.program.is_constant(link)

    def _plain_links(self, chain: list[core.Compare], place: _Place) -> Iterator[Diagnostic]:
        for link in chain:
            left, right = written_sides(link)
            span = left.span.to(right.span) if chain[1:] else link.span
            # `1 [m]` and `100 [cm]` are one number, but two constants.
            if link.left == link.right and (
                left == right or not isinstance(link.left, core.Constant)
            ):
                yield _finding(span, link.operator in ("=", "<=", ">="), _SAME_SIDES)
            elif self._decider.program.is_constant(link):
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


def _chain(node: Node) -> list[core.Compare]:
    """The links of one comparison as it was written, such as `0 < x < 1`."""
    is_chain = isinstance(node, core.Compare) or (isinstance(node, core.Logic) and node.together)
    return goals.comparisons(node) if is_chain else []


def _may_have_empty_cells(table: core.Lookup) -> bool:
    return any(
        not column.is_numeric or not column.stretches((bounds,))
        for column in table.rows.columns
        for cell in column.rows
        for bounds in cell
        if bounds[1:]
    )


def _bands(row: Node) -> Iterator[Node]:
    """The cells of a table's row that bound one key twice, as `> 3 and <= 5` does."""
    for part in core.walk(row):
        if isinstance(part, core.Logic) and part.operator == "and":
            keys = [left for left, _ in goals.links(part)]
            if all(key == keys[0] for key in keys):
                yield part


def _is_module(source: Source) -> bool:
    heading = heading_of(source)
    return heading is not None and heading.keyword == "module"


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
