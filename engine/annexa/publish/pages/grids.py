"""Lays the values of a table out on the page: as a grid where the keys allow it, and always legibly."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from annexa.publish import document as doc
from annexa.publish.document import Phrase
from annexa.publish.widths import BOLD, phrase_width, pieces

_PADDING = 0.8  # in em, as all widths here
_LONG_KEY = 15  # past this, a key goes over more lines
_ROWS_IN_A_PANEL = 45
_MOST_PANELS = 5
_GAP = 3  # between panels


@dataclass(frozen=True)
class Column:
    heading: Phrase
    cells: Sequence[Phrase]
    is_numeric: bool = False


@dataclass(frozen=True)
class _Measured:
    """A column needs `least` room, and takes `most` if there is enough."""

    column: Column
    least: float
    most: float


def grid(banner: Phrase, keys: Sequence[Column], values: Sequence[Column]) -> Iterator[doc.Table]:
    """Columns that the page cannot hold in small type go to a next table, with the keys again."""
    fixed, rest = list(map(_measured, keys)), list(map(_measured, values))
    room = doc.DENSE_WIDTH - sum(column.least for column in fixed)
    parts = _in_parts(rest, room)
    # As many parts, but of even length, if that fits too.
    size = math.ceil(len(rest) / len(parts))
    even = [rest[at : at + size] for at in range(0, len(rest), size)]
    is_fitting = all(sum(column.least for column in part) <= room for part in even)
    for part in even if is_fitting else parts:
        lacking = phrase_width(banner) * BOLD + _PADDING - sum(column.least for column in part)
        share = max(0.0, lacking) / len(part)
        widened = [replace(c, most=max(c.most, c.least + share)) for c in part]
        yield replace(_table([*fixed, *widened], len(parts) > 1), banner=banner, keys=len(fixed))


def folded(columns: Sequence[Column]) -> Iterator[doc.Table]:
    """A long, narrow list in panels side by side, each of which is read from top to bottom."""
    measured, count = list(map(_measured, columns)), len(columns[0].cells)
    gap = _Measured(Column([], []), _GAP, _GAP)
    fitting = (doc.GRID_WIDTH + gap.most) // (sum(c.most for c in measured) + gap.most)
    panels = int(max(1, min(_MOST_PANELS, fitting)))
    if panels > 1:
        # All to the right, so that a value stands nearer to its own key than to the next panel.
        measured = [replace(c, column=replace(c.column, is_numeric=True)) for c in measured]
    step = _ROWS_IN_A_PANEL * panels if panels > 1 else count
    for start in range(0, count, step):
        end = min(start + step, count)
        height = math.ceil((end - start) / panels)
        beside: list[_Measured] = []
        for top in range(start, end, height):
            beside += [gap] * bool(beside)
            beside += [
                replace(c, column=replace(c.column, cells=c.column.cells[top : top + height]))
                for c in measured
            ]
        yield _table(beside)


def _in_parts(columns: Sequence[_Measured], room: float) -> list[list[_Measured]]:
    parts, used = list[list[_Measured]](), math.inf
    for column in columns:
        if used + column.least > room:
            parts.append([])
            used = 0
        parts[-1].append(column)
        used += column.least
    return parts


def _table(measured: Sequence[_Measured], is_dense: bool = False) -> doc.Table:
    least, most = sum(c.least for c in measured), sum(c.most for c in measured)
    is_dense |= least > doc.GRID_WIDTH
    room = max(least, doc.DENSE_WIDTH if is_dense else doc.GRID_WIDTH)
    spare = min(1.0, (room - least) / (most - least)) if most > least else 0.0
    shares = [(c.least + spare * (c.most - c.least)) / room for c in measured]
    columns = [c.column for c in measured]
    rows = [
        [column.cells[at] if at < len(column.cells) else [] for column in columns]
        for at in range(max(len(column.cells) for column in columns))
    ]
    numeric = [at for at, column in enumerate(columns) if column.is_numeric]
    headings = [column.heading for column in columns]
    return doc.Table(headings, rows, shares, numeric, size="dense" if is_dense else "small")


def _measured(column: Column) -> _Measured:
    distinct = set(map(tuple, column.cells))
    longest = max(map(phrase_width, distinct), default=0)
    needs = [BOLD * _unbroken(column.heading), *map(_unbroken, distinct), min(longest, _LONG_KEY)]
    wish = max(longest, BOLD * phrase_width(column.heading))
    return _Measured(column, max(needs) + _PADDING, max(wish + 2 * _PADDING, max(needs) + _PADDING))


def _unbroken(phrase: Phrase) -> float:
    return max(map(phrase_width, pieces(phrase)), default=0)
