"""Goes through the lines of one section, and notes each equation with the words around it."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.context.entries import Entry
from annexa.importing.context.found import Skipped
from annexa.importing.context.guards import Guard, Reader
from annexa.importing.context.layout import Section
from annexa.importing.context.leads import closing_guard, opening_guard
from annexa.importing.context.lines import RELATION, SLOT, Line
from annexa.importing.context.nesting import Nesting
from annexa.importing.context.sentences import Stated, sentences, stated_in, with_whole_conditions
from annexa.importing.context.verdicts import (
    is_example,
    is_invariance,
    is_meant,
    is_term,
    opens_example,
    reason_for,
)
from annexa.importing.formula import Circumstance, Doubt, Equation, Otherwise
from annexa.importing.maths.found import Equations, Refusal
from annexa.importing.maths.reading import read_maths, read_symbol
from annexa.importing.source import Place, Unreadable


class Scan:
    def __init__(self, section: Section, reader: Reader) -> None:
        self.entries: list[Entry] = []
        self.skipped: list[Skipped] = []
        self.used: set[Place] = set()
        self._section, self._reader, self._words = section, reader, reader.words
        self._nesting = Nesting()
        self._headings: dict[Line, Guard] = {}
        self._lead: Line | None = None
        self._offers: Line | None = None
        self._example = ""
        self._run: list[Entry] = []
        self._latest: list[Entry] = []
        for line in with_whole_conditions(section.lines, reader):
            self._read(line)

    def _read(self, line: Line) -> None:
        if line.marker:
            self._nesting.leave_items(line)
        stated = stated_in(line, self._reader)
        if not (stated and self._formulas(line, stated)):
            self._prose(line)

    def _prose(self, line: Line) -> None:
        words, nesting = self._words, self._nesting
        latest, self._latest = self._latest, []
        if opens_example(line.text, words):
            self._example = line.plain(line.text)[:300]
        if words.is_only(line.text, "and", "or"):
            self._offers = line if words.find(line.text, "or") else None
            self.used.update(line.places if latest and not self._offers else ())
            return
        is_entry = line.places[0] in self._reader.legends
        closing = closing_guard(line, self._reader) if latest and not is_entry else None
        if closing and (line.text.endswith((".", ";")) or not nesting.is_governed()):
            for entry in latest:
                entry.guards.append(closing)
            return
        leads_on = line.text.endswith(":")
        is_opener = words.is_only(line.text, "where", "and")
        if not (is_entry or is_opener):
            for entry in self._run:
                entry.sequel = line
            self._run = []
        is_offer = (leads_on or not is_entry) and words.find(sentences(line.text)[-1], "also")
        self._offers = line if is_offer else None
        if opening := opening_guard(line, self._reader):
            self._open(line, *opening)
        elif is_opener or is_entry or re.match(SLOT, line.text) or words.opens(line.text, "where"):
            nesting.pause()
            self._lead = line if not is_opener and (leads_on or not is_entry) else None
        else:
            nesting.end(line, leads_on=leads_on)
            self._lead = line
            if (
                leads_on
                and len(line.text.split()) <= 6
                and not words.find(line.text, "gives", "verb", "command")
            ):
                nesting.open(self._reader.guard(line, line.text, "label"), line)
            elif leads_on and (aside := self._reader.aside(line, sentences(line.text)[-1])):
                nesting.open(aside, line)

    def _open(self, line: Line, guard: Guard, rest: str) -> None:
        self._nesting.open(guard, line)
        earlier = guard.earlier.said if guard.earlier else ""
        if not guard.places:
            self._lead = line
        elif self._lead and earlier and earlier in self._lead.text:
            self._lead = None
        # A sentence with a main clause of its own governs no formula, unless it announces one.
        if line.text.endswith((".", ";")) and not self._words.find(rest, "announces"):
            self._nesting.close_last(1)
            self._lead = line

    def _formulas(self, line: Line, stated: list[Stated]) -> bool:
        """Whether the line has an equation, be it one that is skipped."""
        count = len(self.entries), len(self.skipped)
        is_whole = len(sentences(line.text)) == 1
        if any(item.before and not item.guards for item in stated[:1]):
            is_legend = re.match(SLOT, line.text) or self._words.opens(line.text, "where")
            self._nesting.pause() if is_legend else self._nesting.end(line, leads_on=True)
            self._lead = None
        opened: list[Guard] = []
        for item in stated:
            fresh = [guard for guard in item.guards if guard not in opened]
            if fresh:
                if opened:
                    self._nesting.close_last(1)
                self._nesting.open(fresh[0], line)
                opened += fresh
            is_whole &= (
                self._formula(line, item)
                and not item.after
                and self._words.is_only(item.before, "and", "or")
            )
        if opened:
            self._nesting.close_last(1)
        self._latest = self.entries[count[0] :]
        if count == (len(self.entries), len(self.skipped)):
            return False
        self._run += self._latest
        self._offers = None
        if (
            is_whole
            and all(not guard.is_tentative for guard in opened)
            and not (opened and len(self.skipped) > count[1])
        ):
            self.used.update(line.places)
        elif is_whole and len(opened) == 1 and len(self.skipped) == count[1]:
            opened[0].places = line.places
        return True

    def _formula(self, line: Line, item: Stated) -> bool:
        formula = line.at(item.slot)
        if isinstance(formula, Unreadable):
            self._nesting.take()
            reason = (
                tr("The equation is a picture.")
                if formula.kind == "picture"
                else tr("The equation is a MathType object.")
            )
            skipped = self._skipped(line, item, reason, is_displayed=line.is_bare())
            self.skipped.append(replace(skipped, kind=formula.kind, picture=formula.picture))
            return True
        is_displayed = (
            formula.is_displayed
            or not (item.before or item.guards or line.marker)
            or bool(item.ref)
        )
        if not RELATION.search(formula.tex) and read_symbol(formula.tex):
            return False
        read = read_maths(formula.tex, self._reader.known)
        lead = sentences(self._lead.text)[-1] if self._lead else ""
        around = f"{self._section.title} {lead[-400:]} {line.text[:400]}"
        if isinstance(read, Equations) and not (
            is_example(around, read, self._words) or is_invariance(read)
        ):
            if item.is_passing and not is_meant(line, item, read):
                return False
            for equation in read.equations:
                self._enter(line, item, equation, is_displayed=is_displayed)
            return True
        if not is_displayed and (item.is_passing or not isinstance(read, Refusal)):
            return False
        self._nesting.take()
        ref = read.equations[0].ref if isinstance(read, Equations) else read.ref
        self.skipped.append(
            self._skipped(
                line,
                replace(item, ref=ref or item.ref),
                reason_for(read),
                is_displayed=is_displayed,
            )
        )
        return True

    def _enter(self, line: Line, item: Stated, equation: Equation, *, is_displayed: bool) -> None:
        equation = replace(equation, ref=equation.ref or item.ref, unit=equation.unit or item.unit)
        if isinstance(own := equation.condition, Circumstance) and self._words.is_only(
            own.words, "rest", "filler"
        ):
            equation = replace(equation, condition=Otherwise())
        entry = Entry(equation, line, item, self._section, is_displayed, lead=self._lead)
        governing, entry.lapsed = self._nesting.take()
        entry.guards = [
            *(guard for guard in governing if guard not in item.guards),
            *self._headed(line),
            *item.guards,
        ]
        entry.offers = line if item.is_alternative else self._offers
        if item.is_passing and item.before and not is_term(line, equation):
            reason = tr("The formula stands in a sentence, which may only mention it.")
            entry.doubts.append(Doubt(reason, tr("a definition"), line.plain(line.text)[:300]))
        if self._example:
            reason = tr("The equation may belong to the example above it.")
            entry.doubts.append(Doubt(reason, tr("a definition"), self._example))
        self.entries.append(entry)

    def _headed(self, line: Line) -> list[Guard]:
        guards = []
        for heading, is_row in zip(line.headings, (True, False), strict=True):
            if heading is None:
                continue
            if heading not in self._headings:
                found = self._reader.opening(heading, heading.text)
                self._headings[heading] = (
                    found[0]
                    if found
                    else self._reader.guard(heading, heading.text, "row" if is_row else "column")
                )
            guards.append(self._headings[heading])
        return guards

    def _skipped(self, line: Line, item: Stated, reason: str, *, is_displayed: bool) -> Skipped:
        return Skipped(
            line.places[0],
            line.tex(item.slot),
            reason,
            item.ref,
            is_displayed,
            self._section.number,
        )
