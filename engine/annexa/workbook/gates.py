"""How badly something is needed, as cells that follow what is typed.

A need is a level. It passes a gate, such as the test of a case, at no more than the gate's own level.
So it is the highest, over all ways that lead to it, of the lowest gate on the way.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

from annexa.workbook.terms import Term, call, term

UNUSED, OPTIONAL, FOR_A_CONDITION, MAYBE, NEEDED = range(5)
_LONGEST_WAY, _MOST_COMPARED, _MOST_ARGUMENTS = 6, 40, 100

# The numbers of the gates on it.
Way = frozenset[int]
OPEN: Way = frozenset()


@dataclass(frozen=True)
class _Gate:
    """`write` is given the levels of the gates that it `rests_on`, which all came before it."""

    write: Callable[[Sequence[Term]], Term]
    rests_on: Sequence[int]


class Gates:
    """A gate gets its cell only when a status turns out to rest on it."""

    def __init__(self, store: Callable[[Term], Term]) -> None:
        self._store = store
        self._gates: list[_Gate] = []
        self._numbers: dict[Hashable, int] = {}
        self._levels: dict[int, Term] = {}

    def add(
        self, key: Hashable, write: Callable[[Sequence[Term]], Term], rests_on: Sequence[int] = ()
    ) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self._gates)
            self._gates.append(_Gate(write, rests_on))
        return self._numbers[key]

    def cell(
        self, key: Hashable, write: Callable[[Sequence[Term]], Term], rests_on: Sequence[int]
    ) -> int:
        """A gate that is worked out from others, in a cell of its own."""
        return self.add(key, lambda levels: self._store(write(levels)), rests_on)

    def at_most(self, level: int) -> int:
        return self.add(level, lambda _: term(level))

    def joined(self, ways: Iterable[Way]) -> Way:
        """One short way, that is as open as the most open of these."""
        kept = sorted(set(ways), key=lambda way: (len(way), sorted(way)))
        first = kept[:_MOST_COMPARED]
        kept = [way for way in kept if not any(other < way for other in first)]
        if len(kept) == 1 and len(kept[0]) <= _LONGEST_WAY:
            return kept[0]
        if len(kept) > _MOST_ARGUMENTS:
            groups = (
                kept[at : at + _MOST_ARGUMENTS] for at in range(0, len(kept), _MOST_ARGUMENTS)
            )
            return self.joined(map(self.joined, groups))

        def write(_: Sequence[Term]) -> Term:
            return extreme("MAX", [self._lowest(way) for way in kept])

        return frozenset([self.cell(tuple(kept), write, sorted(OPEN.union(*kept)))])

    def level(self, way: Way | None) -> Term:
        if way is None:
            return term(UNUSED)
        wanted, pending = set[int](), list(way)
        while pending:
            if (number := pending.pop()) not in wanted and number not in self._levels:
                wanted.add(number)
                pending += self._gates[number].rests_on
        for number in sorted(wanted):
            gate = self._gates[number]
            self._levels[number] = gate.write([self._levels[at] for at in gate.rests_on])
        return self._lowest(way)

    def _lowest(self, way: Way) -> Term:
        return extreme("MIN", [self._levels[at] for at in sorted(way)] or [term(NEEDED)])


def extreme(function: str, levels: Sequence[Term]) -> Term:
    """MIN or MAX, of any number of levels."""
    levels = list({level.text: level for level in levels}.values())
    while levels[1:]:
        levels = [call(function, *levels[:_MOST_ARGUMENTS]), *levels[_MOST_ARGUMENTS:]]
    return levels[0]
