"""What a text says of its symbols."""

from __future__ import annotations

from dataclasses import dataclass

from annexa.importing.formula import Doubt, Symbol
from annexa.importing.source import Place


@dataclass(frozen=True, slots=True)
class Entry:
    """One symbol in a legend or, unless it `is_listed`, in a running sentence.

    `unit` is in the language's spelling, and empty if the text gives none that can be read. `value`
    is a number in that unit. `note` has the sentences after the first. `cites` is the section of
    this text that is said to determine the symbol. One that `is_general` stands in a table of
    symbols, and holds for the whole text. A symbol within its words stands as `⟦tex⟧`.
    """

    symbol: Symbol
    place: Place
    description: str
    unit: str = ""
    value: str = ""
    is_default: bool = False
    note: str = ""
    cites: str = ""
    is_listed: bool = True
    is_general: bool = False
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True, slots=True)
class Legends:
    """`entries` are in reading order. `used` has the paragraphs that say no more than they do.

    `openers` are the paragraphs that only announce a legend, such as "where:".
    """

    entries: tuple[Entry, ...] = ()
    used: frozenset[Place] = frozenset()
    openers: frozenset[Place] = frozenset()

    @property
    def known(self) -> frozenset[Symbol]:
        return frozenset(entry.symbol for entry in self.entries)
