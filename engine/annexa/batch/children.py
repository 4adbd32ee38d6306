"""A child table: the members of one index for all dossiers, joined to them on their id."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base import limits
from annexa.base.diagnostics import Diagnostic, noted, problem, refusal
from annexa.base.language import tr, tr_count, with_colon
from annexa.batch.cell_words import DITTO_MARKS
from annexa.batch.chunks import as_text, polars
from annexa.batch.ids import DossierIds, first_few
from annexa.batch.subtotals import unlabelled_totals
from annexa.batch.table_reader import TableReader
from annexa.batch.verdicts import Remark


def _carried(count: int, rows: str) -> str:
    return tr_count(
        "{count} row takes the id above it: {rows}",
        "{count} rows take the id above them: {rows}",
        count,
        rows=rows,
    )


def _empty(count: int, rows: str) -> str:
    return tr_count(
        "{count} row has no id and no input: {rows}",
        "{count} rows have no id and no input: {rows}",
        count,
        rows=rows,
    )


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
        self._notes: list[Diagnostic] = []
        self._row_remarks: dict[int, list[Remark]] = {}
        self._remarks: dict[str | None, list[Remark]] = {}  # by id; None for those without rows
        self.owners = owners = self._owners(*self._read(reader.id_position))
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

    def _read(self, id_position: int) -> tuple[Any, Array, list[int]]:
        """Sets `values`, `names` and `lines`, and gives the ids, the lines and the rows that could not be read."""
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
        return pl.concat(ids), self.lines, broken

    def _owners(self, written: Any, lines: Array, broken: list[int]) -> Any:
        """For each row, the id of its dossier as the main table spells it, or null."""
        is_ditto = written.is_in(DITTO_MARKS).fill_null(False)
        is_blank = written.is_null().to_numpy()
        has_values = np.any([np.zeros(len(lines), bool), *(~np.isnan(v) for v in self.values)], 0)
        has_values[list(self._row_remarks)] = True
        if self.reader.has_used_names:
            has_values |= self.names.is_not_null().to_numpy()
        # Where the other rows of a dossier repeat its id, an empty one was forgotten.
        is_carried = is_blank & has_values & (not (written == written.shift()).any())
        is_carried |= is_ditto.to_numpy()
        written = written.set(is_ditto, None)
        ids = written.zip_with(polars().Series(~is_carried), written.forward_fill())
        owners = self._dossiers.owners_of(ids)
        is_nameless = ids.is_null().to_numpy()
        is_unplaced = is_nameless & has_values
        is_unplaced[broken] |= owners.is_null().to_numpy()[broken]
        self._doubt_neighbours(owners, np.flatnonzero(is_unplaced), lines)
        self._note("carried-id", lines[is_carried & ~is_nameless], _carried)
        self._note("unused-row", lines[is_nameless & ~has_values], _empty)
        self._note_ids(ids, owners)
        return owners

    def _note(self, code: str, lines: Array, what: Callable[[int, str], str]) -> None:
        if len(lines):
            message = with_colon(self.name, what(len(lines), first_few(lines.tolist())))
            self._notes.append(noted(code, message))

    def _note_ids(self, ids: Any, owners: Any) -> None:
        respelt = (ids != owners).arg_true()
        if len(respelt):
            own, dossier = ids[respelt[0]], owners[respelt[0]]
            message = tr(
                "{table}: the id `{own}` is taken for `{dossier}`, and others likewise",
                table=self.name,
                own=own,
                dossier=dossier,
            )
            self._notes.append(noted("respelt-id", message))
        orphans = ids.filter(owners.is_null()).drop_nulls().unique(maintain_order=True)
        if len(orphans):
            message = tr_count(
                "{table} has members for {count} id that the main table lacks: {ids}",
                "{table} has members for {count} ids that the main table lacks: {ids}",
                len(orphans),
                table=self.name,
                ids=first_few(orphans, "`{}`"),
            )
            hint = tr("if an id is mistyped, its dossier was computed without that member")
            self._notes.append(problem("unmatched-members", message, hint=hint))

    def _doubt_neighbours(self, owners: Any, rows: Array, lines: Array) -> None:
        """A row of no known dossier may be of the one above or below, or of one without rows."""
        if not len(rows):
            return
        hint = tr("give it the id of its dossier")
        above, below = (o.gather(rows) for o in (owners.forward_fill(), owners.backward_fill()))
        doubted: dict[str | None, int] = {None: int(lines[rows[0]])}
        for line, *neighbours in zip(lines[rows].tolist(), above, below, strict=True):
            for neighbour in neighbours:
                doubted.setdefault(neighbour, line)
        for owner, line in doubted.items():
            message = tr(
                "{table}, row {row} has no id that can be read, and may belong to this dossier; {hint}",
                table=self.name,
                row=line,
                hint=hint,
            )
            self._remarks[owner] = [
                Remark("invalid", tr("a child row may be its own"), rows[:0], message)
            ]
        message = tr(
            "{table}: row {rows} has no id that can be read",
            table=self.name,
            rows=first_few(lines[rows].tolist()),
        )
        self._notes.append(problem("unmatched-members", message, hint=hint))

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
