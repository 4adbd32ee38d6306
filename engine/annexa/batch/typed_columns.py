"""Takes a column that has a type of its own, as in a data frame or a Parquet file.

No type is refused here, as the column may not be needed. A value that no input can take becomes a
text that says what it is, which the reader of an input then names.
"""

from __future__ import annotations

from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from importlib import import_module
from typing import Any

import numpy as np

from annexa.base.language import tr, translatable
from annexa.batch.chunks import DATE_CELL, NUMBER_CELL, polars

_SEVERAL = translatable("(several values)")
_FAR = translatable("(a date outside the calendar)")
_TICKS_PER_DAY = {"ms": 86_400 * 10**3, "us": 86_400 * 10**6, "ns": 86_400 * 10**9}
_DAYS_OF_THE_CALENDAR = [(day - date(1970, 1, 1)).days for day in (date.min, date.max)]
_MIDNIGHT = "T00:00:00"
_MICROSECONDS = 1_000_000


def column_of(values: Any) -> Any:
    """Numbers as a NumPy array, with NaN for none; all else as text."""
    if isinstance(values, np.ma.MaskedArray):
        is_numeric = values.dtype.kind in "fiub"
        values = np.ma.filled(values.astype(float), np.nan) if is_numeric else values.tolist()
    kind = getattr(values, "dtype", None)
    if isinstance(kind, np.dtype) and (kind == np.float64 or kind.kind in "iu"):
        return np.asarray(values)
    pl = polars()
    if isinstance(values, pl.Series):
        return _of_series(values)
    if hasattr(values, "isna"):
        if getattr(kind, "numpy_dtype", kind) == np.float32:
            return column_of(values.to_numpy(np.float32, na_value=np.nan))
        values = values.astype(object).where(~values.isna(), None)
    if isinstance(values, np.ndarray) and values.dtype.kind in "fbU":
        return _of_series(pl.Series(values, nan_to_null=True))
    return pl.Series([_cell(value) for value in values], dtype=pl.String)


def _of_series(values: Any) -> Any:
    pl, kind = polars(), values.dtype
    if hasattr(kind, "ext_storage"):
        return _of_series(values.ext.storage())
    fits_numpy = kind.is_integer() and not values.has_nulls() and "128" not in str(kind)
    if kind == pl.Float64 or fits_numpy:
        return values.to_numpy()
    if kind.is_numeric():
        # Through text, a 32-bit float or a decimal stays the number that it prints as.
        return NUMBER_CELL + (values.fill_nan(None) if kind.is_float() else values).cast(pl.String)
    if kind in (pl.Object, pl.Binary):
        return column_of(values.to_list())
    if kind.is_nested():
        return pl.select(pl.when(values.is_not_null()).then(pl.lit(tr(_SEVERAL)))).to_series()
    if kind == pl.Duration:
        spans = values.dt.total_microseconds()
        return pl.Series([None if n is None else _duration(n) for n in spans], dtype=pl.String)
    if kind in (pl.Date, pl.Datetime):
        return _of_dates(values)
    return DATE_CELL + values.cast(pl.String) if kind == pl.Time else values.cast(pl.String)


def _of_dates(values: Any) -> Any:
    """The day is that on the clock where the time was taken."""
    pl = polars()
    # Databases write the largest number for "never", which no calendar holds.
    days = values.to_physical() // _TICKS_PER_DAY.get(getattr(values.dtype, "time_unit", ""), 1)
    is_far = ~days.is_between(*_DAYS_OF_THE_CALENDAR)
    near = pl.select(pl.when(~is_far).then(values)).to_series()
    form = "%Y-%m-%d" if values.dtype == pl.Date else "%Y-%m-%dT%H:%M:%S%.f"
    texts = DATE_CELL + near.dt.to_string(form).str.strip_suffix(_MIDNIGHT)
    return pl.select(pl.when(is_far).then(pl.lit(tr(_FAR))).otherwise(texts)).to_series()


def _cell(value: Any) -> str | None:
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if isinstance(value, bytes):
        return _decoded(value)
    if isinstance(value, Collection) and getattr(value, "shape", None) != ():
        return tr(_SEVERAL)
    if value is None or type(value).__name__ == "NAType" or value != value:
        return None
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, timedelta):
        return _duration(value // timedelta(microseconds=1))
    if isinstance(value, datetime):
        return DATE_CELL + value.replace(tzinfo=None).isoformat().removesuffix(_MIDNIGHT)
    is_date = isinstance(value, date | time)
    return DATE_CELL + value.isoformat() if is_date else f"{NUMBER_CELL}{value}"


def _duration(microseconds: int) -> str:
    """A whole number, so that no decimal mark can be mistaken."""
    seconds, rest = divmod(microseconds, _MICROSECONDS)
    return f"{microseconds}e-6 s" if rest else f"{seconds} s"


def _decoded(data: bytes) -> str:
    """Older programs store text as bytes."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = "\0"
    return text if text.isprintable() else tr("(bytes {digits})", digits=data.hex())


def as_pandas(frame: Any, index: Any) -> Any:
    """Through NumPy, as the way that polars offers needs pyarrow."""
    pandas, pl = import_module("pandas"), polars()
    columns = {}
    for column in frame.iter_columns():
        kind = str if column.dtype == pl.String else None
        columns[column.name] = pandas.Series(column.to_numpy(), dtype=kind)
    return pandas.DataFrame(columns).set_axis(index)
