"""What an annex declares besides its quantities: units, shared choices and indices."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.model.records import Index, Text
from annexa.publish.document import Inline, Paragraph, Phrase, Styled
from annexa.publish.pages.pen import Pen

_NESTED = (
    "Each {} belongs to one {}, and sees its values. "
    "A sum marked “within” runs over the members of the one at hand only."
)


def declarations(pen: Pen) -> Iterator[Paragraph]:
    model, words = pen.program.model, pen.words
    for name, unit in model.units.items():
        size: Phrase = [" = ", pen.inline(unit.size)] if unit.size else []
        said = [] if unit.size else [words["It converts to no other unit."]]
        yield _declared(pen, "Unit", f"unit.{name}", size, unit.description, said)
    for name, choices in model.choices.items():
        said = [_in_order(pen, choices.words)]
        yield _declared(pen, "Choices", f"choices.{name}", [], choices.description, said)
    for index in model.indices.values():
        yield from _index(pen, index)


def _index(pen: Pen, index: Index) -> Iterator[Paragraph]:
    ends: list[Inline] = []
    said: list[Inline] = []
    if index.range:
        ends = [" = ", pen.inline(index.range.first), " … ", pen.inline(index.range.last)]
    elif index.parent:
        said = pen.sentence(_NESTED, index.name, pen.setter.names.index(index.parent))
    elif index.members:
        said = [_in_order(pen, index.members)]
    if index.span and (ends or said or index.description):
        yield _declared(pen, "Index", f"index.{index.name}", ends, index.description, said)


def _in_order(pen: Pen, words: tuple[str, ...]) -> str:
    return f"{pen.words.label('In rising order')} {pen.choices(words)}."


def _declared(
    pen: Pen, role: str, anchor: str, rest: Phrase, about: Text, said: Phrase
) -> Paragraph:
    description = about.get(pen.words.language)
    opening = [Styled("quiet", f"{pen.words.label(role)} "), Styled("strong", anchor.split(".")[1])]
    content = [*opening, *rest, f" — {description}" * bool(description), ". ", *said]
    return Paragraph(content, pen.prefix + anchor)
