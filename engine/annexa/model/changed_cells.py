"""Names the cells, rows and columns in which two tables differ, however each is laid out."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.printer import written

Place = tuple[Hashable, ...]  # for each key, one of its alternatives; empty for `otherwise`


@dataclass(frozen=True, slots=True)
class CellChange:
    """`part` is `cell`, `row`, `column` or `interpolation`. The values are as they are written."""

    part: str
    keys: dict[str, str]
    old: str | None
    new: str | None

    @property
    def kind(self) -> str:
        return "added" if self.old is None else "removed" if self.new is None else "changed"

    @property
    def place(self) -> str:
        """The keys, as a condition."""
        if self.part == "interpolation":
            return ""
        tests = (f"{name} {'= ' * (key[0] not in '<>!')}{key}" for name, key in self.keys.items())
        return ", ".join(tests) or "otherwise"

    def to_json(self) -> dict[str, Any]:
        values = {"old": self.old, "new": self.new}
        return {"part": self.part, "kind": self.kind, "keys": self.keys, **values}


class Side(NamedTuple):
    """`keys` and `values` are in the old revision's terms. `unit` goes after a bare number."""

    table: tree.Table
    keys: Sequence[str]
    values: Sequence[Hashable]
    unit: str


def table_of(quantity: Quantity) -> tree.Table | None:
    return quantity.expression if isinstance(quantity.expression, tree.Table) else None


class _Cells:
    """A row for `old or middle` counts as two."""

    def __init__(self, side: Side, order: Sequence[str]) -> None:
        self._side, table = side, side.table
        places = list(map(side.keys.index, order))
        self.names = [table.keys[at].text for at in places]
        self.across = places.index(len(places) - 1) if table.columns else None
        self.axes = {places.index(key): beyond for key, beyond in table.axes}
        options = [dict(_alternatives(test)) for test in table.tests]
        self._labels = {key: label for own in options for key, label in own.items()}
        self.entries: dict[Place, list[int]] = {}
        for number, entry in enumerate(table.entries):
            for place in product(*(options[entry.tests[at]] for at in places if entry.tests)):
                self.entries.setdefault(place, []).append(number)

    def values(self, place: Place) -> set[Hashable]:
        return {self._side.values[number] for number in self.entries[place]}

    def text(self, *places: Place) -> str:
        table, unit = self._side.table, self._side.unit
        values = (table.value(table.entries[n]) for place in places for n in self.entries[place])
        return ", ".join(
            written(value) + f" [{unit}]" * (bool(unit) and tree.bare_number(value) is not None)
            for value in values
        )

    def keys(self, place: Place) -> dict[str, str]:
        pairs = zip(self.names, place, strict=False)
        return {name: self._labels[key] for name, key in pairs if key is not None}


def _alternatives(test: tree.Node) -> Iterator[tuple[Hashable, str]]:
    for option in _joined_by(test, "or"):
        links = (link for link in _joined_by(option, "and") if isinstance(link, tree.Compare))
        bounds = [(link.operators[0], link.operands[1]) for link in links]
        label = " and ".join(f"{sign} {written(limit)}" for sign, limit in bounds)
        yield frozenset(bounds), label.removeprefix("= ")


def _joined_by(test: tree.Node, operator: str) -> Sequence[tree.Node]:
    is_joined = isinstance(test, tree.Logic) and test.operators[0] == operator
    return list(tree.children(test)) if is_joined else [test]


def cell_changes(old: Side, new: Side) -> Iterator[CellChange]:
    """The two have the same keys, perhaps in another order."""
    before, after = _Cells(old, new.keys), _Cells(new, new.keys)
    for place in after.entries:
        if place in before.entries and before.values(place) != after.values(place):
            yield CellChange("cell", after.keys(place), before.text(place), after.text(place))
    for part, keys, text in _lacking(before, after):
        yield CellChange(part, keys, text, None)
    for part, keys, text in _lacking(after, before):
        yield CellChange(part, keys, None, text)
    for at, name in enumerate(after.names):
        a, b = (
            f"interpolate {name} {side.axes[at]}".rstrip() if at in side.axes else None
            for side in (before, after)
        )
        yield from [CellChange("interpolation", {}, a, b)] * (a != b)


def _lacking(own: _Cells, other: _Cells) -> Iterator[tuple[str, dict[str, str], str]]:
    """What only the first has: as whole rows and columns, where the other has nothing of them."""

    def line(place: Place, is_column: bool) -> Place:
        return tuple(k if (at == own.across) == is_column else None for at, k in enumerate(place))

    lacking = [place for place in own.entries if place not in other.entries]
    theirs = {line(p, way) for p in other.entries for way in (False, True)} if lacking else set()
    groups: dict[tuple[str, Place], list[Place]] = {}
    for place in lacking:
        ways = ("row", line(place, False)), ("column", line(place, True))
        whole = (way for way in ways if way[1] not in theirs)
        groups.setdefault(next(whole, ("cell", place)), []).append(place)
    for (part, place), places in groups.items():
        yield part, own.keys(place), own.text(*places)
