"""Lists with a quantity to a row, under headings such as `Unit`, `Value` and the months."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.base.letters import folded
from annexa.conform.spreadsheet.book import Book, word_of
from annexa.conform.spreadsheet.places import Area, Cell
from annexa.dossier.dossier import word_among
from annexa.model.labels import choices_by_label
from annexa.model.records import Model

_ROLES = {
    **dict.fromkeys(("value", "waarde", "valeur"), "value"),
    **dict.fromkeys(("unit", "eenheid", "unite"), "unit"),
    **dict.fromkeys(("member", "lid", "element", "membre"), "member"),
}


class Headings:
    def __init__(self, model: Model, book: Book) -> None:
        self._model, self._book = model, book
        self._rows: dict[tuple[str, int], dict[str, int]] = {}
        for cell, text in book.values.items():
            if isinstance(text, str) and (role := _ROLES.get(folded(text))):
                self._rows.setdefault((cell.sheet, cell.row), {}).setdefault(role, cell.column)

    def _above(self, cell: Cell) -> tuple[int, dict[str, int]]:
        """The nearest row of headings, and their columns. Lists side by side have none."""
        rows = [
            (row, columns)
            for (sheet, row), columns in self._rows.items()
            if sheet == cell.sheet and row < cell.row and "value" in columns
        ]
        row, columns = max(rows, key=lambda own: own[0], default=(0, {}))
        words = (word_of(self._book.values.get(Cell(cell.sheet, row, n))) for n in range(1, 60))
        is_single = sum(_ROLES.get(folded(word)) == "value" for word in words) == 1
        return (row, columns) if is_single else (0, {})

    def unit_cell(self, value: Cell) -> Cell | None:
        columns = self._above(value)[1]
        is_listed = "unit" in columns and value.column - columns["value"] in (0, 1)
        return value._replace(column=columns["unit"]) if is_listed else None

    def area_for(self, indices: Sequence[str], label: Cell) -> Area | None:
        """A fixed index may run along the headings, and any index down a column `Member`."""
        row, columns = self._above(label)
        if label.column >= columns.get("value", 0):
            return None
        first = last = label._replace(column=columns["value"])
        down = list(indices)
        if across := next((index for index in indices if self._is_headed(index, first, row)), None):
            size = len(self._model.index(across).members or ())
            first, last = first.moved(0, 1), first.moved(0, size)
            down.remove(across)
        if down[1:] or (down and "member" not in columns):
            return None
        values = self._book.values
        while down and Cell(label.sheet, last.row + 1, columns["member"]) in values:
            if label._replace(row=last.row + 1) in values:
                break
            last = last.moved(1, 0)
        return Area.around(first, last)

    def _is_headed(self, index: str, value: Cell, row: int) -> bool:
        members, labels = self._model.index(index).members, choices_by_label(self._model, index)
        return bool(members) and all(
            word_among(members or (), word_of(self._book.values.get(head)), labels) == member
            for at, member in enumerate(members or (), start=1)
            for head in [Cell(value.sheet, row, value.column + at)]
        )
