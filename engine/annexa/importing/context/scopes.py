"""Words away from an equation that may restrict it: a heading, an opening clause, a later remark."""

from __future__ import annotations

import re
from itertools import takewhile

from annexa.importing.context.entries import Entry
from annexa.importing.context.layout import Section
from annexa.importing.context.lines import NUMBER
from annexa.importing.context.sentences import sentences
from annexa.importing.context.trees import spelling
from annexa.importing.context.word_lists import CHANGES
from annexa.importing.context.words import Vocabulary
from annexa.importing.formula import Circumstance, walk

_LONGEST = 600
_GIVEN_NUMBER = re.compile(rf"[a-zà] {NUMBER}(?: [a-z]|\.?$)")


def doubt_later_remarks(section: Section, entries: list[Entry], words: Vocabulary) -> None:
    """Up to the next equation, "the result" is the last one's. Words may give a case its number."""
    by_line = {entry.line: entry for entry in entries}
    last: Entry | None = None
    for line in section.lines:
        last = by_line.get(line) or (None if line.has_equation() else last)
        if last is None or line.has_equation() or line.text.endswith(":"):
            continue
        for sentence in sentences(line.text[:_LONGEST]):
            named = [spelling(symbol) for symbol in line.symbols(sentence)]
            is_altered = words.find(sentence, "result") and words.find(sentence, *CHANGES)
            is_case = words.opens(sentence, "if", "for") and _GIVEN_NUMBER.search(sentence)
            if (is_case and last.defines in named) or (
                is_altered and not named and line is not last.sequel
            ):
                last.doubt_words(line, sentence)


def doubt_scopes(entries: list[Entry], words: Vocabulary) -> None:
    """A heading or a clause may restrict a whole section, which no condition then shows."""
    scopes: dict[Section, list[str]] = {}
    for entry in entries:
        for section in entry.section.path()[1:] or [entry.section]:
            if section not in scopes:
                scopes[section] = _restrictions(section, words)
        stated = {
            part.words
            for condition in entry.conditions
            for part in walk(condition)
            if isinstance(part, Circumstance)
        }
        for section in entry.section.path():
            for said in scopes.get(section, ()):
                if said not in stated:
                    entry.doubt_words(entry.line, said)


def _restrictions(section: Section, words: Vocabulary) -> list[str]:
    """Its title, and what it says of itself before its first equation."""
    opening = takewhile(lambda line: not line.has_equation(), section.lines)
    said = [
        line.plain(sentence)
        for line in opening
        for sentence in sentences(line.text)
        if (words.opens(sentence, "scope") and words.find(sentence, "only"))
        or (words.opens(sentence, "all") and words.find(sentence, "round"))
    ]
    is_condition = section.parent and words.opens(section.title, "if")
    return [section.title, *said[:1]] if is_condition else said[:1]
