"""Reads back what a document says, without a format in between."""

import dataclasses

from annexa.publish import document as doc
from annexa.publish import edition
from annexa.publish.maths import boxes
from annexa.publish.pages.annex import documentation
from annexa.publish.words import Words


def document_of(annex, language="en", official=False):
    chosen = (edition.official if official else edition.annotated)(annex._program)
    return documentation([chosen], Words(language))


def within(thing, kind):
    """All of that kind in a document or in a part of one, in reading order."""
    if isinstance(thing, kind):
        yield thing
    if isinstance(thing, doc.Graph):
        yield from within([node.symbol.box() for node in thing.drawing.nodes], kind)
    elif isinstance(thing, list | tuple):
        for part in thing:
            yield from within(part, kind)
    elif dataclasses.is_dataclass(thing):
        yield from within([getattr(thing, f.name) for f in dataclasses.fields(thing)], kind)


def text_of(thing):
    """Mathematics is its signs in a row, and each block or cell ends in a line break."""
    match thing:
        case str():
            return thing.replace("\u00a0", " ")
        case boxes.Atom():
            return " " if thing.kind == "space" else text_of(thing.text)
        case doc.Maths() | doc.Graph():
            return " ".join("".join(map(text_of, within(thing, boxes.Atom))).split())
        case doc.Styled():
            return text_of(thing.text)
        case doc.Link():
            return text_of(thing.content)
        case doc.Document():
            return "\n".join(map(text_of, [thing.title, *thing.title_page, thing.blocks]))
        case doc.Heading():
            return f"{thing.text}\n"
        case doc.Paragraph():
            return f"{text_of(thing.content)}\n"
        case doc.Equation():
            return f"{text_of(thing.maths)} {thing.tag}".strip() + "\n"
        case doc.Table():
            rows = [[thing.banner], thing.heading, *thing.rows]
            return "".join(" | ".join(map(text_of, row)) + "\n" for row in rows if any(row))
        case doc.Aside():
            return f"{thing.title}\n{text_of(thing.blocks)}"
        case doc.Items():
            return text_of(thing.items)
        case doc.Picture():
            return f"{thing.caption}\n"
    return "".join(map(text_of, thing))
