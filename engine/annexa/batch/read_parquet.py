"""Reads a Parquet file, a chunk at a time."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from annexa.base.diagnostics import refusal
from annexa.base.extras import optional
from annexa.batch.chunks import CHUNK_ROWS, Chunk, Table, polars
from annexa.batch.typed_columns import column_of


def parquet_table(path: Path) -> Table:
    parquet, arrow = (
        optional(module, "batch", "reading Parquet") for module in ("pyarrow.parquet", "pyarrow")
    )

    def damaged(error: Exception) -> Exception:
        return refusal(
            "unreadable-file", f"{path} cannot be read as Parquet: {error}", hint="export it again"
        )

    try:
        headers = parquet.read_schema(path).names
    except (arrow.ArrowException, OSError) as error:
        raise damaged(error) from None

    def chunks() -> Iterator[Chunk]:
        done = 0
        try:
            with parquet.ParquetFile(path, pre_buffer=False) as file:
                for batch in file.iter_batches(CHUNK_ROWS):
                    columns = [
                        column_of(polars().Series(n, array))
                        for n, array in zip(headers, batch.columns, strict=True)
                    ]
                    lines = np.arange(done + 1, done + batch.num_rows + 1)
                    done += batch.num_rows
                    yield Chunk(columns, lines, progress=done / file.metadata.num_rows)
        except (arrow.ArrowException, OSError) as error:
            raise damaged(error) from None

    return Table(path.name, headers, chunks)
