"""Estimates the room that cells need, and cuts a table that is too wide into several."""

from __future__ import annotations

import math
from itertools import pairwise

from annexa.publish import document as doc
from annexa.publish.document import Inline, Phrase
from annexa.publish.maths.boxes import width
from annexa.publish.widths import BOLD

# In em.
_LETTER, _PADDING, _MOST_AIR = 0.5, 0.9, 1.2
_WIDEST_NUMBER, _WIDEST_WORDS, _WIDEST_LABEL = 6.5, 11.0, 20.0
_SYMBOL_SHARE = 0.85  # of the generous estimate of a formula's width


def room_for(cell: Phrase, widest: float = _WIDEST_WORDS) -> float:
    """In em. Words may take several lines, and a number or a symbol is never broken."""
    pieces = [size for inline in cell for size in _pieces(inline)]
    return max(0, *pieces, min(sum(pieces), widest)) + _PADDING


def column_rooms(
    heads: list[Phrase], rows: list[list[Phrase]], widest: float = _WIDEST_WORDS
) -> list[float]:
    return [
        max(BOLD * room_for(head, widest), *(room_for(row[at], widest) for row in rows))
        for at, head in enumerate(heads)
    ]


def height_of(table: doc.Table) -> int:
    """In lines, with the gap above it."""
    rooms = [share * doc.GRID_WIDTH for share in table.shares]
    return 1 + sum(
        max(
            math.ceil(room_for(cell, math.inf) / room - 0.01)
            for cell, room in zip(row, rooms, strict=True)
        )
        for row in (table.heading, *table.rows)
    )


def _pieces(inline: Inline) -> list[float]:
    if isinstance(inline, doc.Link):
        return _pieces(inline.content)
    if isinstance(inline, doc.Maths):
        return [_SYMBOL_SHARE * width(inline.box)]
    text = inline if isinstance(inline, str) else inline.text
    words = text.replace(" ", "  ").split(" ")
    return [
        _LETTER * (len(word) - 0.5 * (word.count(",") + word.count(".")) or 1) for word in words
    ]


def in_bands(
    corner: Phrase, heads: list[Phrase], labels: list[Phrase], cells: list[list[Phrase]]
) -> list[doc.Table]:
    """Tables of about as many columns each, none of which is wider than the page."""
    least, most = (
        max(room_for(c, widest) for c in [corner, *labels]) for widest in (0, _WIDEST_LABEL)
    )
    sizes, count = column_rooms(heads, cells), len(heads)
    for bands in range(1, count + 1):
        step = -(-count // bands)
        spans = [slice(start, start + step) for start in range(0, count, step)]
        if bands == 2:  # so that the halves of a year stay whole, and its total comes last
            spans = [slice(0, count // 2), slice(count // 2, count)]
        widths = [max(sizes[span][at] for span in spans if sizes[span][at:]) for at in range(step)]
        if least + sum(widths) <= doc.GRID_WIDTH:
            break
    if most + step * max(widths) <= doc.GRID_WIDTH and max(widths) < _WIDEST_NUMBER:
        widths = [max(widths)] * step
    first = max(least, min(most, doc.GRID_WIDTH - sum(widths)))
    air = min(_MOST_AIR, max(0, doc.GRID_WIDTH - first - sum(widths)) / step)
    whole = max(doc.GRID_WIDTH, first + sum(widths))
    return [
        doc.Table(
            [corner, *heads[span]],
            [[label, *line[span]] for label, line in zip(labels, cells, strict=True)],
            [first / whole, *((size + air) / whole for size in widths[: len(heads[span])])],
            range(1, len(heads[span]) + 1),
            "small",
        )
        for span in spans
    ]


def in_panels(
    corner: Phrase, heads: list[Phrase], labels: list[Phrase], cells: list[list[Phrase]]
) -> list[doc.Table]:
    """For unlike columns: each table takes as many as fit, and only the rows that they fill."""

    def panel(span: slice) -> list[doc.Table]:
        kept = [at for at, line in enumerate(cells) if any(cell != [""] for cell in line[span])]
        rows = [cells[at][span] for at in kept]
        return in_bands(corner, heads[span], [labels[at] for at in kept], rows)

    room = doc.GRID_WIDTH - max(room_for(label) for label in [corner, *labels])
    starts, used = [0], 0.0
    for at, size in enumerate(column_rooms(heads, cells)):
        if at and used + size > room:
            starts, used = [*starts, at], 0.0
        used += size
    return [table for ends in pairwise([*starts, len(heads)]) for table in panel(slice(*ends))]
