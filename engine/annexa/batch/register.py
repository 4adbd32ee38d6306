"""A register under an annex that may have several revisions, of which each row's date picks one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from annexa.base.diagnostics import AnnexaError, Diagnostic, refusal
from annexa.batch.chunks import Chunk, Table, as_text
from annexa.batch.headers import column_named
from annexa.batch.results import Results, merged
from annexa.batch.run import Edition, Job, Request, Tally
from annexa.batch.verdicts import Remark
from annexa.evaluate.vector.cells import Array
from annexa.graph.program import Program
from annexa.model.records import DATE_KEY


@dataclass(frozen=True)
class Editions:
    """`usual` is for rows without a date. Without `on`, it is for all rows."""

    usual: Edition
    others: Sequence[Edition] = ()
    on: Callable[[str], Edition] | None = None
    needs_date: bool = False


class Register:
    def __init__(
        self,
        main: Table,
        children: Mapping[str, Table],
        request: Request,
        programs: Sequence[Program],
    ) -> None:
        """The table may have the inputs of all `programs`."""
        self.main, self._children, self._request = main, children, request
        self._inputs = {
            quantity.name for program in programs for quantity in program.model.inputs()
        }
        self.date_position = (
            None if DATE_KEY in self._inputs else column_named(DATE_KEY, main.headers)
        )
        self._jobs: dict[Edition, Job] = {}

    def job(self, edition: Edition) -> Job:
        if edition not in self._jobs:
            model = edition.program.model
            foreign = self._inputs - {quantity.name for quantity in model.inputs()}
            dated = [DATE_KEY] * (self.date_position is not None)
            request = replace(
                self._request,
                ignored=[*self._request.ignored, *dated],
                foreign=foreign,
            )
            children = {
                index: table for index, table in self._children.items() if index in model.indices
            }
            self._jobs[edition] = Job(edition, self.main, children, request)
        return self._jobs[edition]

    def groups(self, chunk: Chunk, editions: Editions) -> tuple[dict[Edition, Array], list[Remark]]:
        """The rows of each revision. A row whose date has none goes with the usual one, as invalid."""
        if self.date_position is None or not editions.on or not len(chunk):
            return {editions.usual: np.arange(len(chunk))}, []
        dates = (
            as_text(chunk.columns[self.date_position])
            .fill_null("")
            .to_frame("date")
            .with_row_index()
        )
        rows: dict[Edition, list[Array]] = {}
        remarks = []
        for text, found in dates.group_by("date", maintain_order=True).agg("index").iter_rows():
            try:
                if not text and editions.needs_date:
                    raise refusal("bad-date", "it has no date, and the annex has several revisions")
                edition = editions.on(text) if text else editions.usual
            except AnnexaError as error:
                edition = editions.usual
                remarks.append(
                    Remark(
                        "invalid",
                        "its date selects no revision",
                        np.array(found),
                        error.diagnostics[0].message,
                    )
                )
            rows.setdefault(edition, []).append(np.array(found))
        return {edition: np.sort(np.concatenate(found)) for edition, found in rows.items()}, remarks

    def of_rows(
        self, chunk: Chunk, edition: Edition, rows: Array, remarks: Sequence[Remark], tally: Tally
    ) -> Results:
        own = [
            replace(r, rows=np.searchsorted(rows, np.intersect1d(r.rows, rows))) for r in remarks
        ]
        results = self.job(edition).results(
            chunk if len(rows) == len(chunk) else chunk.taken(rows), tally, own
        )
        if own:
            results.revisions = [*results.revisions, None]
            results.revision[np.concatenate([remark.rows for remark in own])] = 1
        return results

    def results(self, chunk: Chunk, editions: Editions, tally: Tally) -> Results:
        groups, remarks = self.groups(chunk, editions)
        if self.date_position is not None and editions.on:
            # Every chunk gets the columns of every revision.
            groups = {
                edition: groups.get(edition, np.zeros(0, int))
                for edition in (editions.usual, *editions.others)
            }
        parts = [
            (rows, self.of_rows(chunk, edition, rows, remarks, tally))
            for edition, rows in groups.items()
        ]
        return parts[0][1] if len(parts) == 1 else merged(parts)

    def notes(self) -> Iterator[Diagnostic]:
        jobs = list(self._jobs.values())
        yield from (note for edition in self._jobs for note in edition.common.notes)
        yield from (note for table in (self.main, *self._children.values()) for note in table.notes)
        yield from (note for job in jobs for note in job.inputs.notes)
        for index in self._children:
            tables = [job.inputs.children[index] for job in jobs if index in job.inputs.children]
            yield from tables[0].orphans(tables) if tables else ()
