"""Finds the revision that a user names, and compiles it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

from annexa.base.dates import readings_of
from annexa.base.diagnostics import AnnexaError, Diagnostic, Span, noted, refusal, rewordable
from annexa.base.folders import names_a_file
from annexa.base.language import Wording, tr
from annexa.graph.program import Program, compile_annex
from annexa.model.library import Entry, Library
from annexa.model.records import Revision
from annexa.model.timeline import Dated, Timeline, last_day

PathLike = str | os.PathLike[str]
Folders = PathLike | Iterable[PathLike]

PRINTED = "@printed"


def library_of(formulas: Folders) -> Library:
    return Library([formulas] if isinstance(formulas, str | os.PathLike) else formulas)


def ids_matching(pattern: str, formulas: Folders) -> list[str]:
    return [annex for annex in library_of(formulas).annex_ids() if fnmatchcase(annex, pattern)]


@dataclass(frozen=True)
class Loaded:
    program: Program
    path: Path
    notes: tuple[Diagnostic, ...] = ()


def _note(code: str, wording: Wording) -> Diagnostic:
    return rewordable(lambda: noted(code, wording()))


def _hidden(entry: Entry, path: Path) -> Diagnostic:
    return _note(
        "hidden-annex",
        lambda: tr(
            "`{annex}` is read from {path}, not from {other}",
            annex=entry.id,
            path=entry.path,
            other=path,
        ),
    )


class Choice:
    """What a user names: a file, an amendment, `id@date`, or an id, which leaves the date open."""

    def __init__(
        self, annex: PathLike, library: Library, as_printed: bool = False, on: object = None
    ) -> None:
        text = os.fspath(annex)
        if text.endswith(PRINTED):
            annex, as_printed = text.removesuffix(PRINTED), True
        is_path = (
            not isinstance(annex, str) or names_a_file(annex) or names_a_file(annex.split("@")[0])
        )
        name, _, label = (annex, "", "") if is_path else str(annex).partition("@")
        if label and on is not None:
            raise refusal(
                "usage",
                tr("`{name}` names a revision, and so does --on", name=text),
                hint=tr("leave one out"),
            )
        self.library, self.as_printed, self._loaded = library, as_printed, dict[Path, Loaded]()
        self.entry, self._revision = library.open(name), None
        is_id = not is_path and self.entry.kind == "annex"
        self.timeline = Timeline(self.entry.id, library) if is_id else None
        if self.timeline:
            if label:
                dated = self.timeline.named(label)
            else:
                dated = self.timeline.current() if on is None else self.timeline.on(on)
            self.entry, self._revision = dated.entry, dated.revision
        self.is_open = bool(self.timeline) and not label and on is None
        self._day = on or (label if label not in ("original", "draft") else None)

    def chosen(self) -> Loaded:
        loaded = self._load(self.entry, self._revision)
        if not self._day:
            return loaded
        revision = loaded.program.model.revision
        if revision.is_draft or not any(map(revision.covers, readings_of(self._day))):
            hint = tr("name the annex by its id, or leave the date out")
            raise refusal(
                "no-revision",
                tr("{revision} is not selected by {day}", revision=revision, day=self._day),
                hint=hint,
            )
        return self._dated(loaded, self._day)

    def on(self, day: object, span: Span | None = None) -> Loaded:
        """The revision for a dossier of this date."""
        readings_of(day, span)
        if self.timeline and self.is_open:
            return self._dated(self.of(self.timeline.on(day, span)), day)
        return self._dated(self.chosen(), day)

    def of(self, dated: Dated) -> Loaded:
        return self._load(dated.entry, dated.revision)

    def _dated(self, loaded: Loaded, day: object) -> Loaded:
        revision = loaded.program.model.revision
        if not any(map(revision.covers, readings_of(day))):
            note = _note(
                "other-revision",
                lambda: tr(
                    "the case is dated {day}, and is computed under {revision}",
                    day=day,
                    revision=revision,
                ),
            )
        elif not revision.valid_from:
            note = _note(
                "dates-unknown",
                lambda: tr(
                    "the dates of `{name}` are not known, so it may not have held on {day}",
                    name=revision.name,
                    day=day,
                ),
            )
        else:
            return loaded
        return replace(loaded, notes=(*loaded.notes, note))

    def _load(self, entry: Entry, revision: Revision | None) -> Loaded:
        if entry.path not in self._loaded:
            if entry.is_module:
                hint = tr("name an annex that has this module in a `use` line")
                raise refusal(
                    "unknown-annex",
                    tr("`{name}` is a module, not an annex", name=entry.id),
                    hint=hint,
                )
            program, diagnostics = compile_annex(entry, self.library, self.as_printed)
            if diagnostics:
                raise AnnexaError(*diagnostics)
            revision = revision or replace(
                program.model.revision, valid_until=last_day(entry, self.library)
            )
            program = replace(program, model=replace(program.model, revision=revision))
            notes = self._about_other_files(entry)
            self._loaded[entry.path] = Loaded(program, program.model.home, tuple(notes))
        return self._loaded[entry.path]

    def _about_other_files(self, entry: Entry) -> Iterator[Diagnostic]:
        if not self.timeline:
            return
        yield from (_hidden(entry, path) for path in self.library.hidden_by(entry))
        yield from self.timeline.warnings()
