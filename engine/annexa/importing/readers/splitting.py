"""Parts the lines of a legend or a list that a conversion has run together."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from annexa.importing.readers import words
from annexa.importing.readers.lines import OBJECT, Line, Shelf, bare
from annexa.importing.readers.tex_maths import has_relation
from annexa.importing.readers.typed import SYMBOL, tidied

MARKER = re.compile(
    r"(?:(?P<bullet>[-*+•–—▪◦●·])|(?P<label>\(?(?:[a-z]|[ivx]{2,4})\)|\(?\d{1,2}\)|\d{1,3}\.))[ \t\xa0]+"
)
_SYMBOL = re.compile(rf"{OBJECT}|{SYMBOL}")
_ENTRY = rf"(?:{OBJECT}|{SYMBOL})[ \t]+(?:[^\W\d]|[:=] )"
_ARTICLE = r"(?:de|het|een|le|la|un|une|the|is)\s"
_NEXT_ENTRY = re.compile(rf"(?<=[;.]) +(?={_ENTRY}|[A-Za-z] {_ARTICLE})|(?<=/[hs]) +(?=[A-Za-z]$)")
_OPENING = re.compile(rf"(?:^|(?<=[\])] ))(?i:{words.LEGEND}) ?: +(?={_ENTRY})")
_LAST_OPENING = re.compile(rf"(?<=[\])] )(?:{words.LEGEND}) ?:$")
_LED_ENTRY = re.compile(rf"(?i:{words.LEGEND})\s+\S+ :? ?{_ARTICLE}")
_NEXT_ITEM = re.compile(r"(?<=[:;]) +(?=- \S)")
_LATER_ITEM = re.compile(rf"(?<={OBJECT}) +(?=- [^\W\d]{{2,}} )|(?<=[:.]) +(?=- [^\W\d]{{2,}} )")
_AFTER_UNIT = re.compile(rf"{OBJECT}\s+[\[(][^\s\[\]]{{1,12}}[\])]( +)(?={OBJECT})")
_LEGEND_AFTER = re.compile(rf"(?<={OBJECT}) +(?=(?:{words.LEGEND}) \S+ (?::|het|de|le|la|the) )")


def starts_with_symbol(text: str) -> bool:
    return _SYMBOL.match(bare(text)) is not None


def split(line: Line, shelf: Shelf) -> Iterator[Line]:
    """Also takes the marker of an item out of its text."""
    text = tidied(line.text)
    if line.level or line.is_title:
        yield replace(line, text=text)
        return
    pieces = [part for piece in _cut(text, shelf) for part in _cut(piece, shelf)]
    for start, piece in enumerate(pieces):
        own = replace(line, text=piece, marker="" if start else line.marker)
        found = MARKER.match(piece)
        if found and not own.marker and not _is_sign(found, piece):
            own.marker, own.text = found["label"] or "-", piece[found.end() :]
        own.depth = max(own.depth, bool(own.marker))
        if bare(own.text):
            yield own


def _cut(text: str, shelf: Shelf) -> list[str]:
    cuts = sorted({0, *_cuts(text, shelf), len(text)})
    return [text[start:end].strip(" \t\xa0") for start, end in pairwise(cuts)]


def _is_sign(found: re.Match[str], text: str) -> bool:
    """The number of an equation, or the sign with which a formula goes on."""
    if re.fullmatch(rf"\(\d+\)\s+{OBJECT}", text):
        return True
    return found["bullet"] in ("+", "·") and not re.search(r"[a-z]{3} ", text)


def _cuts(text: str, shelf: Shelf) -> Iterator[int]:
    openings = list(_OPENING.finditer(text))
    for found in openings:
        yield from found.span()
    if (
        openings
        or _LED_ENTRY.match(text)
        or (starts_with_symbol(text) and not has_relation(shelf.tex(text[:1])))
    ):
        for found in _NEXT_ENTRY.finditer(text):
            if not has_relation(shelf.tex(text[found.end()])):
                yield found.end()
    if shelf.tex(text[:1]) and (found_last := _LAST_OPENING.search(text)):
        yield found_last.start()
    yield from (found.end(1) for found in _AFTER_UNIT.finditer(text) if shelf.tex(text[:1]))
    items = [found.end() for found in _NEXT_ITEM.finditer(text)]
    if items or text.lstrip().startswith("- ") or len(_LATER_ITEM.findall(text)) > 1:
        yield from items
        for pattern in (_LATER_ITEM, _LEGEND_AFTER):
            for found in pattern.finditer(text):
                before = text[found.start() - 1]
                if before in ":." or has_relation(shelf.tex(before)):
                    yield found.end()
