"""Cells and rectangles of cells, as a spreadsheet writes them."""

from __future__ import annotations

import re
from typing import NamedTuple

from annexa.batch.chunks import letters

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
_CORNER = r"\$?([A-Z]{1,3})?\$?(\d{1,7})?"
_AREA = re.compile(rf"{_CORNER}(?:(:){_CORNER})?", re.I)


class Cell(NamedTuple):
    """Rows and columns count from 1."""

    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return str(Area.around(self))

    def moved(self, down: int, right: int) -> Cell:
        return Cell(self.sheet, self.row + down, self.column + right)


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def around(cls, *cells: Cell) -> Area:
        rows, columns = [cell.row for cell in cells], [cell.column for cell in cells]
        return cls(cells[0].sheet, min(rows), min(columns), max(rows), max(columns))

    @property
    def first(self) -> Cell:
        return Cell(self.sheet, self.top, self.left)

    @property
    def last(self) -> Cell:
        return Cell(self.sheet, self.bottom, self.right)

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def cells(self) -> list[Cell]:
        """Row after row."""
        rows, columns = range(self.top, self.bottom + 1), range(self.left, self.right + 1)
        return [Cell(self.sheet, row, column) for row in rows for column in columns]

    def holds(self, cell: Cell) -> bool:
        is_inside = self.top <= cell.row <= self.bottom and self.left <= cell.column <= self.right
        return is_inside and cell.sheet == self.sheet

    @property
    def corners(self) -> str:
        """Such as `B2:B13`, `B2` or `B:B`."""
        left, right = letters(self.left - 1), letters(self.right - 1)
        if self.shape[0] == LAST_ROW:
            return f"{left}:{right}"
        return f"{left}{self.top}" + f":{right}{self.bottom}" * (self.size > 1)

    def __str__(self) -> str:
        quoted = "'" + self.sheet.replace("'", "''") + "'"
        return f"{self.sheet if self.sheet.isidentifier() else quoted}!{self.corners}"


def split_sheet(text: str) -> tuple[str, str]:
    """The sheet that a reference names, if any, and the rest."""
    sheet, _, rest = text.strip().rpartition("!")
    if sheet.startswith("'") and sheet.endswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    return sheet, rest


def area_in(sheet: str, corners: str) -> Area | None:
    """None if the text is no cell or range. It may then be a name."""
    if not (found := _AREA.fullmatch(corners)):
        return None
    left, top, colon, right, bottom = found.groups()
    if not colon:
        right, bottom = left, top
    is_whole = (left and top) or (colon and (left or top))
    if not is_whole or (bool(left), bool(top)) != (bool(right), bool(bottom)):
        return None
    rows = sorted((int(top or 1), int(bottom or LAST_ROW)))
    columns = sorted((_column(left or "A"), _column(right or "XFD")))
    is_inside = rows[0] >= 1 and rows[1] <= LAST_ROW and columns[1] <= LAST_COLUMN
    return Area(sheet, rows[0], columns[0], rows[1], columns[1]) if is_inside else None


def is_pinned(corners: str) -> bool:
    return not re.search(r"(?<![$A-Z])[A-Z]|(?<![$\d])\d", corners, re.I)


def seen_from(cell: Cell, corners: str) -> str:
    """What lacks a `$` in a defined name is stored as seen from A1, and moves with the cell."""

    def moved(part: re.Match[str]) -> str:
        if part[1]:
            return part[0]
        if part[2].isdigit():
            return str((int(part[2]) + cell.row - 2) % LAST_ROW + 1)
        return letters((_column(part[2]) + cell.column - 2) % LAST_COLUMN)

    return re.sub(r"(\$?)([A-Z]+|\d+)", moved, corners, flags=re.I)


def _column(name: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(name.upper()[::-1]))
