"""The outline of a file: its sections within each other, and what stands in each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from textwrap import shorten

from annexa.api.editing import Analysis
from annexa.base.diagnostics import Source, Span
from annexa.model.clauses import description_of
from annexa.model.records import Doubt, Figure, Passage, Section
from annexa.syntax.parser import parse

_LONGEST_DETAIL = 70


@dataclass
class Item:
    """`kind` is its keyword. It is named at `span`, and `whole` also holds its children."""

    name: str
    kind: str
    detail: str
    span: Span
    children: list[Item] = field(default_factory=list)

    @property
    def whole(self) -> Span:
        return self.span.to(self.children[-1].whole) if self.children else self.span


def outline(analysis: Analysis, source: Source) -> list[Item]:
    sections = {
        own.span.start: (Section(own.text, description_of(own)), own.span)
        for own in parse(source).declarations
        if own.keyword == "section" and not own.broken
    }
    headings = [
        Item(s.ref.strip() or "section", "section", s.title.get(), at)
        for s, at in sections.values()
    ]
    found = list[Item]()
    around: list[tuple[Section, Item]] = []
    for item in sorted(
        [*headings, *_declared(analysis), *_text(analysis)], key=lambda i: i.span.start
    ):
        section = sections[item.span.start][0] if item.kind == "section" else None
        around = [pair for pair in around if not section or pair[0].holds(section)]
        (around[-1][1].children if around else found).append(item)
        around += [(section, item)] if section else []
    return found


def _declared(analysis: Analysis) -> Iterator[Item]:
    here = [
        (own, own.span)
        for own in analysis.declared().values()
        if own.span and analysis.is_here(own.span)
    ]
    for own, span in here:
        if not own.is_local:
            parameters = [
                (p, at) for p, at in here if own.kind == "function" and p.owner == own.name
            ]
            children = [Item(p.name, p.kind, p.summary, at) for p, at in parameters]
            yield Item(own.name, own.kind, own.summary, span, children)


def _text(analysis: Analysis) -> Iterator[Item]:
    """A passage has the number by which an amendment names it."""
    count = 0
    for part in analysis.programs[0][0].model.body if analysis.programs else ():
        count = 0 if isinstance(part, Section) else count + isinstance(part, Passage)
        if isinstance(part, Figure) and analysis.is_here(part.span):
            yield Item(
                part.ref.strip() or part.file.strip() or "figure",
                "figure",
                part.caption.get(),
                part.span,
            )
        elif isinstance(part, Doubt) and analysis.is_here(part.span):
            yield Item(f"{part.keyword} {part.ref}".strip(), "doubt", part.reason, part.span)
        elif isinstance(part, Passage):
            detail = shorten(part.text.get(), _LONGEST_DETAIL, placeholder="…")
            spans = [span for span in part.spans.values() if analysis.is_here(span)]
            yield from (Item(f"text {count}", "text", detail, span) for span in spans[:1])
