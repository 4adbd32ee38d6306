"""Writes results to CSV, Excel or Parquet, a chunk at a time. No text ever becomes a formula."""

from __future__ import annotations

import codecs
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.extras import optional
from annexa.base.files import replacing
from annexa.batch.chunks import polars

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
_STARTS_A_FORMULA = r"^([=+\-@\t\r])"


def require_table_format(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx", ".parquet"):
        message = f"the name `{path.name}` does not say which format to write"
        raise refusal("usage", message, hint="end it in .csv, .xlsx or .parquet")


def write_frames(frames: Iterable[Any], path: Path, decimal_comma: bool = False) -> None:
    """The file appears only once it is whole."""
    require_table_format(path)
    with replacing(path) as scratch:
        scratch.touch()  # a folder that cannot be written fails now, not after the work
        if path.suffix.lower() == ".csv":
            _csv(frames, scratch, decimal_comma)
        elif path.suffix.lower() == ".xlsx":
            _xlsx(frames, scratch)
        else:
            _parquet(frames, scratch)


def _csv(frames: Iterable[Any], path: Path, decimal_comma: bool) -> None:
    pl = polars()
    with path.open("wb") as file:
        # Excel takes a file without this mark for Windows-1252.
        file.write(codecs.BOM_UTF8 * decimal_comma)
        for number, frame in enumerate(frames):
            safe = frame.with_columns(pl.col(pl.String).str.replace(_STARTS_A_FORMULA, "'$1"))
            safe.write_csv(
                file,
                include_header=not number,
                separator=";" if decimal_comma else ",",
                decimal_comma=decimal_comma,
            )


def _parquet(frames: Iterable[Any], path: Path) -> None:
    parquet, writer = optional("pyarrow.parquet", "batch", "writing Parquet"), None
    with ExitStack() as stack:
        for table in (frame.to_arrow() for frame in frames):
            writer = writer or stack.enter_context(parquet.ParquetWriter(path, table.schema))
            writer.write_table(table)


def new_workbook(path: Path, **options: bool) -> Any:
    plain = {"strings_to_formulas": False, "strings_to_urls": False}
    return optional("xlsxwriter", "batch", "writing a workbook").Workbook(path, plain | options)


def _xlsx(frames: Iterable[Any], path: Path) -> None:
    with new_workbook(path, constant_memory=True) as book:
        sheet, done = book.add_worksheet("results"), 0
        for frame in frames:
            if done + len(frame) >= _SHEET_ROWS or frame.width > _SHEET_COLUMNS:
                raise refusal(
                    "limit", "the results do not fit in a sheet", hint="write .csv or .parquet"
                )
            if not done:
                for column, header in enumerate(frame.columns):
                    sheet.set_column(
                        column, column, 60 if header == "message" else max(12, len(header) + 4)
                    )
                    sheet.write_string(
                        0, column, header, book.add_format({"bold": True, "bottom": 1})
                    )
            for done, cells in enumerate(frame.iter_rows(), start=done + 1):  # noqa: B020
                for column, value in enumerate(cells):
                    (sheet.write_string if isinstance(value, str) else sheet.write)(
                        done, column, value
                    )
            sheet.autofilter(0, 0, done, frame.width - 1)
        sheet.freeze_panes(1, 1)
