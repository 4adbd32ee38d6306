"""From a published text to a draft annex, or to one more language in an annex."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from annexa.api.loading import Folders, PathLike, library_of
from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Diagnostic, refusal
from annexa.base.files import read_bytes, scratch_folder
from annexa.base.language import current_language, speaking, tr
from annexa.base.new_files import create_files, refuse_existing
from annexa.graph.program import Program, compile_annex
from annexa.importing.compiling import compiled_text
from annexa.importing.draft.importer import draft_of
from annexa.importing.outcome import Draft, Outcome
from annexa.importing.readers.read import read_source
from annexa.importing.review.page import review_page
from annexa.importing.review.summary import counts, second_language, unreadable
from annexa.importing.second.findings import Addition
from annexa.importing.source import Source
from annexa.model.library import Entry, Library
from annexa.model.records import Figure, require_language

_ID = re.compile(r"[^\W\d]\w*(?:\.\w+)*")


def import_text(
    file: PathLike,
    output: PathLike,
    *,
    content: bytes | None = None,
    id: str = "",
    into: PathLike | None = None,
    formulas: Folders = (),
    lang: str = "",
) -> dict[str, Any]:
    """Writes a draft annex, its figures and the page to check it by. No file is overwritten.

    With `content`, `file` only names those bytes. With `into`, the draft is that annex with the
    text's language added. `lang` is that of the text and of the messages; the former is detected
    if it is empty. It returns what `annexa import --format json` prints.
    """
    request = Request(Path(file), Path(output), content, id, into, formulas, lang)
    return write_import(request).to_json()


@dataclass(frozen=True, slots=True)
class Request:
    file: Path
    output: Path
    content: bytes | None = None
    id: str = ""
    into: PathLike | None = None
    formulas: Folders = ()
    lang: str = ""

    @property
    def page(self) -> Path:
        return self.output.with_suffix(".import.html")


@dataclass(frozen=True, slots=True)
class Import:
    """`files` has all that is to be written. `draft` is that of the text alone."""

    request: Request
    annex: str
    draft: Draft
    files: Mapping[Path, bytes] = field(repr=False)
    addition: Addition | None = None

    def summary(self) -> Iterator[str]:
        yield counts(self.draft)
        yield from unreadable(self.draft)
        yield from self.draft.notes
        yield from second_language(self.addition) if self.addition else ()

    def to_json(self) -> dict[str, Any]:
        draft, addition = self.draft, self.addition
        found = Counter[str](key for own in draft.equations for key in (own.status, own.kind))
        keys = ("imported", "doubtful", "skipped", "picture", "mathtype")
        return {
            "annex": self.annex,
            "language": draft.language,
            "draft": str(self.request.output),
            "page": str(self.request.page),
            "files": list(map(str, self.files)),
            "counts": {key: found[key] for key in keys},
            "notes": list(draft.notes),
            "equations": list(map(_equation_json, draft.equations)),
            "differences": list(map(asdict, addition.differences)) if addition else [],
            "unplaced": list(map(asdict, addition.unplaced)) if addition else [],
        }


def _equation_json(own: Outcome) -> dict[str, Any]:
    return {
        "ref": own.ref,
        "name": own.name,
        "status": own.status,
        "reason": own.reason or " ".join(doubt.reason for doubt in own.doubts),
        "original": own.original,
        "formula": own.formula,
        "condition": own.condition,
        "doubts": list(map(asdict, own.doubts)),
        "kind": own.kind,
        "displayed": own.is_displayed,
    }


def write_import(request: Request) -> Import:
    require_language(request.lang or "en")
    with speaking(request.lang or current_language()):
        _require_free_place(request)
        done = prepare_import(request)
        create_files(done.files)
    return done


def _require_free_place(request: Request) -> None:
    output = request.output
    if output.suffix.lower() != ".annex":
        message = tr("the name {path} does not end in .annex", path=output)
        raise refusal("usage", message, hint=tr("write it like -o draft.annex"))
    figures = [output.parent / f"{_id_of(request)}_figures"] * (request.into is None)
    refuse_existing([output, request.page, *figures])
    if not os.path.isdir(output.parent):
        message = tr("there is no folder {path}", path=output.parent)
        raise refusal("unwritable-file", message, hint=tr("make it, or write to another"))


def prepare_import(request: Request) -> Import:
    """Writes nothing."""
    old = _Annex(request) if request.into is not None else None
    annex = old.entry.id if old else _id_of(request)
    source = _source_of(request)
    draft = draft_of(source, annex)
    program = compiled_text(draft.text, request.output, draft.files)[0]
    if old:
        addition = old.with_language(draft, program)
        files = {request.output: old.as_saved(addition.text)}
    else:
        addition = None
        files = {request.output.parent / name: own for name, own in draft.files.items()}
        files = {request.output: draft.text.encode(), **files}
    page = review_page(source, draft, program.model, request.file.name, addition)
    return Import(request, annex, draft, {**files, request.page: page.encode()}, addition)


def _id_of(request: Request) -> str:
    if request.id and not _ID.fullmatch(request.id):
        hint = tr("use letters, digits, `_` and dots, as in flanders.heat_recovery")
        raise refusal("usage", tr("`{id}` cannot be the id of an annex", id=request.id), hint=hint)
    letters = unicodedata.normalize("NFKD", request.output.stem).encode("ascii", "ignore").decode()
    own = ".".join(filter(None, (re.sub(r"\W+", "_", p).strip("_") for p in letters.split("."))))
    return request.id or (own if _ID.fullmatch(own) else f"draft_{own}".rstrip("_"))


def _source_of(request: Request) -> Source:
    if request.content is None:
        return read_source(request.file, request.lang or None)
    with scratch_folder() as folder:
        path = folder / (PureWindowsPath(request.file).name.strip(".") or "text")
        path.write_bytes(request.content)
        return read_source(path, request.lang or None)


class _Annex:
    """The one that gets a second language."""

    def __init__(self, request: Request) -> None:
        assert request.into is not None
        if request.id:
            message = tr("with --into, the annex keeps its id")
            raise refusal("usage", message, hint=tr("leave out --id"))
        self._output = request.output
        self._library: Library = library_of(request.formulas)
        self.entry: Entry = self._library.open(request.into)
        if self.entry.kind != "annex":
            message = tr(
                "{path} is a module or an amendment, not a whole annex", path=self.entry.path
            )
            hint = tr("name the annex itself; `annexa consolidate` writes one with its amendments")
            raise refusal("usage", message, hint=hint)
        self._program, errors = compile_annex(self.entry, self._library)
        if errors:
            raise AnnexaError(*errors)
        if self._output.parent.resolve() != self.entry.path.parent.resolve():
            self._require_its_files()

    def _require_its_files(self) -> None:
        moved, errors = compiled_text(self.entry.read().text, self._output, {}, self._library)
        if errors or len(_figure_faults(moved)) > len(_figure_faults(self._program)):
            message = tr(
                "{path} needs figures, tables or modules that are not beside {output}",
                path=self.entry.path,
                output=self._output,
            )
            raise refusal(
                "usage", message, hint=tr("write to the folder of that annex, or copy them")
            )

    def with_language(self, draft: Draft, program: Program) -> Addition:
        from annexa.importing.second.adding import with_language

        return with_language(self.entry.read(), self._program, draft, program)

    def as_saved(self, text: str) -> bytes:
        """With the line ends that it had."""
        has_returns = b"\r" in read_bytes(self.entry.path, limits.FILE_BYTES)
        return (text.replace("\n", "\r\n") if has_returns else text).encode()


def _figure_faults(program: Program) -> list[Diagnostic]:
    return [part.fault for part in program.model.body if isinstance(part, Figure) and part.fault]
