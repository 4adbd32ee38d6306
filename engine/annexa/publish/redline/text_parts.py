"""A changed heading, passage or figure, with its words marked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.base.diagnostics import AnnexaError
from annexa.base.language import tr
from annexa.model.records import Doubt, Figure, Passage, Section
from annexa.publish.document import Block, Equation, Paragraph
from annexa.publish.figures import picture
from annexa.publish.pages.doubts import doubt_blocks, doubt_title
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.prose import prose_blocks
from annexa.publish.redline.facts import Facts, as_table, changed_rows, section_title, titled
from annexa.publish.redline.prose import marked_blocks
from annexa.revise.change import Change, TextPart


def title_of(pen: Pen, change: Change) -> str:
    if isinstance(change.part, Figure):
        return pen.words.ref(change.part.ref) or tr("Figure")
    if isinstance(change.part, Doubt):
        return doubt_title(pen, change.part)
    number = change.name.split()[-1:]
    return (
        tr("Text {number}", number=number[0]) if isinstance(change.part, Passage) else tr("Heading")
    )


def marked_part(pens: Sequence[Pen], change: Change) -> Iterator[Block]:
    sides = list(zip(pens, change.parts, strict=True))
    yield from marked_blocks(*(_words(*side) for side in sides))
    yield from as_table(changed_rows(*(_facts(*side, all(change.parts)) for side in sides)))
    if "picture" in change.aspects or not all(change.parts):
        captions = tr("This picture is dropped."), tr("This picture is new.")
        for figure, caption in zip(change.parts, captions, strict=True):
            yield from _picture(figure, caption) if isinstance(figure, Figure) else ()


def _words(pen: Pen, part: TextPart | None) -> list[Block]:
    if isinstance(part, Section):
        return [Paragraph([section_title(pen, part)])]
    if isinstance(part, Doubt):
        blocks = doubt_blocks(pen, [part])
        return [Paragraph([own.maths]) if isinstance(own, Equation) else own for own in blocks]
    return prose_blocks(pen, part.text) if isinstance(part, Passage) else []


def _facts(pen: Pen, part: TextPart | None, with_ref: bool) -> Facts:
    if not isinstance(part, Figure):
        return {}
    return {
        tr("Reference"): [pen.words.ref(part.ref)] * with_ref,
        tr("Caption"): pen.phrase(part.caption),
    }


def _picture(figure: Figure, caption: str) -> list[Block]:
    lacking = tr("It is not reproduced here.")
    try:
        if figure.file:
            return [picture(figure, caption)]
    except AnnexaError:  # `check` says what is wrong with it
        lacking = tr("Its file, {file}, is missing or unfit.", file=figure.file)
    return as_table([titled(tr("Picture"), caption, " ", lacking)])
