"""A table as a stream of chunks of columns, whatever it was read from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import Diagnostic
from annexa.base.extras import optional
from annexa.base.language import tr

CHUNK_ROWS = 65_536
# Starts the text of a spreadsheet cell that holds a number, whose point is beyond doubt.
NUMBER_CELL = "\x01"
# Starts the ISO text of one that holds a date or a time.
DATE_CELL = "\x02"


def polars() -> Any:
    return optional("polars", "batch", tr("reading a table"))


@dataclass(frozen=True, slots=True)
class Chunk:
    """Each column is a NumPy array of numbers, or a polars series of text.

    `lines` has each row's number in its file. `faults` has the rows that could not be read.
    """

    columns: Sequence[Any]
    lines: Array
    faults: Mapping[int, str] = field(default_factory=dict)
    progress: float = 1.0
    # What has been made of the columns of numbers so far, by position.
    parsed: dict[int, Any] = field(default_factory=dict, init=False, compare=False)

    def __len__(self) -> int:
        return len(self.lines)

    def taken(self, rows: Array) -> Chunk:
        columns = [c[rows] if isinstance(c, np.ndarray) else c.gather(rows) for c in self.columns]
        places = {row: place for place, row in enumerate(rows.tolist())} if self.faults else {}
        faults = {places[row]: fault for row, fault in self.faults.items() if row in places}
        return Chunk(columns, self.lines[rows], faults, self.progress)


@dataclass(frozen=True, slots=True)
class Table:
    """`usual_mark` is the decimal mark that its format suggests, where its numbers show none.

    `notes` account for what was left out of it. They are complete once all chunks are read.
    `places` has each column's place in its file. If it `is_transposed`, a line is a column there.
    """

    name: str
    headers: Sequence[str]
    chunks: Callable[[], Iterator[Chunk]]
    usual_mark: str | None = None
    is_file: bool = False
    notes: list[Diagnostic] = field(default_factory=list)
    places: Sequence[int] = ()
    is_transposed: bool = False
    # Names the cells of columns that were joined from another table, and is empty for the others.
    joined_cell: Callable[[int, int], str] | None = None

    def cell(self, column: int, line: int) -> str:
        """Such as `cell C7 (D_tube)`, as a spreadsheet shows the file."""
        if joined := self.joined_cell and self.joined_cell(column, line):
            return joined
        if not self.is_file:
            return tr("row {row}, {header}", row=line, header=self.headers[column])
        place = self.places[column] if self.places else column
        return tr(
            "cell {cell} ({header})",
            cell=address(place, line, self.is_transposed),
            header=self.headers[column],
        )


def in_column(table: str, header: str, message: str) -> str:
    return tr("{table}, column `{header}`: {message}", table=table, header=header, message=message)


def letters(column: int) -> str:
    """`A` for 0."""
    text, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        text = chr(ord("A") + letter) + text
    return text


def address(place: int, line: int, is_transposed: bool = False) -> str:
    """Places count from 0, and lines from 1."""
    return f"{letters(line - 1)}{place + 1}" if is_transposed else f"{letters(place)}{line}"


def as_text(column: Any) -> Any:
    """A column as text without stray spaces, and null where it is empty."""
    pl = polars()
    if isinstance(column, np.ndarray):
        column = pl.Series(column, nan_to_null=True)
        is_whole = column.dtype.is_float() and (column.round() == column).all()
        is_whole = is_whole and (column.abs() < 1e18).all()
        column = (column.cast(pl.Int64) if is_whole else column).cast(pl.String)
    return column.str.strip_chars().str.strip_chars_start(NUMBER_CELL + DATE_CELL).replace("", None)
