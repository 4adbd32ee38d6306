"""Something to read: an explanation, a derivation, a report or documentation."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import listed, refusal
from annexa.base.files import write_text
from annexa.base.language import tr
from annexa.base.render import printable
from annexa.publish.document import Document
from annexa.publish.formats.html import html_body, html_fragment
from annexa.publish.formats.saving import TEXT_FORMATS, refuse_template, save


class Page:
    """It prints as text, and renders in a notebook."""

    def __init__(
        self, document: Document, data: Mapping[str, Any] | None = None, text: str = ""
    ) -> None:
        self._document, self._data, self._text = document, data, text

    def render(self, format: str = "text") -> str:
        """As `text`, `markdown`, `latex`, `html` or `json`."""
        if format == "json":
            return json.dumps(self.to_json(), indent=2, allow_nan=False) + "\n"
        if format not in TEXT_FORMATS:
            hint = tr("use {formats}", formats=listed([*TEXT_FORMATS, "json"], "or"))
            raise refusal("usage", tr("`{format}` is not a format", format=format), hint=hint)
        return (
            printable(self._text)
            if self._text and format == "text"
            else TEXT_FORMATS[format](self._document)
        )

    def to_json(self) -> dict[str, Any]:
        if self._data is None:
            raise refusal("usage", tr("this page has no JSON form"), hint=tr("use another format"))
        return dict(self._data)

    def save(
        self, path: str | os.PathLike[str], *, template: str | os.PathLike[str] | None = None
    ) -> None:
        """In the format that the name ends in: .html, .pdf, .docx, .md, .tex, .txt or .json.

        A Word file takes its styles, page setup, headers and footers from `template`.
        """
        refuse_template(Path(path), template)
        if Path(path).suffix.lower() == ".json":
            write_text(Path(path), self.render("json"))
        else:
            save(self._document, Path(path), template)

    def __repr__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        return html_fragment(self._document)


def with_html(page: Page, with_title: bool = True) -> dict[str, Any]:
    """Its JSON form, and the same under `html` for the workbench to show."""
    document = page._document if with_title else replace(page._document, title="")
    return {**page.to_json(), "html": html_body(document)}
