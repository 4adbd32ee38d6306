"""Sorts all the entries and uses of a text's symbols by their meaning."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from annexa.importing.formula import Equation, Symbol
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.meanings import Meanings
from annexa.importing.legends.occurrences import Occurrence, selector
from annexa.importing.legends.outline import Outline
from annexa.importing.legends.senses import Binding, Meaning
from annexa.importing.legends.spellings import (
    Spelling,
    borrowed,
    look_alikes,
    other_indices,
    without_index,
)
from annexa.importing.legends.subscripts import GENERAL, Key, Subscripts
from annexa.importing.source import Place

# A symbol in an annex, or in the whole text if a table of symbols has it.
Home = tuple[int, Key]
_ROUNDS = 8


class Binder:
    """It sorts twice: the first time shows which spellings are slips, and the second mends them."""

    def __init__(
        self,
        entries: Sequence[Entry],
        found: Sequence[Occurrence],
        equations: Sequence[tuple[Place, Equation]],
        outline: Outline,
        subscripts: Subscripts,
    ) -> None:
        self._entries, self._found, self._equations = entries, found, equations
        self._outline, self._subscripts = outline, subscripts
        self._general = {self._key(e.symbol, e.place) for e in entries if e.is_general}
        self._selectors = {(selector(equation), place) for place, equation in equations}
        self._mended: dict[tuple[Symbol, Place], Home] = {}
        self._moved: dict[tuple[Symbol, Place], Home] = {}
        self.maybe: dict[tuple[Symbol, Place], Home] = {}
        self.by_home: dict[Home, Meanings] = {}
        self._apart: set[Place] = set()
        spellings = self._sort()
        for slip, usual, is_likelier in look_alikes(spellings, outline):
            for one in slip.typed:
                notes = self._mended if is_likelier else self.maybe
                notes[one.symbol, one.place] = (usual.realm, usual.key)
        for user, source in borrowed(spellings):
            home = (source.realm, source.key)
            self._moved.update({(one.symbol, one.place): home for one in user.typed})
        self.spellings = self._sort() if self._mended or self._moved else spellings
        self._part_unlike_repeats()
        for use, other in without_index(self.spellings):
            self.maybe.setdefault((use.symbol, use.place), (other.realm, other.key))
        for bare, other in other_indices(self.spellings).items():
            for one in bare.uses:
                self.maybe.setdefault((one.symbol, one.place), (other.realm, other.key))

    def home(self, symbol: Symbol, place: Place) -> Home:
        key = self._key(symbol, place)
        realm = GENERAL if key in self._general else self._outline.at(place).part
        return self._mended.get((symbol, place)) or self._moved.get((symbol, place), (realm, key))

    def is_mended(self, symbol: Symbol, place: Place) -> bool:
        return (symbol, place) in self._mended

    def bind(self, symbol: Symbol, place: Place) -> Binding:
        home = self.home(symbol, place)
        if home not in self.by_home:
            self.by_home[home] = Meanings((), (), self._outline)
        is_letter = home[0] != GENERAL and home[1] == Key(Symbol(symbol.base[0]))
        binding = self.by_home[home].at(place, is_letter, self._counts[home[1]] > 1)
        if binding.is_far_fetched and not binding.entry and (symbol, place) in self._selectors:
            return binding if binding.meaning.definitions else self.by_home[home].anew(place)
        return binding

    def _part_unlike_repeats(self) -> None:
        """A repeat is another quantity if its symbols mean other things than they did before."""
        for attempt in range(_ROUNDS + 1):
            repeats = [pair for meanings in self.by_home.values() for pair in meanings.repeats]
            read = defaultdict[int, list[Meaning]](list)
            for one in self._found if repeats else ():
                read[one.equation].append(self.bind(one.symbol, one.place).meaning)
            unlike = [
                (first, again)
                for first, again in repeats
                if [read[one.equation] for one in first] != [read[one.equation] for one in again]
            ]
            if not unlike:
                return
            self._apart.update(
                again[0].place for _, again in (unlike if attempt < _ROUNDS else repeats)
            )
            self.spellings = self._sort()

    def _key(self, symbol: Symbol, place: Place) -> Key:
        return self._subscripts.parse(symbol, self._outline.at(place).part).key

    def _sort(self) -> list[Spelling]:
        definitions = defaultdict[Home, list[tuple[Occurrence, Equation]]](list)
        entries = defaultdict[Home, list[Entry]](list)
        for one in self._found:
            if one.is_defined:
                equation = self._equations[one.equation][1]
                definitions[self.home(one.symbol, one.place)].append((one, equation))
        for entry in self._entries:
            entries[self.home(entry.symbol, entry.place)].append(entry)
        self.by_home = {
            home: Meanings(
                definitions.get(home, ()), entries.get(home, ()), self._outline, self._apart
            )
            for home in (*definitions, *(home for home in entries if home not in definitions))
        }
        self._counts = Counter(key for (_, key), own in self.by_home.items() for _ in own.all)
        uses = defaultdict[Meaning, list[Occurrence]](list)
        for one in self._found:
            if not one.is_defined:
                uses[self.bind(one.symbol, one.place).meaning].append(one)
        return [
            Spelling(realm, key, meaning, uses[meaning])
            for (realm, key), meanings in self.by_home.items()
            for meaning in meanings.all
        ]
