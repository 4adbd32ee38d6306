"""Tells the title and the headings from ordinary paragraphs."""

from __future__ import annotations

import re

from annexa.importing.readers import words
from annexa.importing.readers.captions import captioned, has_formula, paragraph_of, table_of
from annexa.importing.readers.inlines import inlines
from annexa.importing.readers.lines import OBJECT, STRONG, Grid, Line, Part, Shelf, bare
from annexa.importing.source import (
    Block,
    Heading,
)

_NUMBERED = re.compile(
    r"(?:§ ?)?((?:[A-Z]\.?)?\d{1,2}(?:\.\d{1,2})*|[A-Z](?=\.\s)|[IVX]{2,4}(?=\.\s))\.?\s+(\S.*)"
)
_DIVISION = re.compile(
    rf"(?i:{words.DIVISION})\s(?:\d{{1,2}}[a-z]?|[IVX]+|[A-Z])\b(?:\W*$|\W+[A-ZÉ])"
)
_LONGEST_HEADING = 260


def title_of(parts: list[Part]) -> Line | None:
    lines = [part for part in parts[:40] if isinstance(part, Line)]
    if styled := next((line for line in lines if line.is_title), None):
        return styled
    if not lines or lines[0] is not parts[0]:
        return None
    first, text = lines[0], bare(lines[0].text)
    if first.marker or _NUMBERED.match(text) or re.search(f"{OBJECT}|=", text):
        return None
    is_sentence = text.endswith((".", ":", ";", ",")) and not first.level
    return None if is_sentence or len(text) > _LONGEST_HEADING else first


def blocks_of(parts: list[Part], shelf: Shelf) -> list[Block]:
    blocks: list[Block] = []
    numbers: list[str] = []
    is_outlined = any(
        isinstance(part, Line) and part.level and _NUMBERED.match(bare(part.text)) for part in parts
    )
    for place, part in enumerate(parts):
        if isinstance(part, Grid):
            blocks.append(table_of(part, shelf))
        elif not (is_outlined and _is_item(part)) and (
            heading := _heading(part, parts[place + 1 : place + 2], numbers, shelf)
        ):
            blocks.append(heading)
        else:
            blocks += paragraph_of(
                part, parts[max(place - 2, 0) : place], parts[place + 1 : place + 3], shelf
            )
    return captioned(blocks)


def _is_item(line: Line) -> bool:
    return bool(line.marker) and not line.level and STRONG not in line.text


def _heading(line: Line, after: list[Part], numbers: list[str], shelf: Shelf) -> Heading | None:
    text = bare(f"{line.marker} {line.text}")
    found = _NUMBERED.fullmatch(text)
    if line.level and not has_formula(text, shelf):
        # The number that was typed, which the text cites, goes before an automatic one.
        if found and re.match(r"\d+\.|§", found[2]):
            found = _NUMBERED.fullmatch(found[2]) or found
        found = found or re.fullmatch(r"([A-Z])\t(.+)", text)
        if not found:
            return Heading("", line.level, inlines(text, shelf))
    elif len(text) > _LONGEST_HEADING or text.endswith((";", ",", ":")) or has_formula(text, shelf):
        return None
    elif _DIVISION.match(text) and not text.endswith("."):
        numbers.clear()
        return Heading("", 1, inlines(text, shelf))
    elif not found or not _is_heading(found[1], found[2], line, after, numbers):
        return None
    numbers.append(found[1])
    return Heading(found[1], found[1].count(".") + 1, inlines(found[2], shelf))


def _is_heading(number: str, title: str, line: Line, after: list[Part], seen: list[str]) -> bool:
    if (
        title[0].islower()
        or title[0].isdigit()
        or "\t" in title
        or not re.search(r"[^\W\d]{3}", title)
    ):
        return False
    if title.endswith(".") and (len(title) > 50 or "." not in number):
        return False
    if "." in number or STRONG in line.text:
        return True
    if not number.isdigit():
        return bool(after) and not re.fullmatch(r"[A-Z]+", title) and len(title) < 80
    # A lone number may also open an item of a list, or a date.
    following = after[0] if after and isinstance(after[0], Line) else Line("")
    if line.marker and following.marker == f"{int(number) + 1}.":
        return False
    last = re.match(r"\d+", seen[-1]) if seen else None
    return (
        int(number) == 1
        or (not line.marker and last is None)
        or (last is not None and 0 < int(number) - int(last[0]) <= (1 if line.marker else 3))
    )
