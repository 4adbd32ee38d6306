"""Finds the words around an equation against which a reader checks its condition."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.importing.outcome import Outcome
from annexa.importing.source import Inline, Paragraph, Place, Source, Words, paragraphs

_LONGEST, _MOST_INLINES = 400, 24
_FARTHEST = 12  # paragraphs
_JOINING = 12  # characters, as in "or else:", after which the condition stands further up

Line = Sequence[Inline]


def surroundings(source: Source, equations: Sequence[Outcome]) -> dict[Place | None, list[Line]]:
    """The paragraphs that lead up to one with a condition, and the sentence that it stands in."""
    lines = {at: own.inlines for at, own in paragraphs(source.blocks)}
    apart = {own.place for own in equations if own.is_displayed}
    found: dict[Place | None, list[Line]] = {}
    for own in equations:
        if own.place and (own.condition or not own.is_displayed):
            line = lines.get(own.place, ())
            is_led = own.is_displayed and own.place == Place(own.place.block)
            around = _leading(source, own.place.block, apart) if is_led else []
            around += [line] * (len(line) > 1)
            found[own.place] = [line for line in around if _is_short(line)]
    return found


def _leading(source: Source, block: int, apart: set[Place | None]) -> list[Line]:
    lines: list[Line] = []
    for at in reversed(range(max(block - _FARTHEST, 0), block)):
        part = source.blocks[at]
        if not isinstance(part, Paragraph):
            break
        if Place(at) not in apart:
            lines.insert(0, part.inlines)
            if len(part.inlines) > 1 or _size(part.inlines) > _JOINING:
                break
    return lines


def _size(line: Line) -> int:
    return sum(len(own.text) if isinstance(own, Words) else 1 for own in line)


def _is_short(line: Line) -> bool:
    return _size(line) <= _LONGEST and len(line) <= _MOST_INLINES
