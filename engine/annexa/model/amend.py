"""Applies an amendment to the declarations of the text that it amends."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from annexa.base.diagnostics import Diagnostic, did_you_mean, problem
from annexa.base.language import LANGUAGES
from annexa.model.clauses import misplaced_clauses
from annexa.model.kept_columns import keep_columns
from annexa.syntax.statements import Statement
from annexa.syntax.tree import Word

# What a replacement keeps of the old declaration, unless it gives its own.
_INHERITED = (LANGUAGES, ("ref",), ("symbol",))
_TYPES = ("unit", "choices")


def amend(declarations: list[Statement], changes: Sequence[Statement]) -> Iterator[Diagnostic]:
    """Changes `declarations` in place. What is added comes after what was last changed."""
    implied = [] if _names_outputs(declarations) else _computed(declarations)
    before = list(declarations)
    yield from _apply(declarations, changes)
    keep_columns(before, declarations)
    if implied and _names_outputs(declarations):
        # An amendment's `output` adds to those of the text, also where that listed none.
        earlier = {word.text for word in implied}
        kept = tuple(word for word in _computed(declarations) if word.text in earlier)
        declarations.insert(0, Statement("output", implied[0].span, words=kept))


def _names_outputs(declarations: Sequence[Statement]) -> bool:
    return any(d.keyword == "output" and d.words for d in declarations)


def _computed(declarations: Sequence[Statement]) -> list[Word]:
    """The outputs of a text that names none."""
    return [
        d.name
        for d in declarations
        if d.name and d.type and d.keyword not in ("input", "condition") and not d.parameters
    ]


def _apply(declarations: list[Statement], changes: Sequence[Statement]) -> Iterator[Diagnostic]:
    cursor = len(declarations)
    for change in changes:
        places = _places(declarations, change)
        name = change.name.text if change.name else ""
        if change.keyword == "repeal":
            yield from (
                _absent(w, "repeal", places, "remove it")
                for w in change.words
                if w.text not in places
            )
            repealed = {word.text for word in change.words}
            cursor -= sum(places[gone] < cursor for gone in repealed & places.keys())
            declarations[:] = [
                _without(d, repealed)
                for at, d in enumerate(declarations)
                if at not in {places.get(gone) for gone in repealed}
            ]
        elif change.keyword == "section":
            cursor = _end_of_section(declarations, change)
        elif change.keyword == "output" or change.broken:
            declarations.append(change)
        elif change.keyword == "row":
            table = declarations[places[name]] if name in places else None
            if table and table.keyword == "table" and change.action:
                declarations[places[name]] = replace(table, clauses=(*table.clauses, change))
                cursor = places[name] + 1
                yield from misplaced_clauses(change)
            else:
                message = f"there is no table `{name}`" if change.action else "a row needs a verb"
                hint = "write `replace row` or `add row`, and the name of a table"
                tables = (d.name.text for d in declarations if d.name and d.keyword == "table")
                hint = did_you_mean(name, tables, hint) if change.action else hint
                yield problem("bad-amendment", message, change.span, hint)
        elif change.action == "replace" and name in places:
            cursor = places[name] + 1
            declarations[places[name]] = _inheriting(change, declarations[places[name]])
        elif change.action == "add" and name not in places:
            declarations.insert(cursor, change)
            cursor += 1
        else:
            yield _refused(change, change.name or Word(name, change.span), places)


def _places(declarations: Sequence[Statement], change: Statement) -> dict[str, int]:
    """A unit or a list of choices may have the name of a quantity, which `repeal` then means."""
    named = [(d, at) for at, d in enumerate(declarations) if d.keyword != "section"]
    types = [(d, at) for d, at in named if d.keyword in _TYPES]
    others = [(d, at) for d, at in named if d.keyword not in _TYPES]
    found = (
        types + others
        if change.keyword == "repeal"
        else types
        if change.keyword in _TYPES
        else others
    )
    return {d.name.text: at for d, at in found if d.name}


def _refused(change: Statement, name: Word, known: Collection[str]) -> Diagnostic:
    if change.action == "replace":
        return _absent(name, "replace", known, "write `add` for a new one")
    if change.action == "add":
        message, hint = f"`{name.text}` is there already", "write `replace` to change it"
    else:
        message = f"an amendment must say whether it adds or replaces `{name.text}`"
        hint = f"start it with `{'replace' if name.text in known else 'add'}`"
    return problem("bad-amendment", message, name.span, hint)


def _absent(name: Word, action: str, known: Collection[str], remedy: str) -> Diagnostic:
    hint = did_you_mean(name.text, known, remedy)
    return problem("bad-amendment", f"there is no `{name.text}` to {action}", name.span, hint)


def _without(declaration: Statement, repealed: set[str]) -> Statement:
    if declaration.keyword != "output":
        return declaration
    return replace(
        declaration, words=tuple(word for word in declaration.words if word.text not in repealed)
    )


def _inheriting(new: Statement, old: Statement) -> Statement:
    kept = [
        clause for keywords in _INHERITED if not new.all(*keywords) for clause in old.all(*keywords)
    ]
    return replace(new, clauses=(*new.clauses, *kept))


def _end_of_section(declarations: list[Statement], section: Statement) -> int:
    starts = [at for at, declaration in enumerate(declarations) if declaration.keyword == "section"]
    own = next((at for at in starts if declarations[at].text == section.text), None)
    if own is None:
        declarations.append(section)
        return len(declarations)
    return next((at for at in starts if at > own), len(declarations))
