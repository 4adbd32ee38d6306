"""A text while it is being read: plain strings, in which one character stands for each object."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from annexa.base.language import tr
from annexa.importing.readers import limits
from annexa.importing.source import Maths, Picture, Unreadable

# Unicode reserves these for a program's own use, so no text has them.
EMPHASIS, STRONG, TAB, BREAK, FILLER, GUARD, INDENT, GRID = map(chr, range(0xFDD0, 0xFDD8))
SUB, SUPER, END = map(chr, range(0xFDD8, 0xFDDB))
_MASKED, _MASKS = "_*\\[]<^~$`@{", "".join(map(chr, range(0xFDE0, 0xFDEC)))
MASK = str.maketrans(_MASKED, _MASKS)
UNMASK = str.maketrans(_MASKS + TAB, _MASKED + "\t", FILLER + GUARD)

_FIRST_OBJECT = 0xF0000
OBJECT = "[\U000f0000-\U0010ffff]"
RESERVED = re.compile("[\ufdd0-\ufdef\U000f0000-\U0010ffff]")

Object = Maths | Picture | Unreadable


@dataclass(slots=True)
class Line:
    """`level` is above 0 for a heading. `is_title` and `is_contents` come from a style."""

    text: str
    marker: str = ""
    depth: int = 0
    level: int = 0
    is_title: bool = False
    is_contents: bool = False


@dataclass(slots=True)
class Grid:
    """A merged cell is the same list in each place that it covers."""

    rows: list[list[list[Line]]]
    header_rows: int = 0
    caption: str = ""


Part = Line | Grid


@dataclass(slots=True)
class Shelf:
    """What is set aside while the text goes through pandoc, and what the user must be told."""

    objects: list[Object] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def put(self, thing: Object) -> str:
        if len(self.objects) >= limits.OBJECTS:
            message = tr(
                "the text has more than {count} formulas and pictures", count=limits.OBJECTS
            )
            raise limits.past_limit(message)
        self.objects.append(thing)
        return chr(_FIRST_OBJECT + len(self.objects) - 1)

    def get(self, character: str) -> Object | None:
        if len(character) != 1 or ord(character) < _FIRST_OBJECT:
            return None
        return self.objects[ord(character) - _FIRST_OBJECT]

    def tex(self, character: str) -> str:
        thing = self.get(character)
        return thing.tex if isinstance(thing, Maths) else ""

    def note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def note_link(self) -> None:
        self.note(tr("Other files that the text includes or links to are not opened."))


def bare(text: str) -> str:
    return text.replace(EMPHASIS, "").replace(STRONG, "").strip()


def has_object(text: str) -> bool:
    return re.search(OBJECT, text) is not None


def in_cell(parts: Iterable[Part]) -> list[Line]:
    """A table within a cell becomes a line for each of its rows."""
    lines: list[Line] = []
    for part in parts:
        if isinstance(part, Line):
            lines.append(part)
            continue
        for row in part.rows:
            cells = {id(cell): " ".join(line.text for line in cell) for cell in row}
            lines.append(Line("\t".join(cells.values())))
    return lines


def merged(rows: list[list[tuple[list[Line], int, int]]]) -> list[list[list[Line]]]:
    """The rows of a grid, from cells that each have a height and a width."""
    places: list[dict[int, list[Line]]] = [{} for _ in rows]
    for number, cells in enumerate(rows):
        column = 0
        for cell, height, width in cells:
            while column in places[number]:
                column += 1
            if column + width > limits.TABLE_COLUMNS:
                raise limits.too_wide()
            for row in places[number : number + height]:
                row.update(dict.fromkeys(range(column, column + width), cell))
            column += width
    width = max((max(row, default=-1) + 1 for row in places), default=0)
    return [[row.get(column, []) for column in range(width)] for row in places]
