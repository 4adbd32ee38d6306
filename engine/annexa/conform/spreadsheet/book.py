"""Reads what a workbook holds: values, formulas, names and drop-downs. It runs none of it."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.extras import optional
from annexa.base.files import read_bytes
from annexa.base.language import tr
from annexa.conform.spreadsheet.places import Area, Cell, area_in, is_pinned, split_sheet

_COMPOUND_FILE = bytes.fromhex("D0CF11E0")
_OTHER_FORMATS = {b"opendocument.spreadsheet": ".ods", b"xl/workbook.bin": ".xlsb"}


class SheetError(NamedTuple):
    """Such as `#DIV/0!`."""

    text: str


Content = float | str | bool | SheetError | None


class Formula(NamedTuple):
    """An array formula fills its `array`. A what-if table has no `text`."""

    text: str
    array: Area | None = None


class ListTable(NamedTuple):
    """`body` leaves out the header and the totals."""

    body: Area
    columns: list[str]


@dataclass
class Book:
    """`values` has what was typed, and what was saved for a formula. Keys of names are in lower case."""

    name: str
    sheets: list[str] = field(default_factory=list)
    values: dict[Cell, Content] = field(default_factory=dict)
    formulas: dict[Cell, Formula] = field(default_factory=dict)
    # By the sheet that it is for, if any, and name: its own spelling, and what it stands for.
    names: dict[tuple[str, str], tuple[str, str]] = field(default_factory=dict)
    tables: dict[str, ListTable] = field(default_factory=dict)
    drop_downs: list[tuple[Area, str]] = field(default_factory=list)
    percentages: set[Cell] = field(default_factory=set)
    hidden_rows: dict[str, list[int]] = field(default_factory=dict)
    # A program that calculates nothing stores 0 for a formula, and leaves the work to Excel.
    doubts_zeros: bool = False
    rounds_as_shown: bool = False

    def sheet_named(self, title: str) -> str | None:
        return next((own for own in self.sheets if own.lower() == title.lower()), None)

    def definition(self, name: str, sheet: str) -> str | None:
        found = self.names.get((sheet, name.lower())) or self.names.get(("", name.lower()))
        return found[1] if found else None

    def area(self, text: str, home: str = "") -> Area | None:
        """Of a reference or a defined name, as it is read on the sheet `home`. A name must not move."""
        for depth in range(limits.NESTING):
            title, rest = split_sheet(text.removeprefix("="))
            if (sheet := self.sheet_named(title) if title else home) is None:
                break
            if area := area_in(sheet, rest):
                return area if sheet and (not depth or is_pinned(rest)) else None
            if not (text := self.definition(rest, sheet) or ""):
                break
        return None

    def filled(self, area: Area) -> Iterable[Cell]:
        if area.size <= len(self.values):
            return (cell for cell in area.cells() if cell in self.values)
        return sorted(filter(area.holds, self.values))

    def options(self, cell: Cell) -> list[Content]:
        """What its drop-down offers."""
        source = next((source for area, source in self.drop_downs if area.holds(cell)), "")
        if source.startswith('"'):
            return [word.strip() for word in source.strip('"').split(",")]
        area = self.area(source, cell.sheet)
        found = (self.values[own] for own in self.filled(area)) if area else ()
        return [option for option in found if option not in (None, "")]


def word_of(content: Content) -> str:
    if isinstance(content, SheetError):
        return content.text
    if isinstance(content, bool):
        return str(content).upper()
    return f"{content:.15g}" if isinstance(content, float) else content or ""


def library(module: str) -> Any:
    return optional(module, "conform", tr("running a workbook"))


def read_book(path: Path) -> Book:
    library("openpyxl")
    data, book = read_bytes(path, limits.WORKBOOK_BYTES), Book(path.name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of parts that would be lost in saving
            _read_settings(book, data)
            _read_sheets(book, data)
    except AnnexaError:
        raise
    except Exception:  # a damaged file can raise anything in the library
        raise refusal(
            "bad-workbook",
            _unreadable(path.name, data),
            hint=tr("open it in Excel, and save a copy as .xlsx without a password"),
        ) from None
    return book


def _unreadable(name: str, data: bytes) -> str:
    """By what it holds, whatever its name ends in."""
    if data.startswith(_COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            return tr("{path} is encrypted, by a password or a sensitivity label", path=name)
        return tr("{path} has the format {format}, which is not read", path=name, format=".xls")
    for mark, suffix in _OTHER_FORMATS.items():
        if mark in data:
            return tr("{path} has the format {format}, which is not read", path=name, format=suffix)
    return tr("{path} cannot be read as an .xlsx or .xlsm workbook", path=name)


def too_large(book: Book) -> AnnexaError:
    return refusal(
        "limit",
        tr("{path} is too large to recalculate", path=book.name),
        hint=tr("save a copy with only the sheets that the calculation needs"),
    )


def _read_settings(book: Book, data: bytes) -> None:
    """From the XML, since openpyxl fills in settings of its own."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith((".xml", ".rels"))]
        if sum(part.file_size for part in parts) > limits.WORKBOOK_BYTES:
            raise too_large(book)
        # The library makes an object for each cell of a merged range.
        merges = (re.findall(rb'mergeCell\s+ref="([\w:]+)"', archive.read(p)) for p in parts)
        areas = [area_in("", found.decode()) for own in merges for found in own]
        if sum(area.size for area in areas if area) > limits.WORKBOOK_CELLS:
            raise too_large(book)
        tag = re.search(r"calcPr\b[^>]*", archive.read("xl/workbook.xml").decode(errors="replace"))
    settings = dict(re.findall(r'(\w+)="(\w+)"', tag[0] if tag else ""))
    book.doubts_zeros = settings.get("fullCalcOnLoad") in ("1", "true") or (
        (settings.get("calcId"), settings.get("calcOnSave")) == ("124519", "0")
    )
    book.rounds_as_shown = settings.get("fullPrecision") in ("0", "false")


