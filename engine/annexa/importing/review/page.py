"""One HTML file, without scripts, in which a reader checks an import equation by equation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from annexa.base.language import current_language, tr
from annexa.importing.outcome import Draft, Outcome
from annexa.importing.review.originals import picture_html, typeset_originals
from annexa.importing.review.ours import Typesetter
from annexa.importing.review.summary import (
    counts,
    second_language,
    status_word,
    unnumbered,
    unreadable,
)
from annexa.importing.review.surroundings import surroundings
from annexa.importing.second.findings import Addition
from annexa.importing.source import Inline, Maths, Source, Words
from annexa.model.records import Model
from annexa.publish.words import asset

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def review_page(
    source: Source, draft: Draft, model: Model, file: str, addition: Addition | None = None
) -> str:
    """`model` is that of the draft, and `file` the name of the text."""
    language = current_language()
    title = tr("Import of {file}", file=file)
    page = _Page(source, draft, Typesetter(model, language))
    remarks = [*unreadable(draft), *draft.notes]
    body = [
        f"<h1>{escape(title)}</h1>",
        _paragraph(model.title.get(language), "quiet"),
        _paragraph(counts(draft)),
        *map(_paragraph, remarks),
        *(page.addition(addition) if addition else ()),
        *page.equations(),
    ]
    return (
        f'<!DOCTYPE html>\n<html lang="{language}">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n"
        f"<style>\n{asset('document.css')}{asset('import.css')}</style>\n</head>\n"
        '<body class="annexa">\n<main>\n' + "\n".join(body) + "\n</main>\n</body>\n</html>\n"
    )


def _paragraph(text: str, kind: str = "said") -> str:
    """What stands between backticks is set as source."""
    pieces = escape(text).split("`")
    pieces = pieces if len(pieces) % 2 else [escape(text)]
    said = "".join(f"<code>{own}</code>" if at % 2 else own for at, own in enumerate(pieces))
    return f'<p class="{kind}">{said}</p>' if text else ""


def _code(text: str) -> str:
    return f"<pre>{escape(text)}</pre>" if text else ""


def _sides(*cells: tuple[str, str]) -> str:
    inner = (f'<div><p class="side">{escape(title)}</p>{html}</div>' for title, html in cells)
    return f'<div class="sides">{"".join(inner)}</div>'


def _card(kind: str, ref: str, name: str, badge: str, html: Iterable[str], at: str = "") -> str:
    heading = f"<strong>{escape(ref)}</strong> <code>{escape(name)}</code>"
    badge = f'<span class="badge">{escape(badge)}</span>' if badge else ""
    anchor = f' id="{at}"' if at else ""
    return f'<article class="{kind}"{anchor}><header>{heading}{badge}</header>{"".join(html)}</article>'


class _Page:
    def __init__(self, source: Source, draft: Draft, typesetter: Typesetter) -> None:
        self._equations, self._typesetter = draft.equations, typesetter
        self._around = surroundings(source, draft.equations)
        lines = (line for lines in self._around.values() for line in lines)
        around = (own for line in lines for own in line if isinstance(own, Maths))
        self._originals = typeset_originals(
            [*(own.original for own in draft.equations), *(own.tex for own in around)]
        )

    def _sentence(self, inlines: Sequence[Inline]) -> str:
        pieces = (
            escape(own.text)
            if isinstance(own, Words)
            else self._originals.get(own.tex, escape(own.tex))
            for own in inlines
            if isinstance(own, Words | Maths)
        )
        return f'<p class="quiet set">{"".join(pieces)}</p>'

    def _original(self, tex: str) -> str:
        mathml = self._originals.get(tex)
        if not mathml:
            return _code(tex)
        return f'<div class="set">{mathml}</div><details><summary>LaTeX</summary>{_code(tex)}</details>'

    def equations(self) -> Iterator[str]:
        yield f"<h2>{escape(tr('Equations'))}</h2>"
        for status in ("doubtful", "skipped"):
            links = [
                f'<a href="#e{at}">{escape(" ".join(filter(None, (own.ref, own.name))) or unnumbered(at))}</a>'
                for at, own in enumerate(self._equations, 1)
                if own.status == status
            ]
            if links:
                badge = f'<span class="badge">{escape(status_word(status))}</span>'
                yield f'<nav class="{status}">{badge} {" ".join(links)}</nav>'
        if any(own.status != "imported" for own in self._equations):
            label = escape(tr("Show only what needs a decision"))
            yield f'<input type="checkbox" id="open"> <label for="open">{label}</label>'
        for at, own in enumerate(self._equations, 1):
            badge = status_word(own.status)
            ref = own.ref or unnumbered(at)
            yield _card(own.status, ref, own.name, badge, self._equation(own), f"e{at}")

    def _equation(self, own: Outcome) -> Iterator[str]:
        original = self._original(own.original) or picture_html(own.picture)
        original = original or _paragraph(
            tr("See the document itself: this cannot be shown here."), "quiet"
        )
        original = "".join(map(self._sentence, self._around.get(own.place, ()))) + original
        if own.status == "skipped":
            ours = _paragraph(own.reason)
        else:
            mathml = self._typesetter.equation(own)
            ours = f'<div class="set">{mathml}</div>{_code(self._typesetter.source(own))}'
        yield _sides((tr("In the text"), original), (tr("In the draft"), ours))
        if own.status == "doubtful" and not own.doubts:
            yield _paragraph(own.reason, "reason")
        for doubt in own.doubts:
            yield _paragraph(doubt.reason, "reason")
            readings = (tr("Reading taken"), doubt.taken), (tr("Other reading"), doubt.other)
            yield _sides(*((title, self._reading(text)) for title, text in readings if text))

    def _reading(self, text: str) -> str:
        mathml = self._typesetter.formula(text)
        return f'<div class="set">{mathml}</div>{_code(text)}' if mathml else _paragraph(text)

    def addition(self, addition: Addition) -> Iterator[str]:
        yield from map(_paragraph, second_language(addition))
        yield from _headed(tr("Differences between the two versions"), addition.differences)
        for own in addition.differences:
            text = self._original(own.original) + _code(own.text)
            sides = _sides((tr("In the annex"), _code(own.annex)), (tr("In the new text"), text))
            yield _card("differs", own.ref, own.name, "", [_paragraph(own.reason), sides])
        yield from _headed(tr("Words without a place"), addition.unplaced)
        for left in addition.unplaced:
            said = f"<blockquote>{_paragraph(left.text)}</blockquote>"
            yield _card("differs", left.ref, "", "", [_paragraph(left.reason), said])


def _headed(title: str, items: Sequence[object]) -> list[str]:
    return [f"<h2>{escape(title)}</h2>"] if items else []
