"""Values of a table's keys: one that leads to a row, and those at which its bands meet."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from annexa.arithmetic.exact import Known
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.rows import Cell, Column, Rows


def point_of(table: core.Lookup, rows: Rows, at: int) -> dict[Node, Known]:
    """Well inside the row. A key that only says what it is not is left out, as is `otherwise`."""
    cells = zip(table.keys, rows.columns, rows.cells[at], strict=True) if at < len(rows) else ()
    inside = ((key, _inside(column, cell)) for key, column, cell in cells)
    return {key: value for key, value in inside if value is not None}


def _inside(column: Column, cell: Cell) -> Known | None:
    if not column.is_numeric:
        return next((word for bounds in cell for sign, word in bounds if sign == "="), None)
    slots = [slot for stretch in column.stretches(cell) for slot in stretch]
    between = [slot for slot in slots if slot % 2 == 0]
    return value_in(column, (between or slots)[0]) if slots and column.limits else None


def value_in(column: Column, slot: int) -> Fraction:
    limits, at = column.limits, slot // 2
    if slot % 2:
        return limits[at]
    if 0 < at < len(limits):
        return (limits[at - 1] + limits[at]) / 2
    end = limits[-1] if at else limits[0]
    return end + (abs(end) / 4 or 1) * (1 if at else -1)


def band_limits(table: core.Lookup) -> Iterator[tuple[int, Fraction, int]]:
    """Each key with bands, each limit of those, and each side of it (-1, 0, 1) that has a value."""
    axes = dict(table.rows.axes)
    for key, column in enumerate(table.rows.columns):
        if key in axes or not column.is_numeric:
            continue
        bounds = (bound for cell in column.rows for bounds in cell for bound in bounds)
        ends = {limit for sign, limit in bounds if sign not in ("=", "!=")}
        for at, limit in enumerate(column.limits):
            for side in (-1, 0, 1) if limit in ends else ():
                if table.otherwise or column.fitting(value_in(column, 2 * at + 1 + side)):
                    yield key, limit, side
