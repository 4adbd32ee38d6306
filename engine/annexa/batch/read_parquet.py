"""Reads a Parquet file, a chunk at a time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from annexa.base.diagnostics import refusal
from annexa.batch.chunks import CHUNK_ROWS, Chunk, Table, polars
from annexa.batch.typed_columns import column_of

# Each read starts its group of rows afresh, so few large reads beat many small ones.
_ROWS_AT_ONCE = 4 * CHUNK_ROWS


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    faults = polars().exceptions
    try:
        yield
    except (faults.PolarsError, faults.PanicException, OSError) as error:
        reason = str(error).partition("\n")[0]
        message = f"{path} cannot be read as Parquet: {reason}"
        raise refusal("unreadable-file", message, hint="export it again") from None


def parquet_table(path: Path) -> Table:
    pl = polars()
    with _reading(path):
        file = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
        headers, count = file.collect_schema().names(), file.select(pl.len()).collect().item()

    def chunks() -> Iterator[Chunk]:
        done = 0
        for start in range(0, count, _ROWS_AT_ONCE):
            with _reading(path):
                frame = file.slice(start, _ROWS_AT_ONCE).collect()
            for part in frame.iter_slices(CHUNK_ROWS):
                lines = np.arange(done + 1, done + len(part) + 1)
                done += len(part)
                yield Chunk([*map(column_of, part.iter_columns())], lines, progress=done / count)

    return Table(path.name, headers, chunks)
