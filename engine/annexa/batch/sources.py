"""Opens a register: a CSV, Excel or Parquet file, a data frame, or a mapping of arrays."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from annexa.base.diagnostics import did_you_mean, refusal
from annexa.base.extras import optional
from annexa.batch.chunks import CHUNK_ROWS, NUMBER_CELL, Chunk, Table, polars
from annexa.batch.headers import Header, named
from annexa.batch.read_csv import csv_table
from annexa.batch.read_xlsx import sheet_names, xlsx_table
from annexa.model.records import Model
from annexa.units.interop import is_pint_quantity, split_quantity

_WORKBOOKS = (".xlsx", ".xlsm")


def kind_of(source: Any) -> str:
    """`file`, `arrays`, `polars` or `pandas`."""
    if isinstance(source, str | os.PathLike | Mapping):
        return "arrays" if isinstance(source, Mapping) else "file"
    library = type(source).__module__.split(".")[0]
    if library not in ("polars", "pandas") or type(source).__name__ != "DataFrame":
        hint = "give a path, a polars or pandas DataFrame, or a dict of arrays"
        raise refusal("usage", f"a {type(source).__name__} is not a table", hint=hint)
    return library


def open_tables(
    source: Any, children: Mapping[str, Any], model: Model, sheet: str | None = None
) -> tuple[Table, dict[str, Table]]:
    """The main table, and one for each index whose members are given, by argument or by a sheet."""
    indices = [index.name for index in model.indices.values() if index.is_open]
    for index in children:
        if index not in indices:
            hint = did_you_mean(
                index, indices, f"those of {model.id} are: {', '.join(indices) or 'none'}"
            )
            raise refusal(
                "usage", f"`{index}` is not an index whose members a dossier gives", hint=hint
            )
    tables = {
        index: open_table(child, model, index, required=False) for index, child in children.items()
    }
    if kind_of(source) == "file" and Path(source).suffix.lower() in _WORKBOOKS:
        for title in sheet_names(Path(source)):
            home = named(title.strip(), indices)
            if home and home not in tables and title != sheet:
                tables[home] = open_table(source, model, title)
            elif not home and not sheet:
                sheet = title
    return open_table(source, model, sheet), tables


def open_table(source: Any, model: Model, sheet: str | None = None, required: bool = True) -> Table:
    """Without `required`, a workbook that lacks `sheet` gives its first."""
    kind = kind_of(source)
    if kind == "arrays":
        return _of_arrays(source, model)
    if kind != "file":
        frame = {
            str(name): source[name] if kind == "polars" else source.iloc[:, at]
            for at, name in enumerate(source.columns)
        }
        if len(frame) < len(source.columns):
            raise refusal(
                "bad-table", "two columns of the data frame have one name", hint="remove one"
            )
        return _of_columns(
            "the data frame", {name: _column(values) for name, values in frame.items()}
        )
    path, names = Path(source), list(model.quantities)
    try:
        path.open("rb").close()
    except OSError as error:
        raise refusal(
            "unreadable-file", f"cannot read {path}: {error.strerror}", hint="check the path"
        ) from None
    if path.suffix.lower() in (".xls", ".ods"):
        raise refusal(
            "unreadable-file",
            f"{path} is in a format that is not read",
            hint="save it as .xlsx or CSV",
        )
    if path.suffix.lower() not in _WORKBOOKS:
        return (
            _parquet(path) if path.suffix.lower() in (".parquet", ".pq") else csv_table(path, names)
        )
    titles = sheet_names(path)
    title = named(sheet, titles) if sheet else None
    if sheet and required and not title:
        raise refusal(
            "bad-table",
            f"{path} has no sheet `{sheet}`",
            hint=f"its sheets are: {', '.join(titles)}",
        )
    return xlsx_table(path, title or titles[0], names)


def _column(values: Any) -> Any:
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
            return _column(pl.Series(values, nan_to_null=True))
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


def _of_arrays(arrays: Mapping[str, Any], model: Model) -> Table:
    """A second axis runs over the members of an input's fixed index."""
    columns = {}
    for key, values in arrays.items():
        unit = ""
        if is_pint_quantity(values):
            values, own = split_quantity(values)
            unit = f" [{own}]"
        if (
            isinstance(values, str)
            or not hasattr(values, "__len__")
            or getattr(values, "ndim", 1) == 0
        ):
            raise refusal(
                "bad-table",
                f"`{key}` is one value, not a column",
                hint="give common values in `case`",
            )
        if len(values) == 0 or np.ndim(next(iter(values))) == 0:
            columns[f"{key}{unit}"] = _column(values)
            continue
        header, block = Header.of(key), np.asanyarray(values)
        quantity = model.quantities.get(header.name)
        members = (
            next(filter(None, (model.indices[i].members for i in quantity.indices)), ())
            if quantity
            else ()
        )
        if block.shape[1:] != (len(members),):
            hint = "a second axis is for the members of a fixed index, such as the twelve months"
            raise refusal("bad-table", f"`{key}` has the shape {block.shape}", hint=hint)
        unit = unit or f" [{header.unit}]" * bool(header.unit)
        columns |= {
            f"{header.name}.{member}{unit}": _column(block[:, at])
            for at, member in enumerate(members)
        }
    return _of_columns("the arrays", columns)


def _of_columns(name: str, columns: Mapping[str, Any]) -> Table:
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1:
        raise refusal(
            "bad-table",
            f"{name} must have columns of one length",
            hint="give a value or NaN for each dossier",
        )
    chunk = Chunk(list(columns.values()), np.arange(1, lengths.pop() + 1))
    return Table(name, list(columns), lambda: iter([chunk]))


def _parquet(path: Path) -> Table:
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
                        _column(polars().Series(n, array))
                        for n, array in zip(headers, batch.columns, strict=True)
                    ]
                    lines = np.arange(done + 1, done + batch.num_rows + 1)
                    done += batch.num_rows
                    yield Chunk(columns, lines, progress=done / file.metadata.num_rows)
        except (arrow.ArrowException, OSError) as error:
            raise damaged(error) from None

    return Table(path.name, headers, chunks)
