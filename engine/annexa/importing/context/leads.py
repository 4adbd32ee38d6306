"""Conditions on a line of their own, before or after their formula."""

from __future__ import annotations

import re

from annexa.importing.context.guards import Guard, Reader
from annexa.importing.context.lines import RELATION, SLOT, Line
from annexa.importing.context.sentences import sentences
from annexa.importing.context.words import compiled


def opening_guard(line: Line, reader: Reader) -> tuple[Guard, str] | None:
    """The condition that a line sets for what follows, and the rest of its sentence."""
    first, last = sentences(line.text)[0], sentences(line.text)[-1]
    found = reader.opening(line, last) or _unannounced(line, last, reader)
    aside = compiled(rf", {reader.words.pattern('if', 'for')}[^,]*:$").search(last[-200:])
    if found is None and aside and (found := reader.opening(line, aside[0])):
        return found
    if found is None:
        return reader.opening(line, first) if line.marker else None
    guard, rest = found
    guard.said = last.removesuffix(rest)
    if last == line.text and reader.words.is_only(rest, "then"):
        guard.places = line.places
    return found


def _unannounced(line: Line, text: str, reader: Reader) -> tuple[Guard, str] | None:
    """One without "if" or "for": "k = 1:", or an item "outdoors:"."""
    words = reader.words
    if not text.endswith(":"):
        return None
    if re.match(SLOT, text) and RELATION.search(line.tex(text[0])):
        return reader.guard(line, text, "if"), ""
    place = words.opens(text, "place")
    if place is None or words.is_only(text, "where") or words.opens(text[place.end() :], "purpose"):
        return None
    if words.find(text, "verb", "gives", "announces", "command") or not (
        line.marker or len(text.split()) < 9
    ):
        return None
    return reader.guard(line, compiled(rf", {words.pattern('clause')}.*").sub("", text), "for"), ""


def closing_guard(line: Line, reader: Reader) -> Guard | None:
    """The condition in a line that ends the sentence of the formula above it."""
    words = reader.words
    text = compiled(rf",? {words.pattern('and', 'or')}$").sub(";", line.text)
    if (
        line.marker
        or not text[0].islower()
        or text.endswith((":", ","))
        or words.closes(text, "then")
    ):
        return None
    found = reader.opening(line, text)
    where = words.opens(text, "where")
    if found is None and where and not line.formulas and words.find(text, "being"):
        found = reader.guard(line, text[where.end() :], "label"), ""
    if found is None or found[1].strip(" .;"):
        return None
    found[0].places = line.places
    return found[0]
