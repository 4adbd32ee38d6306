"""Decides which indices are numbered, and from where to where they run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from annexa.importing.context.found import Found
from annexa.importing.draft.forms import Namer
from annexa.importing.formula import Aggregate, Formula, Number, Symbol, walk
from annexa.importing.legends.quantities import Index
from annexa.importing.legends.table import SymbolTable
from annexa.importing.source import Place

MONTH = "month"


@dataclass(frozen=True, slots=True)
class Numbering:
    """`last` is a number or a name. The text has no symbol for one that `is_added`."""

    first: int
    last: str
    place: Place
    is_added: bool = False


class Indices:
    """The indices of a text. One is numbered if a sum has limits, or a formula counts with it."""

    def __init__(
        self, table: SymbolTable, equations: Sequence[Found], defined: set[str], namer: Namer
    ) -> None:
        self._table, self._defined = table, defined
        limits: dict[str, list[tuple[int | None, str | None]]] = defaultdict(list)
        places: dict[str, Place] = {}
        for found in equations:
            equation = found.equation
            for part in walk(equation.left, equation.right, equation.condition):
                for name in self._counted_in(part, found.place):
                    places.setdefault(name, found.place)
                    if isinstance(part, Aggregate):
                        limits[name].append((_whole(part.first), self._end(part.last, found.place)))
        self.all: dict[str, Index] = {index.name: index for index in table.indices}
        parents = {index.parent for index in self.all.values()}
        self.numbered: dict[str, Numbering] = {}
        for name, place in places.items():
            index = self.all.get(name)
            if not index or name == MONTH or index.parent or name in parents:
                continue
            first = min([1, *(low for low, _ in limits[name] if low is not None)])
            ends = {end for _, end in limits[name]}
            last = ends.pop() if len(ends) == 1 else None
            self.numbered[name] = Numbering(
                first, last or namer.fresh(f"{name}_last"), place, is_added=not last
            )

    def _counted_in(self, part: Formula, place: Place) -> Iterable[str]:
        if isinstance(part, Aggregate) and (part.first or part.last):
            return self._table.range_of(part, place).indices
        if not isinstance(part, Symbol):
            return ()
        if index := self._table.index_of(part, place):
            return [index.name]
        return [name for name, _ in self._table.use(part, place).shifts]

    def _end(self, last: Formula | None, place: Place) -> str | None:
        """What can end a numbered index: a whole number, or a plain input."""
        if not isinstance(last, Symbol) or self._table.index_of(last, place):
            return None if _whole(last) is None else str(_whole(last))
        quantity = self._table.use(last, place).quantity
        is_computed = quantity.name in self._defined or quantity.indices or quantity.value
        return None if is_computed or quantity.unit not in ("", "1") else quantity.name

    def ancestors(self, name: str) -> list[str]:
        found: list[str] = []
        while name in self.all and (name := self.all[name].parent) and name not in found:
            found.append(name)
        return found

    def with_ancestors(self, names: Iterable[str]) -> set[str]:
        return {outer for name in names for outer in (name, *self.ancestors(name))}

    def innermost(self, names: Iterable[str]) -> tuple[str, ...]:
        """Each once, without those that another lies in, and with the month last."""
        unique = list(dict.fromkeys(names))
        outer = {above for name in unique for above in self.ancestors(name)}
        return tuple(sorted((n for n in unique if n not in outer), key=lambda n: n == MONTH))


def _whole(formula: Formula | None) -> int | None:
    is_whole = isinstance(formula, Number) and formula.digits.isdecimal() and not formula.unit
    return int(formula.digits) if is_whole and isinstance(formula, Number) else None
