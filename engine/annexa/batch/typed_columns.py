"""Takes a column that has a type of its own, as in a data frame or a Parquet file."""

from __future__ import annotations

from typing import Any

import numpy as np

from annexa.base.diagnostics import refusal
from annexa.batch.chunks import NUMBER_CELL, polars


def column_of(values: Any) -> Any:
    """Numbers as a NumPy array, with NaN for none; all else as text."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    kind = getattr(values, "dtype", None)
    if isinstance(kind, np.dtype) and (kind == np.float64 or kind.kind in "iu"):
        return np.asarray(values)
    pl = polars()
    if not isinstance(values, pl.Series):
        if hasattr(values, "isna"):
            values = values.astype(str if kind == np.float32 else object).where(
                ~values.isna(), None
            )
        if isinstance(kind, np.dtype) and kind.kind in "fbU" and isinstance(values, np.ndarray):
            return column_of(pl.Series(values, nan_to_null=True))
        return pl.Series([_cell(value) for value in values], dtype=pl.String)
    if values.dtype == pl.Float64 or (values.dtype.is_integer() and not values.has_nulls()):
        return values.to_numpy()
    if values.dtype.is_nested():
        raise refusal(
            "bad-table",
            f"the column `{values.name}` holds lists",
            hint="give a column per member, as in theta_e.jan",
        )
    # Through text, a 32-bit float or a decimal stays the number that it prints as.
    text = (values.fill_nan(None) if values.dtype.is_float() else values).cast(pl.String)
    return NUMBER_CELL + text if values.dtype.is_numeric() else text


def _cell(value: Any) -> str | None:
    if value is None or value != value:
        return None
    return str(value) if isinstance(value, str | bool | np.bool_) else f"{NUMBER_CELL}{value}"
