"""Looks a block of dossiers up in a table: once for each combination of keys that occurs."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import cast

import numpy as np

from annexa.arithmetic.exact import Known
from annexa.arithmetic.floats import NEAR
from annexa.arrays.cells import Array, Cells, all_marks, masked, worst
from annexa.base.numerals import fits_a_float
from annexa.core import nodes as core

NO_ROW = -1


def looked_up(table: core.Lookup, keys: Sequence[Cells], words: Sequence[str]) -> Cells | None:
    """The row that fits, or NO_ROW, with the faults and marks of the keys.

    None if a key is within rounding of a limit, or two rows fit: then each row must be tested.
    """
    slots, stand_ins, doubts = zip(
        *(_slots(key, table.stretches.columns[at].values, words) for at, key in enumerate(keys)),
        strict=True,
    )
    if any(doubt.any() for doubt in doubts):
        return None
    combined = np.zeros((), np.int64)
    for own, values in zip(slots, stand_ins, strict=True):
        # Numbered afresh at each key, so that no number of keys can overflow.
        first, combined = _distinct(combined * len(values) + own)
    columns = [np.broadcast_to(own, combined.shape).reshape(-1)[first].tolist() for own in slots]
    matches = [
        table.stretches.matching(
            [values[slot] for values, slot in zip(stand_ins, picked, strict=True)]
        )
        for picked in zip(*columns, strict=True)
    ]
    row = np.array([rows[0] if rows else NO_ROW for rows, _ in matches])[combined]
    is_double = np.array([len(rows) > 1 for rows, _ in matches])[combined]
    keys_read = np.array([count for _, count in matches])[combined]
    # Where no row is left, the keys that are known have settled it.
    fault = worst(masked(key.fault, row != NO_ROW) for key in keys)
    marks = all_marks(masked(key.marks, keys_read > at) for at, key in enumerate(keys))
    found = Cells(row, fault, marks)
    return None if found.where_sound(is_double).any() else found


def _distinct(numbers: Array) -> tuple[Array, Array]:
    narrow = numbers.astype(np.min_scalar_type(numbers.max()))  # which sorts much faster
    _, first, inverse = np.unique(narrow, return_index=True, return_inverse=True)
    return first, inverse.reshape(numbers.shape)


def _slots(
    key: Cells, limits: set[Known], words: Sequence[str]
) -> tuple[Array, list[Known | None], Array]:
    """A number for each stretch of values that fit alike, a value from each, and where that is in doubt."""
    stand_ins: list[Known | None]
    is_near = np.zeros((), bool)
    if all(isinstance(limit, bool | str) for limit in limits):
        stand_ins = [False, True] if key.data.dtype == bool else [*words]
        slots = np.nan_to_num(key.data).astype(np.int64)
    else:
        exact = sorted(cast("set[Fraction]", limits))
        edges = np.array([*map(float, exact)])
        # Below the first limit, on it, between it and the next, and so on.
        stand_ins = [exact[0] - 1 - abs(exact[0])]
        for limit, following in pairwise([*exact, exact[-1] + 2 + 2 * abs(exact[-1])]):
            stand_ins += [limit, (limit + following) / 2]
        slots = np.searchsorted(edges, key.data) + np.searchsorted(edges, key.data, "right")
        margin = NEAR * np.abs(key.data)
        below, above = (np.searchsorted(edges, key.data + side * margin) for side in (-1, 1))
        is_near = (below != above) & ~np.asarray(key.faithful() & all(map(fits_a_float, exact)))
    if key.fault is not None:
        slots, is_near = np.where(key.fault == 0, slots, len(stand_ins)), key.where_sound(is_near)
    return slots, [*stand_ins, None], is_near
