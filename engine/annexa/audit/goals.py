"""Builds the questions that the audit asks, as conditions in the language itself.

The same condition then serves z3, which looks for values, and the evaluator, which confirms them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import Source, Span
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.rows import Rows
from annexa.model.records import Index

# A question stands nowhere in the text.
_NOWHERE = core.read("", Span(Source("", ""), 0, 0)).written
TRUE, FALSE = core.Constant(_NOWHERE, True), core.Constant(_NOWHERE, False)

Branch = tuple[Node, Node]  # a condition, and the value under it


def number(value: int) -> Node:
    return core.Constant(_NOWHERE, Fraction(value))


def constant(value: Known) -> Node:
    return core.Constant(_NOWHERE, value)


def last_of(index: Index) -> Node:
    return number(index.last) if isinstance(index.last, int) else core.Read(_NOWHERE, index.last)


def compared(left: Node, operator: str, right: Node | int) -> Node:
    return core.Compare(
        _NOWHERE, left, operator, number(right) if isinstance(right, int) else right
    )


def called(function: str, argument: Node) -> Node:
    return core.Apply(_NOWHERE, function, (argument,))


def negated(test: Node) -> Node:
    return core.Logic(_NOWHERE, "not", (test,))


def every(tests: Iterable[Node]) -> Node:
    return core.joined("and", list(tests), _NOWHERE)


def some(tests: Iterable[Node]) -> Node:
    return core.joined("or", list(tests), _NOWHERE)


def for_some(indices: Sequence[str], test: Node) -> Node:
    return core.Aggregate(_NOWHERE, "any", test, tuple(dict.fromkeys(indices)))


def none_holds(cases: core.Cases) -> Node:
    return every(map(negated, cases.tests))


def branches(node: Node) -> list[Branch]:
    """A formula without cases has one."""
    if not (cases := core.as_cases(node)):
        return [(TRUE, node)]
    tests = (*cases.tests, none_holds(cases)) if cases.otherwise else cases.tests
    return list(zip(tests, cases.values, strict=True))


def comparisons(test: Node) -> list[core.Compare]:
    """Those in a condition, outside its aggregates."""
    if isinstance(test, core.Logic):
        return [link for part in test.operands for link in comparisons(part)]
    return [test] if isinstance(test, core.Compare) else []


def links(test: Node) -> list[tuple[Node, Node]]:
    return [(link.left, link.right) for link in comparisons(test)]


@dataclass(frozen=True, slots=True)
class Site:
    """A part of a formula, and the way to it: conditions that hold, and aggregates entered."""

    node: Node
    way: tuple[Node | tuple[str, ...], ...] = ()

    def under(self, node: Node, *steps: Node | tuple[str, ...]) -> Site:
        return Site(node, (*self.way, *steps))

    def reached_with(self, test: Node) -> Node:
        """The condition that this part is evaluated, and that `test` holds there."""
        for step in reversed(self.way):
            test = for_some(step, test) if isinstance(step, tuple) else every([step, test])
        return test


def sites(start: Site) -> Iterator[Site]:
    """Every part of a formula, in reading order."""
    yield start
    for inner in _inner_sites(start):
        yield from sites(inner)


def _table_sites(site: Site, table: core.Lookup) -> Iterator[Site]:
    """Its keys and its formulas. The plain numbers, of which there may be thousands, are left out."""
    yield site.under(table.keys[0])
    for at in range(1, len(table.keys)):
        yield site.under(table.keys[at], some_row_fits(table, at))
    formulas = {row for row, value in enumerate(table.values) if not _is_data(value)}
    for stretch in range(len(table.stretches)) if formulas else ():
        for row in filter(formulas.__contains__, table.rows_in(stretch)):
            yield site.under(table.values[row], table.test_of(stretch))
    if len(table.rows) in formulas:
        yield site.under(table.values[-1], negated(some_row_fits(table, len(table.keys))))


def _is_data(value: Node) -> bool:
    is_scaled = isinstance(value, core.Product) and all(map(core.fixed_number, value.operands))
    return is_scaled or isinstance(value, core.Constant)


def some_row_fits(table: core.Lookup, keys: int) -> Node:
    """Going by so many of its keys."""
    # Rows share their cells, whose numbers are slow to compare.
    starts = {tuple(map(id, row[:keys])): row[:keys] for row in table.stretches.cells}
    truths = (*[TRUE] * len(starts), FALSE)
    return core.Lookup(_NOWHERE, table.keys[:keys], Rows(tuple(starts.values())), truths)


def _inner_sites(site: Site) -> Iterator[Site]:
    node = site.node
    if isinstance(node, core.Lookup):
        yield from _table_sites(site, node)
    elif isinstance(node, core.Cases):
        for at, (test, value) in enumerate(branches(node)):
            yield from map(site.under, node.tests[at : at + 1])
            yield site.under(value, test)
    elif isinstance(node, core.Logic) and node.operator != "not":
        for at, operand in enumerate(node.operands):
            before = node.operands[:at]
            yield site.under(
                operand, every(before) if node.operator == "and" else negated(some(before))
            )
    elif isinstance(node, core.Aggregate):
        if node.where:
            yield site.under(node.where, node.indices)
        yield site.under(node.body, node.indices, *filter(None, [node.where]))
    else:
        yield from map(site.under, core.children(node))
