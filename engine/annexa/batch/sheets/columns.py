"""Tests all cells of a column at once, be it an array of numbers or a series of text."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.batch.chunks import NUMBER_CELL, polars


def matches(column: Any, pattern: str) -> Array:
    return np.asarray(column.str.contains(pattern).fill_null(False).to_numpy())


def is_filled(column: Any) -> Array:
    return ~np.isnan(column) if isinstance(column, np.ndarray) else matches(column, r"\S")


def texts_in(column: Any, wanted: Array) -> tuple[Array, Any]:
    """The wanted rows that are not null, and their texts if there are any."""
    if isinstance(column, np.ndarray):
        return np.zeros(0, int), None
    wanted = wanted & column.is_not_null().to_numpy() if column.has_nulls() else wanted
    rows = np.flatnonzero(wanted)
    return rows, column.filter(polars().Series(wanted)) if len(rows) else None


def rows_without(pattern: str, columns: Iterable[Any], count: int) -> Array:
    """The rows in which no text matches, and no array has a number."""
    is_left = np.ones(count, bool)
    for column in columns:
        if isinstance(column, np.ndarray):
            is_left &= np.isnan(column)
        elif is_left.any():
            rows, texts = texts_in(column, is_left)
            if len(rows):
                is_left[rows[matches(texts, pattern)]] = False
    return np.flatnonzero(is_left)


def plain_numbers(column: Any) -> Array:
    if isinstance(column, np.ndarray):
        return column
    digits = column.str.strip_chars(NUMBER_CELL + " ").str.replace(",", ".", literal=True)
    return np.asarray(digits.cast(polars().Float64, strict=False).to_numpy())
