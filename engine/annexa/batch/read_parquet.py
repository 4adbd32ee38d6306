"""Reads a Parquet file, a chunk at a time."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.batch.chunks import CHUNK_ROWS, Chunk, Table, polars
from annexa.batch.sheets.cells import why_unreadable
from annexa.batch.typed_columns import column_of

# Each read starts its group of rows afresh, so few large reads beat many small ones.
_ROWS_AT_ONCE = 4 * CHUNK_ROWS
# Without this setting, one column in a time zone that polars lacks stops it at the whole file.
_ANY_TIME_ZONE = "POLARS_IGNORE_TIMEZONE_PARSE_ERROR"


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    faults = polars().exceptions
    try:
        yield
    except (faults.PolarsError, faults.PanicException, OSError) as error:
        reason = why_unreadable(error).partition("\n")[0]
        message = tr("{path} cannot be read as Parquet: {reason}", path=path, reason=reason)
        raise refusal("unreadable-file", message, hint=tr("export it again")) from None


@contextmanager
def _any_time_zone() -> Iterator[None]:
    was_set = _ANY_TIME_ZONE in os.environ
    os.environ.setdefault(_ANY_TIME_ZONE, "1")
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop(_ANY_TIME_ZONE, None)


def _scanned(path: Path) -> Any:
    """The file, with a text that says so in place of each column that polars cannot hold."""
    pl = polars()
    file = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
    with _any_time_zone():
        names = file.select(pl.all().is_null()).collect_schema().names()
    stand_in = pl.repeat(tr("(a type or time zone that cannot be read)"), pl.len())
    return file.select(
        pl.nth(at) if _is_readable(file.select(pl.nth(at))) else stand_in.alias(name)
        for at, name in enumerate(names)
    )


def _is_readable(column: Any) -> bool:
    pl = polars()
    try:
        (kind,) = column.collect_schema().dtypes()
        if zone := getattr(kind, "time_zone", None):
            pl.Series([0], dtype=pl.Datetime).dt.replace_time_zone(zone)
        # A decimal of over 38 digits shows only when it is read.
        if kind == pl.Decimal:
            with _any_time_zone():
                column.head(1).collect()
    except pl.exceptions.PolarsError:
        return False
    return True


def parquet_table(path: Path) -> Table:
    pl = polars()
    with _reading(path):
        file = _scanned(path)
        with _any_time_zone():
            headers, count = file.collect_schema().names(), file.select(pl.len()).collect().item()

    def chunks() -> Iterator[Chunk]:
        done = 0
        for start in range(0, count, _ROWS_AT_ONCE):
            with _reading(path), _any_time_zone():
                frame = file.slice(start, _ROWS_AT_ONCE).collect()
            for part in frame.iter_slices(CHUNK_ROWS):
                lines = np.arange(done + 1, done + len(part) + 1)
                done += len(part)
                yield Chunk([*map(column_of, part.iter_columns())], lines, progress=done / count)

    return Table(path.name, headers, chunks)
