"""Finds the rows of a child table that add up the members above them without saying so."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from annexa.arrays.cells import Array


def unlabelled_totals(
    runs: Array, numbers: Sequence[Array], words: Sequence[Array]
) -> tuple[Array, Array]:
    """Each last row of a run whose numbers are the sums of at least two above it.

    With each, whether it also leaves a cell empty that all of those fill, as a member would not.
    `runs` has the row at which each starts. A total has nothing in the columns of `words`.
    """
    if not numbers or not len(runs):
        return np.zeros(0, int), np.zeros(0, bool)
    lasts = np.append(runs[1:], len(numbers[0])) - 1
    is_total, has_amount, is_bare = lasts - runs > 1, False, np.zeros(len(runs), bool)
    for column in numbers:
        own, is_filled = column[lasts], ~np.isnan(column[lasts])
        with np.errstate(all="ignore"):
            whole = np.add.reduceat(np.nan_to_num(column), runs)
            is_total &= ~is_filled | np.isclose(whole, 2 * own, rtol=1e-9, atol=0)
        has_amount |= is_filled & (own != 0)
        if not is_total.any():
            break
    for column in words:
        is_total &= np.isnan(column[lasts])
    is_total &= has_amount
    for column in (*numbers, *words) if is_total.any() else ():
        is_bare |= np.isnan(column[lasts]) & (
            np.add.reduceat(np.isnan(column), runs, dtype=int) == 1
        )
    return lasts[is_total], is_bare[is_total]
