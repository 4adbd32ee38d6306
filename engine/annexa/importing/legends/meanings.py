"""Tells the meanings of one symbol apart, and finds the one that holds at a place."""

from __future__ import annotations

import re
from bisect import insort
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace

from annexa.importing.formula import Circumstance, Equation, Formula, Operation
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.occurrences import Occurrence, is_bare_letter
from annexa.importing.legends.outline import SAME_SECTION, Outline, Section, around
from annexa.importing.legends.senses import Binding, Meaning
from annexa.importing.legends.units import are_alike, spell_unit
from annexa.importing.source import Place

_FAR_BLOCKS = 100
_BELOW = re.compile(r"hieronder|hierna|ci-dessous|ci-après|below|following")


class Meanings:
    """Those of one symbol in one annex.

    Definitions that repeat earlier ones give no new meaning, unless their place is in `apart`.
    """

    def __init__(
        self,
        definitions: Sequence[tuple[Occurrence, Equation]],
        entries: Sequence[Entry],
        outline: Outline,
        apart: Container[Place] = (),
    ) -> None:
        self._outline = outline
        self.all: list[Meaning] = []
        self.defined_at: dict[Place, Meaning] = {}
        self._within = defaultdict[tuple[str, ...], list[Meaning]](list)
        self._marks: list[tuple[Place, Meaning]] = []
        self._listed: list[tuple[Place, Binding]] = []
        for occurrence, equation in definitions:
            self._define(occurrence, equation)
        self.repeats: list[tuple[list[Occurrence], list[Occurrence]]] = []
        self._join_repeats(apart)
        for place, meaning in self.defined_at.items():
            self._mark(place, meaning)
        # An entry beside its equation is sure, and gives the words by which others are known.
        homes = {outline.at(place) for place in self.defined_at}
        for entry in sorted(
            entries, key=lambda e: (not e.is_listed, outline.at(e.place) not in homes)
        ):
            self._take(entry)

    def at(self, place: Place, is_letter: bool = False, is_reused: bool = False) -> Binding:
        """The meaning of a bare letter carries to another chapter only if it is near and has no other."""
        if place in self.defined_at:
            return Binding(self.defined_at[place])
        section = self._outline.at(place)
        before, after = around(self._listed, place)
        own = [pair for pair in (*after[:1], *before[:1]) if self._outline.at(pair[0]) == section]
        if own:
            return own[0][1]
        near = self._near(place)
        if not near:
            return self.anew(place)
        binding = self._closest(near, place)
        meaning = binding.meaning
        is_far = is_reused or abs(meaning.place.block - place.block) > _FAR_BLOCKS
        if is_letter and is_far and (meaning.definitions or meaning.entries):
            return replace(binding, is_far_fetched=not self._shared(near, place)[meaning])
        return binding

    def anew(self, place: Place) -> Binding:
        insort(self._marks, (place, self._add(place)), key=lambda mark: mark[0])
        return Binding(self.all[-1])

    def _define(self, occurrence: Occurrence, equation: Equation) -> None:
        place = occurrence.place
        section = self._outline.at(place)
        earlier = (m for m in reversed(self.all[-4:]) if self._is_case_of(m, equation, section))
        meaning = self.defined_at.get(place) or next(earlier, None) or self._add(place)
        meaning.definitions.append((occurrence, equation))
        self.defined_at[place] = meaning

    def _join_repeats(self, apart: Container[Place]) -> None:
        firsts: dict[Hashable, tuple[Meaning, list[Occurrence]]] = {}
        kept = []
        for meaning in self.all:
            own = [occurrence for occurrence, _ in meaning.definitions]
            said = tuple((e.left, e.right, e.condition, e.unit) for _, e in meaning.definitions)
            first, theirs = firsts.setdefault(said, (meaning, own))
            if first is meaning or meaning.place in apart:
                kept.append(meaning)
            else:
                self.repeats.append((theirs, own))
                first.definitions += meaning.definitions
                self.defined_at.update({occurrence.place: first for occurrence in own})
        self.all = kept

    def _mark(self, place: Place, meaning: Meaning) -> None:
        section = self._outline.at(place)
        meaning.homes.add(section)
        self._marks.append((place, meaning))
        for depth in range(1, len(section.path) + 1):
            if self._within[section.path[:depth]][-1:] != [meaning]:
                self._within[section.path[:depth]].append(meaning)

    def _is_case_of(self, meaning: Meaning, equation: Equation, section: Section) -> bool:
        last, former = meaning.definitions[-1]
        shared = section.shared_with(self._outline.at(last.place))
        if not are_alike(meaning.printed_unit, spell_unit(equation.unit)):
            return False
        if equation.condition is None or former.condition is None:
            is_repeat = (former.right, former.condition) == (equation.right, equation.condition)
            return is_repeat and shared == SAME_SECTION
        if shared == SAME_SECTION:
            return True
        is_again = any(
            equation.condition == other.condition for _, other in meaning.definitions[-20:]
        )
        are_rivals = _circumstances(equation.condition) & _circumstances(former.condition)
        return not is_again and bool(shared or are_rivals)

    def _take(self, entry: Entry) -> None:
        binding = self._cited(entry) or self._described(entry)
        binding.meaning.explain(entry)
        insort(self._marks, (entry.place, binding.meaning), key=lambda mark: mark[0])
        if entry.is_listed:
            listed = replace(binding, entry=entry)
            insort(self._listed, (entry.place, listed), key=lambda mark: mark[0])

    def _cited(self, entry: Entry) -> Binding | None:
        cited = self._within.get(tuple(entry.cites.split(".")), [])
        if len(cited) > 1:
            cited = [meaning for meaning in cited[:12] if are_alike(meaning.unit, entry.unit)]
        if not cited or not are_alike(cited[0].listed_unit, entry.unit):
            return None
        return Binding(cited[0], next((other for other in cited if other is not cited[0]), None))

    def _described(self, entry: Entry) -> Binding:
        section, near = self._outline.at(entry.place), self._near(entry.place)
        here = [m for m in near if section in m.homes and are_alike(m.listed_unit, entry.unit)]
        defined = [meaning for meaning in here if meaning.fits(entry) or not meaning.entries]
        if here and not defined:
            return Binding(here[0], is_far_fetched=True)
        if len(defined) > 1:
            # A sentence leads to its equation, and a legend follows it.
            is_ahead = not entry.is_listed or bool(_BELOW.search(entry.description))
            sided = [m for m in defined if (m.place >= entry.place) == is_ahead] or defined
            return Binding(sided[0], next(m for m in defined if m is not sided[0]))
        fitting = defined or [meaning for meaning in near if meaning.fits(entry)]
        if entry.is_listed and not entry.is_general and is_bare_letter(entry.symbol):
            # Letters are few, so the ρ = 1.25 of another chapter is not just any density.
            shared = self._shared(fitting, entry.place)
            fitting = [m for m in fitting if shared[m] or not m.is_number or m.says(entry)]
        if not fitting:
            # Other words for the same unit may still mean what an equation defines.
            alike = (m for m in near if m.definitions and are_alike(m.unit, entry.unit))
            return Binding(
                self._add(entry.place), next(alike, None) if entry.symbol.subscripts else None
            )
        exact = [m for m in fitting if m.says(entry)]
        return self._closest(exact if exact and not defined else fitting, entry.place)

    def _near(self, place: Place) -> list[Meaning]:
        """Those before it first."""
        before, after = around(self._marks, place)
        return list(dict.fromkeys(meaning for _, meaning in (*before, *after)))

    def _shared(self, meanings: Iterable[Meaning], place: Place) -> dict[Meaning, int]:
        """How near each comes to the section of `place`."""
        section = self._outline.at(place)
        before, after = around(self._marks, place)
        shared = dict.fromkeys(meanings, 0)
        for mark, meaning in (*before, *after):
            if meaning in shared:
                shared[meaning] = max(shared[meaning], section.shared_with(self._outline.at(mark)))
        return shared

    def _closest(self, meanings: Iterable[Meaning], place: Place) -> Binding:
        shared = self._shared(meanings, place)
        best, *others = sorted(shared, key=lambda meaning: -shared[meaning])
        is_clear = not others or (shared[best] > shared[others[0]] and shared[best] > 0)
        if is_clear and shared[best] < 2 and best.definitions and best.place > place:
            # To lie further on in the same chapter does not outweigh a definition before it.
            others = [other for other in others if other.definitions and other.place < place]
            is_clear = not others
        return Binding(best, None if is_clear else others[0])

    def _add(self, place: Place) -> Meaning:
        self.all.append(Meaning(place, self._outline.at(place)))
        return self.all[-1]


def _circumstances(condition: Formula) -> set[str]:
    """Those that it tests, and their rivals."""
    if isinstance(condition, Operation):
        return {words for operand in condition.operands for words in _circumstances(operand)}
    return {condition.words, *condition.rivals} if isinstance(condition, Circumstance) else set()
