"""Documents as a static site: a page for each annex, a front page, and a search that works offline."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from html import escape
from pathlib import Path

from annexa.base.diagnostics import AnnexaError
from annexa.base.files import unwritable, write_texts
from annexa.model.records import Model, Text
from annexa.publish.document import Document, anchor_text
from annexa.publish.formats.html import html_page
from annexa.publish.words import Words, asset
from annexa.syntax import tree


def write_site(folder: Path, annexes: Sequence[tuple[Model, Document]], words: Words) -> None:
    language, title = words.language, words["Formulas"]
    header = (
        f'<header><p><a href="index.html">{escape(title)}</a></p>'
        f'<input id="search" type="search" placeholder="{words["Search"]}" aria-label="{words["Search"]}"'
        f' data-nothing="{words["Nothing found"]}"><ul id="found" aria-live="polite"></ul></header>\n'
        '<script src="index.js"></script><script src="search.js"></script>\n'
    )
    pages, entries, links = {}, [], []
    for model, document in annexes:
        page = f"{anchor_text(model.id)}.html" if model.id != "index" else "index-annex.html"
        pages[page] = html_page(document, header)
        links.append(f'<li><a href="{page}">{escape(document.title)}</a></li>')
        for anchor, name, about, more in _searchable(model, words):
            label = f"{name} — {about.get(language)} ({model.id})"
            entries.append([f"{page}#{anchor_text(anchor)}", label, more])
    front = html_page(Document(title, [], language), header)
    pages["index.html"] = front.replace("</main>", f"<ul>{''.join(links)}</ul></main>")
    pages |= {
        "index.js": f"const ENTRIES = {json.dumps(entries)};\n",
        "search.js": asset("search.js"),
    }
    _write_pages(folder, pages)


def _searchable(model: Model, words: Words) -> Iterator[tuple[str, str, Text, str]]:
    """The anchor, name and description of each declaration, and other words that find it."""
    for quantity in model.declared():
        formula, refs = quantity.expression, [quantity.ref]
        if isinstance(formula, tree.Table):
            refs += [formula.file, *dict.fromkeys(entry.ref for entry in formula.entries)]
        elif isinstance(formula, tree.Cases):
            refs += [case.ref for case in formula.cases]
        yield quantity.name, quantity.name, quantity.description, " ".join(map(words.ref, refs))
    for name, choices in model.choices.items():
        yield f"choices.{name}", name, choices.description, " ".join(choices.words)
    for name, unit in model.units.items():
        yield f"unit.{name}", name, unit.description, ""


def _write_pages(folder: Path, pages: dict[str, str]) -> None:
    try:
        made = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        write_texts({folder / name: text for name, text in pages.items()})
    except AnnexaError:
        with suppress(OSError):
            for path in made:
                path.rmdir()
        raise
