"""Decides from their data whether two tables give the same values. It asks no solver."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice, pairwise, product
from typing import cast

from annexa.arithmetic.exact import Known, holds
from annexa.core import nodes as core
from annexa.core.nodes import Lookup, Node
from annexa.core.pieces import pieces_of
from annexa.core.rows import Bounds, Rows
from annexa.model.records import Model, ValueType

_MOST_POINTS = 2000

Region = tuple[Bounds, ...]  # for each key, the bounds that hold there


@dataclass(frozen=True, slots=True)
class Witness:
    """Values of the keys at which two tables differ. None is no value."""

    keys: dict[Node, Known]
    old: Known | None
    new: Known | None


def compare(old: Node, new: Node, model: Model) -> Witness | bool:
    """True if they are the same. False if the data do not tell, as where formulas differ."""
    if not (isinstance(old, Lookup) and isinstance(new, Lookup)):
        return False
    keys = tuple(key for key in old.keys if not isinstance(key, core.Constant))
    first, second = _by(old, keys), _by(new, keys)
    if not (first and second):
        return False
    regions = _differing(first, second, as_listed=True)
    if not regions and first.rows.axes == second.rows.axes and first.otherwise == second.otherwise:
        return True
    axes = {key for side in (first, second) for key, _ in side.rows.axes}
    regions += _differing(first, second, as_listed=False) if axes else []
    regions += [((),) * len(keys)] * (first.otherwise != second.otherwise)
    lines = [_Line(_type_of(key, model), at, (first, second)) for at, key in enumerate(keys)]
    points = chain.from_iterable(
        product(*(line.points(bounds) for line, bounds in zip(lines, region, strict=True)))
        for region in regions
    )
    # Where one key rules out every row, `otherwise` holds even if another key has no value.
    is_settled = len(keys) == 1 or not (first.otherwise or second.otherwise)
    for point in islice(points, _MOST_POINTS):
        a, b = _value(first, point), _value(second, point)
        if isinstance(a, frozenset) or isinstance(b, frozenset):
            is_settled &= a == b and not axes
        elif a != b:
            return Witness(dict(zip(keys, point, strict=True)), a, b)
    return is_settled and next(points, None) is None


def _by(table: Lookup, keys: Sequence[Node]) -> Lookup | None:
    """With just these keys, in this order. A call may have fixed the others."""
    fixed = {at: k.value for at, k in enumerate(table.keys) if isinstance(k, core.Constant)}
    free = [key for at, key in enumerate(table.keys) if at not in fixed]
    if not keys or len(free) != len(keys) or set(free) != set(keys) or len({*keys}) < len(keys):
        return None
    if table.keys == keys:
        return table
    places = list(map(table.keys.index, keys))
    kept = table.rows.matching([fixed.get(at) for at in range(len(table.keys))])[0]
    if not kept or any(key in fixed for key, _ in table.rows.axes):
        return None
    cells = tuple(tuple(table.rows.cells[row][at] for at in places) for row in kept)
    axes = tuple(sorted((places.index(key), beyond) for key, beyond in table.rows.axes))
    values = tuple(table.values[row] for row in kept) + table.values[len(table.rows) :]
    return replace(table, keys=tuple(keys), rows=Rows(cells, axes), values=values, refs=())


def _differing(old: Lookup, new: Lookup, as_listed: bool) -> list[Region]:
    """The rows, or else the stretches, that only one of them has."""
    first, second = (dict.fromkeys(_parts(side, as_listed)) for side in (old, new))
    return [part[0] for part in (*first, *second) if (part in first) != (part in second)]


def _parts(table: Lookup, as_listed: bool) -> Iterator[tuple[Region, Hashable]]:
    if as_listed or not table.rows.axes:
        for cells, value in zip(table.rows.cells, table.values, strict=False):
            yield from ((region, value) for region in product(*cells))
        return
    found = pieces_of(table.rows)
    for cells, piece in zip(found.rows.cells, found.pieces, strict=True):
        line = table.rows.axes, piece.ends, tuple(table.values[row] for row in piece.corners)
        yield from ((region, line) for region in product(*cells))


def _type_of(key: Node, model: Model) -> ValueType:
    if isinstance(key, core.Member):
        members = model.index(key.index).members
        return ValueType("choice", None, members) if members else ValueType("count")
    return model.named[key.name].type if isinstance(key, core.Read) else ValueType("number")


class _Line:
    """The values of one key that stand for all: two in each gap, which settle a straight line."""

    def __init__(self, type: ValueType, key: int, tables: Sequence[Lookup]) -> None:
        limits = {limit for table in tables for limit in table.rows.columns[key].values}
        self._values: list[Known]
        if any(isinstance(limit, bool) for limit in limits):
            self._values = [False, True]
        elif any(isinstance(limit, str) for limit in limits):
            # A row for a new choice counts, but a called table may have rows for other callers.
            own = (t for t in tables if not (t.called and type.choices))
            listed = sorted(str(word) for table in own for word in table.rows.columns[key].values)
            # Of a key that is a formula the choices are not known, so one stands for the others.
            self._values = [*dict.fromkeys([*(type.choices or [""]), *listed])]
        else:
            ends = sorted(map(Fraction, cast("set[Fraction]", limits)))
            gaps = list(pairwise([ends[0] - 3, *ends, ends[-1] + 3]))
            if type.kind == "count":
                near = (n for a, b in gaps for n in (math.floor(a) + 1, math.ceil(b) - 1))
                whole = (end for end in ends if end.denominator == 1)
                self._values = [*dict.fromkeys([*whole, *map(Fraction, near)])]
            else:
                self._values = [*ends, *(a + (b - a) / n for n in (2, 4) for a, b in gaps)]
        self._known = set(self._values)

    def points(self, bounds: Bounds) -> list[Known]:
        named = [limit for sign, limit in bounds if sign == "="]
        values = self._known.intersection(named[:1]) if named else self._values
        return [v for v in values if all(holds(sign, v, limit) for sign, limit in bounds)]


def _value(table: Lookup, point: Sequence[Known]) -> Known | frozenset[Node] | None:
    """Or else the formulas that give it."""
    fitting = table.stretches.matching(point)[0]
    fitting = fitting or [len(table.stretches)] * bool(table.otherwise)
    nodes = frozenset(table.values[row] for at in fitting for row in table.rows_in(at))
    if not all(isinstance(node, core.Constant) for node in nodes):
        return nodes
    values = {_value_in(table, stretch, point) for stretch in fitting}
    return values.pop() if len(values) == 1 else None


def _value_in(table: Lookup, stretch: int, point: Sequence[Known]) -> Known:
    corners = [cast("core.Constant", table.values[row]).value for row in table.rows_in(stretch)]
    if not corners[1:]:
        return corners[0]
    shares = []
    for (key, _), ends in zip(
        table.rows.axes, pieces_of(table.rows).pieces[stretch].ends, strict=True
    ):
        share = (cast("Fraction", point[key]) - ends[0]) / (ends[-1] - ends[0] or 1)
        shares.append((1 - share, share) if ends[1:] else (Fraction(1),))
    weights = map(math.prod, product(*shares))
    pairs = zip(weights, cast("list[Fraction]", corners), strict=True)
    return sum((weight * corner for weight, corner in pairs), Fraction(0))
