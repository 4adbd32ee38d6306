"""A register under an annex that may have several revisions, of which each row's date picks one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import AnnexaError, Diagnostic, did_you_mean, listed, refusal
from annexa.base.language import tr
from annexa.batch.cell_words import says_not_given
from annexa.batch.chunks import Chunk, Table, as_text, polars
from annexa.batch.column_map import open_indices
from annexa.batch.columns import Columns
from annexa.batch.ids import DossierIds
from annexa.batch.inputs import Tables
from annexa.batch.lexicon import Lexicon
from annexa.batch.overlap import read_ahead
from annexa.batch.results import Results, merged
from annexa.batch.run import Edition, Job, Request, Tally
from annexa.batch.verdicts import Remark


@dataclass(frozen=True)
class Editions:
    """`usual` is for rows without a date. Without `on`, it is for all rows."""

    usual: Edition
    others: Sequence[Edition] = ()
    on: Callable[[str], Edition] | None = None
    needs_date: bool = False


class Register:
    def __init__(
        self, main: Table, children: Mapping[str, Table], request: Request, lexicon: Lexicon
    ) -> None:
        """The tables may have the inputs of all the revisions that `lexicon` knows."""
        self.main, self._request, self._map = main, request, lexicon.map
        indices = open_indices(lexicon.model)
        for index in (index for index in request.none if index not in indices):
            message = tr(
                "--none {index} is not an index whose members a dossier gives", index=index
            )
            hint = did_you_mean(
                index,
                indices,
                tr("there are: {names}", names=listed(indices))
                if indices
                else tr("there are none"),
            )
            raise refusal("usage", message, hint=hint)
        first = Columns(lexicon, main, request.ignored, request.claims)
        others = {
            index: Columns(lexicon, table, request.ignored, home=index, main=first)
            for index, table in children.items()
        }
        self._columns = [first, *others.values()]
        self._unused = [note for columns in self._columns for note in columns.checked()]
        self._ids = None if first.id_position is None else DossierIds(main, first.id_position)
        self.tables = Tables(first, others, self._ids, request.decimal, request.none)
        self.date_position = first.date_position
        self._jobs: dict[Edition, Job] = {}

    def job(self, edition: Edition) -> Job:
        if edition not in self._jobs:
            self._jobs[edition] = Job(edition, self.tables, self._request)
        return self._jobs[edition]

    def chunks(self, progress: Callable[[float], None] | None) -> Iterator[Chunk]:
        """At least one, so that an empty table still gives its headers."""
        is_empty = True
        for chunk in read_ahead(self._prepared) if self.main.is_file else self._prepared():
            is_empty = False
            yield chunk
            if progress:
                progress(chunk.progress)
        # Before the last chunk is done with, so that no results are handed out or written.
        for job in self._jobs.values():
            job.inputs.main.mark.require_one_reading()
        if is_empty:
            nothing = polars().Series([], dtype=polars().String)
            yield Chunk([nothing] * len(self.main.headers), np.zeros(0, int))

    def _prepared(self) -> Iterator[Chunk]:
        """With the work that can be done while the chunk before is computed."""
        for chunk in self.main.chunks():
            if self._ids:
                self._ids.see(chunk)
            if self.date_position is None and (jobs := list(self._jobs.values())):
                jobs[0].inputs.main.parse(chunk)
            yield chunk

    def columns(self) -> list[dict[str, Any]]:
        """How each column is read."""
        return [column for columns in self._columns for column in columns.to_json()]

    def groups(self, chunk: Chunk, editions: Editions) -> tuple[dict[Edition, Array], list[Remark]]:
        """The rows of each revision. A row whose date has none goes with the usual one, as invalid."""
        if self.date_position is None or not editions.on or not len(chunk):
            return {editions.usual: np.arange(len(chunk))}, []
        dates = as_text(chunk.columns[self.date_position]).fill_null("")
        by_date = dates.to_frame("date").with_row_index().group_by("date", maintain_order=True)
        rows: dict[Edition, list[Array]] = {}
        remarks = []
        for text, found in by_date.agg("index").iter_rows():
            text = "" if says_not_given(text) else text
            try:
                if not text and editions.needs_date:
                    raise refusal(
                        "bad-date", tr("it has no date, and the annex has several revisions")
                    )
                edition = editions.on(text) if text else editions.usual
            except AnnexaError as error:
                edition = editions.usual
                cause, message = tr("its date selects no revision"), error.diagnostics[0].message
                remarks.append(Remark("invalid", cause, np.array(found), message))
            rows.setdefault(edition, []).append(np.array(found))
        return {edition: np.sort(np.concatenate(found)) for edition, found in rows.items()}, remarks

    def of_rows(
        self, chunk: Chunk, edition: Edition, rows: Array, remarks: Sequence[Remark], tally: Tally
    ) -> Results:
        own = [
            replace(r, rows=np.searchsorted(rows, np.intersect1d(r.rows, rows))) for r in remarks
        ]
        if 0 < len(rows) < len(chunk):
            # The rows of other revisions also show how the table writes its numbers.
            self.job(edition).inputs.main.look_at(chunk)
        part = chunk if len(rows) == len(chunk) else chunk.taken(rows)
        results = self.job(edition).results(part, tally, own)
        if own:
            results.revisions = [*results.revisions, None]
            results.revision[np.concatenate([remark.rows for remark in own])] = 1
        return results

    def results(self, chunk: Chunk, editions: Editions, tally: Tally) -> Results:
        groups, remarks = self.groups(chunk, editions)
        if self.date_position is not None and editions.on:
            # Every chunk gets the columns of every revision.
            groups = dict.fromkeys([editions.usual, *editions.others], np.zeros(0, int)) | groups
        parts = [
            (rows, self.of_rows(chunk, edition, rows, remarks, tally))
            for edition, rows in groups.items()
        ]
        return parts[0][1] if len(parts) == 1 else merged(parts)

    def notes(self) -> Iterator[Diagnostic]:
        yield from (note for edition in self._jobs for note in edition.common.notes)
        yield from (note for columns in self._columns for note in columns.table.notes)
        yield from self._unused
        used = {meaning.map_key for columns in self._columns for meaning in columns.meanings}
        keys = [key for pairs in self._map.columns.values() for key in pairs]
        if idle := [key for key in keys if key not in used]:
            message = tr(
                "{map} names columns that no table has: {headers}",
                map=self._map.name,
                headers=listed(idle),
            )
            yield Diagnostic("unused-map-line", message, (), tr("check their spelling"), "warning")
        yield from self._ids.notes() if self._ids else ()
        yield from (note for job in self._jobs.values() for note in job.inputs.notes())
