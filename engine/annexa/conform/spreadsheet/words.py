"""The words that a workbook has for choices and truths."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.base.language import tr
from annexa.conform.spreadsheet.book import Book, Content, word_of
from annexa.conform.spreadsheet.places import Cell
from annexa.conform.spreadsheet.ties import MapError
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.reading.given import GivenError, given_for

# What a cell may hold, with its meaning. The first for a choice is the one that is typed.
Words = list[tuple[Content, Known]]


def meaning_of(program: Program, quantity: Quantity, content: Content) -> Known | None:
    """By the annex's own words and labels."""
    if quantity.type.kind == "bool" and word_of(content) in ("0", "1"):
        return word_of(content) == "1"
    try:
        return given_for(program, quantity, word_of(content))
    except GivenError:
        return None


def words_for(
    program: Program, book: Book, quantity: Quantity, cell: Cell | None, given: Any
) -> Words:
    """Those of the map, and of the cell's drop-down; without either, the annex's own."""
    if quantity.type.kind not in ("bool", "choice") or not isinstance(given, Mapping | None):
        hint = tr('under [choices.NAME], write lines such as "own word" = "choice"')
        raise MapError(tr("these are no words for a choice"), hint)
    held, options = (book.values.get(cell), book.options(cell)) if cell else (None, [])
    offered = {word_of(option).lower(): _as_typed(option, held) for option in options}
    words: Words = []
    for word, choice in (given or {}).items():
        if offered and word and word.lower() not in offered:
            message = tr("the drop-down of {cell} does not offer `{word}`", cell=cell, word=word)
            hint = tr("it offers {words}", words=", ".join(map(word_of, options)))
            raise MapError(message, hint)
        content = offered.pop(word.lower()) if word.lower() in offered else _as_typed(word, held)
        words.append((content, given_for(program, quantity, choice)))
        offered |= {word.lower(): content} if options else {}
    for option in offered.values():
        if (choice := meaning_of(program, quantity, option)) is not None:
            words += [(option, choice)] * all(option != own for own, _ in words)
    if given or options or not quantity.is_input:
        return words
    own: tuple[str | bool, ...] = quantity.type.choices or (True, False)
    if quantity.type.kind == "bool" and word_of(held) in ("0", "1"):
        return [(1.0, True), (0.0, False)]
    if held is not None and word_of(held).lower() not in (word_of(w).lower() for w in own):
        message = tr(
            "{cell} holds `{word}`, so the workbook has words of its own",
            cell=cell,
            word=word_of(held),
        )
        raise MapError(
            message, tr('under [choices.NAME], write lines such as "own word" = "choice"')
        )
    return [(_as_typed(word, held), word) for word in own]


def _as_typed(word: Content, held: Content) -> Content:
    """A spreadsheet makes a number or a truth of what looks like one, unless the cell holds it as text."""
    if not isinstance(word, str):
        return word
    is_kept_as_text = isinstance(held, str) and re.fullmatch(r"[-\d.]+|true|false", held, re.I)
    if not is_kept_as_text and re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", word):
        return float(word)
    if not is_kept_as_text and word.lower() in ("true", "false"):
        return word.lower() == "true"
    return word or None
