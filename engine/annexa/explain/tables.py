"""A table as a formula in a derivation: one row or piece of it, its cases, or only its keys."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.derive.derivative import is_long
from annexa.explain.literals import on_line
from annexa.syntax import tree
from annexa.syntax.tree import Node, Word

TABLE = "table"


def readable(formula: Node, is_asked: bool) -> Node:
    """A long table of plain values is abridged to its keys, unless it `is_asked` for itself."""
    if not isinstance(formula, tree.Table):
        return formula
    parts = (part for cell in formula.formulas for part in tree.walk(cell))
    is_data = not any(
        isinstance(part, tree.Name | tree.Use | tree.Count | tree.Member) for part in parts
    )
    if (
        is_data
        and is_long(len(formula.entries), bool(formula.axes))
        and (formula.axes or not is_asked)
    ):
        keys = tuple(
            _unconverted(_comparison(formula, at).operands[0]) for at in formula.entries[0].tests
        )
        return tree.Call(formula.span, Word(TABLE, formula.span), keys)
    if not formula.axes:
        return formula.cases
    lookup = lowered(formula)
    assert isinstance(lookup, core.Lookup)
    stretches = range(len(lookup.stretches) + bool(lookup.otherwise))
    return tree.Cases(formula.span, tuple(case_of(formula, lookup, at) for at in stretches))


def is_abridged(formula: Node) -> bool:
    return type(formula) is tree.Call and formula.function.text == TABLE


def case_of(table: tree.Table, lookup: core.Node, stretch: int) -> tree.Case:
    """`stretch` is the case of a trace."""
    if not isinstance(lookup, core.Lookup) or not table.axes:
        return table.case(table.entries[stretch])
    corners = lookup.rows_in(stretch)
    first, last = table.entries[corners[0]], table.entries[corners[-1]]
    if not first.tests:
        return table.case(first)
    values = [table.value(table.entries[row]) for row in corners]
    tests = [table.tests[at] for at in first.tests]
    for key, _ in reversed(table.axes):
        (at, low), (_, high) = (
            _comparison(table, end.tests[key]).operands for end in (first, last)
        )
        limits = (lookup.rows.cells[row][key][0][0][1] for row in (corners[0], corners[-1]))
        ends = dict(zip(limits, (low, high), strict=True))
        bounds = [(sign, ends[limit]) for sign, limit in lookup.stretches.cells[stretch][key][0]]
        tests[key] = _range(at, bounds)
        if len(ends) > 1:
            pairs = zip(values[::2], values[1::2], strict=True)
            values = [on_line(at, low, high, *pair) for pair in pairs]
    kept = tuple(_bounded(tests))
    condition = tree.Logic(first.span, kept, ("and",) * (len(kept) - 1)) if kept[1:] else kept[0]
    return tree.Case(first.span, values[0], condition, lookup.ref_of(stretch))


def _range(key: Node, bounds: list[tuple[str, Node]]) -> Node:
    if not bounds:
        return tree.Boolean(key.span, True)
    if len(bounds) == 1:
        return tree.Compare(key.span, (key, bounds[0][1]), (bounds[0][0],))
    return tree.Compare(key.span, (bounds[0][1], key, bounds[1][1]), ("<=", bounds[1][0]))


def _bounded(tests: list[Node]) -> Iterator[Node]:
    yield from [test for test in tests if not isinstance(test, tree.Boolean)] or tests[:1]


def _comparison(table: tree.Table, test: int) -> tree.Compare:
    return next(part for part in tree.walk(table.tests[test]) if isinstance(part, tree.Compare))


def _unconverted(key: Node) -> Node:
    return _unconverted(key.inner) if isinstance(key, tree.Convert | tree.Rank) else key
