"""The lines of a text as a legend sees them: a symbol and the cells beside it are one line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from annexa.importing.legends.lines import MATHS, Formulas
from annexa.importing.legends.units import spell_unit
from annexa.importing.source import Heading, Paragraph, Place, Source, Table

_HEADS = {
    "symbol": r"symbo\w+|notati\w+|variab\w+",
    "unit": r"eenhe\w+|unités?|units?|dimensi\w+",
    "meaning": r"betekenis|signification|meaning",
    "value": r"waarde|valeur|value",
    "default": r".*(?:ontstentenis|défaut|default).*",
}
_LONGEST_HEAD = 24


@dataclass(frozen=True, slots=True)
class Row:
    """A heading has no `places`. `unit` and `value` come from columns of their own.

    One that `is_tabled` stands in a table of symbols, and with no `text` it is the head of that.
    """

    places: tuple[Place, ...] = ()
    text: str = ""
    is_item: bool = False
    is_tabled: bool = False
    unit: str = ""
    value: str = ""
    is_default: bool = False


def read_rows(source: Source, formulas: Formulas) -> Iterator[Row]:
    for number, block in enumerate(source.blocks):
        if isinstance(block, Heading):
            yield Row()
        elif isinstance(block, Paragraph):
            yield Row((Place(number),), formulas.line(block.inlines), bool(block.marker))
        elif isinstance(block, Table):
            yield from _table(number, block, formulas)


def _table(number: int, table: Table, formulas: Formulas) -> Iterator[Row]:
    roles: dict[str, int] = {}
    for at, cells in enumerate(table.rows):
        filled: dict[int, list[Row]] = {}
        for column, cell in enumerate(cells):
            for line, paragraph in enumerate(() if cell.is_repeat else cell.paragraphs):
                if text := formulas.line(paragraph.inlines):
                    row = Row((Place(number, at, column, line),), text, bool(paragraph.marker))
                    filled.setdefault(column, []).append(row)
        if at == 0 and (roles := _roles(filled)):
            yield Row(
                _joined([row for rows in filled.values() for row in rows]).places, is_tabled=True
            )
        elif roles.get("symbol") in filled and len(filled) > 1:
            yield _by_role({column: _joined(rows) for column, rows in filled.items()}, roles)
        else:
            yield from _side_by_side(list(filled.values()), formulas)


def _roles(heads: dict[int, list[Row]]) -> dict[str, int]:
    roles = {
        role: column
        for role, pattern in _HEADS.items()
        for column, rows in heads.items()
        if re.fullmatch(pattern, rows[0].text.strip(" :"), re.IGNORECASE)
    }
    return roles if "symbol" in roles and len(heads) > 1 else {}


def _by_role(cells: dict[int, Row], roles: dict[str, int]) -> Row:
    said = {role: cells[column].text for role, column in roles.items() if column in cells}
    words = [row.text for column, row in cells.items() if column not in roles.values()]
    words = [said["meaning"]] if "meaning" in said else words
    return Row(
        _joined(list(cells.values())).places,
        f"{said['symbol']}\t{', '.join(words)}",
        is_tabled=True,
        unit=said.get("unit", ""),
        value=said.get("default") or said.get("value", ""),
        is_default="default" in said,
    )


def _side_by_side(cells: list[list[Row]], formulas: Formulas) -> Iterator[Row]:
    """A symbol, its words and perhaps its unit, in either order, become one line."""
    cells = [rows for rows in cells if rows[0].text not in ("=", ":") or len(rows) > 1]
    head = cells[0][0].text if cells else ""
    is_head = len(head) <= _LONGEST_HEAD and not formulas.holds_equation(head)
    units = [
        rows
        for rows in cells[1:]
        if len(cells) == 3 and len(rows) == 1 and spell_unit(formulas.typed(rows[0].text))
    ][-1:]
    words = [rows for rows in cells[1:] if rows not in units]
    if is_head and len(words) == 1 and len(cells[0]) == 1 and _is_wording(words[0][0].text):
        row = _joined([cells[0][0], words[0][0], *(rows[0] for rows in units)])
        unit = units[0][0].text if units else ""
        yield Row(row.places, f"{head}\t{words[0][0].text}", unit=unit)
        yield from words[0][1:]
    else:
        yield from (row for rows in cells for row in rows)


def _is_wording(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}", re.sub(MATHS, "", text)))


def _joined(rows: list[Row]) -> Row:
    places = tuple(place for row in rows for place in row.places)
    return Row(places, " ".join(row.text for row in rows))
