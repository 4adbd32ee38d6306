"""Compiles an annex that is not on disk."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from annexa.base.diagnostics import Diagnostic
from annexa.graph.program import Program, compile_annex
from annexa.model.library import TABLE_SUFFIXES, Library, entry_of


def compiled_text(
    text: str, path: Path, files: Mapping[str, bytes], library: Library | None = None
) -> tuple[Program, list[Diagnostic]]:
    """As if it stood at `path`, with the tables among `files` beside it."""
    texts = {path.resolve(): text} | {
        (path.parent / name).resolve(): content.decode("utf-8-sig")
        for name, content in files.items()
        if Path(name).suffix in TABLE_SUFFIXES
    }
    folders = library.folders if library else ()
    return compile_annex(entry_of(path, texts), Library(folders, texts))
