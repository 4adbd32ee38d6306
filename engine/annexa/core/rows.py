"""The keys of a table's rows, as data."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import cast

from annexa.arithmetic.exact import Known, Real, holds

Bounds = tuple[tuple[str, Known], ...]
# Alternatives, each with the bounds that must all hold: `< 2 or > 5 and <= 9`.
Cell = tuple[Bounds, ...]


class Column:
    """The cells of one key. `rows` has, for each distinct cell, the rows in which it stands.

    The `limits` of a number cut its line into slots: 0 lies below the first limit, 1 on it, 2 between
    it and the next, and so on. A choice or a truth has no limits.
    """

    def __init__(self, cells: Sequence[Cell]) -> None:
        alike: dict[int, tuple[Cell, set[int]]] = {}
        for number, cell in enumerate(cells):
            alike.setdefault(id(cell), (cell, set()))[1].add(number)
        self.rows: dict[Cell, set[int]] = {}
        for cell, numbers in alike.values():
            self.rows.setdefault(cell, set()).update(numbers)
        self.values = {limit for cell in self.rows for bounds in cell for _, limit in bounds}
        self.is_numeric = not any(isinstance(limit, bool | str) for limit in self.values)
        self.limits = sorted(cast("set[Fraction]", self.values)) if self.is_numeric else []
        self._places = {limit: 2 * at + 1 for at, limit in enumerate(self.limits)}
        self._fitting: dict[Known | int, frozenset[int]] = {}

    def slot(self, value: Real) -> int:
        at = bisect_left(self.limits, value)
        near = (n for n in (at, at - 1) if 0 <= n < len(self.limits))
        return next((2 * n + 1 for n in near if holds("=", value, self.limits[n])), 2 * at)

    def stretches(self, cell: Cell) -> list[range]:
        """The slots that a cell of numbers takes in."""
        found = []
        for bounds in cell:
            slots = [(sign, self._places[cast("Fraction", limit)]) for sign, limit in bounds]
            start = max(
                [0, *(at + (sign == ">") for sign, at in slots if sign in ("=", ">", ">="))]
            )
            ends = (at + (sign != "<") for sign, at in slots if sign in ("=", "<", "<="))
            stop = min([2 * len(self.limits) + 1, *ends])
            for hole in sorted({at for sign, at in slots if sign == "!=" and start <= at < stop}):
                found.append(range(start, hole))
                start = hole + 1
            found.append(range(start, stop))
        return [stretch for stretch in found if stretch]

    @cached_property
    def _by_stretch(self) -> list[tuple[range, set[int]]]:
        return [(s, rows) for cell, rows in self.rows.items() for s in self.stretches(cell)]

    def fitting(self, value: Known) -> frozenset[int]:
        """The rows that this value fits."""
        key = self.slot(cast("Real", value)) if self.is_numeric else value
        if key not in self._fitting:
            if self.is_numeric:
                found = [rows for stretch, rows in self._by_stretch if key in stretch]
            else:
                found = [rows for cell, rows in self.rows.items() if _fits(value, cell)]
            self._fitting[key] = frozenset().union(*found)
        return self._fitting[key]


@dataclass(frozen=True)
class Rows:
    """`cells` has, for each row, a cell for each key.

    `axes` has the keys that are interpolated, by their place, each with `clamped`, `extended` or nothing.
    """

    cells: tuple[tuple[Cell, ...], ...]
    axes: tuple[tuple[int, str], ...] = ()

    def __len__(self) -> int:
        return len(self.cells)

    def __hash__(self) -> int:
        return hash((len(self.cells), self.cells[:1]))

    @cached_property
    def columns(self) -> list[Column]:
        return list(map(Column, zip(*self.cells, strict=True)))

    def narrowed(self, rows: frozenset[int] | None, key: int, value: Known) -> frozenset[int]:
        """Those of these rows, or of all, that a value of one key fits."""
        fitting = self.columns[key].fitting(value) if self.cells else frozenset()
        return fitting if rows is None else rows & fitting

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
