"""The quantity that each symbol stands for, at each place."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from annexa.base.language import tr
from annexa.importing.formula import Aggregate, Doubt, Equation, Symbol
from annexa.importing.legends.binding import Binder
from annexa.importing.legends.declaring import described
from annexa.importing.legends.entries import Legends
from annexa.importing.legends.guesses import Guesses
from annexa.importing.legends.indices import MONTH, Indices
from annexa.importing.legends.lines import plain
from annexa.importing.legends.names import Namer, name_of, shown, suffixes, symbol_clause
from annexa.importing.legends.occurrences import (
    Occurrence,
    letters_under,
    occurrences,
    symbols_in,
)
from annexa.importing.legends.outline import Outline
from annexa.importing.legends.quantities import Index, Quantity, Range, Use
from annexa.importing.legends.senses import Meaning
from annexa.importing.legends.spellings import Spelling
from annexa.importing.legends.subscripts import Parsed, Subscripts
from annexa.importing.maths.reading import read_symbol
from annexa.importing.source import Place, Source


class SymbolTable:
    """Definitions that get one quantity are its cases.

    `unknowns` has the symbol that an implicit equation is solved for, by its position in the list.
    """

    def __init__(
        self,
        source: Source,
        legends: Legends,
        equations: Sequence[tuple[Place, Equation]],
        unknowns: Mapping[int, Symbol] | None = None,
    ) -> None:
        found = list(occurrences(equations, unknowns or {}))
        self._outline, self._namer = Outline(source), Namer()
        self._subscripts = Subscripts(legends.entries, found, self._outline, source.language)
        self._defined = {one.equation: one for one in found if one.is_defined}
        self._at = defaultdict[Place, list[Occurrence]](list)
        for one in found:
            self._at[one.place].append(one)
        self._indices = Indices(
            source, legends.entries, found, self._outline, self._subscripts, self._namer
        )
        found = [one for one in found if one.is_defined or not self.index_of(one.symbol, one.place)]
        self._binder = Binder(legends.entries, found, equations, self._outline, self._subscripts)
        self._by_meaning: dict[Meaning, Quantity] = {}
        self.quantities: dict[str, Quantity] = {}
        self._declare_all()
        self._guesses = Guesses(self._binder, self._by_meaning)

    @property
    def indices(self) -> tuple[Index, ...]:
        """Each after the one that it lies in."""
        return tuple(sorted(self._indices.by_name.values(), key=lambda index: bool(index.parent)))

    def use(self, symbol: Symbol, place: Place) -> Use:
        """A symbol on the right or in the condition of the equation at `place`."""
        binding, parsed = self._binder.bind(symbol, place), self._parsed(symbol, place)
        if binding.meaning not in self._by_meaning:
            realm, key = self._binder.home(symbol, place)
            self._name(Spelling(realm, key, binding.meaning), parsed, is_shared=False)
        quantity = self._by_meaning[binding.meaning]
        names = self._index_names(symbol, place)
        shifts = tuple((names[letter], shift) for letter, shift in parsed.shifts)
        return Use(quantity, shifts, (*parsed.doubts, *self._guesses.about(symbol, place, binding)))

    def find(self, symbol: Symbol, place: Place) -> Quantity | None:
        """A symbol in the prose, if it plainly is a quantity."""
        meanings = self._binder.by_home.get(self._binder.home(symbol, place))
        binding = meanings.at(place) if meanings else None
        return self._by_meaning.get(binding.meaning) if binding and not binding.rival else None

    def defined(self, number: int) -> Use | None:
        """What the equation with this position in the list defines, if its left is a symbol."""
        one = self._defined.get(number)
        return self.use(one.symbol, one.place) if one else None

    def range_of(self, aggregate: Aggregate, place: Place) -> Range:
        inside: dict[str, str] = {}
        for symbol, _ in symbols_in(aggregate.body):
            inside = self._index_names(symbol, place) | inside
        letters = letters_under(aggregate)
        if not letters:
            return self._unstated_range(inside, place)
        names = [inside[letter] for letter in letters if letter in inside]
        if not names:
            part = self._outline.at(place).part
            return Range(tuple(self._indices.lettered(part, letter) for letter in letters))
        doubts = (
            Doubt(
                tr("The sum is also over {letter}, which none of its symbols has.", letter=letter),
                tr("one term for each member"),
                tr("several terms for each member"),
            )
            for letter in letters
            if letter not in inside
        )
        return Range(self._indices.innermost(names), tuple(doubts))

    def index_of(self, symbol: Symbol, place: Place) -> Index | None:
        """The index whose letter `symbol` is, where that stands for its number."""
        if symbol != Symbol(symbol.base) or len(symbol.base) > 1:
            return None
        here = self._at.get(place, ())
        is_summed = any(symbol.base in dict(one.sums) for one in here if one.symbol == symbol)
        if not is_summed and symbol.base not in "ijk":
            return None
        names = (self._index_names(one.symbol, place).get(symbol.base) for one in here)
        name = next(filter(None, names), "")
        if not name and is_summed:
            name = self._indices.lettered(self._outline.at(place).part, symbol.base)
        return self._indices.by_name.get(name)

    def _parsed(self, symbol: Symbol, place: Place) -> Parsed:
        return self._subscripts.parse(symbol, self._outline.at(place).part)

    def _index_names(self, symbol: Symbol, place: Place) -> dict[str, str]:
        part, parsed = self._outline.at(place).part, self._parsed(symbol, place)
        return {slot.letter: self._indices.name_of(part, parsed.key, slot) for slot in parsed.slots}

    def _unstated_range(self, inside: dict[str, str], place: Place) -> Range:
        """A bare sum runs over what its terms have and the left side has not."""
        lefts = (one.symbol for one in self._at.get(place, ()) if one.is_defined)
        kept = {name for left in lefts for name in self._index_names(left, place).values()}
        free = self._indices.innermost([name for name in inside.values() if name not in kept])
        members = tuple(name for name in free if name != MONTH) or free
        if len(free) < 2:
            return Range(free)
        reason = tr("The text does not say what the sum runs over.")
        other = free if members != free else free[:1]
        return Range(members, (Doubt(reason, ", ".join(members), ", ".join(other)),))

    def _declare_all(self) -> None:
        wanted = [
            spelling
            for spelling in self._binder.spellings
            if spelling.uses
            or spelling.meaning.definitions
            or any(entry.is_listed or entry.value for entry in spelling.meaning.entries)
        ]
        wanted.sort(key=lambda spelling: spelling.meaning.place)
        stems = Counter(key.stem for key in {spelling.key for spelling in wanted})
        parsed = {spelling: self._as_typed(spelling) for spelling in wanted}
        for spelling in wanted:
            self._name(spelling, parsed[spelling], is_shared=stems[spelling.key.stem] > 1)
        for spelling in wanted:
            bare = self._by_meaning[spelling.meaning]
            whole = described(bare, parsed[spelling].stem, spelling.meaning, self._quote)
            self._by_meaning[spelling.meaning] = self.quantities[bare.name] = whole

    def _as_typed(self, spelling: Spelling) -> Parsed:
        parsed = (self._parsed(one.symbol, one.place) for one in spelling.typed)
        own = (one for one in parsed if one.key == spelling.key)
        return next(own, Parsed(spelling.key.stem, spelling.key.slots))

    def _name(self, spelling: Spelling, parsed: Parsed, is_shared: bool) -> None:
        """Symbols that differ only by their indices keep a trace of them in their names."""
        section, key = spelling.meaning.section, spelling.key
        labels = [slot.label for slot in parsed.slots if slot.label]
        trace = (labels or [slot.letter for slot in parsed.slots]) if is_shared else []
        ref = next((equation.ref for _, equation in spelling.meaning.definitions), "")
        name = self._namer.fresh(name_of(parsed.stem, trace), *suffixes(section.number, ref))
        clause = symbol_clause(parsed.stem, labels)
        part = self._outline.at(spelling.uses[0].place).part if spelling.uses else section.part
        indices = [self._indices.name_of(part, key, slot) for slot in parsed.slots]
        self._by_meaning[spelling.meaning] = self.quantities[name] = Quantity(
            name,
            spelling.meaning.place,
            clause * (clause != name),
            self._indices.innermost(indices),
        )

    def _quote(self, tex: str, place: Place) -> str:
        symbol = read_symbol(tex)
        quantity = self.find(symbol, place) if symbol else None
        if not quantity and "_" in tex and "`" not in tex:
            return f"`${tex.strip()}$`"  # typeset, since it is no name
        return f"`{quantity.name}`" if quantity else shown(symbol) if symbol else plain(tex)
