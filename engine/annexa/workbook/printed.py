"""What a table or an interpolation was as it was written, which the core leaves out."""

from __future__ import annotations

from dataclasses import dataclass

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.syntax import tree


def ending_of(node: core.Node) -> str:
    """`clamped`, `extended` or nothing, of an `interpolate`."""
    assert isinstance(node.written, tree.Interpolation)
    return node.written.beyond


@dataclass(frozen=True)
class PrintedTable:
    """For each entry, its row and column, its keys as they are typed, and its reference.

    `formulas` has the entries that are no plain value. `otherwise` has no place.
    """

    keys: list[str]
    in_own_unit: list[bool]
    is_grid: bool
    places: list[tuple[int, int]]
    labels: dict[int, list[str]]
    refs: list[str]
    formulas: dict[int, tree.Node]


def printed_table(node: core.Lookup) -> PrintedTable:
    """A row or a column without any value is left out."""
    table = node.written
    assert isinstance(table, tree.Table)
    entries = [entry for entry in table.entries if entry.tests]
    used = {entry.tests[-1] for entry in entries}
    columns = {test: at for at, test in enumerate(test for test in table.columns if test in used)}
    rows = {row: at for at, row in enumerate(dict.fromkeys(entry.row for entry in entries))}
    formulas = {
        at: table.value(entry)
        for at, entry in enumerate(table.entries)
        if isinstance(entry.value, int)
        and not isinstance(lowered(table.value(entry)), core.Constant)
    }
    tests = (tree.walk(table.tests[at]) for at in entries[0].tests)
    tested = (next(p.operands[0] for p in test if isinstance(p, tree.Compare)) for test in tests)
    return PrintedTable(
        [key.text for key in table.keys],
        [not isinstance(key, tree.Convert) for key in tested],
        bool(columns),
        [(rows[entry.row], columns.get(entry.tests[-1], 0)) for entry in entries],
        {at: [table.labels[test] for test in table.entries[at].tests] for at in formulas},
        [entry.ref for entry in table.entries],
        formulas,
    )
