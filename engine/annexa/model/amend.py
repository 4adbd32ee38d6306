"""Applies an amendment to the declarations of the text that it amends."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from annexa.base.diagnostics import AnnexaError, Diagnostic, did_you_mean, listed, problem
from annexa.base.language import LANGUAGES
from annexa.model.amended_text import (
    AmendedText,
    language_names,
    refused,
    untranslated,
    with_place_apart,
)
from annexa.model.changed_labels import change_label, inherited_labels
from annexa.model.changed_wording import change_figure, change_passage, change_section
from annexa.model.clauses import misplaced_clauses
from annexa.model.doubts import settled
from annexa.model.kept_columns import keep_columns
from annexa.model.passages import folded, is_passage, unfolded
from annexa.syntax.statements import DOUBTS, PLACES, Statement
from annexa.syntax.tree import Word

# What a replacement keeps of the old declaration, unless it gives its own.
_INHERITED = (LANGUAGES, ("ref",), ("symbol",))
_TYPES = ("unit", "choices")
_SAY_WHICH = {
    "text": "give its number, as in `repeal text 2`",
    "figure": 'give its reference, as in `repeal figure "Figuur 2"`',
}
_WORDING = {
    "text": change_passage,
    "figure": change_figure,
    "section": change_section,
    "label": change_label,
}


def amend(declarations: list[Statement], changes: Sequence[Statement]) -> Iterator[Diagnostic]:
    """Changes `declarations` in place, and gives the errors and the warnings."""
    implied = [] if _names_outputs(declarations) else _computed(declarations)
    before = list(declarations)
    text = AmendedText(folded(declarations, is_numbered=True))
    for change in folded(changes, is_numbered=False):
        try:
            yield from _apply(text, change)
        except AnnexaError as error:
            yield from error.diagnostics
    yield from (*text.warnings, *text.left_behind())
    declarations[:] = unfolded(_without_settled(text.parts, before, changes))
    keep_columns(before, declarations)
    if implied and _names_outputs(declarations):
        # An amendment's `output` adds to those of the text, also where that listed none.
        earlier = {word.text for word in implied}
        kept = tuple(word for word in _computed(declarations) if word.text in earlier)
        declarations.insert(0, Statement("output", implied[0].span, words=kept))


def names_cited(changes: Sequence[Statement]) -> Iterator[Statement]:
    """The statements whose names are gone from the amended text: an editor still wants them."""
    for change in changes:
        if change.keyword in ("repeal", "label"):
            yield change if change.keyword == "repeal" else replace(change, words=())
        yield from (place for place in change.all(*PLACES) if not (place.text or place.words))


def _names_outputs(declarations: Sequence[Statement]) -> bool:
    return any(d.keyword == "output" and d.words for d in declarations)


def _computed(declarations: Sequence[Statement]) -> list[Word]:
    """The outputs of a text that names none."""
    return [
        d.name
        for d in declarations
        if d.name and d.type and d.keyword not in ("input", "condition") and not d.parameters
    ]


def _apply(text: AmendedText, change: Statement) -> Iterator[Diagnostic]:
    if change.keyword in ("row", "label") or change.action == "repeal":
        # These leave no statement of their own for the model to check.
        for own in change.clauses if is_passage(change) else [change]:
            yield from misplaced_clauses(
                replace(own, keyword="repeal") if own.action == "repeal" else own
            )
    if change.keyword == "output" or change.broken:
        text.parts.append(change)
    elif change.keyword in _WORDING:
        _WORDING[change.keyword](text, change)
    elif change.keyword in DOUBTS:
        _change_doubt(text, *with_place_apart(change))
    elif change.keyword == "repeal":
        places = _places(text.parts, change)
        absent = (word for word in change.words if word.text not in places)
        yield from (
            _absent(w, "repeal", places, _SAY_WHICH.get(w.text, "remove it")) for w in absent
        )
        text.remove({places[word.text] for word in change.words if word.text in places})
    elif change.keyword == "row":
        _change_rows(text, change)
    else:
        _change_declaration(text, *with_place_apart(change))


def _change_doubt(text: AmendedText, change: Statement, place: Statement | None) -> None:
    keyword = change.keyword
    if change.action == "add":
        _insert(text, change, place)
        return
    if change.action != "repeal":
        hint = f'write `add {keyword}`, or `repeal {keyword} "Eq. 7"` with its `ref`'
        raise refused(f"an amendment can only add or repeal a `{keyword}`", change.span, hint)
    refs = {at: p.text_of("ref") for at, p in enumerate(text.parts) if p.keyword == keyword}
    if change.text not in refs.values():
        hint = did_you_mean(change.text, refs.values(), "name it by its `ref`")
        raise refused(f"there is no `{keyword}` for `{change.text}`", change.span, hint)
    text.remove({at for at, ref in refs.items() if ref == change.text})


def _without_settled(
    parts: Sequence[Statement], before: Sequence[Statement], changes: Sequence[Statement]
) -> list[Statement]:
    """An earlier doubt goes with the quantity that it names, and with the formula that it is about."""
    earlier = {id(part) for part in before if part.keyword == "doubt"}
    gone = {d.name.text for d in before if d.name and d.type}
    gone -= {d.name.text for d in parts if d.name and d.type}
    gone |= {c.name.text for c in changes if c.name and c.type}
    kept = (settled(part, gone) if id(part) in earlier else part for part in parts)
    return [part for part in kept if part]


def _change_rows(text: AmendedText, change: Statement) -> None:
    name, places = change.name.text if change.name else "", _places(text.parts, change)
    tables = {own: at for own, at in places.items() if text.parts[at].keyword == "table"}
    hint = "write `replace row` or `add row`, and the name of a table"
    if not change.action:
        raise refused("a row needs a verb", change.span, hint)
    if name not in tables:
        raise refused(f"there is no table `{name}`", change.span, did_you_mean(name, tables, hint))
    table = text.parts[tables[name]]
    text.put(tables[name], replace(table, clauses=(*table.clauses, change)))


def _change_declaration(text: AmendedText, change: Statement, place: Statement | None) -> None:
    name, places = change.name or Word("", change.span), _places(text.parts, change)
    if change.action == "replace" and name.text in places:
        old = text.parts[places[name.text]]
        kept = [c for keys in _INHERITED if not change.all(*keys) for c in old.all(*keys)]
        new = replace(
            change, clauses=(*change.clauses, *kept, *inherited_labels(text, change, old))
        )
        text.put(places[name.text], new)
        text.warnings += _lost_descriptions(new, old)
        if place:
            text.cursor -= 1
            del text.parts[text.cursor]
            _insert(text, new, place)
    elif change.action == "add" and name.text not in places:
        _insert(text, change, place)
    else:
        raise AnnexaError(_refused(change, name, places))


def _lost_descriptions(new: Statement, old: Statement) -> Iterator[Diagnostic]:
    lost = [language for language in LANGUAGES if old.all(language) and not new.all(language)]
    if lost and new.name:
        message = f"`{new.name.text}` loses its description in {language_names(lost)}"
        yield untranslated(message, new.name.span, f"give {listed(lost)} too")


def _insert(text: AmendedText, change: Statement, place: Statement | None) -> None:
    """Also if its place is faulty, so that its users are not blamed as well."""
    try:
        text.insert(change, place)
    except AnnexaError:
        text.insert(change)
        raise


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
