"""Finds the tables in a passage. Each stands between a line `::: table` and a line `:::`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

OPENING, CLOSING = "::: table", ":::"
_CELL = re.compile(r"((?:\\.|`[^`]*`|[^|])*)\|?")
_RULE = re.compile(r"\|[\s|:]*-[\s|:-]*")


@dataclass(frozen=True, slots=True)
class TypedTable:
    """All its rows are as long. The first is its heading, if it `has_heading`."""

    ref: str
    caption: str
    rows: tuple[tuple[str, ...], ...]
    has_heading: bool


def with_tables(text: str) -> Iterator[str | TypedTable]:
    """The text in pieces. What is never closed, or has no rows, stays text."""
    lines, done, start = text.split("\n"), 0, None
    for at, line in enumerate(lines):
        if f"{line} ".startswith(f"{OPENING} "):
            start = at
        elif line == CLOSING and start is not None:
            if table := _table(lines[start], lines[start + 1 : at]):
                yield from ("\n".join(lines[done:start]), table)
                done = at + 1
            start = None
    yield "\n".join(lines[done:])


def _table(opening: str, lines: list[str]) -> TypedTable | None:
    lines = [line.strip() for line in lines]
    typed = [line for line in lines if line.startswith("|")]
    # A row of lone dashes is one without values, and no rule.
    has_heading = bool(typed[1:] and _RULE.fullmatch(typed[1]) and "---" in typed[1])
    del typed[1 : 1 + has_heading]
    rows = [[cell.strip() for cell in _CELL.findall(line[1:])[:-1]] for line in typed]
    width = max(map(len, rows), default=0)
    caption = " ".join(line for line in lines if line and not line.startswith("|"))
    padded = tuple((*row, *[""] * (width - len(row))) for row in rows)
    ref = opening.removeprefix(OPENING).strip()
    return TypedTable(ref, caption, padded, has_heading) if width else None
