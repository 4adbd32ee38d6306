"""Sets an author's running text, with its names as symbols and its references as links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.model.prose import Listing, Part, language_of, parsed
from annexa.model.records import Text
from annexa.publish.document import Block, Items, Paragraph
from annexa.publish.pages.pen import Pen


def prose_blocks(pen: Pen, text: Text) -> list[Block]:
    """In the reader's language, or else in the first that the text has."""
    language = language_of(text, pen.words.language)
    return list(_blocks(pen, parsed(text.get(language), language)))


def _blocks(pen: Pen, parts: Sequence[Part]) -> Iterator[Block]:
    for part in parts:
        if isinstance(part, Listing):
            yield Items([list(_blocks(pen, item)) for item in part.items], part.first)
        elif part:
            leads = isinstance(part[-1], str) and part[-1].endswith(":")
            yield Paragraph(pen.pieces(part), leads=leads)