def _read_sheets(book: Book, data: bytes) -> None:
    load = library("openpyxl").load_workbook
    typed, saved = (load(io.BytesIO(data), data_only=only, keep_links=False) for only in (0, 1))
    scopes = [("", typed), *((sheet.title, sheet) for sheet in typed.worksheets)]
    for scope, owner in scopes:
        for name, definition in owner.defined_names.items():
            book.names[scope, name.lower()] = name, definition.attr_text or ""
    for title, sheet in scopes[1:]:
        book.sheets.append(title)
        # The public ways to its cells fill the whole rectangle around them.
        results = saved[title]._cells
        for (row, column), own in sheet._cells.items():
            cell = Cell(title, row, column)
            if "%" in own.number_format:
                book.percentages.add(cell)
            if own.value is not None:
                book.values[cell] = _content(results[row, column], typed.epoch)
            if own.data_type == "f":
                _keep_formula(book, cell, own.value)
        book.hidden_rows[title] = [row for row, own in sheet.row_dimensions.items() if own.hidden]
        for table in sheet.tables.values():
            if area := area_in(title, table.ref):
                top = area.top + (table.headerRowCount != 0)
                body = area._replace(top=top, bottom=area.bottom - (table.totalsRowCount or 0))
                columns = [column.name.lower() for column in table.tableColumns]
                book.tables[table.displayName.lower()] = ListTable(body, columns)
        for rule in sheet.data_validations.dataValidation:
            areas = [area_in(title, str(part)) for part in rule.sqref.ranges]
            if rule.type == "list" and rule.formula1:
                book.drop_downs += [(area, rule.formula1) for area in areas if area]


def _keep_formula(book: Book, cell: Cell, formula: Any) -> None:
    if isinstance(formula, str):
        book.formulas[cell] = Formula(formula)
        return
    area = area_in(cell.sheet, formula.ref) or Area.around(cell)
    if area.size + len(book.formulas) > limits.WORKBOOK_CELLS:
        raise too_large(book)
    for own in area.cells():
        book.formulas[own] = Formula(getattr(formula, "text", ""), area)
        book.values.setdefault(own, None)


def _content(cell: Any, epoch: date) -> Content:
    value = cell.value
    if cell.data_type == "e":
        return SheetError(str(value))
    if isinstance(value, date | time | timedelta):
        return float(library("openpyxl.utils.datetime").to_excel(value, epoch))
    return value if value is None or isinstance(value, str | bool) else float(value)
