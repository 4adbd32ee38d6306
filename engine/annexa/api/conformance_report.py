"""What the report on another program rests on: the files that were read, and the other revisions."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from annexa import __version__
from annexa.api.loading import Choice, PathLike
from annexa.api.page import Page
from annexa.api.sides import other_revision
from annexa.base.diagnostics import AnnexaError
from annexa.batch.sources import kind_of
from annexa.conform.causes.diagnosis import Diagnosis
from annexa.conform.report.data import report_data
from annexa.conform.report.page import on_a_screen, report
from annexa.conform.report.scope import Provenance
from annexa.conform.summary import summary
from annexa.graph.program import Program
from annexa.model.timeline import Timeline
from annexa.publish.formats.terminal import plain_text
from annexa.publish.pages.pen import Pen
from annexa.publish.words import Words

_MOST_REVISIONS = 12


def provenance_of(program: Program, tables: Iterable[Any]) -> Provenance:
    """Of the tables that are files, with the files of members that lie beside them."""
    files: dict[str, str] = {}
    for path in (Path(table) for table in tables if table is not None and kind_of(table) == "file"):
        beside = (f"{path.stem}.{index}{path.suffix}" for index in program.model.indices)
        for own in [path, *filter(Path.is_file, (path.parent / name for name in beside))]:
            name = str(own) if own.name in files else own.name or str(own)
            files[name] = ""
            if own.is_file():
                with suppress(OSError), own.open("rb") as file:
                    files[name] = hashlib.file_digest(file, "sha256").hexdigest()
    return Provenance(__version__, files)


def named_revision(choice: Choice, against: PathLike | None) -> list[Program]:
    if against is None:
        return []
    with other_revision(against, choice) as loaded:
        return [loaded.program]


def revisions_found(choice: Choice, program: Program) -> Iterator[Program]:
    """The others on the formula paths, the latest first. One that does not load explains nothing."""
    with suppress(AnnexaError):
        timeline = choice.timeline or Timeline(program.model.id, choice.library)
        for dated in [*reversed(timeline.periods), *timeline.drafts][:_MOST_REVISIONS]:
            if dated.entry.path != choice.entry.path or choice.is_open:
                with suppress(AnnexaError):
                    other = choice.of(dated).program
                    yield from [other] * (other is not program)


def report_page(diagnosis: Diagnosis, provenance: Provenance, language: str) -> Page:
    pen = Pen(diagnosis.comparison.program, Words(language))
    data = summary(diagnosis.comparison) | report_data(pen, diagnosis, provenance)
    return Page(report(pen, diagnosis, provenance), data, plain_text(on_a_screen(pen, diagnosis)))
