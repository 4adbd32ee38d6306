"""One meaning of a symbol, and how surely a use of the symbol has it."""

from __future__ import annotations

from dataclasses import dataclass, field

from annexa.importing.formula import Equation, Number
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.likeness import are_at_odds, likeness
from annexa.importing.legends.occurrences import Occurrence
from annexa.importing.legends.outline import Section
from annexa.importing.legends.units import are_alike, spell_unit
from annexa.importing.legends.words import telling
from annexa.importing.source import Place


@dataclass(eq=False, slots=True)
class Meaning:
    """One quantity: the equations that define it, and the entries that explain it."""

    place: Place
    section: Section
    definitions: list[tuple[Occurrence, Equation]] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    listed_unit: str = ""
    words: frozenset[str] = frozenset()
    homes: set[Section] = field(default_factory=set)

    @property
    def printed_unit(self) -> str:
        for _, equation in self.definitions[:20]:
            beside = equation.right.unit if isinstance(equation.right, Number) else ""
            if unit := spell_unit(equation.unit or beside):
                return unit
        return ""

    @property
    def unit(self) -> str:
        return self.listed_unit or self.printed_unit

    @property
    def is_number(self) -> bool:
        rights = [equation.right for _, equation in self.definitions[:20]]
        return bool(rights) and all(isinstance(right, Number) for right in rights)

    def explain(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.listed_unit = self.listed_unit or entry.unit
        if entry.is_listed and not self.words:
            self.words = telling(entry.description)

    def says(self, entry: Entry) -> bool:
        return bool(self.words) and self.words == telling(entry.description)

    def fits(self, entry: Entry) -> bool:
        is_same = not entry.is_listed or likeness(self.words, telling(entry.description)) >= 0.5
        if entry.is_listed and self.words and not self.definitions:
            is_same &= not are_at_odds(self.entries[0].description, entry.description)
        return is_same and are_alike(self.unit, entry.unit)


@dataclass(frozen=True, slots=True)
class Binding:
    """`rival` is another meaning that may be meant. `entry` is the one that decided.

    One that `is_far_fetched` may as well be a quantity of its own.
    """

    meaning: Meaning
    rival: Meaning | None = None
    entry: Entry | None = None
    is_far_fetched: bool = False
