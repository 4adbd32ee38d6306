"""A child table: the members of one index for all dossiers, joined to them on their id."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base import limits
from annexa.base.diagnostics import Diagnostic, noted, refusal
from annexa.base.language import tr, tr_count
from annexa.batch.chunks import NUMBER_CELL, as_text, polars
from annexa.batch.headers import count_header
from annexa.batch.ids import DossierIds, first_few
from annexa.batch.owners import Owners
from annexa.batch.subtotals import unlabelled_totals
from annexa.batch.table_reader import TableReader
from annexa.batch.verdicts import Remark


class ChildTable:
    """It is read whole. With `may_be_empty`, a dossier that has no row in it has no members."""

    def __init__(
        self, reader: TableReader, index: str, dossiers: DossierIds, may_be_empty: bool
    ) -> None:
        pl, table = polars(), reader.table
        if reader.id_position is None:
            hint = tr("it says whose members these are; --map ties another header to `id`")
            raise refusal(
                "bad-table", tr("{table} has no column `id`", table=table.name), hint=hint
            )
        self.name, self.columns, self.reader = table.name, reader.columns, reader
        self._index, self._dossiers, self._may_be_empty = index, dossiers, may_be_empty
        self._row_remarks: dict[int, list[Remark]] = {}
        written, broken = self._read(reader.id_position)
        found = Owners(self.name, dossiers, written, self.lines, self._has_values(), broken)
        self._notes, self._remarks = found.notes, found.remarks
        self.owners = owners = found.ids
        for row, remarks in self._row_remarks.items():
            if owners[row] is not None:
                self._remarks.setdefault(owners[row], []).extend(remarks)
        frame = pl.DataFrame({"id": owners}).with_row_index("row").drop_nulls()
        groups = frame.group_by("id", maintain_order=True).agg("row")
        self._groups = groups.select("id").with_row_index("group")
        sizes = groups["row"].list.len().to_numpy().astype(int)
        # The last entry is for a dossier without rows.
        self._counts = np.append(sizes, 0 if may_be_empty else -1)
        self._starts = np.append(0, np.cumsum(sizes))
        self.order = groups["row"].explode().drop_nulls().to_numpy()
        self.most_members = min(int(self._counts.max(initial=1)), limits.INDEX_MEMBERS)
        # Each row's position among the members of its dossier.
        self.places = np.zeros(len(owners), int)
        self.places[self.order] = np.arange(len(self.order)) - np.repeat(self._starts[:-1], sizes)
        if table.is_file:
            self._doubt_totals()

    def add_remark(self, remark: Remark) -> None:
        """Of one of its rows, for that row's dossier."""
        message = f"{self.name}, {remark.message}"
        owner = self.owners[int(remark.rows[0])]
        self._remarks.setdefault(owner, []).append(replace(remark, message=message))

    def _doubt_totals(self) -> None:
        """A row without a name may add up its dossier's members, or those of one zone."""
        is_named = self.names.is_not_null().to_numpy()[self.order]
        numbers, words, links = list[Array](), [np.where(is_named, 1, np.nan)], list[Array]()
        for column, values in zip(self.columns, self.values, strict=True):
            kind = numbers if column.quantity.type.is_numeric else words
            (links if column.quantity.is_link else kind).append(values[self.order])
        runs = [self._starts[:-1]]
        for link in links:
            filled = np.flatnonzero(~np.isnan(link))
            runs.append(np.union1d(runs[0], filled[1:][np.diff(link[filled]) != 0]))
        found: dict[int, bool] = {}
        for rows, is_bare in (unlabelled_totals(own, numbers, words) for own in runs):
            found |= zip(self.order[rows].tolist(), is_bare.tolist(), strict=True)
        hint = tr("write `Total` as its id, or else give it a name in a column `name`")
        for row in (row for row, is_bare in found.items() if is_bare):
            message = tr(
                "row {row} is the sum of those above, so it may be a total; {hint}",
                row=self.lines[row],
                hint=hint,
            )
            self.add_remark(
                Remark("invalid", tr("a child row may be a total"), np.array([row]), message)
            )
        if lines := sorted(int(self.lines[row]) for row, is_bare in found.items() if not is_bare):
            message = tr(
                "{table}: row {rows} is the sum of those above, and counts as a member",
                table=self.name,
                rows=first_few(lines),
            )
            self._notes.append(
                Diagnostic(
                    "possible-total",
                    message,
                    (),
                    tr("if it is a total, {hint}", hint=hint),
                    "warning",
                )
            )

    def _read(self, id_position: int) -> tuple[Any, list[int]]:
        """Sets `values`, `names` and `lines`, and gives the ids and the rows that could not be read."""
        pl = polars()
        parts, ids, lines = [], [pl.Series([], dtype=pl.String)], [np.zeros(0, int)]
        broken, done, names = list[int](), 0, ids[:]
        for chunk in self.reader.table.chunks():
            values, remarks = self.reader.read(chunk)
            parts.append(values)
            ids.append(as_text(chunk.columns[id_position]))
            names.append(self.reader.names_in(chunk))
            lines.append(chunk.lines)
            broken += [done + row for row in chunk.faults]
            for remark in remarks:
                self._row_remarks.setdefault(done + int(remark.rows[0]), []).append(
                    replace(remark, message=f"{self.name}, {remark.message}")
                )
            done += len(chunk)
        self.reader.mark.require_one_reading()
        self.values = [
            np.concatenate([part[at] for part in parts] or [np.zeros(0)])
            for at in range(len(self.columns))
        ]
        self.names, self.lines = pl.concat(names), np.concatenate(lines)
        return pl.concat(ids), broken

    def _has_values(self) -> Array:
        has = np.any([np.zeros(len(self.lines), bool), *(~np.isnan(v) for v in self.values)], 0)
        has[list(self._row_remarks)] = True
        if self.reader.has_used_names:
            has |= self.names.is_not_null().to_numpy()
        return np.asarray(has)

    def _groups_of(self, ids: Any) -> Array:
        found = (
            polars().DataFrame({"id": ids}).join(self._groups, "id", "left", maintain_order="left")
        )
        return np.asarray(found["group"].cast(polars().Int64).fill_null(-1).to_numpy())

    def spans(self, ids: Any) -> tuple[Array, Array]:
        """Where each dossier's members start in `order`, and how many there are; -1 if unknown."""
        groups = self._groups_of(ids)
        return self._starts[groups], self._counts[groups]

    def joined(self, ids: Any) -> tuple[Array, Array, list[Remark]]:
        """As `spans`, with what is to be said of those dossiers."""
        groups = self._groups_of(ids)
        is_again = ids.is_in(self._dossiers.repeated.implode()).fill_null(False).to_numpy()
        is_large = self._counts[groups] > limits.INDEX_MEMBERS
        is_in_doubt = is_again & (groups >= 0)
        is_nameless = ids.is_null().to_numpy() & self._may_be_empty
        faults = {
            tr(
                "its id comes twice, so its rows in {table} are in doubt", table=self.name
            ): is_in_doubt,
            tr(
                "it has more than the limit of {limit} members", limit=limits.INDEX_MEMBERS
            ): is_large,
            tr("it has no id, so its child rows cannot be found"): is_nameless,
        }
        remarks = [Remark("invalid", cause, np.flatnonzero(has)) for cause, has in faults.items()]
        without_rows = np.flatnonzero(groups < 0)
        remarks += [replace(remark, rows=without_rows) for remark in self._remarks.get(None, ())]
        named = [owner for owner in self._remarks if owner is not None]
        for row in ids.is_in(named).arg_true() if named else ():
            remarks += [replace(remark, rows=np.array([row])) for remark in self._remarks[ids[row]]]
        return self._starts[groups], np.where(is_large, -1, self._counts[groups]), remarks

    def as_stated(self, counts: Array, cells: Any) -> tuple[Array, Remark]:
        """Holds the numbers of members to the main table's. Only a 0 there means none."""
        stated = cells.str.strip_chars(NUMBER_CELL + " ").cast(polars().Float64, strict=False)
        is_blank = cells.is_null().to_numpy()
        cause = tr(
            "`{header}` is not its number of rows in {table}",
            header=count_header(self._index),
            table=self.name,
        )
        wrong = np.flatnonzero(~is_blank & (stated.to_numpy() != counts))
        return np.where(is_blank & (counts == 0), -1, counts), Remark("invalid", cause, wrong)

    def notes(self) -> Iterator[Diagnostic]:
        yield from self.reader.notes()
        yield from self._notes
        lacking = len(self._dossiers.distinct) - len(self._groups)
        if lacking and not self._may_be_empty:
            message = tr_count(
                "{count} dossier has no row in {table}",
                "{count} dossiers have no row in {table}",
                lacking,
                table=self.name,
            )
            hint = tr("if they have no {index}, add --none {index}", index=self._index)
            yield noted("no-members", message, hint)
