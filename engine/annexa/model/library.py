"""Finds annexes and modules by id, on the formula paths and nowhere else."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, Source, Span, did_you_mean, refusal
from annexa.base.files import read_source, shipped_folder
from annexa.base.numerals import plain

PATH_VARIABLE = "ANNEXA_FORMULAS"
_HEADING = re.compile(r"^[ \t]*(annex|module)[ \t]+([\w.]+)", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Entry:
    """A file on a formula path. One without a readable heading goes by its file name."""

    id: str
    is_module: bool
    path: Path
    source: Source | None

    def read(self) -> Source:
        return self.source or read_source(self.path)


def entry_of(path: Path) -> Entry:
    try:
        source = read_source(path)
    except AnnexaError:
        # Reported when the file is asked for: it must not keep the other annexes from loading.
        return Entry(path.stem, False, path, None)
    heading = _HEADING.search(plain(source.text))
    if not heading:
        return Entry(path.stem, False, path, source)
    return Entry(heading[2], heading[1] == "module", path, source)


class Shelf:
    """The annex files of one folder."""

    def __init__(self, folder: Path, with_subfolders: bool = True) -> None:
        self.folder = folder
        self._with_subfolders = with_subfolders

    @cached_property
    def entries(self) -> dict[str, list[Entry]]:
        found: dict[str, list[Entry]] = {}
        for entry in map(entry_of, {path.resolve(): path for path in self._files()}.values()):
            found.setdefault(entry.id, []).append(entry)
        return found

    def _files(self) -> Iterator[Path]:
        root = self.folder.resolve()
        for folder, subfolders, names in os.walk(self.folder):
            visible = sorted(name for name in subfolders if not name.startswith("."))
            subfolders[:] = visible if self._with_subfolders else []
            for name in sorted(names):
                path = Path(folder, name)
                is_annex = name.lower().endswith(".annex") and not name.startswith(".")
                if is_annex and path.is_file() and path.resolve().is_relative_to(root):
                    yield path


class Library:
    """Searches the given folders, then those in ANNEXA_FORMULAS, then the shipped annexes."""

    def __init__(self, folders: Iterable[str | os.PathLike[str]] = ()) -> None:
        from_environment = filter(None, os.environ.get(PATH_VARIABLE, "").split(os.pathsep))
        paths = [*map(Path, folders), *map(Path, from_environment), shipped_folder("formulas")]
        for path in paths:
            if not path.is_dir():
                hint = f"give --formulas and {PATH_VARIABLE} folders that hold .annex files"
                raise refusal("unreadable-file", f"there is no folder {path}", hint=hint)
        self._shelves = [Shelf(path) for path in {path.resolve(): path for path in paths}.values()]
        self._neighbours: dict[Path, Shelf] = {}

    def annex_ids(self) -> list[str]:
        return sorted(
            {
                entry.id
                for shelf in self._shelves
                for entries in shelf.entries.values()
                for entry in entries
                if not entry.is_module
            }
        )

    def entries(self) -> list[Entry]:
        """Every file on the formula paths."""
        shelved = (entries for shelf in self._shelves for entries in shelf.entries.values())
        return [entry for entries in shelved for entry in entries]

    def open(self, annex: str | os.PathLike[str]) -> Entry:
        """The annex with this id, or in this file."""
        text = os.fspath(annex)
        is_path = not isinstance(annex, str) or text.lower().endswith(".annex")
        if is_path or "/" in text or "\\" in text:
            read_source(Path(text))
            return entry_of(Path(text))
        found = self._first(text, self._shelves, None)
        if found:
            return found
        ids = self.annex_ids()
        family = [known for known in ids if known.startswith(f"{text}.")]
        hint = did_you_mean(text, ids, "`annexa list` shows the annexes; --formulas adds a folder")
        hint = f"choose one of: {', '.join(family)}" if family else hint
        raise refusal("unknown-annex", f"there is no annex `{text}`", hint=hint)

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
        return self._neighbours.setdefault(folder, Shelf(folder, with_subfolders=False))

    def hidden_by(self, entry: Entry) -> list[Path]:
        """Files later on the path with the id of this one, and another text."""
        return [
            other.path
            for shelf in self._shelves
            for other in shelf.entries.get(entry.id, [])
            if other.source and other.source.text != entry.read().text
        ]

    @staticmethod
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
