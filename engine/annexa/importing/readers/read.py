"""Reads a published text from a Word, Markdown, LaTeX or text file."""

from __future__ import annotations

import re
from pathlib import Path

from annexa.base import files
from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.language import tr
from annexa.base.letters import composed
from annexa.importing.readers import limits, words
from annexa.importing.readers.furniture import without_contents, without_running_heads
from annexa.importing.readers.latex.document import read_latex
from annexa.importing.readers.lines import OBJECT, RESERVED, Grid, Line, Part, Shelf, bare, in_cell
from annexa.importing.readers.markdown import read_markdown
from annexa.importing.readers.outline import blocks_of, title_of
from annexa.importing.readers.pasted import with_markup_read
from annexa.importing.readers.rows import continued, unstacked, without_layout
from annexa.importing.readers.splitting import split
from annexa.importing.readers.typed import as_words
from annexa.importing.readers.word.body import read_word
from annexa.importing.readers.word.symbol_font import in_unicode
from annexa.importing.source import Source

_OTHER_FORMS = (".doc", ".odt", ".rtf", ".pdf", ".html", ".htm", ".xlsx", ".pptx", ".pages")
_OTHER_STARTS = (b"%PDF-", b"{\\rtf")
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\x01-\x08\x0e-\x1f\xad\u200b\u2060]")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_source(path: Path, language: str | None = None) -> Source:
    """Without a language, it is detected. Nothing but this one file is opened."""
    shelf = Shelf()
    parts = _parts(path, language, shelf)
    parts = _split(without_running_heads(without_contents(parts, shelf), shelf), shelf)
    if not parts:
        message = tr("{name} holds no text", name=path)
        raise refusal("unreadable-file", message, hint=tr("check that this is the right file"))
    title = title_of(parts)
    blocks = blocks_of([part for part in parts if part is not title], shelf)
    prose = " ".join(line.text for line in in_cell(parts))
    return Source(
        _plain(title.text, shelf) if title else "",
        language or words.language_of(prose),
        tuple(blocks),
        tuple(shelf.notes),
    )


def _plain(title: str, shelf: Shelf) -> str:
    text = re.sub(OBJECT, lambda found: shelf.tex(found[0]), as_words(bare(title)))
    return " ".join(text.split())


def _parts(path: Path, language: str | None, shelf: Shelf) -> list[Part]:
    data, suffix = files.read_bytes(path, limits.WORD_BYTES), path.suffix.lower()
    if suffix in _OTHER_FORMS or data.startswith((*_OTHER_STARTS, _COMPOUND_FILE)):
        raise _other_form(path, data)
    if suffix in (".docx", ".docm", ".dotx") or data.startswith(b"PK\x03\x04"):
        return with_markup_read(read_word(data, str(path), shelf), shelf)
    text = files.decode(files.within_limit(data, limits.TEXT_BYTES, str(path)), str(path))
    text = composed(RESERVED.sub("\ufffd", files.source_of(text, str(path)).text))
    text = _UNSEEN.sub("", text)
    if suffix in (".tex", ".ltx") or text.lstrip().startswith("\\documentclass"):
        return read_latex(text, language or words.language_of(text), shelf)
    return read_markdown(in_unicode(text), shelf)


def _other_form(path: Path, data: bytes) -> AnnexaError:
    if data.startswith(_COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in data:
        message = tr("{name} is protected by a password", name=path)
        return refusal("unreadable-file", message, hint=tr("save a copy without the password"))
    hint = tr("open it in Word and save it as .docx")
    if data.startswith(b"%PDF-"):
        hint = tr(
            "ask for the Word or LaTeX original, or convert it to Markdown with LaTeX formulas"
        )
    message = tr(
        "{name} is not in a form that can be imported: .docx, .md, .tex or .txt", name=path
    )
    return refusal("unreadable-file", message, hint=hint)


def _split(parts: list[Part], shelf: Shelf) -> list[Part]:
    def pieces(line: Line) -> list[Line]:
        return [piece for row in unstacked(line, shelf) for piece in split(row, shelf)]

    result: list[Part] = []
    for part in parts:
        if isinstance(part, Grid):
            for cell in {id(cell): cell for row in part.rows for cell in row}.values():
                cell[:] = in_cell(continued([p for line in cell for p in pieces(line)], shelf))
            result += without_layout(part, shelf)
        else:
            result += pieces(part)
    return continued(result, shelf)
