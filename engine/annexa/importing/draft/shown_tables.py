"""Writes a table of the text as one in a passage, which is shown and not computed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise

from annexa.importing.draft.inline_text import wrapped
from annexa.importing.source import Cell, Inline, Maths, Place, Table, Words
from annexa.model.prose_tables import CLOSING, OPENING

Line = Callable[[Sequence[Inline], Place], str]

_LONGEST_REPEATED = 24  # characters of a cell that spans columns


def kept_rows(table: Table, block: int, used: Collection[Place]) -> list[int]:
    """A row that is only equations or a legend is told by the statements. A numbered table stays whole."""

    def is_kept(row: int) -> bool:
        return any(
            paragraph.inlines and (table.ref or Place(block, row, column, line) not in used)
            for column, cell in enumerate(table.rows[row])
            for line, paragraph in enumerate(() if cell.is_repeat else cell.paragraphs)
        )

    return list(filter(is_kept, range(len(table.rows))))


def table_lines(table: Table, block: int, rows: Sequence[int], line: Line) -> Iterator[str]:
    """Rows at the end that span the whole table are its notes, and come under it."""
    rows, notes = list(rows), list[str]()
    while rows[1:] and (last := table.rows[rows[-1]])[1:] and all(c.is_repeat for c in last[1:]):
        place = Place(block, rows.pop())
        said = (line([Words(f"{own.marker} "), *own.inlines], place) for own in last[0].paragraphs)
        notes[:0] = [part for text in said for part in ("", *wrapped(text))]
    width = max(len(table.rows[row]) for row in rows)
    is_headed = table.header_rows or table.ref or (width > 2 and len(rows) == len(table.rows))
    yield " ".join([OPENING, *table.ref.replace('"', "'").split()])
    if caption := line(table.caption, Place(block)):
        yield caption
    for row in rows:
        cells = table.rows[row]
        texts = [line(_inlines(cell), Place(block, row, at)) for at, cell in enumerate(cells)]
        shown = [
            "" if cell.is_repeat and text == before and len(text) > _LONGEST_REPEATED else text
            for cell, (before, text) in zip(cells, pairwise(["", *texts]), strict=True)
        ]
        if 0 < row < table.header_rows and rows[0] == 0:
            tops = zip(shown, cells, table.rows[row - 1], strict=False)
            shown = [
                "" if cell.is_repeat and cell.paragraphs == top.paragraphs else text
                for text, cell, top in tops
            ]
        yield f"| {' | '.join(shown)} |"
        if row == 0 and is_headed and rows[1:]:
            yield "|" + "---|" * width
    yield from (CLOSING, *notes)


def _inlines(cell: Cell) -> list[Inline]:
    """Its paragraphs on one line, on which two formulas must not read as one."""
    inlines: list[Inline] = []
    for paragraph in cell.paragraphs:
        inlines += [Words(f" {paragraph.marker} ")]
        inlines += paragraph.inlines
    joined, follows_maths = list[Inline](), False
    for inline in inlines:
        if not isinstance(inline, Words) or inline.text.strip():
            is_equation = isinstance(inline, Maths) and "=" in inline.tex
            if follows_maths and is_equation:
                while isinstance(joined[-1], Words):
                    joined.pop()
                joined.append(Words("; "))
            follows_maths = is_equation
        joined.append(inline)
    return joined
