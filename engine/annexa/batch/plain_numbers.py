"""Reads the plain numbers of whole columns of text at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.batch.chunks import NUMBER_CELL, Chunk, polars
from annexa.batch.sheets.columns import texts_in

NO_ROWS = np.zeros(0, int)
# The rows that show whether commas are worth a first try.
_GLANCE = 20


@dataclass(frozen=True, slots=True)
class PlainNumbers:
    """What polars reads of a column of text, and the filled rows that it cannot."""

    values: Array
    unread: Array
    has_commas: bool = False

    @classmethod
    def of(cls, column: Any, values: Array, has_commas: bool) -> PlainNumbers:
        """`values` are those that it has read at a first try."""
        pl = polars()
        if np.count_nonzero(np.isnan(values)) == column.null_count():
            return cls(values, NO_ROWS, has_commas)
        rest, texts = texts_in(column, np.isnan(values))
        texts = texts.str.strip_chars()
        has_commas |= bool(texts.str.contains(",", literal=True).any())
        pointed = texts.str.replace(",", ".", literal=True) if has_commas else texts
        found = pointed.str.strip_prefix(NUMBER_CELL).cast(pl.Float64, strict=False).to_numpy()
        values = values.copy()
        values[rest] = found
        is_filled = (texts.str.len_bytes() > 0).to_numpy()
        return cls(values, rest[is_filled & np.isnan(found)], has_commas)


def plain_numbers(positions: Iterable[int], chunk: Chunk) -> dict[int, PlainNumbers]:
    """Of each column of numbers in text, by its position. Polars reads them side by side."""
    columns = {at: chunk.columns[at] for at in positions}
    texts = {str(at): c for at, c in columns.items() if not isinstance(c, np.ndarray)}
    if new := {at: column for at, column in texts.items() if int(at) not in chunk.parsed}:
        chunk.parsed.update(_parsed(new))
    return {int(at): chunk.parsed[int(at)] for at in texts}


def _parsed(texts: Mapping[str, Any]) -> dict[int, PlainNumbers]:
    pl = polars()
    has_commas = any("," in text for c in texts.values() for text in c.head(_GLANCE) if text)
    pointed = pl.all().str.replace(",", ".", literal=True) if has_commas else pl.all()
    numbers = pl.DataFrame(texts).select(pointed.cast(pl.Float64, strict=False).fill_null(np.nan))
    return {int(at): PlainNumbers.of(texts[at], numbers[at].to_numpy(), has_commas) for at in texts}
