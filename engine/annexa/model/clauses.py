"""Reads the clauses under a declaration: which may stand there, and their texts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from annexa.base.diagnostics import Diagnostic, did_you_mean, listed, problem
from annexa.base.language import LANGUAGES
from annexa.model.records import Erratum, Revision, Text
from annexa.syntax.statements import PLACES, READINGS, Statement
from annexa.syntax.tree import Node

TABLE_WITH_ARGUMENTS = "table(…)"
_DESCRIBING = (*LANGUAGES, "ref", "symbol", "note", "acknowledge", "numeric", "label", "auxiliary")
_CORRECTABLE = (*_DESCRIBING, "erratum", "printed")
_HEADING = (*LANGUAGES, "title", "source", "note", "format")
_ALLOWED = {
    "annex": (*_HEADING, "valid", "draft"),
    "amendment": (*_HEADING, "valid", "draft", "amends"),
    "repeal": (),
    "module": (*_HEADING, "takes"),
    "section": (*LANGUAGES, "auxiliary"),
    "text": ("auxiliary",),
    "figure": (*LANGUAGES, "ref", "auxiliary"),
    "doubt": ("ref", *READINGS),
    "skipped": ("ref", "original"),
    "index": (*LANGUAGES, "label", "symbol"),
    **dict.fromkeys(("choices", "unit"), (*LANGUAGES, "label")),
    "row": (),
    "label": (),
    "output": (),
    "input": (*_DESCRIBING, "require", "weather", "circumstances"),
    "solve": (*_DESCRIBING, "erratum", "expect"),
    "condition": (*_CORRECTABLE, "when"),
    **dict.fromkeys(("const", "eq"), (*_CORRECTABLE, "expect")),
    "table": (*_CORRECTABLE, "expect", "interpolate", "row"),
    "function": (*_DESCRIBING, "require"),
    TABLE_WITH_ARGUMENTS: (*_DESCRIBING, "require", "interpolate", "row"),
}
_REPEATABLE = ("note", "require", "expect", "takes", "acknowledge", "interpolate", "row", "label")
_TWINS = {"require": "expect", "expect": "require"}
_TRANSLATED = ("title", "source", "note", "erratum")


def _kind(statement: Statement) -> str:
    is_called = statement.parameters and statement.keyword == "table"
    return TABLE_WITH_ARGUMENTS if is_called else statement.keyword


def misplaced_clauses(statement: Statement) -> Iterator[Diagnostic]:
    seen = set()
    for clause in statement.clauses:
        if clause.broken or statement.broken:
            continue
        keyword, language = clause.keyword, _language(clause)
        if keyword in PLACES:
            message = f"`{keyword}` gives the place of what an amendment adds"
            yield problem("bad-clause", message, clause.span, "remove this line")
        elif keyword not in _ALLOWED[_kind(statement)]:
            homes = [kind for kind, clauses in _ALLOWED.items() if keyword in clauses]
            message = f"`{keyword}` does not go with `{_kind(statement)}`"
            hint = f"it goes with {listed(homes, 'or')}"
            if _TWINS.get(keyword) in _ALLOWED[_kind(statement)]:
                hint += f"; here, write `{_TWINS[keyword]}`"
            yield problem("bad-clause", message, clause.span, hint)
        elif clause.name and keyword in _TRANSLATED and language not in LANGUAGES:
            hint = did_you_mean(language, LANGUAGES, f"use {listed(LANGUAGES, 'or')}")
            yield problem("bad-clause", f"`{language}` is not a language", clause.name.span, hint)
        elif clause.name and clause.text and keyword in (*LANGUAGES, "ref", "symbol"):
            message = f"`{keyword}` takes only a text"
            yield problem("bad-clause", message, clause.name.span, "remove this word")
        elif keyword not in _REPEATABLE and (keyword, language) in seen:
            yield problem("bad-clause", f"`{keyword}` is given twice", clause.span, "remove one")
        elif keyword == "printed" and not statement.all("erratum"):
            message = "a printed form needs the reason why our reading differs"
            yield problem("bad-clause", message, clause.span, 'add a line: erratum "…"')
        elif clause.type and not _both_have_units(clause, statement):
            message = "only a unit can be printed differently, for a quantity that has one"
            yield problem("bad-clause", message, clause.span, "write `printed = …` without a type")
        seen.add((keyword, language))


def _both_have_units(*statements: Statement) -> bool:
    types = [statement.type for statement in statements]
    return all(type and type.unit and type.unit.text not in ("bool", "count") for type in types)


def allowed(statement: Statement, keyword: str) -> list[Statement]:
    """These clauses of a declaration, unless they cannot stand there."""
    return statement.all(keyword) if keyword in _ALLOWED[_kind(statement)] else []


def tests_of(statement: Statement, keyword: str) -> tuple[Node, ...]:
    return tuple(clause.expression for clause in allowed(statement, keyword) if clause.expression)


def erratum_of(statement: Statement) -> Erratum | None:
    if not allowed(statement, "erratum"):
        return None
    erratum = Erratum(text_of(statement, "erratum"), statement.expression)
    for printed in allowed(statement, "printed"):
        unit = printed.type.unit if printed.type and _both_have_units(printed, statement) else None
        return replace(erratum, printed=printed.expression, printed_unit=unit)
    return erratum


def _language(clause: Statement) -> str:
    return clause.name.text if clause.name else "en"


def amended_by(heading: Statement) -> str:
    return next((clause.name.text for clause in heading.all("amends") if clause.name), "")


def revision_of(heading: Statement) -> Revision:
    days = {
        word.text: date.fromisoformat(day)
        for clause in heading.all("valid")
        for word, day in clause.bindings
    }
    name, is_draft = heading.name.text if heading.name else "", bool(heading.all("draft"))
    label = "draft" if is_draft else days.get("from")
    return Revision(
        f"{name}@{label}" if label and heading.keyword == "annex" else name,
        days.get("from"),
        days.get("until"),
        is_draft,
    )


def faulty_dates(heading: Statement) -> Iterator[Diagnostic]:
    revision = revision_of(heading)
    if revision.valid_from and revision.valid_until and revision.valid_until < revision.valid_from:
        message = "this revision ends before it starts"
        yield problem("bad-date", message, heading.all("valid")[0].span, "check the dates")
    if heading.keyword == "amendment" and not (revision.valid_from or revision.is_draft):
        hint = "add `valid from 2027-01-01`, or `draft`"
        yield problem("bad-amendment", "an amendment needs its date", heading.span, hint)


def description_of(statement: Statement) -> Text:
    return Text(*map(statement.text_of, LANGUAGES))


def texts_of(statement: Statement, keyword: str) -> tuple[Text, ...]:
    """Clauses such as `note` and `note nl`. A language that comes again starts the next text."""
    texts: list[Text] = []
    for clause in statement.all(keyword):
        language = _language(clause)
        if language in LANGUAGES:
            if not texts or getattr(texts[-1], language):
                texts.append(Text())
            texts[-1] = replace(texts[-1], **{language: clause.text})
    return tuple(texts)


def text_of(statement: Statement, keyword: str) -> Text:
    return next(iter(texts_of(statement, keyword)), Text())
