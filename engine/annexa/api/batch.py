"""Evaluates a register of dossiers. It is imported only when one is given."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from annexa.base.diagnostics import Diagnostic
from annexa.batch.chunks import Chunk, Table, polars
from annexa.batch.results import Results
from annexa.batch.run import Job, Request, Tally
from annexa.batch.sources import kind_of, open_tables
from annexa.batch.verdicts import STATUSES
from annexa.batch.writers import require_table_format, write_frames
from annexa.evaluate.dossier import Dossier
from annexa.graph.program import Program


@dataclass(frozen=True)
class Batch:
    """The outcome of `Annex.batch`.

    `table` is of the kind that came in, a polars frame for a file, and None if it was written.
    `statuses` counts the dossiers, and `causes` has the `status`, `cause` and `rows` of each.
    """

    table: Any
    statuses: dict[str, int]
    causes: list[dict[str, Any]]
    notes: list[Diagnostic]

    @property
    def ok(self) -> bool:
        return self.statuses.keys() <= {"ok"} and all(
            note.severity != "error" for note in self.notes
        )

    def to_json(self) -> dict[str, Any]:
        notes = [note.to_json() for note in self.notes]
        return {
            "rows": sum(self.statuses.values()),
            "statuses": self.statuses,
            "causes": self.causes,
            "notes": notes,
        }


def chunks_of(table: Table, progress: Callable[[float], None] | None) -> Iterator[Chunk]:
    """At least one, so that an empty table still gives its headers."""
    is_empty = True
    for chunk in table.chunks():
        is_empty = False
        yield chunk
        if progress:
            progress(chunk.progress)
    if is_empty:
        yield Chunk(
            [polars().Series([], dtype=polars().String)] * len(table.headers), np.zeros(0, int)
        )


def delivered(
    results: Iterator[Results], source: Any, output: Path | None, decimal_comma: bool
) -> Any:
    if output:
        return write_frames((part.frame() for part in results), output, decimal_comma)
    if kind_of(source) == "arrays":
        (whole,) = results
        return whole.arrays()
    frame = polars().concat([part.frame() for part in results])
    return frame.to_pandas().set_axis(source.index) if kind_of(source) == "pandas" else frame


def summed_up(table: Any, tally: Tally, notes: list[Diagnostic]) -> Batch:
    ranked = sorted(
        tally.causes.items(), key=lambda item: (-STATUSES.index(item[0][0]), -item[1], item[0][1])
    )
    causes = [{"status": status, "cause": cause, "rows": rows} for (status, cause), rows in ranked]
    statuses = {status: tally.statuses[status] for status in STATUSES if tally.statuses[status]}
    return Batch(table, statuses, causes, list(dict.fromkeys(notes)))


def run_batch(
    program: Program,
    source: Any,
    children: Mapping[str, Any],
    common: Dossier,
    request: Request,
    sheet: str | None,
    output: Path | None,
    decimal_comma: bool,
    progress: Callable[[float], None] | None,
) -> Batch:
    if output:
        require_table_format(output)
    main, tables = open_tables(source, children, program.model, sheet)
    job, tally = Job(program, main, tables, common, request), Tally()
    table = delivered(
        (job.results(chunk, tally) for chunk in chunks_of(main, progress)),
        source,
        output,
        decimal_comma,
    )
    orphans = [orphan for child in job.inputs.children.values() for orphan in child.orphans()]
    return summed_up(table, tally, [*job.inputs.notes, *orphans])
