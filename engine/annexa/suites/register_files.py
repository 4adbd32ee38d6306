"""Writes a suite as a register to fill in, and beside it the same with the annex's own values."""

from __future__ import annotations

import csv
import io
import re
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.base.new_files import create_files
from annexa.base.numerals import exact_text
from annexa.batch.headers import TESTS, header_text
from annexa.batch.sources import child_path
from annexa.batch.write_xlsx import workbook_in
from annexa.suites import guide
from annexa.suites.described import DescribedSuite
from annexa.suites.register_tables import (
    INPUT,
    INTERMEDIATE,
    KEY,
    OUTPUT,
    Cell,
    Column,
    Table,
    tables_of,
)

_SHEET_COLUMNS = 16_384
# A workbook has its time of making in it, which would make each one differ.
_MADE = datetime(2000, 1, 1)
_MAY_RUN = re.compile(r"[=@\t\r]|[+-].*[(!|]")
_HEADER_COLOURS = {KEY: "#d9dee4", INPUT: "#dbe8f4", OUTPUT: "#ffd966", INTERMEDIATE: "#fff2cc"}
_PROSE = {"text_wrap": True, "valign": "top"}
_CELL_COLOURS = {OUTPUT: "#fff2cc", INTERMEDIATE: "#fffcf0"}


def _text(cell: Cell, column: Column) -> str:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if cell is None or isinstance(cell, str):
        return "'" * bool(_MAY_RUN.match(cell or "")) + (cell or "")
    if isinstance(cell, Fraction) and column.role in (KEY, INPUT):
        return exact_text(cell)
    return repr(float(cell) + 0.0).removesuffix(".0")


def _csv_files(tables: Sequence[Table], path: Path) -> dict[Path, bytes]:
    """The headers are bare names, for a script."""
    files = {}
    for table in tables:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(column.label for column in table.columns)
        writer.writerows([_text(row.get(c.label), c) for c in table.columns] for row in table.rows)
        files[child_path(path, table.home) if table.home else path] = text.getvalue().encode()
    return files


def _table_sheet(book: Any, sheet: Any, table: Table) -> None:
    if len(table.columns) > _SHEET_COLUMNS:
        message = tr("the results do not fit in a sheet")
        raise refusal("limit", message, hint=tr("write .csv, or a folder"))
    lines = {"border": 1, "border_color": "#c8ced6"}
    headers = {
        role: book.add_format({"bold": True, "bg_color": colour, **lines})
        for role, colour in _HEADER_COLOURS.items()
    }
    cells = {r: book.add_format({"bg_color": c, **lines}) for r, c in _CELL_COLOURS.items()}
    cells[INPUT] = book.add_format(lines)
    prose = book.add_format(_PROSE)  # or a long text would run on over empty inputs
    for at, column in enumerate(table.columns):
        header, style = header_text(column.label, (), column.unit), cells.get(column.role)
        values = [row.get(column.label) for row in table.rows]
        longest = max(map(len, [header, *(v for v in values if isinstance(v, str))]))
        sheet.set_column(at, at, min(max(longest + 3, 12 if style else 8), 60))
        sheet.write_string(0, at, header, headers[column.role])
        for row, value in enumerate(values, start=1):
            if isinstance(value, bool):
                sheet.write_string(row, at, _text(value, column), style)
            elif isinstance(value, str):
                sheet.write_string(row, at, value, prose if column.label == TESTS else style)
            elif value is not None:
                sheet.write_number(row, at, float(value), style)
            elif style:
                sheet.write_blank(row, at, None, style)
    for row in range(1, len(table.rows) + 1):
        sheet.set_row(row, 16)
    sheet.freeze_panes(1, 1)


def _text_sheet(book: Any, title: str, rows: list[list[str]], widths: Sequence[int]) -> None:
    """Its title is in brackets, as that of no index can be."""
    sheet, prose = book.add_worksheet(f"({title})"), book.add_format(_PROSE)
    bold = book.add_format({"bold": True, "bg_color": _HEADER_COLOURS[KEY]})
    for at, width in enumerate(widths):
        sheet.set_column(at, at, width)
    for row, texts in enumerate(rows):
        # Not every program fits a row to its text on opening.
        lines = (len(textwrap.wrap(t, w * 9 // 10)) for t, w in zip(texts, widths, strict=True))
        sheet.set_row(row, min(15 * max(*lines, 1) + 2, 400))
        for at, text in enumerate(texts):
            sheet.write_string(row, at, text, prose if row else bold)
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _workbook(suite: DescribedSuite, tables: Sequence[Table]) -> bytes:
    data, model = io.BytesIO(), suite.program.model
    main = "cases" + "." * any(index.casefold() == "cases" for index in model.indices)
    steps = [f"{number}. {step}" for number, step in enumerate(guide.steps(tables), start=1)]
    colours = tr(
        "Inputs have a blue header, required results a dark yellow one, "
        "and intermediate values a light yellow one."
    )
    with workbook_in(data) as book:
        book.set_properties({"title": suite.loaded_as, "created": _MADE})
        for table in tables:
            _table_sheet(book, book.add_worksheet(table.home[:31] or main), table)
        lines = [*guide.heading(suite), "", *steps, "", colours]
        _text_sheet(book, tr("instructions"), [[line] for line in lines], [120])
        _text_sheet(book, tr("quantities"), guide.quantities(suite, tables), [24, 12, 30, 18, 90])
        _text_sheet(book, tr("tests"), guide.tests(suite), [12, 130])
        if suite.omissions:
            _text_sheet(book, tr("not tested"), guide.omissions(suite), [100, 50])
    return data.getvalue()


def _is_written(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.stat().st_size == len(content) and path.read_bytes() == content
    return False


def write_register(suite: DescribedSuite, path: Path) -> list[Path]:
    """It replaces nothing, since a file that differs may have been filled in."""
    expected = path.with_name(f"{path.stem}.expected{path.suffix}")
    empty, filled = tables_of(suite, with_results=False), tables_of(suite, with_results=True)
    if path.suffix.lower() == ".xlsx":
        files = {path: _workbook(suite, empty), expected: _workbook(suite, filled)}
    else:
        files = _csv_files(empty, path)
        files[path.with_name(f"{path.stem}.instructions.txt")] = guide.listing(
            suite, empty
        ).encode()
        files |= _csv_files(filled, expected)
    create_files({own: data for own, data in files.items() if not _is_written(own, data)})
    return list(files)
