"""Work on the annexes of the formula paths as a whole: listing and checking them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from annexa.api.loading import PRINTED, Choice, Folders, PathLike, library_of
from annexa.api.speech import speaks
from annexa.audit.plain import acknowledged, by_weight, plain_findings
from annexa.base.diagnostics import AnnexaError, Diagnostic
from annexa.base.files import protecting
from annexa.base.language import speaking
from annexa.graph.program import Program, compile_annex
from annexa.model.clauses import text_of
from annexa.model.expand import Expansion
from annexa.model.library import Entry, Library
from annexa.model.timeline import Timeline
from annexa.reading.examples import examples_beside


@speaks
def list_annexes(*, formulas: Folders = (), lang: str = "") -> list[dict[str, Any]]:
    """The `id`, `title`, `source`, `path` and `examples` of each annex that can be found."""
    library = library_of(formulas)
    listing = []
    for timeline in (Timeline(annex, library) for annex in library.annex_ids()):
        texts = [*timeline.periods, *timeline.drafts]
        entry, heading = next(
            (text.entry, text.heading) for text in texts if text.entry.kind == "annex"
        )
        title, source = (
            text_of(heading, key).get(lang) if heading else "" for key in ("title", "source")
        )
        facts = {"id": entry.id, "title": title, "source": source, "path": str(entry.path)}
        examples, revisions = examples_beside(entry.path), [t.revision.to_json() for t in texts]
        listing.append({**facts, "examples": list(examples), "revisions": revisions})
    return listing


@speaking("en")  # what is said of an annex's source is English
def check(*annexes: PathLike, formulas: Folders = (), as_printed: bool = False) -> list[Diagnostic]:
    """The findings in these annexes, or in all of them. A module is checked through its users."""
    library = library_of(formulas)
    findings: list[Diagnostic] = []
    for annex in annexes or library.annex_ids():
        if isinstance(annex, str) and annex in library.annex_ids():
            timeline = Timeline(annex, library)
            findings += _placed(timeline.errors(), library.open(annex))
            entries = [text.entry for text in timeline.periods + timeline.drafts]
        else:
            entries = [Choice(annex, library).entry]
        for entry in entries:
            for user in users_of(entry, library) if entry.is_module else [entry]:
                found = _findings(user, library, as_printed or str(annex).endswith(PRINTED))
                findings += _placed(found, user)
    return by_weight(findings)


@protecting(())  # a picture beside a Markdown file must not replace a figure of the annex
@speaks
def write_docs(
    path: PathLike,
    *annexes: PathLike,
    formulas: Folders = (),
    lang: str = "",
    official: bool = False,
    template: PathLike | None = None,
) -> list[Diagnostic]:
    """Publishes these annexes, or all. A path without an ending, or a folder, gets a site.

    The `official` edition has the law alone. What is returned says where Annexa computes otherwise.
    A Word file takes its styles, page setup, headers and footers from `template`.
    """
    from annexa.publish import edition
    from annexa.publish.formats.saving import refuse_template, save
    from annexa.publish.formats.site import write_site
    from annexa.publish.pages.annex import documentation
    from annexa.publish.words import Words

    library, words, target = library_of(formulas), Words(lang), Path(path)
    refuse_template(target, template)
    names = dict.fromkeys(annexes or library.annex_ids())
    programs = [Choice(name, library).chosen().program for name in names]
    editions = list(map(edition.official if official else edition.annotated, programs))
    if target.is_dir() or not target.suffix:
        write_site(target, [(e.listed_model, documentation([e], words)) for e in editions], words)
    else:
        save(documentation(editions, words), target, template)
    return [departure for own in editions for departure in own.departures(lang)]


def _placed(findings: Iterable[Diagnostic], entry: Entry) -> list[Diagnostic]:
    """A finding that points at no line says at least which file it is about."""
    file = {"file": str(entry.path)}
    return [f if f.labels else replace(f, details={**f.details, **file}) for f in findings]


def _findings(entry: Entry, library: Library, as_printed: bool) -> list[Diagnostic]:
    from annexa.audit.evidence import addressed
    from annexa.audit.run import audit

    try:
        program, errors = compile_annex(entry, library, as_printed)
    except AnnexaError as error:
        return list(error.diagnostics)
    found = audit(program, errors, examples_beside(program.model.home).values())
    address = program.model.id if _is_found_by_id(entry, library) else entry.path.as_posix()
    return [addressed(finding, program.model.id, address) for finding in found]


def _is_found_by_id(entry: Entry, library: Library) -> bool:
    """Whether its id selects this very text, with no option and on any day."""
    if library.folders or entry.kind != "annex" or entry.id not in library.annex_ids():
        return False
    periods = Timeline(entry.id, library).periods
    return len(periods) == 1 and _is_same(periods[0].entry.path, entry.path)


@speaking("en")
def quick_findings(program: Program, errors: list[Diagnostic]) -> list[Diagnostic]:
    """The errors, and all else that needs no solver."""
    return [*errors, *(acknowledged(f, program) for f in plain_findings(program, not errors))]


def users_of(module: Entry, library: Library) -> list[Entry]:
    """The annexes that use a module, or else the module on its own."""
    candidates = {e.path.resolve(): e for e in [*library.entries(), *library.beside(module)]}
    users = [
        entry
        for entry in candidates.values()
        if not entry.is_module and any(_is_same(module.path, f) for f in _files_of(entry, library))
    ]
    return users or [module]


def _is_same(path: Path, other: Path) -> bool:
    """On a Mac, resolving a path keeps the letter case in which it was typed."""
    try:
        return path.samefile(other)
    except OSError:  # an editor's text that is not saved yet
        return path.resolve() == other.resolve()


def _files_of(entry: Entry, library: Library) -> list[Path]:
    try:
        return [Path(source.path).resolve() for source in Expansion(entry, library).sources]
    except AnnexaError:
        return []
