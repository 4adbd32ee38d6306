"""A reading that is in doubt, or an equation that is skipped, beside what the source prints."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from annexa.model.records import Doubt, Text
from annexa.model.references import Target
from annexa.publish.document import Aside, Block, Inline, Paragraph, Styled, joined
from annexa.publish.pages.originals import original_block
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.wording import capitalised, merged, stopped

_WORDS = re.compile(r"`|\b[^\W\d_]{2,} [^\W\d_]{2,}\b")


def doubt_aside(pen: Pen, doubt: Doubt) -> Block:
    return doubts_aside(pen, [doubt])


def doubts_aside(pen: Pen, doubts: Sequence[Doubt], is_target: bool = False) -> Block:
    """Of one equation. If it `is_target`, references to that lead here."""
    anchor = pen.anchor(Target(doubts[0])) if is_target else ""
    return Aside(doubt_title(pen, doubts[0]), list(doubt_blocks(pen, doubts, anchor)), True)


def doubt_title(pen: Pen, doubt: Doubt) -> str:
    title = "Equation that is not computed" if doubt.is_skipped else "Reading in doubt"
    return pen.cited(title, doubt.ref)


def doubt_blocks(pen: Pen, doubts: Sequence[Doubt], anchor: str = "") -> Iterator[Block]:
    if original := doubts[0].original:
        yield Paragraph([pen.words.label("The source has")], anchor, leads=True)
        yield original_block(original)
    for at, doubt in enumerate(doubts):
        names = joined([pen.name(name) for name in doubt.names if name in pen.named])
        is_named = original or all(f"`{name}`" in doubt.reason for name in doubt.names)
        said: list[Inline] = [*names, " — "] if names and not is_named else []
        said += stopped(_worded(pen, doubt.reason, is_opening=True)) if doubt.reason else []
        for label, text in (
            (pen.words.label("Reading taken"), doubt.taken),
            (pen.words.label("Other reading"), doubt.other),
        ):
            reading = _worded(pen, text) if _WORDS.search(text) else [Styled("code", text)]
            said += [" ", Styled("emphasis", label), " ", *stopped(reading)] if text else []
        yield Paragraph(merged(said), "" if at or original else anchor)


def _worded(pen: Pen, text: str, is_opening: bool = False) -> list[Inline]:
    """A symbol that starts a sentence keeps its case."""
    phrase: list[Inline] = []
    for inline in pen.phrase(Text(**{pen.words.language: text})):
        parts = re.split("`([^`]+)`", inline) if isinstance(inline, str) else []
        phrase += [Styled("code", own) if at % 2 else own for at, own in enumerate(parts)] or [
            inline
        ]
    return capitalised(phrase) if is_opening and re.match(r"[a-z]+ \w", text) else phrase
