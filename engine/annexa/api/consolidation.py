"""Writes the consolidated text of an annex, with the files of its figures."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from annexa.api.annex import Annex
from annexa.base.diagnostics import Diagnostic, refusal
from annexa.base.files import write_bytes, write_text
from annexa.model.records import Figure
from annexa.model.written_wording import figure_files


def warnings_of(annex: Annex) -> list[Diagnostic]:
    """What the consolidated text would no longer show, or cannot take along."""
    model = annex._program.model
    faults = (part.fault for part in model.body if isinstance(part, Figure))
    return [*model.warnings, *filter(None, faults)]


def write_consolidated(annex: Annex, path: Path) -> list[Path]:
    """The files that it wrote. It writes none if one would take the place of another."""
    figures = figure_files(annex._program.model).items()
    copies = {path.parent / name: figure.data for figure, name in figures if figure.digest}
    copies = {to: data for to, data in copies.items() if not _holds(to, data)}
    for taken in (own for own in (path, *copies) if own.exists()):
        hint = "choose another name" if taken == path else "write to another folder"
        raise refusal("unwritable-file", f"{taken} already exists", hint=hint)
    write_text(path, annex.consolidated())
    for to, data in copies.items():
        with suppress(OSError):  # writing reports it
            to.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(to, data)
    return [path, *copies]


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
