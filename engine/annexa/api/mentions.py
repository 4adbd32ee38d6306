"""Finds each place where the author wrote a name, and what it means there."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from annexa.base.diagnostics import Span
from annexa.base.language import LANGUAGES
from annexa.model.prose import meaning_of
from annexa.model.records import Model, Quantity
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind, owned, spoken
from annexa.syntax.statements import Statement
from annexa.syntax.tree import Node, Word

CHOICES, UNIT = "choices", "unit"
CHOICE_OF = " :choice of "  # in a key, between a choice and its owner
_BACKTICKED = r"`\s*(?P<name>[^`\s]+)\s*`"
_IN_A_PASSAGE = re.compile(_BACKTICKED)
# In a description or a note, a name with an underscore needs no backticks.
_IN_A_CLAUSE = re.compile(rf"{_BACKTICKED}|(?<![\w{{}}])(?P<bare>[^\W_]+_[\w{{}}]+)")
_WORDED = (*LANGUAGES, "note", "erratum")


class Mention(NamedTuple):
    """`key` is the name. Where that does not say it all, more follows after a space.

    `over` is the index, at the place where `other in wall` declares a name.
    """

    key: str
    span: Span
    is_type: bool = False
    over: str = ""


def type_key(name: str, kind: str) -> str:
    """Shared choices and own units have names of their own."""
    return f"{name} :{kind}"


def mentions(model: Model, statements: Sequence[Statement]) -> Iterator[Mention]:
    """The `statements` still have what the model has worked in, such as the names of types."""
    yield from (Mention(name, span) for name, span in model.mentions)
    for statement in statements:
        yield from _in_statement(statement, model)
    for quantity in model.declared():
        yield from (Mention(parameter.name, parameter.span) for parameter in quantity.parameters)
        printed = quantity.erratum.printed if quantity.erratum else None
        tests = (quantity.when, *quantity.requires, *quantity.expects)
        for formula in filter(None, (quantity.expression, printed, *tests)):
            yield from _in_formula(formula, model, {})
        for key in quantity.expression.keys if isinstance(quantity.expression, tree.Table) else ():
            yield Mention(_within(quantity, key), key.span)


def mentions_in_prose(model: Model, statements: Sequence[Statement]) -> Iterator[Mention]:
    """In passages, descriptions, captions and notes."""
    for statement in statements:
        passages = [statement] * (statement.keyword == "text")
        for own in (*passages, *statement.all(*_WORDED)):
            pattern = _IN_A_PASSAGE if own is statement else _IN_A_CLAUSE
            names = [found[found.lastgroup or 0] for found in pattern.finditer(own.text)]
            for found in pattern.finditer(own.span.text):
                start, end = (own.span.start + at for at in found.span(found.lastgroup or 0))
                span = replace(own.span, start=start, end=end)
                # A `{placeholder}` has been filled in since.
                filled = r"\w*".join(map(re.escape, re.split(r"\{[^{}]*\}", span.text)))
                for name in (name for name in names if re.fullmatch(filled, name)):
                    yield from _in_prose(model, name, span)


def _in_prose(model: Model, name: str, span: Span) -> Iterator[Mention]:
    meaning = meaning_of(model, name)
    if meaning and meaning.kind == "choice":
        if span.text.startswith(f"{meaning.owner}."):
            yield from _in_prose(
                model, meaning.owner, replace(span, end=span.start + len(meaning.owner))
            )
            span = replace(span, start=span.start + len(meaning.owner) + 1)
        yield Mention(f"{meaning.name}{CHOICE_OF}{meaning.owner}", span)
    elif meaning:
        is_type = meaning.kind in (CHOICES, UNIT)
        yield Mention(type_key(name, meaning.kind) if is_type else meaning.name, span)


def _within(owner: Quantity | None, word: Word) -> str:
    parameters = owner.parameters if owner else ()
    return next((p.name for p in parameters if spoken(p.name) == word.text), word.text)


def _in_statement(statement: Statement, model: Model) -> Iterator[Mention]:
    name = statement.name
    owner = model.named.get(name.text) if name else None
    if name and statement.keyword in (CHOICES, UNIT):
        yield Mention(type_key(name.text, statement.keyword), name.span)
    typed = [owner, *owner.parameters] if owner and statement.type else []
    types = [statement.type, *(type for _, type in statement.parameters)]
    for quantity, type in zip(typed, types, strict=False):
        if quantity and type and type.unit:
            yield from _in_type(type.unit, quantity.type.name, model)
    for clause in statement.clauses:
        if clause.keyword == "row" and clause.name:
            yield Mention(clause.name.text, clause.name.span)
        elif clause.keyword == "interpolate":
            yield from (Mention(_within(owner, word), word.span) for word in clause.words)
        elif clause.type and clause.type.unit:
            yield from _in_unit(clause.type.unit, model)
    if statement.keyword == UNIT and statement.expression:
        sized = (p for p in tree.walk(statement.expression) if isinstance(p, tree.WithUnit))
        earlier = (
            list(model.units)[: list(model.units).index(name.text)]
            if name and name.text in model.units
            else []
        )
        found = (mention for part in sized for mention in _in_unit(part.unit, model))
        yield from (mention for mention in found if spoken(mention.key) in earlier)


def _in_type(word: Word, name: str, model: Model) -> Iterator[Mention]:
    if word.text in model.choices:
        yield Mention(type_key(name, CHOICES), _words_in(word.span)[-1], is_type=True)
    elif name:
        yield Mention(name, _words_in(word.span)[-1], is_type=True)
    else:
        yield from _in_unit(word, model)


def _in_unit(word: Word, model: Model) -> Iterator[Mention]:
    """Also in the plural, and before an exponent."""
    for name in model.units:
        pattern = rf"(?<![^\W\d]){re.escape(name)}(?={'s?' * (len(name) > 3)}(?![^\W\d²³⁻¹]))"
        found = [_part(word.span, match) for match in re.finditer(pattern, word.span.text)]
        longer = (other for other in model.units if other != name and other.startswith(name))
        starts = {m.start() for o in longer for m in re.finditer(re.escape(o), word.span.text)}
        own = [span for span in found if span.start - word.span.start not in starts]
        is_filled_in = not found and re.search(pattern, word.text)
        yield from (
            Mention(type_key(name, UNIT), s) for s in ([word.span] if is_filled_in else own)
        )


def _part(span: Span, match: re.Match[str]) -> Span:
    return replace(span, start=span.start + match.start(), end=span.start + match.end())


def _words_in(span: Span) -> list[Span]:
    return [_part(span, match) for match in re.finditer(r"\S+", span.text)] or [span]


def _in_formula(node: Node, model: Model, others: Mapping[str, str]) -> Iterator[Mention]:
    """What nesting implies, and what a called function reads, is not written here."""
    parts: Sequence[Node] = list(tree.children(node))
    match node:
        case tree.Name():
            is_link = node.name in model.quantities and model.quantities[node.name].is_link
            yield Mention(spoken(node.name) if is_link else node.name, node.span)
        case tree.Member() | tree.Count():
            yield Mention(others.get(node.index) or index_behind(node.index), node.span)
        case tree.At():
            inner = node.inner if node.indices else replace(node.inner, span=node.span)
            parts = [inner, *node.positions]
            for word, position in zip(node.indices, node.positions, strict=True):
                # In `x[other]` and `x[hour - 1]`, the position is all that is written.
                yield from [Mention(word.text, word.span)] * (word.span.end <= position.span.start)
        case tree.Use():
            parts = node.arguments
            yield Mention(node.function.text, node.function.span)
        case tree.Aggregate():
            parts, others = [part for part in parts if part is not node.within], dict(others)
            for word in node.indices:
                index, spans = index_behind(word.text), _words_in(word.span)
                yield Mention(index, spans[-1])
                if spans[1:]:
                    place = f"{Path(word.span.source.path).resolve()}:{word.span.start}"
                    others[word.text] = owned(spoken(word.text), place)
                    yield Mention(others[word.text], spans[0], over=index)
        case tree.WithUnit() | tree.InUnit():
            yield from _in_unit(node.unit, model)
    for part in parts:
        yield from _in_formula(part, model, others)
