"""Finds the legends of a text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from annexa.importing.legends.entries import Entry, Legends
from annexa.importing.legends.explaining import explain, with_value
from annexa.importing.legends.heads import Head, read_head
from annexa.importing.legends.lines import MATHS, Formulas, first_sentence
from annexa.importing.legends.outline import Outline
from annexa.importing.legends.phrases import Phrase, read_phrase, stated_unit, unit_phrases
from annexa.importing.legends.rows import Row, read_rows
from annexa.importing.legends.sentences import introduced
from annexa.importing.legends.values import Stated, read_number
from annexa.importing.legends.words import AND, ARTICLE, COPULA, OPENER
from annexa.importing.source import Place, Source

_ONLY_OPENS = re.compile(rf"\W*{OPENER}\W*", re.IGNORECASE)
_OPENS = re.compile(rf"\b{OPENER}\s*:\s*$|^{OPENER}\b[^.]{{0,60}}:$", re.IGNORECASE)
_LEADS = re.compile(rf"(?:^\W?|[,;.] |(?<={MATHS}) ){OPENER}(?:\s*:\s*|\s+)", re.IGNORECASE)
_NEXT_ENTRY = re.compile(
    rf"(?:[,;] ?(?:{AND} )?| {AND} )(?={MATHS} ?(?:{ARTICLE}|{COPULA} {ARTICLE}|: ))"
)
_RESPECTIVELY = re.compile(r"\brespective(?:ly|lijk|ment)\b")
_MOST_LINES = 8


def read_legends(source: Source) -> Legends:
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._formulas, self._language = Formulas(), source.language
        self._rows = list(read_rows(source, self._formulas))
        self._outline = Outline(source)
        self._at = 0
        self._entries: list[Entry] = []
        self._used: set[Place] = set()
        self._openers: set[Place] = set()
        # A legend goes on after the equations and lists that stand within it.
        self._is_in_section = self._is_in_list = False

    def read(self) -> Legends:
        while self._at < len(self._rows):
            row = self._rows[self._at]
            self._at += 1
            if not row.places:
                self._is_in_section = self._is_in_list = False
            elif row.is_tabled and not row.text:
                self._used.update(row.places)
            elif _ONLY_OPENS.fullmatch(row.text):
                self._openers.update(row.places)
                self._is_in_section = self._is_in_list = True
            elif row.text and not self._entry(row):
                self._prose(row)
        return Legends(tuple(self._entries), frozenset(self._used), frozenset(self._openers))

    def _entry(self, row: Row) -> bool:
        lead = _LEADS.match(row.text)
        head = read_head(row.text[lead.end() :] if lead else row.text, self._formulas)
        if not head or not (head.rest or self._is_in_list or row.is_tabled):
            return False
        if not (row.is_tabled or self._is_listed(head, row, is_led=bool(lead))):
            return False
        places, head = self._continued(row, head)
        if not head.rest and not row.is_tabled:
            return False
        entries = self._explained(head, row)
        holds_equation = self._formulas.holds_equation(row.text + head.rest)
        leads_to_prose = head.rest.rstrip().endswith(":") and not self._cases_follow()
        has_more = bool(lead and entries[-1].note) or leads_to_prose
        if holds_equation or has_more or (row.value and not entries[0].value):
            entries = [replace(entry, note="") for entry in entries]
        else:
            self._used.update(places)
        self._entries += entries
        self._is_in_section = self._is_in_list = True
        return True

    def _cases_follow(self) -> bool:
        for row in self._rows[self._at : self._at + 2]:
            if self._formulas.holds_equation(row.text):
                return True
            if not row.text.endswith(":"):
                break
        return False

    def _is_listed(self, head: Head, row: Row, is_led: bool) -> bool:
        if is_led:
            return head.is_clear and (head.is_maths or len(head.symbols[0].base) <= 4)
        if self._is_in_list:
            return True
        has_unit = bool(row.unit or self._unit_in(head.rest))
        is_in_column = "\t" in row.text
        if not head.is_maths:
            return head.is_clear and has_unit and (self._is_in_section or is_in_column)
        if self._is_in_section:
            return head.is_clear or has_unit
        return has_unit and (head.is_clear or row.is_item)

    def _unit_in(self, words: str) -> bool:
        return bool(stated_unit(first_sentence(words)[0], self._formulas, self._language))

    def _continued(self, row: Row, head: Head) -> tuple[list[Place], Head]:
        """With the lines that an entry is broken over."""
        places, words = list(row.places), head.rest
        for following in self._rows[self._at : self._at + _MOST_LINES * (not row.is_tabled)]:
            text = following.text.strip()
            if not text or following.is_item or words.rstrip().endswith((";", ".", ":")):
                break
            other = read_head(text, self._formulas)
            is_new = (other and (other.is_maths or other.is_clear)) or _ONLY_OPENS.fullmatch(text)
            goes_on = not words or (
                (text[0].islower() or text[0] in "([") and not self._unit_in(words)
            )
            if is_new or not goes_on or self._formulas.holds_equation(text):
                break
            places += following.places
            words = f"{words} {text}".strip()
            self._at += 1
        return places, replace(head, rest=words)

    def _explained(self, head: Head, row: Row) -> list[Entry]:
        """One line may explain several symbols, each in its own words."""
        first, *others = _NEXT_ENTRY.split(head.rest)
        heads = [replace(head, rest=first)]
        for words in others:
            other = read_head(words, self._formulas)
            heads.append(other or replace(heads[-1], rest=f"{heads.pop().rest}, {words}"))
        printed = self._formulas.typed(row.unit)
        unit = read_phrase(printed, self._language) if printed else None
        # A table deep within a chapter is the legend of that passage, and not of the whole text.
        is_general = row.is_tabled and len(self._outline.at(row.places[0]).path) <= 2
        entries = []
        for one in heads:
            for symbol, own in zip(one.symbols, self._own_units(one), strict=True):
                words, place = one.rest, row.places[0]
                entry = explain(symbol, place, words, self._formulas, self._language, unit or own)
                if digits := read_number(row.value, self._language):
                    entry = with_value(entry, Stated(digits, is_default=row.is_default))
                if len(one.symbols) > 1:
                    entry = replace(entry, value="", is_default=False)
                entries.append(replace(entry, is_general=is_general))
        return entries

    def _own_units(self, head: Head) -> Sequence[Phrase | None]:
        """As in "a and b are the terms, in N and in kg respectively"."""
        count = len(head.symbols)
        if count > 1 and _RESPECTIVELY.search(head.rest):
            phrases = unit_phrases(head.rest, self._formulas, self._language)
            if len(phrases) == count:
                return phrases
        return [None] * count

    def _prose(self, row: Row) -> None:
        text = row.text
        self._is_in_list = bool(_OPENS.search(text[-80:]))
        self._is_in_section |= self._is_in_list
        for lead in _LEADS.finditer(text):
            head = read_head(text[lead.end() : lead.end() + 2000], self._formulas)
            if head and head.is_maths and head.is_clear and head.rest:
                sentence, rest = first_sentence(head.rest)
                self._entries += self._explained(replace(head, rest=sentence), row)
                text = f"{text[: lead.start()]}. {rest}"
                break
        self._entries += introduced(text, row.places[0], self._formulas, self._language)
