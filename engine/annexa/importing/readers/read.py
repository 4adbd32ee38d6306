"""Reads a published text from a Word, Markdown, LaTeX or text file."""

from __future__ import annotations

from pathlib import Path

from annexa.base import files
from annexa.base.letters import composed
from annexa.importing.readers import limits, pandoc, words
from annexa.importing.readers.furniture import without_contents, without_running_heads
from annexa.importing.readers.lines import RESERVED, Grid, Line, Part, Shelf, bare
from annexa.importing.readers.markdown import read_markdown
from annexa.importing.readers.outline import blocks_of, title_of
from annexa.importing.readers.splitting import split
from annexa.importing.readers.tree import flattened
from annexa.importing.readers.typed import as_words
from annexa.importing.source import Source


def read_source(path: Path, language: str | None = None) -> Source:
    """Without a language, it is detected. Nothing but this one file is opened."""
    shelf = Shelf()
    parts = without_running_heads(without_contents(_parts(path, shelf), shelf), shelf)
    parts = _split(parts, shelf)
    title = title_of(parts)
    blocks = blocks_of([part for part in parts if part is not title], shelf)
    prose = " ".join(part.text for part in parts if isinstance(part, Line))
    return Source(
        " ".join(as_words(RESERVED.sub("", bare(title.text))).split()) if title else "",
        language or words.language_of(prose),
        tuple(blocks),
        tuple(shelf.notes),
    )


def _parts(path: Path, shelf: Shelf) -> list[Part]:
    if path.suffix.lower() == ".docx":
        return flattened(pandoc.parsed(files.read_bytes(path, limits.WORD_BYTES), "docx"), shelf)
    text = files.read_source(path, limits.TEXT_BYTES).text
    return read_markdown(composed(RESERVED.sub("\ufffd", text)), shelf)


def _split(parts: list[Part], shelf: Shelf) -> list[Part]:
    result: list[Part] = []
    for part in parts:
        if isinstance(part, Grid):
            for cell in {id(cell): cell for row in part.rows for cell in row}.values():
                cell[:] = [piece for line in cell for piece in split(line, shelf)]
            result.append(part)
        else:
            result += split(part, shelf)
    return result
