"""The headings of a document, as its contents and a screen reader need them."""

from __future__ import annotations

from dataclasses import replace

from annexa.publish.document import Block, Document, Heading

CONTENTS_DEPTH = 3
_DEEPEST = 5
_SHORT_CONTENTS = 12


def outlined(document: Document) -> Document:
    """No level is skipped, and each heading that the contents list has an anchor of its own."""
    blocks: list[Block] = []
    open_levels: list[int] = []
    taken = {""}
    for at, block in enumerate(document.blocks):
        if isinstance(block, Heading):
            open_levels = [*(level for level in open_levels if level < block.level), block.level]
            spare = f"heading.{at}" if document.contents else ""
            anchor = spare if block.anchor in taken else block.anchor
            taken.add(anchor)
            block = replace(block, level=min(len(open_levels), _DEEPEST), anchor=anchor)
        blocks.append(block)
    return replace(document, blocks=blocks)


def has_contents_page(document: Document) -> bool:
    """The text starts under contents that are short."""
    return bool(document.title_page) and len(contents_of(document)) > _SHORT_CONTENTS


def contents_of(document: Document) -> list[Heading]:
    """Of a document that has been `outlined`."""
    headings = (block for block in document.blocks if isinstance(block, Heading))
    return [h for h in headings if document.contents and h.level <= CONTENTS_DEPTH]
