"""Reads a sheet of an Excel workbook."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.extras import optional
from annexa.batch.chunks import NUMBER_CELL, Chunk, Table, polars
from annexa.batch.headers import recognised
from annexa.batch.read_csv import HEADER_ROWS

_CHUNK_ROWS = 8192
_NOT_CALCULATED = "#a formula without a stored value; open and save the workbook"


@contextmanager
def _workbook(path: Path, values: bool = True) -> Iterator[Any]:
    openpyxl = optional("openpyxl", "batch", "reading a workbook")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            closing(openpyxl.load_workbook(path, read_only=True, data_only=values)) as book,
        ):
            yield book
    except (AnnexaError, GeneratorExit):
        raise
    except Exception as error:  # a damaged file fails in the reader in many ways
        hint = "open it in Excel and save it as .xlsx, without a password"
        raise refusal(
            "unreadable-file", f"{path} cannot be read as a workbook: {error}", hint=hint
        ) from None


def sheet_names(path: Path) -> list[str]:
    with _workbook(path) as book:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _text(cell: Any) -> str | None:
    value = cell.value
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime | date | time):
        return value.isoformat().removesuffix("T00:00:00")
    if not isinstance(value, int | float):
        return str(value)
    # Excel keeps 15 digits; the rest is noise from its own arithmetic.
    number, style = (
        f"{value:.15g}" if isinstance(value, float) else str(value),
        cell.number_format or "",
    )
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return f"{NUMBER_CELL}{Decimal(number).scaleb(2):f} %"
    return NUMBER_CELL + (number.zfill(len(style)) if set(style) == {"0"} else number)


def _has_formulas(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        for name in (name for name in archive.namelist() if "worksheets/" in name):
            with archive.open(name) as part:
                if any(
                    re.search(rb"[<:]f[ >]", block)
                    for block in iter(lambda: part.read(1 << 22), b"")
                ):
                    return True
    return False


def _rows(path: Path, sheet: str) -> Iterator[tuple[list[str | None], float]]:
    """Each row, and how far into the sheet it is."""
    with _workbook(path) as book, _workbook(path, values=False) as formulas:
        stated = book[sheet].max_row or 0
        for source in (book, formulas):
            source[sheet].reset_dimensions()  # some writers state too few
        written = formulas[sheet].iter_rows() if _has_formulas(path) else ()
        for number, (cells, sources) in enumerate(
            zip_longest(book[sheet].iter_rows(), written, fillvalue=()), start=1
        ):
            texts = list(map(_text, cells))
            for at, (cell, source) in enumerate(zip(cells, sources, strict=False)):
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    texts[at] = _NOT_CALCULATED
            yield texts, number / max(stated, number)


def xlsx_table(path: Path, sheet: str, names: Collection[str]) -> Table:
    head = [[text or "" for text in texts] for texts, _ in islice(_rows(path, sheet), HEADER_ROWS)]
    scores = [recognised(texts, names) for texts in head]
    if not any(scores):
        hint = "give it a row with `id` and the names of inputs, or pick another with --sheet"
        raise refusal(
            "bad-table",
            f"the sheet `{sheet}` of {path} has no header that names an input",
            hint=hint,
        )
    start = scores.index(max(scores))
    headers = [text.removeprefix(NUMBER_CELL) for text in head[start]]
    while not headers[-1].strip():
        headers.pop()

    def chunks() -> Iterator[Chunk]:
        pl = polars()
        numbered = enumerate(islice(_rows(path, sheet), start + 1, None), start=start + 2)
        filled = (
            (line, *row) for line, row in numbered if any(text and text.strip() for text in row[0])
        )
        while rows := list(islice(filled, _CHUNK_ROWS)):
            columns = [
                pl.Series(
                    [texts[at] if at < len(texts) else None for _, texts, _ in rows],
                    dtype=pl.String,
                )
                for at in range(len(headers))
            ]
            yield Chunk(columns, np.array([line for line, _, _ in rows]), progress=rows[-1][2])

    return Table(f"{path.name}, sheet {sheet}", headers, chunks, is_file=True)
