"""Where no row of a table applies, and where several do. It takes no solver, whatever the size."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from annexa.arithmetic.exact import Known
from annexa.audit import goals
from annexa.audit.keys import Key, Slots
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.rows import Rows
from annexa.graph.program import Program


@dataclass(frozen=True, slots=True)
class Region:
    """`slots` has the values of some keys, by their place. The other keys do not matter.

    `rows` apply throughout it. `among` are those that fit all of these keys but the last.
    """

    slots: tuple[tuple[int, Slots], ...]
    rows: frozenset[int]
    among: frozenset[int]


class Regions:
    """Those of `rows`, which are the table's own or its stretches.

    `limits` are tests that hold wherever the table is used. `marks` are others, to tell values apart by.
    """

    def __init__(
        self,
        table: core.Lookup,
        rows: Rows,
        program: Program,
        limits: Sequence[Node] = (),
        marks: Sequence[Node] = (),
    ) -> None:
        self._rows = rows
        self.keys = [
            Key(key, [row[at] for row in rows.cells], program, limits, marks)
            for at, key in enumerate(table.keys)
        ]
        # With these last, a row that is lacking differs from a value past the end of a line.
        interpolated = dict(table.rows.axes)
        self._order = sorted(range(len(self.keys)), key=interpolated.__contains__)

    def gaps(self) -> Iterator[Region]:
        return self._split((), frozenset(range(len(self._rows))), gaps=True)

    def overlaps(self) -> Iterator[Region]:
        return self._split((), frozenset(range(len(self._rows))), gaps=False)

    def _split(
        self, slots: tuple[tuple[int, Slots], ...], rows: frozenset[int], gaps: bool
    ) -> Iterator[Region]:
        at, is_last = self._order[len(slots)], len(slots) + 1 == len(self._order)
        key, groups = self.keys[at], dict[frozenset[int], list[range]]()
        for stretch, fitting in _swept(key, rows):
            is_wanted = (not fitting or not is_last) if gaps else len(fitting) > 1
            if is_wanted and key.example([stretch]) is not None:
                if is_last and fitting:  # there may be very many, and the first few will do
                    yield Region((*slots, (at, [stretch])), frozenset(fitting), rows)
                else:
                    groups.setdefault(frozenset(fitting), []).append(stretch)
        for group, stretches in groups.items():
            if group:
                yield from self._split((*slots, (at, stretches)), group, gaps)
            else:
                yield Region((*slots, (at, stretches)), group, rows)

    def test(self, region: Region, keys: Sequence[Node]) -> Node:
        """That these keys, the table's or those of a call, lie in the region."""
        return goals.every(self.keys[at].test(keys[at], slots) for at, slots in region.slots)

    def example(self, region: Region) -> dict[int, Known]:
        values = ((at, self.keys[at].example(slots)) for at, slots in region.slots)
        return {at: value for at, value in values if value is not None}

    def beside(self, region: Region) -> list[int]:
        """The rows that end where a gap starts, and start where it ends."""
        at, (gap, *_) = region.slots[-1]
        own = [(row, part) for row in sorted(region.among) for part in self.keys[at].rows[row]]
        before = [row for row, part in own if part.stop == gap.start]
        after = [row for row, part in own if part.start == gap.stop]
        return list(dict.fromkeys(before[-1:] + after[:1]))


def _swept(key: Key, rows: Iterable[int]) -> Iterator[tuple[range, dict[int, int]]]:
    """Each stretch of a key's slots, with the rows that fit it. Those change in place."""
    changes: dict[int, list[tuple[int, int]]] = {0: [], key.size: []}
    for row in rows:
        for stretch in key.rows[row]:
            changes.setdefault(stretch.start, []).append((row, 1))
            changes.setdefault(stretch.stop, []).append((row, -1))
    fitting: dict[int, int] = {}
    cuts = sorted(changes)
    for start, stop in pairwise(cuts):
        for row, change in changes[start]:
            fitting[row] = fitting.get(row, 0) + change
            if not fitting[row]:
                del fitting[row]
        yield range(start, stop), fitting


def disagreeing(
    regions: Regions, value_of: Callable[[int], Node]
) -> Iterator[tuple[Region, int, int]]:
    """Each region in which a row has another formula than the first that applies, with both rows."""
    kinds: dict[Node, int] = {}
    kind_of: dict[int, int] = {}
    for region in regions.overlaps():
        for row in region.rows.difference(kind_of):
            kind_of[row] = kinds.setdefault(value_of(row), len(kinds))
        if len(set(map(kind_of.__getitem__, region.rows))) > 1:
            first, *others = sorted(region.rows)
            yield from ((region, first, row) for row in others if kind_of[row] != kind_of[first])
