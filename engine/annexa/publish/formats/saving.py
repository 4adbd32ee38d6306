"""Picks a document's format by name, or by the ending of a path."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from annexa.base.diagnostics import listed, refusal
from annexa.base.files import write_bytes, write_text, write_texts
from annexa.publish.document import Document
from annexa.publish.formats.html import html_page
from annexa.publish.formats.latex import latex
from annexa.publish.formats.markdown import Markdown
from annexa.publish.formats.pdf import pdf
from annexa.publish.formats.terminal import plain_text
from annexa.publish.formats.word import word

TEXT_FORMATS: dict[str, Callable[[Document], str]] = {
    "text": plain_text,
    "markdown": lambda document: Markdown(document).text,
    "latex": latex,
    "html": html_page,
}
_TEXT_ENDINGS = {".html": html_page, ".htm": html_page, ".tex": latex, ".txt": plain_text}
_BINARY_ENDINGS = {".pdf": pdf, ".docx": word}


def save(document: Document, path: Path) -> None:
    ending = path.suffix.lower()
    if ending in _TEXT_ENDINGS:
        write_text(path, _TEXT_ENDINGS[ending](document))
    elif ending in _BINARY_ENDINGS:
        write_bytes(path, _BINARY_ENDINGS[ending](document))
    elif ending == ".md":
        markdown = Markdown(document, path.stem)
        pictures = {path.with_name(name): text for name, text in markdown.pictures.items()}
        write_texts({**pictures, path: markdown.text})
    else:
        hint = f"end the name in {listed(['.html', '.pdf', '.docx', '.md', '.tex', '.txt'], 'or')}"
        raise refusal(
            "usage", f"the name `{path.name}` does not say which format to write", hint=hint
        )
