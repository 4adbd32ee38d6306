"""What an annex declares besides its quantities: units, shared choices and indices."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from annexa.model.records import Index, Text
from annexa.publish.document import Inline, Paragraph, Phrase, Styled
from annexa.publish.pages.pen import Pen
from annexa.syntax import tree

_NESTED = (
    "Each {} belongs to one {}, and sees its values. "
    "A sum marked “within” runs over the members of the one at hand only."
)


def declarations(pen: Pen, users: Sequence[str] | None = None) -> Iterator[Paragraph]:
    """All, or those that these quantities need."""
    model, words = pen.program.model, pen.words
    needed = {*model.units, *model.choices, *model.indices} if users is None else _used(pen, users)
    for name, unit in model.units.items():
        size: Phrase = [" = ", pen.inline(unit.size)] if unit.size else []
        said = [] if unit.size else [words["It converts to no other unit."]]
        term = [Styled("strong", pen.setter.names.unit(name)), *size]
        yield from [_declared(pen, "Unit", name, term, unit.description, said)] * (name in needed)
    for name, choices in model.choices.items():
        term, said = [Styled("strong", pen.index(name))], [_in_order(pen, choices.words, name)]
        paragraph = _declared(pen, "Choices", name, term, choices.description, said)
        yield from [paragraph] * (name in needed)
    for index in model.indices.values():
        yield from _index(pen, index) if index.name in needed else ()


def _used(pen: Pen, users: Sequence[str]) -> set[str]:
    used, indices = set[str](), pen.program.model.indices
    for quantity in (
        own for name in users for own in (pen.named[name], *pen.named[name].parameters)
    ):
        node = quantity.expression
        parts = tree.walk(node) if node else ()
        units = [part.unit.text for part in parts if isinstance(part, tree.WithUnit | tree.InUnit)]
        used |= {*quantity.indices, *tree.indices_in(node, quantity.when), quantity.type.name}
        used.update(re.findall(r"\w+", " ".join([quantity.type.unit_text, *units])))
    return used | {indices[name].parent for name in used & indices.keys()}


def _index(pen: Pen, index: Index) -> Iterator[Paragraph]:
    ends: list[Inline] = []
    said: list[Inline] = []
    if index.range:
        ends = [" = ", pen.inline(index.range.first), " … ", pen.inline(index.range.last)]
    elif index.parent:
        said = pen.sentence(_NESTED, pen.index(index.name), pen.index(index.parent))
    elif index.members:
        said = [_in_order(pen, index.members, index.name)]
    letter = pen.setter.names.letter(index.name)
    if index.span and (ends or said or index.description or letter):
        term: list[Inline] = [Styled("strong", pen.index(index.name))]
        term += [" ", Styled("emphasis", letter), *ends] if letter else ends
        yield _declared(pen, "Index", index.name, term, index.description, said)


def _in_order(pen: Pen, words: tuple[str, ...], owner: str) -> str:
    return f"{pen.words.label('In rising order')} {pen.choices(words, owner)}."


def _declared(pen: Pen, role: str, name: str, term: Phrase, about: Text, said: Phrase) -> Paragraph:
    description = [" — ", *pen.phrase(about)] * bool(about)
    content = [Styled("quiet", f"{pen.words.label(role)} "), *term, *description, ". ", *said]
    return Paragraph(content, f"{pen.prefix}{role.lower()}.{name}")
