"""The keys of a table's rows, as data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from annexa.arithmetic.exact import Known, holds

# Alternatives, each with the bounds that must all hold: `< 2 or > 5 and <= 9`.
Cell = tuple[tuple[tuple[str, Known], ...], ...]


@dataclass(frozen=True)
class Rows:
    """`cells` has, for each row, a cell for each key."""

    cells: tuple[tuple[Cell, ...], ...]

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def _columns(self) -> list[dict[Cell, set[int]]]:
        """For each key, the rows that have each distinct cell. A grid has few of those."""
        columns: list[dict[Cell, set[int]]] = [{} for _ in self.cells[0]]
        for number, row in enumerate(self.cells):
            for column, cell in zip(columns, row, strict=True):
                column.setdefault(cell, set()).add(number)
        return columns

    def limits(self, key: int) -> set[Known]:
        return {limit for cell in self._columns[key] for bounds in cell for _, limit in bounds}

    def narrowed(self, rows: set[int] | None, key: int, value: Known) -> set[int]:
        """Those of these rows, or of all, that a value of one key fits."""
        fitting = (found for cell, found in self._columns[key].items() if _fits(value, cell))
        return set().union(*(found if rows is None else found & rows for found in fitting))

    def matching(self, values: Sequence[Known | None]) -> tuple[list[int], int]:
        """The rows that may fit where None is unknown, and how many keys it took to tell."""
        rows = None
        for key, value in enumerate(values):
            rows = rows if value is None else self.narrowed(rows, key, value)
            if rows is not None and not rows:
                return [], key + 1
        return sorted(range(len(self)) if rows is None else rows), len(values)


def _fits(value: Known, cell: Cell) -> bool:
    return any(all(holds(sign, value, limit) for sign, limit in bounds) for bounds in cell)
