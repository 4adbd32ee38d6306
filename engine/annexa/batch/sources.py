"""Opens a register: a CSV file, a workbook, a Parquet file, a data frame, or a mapping of arrays."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from annexa.base.diagnostics import did_you_mean, refusal
from annexa.base.language import tr
from annexa.batch.chunks import Chunk, Table
from annexa.batch.column_map import open_indices
from annexa.batch.headers import Header, count_header, header_text
from annexa.batch.lexicon import Lexicon
from annexa.batch.read_csv import csv_table
from annexa.batch.read_parquet import parquet_table
from annexa.batch.read_workbook import Workbook
from annexa.batch.sheets.file_formats import format_of
from annexa.batch.typed_columns import column_of
from annexa.model.records import Model
from annexa.units.interop import is_pint_quantity, split_quantity


def kind_of(source: Any) -> str:
    """`file`, `arrays`, `polars` or `pandas`."""
    if isinstance(source, str | os.PathLike | Mapping):
        return "arrays" if isinstance(source, Mapping) else "file"
    library = type(source).__module__.split(".")[0]
    if library not in ("polars", "pandas") or type(source).__name__ != "DataFrame":
        hint = tr("give a path, a polars or pandas DataFrame, or a dict of arrays")
        raise refusal("usage", tr("a {kind} is not a table", kind=type(source).__name__), hint=hint)
    return library


def open_tables(
    source: Any, children: Mapping[str, Any], lexicon: Lexicon, sheet: str | None = None
) -> tuple[Table, dict[str, Table]]:
    """The main table, and one for each index whose members are given, by argument or by a sheet."""
    model = lexicon.model
    indices = open_indices(model)
    for index in (index for index in children if index not in indices):
        message = tr("`{index}` is not an index whose members a dossier gives", index=index)
        nothing = tr("none")
        known = tr(
            "those of {annex} are: {names}", annex=model.id, names=", ".join(indices) or nothing
        )
        raise refusal("usage", message, hint=did_you_mean(index, indices, known))
    tables = {index: _child_table(child, lexicon, index) for index, child in children.items()}
    main = _opened(source, lexicon)
    if isinstance(main, Workbook):
        tables |= main.child_tables([index for index in indices if index not in tables], sheet)
        main = main.main_table(sheet, indices)
    elif kind_of(source) == "file":
        for index in (i for i in indices if i not in tables and count_header(i) in main.headers):
            if (beside := child_path(Path(source), index)).is_file():
                tables[index] = _child_table(beside, lexicon, index)
    return main, tables


def child_path(main: Path, index: str) -> Path:
    """Where the members lie that a file counts in a column such as `#sector`."""
    return main.with_name(f"{main.stem}.{index}{main.suffix}")


def _child_table(source: Any, lexicon: Lexicon, index: str) -> Table:
    opened = _opened(source, lexicon)
    if isinstance(opened, Table):
        return opened
    return opened.child_tables([index]).get(index) or opened.main_table(None, ())


def _opened(source: Any, lexicon: Lexicon) -> Table | Workbook:
    kind = kind_of(source)
    if kind == "arrays":
        return _of_arrays(source, lexicon.model)
    if kind != "file":
        frame = {
            str(name): source[name] if kind == "polars" else source.iloc[:, at]
            for at, name in enumerate(source.columns)
        }
        if len(frame) < len(source.columns):
            message = tr("two columns of the data frame have one name")
            raise refusal("bad-table", message, hint=tr("remove one"))
        return _of_columns(
            tr("the data frame"), {name: column_of(own) for name, own in frame.items()}
        )
    path = Path(source)
    file_format = format_of(path)
    if file_format == "csv":
        return csv_table(path, lexicon)
    return parquet_table(path) if file_format == "parquet" else Workbook(path, file_format, lexicon)


def _of_arrays(arrays: Mapping[str, Any], model: Model) -> Table:
    """A second axis runs over the members of an input's fixed index."""
    columns = {}
    for key, values in arrays.items():
        unit = ""
        if is_pint_quantity(values):
            values, own = split_quantity(values)
            unit = str(own)
        is_sized = hasattr(values, "__len__") and getattr(values, "ndim", 1) > 0
        if isinstance(values, str) or not is_sized:
            hint = tr("give common values in `case`")
            raise refusal(
                "bad-table", tr("`{name}` is one value, not a column", name=key), hint=hint
            )
        if len(values) == 0 or np.ndim(next(iter(values))) == 0:
            columns[header_text(f"{key}", (), unit)] = column_of(values)
            continue
        header, block = Header.of(key), np.asanyarray(values)
        quantity = model.quantities.get(header.name)
        indices = quantity.indices if quantity else ()
        members = next(filter(None, (model.indices[index].members for index in indices)), ())
        if block.shape[1:] != (len(members),):
            hint = tr(
                "a second axis is for the members of a fixed index, such as the twelve months"
            )
            raise refusal(
                "bad-table",
                tr("`{name}` has the shape {shape}", name=key, shape=block.shape),
                hint=hint,
            )
        for at, member in enumerate(members):
            columns[header_text(header.name, [member], unit or header.unit)] = column_of(
                block[:, at]
            )
    return _of_columns(tr("the arrays"), columns)


def _of_columns(name: str, columns: Mapping[str, Any]) -> Table:
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1:
        hint = tr("give a value or NaN for each dossier")
        raise refusal(
            "bad-table", tr("{table} must have columns of one length", table=name), hint=hint
        )
    chunk = Chunk(list(columns.values()), np.arange(1, lengths.pop() + 1))
    return Table(name, list(columns), lambda: iter([chunk]))
