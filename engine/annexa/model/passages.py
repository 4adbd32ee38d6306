"""Tells which `text` statements are one passage in several languages, and numbers the passages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from annexa.syntax.statements import Statement
from annexa.syntax.tree import Word

# These have no place in the running text, and so do not end a passage.
UNPLACED = ("index", "choices", "unit", "output")


def language_of(text: Statement) -> str:
    return text.language.text if text.language else "en"


def number_of(text: Statement) -> str:
    return text.words[0].text if text.words else ""


def continues(passage: Sequence[Statement], text: Statement) -> bool:
    """Texts in a row are one passage, until a language comes again or another number is given."""
    first = passage[0]
    is_alike = text.action == first.action and number_of(text) in ("", number_of(first))
    return is_alike and language_of(text) not in map(language_of, passage)


def is_passage(statement: Statement) -> bool:
    return statement.keyword == "text" and not statement.broken


def folded(statements: Iterable[Statement], is_numbered: bool) -> list[Statement]:
    """Each passage as one statement, whose clauses are its languages.

    With `is_numbered`, it gets its number within its section.
    """
    found, last, count = list[Statement](), None, 0
    for own in statements:
        if not is_passage(own):
            last = last if own.keyword in UNPLACED else None
            count *= own.keyword != "section"
            found.append(own)
        elif last is not None and own.action != "repeal" and continues(found[last].clauses, own):
            found[last] = replace(found[last], clauses=(*found[last].clauses, own))
        else:
            last, count = len(found), count + 1
            first = replace(own, words=(Word(str(count), own.span),)) if is_numbered else own
            found.append(replace(first, clauses=(first,)))
    return found


def unfolded(statements: Iterable[Statement]) -> Iterator[Statement]:
    """With new numbers, which keep apart two passages that have no language in common."""
    count = 0
    for own in statements:
        count = 0 if own.keyword == "section" else count + is_passage(own)
        if is_passage(own):
            number = Word(str(count), own.span)
            yield from (replace(text, words=(number,), action="") for text in own.clauses)
        else:
            yield own
