"""Makes a table of the cells of one sheet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.language import tr
from annexa.batch.chunks import CHUNK_ROWS, NUMBER_CELL, Chunk, Table, polars
from annexa.batch.headers import Header
from annexa.batch.lexicon import Lexicon
from annexa.batch.sheets.account import Account, quoted, some
from annexa.batch.sheets.body import Body
from annexa.batch.sheets.cells import Sheet
from annexa.batch.sheets.head import HEAD_ROWS, Head
from annexa.batch.sheets.layout import Layout, layout_of
from annexa.batch.sheets.words import Words, is_number


def _as_texts() -> Any:
    pl = polars()
    digits = pl.col("number").cast(pl.String).str.strip_suffix(".0")
    return pl.coalesce("text", NUMBER_CELL + digits)


def _head(sheet: Sheet, words: Words) -> Head:
    """The rows down to some way past the first that is filled."""
    pl = polars()
    end = (sheet.cells["row"].min() or 0) + HEAD_ROWS
    cells = sheet.cells.filter(pl.col("row") < end).select("row", "place", _as_texts())
    rows: list[list[str]] = [[] for _ in range((cells["row"].max() or 0) + 1)]
    for row, place, text in cells.sort("place").iter_rows():
        rows[row] += [*[""] * (place - len(rows[row])), text]
    return Head(rows, words, sheet.merges)


class SheetTable:
    """`roles` are those of its headers. Of a workbook's sheets, the one with most `promise` is read."""

    def __init__(self, name: str, sheet: Sheet, lexicon: Lexicon) -> None:
        self._words = Words(lexicon)
        self._sheet, self._head = sheet, _head(sheet, self._words)
        self._account = Account(name, self._head.is_transposed)
        self.roles, self.is_empty = self._head.roles(), sheet.cells.is_empty()
        # A cover may list the inputs down its side, or give a date.
        is_table = bool(self.roles & {"id", "input"}) and not self._account.is_transposed
        has_rows = len(self._head.rows) > self._head.anchor + 1
        is_plain = is_table and has_rows and (len(self.roles) > 1 or self._stands_alone())
        self.promise = (is_plain, {"id", "input"} <= self.roles and not is_plain, bool(self.roles))

    def _stands_alone(self) -> bool:
        """Whether its one kind of name heads a column, and is no label with a value beside it."""
        filled = self._head.filled(self._head.anchor)
        return not any(map(is_number, filled)) and (self._head.anchor == 0 or len(filled) != 2)

    def table(self) -> Table:
        pl, account = polars(), self._account
        if account.is_transposed:
            self._sheet = self._sheet.transposed()
            self._head = _head(self._sheet, self._words)
            account.note("table-layout", tr("each column is read as a dossier"))
        layout = layout_of(self._head, account)
        cells = self._sheet.cells.filter(pl.col("row") >= layout.start)
        rows = cells["row"].unique().sort().to_numpy()
        cells, faults, banners = self._unmerged(cells, rows, layout)
        parts = cells.partition_by("place", as_dict=True)
        named = {p for p, _, role in layout.columns() if role != "input"}
        columns = {
            place: _column(parts.get((place,), cells.clear()), rows, as_text=place in named)
            for place in {*layout.places, *(key[0] for key in parts)}
        }
        body = Body(layout, self._words, account, banners)
        whole = body.dossiers(columns, rows + 1, faults)
        body.finish()
        self._note_what_is_hidden(whole.lines, layout)

        def chunks() -> Iterator[Chunk]:
            for start in range(0, len(whole), CHUNK_ROWS):
                end = min(start + CHUNK_ROWS, len(whole))
                yield replace(whole.taken(np.arange(start, end)), progress=end / len(whole))

        table = Table(account.name, layout.headers, chunks, is_file=True, notes=account.notes)
        return replace(table, places=layout.places, is_transposed=account.is_transposed)

    def _unmerged(
        self, cells: Any, rows: Array, layout: Layout
    ) -> tuple[Any, dict[int, str], set[int]]:
        """Each cell of a merge gets its value. Also the rows in doubt, and the lines with a banner."""
        pl = polars()
        merges = [merge for merge in self._sheet.merges if merge.top >= layout.start]
        if not merges:
            return cells, {}, set()
        keys = {"row": pl.Int64, "place": pl.Int64}
        origins = pl.DataFrame([merge[:2] for merge in merges], schema=keys, orient="row")
        found = cells.join(origins, on=list(keys)).select("row", "place", _as_texts())
        texts = {(row, place): text for row, place, text in found.iter_rows()}
        inputs = {
            at: Header.of(text).name for at, text, role in layout.columns() if role == "input"
        }
        copies: list[tuple[int, int, int, int]] = []
        faults, banners, repeated = dict[int, str](), set[int](), list[str]()
        for top, left, bottom, right in (merge for merge in merges if merge[:2] in texts):
            span, text = range(left, right + 1), texts[top, left]
            covered = range(np.searchsorted(rows, top), np.searchsorted(rows, bottom, "right"))
            names = {name for place, name in inputs.items() if place in span}
            places = [place for place in inputs if place in span] if left in inputs else [left]
            if right > left and not is_number(text):
                banners.add(top + 1)
            if len(names) > 1 and left in inputs and is_number(text):
                cell = self._account.cell(left, top + 1)
                fault = tr(
                    "cell {cell} ({text}) is merged over several inputs: give each its own cell",
                    cell=cell,
                    text=quoted(text),
                )
                faults |= dict.fromkeys(covered, fault)
            elif left in inputs and is_number(text) and len(covered) > 1:
                repeated.append(self._account.cell(left, top + 1))
            copies += [(top, left, int(rows[at]), place) for at in covered for place in places]
        if repeated:
            message = tr(
                "a number that is merged over several rows counts in each: {cells}",
                cells=some(repeated),
            )
            hint = tr("if it is their total, give each row its own share")
            self._account.note("table-layout", message, hint)
        schema = keys | {"to_row": pl.Int64, "to_place": pl.Int64}
        copied = pl.DataFrame(copies, schema=schema, orient="row").join(cells, on=list(keys))
        copied = copied.with_columns(row="to_row", place="to_place").select(cells.columns)
        # A merge may hide other values. What the user sees is what counts.
        return pl.concat([cells.join(copied, on=list(keys), how="anti"), copied]), faults, banners

    def _note_what_is_hidden(self, lines: Array, layout: Layout) -> None:
        hidden = np.intersect1d(lines, np.array(self._sheet.hidden_rows, int) + 1).tolist()
        places = set(self._sheet.hidden_columns)
        names = [f"`{header}`" for at, header, role in layout.columns() if role and at in places]
        for found in filter(None, (self._account.lines(hidden), some(names))):
            hint = tr("delete what should not count")
            self._account.note(
                "table-layout", tr("hidden, and read like the rest: {places}", places=found), hint
            )


def _column(cells: Any, rows: Array, as_text: bool) -> Any:
    pl, at = polars(), np.searchsorted(rows, cells["row"].to_numpy())
    column = np.full(len(rows), np.nan)
    if not as_text and cells["text"].null_count() == len(cells):
        column[at] = cells["number"].to_numpy()
        return column
    column[at] = np.arange(len(cells))
    order = pl.Series(column, nan_to_null=True).cast(pl.UInt32)
    return cells.select(_as_texts()).to_series().gather(order)
