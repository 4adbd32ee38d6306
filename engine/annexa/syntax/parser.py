"""Parses a file statement by statement, and keeps going after an error."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import islice
from typing import Any, cast

from lark import Lark, UnexpectedInput

from annexa.base import limits
from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    Source,
    Span,
    did_you_mean,
    listed,
    problem,
    refusal,
)
from annexa.syntax import builder
from annexa.syntax.errors import syntax_error
from annexa.syntax.lines import statement_ranges, without_comments
from annexa.syntax.prose import refuse_open_prose
from annexa.syntax.reuse import ParsedStatements
from annexa.syntax.statements import (
    ACTIONS,
    AMENDING,
    CLAUSES,
    DECLARATIONS,
    DOUBTS,
    HEADINGS,
    ParsedFile,
    Statement,
)
from annexa.syntax.tree import Node, Word, children

_KEYWORDS = DECLARATIONS | CLAUSES
_RULES = _KEYWORDS | AMENDING
_FIRST_WORD = re.compile(r"\w+|\S")
_ACTED_ON = re.compile(
    r"(?:add|replace)\s+"
    r"(?=(?:index|choices|unit|input|const|eq|table|row|function|solve|condition|text|figure|section"
    r"|label|doubt|skipped)\b)"
    # Without more after it, the word is the name of a quantity.
    r"|repeal\s+(?=(?:text|figure|section|label|doubt|skipped)\s+[^\s,])"
)
_NAMELESS = ("text", *DOUBTS)
_MOST_HEADING_LINES = 200
_NAME = re.compile(r"\s*([\w{}.]+)")
_LOOKS_DECLARED = re.compile(r"\s*[\w{}]+\s*(?:\[[^\]]*\])?\s*:")


@cache
def _lark() -> Lark:
    grammar = files("annexa.syntax").joinpath("grammar.lark").read_text(encoding="utf-8")
    starts = sorted(set(_RULES.values()))
    return Lark(grammar, parser="lalr", start=starts, transformer=builder.StatementBuilder())


def heading_of(source: Source) -> Statement | None:
    """The first declaration alone, which is quick to read."""
    text = without_comments(source.text)
    starts = [
        start
        for start, end in islice(statement_ranges(text), _MOST_HEADING_LINES)
        if _first_word(text[start:end]) in (*DECLARATIONS, *ACTIONS)
    ]
    declarations = parse(
        Source(source.path, source.text[: starts[1]]) if starts[1:] else source
    ).declarations
    return declarations[0] if declarations and declarations[0].keyword in HEADINGS else None


def tokens_of(text: str) -> Iterator[tuple[str, str, int]]:
    """The kind, the text and the place of each token of a statement that parses."""
    keywords = list(islice(re.finditer(r"\w+", text), 2 if _ACTED_ON.match(text) else 1))
    yield from (("KEYWORD", keyword[0], keyword.start()) for keyword in keywords)
    at, rule = keywords[-1].end(), _RULES[_form(keywords[0][0], keywords[-1][0])]
    tokens = _recogniser().parse_interactive(text[at:], start=rule).exhaust_lexer()
    yield from ((token.type, str(token), at + (token.start_pos or 0)) for token in tokens)


def parse(source: Source, earlier: ParsedStatements | None = None) -> ParsedFile:
    text = without_comments(source.text)
    groups: list[list[Statement]] = []
    failures: list[tuple[Diagnostic, list[Statement]]] = []
    for start, end in statement_ranges(text):
        span = Span(source, start, end)
        errors: tuple[Diagnostic, ...] = ()
        try:
            recalled = earlier and earlier.recalled(span.text, span)
            statement = recalled or _statement(text[start:end], span)
            if earlier and not recalled:
                earlier.keep(span.text, statement)
        except AnnexaError as error:
            statement, errors = _salvaged(text[start:end], span), error.diagnostics
        if statement.keyword in DECLARATIONS or statement.action:
            groups.append([statement])
        elif groups:
            groups[-1].append(statement)
        elif not errors:
            message = f"`{statement.keyword}` has no declaration above it to belong to"
            errors = (problem("syntax", message, span, "start the file with `annex` and an id"),)
        failures += [(error, groups[-1] if groups else []) for error in errors]
    declarations = tuple(replace(first, clauses=tuple(rest)) for first, *rest in groups)
    return ParsedFile(source, declarations, tuple(_placed(*failure) for failure in failures))


def _placed(error: Diagnostic, group: list[Statement]) -> Diagnostic:
    name = group[0].name.text if group and group[0].name else ""
    ref = next((clause.text for clause in group if clause.keyword == "ref"), "")
    return replace(error, name=name, ref=ref)


def _first_word(text: str) -> str:
    return cast("re.Match[str]", _FIRST_WORD.match(text))[0]


def _form(action: str, keyword: str) -> str:
    return f"{action} {keyword}" if f"{action} {keyword}" in AMENDING else keyword


def _statement(text: str, span: Span, action: str = "") -> Statement:
    keyword = _first_word(text)
    if acted := _ACTED_ON.match(text):
        inner = Span(span.source, span.start + acted.end(), span.end)
        return _statement(text[acted.end() :], inner, keyword)
    if keyword not in _RULES:
        general = (
            f"a declaration starts with {listed(DECLARATIONS, 'or')}; "
            "to continue a formula, start the line with an operator"
        )
        place = Span(span.source, span.start, span.start + len(keyword))
        message = f"a statement cannot start with `{keyword[:40]}`"
        raise refusal("syntax", message, place, did_you_mean(keyword, _KEYWORDS, general))
    rest = Span(span.source, span.start + len(keyword), span.end)
    if keyword == "text":
        refuse_open_prose(span)
    fields = _fields(_form(action, keyword), text[len(keyword) :], rest)
    statement = Statement(keyword, span, action=action, **fields)
    if statement.expression:
        _refuse_deep_nesting(statement.expression)
    return statement


def _fields(keyword: str, text: str, span: Span) -> dict[str, Any]:
    builder.origin.set((span.source, span.start))
    try:
        return cast("dict[str, Any]", _lark().parse(text, start=_RULES[keyword]))
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        at = len(text) if token is not None and token.type == "$END" else error.pos_in_stream or 0
        fits = _terminals_that_fit(text[:at], _RULES[keyword])
        raise AnnexaError(syntax_error(keyword, text, at, span, fits)) from None


def _terminals_that_fit(text: str, rule: str) -> set[str]:
    """What may follow `text`. The list in lark's error merges states, and so offers too much."""
    recogniser: Any = _recogniser().parse_interactive(text, start=rule)
    try:
        recogniser.exhaust_lexer()
    except UnexpectedInput:
        return set()
    return set(recogniser.accepts())


@cache
def _recogniser() -> Lark:
    return Lark(_lark().source_grammar, parser="lalr", start=_lark().options.start)


def _refuse_deep_nesting(expression: Node) -> None:
    level = [expression]
    for _ in range(limits.NESTING):
        level = [child for node in level for child in children(node)]
        if not level:
            return
    message = f"this formula nests deeper than the limit of {limits.NESTING} levels"
    raise refusal("limit", message, expression.span, "give its inner parts names of their own")


def _salvaged(text: str, span: Span) -> Statement:
    """What a faulty statement declares, so that its users are not blamed as well."""
    text = text[acted.end() :] if (acted := _ACTED_ON.match(text)) else text
    keyword = _first_word(text)
    rest = text[len(keyword) :]
    if keyword not in _RULES and _LOOKS_DECLARED.match(rest):
        keyword = "eq"
    name = _NAME.match(rest) if keyword in DECLARATIONS and keyword not in _NAMELESS else None
    return Statement(keyword, span, Word(name[1], span) if name else None, broken=True)
