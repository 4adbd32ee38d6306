"""The text of an annex in its order, with its sections nested by their numbers."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.model.records import Section
from annexa.model.references import Target, section_key
from annexa.publish import document as doc
from annexa.publish.document import Block
from annexa.publish.edition import Edition
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.section import Part, section_blocks


def body_blocks(pen: Pen, edition: Edition, level: int) -> Iterator[Block]:
    around, seen = list[Section](), set[str]()
    for section, parts in _sections(pen, edition):
        if section:
            around = [*(outer for outer in around if _lies_within(section, outer)), section]
            title, typeset = pen.title(pen.words.ref(section.ref), section.title)
            yield doc.Heading(level + len(around) - 1, title, pen.anchor(Target(section)), typeset)
        yield from section_blocks(
            pen, parts, section.ref if section else "", edition.is_official, seen
        )


def _sections(pen: Pen, edition: Edition) -> Iterator[tuple[Section | None, list[Part]]]:
    section, parts = None, list[Part]()
    for part in edition.body:
        if not isinstance(part, Section):
            parts.append(pen.named[part] if isinstance(part, str) else part)
        elif part != section:
            yield section, parts
            section, parts = part, []
    yield section, parts


def _lies_within(inner: Section, outer: Section) -> bool:
    """One that is not numbered as a section, such as `Table 5`, is part of the one before it."""
    own, other = section_key(inner), section_key(outer)
    if not own or not other:
        return False
    if own[0] != other[0]:
        return other[0] == "section"
    return own[1].startswith(f"{other[1]}.")
