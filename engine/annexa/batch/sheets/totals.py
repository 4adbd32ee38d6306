"""Finds the rows that sum up others."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.batch.sheets.columns import is_filled, matches, plain_numbers

_TOTAL = (
    r"(?i)^\s*(?:sub-?|sous[- ]|eind|grand |algemeen )?"
    r"(?:totaal|totalen|totale?|totals|totaux|tot\.|som|sum|somme|summe|gemiddelde?|average|mean"
    r"|moyenne|mediaan|median|minimum|maximum)"
)
_PLAIN_TOTAL = re.compile(_TOTAL + r"(?: generaal| g[ée]n[ée]rale?)?[\s:=]*$")


def totals(
    columns: Mapping[int, Any], id_place: int | None, inputs: Sequence[int], keep: Array
) -> Iterator[tuple[int, bool]]:
    """Each total, and whether that is certain. It is taken out of `keep`.

    `Totaal` is one by its label. `Total Energies`, or a last row without an id, is one only if it adds up.
    """
    has_id = np.zeros(len(keep), bool) if id_place is None else is_filled(columns[id_place])
    labels: dict[int, bool] = {}
    is_first = np.ones(len(keep), bool)
    for place, column in sorted(columns.items()):
        if not isinstance(column, np.ndarray) and (place == id_place or not has_id.all()):
            found = matches(column, _TOTAL + r"(?:\W|$)") & keep & ((place == id_place) | ~has_id)
            for row in np.flatnonzero(found).tolist():
                # Further right, or under an input, the word may be a remark or a choice.
                is_label = place == id_place or (is_first[row] and place not in inputs)
                labels.setdefault(row, bool(is_label and _PLAIN_TOTAL.match(column[row])))
        if not has_id.all():
            is_first &= ~is_filled(column)
    unlabelled = [
        row
        for row in np.flatnonzero(keep)[-1:].tolist()
        if id_place is not None and not has_id[row]
    ]
    numbers: list[Array] = []
    since = 0
    for row in sorted({*labels, *unlabelled}):
        if not labels.get(row):
            numbers = numbers or [plain_numbers(columns[place]) for place in inputs]
            if not any(_adds_up(numbers, keep, start, row) for start in {0, since}):
                continue
        keep[row], since = False, row + 1
        # Where rows share an id or go without, as members do, the last may add up by chance.
        yield (
            row,
            row in labels or columns[id_place or 0].filter(keep & has_id).n_unique() == keep.sum(),
        )


def _adds_up(columns: Sequence[Array], keep: Array, start: int, row: int) -> bool:
    """Whether each number in the row is the sum of those from `start` on."""
    above = start + np.flatnonzero(keep[start:row])
    filled = [column for column in columns if not np.isnan(column[row])]
    if len(above) < 2 or not any(column[row] for column in filled):
        return False
    return all(np.isclose(np.nansum(column[above]), column[row]) for column in filled)
