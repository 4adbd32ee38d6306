"""The quantity that each symbol stands for, at each place."""

from __future__ import annotations

import re
from collections.abc import Sequence

from annexa.importing.formula import Aggregate, Equation, Symbol
from annexa.importing.legends.entries import Legends
from annexa.importing.legends.quantities import Index, Quantity, Range, Use
from annexa.importing.source import Place, Source


class SymbolTable:
    """Definitions that get one quantity are its cases."""

    def __init__(
        self, source: Source, legends: Legends, equations: Sequence[tuple[Place, Equation]]
    ) -> None:
        self._equations = equations
        self.indices: tuple[Index, ...] = ()
        self.quantities: dict[str, Quantity] = {}

    def use(self, symbol: Symbol, place: Place) -> Use:
        """A symbol on the right or in the condition of the equation at `place`."""
        parts = (symbol.prefix, symbol.base, *symbol.marks, *symbol.subscripts)
        name = re.sub(r"\W+", "_", "_".join(filter(None, parts)))
        return Use(self.quantities.setdefault(name, Quantity(name, place)))

    def defined(self, number: int) -> Use | None:
        """What the equation with this position in the list defines, if its left is a symbol."""
        place, equation = self._equations[number]
        return self.use(equation.left, place) if isinstance(equation.left, Symbol) else None

    def range_of(self, aggregate: Aggregate, place: Place) -> Range:
        return Range((aggregate.index,) if aggregate.index else ())

    def index_of(self, symbol: Symbol, place: Place) -> Index | None:
        """The index whose letter `symbol` is, where that stands for its number."""
        return None
