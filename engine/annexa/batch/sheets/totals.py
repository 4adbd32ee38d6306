"""Finds the rows that sum up others."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.batch.sheets.columns import is_filled, matches, plain_numbers

_TOTAL = (
    r"(?i)^\s*(?:sub-?|sous[- ]|eind|grand |algemeen )?"
    r"(?:totaal|totalen|totale?|totals|totaux|tot\.|som|sum|somme|summe|gemiddelde?|maximum|minimum|mediaan|median|average|mean"
    r"|moyenne|gem\.|moy\.|mediaan|median|minimum|maximum|(?:aantal|nombre de) dossiers)"
)
_PLAIN_TOTAL = re.compile(_TOTAL + r"(?: generaal| g[ée]n[ée]rale?| \(\d+ \w+\))?[\s:=]*$")
# Excel's own subtotals put the word last.
_LABEL = _TOTAL + r"(?:\W|$)|\s(?:totaal|total)\s*$"
_SUBTOTAL = r"(?i)(?:^|\s)(?:sub-?|sous-)?(?:totaal|total)(?:[\s:]|$)"


def totals(
    columns: Mapping[int, Any], id_place: int | None, inputs: Sequence[int], keep: Array
) -> Iterator[tuple[int, bool]]:
    """Each total, and whether that is certain. It is taken out of `keep`.

    `Totaal` is one by its label. `Total Energies`, or a row without an id, is one only if it adds up.
    """
    has_id = np.zeros(len(keep), bool) if id_place is None else is_filled(columns[id_place])
    labels = _labels(columns, id_place, inputs, has_id, keep)
    numbers = cache(lambda: [plain_numbers(columns[place]) for place in inputs])
    others = [column for place, column in columns.items() if place not in (id_place, *inputs)]
    names = [column for column in others if not isinstance(column, np.ndarray)]
    last: list[int] = []
    if id_place is not None:
        last = [row for row in np.flatnonzero(keep)[-1:].tolist() if not has_id[row]]
        for row, first, is_certain in _subtotals(columns[id_place], names, has_id, keep):
            is_total = _adds_up(numbers(), keep, first, row, least=1)
            if is_total and not labels.get(row):
                keep[row] = False
                yield row, is_certain
    since = 0
    for row in sorted({*labels, *last}):
        if not keep[row]:
            since = row + 1
        elif labels.get(row) or any(_adds_up(numbers(), keep, at, row) for at in {0, since}):
            keep[row], since = False, row + 1
            # A row with a name, or among members that share an id or go without, may add up by chance.
            is_certain = row in labels
            if not is_certain and not any((column[row] or "").strip() for column in names):
                is_certain = columns[id_place or 0].filter(keep & has_id).n_unique() == keep.sum()
            yield row, is_certain


def _labels(
    columns: Mapping[int, Any],
    id_place: int | None,
    inputs: Sequence[int],
    has_id: Array,
    keep: Array,
) -> dict[int, bool]:
    """The rows with a word for a total, and whether that word is enough."""
    labels: dict[int, bool] = {}
    is_first = np.ones(len(keep), bool)
    for place, column in sorted(columns.items()):
        if not isinstance(column, np.ndarray) and (place == id_place or not has_id.all()):
            found = matches(column, _LABEL) & keep & ((place == id_place) | ~has_id)
            for row in np.flatnonzero(found).tolist():
                # Further right, or under an input, the word may be a remark or a choice.
                is_label = place == id_place or (is_first[row] and place not in inputs)
                labels.setdefault(row, bool(is_label and _PLAIN_TOTAL.match(column[row])))
        if not has_id.all():
            is_first &= ~is_filled(column)
    return labels


def _subtotals(
    ids: Any, names: Sequence[Any], has_id: Array, keep: Array
) -> Iterator[tuple[int, int, bool]]:
    """Each row that may sum up one dossier's members, the first of those, and whether it says so."""
    goes_on = ~has_id | ids.eq_missing(ids.shift()).to_numpy()
    names = names if goes_on.any() else []
    firsts = np.maximum.accumulate(np.where(goes_on, 0, np.arange(len(keep))))
    has_name = np.zeros(len(keep), bool)
    rests: dict[int, str] = {}
    for column in (ids, *names):
        found = matches(column, _SUBTOTAL) & (goes_on | (column is ids))
        for row in np.flatnonzero(found).tolist():
            rests.setdefault(row, re.sub(_SUBTOTAL, " ", column[row]).strip(" :"))
        if column is not ids:
            has_name |= is_filled(column)
    is_bare = ~has_id & ~has_name & np.roll(has_name, 1)
    for row in sorted({*rests, *np.flatnonzero(is_bare).tolist()}):
        first = int(firsts[row - 1])
        says_so = rests.get(row) in ("", (ids[first] or "").strip())
        if row and keep[row] and (says_so or goes_on[row]):
            yield row, first, says_so


def _adds_up(columns: Sequence[Array], keep: Array, start: int, row: int, least: int = 2) -> bool:
    """Whether each number in the row is the sum of those from `start` on."""
    above = start + np.flatnonzero(keep[start:row])
    filled = [column for column in columns if not np.isnan(column[row])]
    if len(above) < least or not any(column[row] for column in filled):
        return False
    return all(np.isclose(np.nansum(column[above]), column[row]) for column in filled)
