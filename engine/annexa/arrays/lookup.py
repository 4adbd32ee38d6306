"""Looks a block of dossiers up in a table: once for each combination of keys that occurs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from annexa.arithmetic.exact import holds
from annexa.arithmetic.floats import NEAR
from annexa.arrays.cells import Array, Cells, all_marks, masked, worst
from annexa.base.numerals import fits_a_float
from annexa.core.rows import Column, Rows

NO_ROW = -1
# From a key's place, its slots, where they are in doubt, and the slot of an exact value.
Settle = Callable[[int, Cells, Array, Callable[[Any], int]], Cells]


class _Key:
    """A slot is a choice's code, a truth, or a stretch of numbers that fit alike, as in `Column`."""

    def __init__(self, column: Column, words: Sequence[str]) -> None:
        self.column = column
        self._edges = np.array([*map(float, column.limits)])
        self._is_faithful = all(map(fits_a_float, column.limits))
        is_truth = any(isinstance(value, bool) for value in column.values)
        known: Sequence[Any] = [False, True] if is_truth else words
        self._codes = {own: at for at, own in enumerate(known)}
        self.unknown = 2 * len(self._edges) + 1 if column.is_numeric else len(self._codes)
        fitting: dict[int, set[int]] = defaultdict(set)
        for cell, rows in column.rows.items():
            for slot in self._slots_in(cell):
                fitting[slot] |= rows
        self.fitting = dict(fitting)

    def _slots_in(self, cell: Any) -> Iterable[int]:
        if self.column.is_numeric:
            return (slot for stretch in self.column.stretches(cell) for slot in stretch)
        return (
            self._codes[word]
            for bounds in cell
            for word in [limit for sign, limit in bounds if sign == "="] or self._codes
            if word in self._codes and all(holds(sign, word, limit) for sign, limit in bounds)
        )

    def slots(self, key: Cells) -> tuple[Array, Array]:
        """Also where rounding may have put a value in the wrong one."""
        if not self.column.is_numeric:
            return np.nan_to_num(key.data).astype(np.int64), np.zeros((), bool)
        edges = self._edges
        slots = np.searchsorted(edges, key.data) + np.searchsorted(edges, key.data, "right")
        is_sure = np.asarray(key.faithful() & self._is_faithful)
        if is_sure.all():
            return slots, np.zeros((), bool)
        margin = NEAR * np.abs(key.data)
        below, above = (np.searchsorted(edges, key.data + side * margin) for side in (-1, 1))
        return slots, (below != above) & ~is_sure


class Matcher:
    def __init__(self, rows: Rows, words: Sequence[str]) -> None:
        self._rows, self._keys = rows, [_Key(column, words) for column in rows.columns]

    def matched(self, keys: Sequence[Cells], settle: Settle) -> tuple[Cells, list[Array]]:
        """The first row that fits, or NO_ROW, with the faults and marks of the keys.

        Where several fit, the list has the second, the third and so on.
        """
        groups: list[set[int] | None] = [None if self._keys else set()]
        group, faults, marks = np.zeros(keys[0].data.ndim * (1,), np.int64), [], []
        for at, (own, key) in enumerate(zip(self._keys, keys, strict=False)):
            if key.marks is not None:
                is_read = np.array([rows is None or bool(rows) for rows in groups])[group]
                marks.append(masked(key.marks, is_read))
            slots, is_near = own.slots(key)
            found = settle(at, Cells(slots, key.fault), is_near, own.column.slot)
            faults.append(found.fault)
            slots = found.data
            slots = slots if found.fault is None else np.where(found.fault == 0, slots, own.unknown)
            # Numbered afresh at each key, so that no number of keys can overflow.
            pairs, group = distinct(group * (own.unknown + 1) + slots)
            before, slot = (part.tolist() for part in np.divmod(pairs, own.unknown + 1))
            groups = [_narrowed(groups[g], own, s) for g, s in zip(before, slot, strict=True)]
        fitting = [[0] if rows is None else sorted(rows) for rows in groups]
        row = _nth(fitting, 0)[group]
        # Where no row is left, the keys that are known have settled it.
        found = Cells(
            row, worst(masked(fault, row != NO_ROW) for fault in faults), all_marks(marks)
        )
        if all(len(rows) < 2 for rows in fitting):
            return found, []
        counts = found.where_sound(row != NO_ROW) * np.array([*map(len, fitting)])[group]
        others = (_nth(fitting, n)[group] for n in range(1, counts.max()))
        return found, [np.where(counts > 0, other, NO_ROW) for other in others]


def _narrowed(rows: set[int] | None, key: _Key, slot: int) -> set[int] | None:
    """None stands for all rows."""
    if slot == key.unknown:
        return rows
    fitting = key.fitting.get(slot, set())
    return fitting if rows is None else rows & fitting


def _nth(fitting: Sequence[Sequence[int]], n: int) -> Array:
    return np.array([rows[n] if n < len(rows) else NO_ROW for rows in fitting])


def distinct(numbers: Array) -> tuple[Array, Array]:
    """Of whole numbers from 0: those that occur, and the place of each among them."""
    most = int(numbers.max())
    if most > 4 * numbers.size:
        found, inverse = np.unique(numbers, return_inverse=True)
        return found, inverse.reshape(numbers.shape)
    occurs = np.zeros(most + 1, bool)
    occurs[numbers] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[numbers]
