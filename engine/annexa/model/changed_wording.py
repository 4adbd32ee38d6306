"""Applies what an amendment does to passages, figures and sections."""

from __future__ import annotations

from dataclasses import replace

from annexa.base.diagnostics import listed
from annexa.base.language import LANGUAGES
from annexa.model.amended_text import AmendedText, refused, with_place_apart
from annexa.model.clauses import description_of
from annexa.model.passages import UNPLACED, language_of, number_of
from annexa.syntax.statements import Statement


def change_passage(text: AmendedText, change: Statement) -> None:
    number = number_of(change)
    if not change.action:
        message = "an amendment must say whether it adds or replaces this text"
        raise refused(message, change.span, "start it with `add text`, or with `replace text 2`")
    if change.action == "add" and not number:
        text.insert(*with_place_apart(change))
        return
    at = text.passage(number, change.span)
    passage = text.parts[at]
    what = f"text {number_of(passage)}" + f" of {text.section}" * bool(text.section)
    old = {language_of(own): own for own in passage.clauses}
    new = {language_of(own): own for own in change.clauses}
    if change.action == "repeal" and not change.language:
        new = old
    for language, own in new.items():
        if change.action == "add" and language in old:
            hint = (
                f"to insert a passage, leave out the number and add the line `before text {number}`"
            )
            raise refused(f"{what} has `{language}` already", own.span, hint)
        if change.action != "add" and language not in old:
            hint = f"it has {listed(old)}; `add text {number_of(passage)}` adds a language"
            raise refused(f"{what} has no `{language}`", own.span, hint)
    if change.action == "repeal":
        # The passage stays auxiliary, also if the language that said so goes.
        gone = next(old[language] for language in new)
        kept = {key: _inheriting(own, gone) for key, own in old.items() if key not in new}
    else:
        kept = old | {key: _inheriting(own, old.get(key, own)) for key, own in new.items()}
    if change.action != "add":
        had = old if change.action == "replace" else ()
        text.reworded(what, change.span, new, had)
    if kept:
        text.put(at, replace(passage, clauses=tuple(kept.values())))
    else:
        text.cursor = at
        text.remove([at])


def change_figure(text: AmendedText, change: Statement) -> None:
    ref = change.text_of("ref") or change.text
    if change.action == "repeal":
        text.cursor = text.figure(change.text, change.span)
        text.remove([text.cursor])
    elif change.action == "replace":
        at = text.figure(ref, change.span)
        old = text.parts[at]
        _note_languages(text, f"the caption of {ref}", change, old)
        # The place of the statement tells in which folder its file lies.
        text.put(
            at, replace(change if change.text else old, clauses=_inheriting(change, old).clauses)
        )
    elif not change.action:
        message = "an amendment must say whether it adds or replaces this figure"
        raise refused(message, change.span, "start it with `add` or `replace`")
    elif text.figures_called(change.text_of("ref")):
        raise refused(f"`{ref}` is there already", change.span, "write `replace` to change it")
    else:
        text.insert(*with_place_apart(change))


def change_section(text: AmendedText, change: Statement) -> None:
    ref, found = change.text, text.sections_called(change.text)
    if change.action == "repeal":
        within = text.with_subsections(text.section_called(ref, change.span))
        text.remove({at for at in within if text.parts[at].keyword not in UNPLACED})
        return
    if change.action == "replace":
        at = text.section_called(ref, change.span)
        _note_languages(text, f"the title of {ref}", change, text.parts[at])
        text.parts[at] = replace(_inheriting(change, text.parts[at]), text=text.parts[at].text)
    elif found and change.action:
        hint = "write `replace section` for another title, or only `section` to go there"
        raise refused(f"the section `{ref}` is there already", change.span, hint)
    elif found:
        at = found[0]
        _warn_of_other_title(text, change, text.parts[at])
    else:
        _warn_of_same_number(text, change)
        change, place = with_place_apart(change)
        text.cursor = text.place_for_section(ref)
        text.insert(change, place)
        at = text.cursor - 1
    text.section, text.cursor = ref, text.end_of(at)


def _warn_of_other_title(text: AmendedText, change: Statement, old: Statement) -> None:
    title = description_of(old)
    if any(clause.text != getattr(title, clause.keyword) for clause in change.all(*LANGUAGES)):
        hint = "write `replace section` to change it"
        text.warn(f"`{old.text}` keeps its title", change.span, hint)


def _warn_of_same_number(text: AmendedText, change: Statement) -> None:
    if twin := text.section_numbered_like(change.text):
        message = f"this adds a section `{change.text}` beside `{twin}`"
        text.warn(message, change.span, f'to go to that one, write `section "{twin}"`')


def _note_languages(text: AmendedText, what: str, new: Statement, old: Statement) -> None:
    given, had = ([clause.keyword for clause in own.all(*LANGUAGES)] for own in (new, old))
    text.reworded(what, new.span, given, had)


def _inheriting(new: Statement, old: Statement) -> Statement:
    kept = (clause for clause in old.clauses if not new.all(clause.keyword))
    return replace(new, clauses=(*new.clauses, *kept))
