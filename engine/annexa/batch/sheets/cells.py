"""A sheet as a list of its filled cells, so that empty space costs nothing."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time
from typing import Any, NamedTuple, Protocol

import numpy as np

from annexa.base.extras import optional
from annexa.base.language import current_language, tr
from annexa.batch.chunks import DATE_CELL, polars

NOT_CALCULATED = "#a formula without a stored value; recalculate and save the workbook"


class Merge(NamedTuple):
    """Counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, slots=True)
class Sheet:
    """`cells` is a polars frame of `row` and `place`, from 0, and either `number` or `text`."""

    cells: Any
    merges: Sequence[Merge] = ()
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()

    def transposed(self) -> Sheet:
        cells = self.cells.rename({"row": "place", "place": "row"})
        merges = [Merge(m.left, m.top, m.right, m.bottom) for m in self.merges]
        return Sheet(cells, merges, self.hidden_columns, self.hidden_rows)


class Book(Protocol):
    titles: list[str]
    hidden: Collection[str]

    def sheet(self, title: str) -> Sheet: ...


class DamagedError(ValueError):
    """Says in the current language why a file cannot be read."""


def why_unreadable(error: BaseException) -> str:
    """What a library says of it is English."""
    is_understood = isinstance(error, DamagedError) or current_language() == "en"
    return str(error) if is_understood else tr("it is damaged, or has a password")


def calamine() -> Any:
    return optional("python_calamine", "batch", tr("reading a workbook"))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date | time):
        return DATE_CELL + value.isoformat().removesuffix("T00:00:00")
    return str(value)


def _frame(rows: Any, places: Any, values: Any) -> Any:
    pl = polars()
    is_number = np.fromiter(map({float, int}.__contains__, map(type, values)), bool, len(values))
    numbers = np.full(len(values), np.nan)
    numbers[is_number] = values[is_number]
    # A spreadsheet keeps 15 digits; the rest is noise from its own arithmetic.
    with np.errstate(over="ignore"):
        is_long = is_number & (numbers.round(6) != numbers)
    numbers[is_long] = [float(f"{number:.15g}") for number in numbers[is_long].tolist()]
    words = [v if isinstance(v, str) else _text(v) for v in values[~is_number].tolist()]
    texts = pl.Series([None], dtype=pl.String).new_from_index(0, len(values))
    if words:
        at = pl.Series(np.cumsum(~is_number) - 1).set(pl.Series(is_number), None)
        texts = pl.Series(words, dtype=pl.String).gather(at)
    frame = pl.DataFrame({"row": np.asarray(rows, np.int64), "place": np.asarray(places, np.int64)})
    frame = frame.with_columns(number=pl.Series(numbers, nan_to_null=True), text=texts)
    return frame.filter(pl.col("text").str.contains(r"\S").fill_null(True))


def cells_of(cells: Iterable[tuple[int, int, Any]]) -> Any:
    """From the row, the place and the value of each."""
    return _frame(*np.array(list(cells), dtype=object).reshape(-1, 3).T)


def cells_in(sheet: Any) -> Any:
    """From a sheet of calamine's."""
    grid = np.array(sheet.to_python(), dtype=object, ndmin=2)
    is_filled = grid != ""
    (rows, places), (top, left) = np.nonzero(is_filled), sheet.start or (0, 0)
    return _frame(rows + top, places + left, grid[is_filled])
