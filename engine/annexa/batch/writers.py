"""Writes results to CSV, Excel or Parquet, a chunk at a time. No text ever becomes a formula."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.files import replacing
from annexa.base.language import tr
from annexa.batch.chunks import polars
from annexa.batch.overlap import write_behind
from annexa.batch.write_xlsx import workbook_in, write_xlsx

_STARTS_A_FORMULA = r"^([=+\-@\t\r])"


def require_table_format(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx", ".parquet"):
        message = tr("the name `{name}` does not say which format to write", name=path.name)
        raise refusal("usage", message, hint=tr("end it in .csv, .xlsx or .parquet"))


def write_frames(frames: Iterable[Any], path: Path, decimal_comma: bool = False) -> None:
    """The file appears only once it is whole."""
    require_table_format(path)
    with replacing(path) as scratch:
        if path.suffix.lower() == ".csv":
            _csv(frames, scratch, decimal_comma)
        elif path.suffix.lower() == ".xlsx":
            write_xlsx(frames, scratch)
        else:
            _parquet(frames, scratch)


def _csv(frames: Iterable[Any], path: Path, decimal_comma: bool) -> None:
    with path.open("wb") as file:
        # Excel takes a file without this mark for Windows-1252.
        file.write(codecs.BOM_UTF8 * decimal_comma)

        def write(number: int, frame: Any) -> None:
            text = io.BytesIO()  # Python writes it, as polars does not say why a write failed
            _without_formulas(frame).write_csv(
                text,
                include_header=not number,
                separator=";" if decimal_comma else ",",
                decimal_comma=decimal_comma,
            )
            file.write(text.getbuffer())

        write_behind(write, frames)


def _without_formulas(frame: Any) -> Any:
    pl = polars()
    found = frame.select(pl.col(pl.String).str.contains(_STARTS_A_FORMULA).any())
    unsafe = [pl.nth(frame.get_column_index(column.name)) for column in found if column.item()]
    return frame.with_columns(column.str.replace(_STARTS_A_FORMULA, "'$1") for column in unsafe)


def _parquet(frames: Iterable[Any], path: Path) -> None:
    """Polars cannot add to a file, so each chunk waits on the disk until all are joined."""
    pl = polars()
    with TemporaryDirectory(prefix=path.name, dir=path.parent) as folder:
        parts: list[Path] = []

        def write(number: int, frame: Any) -> None:
            data = io.BytesIO()
            frame.write_parquet(data, compression="lz4", statistics=False)
            parts.append(Path(folder, f"{number}.parquet"))
            parts[-1].write_bytes(data.getbuffer())

        write_behind(write, frames)
        try:
            pl.scan_parquet(parts, glob=False, hive_partitioning=False).sink_parquet(path)
        except pl.exceptions.ComputeError as error:
            raise OSError(str(error)) from None


@contextmanager
def new_workbook(path: Path) -> Iterator[Any]:
    """A workbook that is small enough to be made in memory."""
    data = io.BytesIO()
    with workbook_in(data) as book:
        yield book
    path.write_bytes(data.getbuffer())
