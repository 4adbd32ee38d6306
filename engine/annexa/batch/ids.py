"""The ids of a register's dossiers: which are repeated or empty, and which are spelt otherwise."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import Diagnostic
from annexa.base.language import tr, tr_count
from annexa.batch.chunks import Chunk, Table, as_text, polars

_MOST_SHOWN = 10


def first_few(items: Sequence[Any], form: str = "{}") -> str:
    shown = ", ".join(form.format(item) for item in items[:_MOST_SHOWN])
    return shown + ", …" * (len(items) > _MOST_SHOWN)


def loosely(ids: Any) -> Any:
    """Alike for 7, 7.0 and 007, which a spreadsheet makes of one another, and for h1 and H1."""
    return ids.str.replace(r"^0*([0-9]+?)(?:[.,]00?)?$", "${1}").str.to_lowercase()


class DossierIds:
    """Of a table that streams by, eight bytes are kept for each row."""

    def __init__(self, table: Table, position: int) -> None:
        self._table, self._position = table, position
        self._numbers: list[Array] = []
        self._hashes: list[Array] = []
        self._has_empty = False

    def see(self, chunk: Chunk) -> None:
        column = chunk.columns[self._position]
        if isinstance(column, np.ndarray):
            self._has_empty |= column.dtype.kind == "f" and bool(np.isnan(column).any())
            self._numbers.append(column)
        else:
            self._hash(column)

    def _hash(self, column: Any) -> None:
        ids = as_text(column)
        self._has_empty |= ids.has_nulls()
        self._hashes.append(ids.drop_nulls().hash().to_numpy())

    def _may_repeat(self) -> bool:
        while self._hashes and self._numbers:
            self._hash(self._numbers.pop())
        keys = np.concatenate(self._hashes or self._numbers or [np.zeros(0)])
        if (keys[1:] > keys[:-1]).all():
            return False
        keys.sort()
        return bool((keys[1:] == keys[:-1]).any())

    @cached_property
    def _rows(self) -> Any:
        """Each `id` and its `line`. This takes another pass, so it is left until it is needed."""
        pl = polars()
        schema = {"id": pl.String, "line": pl.Int64}
        parts = [
            pl.DataFrame({"id": as_text(c.columns[self._position]), "line": c.lines}, schema)
            for c in self._table.chunks()
        ]
        return pl.concat([pl.DataFrame(schema=schema), *parts])

    @cached_property
    def distinct(self) -> Any:
        return self._rows["id"].drop_nulls().unique(maintain_order=True)

    @cached_property
    def repeated(self) -> Any:
        ids = self._rows["id"].drop_nulls()
        return ids.filter(ids.is_duplicated()).unique(maintain_order=True)

    def owners_of(self, ids: Any) -> Any:
        """The dossier with each id, else the only one with an id like it, else null."""
        pl = polars()
        exact = ids.set(~ids.is_in(self.distinct.implode()).fill_null(False), None)
        if exact.null_count() == ids.null_count():
            return exact
        loose = loosely(self.distinct)
        is_alone = loose.is_unique()
        forms, owners = loose.filter(is_alone), self.distinct.filter(is_alone)
        alike = loosely(ids).replace_strict(forms, owners, default=None, return_dtype=pl.String)
        return exact.zip_with(exact.is_not_null(), alike.cast(pl.String))

    def notes(self) -> Iterator[Diagnostic]:
        pl, name = polars(), self._table.name
        if self._may_repeat() and len(self.repeated):
            shown = self.repeated.head(_MOST_SHOWN + 1)
            rows = self._rows.filter(pl.col("id").is_in(shown.implode()))
            places = [
                tr("`{id}` (rows {rows})", id=text, rows=first_few(lines))
                for text, lines in rows.group_by("id", maintain_order=True).agg("line").iter_rows()
            ]
            message = tr_count(
                "{table}: {count} id comes more than once: {ids}",
                "{table}: {count} ids come more than once: {ids}",
                len(self.repeated),
                table=name,
                ids=first_few(places),
            )
            hint = tr("each row is a dossier of its own; the members of one go in a child table")
            yield Diagnostic("repeated-id", message, (), hint, "warning")
        if self._has_empty:
            lines = self._rows.filter(pl.col("id").is_null())["line"]
            message = tr_count(
                "{table}: {count} dossier has no id, in row {rows}",
                "{table}: {count} dossiers have no id, in rows {rows}",
                len(lines),
                table=name,
                rows=first_few(lines),
            )
            hint = tr("give each an id, or remove the row if it is no dossier")
            yield Diagnostic("empty-id", message, (), hint, "warning")
