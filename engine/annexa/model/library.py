"""Finds annexes and modules by id, on the formula paths and nowhere else."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path, PureWindowsPath

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Label, Source, Span, did_you_mean, refusal
from annexa.base.files import read_bytes, read_source, shipped_folder, source_of
from annexa.base.folders import files_in, names_a_file
from annexa.base.language import speaking, tr
from annexa.base.letters import composed
from annexa.base.numerals import plain
from annexa.syntax.reuse import ParsedStatements
from annexa.syntax.tree import Word

PATH_VARIABLE = "ANNEXA_FORMULAS"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
FIGURE_SUFFIXES = (".svg", ".png", ".jpg", ".jpeg")
_HEADING = re.compile(r"^[ \t]*(annex|module|amendment)[ \t]+([\w.]+)", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Entry:
    """A file on a formula path. One without a readable heading goes by its file name."""

    id: str
    kind: str
    path: Path
    source: Source | None

    @property
    def is_module(self) -> bool:
        return self.kind == "module"

    def read(self) -> Source:
        return self.source or read_source(self.path)


def entry_of(path: Path, open_texts: Mapping[Path, str]) -> Entry:
    try:
        text = open_texts.get(path.resolve())
        source = read_source(path) if text is None else source_of(text, str(path))
    except AnnexaError:
        # Reported when the file is asked for: it must not keep the other annexes from loading.
        return Entry(composed(path.stem), "annex", path, None)
    heading = _HEADING.search(plain(source.text))
    if not heading:
        return Entry(composed(path.stem), "annex", path, source)
    return Entry(heading[2], heading[1], path, source)


def _each_once(paths: Iterable[Path]) -> Iterable[Path]:
    return {path.resolve(): path for path in paths}.values()


def _path_beside(name: Word, code: str) -> Path:
    folder, relative = Path(name.span.source.path).parent, PureWindowsPath(name.text)
    path = folder.joinpath(*relative.parts)
    try:
        is_inside = not relative.anchor and path.resolve().is_relative_to(folder.resolve())
    except (OSError, ValueError, RuntimeError):
        is_inside = False
    if not is_inside:
        message = f"`{name.text}` lies outside the folder of this annex"
        raise refusal(code, message, name.span, "put the file beside it, or in a subfolder")
    return path


def _require_file(path: Path, name: Word, suffixes: tuple[str, ...]) -> None:
    """An ordinary file: reading a pipe or a device may never end."""
    if not os.path.isfile(path):
        others = path.parent.glob("*") if os.path.isdir(path.parent) else ()
        alike = (o.name for o in others if o.suffix.lower() in suffixes and o != path)
        hint = did_you_mean(path.name, alike, "put it beside the annex")
        raise refusal("unreadable-file", f"there is no file {path}", name.span, hint)


class Shelf:
    """The annex files of one folder."""

    def __init__(
        self,
        folder: Path,
        with_subfolders: bool = True,
        open_texts: Mapping[Path, str] | None = None,
    ) -> None:
        self.folder, self._open_texts = folder, open_texts or {}
        self._with_subfolders = with_subfolders

    @cached_property
    def entries(self) -> dict[str, list[Entry]]:
        found: dict[str, list[Entry]] = {}
        root = self.folder.resolve()
        files = files_in(self.folder, ".annex", self._with_subfolders)
        within = (path for path in files if path.is_file() and path.resolve().is_relative_to(root))
        for path in _each_once(within):
            entry = entry_of(path, self._open_texts)
            found.setdefault(entry.id, []).append(entry)
        return found

    def __iter__(self) -> Iterator[Entry]:
        return chain.from_iterable(self.entries.values())


def formula_paths(folders: Iterable[str | os.PathLike[str]]) -> list[Path]:
    # The Windows command prompt keeps the quotes of `set NAME="a b"` in the value.
    listed = (part.strip('"') for part in os.environ.get(PATH_VARIABLE, "").split(os.pathsep))
    return [*map(Path, folders), *map(Path, filter(None, listed)), shipped_folder("formulas")]


class Library:
    """Searches the given folders, then those in ANNEXA_FORMULAS, then the shipped annexes."""

    def __init__(
        self,
        folders: Iterable[str | os.PathLike[str]] = (),
        open_texts: Mapping[Path, str] | None = None,
        parsed: ParsedStatements | None = None,
    ) -> None:
        """An editor gives the `open_texts` that stand in for files, and what it has `parsed` before."""
        self.folders, self._open_texts, self.parsed = list(folders), open_texts or {}, parsed
        paths = formula_paths(self.folders)
        for path in paths:
            if not path.is_dir():
                hint = tr(
                    "give --formulas and {variable} folders that hold .annex files",
                    variable=PATH_VARIABLE,
                )
                raise refusal(
                    "unreadable-file", tr("there is no folder {path}", path=path), hint=hint
                )
        self._shelves = [Shelf(path, True, open_texts) for path in _each_once(paths)]
        self._neighbours: dict[Path, Shelf] = {}

    def annex_ids(self) -> list[str]:
        return sorted({entry.id for entry in self.entries() if entry.kind == "annex"})

    def entries(self) -> list[Entry]:
        """Every file on the formula paths."""
        return [entry for shelf in self._shelves for entry in shelf]

    def texts(self, annex: str, beside: Entry | None = None) -> list[Entry]:
        """The files with this id in the first folder that has any. Each may be a revision."""
        shelves = [self.beside(beside), *self._shelves] if beside else self._shelves
        return next((shelf.entries[annex] for shelf in shelves if annex in shelf.entries), [])

    def open(self, annex: str | os.PathLike[str]) -> Entry:
        """The annex with this id, or in this file."""
        text = os.fspath(annex)
        if not isinstance(annex, str) or names_a_file(text):
            entry = entry_of(Path(text), self._open_texts)
            entry.read()
            return entry
        found = self.texts(text)
        if found and (found[0].kind == "annex" or self._first(text, self._shelves, None)):
            return found[0]
        ids = self.annex_ids()
        family = [known for known in ids if known.startswith(f"{text}.")]
        hint = did_you_mean(
            text, ids, tr("`annexa list` shows the annexes; --formulas adds a folder")
        )
        hint = tr("choose one of: {names}", names=", ".join(family)) if family else hint
        raise refusal("unknown-annex", tr("there is no annex `{name}`", name=text), hint=hint)

    def used(self, module: str, user: Entry, span: Span) -> Entry:
        """What `use` names: a file beside the one that uses it goes first."""
        shelves = [self.beside(user), *self._shelves]
        found = self._first(module, shelves, span)
        if found:
            return found
        known = [name for shelf in shelves for name in shelf.entries]
        hint = did_you_mean(module, known, "put its file beside this one, or add --formulas DIR")
        raise refusal("unknown-annex", f"there is no module or annex `{module}`", span, hint)

    def beside(self, entry: Entry) -> Shelf:
        folder = entry.path.parent
        return self._neighbours.setdefault(folder, Shelf(folder, False, self._open_texts))

    def table_file(self, name: Word) -> Source:
        """The file that `from "…"` names: in the folder of the text that names it, or below that."""
        path = _path_beside(name, "bad-table")
        if path.suffix.lower() not in TABLE_SUFFIXES:
            message, hint = (
                f"`{name.text}` is not a CSV file",
                "save the sheet as CSV, and name that file",
            )
            raise refusal("bad-table", message, name.span, hint)
        if (text := self._open_texts.get(path.resolve())) is not None:
            return source_of(text, str(path))
        _require_file(path, name, TABLE_SUFFIXES)
        try:
            return read_source(path)
        except AnnexaError as error:
            raise AnnexaError(
                *(replace(d, labels=(Label(name.span),)) for d in error.diagnostics)
            ) from None

    def figure_file(self, name: Word) -> bytes:
        """What `figure "…"` names, which lies where the file of a table may."""
        path = _path_beside(name, "bad-figure")
        if ".." in PureWindowsPath(name.text).parts:
            message, hint = f"`{name.text}` has `..` in it", "name it from the annex's folder down"
            raise refusal("bad-figure", message, name.span, hint)
        if path.suffix.lower() not in FIGURE_SUFFIXES:
            message = f"`{name.text}` is not an SVG, PNG or JPEG file"
            raise refusal("bad-figure", message, name.span, "save it in one of these formats")
        _require_file(path, name, FIGURE_SUFFIXES)
        return read_bytes(path, limits.FIGURE_BYTES)

    def hidden_by(self, entry: Entry) -> list[Path]:
        """Files later on the path with the id of this one, and another text."""
        return [
            other.path
            for shelf in self._shelves
            for other in shelf.entries.get(entry.id, [])
            if other.source
            and other not in self.texts(entry.id)
            and other.source.text != entry.read().text
        ]

    @staticmethod
    @speaking("en")
    def _first(annex: str, shelves: list[Shelf], span: Span | None) -> Entry | None:
        for shelf in shelves:
            entries = shelf.entries.get(annex, [])
            if len(entries) > 1:
                paths = " and ".join(str(entry.path) for entry in entries)
                hint = "give each its own id, or move one out of the folder"
                raise refusal("duplicate-annex", f"`{annex}` is the id of {paths}", span, hint)
            if entries:
                return entries[0]
        return None
