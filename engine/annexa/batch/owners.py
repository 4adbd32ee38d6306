"""Which dossier each row of a child table belongs to."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import Diagnostic, noted, problem
from annexa.base.language import tr, tr_count, with_colon
from annexa.batch.cell_words import DITTO_MARKS
from annexa.batch.chunks import polars
from annexa.batch.ids import DossierIds, first_few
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


class Owners:
    """`ids` has, for each row, the id of its dossier as the main table spells it, or null.

    `remarks` go by that id. None stands for the dossiers without rows.
    """

    def __init__(
        self,
        table: str,
        dossiers: DossierIds,
        written: Any,
        lines: Array,
        has_values: Array,
        broken: list[int],
    ) -> None:
        self._table, self.notes = table, list[Diagnostic]()
        self.remarks: dict[str | None, list[Remark]] = {}
        is_ditto = written.is_in(DITTO_MARKS).fill_null(False)
        is_blank = written.is_null().to_numpy()
        # Where the other rows of a dossier repeat its id, an empty one was forgotten.
        is_carried = is_blank & has_values & (not (written == written.shift()).any())
        is_carried |= is_ditto.to_numpy()
        written = written.set(is_ditto, None)
        ids = written.zip_with(polars().Series(~is_carried), written.forward_fill())
        self.ids = owners = dossiers.owners_of(ids)
        is_nameless = ids.is_null().to_numpy()
        is_unplaced = is_nameless & has_values
        is_unplaced[broken] |= owners.is_null().to_numpy()[broken]
        self._doubt_neighbours(owners, np.flatnonzero(is_unplaced), lines)
        self._note("carried-id", lines[is_carried & ~is_nameless], _carried)
        self._note("unused-row", lines[is_nameless & ~has_values], _empty)
        self._note_ids(ids, owners)

    def _note(self, code: str, lines: Array, what: Callable[[int, str], str]) -> None:
        if len(lines):
            message = with_colon(self._table, what(len(lines), first_few(lines.tolist())))
            self.notes.append(noted(code, message))

    def _note_ids(self, ids: Any, owners: Any) -> None:
        respelt = (ids != owners).arg_true()
        if len(respelt):
            own, dossier = ids[respelt[0]], owners[respelt[0]]
            message = tr(
                "{table}: the id `{own}` is taken for `{dossier}`, and others likewise",
                table=self._table,
                own=own,
                dossier=dossier,
            )
            self.notes.append(noted("respelt-id", message))
        orphans = ids.filter(owners.is_null()).drop_nulls().unique(maintain_order=True)
        if len(orphans):
            message = tr_count(
                "{table} has members for {count} id that the main table lacks: {ids}",
                "{table} has members for {count} ids that the main table lacks: {ids}",
                len(orphans),
                table=self._table,
                ids=first_few(orphans, "`{}`"),
            )
            hint = tr("if an id is mistyped, its dossier was computed without that member")
            self.notes.append(problem("unmatched-members", message, hint=hint))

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
                table=self._table,
                row=line,
                hint=hint,
            )
            self.remarks[owner] = [
                Remark("invalid", tr("a child row may be its own"), rows[:0], message)
            ]
        message = tr(
            "{table}: row {rows} has no id that can be read",
            table=self._table,
            rows=first_few(lines[rows].tolist()),
        )
        self.notes.append(problem("unmatched-members", message, hint=hint))
