"""Picks a document's format by name, or by the ending of a path."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from annexa.base.diagnostics import listed, refusal
from annexa.base.files import refuse_overwriting, replacing, write_bytes, write_text
from annexa.base.language import tr
from annexa.publish.document import Document
from annexa.publish.formats.html import html_page
from annexa.publish.formats.latex import Latex
from annexa.publish.formats.markdown import Markdown
from annexa.publish.formats.pdf.writer import pdf
from annexa.publish.formats.terminal import plain_text
from annexa.publish.formats.word.writer import word

TEXT_FORMATS: dict[str, Callable[[Document], str]] = {
    "text": plain_text,
    "markdown": lambda document: Markdown(document).text,
    "latex": lambda document: Latex(document).text,
    "html": html_page,
}
_TEXT_ENDINGS = {".html": html_page, ".htm": html_page, ".txt": plain_text}


def _write_with(path: Path, text: str, pictures: dict[str, bytes]) -> None:
    """No file appears before all are written."""
    files = {path.with_name(name): data for name, data in pictures.items()}
    with ExitStack() as stack:
        for target, data in {**files, path: text.encode()}.items():
            stack.enter_context(replacing(target)).write_bytes(data)


def refuse_template(path: Path | None, template: object) -> None:
    if template is not None and not (path and path.suffix.lower() == ".docx" and not path.is_dir()):
        hint = tr("write to a file whose name ends in .docx, or leave the template out")
        raise refusal("usage", tr("a template is for a Word file only"), hint=hint)


def save(document: Document, path: Path, template: str | os.PathLike[str] | None = None) -> None:
    ending = path.suffix.lower()
    refuse_template(path, template)
    if ending in _TEXT_ENDINGS:
        write_text(path, _TEXT_ENDINGS[ending](document))
    elif ending == ".pdf":
        write_bytes(path, pdf(document))
    elif ending == ".docx":
        template_file = None if template is None else Path(template)
        refuse_overwriting([path], [template_file])
        write_bytes(path, word(document, template_file))
    elif ending in (".md", ".tex"):
        written = (Markdown if ending == ".md" else Latex)(document, path.stem)
        _write_with(path, written.text, written.pictures)
    else:
        endings = listed([".html", ".pdf", ".docx", ".md", ".tex", ".txt"], "or")
        message = tr("the name `{name}` does not say which format to write", name=path.name)
        raise refusal("usage", message, hint=tr("end the name in {endings}", endings=endings))
