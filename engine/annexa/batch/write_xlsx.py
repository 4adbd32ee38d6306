"""Writes a table of any size as a workbook.

XlsxWriter makes the workbook and its header. Polars spells out the rows, a column at a time,
which is many times quicker than a call for each cell.
"""

from __future__ import annotations

import io
import re
import shutil
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

from annexa.base.diagnostics import refusal
from annexa.base.extras import optional
from annexa.base.language import tr
from annexa.batch.chunks import polars

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LETTERS = 1_048_576, 16_384, 32_767
_CELLS_AT_ONCE = 250_000
_SHEET_PART, _END_OF_ROWS = "xl/worksheets/sheet1.xml", b"</sheetData>"
# What XML cannot hold is written as _x000C_, so a text that looks like that needs an escape too.
_NOT_XML = "[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_ESCAPE_TAIL = f"x[0-9A-Fa-f]{{4}}(?:_|{_NOT_XML})"


def workbook_in(data: io.BytesIO) -> Any:
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    return optional("xlsxwriter", "batch", tr("writing a workbook")).Workbook(data, options)


def write_xlsx(frames: Iterable[Any], path: Path) -> None:
    with TemporaryFile(dir=path.parent) as rows:
        headers, done = [], 0
        for frame in frames:
            if done + len(frame) >= _SHEET_ROWS or frame.width > _SHEET_COLUMNS:
                message = tr("the results do not fit in a sheet")
                raise refusal("limit", message, hint=tr("write .csv or .parquet"))
            headers = frame.columns
            for part in frame.iter_slices(_CELLS_AT_ONCE // frame.width):
                rows.write(_rows(part, first=done + 2))
                done += len(part)
        _pack(_without_rows(headers, done), rows, path)


def _cell_name(row: int, column: int) -> str:
    utility = optional("xlsxwriter.utility", "batch", tr("writing a workbook"))
    return str(utility.xl_rowcol_to_cell(row, column))


def _without_rows(headers: Sequence[str], count: int) -> dict[str, bytes]:
    """The parts of a workbook that is laid out for this many rows."""
    data, last = io.BytesIO(), len(headers) - 1
    with workbook_in(data) as book:
        sheet, bold = book.add_worksheet("results"), book.add_format({"bold": True, "bottom": 1})
        for column, header in enumerate(headers):
            width = 60 if header == "message" else max(12, len(header) + 4)
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, header, bold)
        sheet.autofilter(0, 0, count, last)
        sheet.freeze_panes(1, 1)
    with zipfile.ZipFile(data) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    extent = f'<dimension ref="A1:{_cell_name(count, last)}"/>'.encode()
    return parts | {_SHEET_PART: re.sub(rb"<dimension [^>]*>", extent, parts[_SHEET_PART])}


def _pack(parts: dict[str, bytes], rows: IO[bytes], path: Path) -> None:
    head, end, tail = parts.pop(_SHEET_PART).partition(_END_OF_ROWS)
    # Older spreadsheet programs cannot open the zip format for large files.
    is_large = len(head) + rows.tell() + len(tail) > 0.9 * zipfile.ZIP64_LIMIT
    rows.seek(0)
    with (
        path.open("wb") as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, data in parts.items():
            archive.writestr(name, data)
        with archive.open(_SHEET_PART, "w", force_zip64=is_large) as sheet:
            sheet.write(head)
            shutil.copyfileobj(rows, sheet)
            sheet.write(end + tail)


def _rows(frame: Any, first: int) -> bytes:
    pl, text = polars(), io.BytesIO()
    numbers = pl.int_range(first, first + len(frame), eager=True).cast(pl.String)
    cells = [
        pl.concat_str(pl.lit(f'<c r="{_cell_name(0, at)[:-1]}'), numbers, *_content(column))
        for at, column in enumerate(frame.iter_columns())
    ]
    pieces = [pl.concat_str(pl.lit('<row r="'), numbers, pl.lit('">')), *cells, pl.lit("</row>")]
    # One null piece leaves out its whole cell.
    rows = pl.select(pl.concat_str(pieces, ignore_nulls=True))
    rows.write_csv(text, include_header=False, quote_style="never", line_terminator="\n")
    return text.getvalue()


def _content(column: Any) -> list[Any]:
    """The pieces of each cell that follow its name."""
    pl = polars()
    if column.dtype == pl.Boolean:
        return [pl.lit('" t="b"><v>'), column.cast(pl.UInt8), pl.lit("</v></c>")]
    if column.dtype.is_numeric():
        number = pl.concat_str(pl.lit('"><v>'), column)
        infinite = pl.lit('" t="e"><v>#NUM!')
        return [pl.when(~column.is_finite()).then(infinite).otherwise(number), pl.lit("</v></c>")]
    opening = pl.lit('" t="inlineStr"><is><t xml:space="preserve">')
    return [opening, _escaped(column.cast(pl.String)), pl.lit("</t></is></c>")]


def _escaped(texts: Any) -> Any:
    is_long = texts.str.len_bytes() > _CELL_LETTERS
    rare = texts.filter(is_long | texts.str.contains(f"{_NOT_XML}|_{_ESCAPE_TAIL}")).unique()
    if len(rare):
        texts = texts.replace(rare.to_list(), [_storable(text) for text in rare])
    return texts.str.replace_many(["&", "<", ">"], ["&amp;", "&lt;", "&gt;"])


def _storable(text: str) -> str:
    units = text.encode("utf-16-le")  # as Excel counts letters
    if len(units) > 2 * _CELL_LETTERS:
        cut = " … " + tr("(cut: a cell holds no more; .csv and .parquet hold all)")
        text = units[: 2 * (_CELL_LETTERS - len(cut))].decode("utf-16-le", "ignore") + cut
    return re.sub(f"{_NOT_XML}|_(?={_ESCAPE_TAIL})", lambda found: f"_x{ord(found[0]):04X}_", text)
