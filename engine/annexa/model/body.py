"""Gathers the text of an annex in its order: sections, passages, figures and quantities."""

from __future__ import annotations

from dataclasses import replace

from annexa.base.diagnostics import Diagnostic, did_you_mean, listed, problem
from annexa.base.language import LANGUAGES
from annexa.model.clauses import description_of
from annexa.model.passages import language_of, number_of
from annexa.model.records import BodyPart, Doubt, Figure, Passage, Section, Text
from annexa.syntax.statements import DOUBTS, READINGS, Statement


class Body:
    def __init__(self, faults: list[Diagnostic]) -> None:
        self._faults = faults
        self._parts: list[BodyPart] = []
        self.section: Section | None = None
        self._passages = 0  # so far in this section

    @property
    def parts(self) -> tuple[BodyPart, ...]:
        return tuple(self._parts)

    def is_auxiliary(self, statement: Statement) -> bool:
        return bool(statement.all("auxiliary") or (self.section and self.section.is_auxiliary))

    def add(self, statement: Statement) -> None:
        about, is_ours = description_of(statement), self.is_auxiliary(statement)
        if statement.keyword == "section":
            self.section = Section(statement.text, about, bool(statement.all("auxiliary")))
            self._parts.append(self.section)
            self._passages = 0
        elif statement.keyword == "figure":
            file, ref = statement.text, statement.text_of("ref")
            self._parts.append(Figure(file, ref, about, self.section, statement.span, is_ours))
        elif statement.keyword in DOUBTS:
            names = tuple(dict.fromkeys(word.text for word in statement.words))
            ref, original, taken, other = map(statement.text_of, ("ref", *READINGS))
            said = statement.text, names, ref, original, taken, other
            is_skipped = statement.keyword == "skipped"
            self._parts.append(Doubt(*said, self.section, statement.span, is_skipped))
        elif statement.keyword == "text":
            self._add_prose(statement, is_ours)
        elif statement.name:
            self._parts.append(statement.name.text)

    def _add_prose(self, statement: Statement, is_ours: bool) -> None:
        """Texts in a row are one passage in several languages, as `passages.continues` has it."""
        word = statement.language
        if word and word.text not in LANGUAGES:
            hint = did_you_mean(word.text, LANGUAGES, f"use {listed(LANGUAGES, 'or')}")
            message = f"`{word.text}` is not a language"
            self._faults.append(problem("bad-clause", message, word.span, hint))
            return
        language, last = language_of(statement), self._parts[-1] if self._parts else None
        number = number_of(statement)
        is_next = number not in ("", str(self._passages))
        if isinstance(last, Passage) and language not in last.spans and not is_next:
            self._parts.pop()
        else:
            last, self._passages = Passage(Text(), self.section, {}), self._passages + 1
        if number not in ("", str(self._passages)) and not self._faults:
            message = f"this is text {self._passages} of its section, not text {number}"
            hint = "leave the number out: passages are counted by themselves"
            self._faults.append(problem("bad-clause", message, statement.words[0].span, hint))
        text = replace(last.text, **{language: statement.text})
        spans = {**last.spans, language: statement.span}
        self._parts.append(Passage(text, self.section, spans, is_ours or last.is_auxiliary))
