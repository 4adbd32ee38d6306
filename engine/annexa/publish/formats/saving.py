"""Picks a document's format by name, or by the ending of a path."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from annexa.base.diagnostics import listed, refusal
from annexa.base.files import replacing, write_bytes, write_text
from annexa.publish.document import Document
from annexa.publish.formats.html import html_page
from annexa.publish.formats.latex import latex
from annexa.publish.formats.markdown import Markdown
from annexa.publish.formats.pdf.writer import pdf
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


def _write_with(path: Path, text: str, pictures: dict[str, bytes]) -> None:
    """No file appears before all are written."""
    files = {path.with_name(name): data for name, data in pictures.items()}
    with ExitStack() as stack:
        for target, data in {**files, path: text.encode()}.items():
            stack.enter_context(replacing(target)).write_bytes(data)


def save(document: Document, path: Path) -> None:
    ending = path.suffix.lower()
    if ending in _TEXT_ENDINGS:
        write_text(path, _TEXT_ENDINGS[ending](document))
    elif ending in _BINARY_ENDINGS:
        write_bytes(path, _BINARY_ENDINGS[ending](document))
    elif ending == ".md":
        markdown = Markdown(document, path.stem)
        _write_with(path, markdown.text, markdown.pictures)
    else:
        hint = f"end the name in {listed(['.html', '.pdf', '.docx', '.md', '.tex', '.txt'], 'or')}"
        raise refusal(
            "usage", f"the name `{path.name}` does not say which format to write", hint=hint
        )
