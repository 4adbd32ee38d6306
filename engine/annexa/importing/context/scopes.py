"""Words away from an equation that may restrict it: a heading, an opening clause, a later remark."""

from __future__ import annotations

import re
from itertools import takewhile

from annexa.importing.context.entries import Entry, by_symbol
from annexa.importing.context.guards import Reader
from annexa.importing.context.layout import Section
from annexa.importing.context.lines import NUMBER, SLOT, Line
from annexa.importing.context.sentences import sentences
from annexa.importing.context.trees import spelling, symbols
from annexa.importing.context.word_lists import CHANGES
from annexa.importing.context.words import Vocabulary, compiled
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


def doubt_exceptions(sections: list[Section], entries: list[Entry], words: Vocabulary) -> None:
    """ "If both are alike, x is 0" is about the x of its section, or else the last one before it."""
    subject = compiled(
        rf"(?:,|{words.pattern('then')}) ?(?:[^\s,]+ ){{0,4}}?({SLOT}|\w{{1,20}}) ?"
        rf"(?:{words.pattern('set')}|{words.pattern('nil')}"
        rf"|{words.pattern('being')} (?:{words.pattern('equals')} )?{NUMBER}[.;]?$)"
        rf"|({SLOT}) ?{words.pattern('set')}"
    )
    own: dict[Section, list[Entry]] = {}
    for entry in entries:
        own.setdefault(entry.section, []).append(entry)
    latest: dict[str, list[Entry]] = {}
    for section in sections:
        for symbol, group in by_symbol(own.get(section, [])).items():
            latest[_run_together(symbol)] = group
        for line in (Line([], section.title), *section.lines):
            for sentence in sentences(line.text) if words.find(line.text, "if") else ():
                for said in subject.finditer(sentence) if words.find(sentence, "if") else ():
                    name = said[1] or said[2]
                    name = "".join(map(spelling, line.symbols(name))) or name
                    for entry in latest.get(_run_together(name), [])[:_LONGEST]:
                        entry.doubt_words(line, sentence)


def doubt_revisions(section: Section, entries: list[Entry], words: Vocabulary) -> None:
    """As in "in this case, x is recalculated" and "if y is small, it is omitted in equation 8"."""
    cites = compiled(rf"{words.pattern('announces')} \(?(\d.*)")
    for line in section.lines if entries else ():
        for sentence in sentences(line.text[:_LONGEST]):
            if words.find(sentence, "redone") and words.find(sentence, "if", "hedge"):
                named = set(map(spelling, line.symbols(sentence)))
                refs = {f"Eq. {n}" for n in re.findall(r"\d+", "".join(cites.findall(sentence)))}
                for entry in entries:
                    if entry.defines in named or entry.equation.ref in refs:
                        entry.doubt_words(line, sentence)


def _run_together(symbol: str) -> str:
    """Running text may have lost the lowering of a subscript."""
    return re.sub(r"[\W_]", "", symbol)


def doubt_methods(entries: list[Entry], words: Vocabulary) -> None:
    """What a heading gives to one method may not hold for the equations before it."""
    read: dict[str, Section] = {}
    for entry in entries:
        section, first = entry.section, read.get(entry.defines)
        is_borrowed = first and section not in first.path()
        if is_borrowed and not entry.conditions and words.find(section.title, "method"):
            entry.doubt_words(entry.line, section.title)
        for symbol in symbols(entry.equation.right):
            read.setdefault(symbol, section)


def doubt_asides(entries: list[Entry], reader: Reader) -> None:
    """As in "the loss for existing buildings is". A phrase that the title or a heading has, or
    that ends in an index, says what the quantity is, and not when it holds."""
    words = reader.words
    for entry in (entry for entry in entries if not entry.conditions):
        line = entry.line if entry.stated.before else entry.lead
        if line is None:
            continue
        text = entry.stated.before or sentences(line.text[-_LONGEST:])[-1]
        known = reader.subject.union(*(words.content(s.title) for s in entry.section.path()))
        ends = rf"[,:(]|{SLOT}|{words.pattern('being', 'verb', 'gives', 'for')}"
        for start in compiled(words.pattern("for")).finditer(text):
            rest = text[start.end() :]
            phrase = compiled(ends).split(rest)[0]
            is_member = re.search(r"\b[b-z]\b(?!')", phrase) or re.match(SLOT, rest[len(phrase) :])
            if not (
                is_member
                or words.opens(rest, "purpose", "service")
                or words.closes(text[: start.start()], "corrected")
                or set(words.content(phrase)) <= known
            ):
                entry.doubt_words(line, text)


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
