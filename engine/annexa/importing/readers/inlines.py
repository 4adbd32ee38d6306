"""Turns a line into words and maths."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Literal

from annexa.importing.readers import words
from annexa.importing.readers.joining import formulas
from annexa.importing.readers.lines import EMPHASIS, OBJECT, STRONG, Shelf
from annexa.importing.readers.tex_maths import has_relation
from annexa.importing.readers.typed import SYMBOL, as_words, typed
from annexa.importing.source import Inline, Maths, Picture, Unreadable, Words

Style = Literal["plain", "emphasis", "strong"]

_PIECE = re.compile(f"{OBJECT}|{SYMBOL}")
_NO_SYMBOL = re.compile(r"[μΩ][a-zA-Z]?|[a-z]{4,}[^_\ufdd8]*")
_BESIDE = re.compile(rf"(?:{words.EQUATION})|\([^()]{{0,20}}\)|\[[^\[\]]{{0,20}}\]|[\s\d.,;:]")


def inlines(marked: str, shelf: Shelf) -> tuple[Inline, ...]:
    text, styles = _unstyled(marked.strip())
    result: list[Inline] = []
    done = 0
    for start, end, thing in _things(text, shelf):
        result += _words(text[done:start], styles[done:start])
        result.append(thing)
        done = end
    result += _words(text[done:], styles[done:])
    return _displayed(result)


def _unstyled(marked: str) -> tuple[str, list[Style]]:
    text, styles = "", list[Style]()
    on = {EMPHASIS: False, STRONG: False}
    for piece in re.split(f"([{EMPHASIS}{STRONG}])", marked):
        if piece in on:
            on[piece] = not on[piece]
            continue
        style: Style = "strong" if on[STRONG] else "emphasis" if on[EMPHASIS] else "plain"
        text += piece
        styles += [style] * len(piece)
    return text, styles


def _things(text: str, shelf: Shelf) -> list[tuple[int, int, Maths | Unreadable]]:
    things: list[tuple[int, int, Maths | Unreadable]] = []
    done = 0
    for start, end, formula in [*formulas(text, shelf), (len(text), len(text), None)]:
        for found in _PIECE.finditer(text, done, start):
            thing = shelf.get(found[0])
            if isinstance(thing, Picture):
                thing = Unreadable("picture", thing)
            if thing or not _is_word(found):
                things.append((*found.span(), thing or typed(found[0], shelf)))
        if formula:
            things.append((start, end, formula))
        done = end
    return things


def _is_word(found: re.Match[str]) -> bool:
    """A unit such as μm, or a word that calls a footnote."""
    return found[0] != "μ" and _NO_SYMBOL.fullmatch(found[0]) is not None


def _words(text: str, styles: list[Style]) -> list[Inline]:
    result: list[Inline] = []
    start = 0
    for end in range(1, len(text) + 1):
        if end == len(text) or styles[end] != styles[start]:
            piece = re.sub(r"[ ]*\t[ \t]*", "\t", re.sub(" +", " ", as_words(text[start:end])))
            is_alone = not (text[start - 1 : start] + text[end : end + 1]).strip(" \t,.;:()")
            if styles[start] == "emphasis" and is_alone and re.fullmatch("[A-Za-z]", piece):
                result.append(Maths(piece, is_typed=True))
            else:
                result.append(Words(piece, styles[start]))
            start = end
    return result


def _displayed(line: list[Inline]) -> tuple[Inline, ...]:
    """An equation with only its number and unit beside it is displayed, however it was set."""
    if not any(isinstance(inline, Maths) for inline in line):
        return tuple(line)
    beside = "".join(inline.text for inline in line if isinstance(inline, Words))
    if _BESIDE.sub("", beside):
        return tuple(line)
    return tuple(
        replace(i, is_displayed=True) if isinstance(i, Maths) and has_relation(i.tex) else i
        for i in line
    )
