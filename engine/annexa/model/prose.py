"""Reads running text: paragraphs, lists, tables, emphasis, names and references. All else stays text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING, Literal

from annexa.base.diagnostics import Span
from annexa.base.language import LANGUAGES
from annexa.model.prose_tables import with_tables
from annexa.model.records import Model, Passage, Text
from annexa.model.references import Reference, with_references
from annexa.syntax.scoped import spoken

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token
    from markdown_it.tree import SyntaxTreeNode


@dataclass(frozen=True, slots=True)
class Stressed:
    style: Literal["strong", "emphasis"]
    text: str


@dataclass(frozen=True, slots=True)
class Mention:
    """What stands between backticks."""

    text: str


Piece = str | Stressed | Mention | Reference


@dataclass(frozen=True, slots=True)
class Listing:
    """A list with bullets, or with numbers from `first`."""

    items: tuple[tuple[Part, ...], ...]
    first: int | None


@dataclass(frozen=True, slots=True)
class Grid:
    """A table that is only shown. Its `heading` may be empty."""

    ref: str
    caption: tuple[Piece, ...]
    heading: tuple[tuple[Piece, ...], ...]
    rows: tuple[tuple[tuple[Piece, ...], ...], ...]


# A paragraph is its pieces.
Part = tuple[Piece, ...] | Listing | Grid


@dataclass(frozen=True, slots=True)
class Meaning:
    """What a mention names. A choice is that of its `owner`: the first, or as in `kind.wheel`."""

    kind: Literal["quantity", "index", "choices", "unit", "choice"]
    name: str
    owner: str = ""


@cache
def _parser() -> MarkdownIt:
    from markdown_it import MarkdownIt

    # What is nested deeper than the limit would be dropped, so the limit is beyond any real text.
    parser = MarkdownIt("zero", {"maxNesting": 100})
    return parser.enable(["list", "emphasis", "backticks", "escape", "newline"])


def language_of(text: Text, wanted: str) -> str:
    """The language that a reader of `wanted` gets."""
    return next((own for own in (wanted, *LANGUAGES) if getattr(text, own)), wanted)


def formula_in(mention: str) -> str:
    """The LaTeX of a formula that is only shown, which stands between dollars within the backticks."""
    return mention[1:-1].strip() if mention.startswith("$") and mention.endswith("$") else ""


def parsed(text: str, language: str) -> tuple[Part, ...]:
    from markdown_it.tree import SyntaxTreeNode

    parts: list[Part] = []
    for own in with_tables(text):
        if isinstance(own, str):
            parts += _parts(SyntaxTreeNode(_parser().parse(own)).children, language)
        else:
            rows = tuple(tuple(_line(cell, language) for cell in row) for row in own.rows)
            heading = rows[0] if own.has_heading else ()
            caption = _line(own.caption, language)
            parts.append(Grid(own.ref, caption, heading, rows[own.has_heading :]))
    return tuple(parts)


def _line(text: str, language: str) -> tuple[Piece, ...]:
    return tuple(_pieces(_parser().parseInline(text)[0].children or [], language))


def _parts(nodes: Sequence[SyntaxTreeNode], language: str) -> tuple[Part, ...]:
    parts: list[Part] = []
    for node in nodes:
        if node.type == "paragraph":
            inline = node.children[0].token
            parts.append(tuple(_pieces((inline and inline.children) or [], language)))
        else:
            for first, items in _runs(node):
                parts.append(Listing(tuple(_parts(own.children, language) for own in items), first))
    return tuple(parts)


def _runs(listing: SyntaxTreeNode) -> Iterator[tuple[int | None, list[SyntaxTreeNode]]]:
    """A law cites its items by number, so a list starts anew where the numbers do not count on."""
    if listing.type != "ordered_list":
        yield None, listing.children
        return
    for _, run in groupby(enumerate(listing.children), lambda own: int(own[1].info) - own[0]):
        items = [item for _, item in run]
        yield int(items[0].info), items


def _pieces(tokens: Sequence[Token], language: str) -> Iterator[Piece]:
    styles: list[str] = []
    text = ""
    for token in (*tokens, None):
        if token and not token.nesting and token.type != "code_inline":
            text += token.content if token.type == "text" else " "
            continue
        for piece in with_references(text, language):
            if styles:
                style: Literal["strong", "emphasis"] = (
                    "strong" if "strong" in styles else "emphasis"
                )
                yield (
                    Stressed(style, piece)
                    if isinstance(piece, str)
                    else replace(piece, style=style)
                )
            else:
                yield piece
        text = ""
        if token and token.type == "code_inline":
            yield Mention(token.content)
        elif token:
            styles = [*styles, token.tag] if token.nesting > 0 else styles[:-1]


def pieces_in(parts: Sequence[Part]) -> Iterator[Piece]:
    for part in parts:
        if isinstance(part, Listing):
            yield from (piece for item in part.items for piece in pieces_in(item))
        elif isinstance(part, Grid):
            cells = (cell for row in (part.heading, *part.rows) for cell in row)
            yield from (piece for cell in (part.caption, *cells) for piece in cell)
        else:
            yield from part


def placed(passage: Passage) -> Iterator[tuple[Mention | Reference, Span]]:
    """Each with its place, without backticks. One that a placeholder made gets the first word."""
    for language, span in passage.spans.items():
        source, at = span.source, span.start
        for piece in pieces_in(parsed(getattr(passage.text, language), language)):
            is_formula = isinstance(piece, Mention) and formula_in(piece.text)
            if isinstance(piece, Mention | Reference) and not is_formula:
                words = r'[\s"]+'.join(map(re.escape, piece.text.split()))
                is_name = isinstance(piece, Mention)
                pattern = rf"`\s*({words})\s*`" if is_name else rf"(?<![\w`])({words})(?!\w|\.\d)"
                found = re.compile(pattern).search(source.text, at, span.end)
                at = found.end() if found else at
                ends = found.span(1) if found else (span.start, span.start + len("text"))
                yield piece, Span(source, *ends)


def choices_of(model: Model) -> dict[str, Sequence[str]]:
    """Each list of choices or members, by the name of what has it."""
    lists: dict[str, Sequence[str]] = {n: own.words for n, own in model.choices.items()}
    lists |= {name: index.members for name, index in model.indices.items() if index.members}
    return lists | {n: q.type.choices for n, q in model.named.items() if q.type.choices}


def meaning_of(model: Model, text: str) -> Meaning | None:
    if text in model.named:
        return Meaning("quantity", text)
    if text in model.indices:
        return Meaning("index", text)
    if text in model.choices or text in model.units:
        return Meaning("choices" if text in model.choices else "unit", text)
    lists = choices_of(model)
    if owner := next((name for name, words in lists.items() if text.strip('"') in words), ""):
        return Meaning("choice", text.strip('"'), owner)
    owner, _, word = text.partition(".")
    if word.strip('"') in lists.get(owner, ()):
        return Meaning("choice", word.strip('"'), owner)
    arguments = (p.name for f in model.functions.values() for p in f.parameters)
    found = next((name for name in arguments if spoken(name) == text), "")
    return Meaning("quantity", found) if found else None
