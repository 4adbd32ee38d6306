"""Sets an author's running text, with its names as symbols and its references as links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.model.prose import Grid, Listing, Part, language_of, parsed
from annexa.model.records import Passage, Text
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Items, Paragraph, Phrase, Styled
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.wording import merged
from annexa.publish.widths import phrase_width, pieces

_CELL_MARGIN = 1.2  # in em


def prose_blocks(pen: Pen, text: Text, home: Passage | None = None) -> list[Block]:
    """In the reader's language, or else in the first that the text has. Links lead to its `home`."""
    language = language_of(text, pen.words.language)
    blocks, anchors = list[Block](), {""}
    for part in parsed(text.get(language), language):
        if isinstance(part, Grid):
            anchor = pen.table_anchor(home, part.ref)
            blocks += _grid(pen, part, anchor * (anchor not in anchors))
            anchors.add(anchor)
        else:
            blocks += _blocks(pen, [part])
    return blocks


def _blocks(pen: Pen, parts: Sequence[Part]) -> Iterator[Block]:
    for part in parts:
        if isinstance(part, Listing):
            yield Items([list(_blocks(pen, item)) for item in part.items], part.first)
        elif part and not isinstance(part, Grid):
            leads = isinstance(part[-1], str) and part[-1].endswith(":")
            yield Paragraph(pen.pieces(part), leads=leads)


def _grid(pen: Pen, grid: Grid, anchor: str) -> Iterator[Block]:
    number: list[Inline] = [Styled("strong", pen.words.ref(grid.ref))] * bool(grid.ref)
    if caption := merged(
        [*number, " — " * bool(number and grid.caption), *pen.pieces(grid.caption)]
    ):
        yield Paragraph(caption, anchor, leads=True)
    heading, *rows = ([pen.pieces(cell) for cell in row] for row in (grid.heading, *grid.rows))
    columns = list(zip(*filter(None, [heading, *rows]), strict=True))
    least = [_widest([piece for cell in column for piece in pieces(cell)]) for column in columns]
    is_dense = sum(least) > doc.GRID_WIDTH
    spare = max((doc.DENSE_WIDTH if is_dense else doc.GRID_WIDTH) - sum(least), 0)
    wanted = [min(_widest(column), doc.GRID_WIDTH) for column in columns]
    sizes = [own + spare * more / sum(wanted) for own, more in zip(least, wanted, strict=True)]
    shares = [size / sum(sizes) for size in sizes]
    yield doc.Table(heading, rows, shares, size="dense" if is_dense else "small")


def _widest(phrases: Sequence[Phrase]) -> float:
    return max(map(phrase_width, phrases), default=0) + _CELL_MARGIN
