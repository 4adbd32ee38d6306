"""A reading that is in doubt, or an equation that is skipped, beside what the source prints."""

from __future__ import annotations

import re

from annexa.model.records import Doubt, Text
from annexa.publish.document import Aside, Block, Inline, Paragraph, Styled, joined
from annexa.publish.pages.originals import original_block
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.wording import capitalised, stopped

_WORDS = re.compile(r"`|\b[^\W\d_]{2,} [^\W\d_]{2,}\b")


def doubt_aside(pen: Pen, doubt: Doubt, anchor: str = "") -> Block:
    title = "Equation that is not computed" if doubt.is_skipped else "Reading in doubt"
    return Aside(pen.cited(title, doubt.ref), doubt_blocks(pen, doubt, anchor), is_warning=True)


def doubt_blocks(pen: Pen, doubt: Doubt, anchor: str = "") -> list[Block]:
    words, reason = pen.words, pen.phrase(Text(**{pen.words.language: doubt.reason}))
    names = joined([pen.name(name) for name in doubt.names if name in pen.named])
    about: list[Inline] = [*names, " — "] if names and not doubt.original else []
    blocks: list[Block] = [Paragraph([*about, *(reason and stopped(capitalised(reason)))], anchor)]
    if doubt.original:
        blocks += [lead(words.label("The source has")), original_block(doubt.original)]
    for label, text in (
        (words.label("Reading taken"), doubt.taken),
        (words.label("Other reading"), doubt.other),
    ):
        if text:
            is_worded = _WORDS.search(text)
            said = (
                pen.phrase(Text(**{words.language: text})) if is_worded else [Styled("code", text)]
            )
            blocks.append(Paragraph([Styled("emphasis", label), " ", *said]))
    return blocks
