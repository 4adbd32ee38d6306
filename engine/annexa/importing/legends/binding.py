"""Sorts all the entries and uses of a text's symbols by their meaning."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from annexa.importing.formula import Equation, Symbol
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.meanings import Binding, Meaning, Meanings
from annexa.importing.legends.occurrences import Occurrence
from annexa.importing.legends.outline import Outline
from annexa.importing.legends.spellings import Spelling, look_alikes, other_indices
from annexa.importing.legends.subscripts import GENERAL, Key, Subscripts
from annexa.importing.source import Place

# A symbol in an annex, or in the whole text if a table of symbols has it.
Home = tuple[int, Key]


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
        self._mended: dict[tuple[Symbol, Place], Home] = {}
        self.maybe: dict[tuple[Symbol, Place], Home] = {}
        self.by_home: dict[Home, Meanings] = {}
        spellings = self._sort()
        for slip, usual, is_likelier in look_alikes(spellings, outline):
            for one in (*slip.uses, *slip.meaning.entries):
                notes = self._mended if is_likelier else self.maybe
                notes[one.symbol, one.place] = (usual.realm, usual.key)
        self.spellings = self._sort() if self._mended else spellings
        for bare, other in other_indices(self.spellings).items():
            for one in bare.uses:
                self.maybe.setdefault((one.symbol, one.place), (other.realm, other.key))

    def home(self, symbol: Symbol, place: Place) -> Home:
        key = self._key(symbol, place)
        realm = GENERAL if key in self._general else self._outline.at(place).part
        return self._mended.get((symbol, place), (realm, key))

    def is_mended(self, one: tuple[Symbol, Place]) -> bool:
        return one in self._mended

    def bind(self, symbol: Symbol, place: Place) -> Binding:
        home = self.home(symbol, place)
        if home not in self.by_home:
            self.by_home[home] = Meanings((), (), self._outline)
        return self.by_home[home].at(place)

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
            home: Meanings(definitions.get(home, ()), entries.get(home, ()), self._outline)
            for home in (*definitions, *(home for home in entries if home not in definitions))
        }
        uses = defaultdict[Meaning, list[Occurrence]](list)
        for one in self._found:
            if not one.is_defined:
                uses[self.bind(one.symbol, one.place).meaning].append(one)
        return [
            Spelling(realm, key, meaning, uses[meaning])
            for (realm, key), meanings in self.by_home.items()
            for meaning in meanings.all
        ]
