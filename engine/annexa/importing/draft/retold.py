"""Finds the entries of a legend that hold an equation, and say no more than its declaration."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from annexa.importing.draft.forms import Declaration
from annexa.importing.source import Maths, Place, Source, Words, paragraphs


def retold_entries(source: Source, declarations: Iterable[Declaration]) -> Iterator[Place]:
    """A symbol, its description and its equation. With one word more, it stays as prose."""
    lines = {at: own.inlines for at, own in paragraphs(source.blocks)}
    for own in declarations:
        found = own.cases[0].found if len(own.cases) == 1 else None
        if not (found and own.description):
            continue
        inlines = lines.get(found.place, ())
        others = [part for part in inlines if not isinstance(part, Words)]
        said = " ".join(part.text for part in inlines if isinstance(part, Words))
        first, last = (inlines[0], others[-1]) if len(others) == 2 else (None, None)
        is_entry = isinstance(first, Maths) and isinstance(last, Maths) and "=" not in first.tex
        is_whole = isinstance(last, Maths) and last.tex.strip() == found.original.strip()
        if is_entry and is_whole and _words(said) <= _words(f"{own.description} {own.unit} in en"):
            yield found.place


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))
