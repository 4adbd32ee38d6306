"""Applies what an amendment does to labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from annexa.base.diagnostics import did_you_mean, listed
from annexa.base.language import LANGUAGES
from annexa.model.amended_text import AmendedText, refused
from annexa.model.label_clauses import addressed
from annexa.model.records import OWN_LABEL
from annexa.syntax.statements import Statement


def change_label(text: AmendedText, change: Statement) -> None:
    assert change.name
    name = change.name.text
    owners = [(part, at) for at, part in enumerate(text.parts) if part.name]
    # `input period : period` shares its name with its list, which has the labels of the choices.
    named = sorted(
        ((part, at) for part, at in owners if part.name and part.name.text == name),
        key=lambda pair: not _labels_meant(pair[0], change),
    )
    if not named:
        known = (part.name.text for part, _ in owners if part.name)
        hint = did_you_mean(name, known, "name the input, the index or the list that has the label")
        raise refused(f"there is no `{name}` to label", change.name.span, hint)
    owner, at = named[0]
    choices = _choices(owner)
    word, language = addressed(change, choices)
    meant, what = _labels_meant(owner, change), _what(name, word)
    had = [addressed(c, choices)[1] for c in owner.all("label") if addressed(c, choices)[0] == word]
    if change.action == "add" and meant:
        raise refused(f"{what} is there already", change.span, "write `replace label`")
    if change.action != "add" and not meant:
        hint = f"it is there in {listed(had)}" if had else "write `add label` for a new one"
        hint = did_you_mean(word, choices, hint) if word and word not in choices else hint
        raise refused(f"{what} is not there to {change.action}", change.span, hint)
    if change.action != "add":
        text.reworded(what, change.span, [language], had * (change.action == "replace"))
    kept = [clause for clause in owner.clauses if clause not in meant]
    new = [replace(change, name=None, action="")] * (change.action != "repeal")
    text.parts[at] = replace(owner, clauses=(*kept, *new))


def inherited_labels(text: AmendedText, new: Statement, old: Statement) -> list[Statement]:
    """Those that a replacement does not give itself, of the choices that it still has."""
    choices, name = _choices(new), new.name.text if new.name else ""
    given = {addressed(clause, choices): clause for clause in new.all("label")}
    before = {addressed(clause, _choices(old)): clause for clause in old.all("label")}
    for (word, language), clause in given.items():
        was = before.get((word, language))
        if was and was.text != clause.text:
            had = [own for other, own in before if other == word]
            again = [own for other, own in given if other == word]
            text.reworded(_what(name, word), clause.span, again, had)
    return [
        clause
        for (word, language), clause in before.items()
        if (word, language) not in given
        and (word in (OWN_LABEL, *choices) or (new.type and new.type == old.type))
    ]


def _what(name: str, word: str) -> str:
    return f"the label of `{word}` in `{name}`" if word else f"the label of `{name}`"


def _choices(owner: Statement) -> Sequence[str]:
    if owner.type and owner.type.unit and owner.type.unit.text == "bool":
        return "true", "false"
    return [word.text for word in (owner.type.choices if owner.type else owner.words)]


def _labels_meant(owner: Statement, change: Statement) -> list[Statement]:
    """`repeal label` without a language means them all."""
    choices = _choices(owner)
    word, language = addressed(change, choices)
    has_language = [own.text for own in change.words][bool(word) :] == [language]
    languages = LANGUAGES if change.action == "repeal" and not has_language else [language]
    return [
        clause
        for clause in owner.all("label")
        if any(addressed(clause, choices) == (word, own) for own in languages)
    ]
