"""Tests all cells of a column at once, be it an array of numbers or a series of text."""

from __future__ import annotations

from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.batch.chunks import NUMBER_CELL, polars


def matches(column: Any, pattern: str) -> Array:
    return np.asarray(column.str.contains(pattern).fill_null(False).to_numpy())


def is_filled(column: Any) -> Array:
    return ~np.isnan(column) if isinstance(column, np.ndarray) else matches(column, r"\S")


def plain_numbers(column: Any) -> Array:
    if isinstance(column, np.ndarray):
        return column
    digits = column.str.strip_chars(NUMBER_CELL + " ").str.replace(",", ".", literal=True)
    return np.asarray(digits.cast(polars().Float64, strict=False).to_numpy())
