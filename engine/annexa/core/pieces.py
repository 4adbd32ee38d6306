"""Cuts an interpolated table into the pieces on which it is one straight line or one bilinear patch."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import cast
from weakref import WeakKeyDictionary

from annexa.core.rows import Bounds, Cell, Column, Rows

Point = tuple[Fraction, ...]


@dataclass(frozen=True, slots=True)
class Piece:
    """`ends` has, for each axis, the two keys between which it lies, or the one that it keeps to.

    `corners` are the rows at each combination of those, with the last axis changing fastest.
    """

    ends: tuple[tuple[Fraction, ...], ...]
    corners: tuple[int, ...]


@dataclass(frozen=True)
class Pieces:
    """`rows` says where each piece holds. A listed point belongs to the piece that starts at it."""

    rows: Rows
    pieces: tuple[Piece, ...]


_known: WeakKeyDictionary[Rows, Pieces] = WeakKeyDictionary()


def pieces_of(rows: Rows) -> Pieces:
    if rows not in _known:
        found = [
            pair for others, points in _groups(rows) for pair in _between(rows, others, points)
        ]
        _known[rows] = Pieces(Rows(tuple(cells for cells, _ in found)), tuple(p for _, p in found))
    return _known[rows]


def _groups(rows: Rows) -> Iterator[tuple[tuple[Cell, ...], dict[Point, int]]]:
    """The points of the rows that all other keys fit. `old or middle` counts for both."""
    axes, keys = [key for key, _ in rows.axes], range(len(rows.columns))
    groups: list[tuple[dict[int, Bounds], Sequence[int]]] = [({}, range(len(rows)))]
    # Choices first, as each may cut a number into ranges of its own.
    for key in sorted(set(keys) - set(axes), key=lambda key: (rows.columns[key].is_numeric, key)):
        groups = [
            (others | {key: bounds}, own)
            for others, numbers in groups
            for bounds, own in _by_bounds(rows, key, numbers).items()
        ]
    for others, numbers in groups:
        listed: dict[Point, list[int]] = {}
        for number in numbers:
            point = tuple(cast("Fraction", rows.cells[number][key][0][0][1]) for key in axes)
            listed.setdefault(point, []).append(number)
        cells = tuple((others.get(key, ()),) for key in keys)
        # A point that is listed twice gives two sets of pieces, which must then agree.
        for turn in range(max(map(len, listed.values()))):
            yield cells, {point: own[min(turn, len(own) - 1)] for point, own in listed.items()}


def _by_bounds(rows: Rows, key: int, numbers: Sequence[int]) -> dict[Bounds, list[int]]:
    """These rows under bounds of one key that do not overlap."""
    found: dict[Bounds, list[int]] = {}
    for number in numbers:
        for bounds in dict.fromkeys(rows.cells[number][key]):
            found.setdefault(bounds, []).append(number)
    column, own = Column([(bounds,) for bounds in found]), list(found.values())
    parts = _ranges(column) if column.is_numeric else _words(column)
    cut = {bounds: sorted({n for at in places for n in own[at]}) for bounds, places in parts}
    return {bounds: numbers for bounds, numbers in cut.items() if numbers} or found


def _words(column: Column) -> Iterator[tuple[Bounds, Iterable[int]]]:
    """Each word, and the rest. Nothing if no cell has `!=`, as then none overlaps another."""
    if any(sign == "!=" for (bounds,) in column.rows for sign, _ in bounds):
        words = sorted(column.values, key=str)
        yield from (((("=", word),), column.fitting(word)) for word in words)
        yield tuple(("!=", word) for word in words), column.fitting("")


def _ranges(column: Column) -> Iterator[tuple[Bounds, Iterable[int]]]:
    """The ranges between the ends of the cells. Nothing if none overlaps another."""
    slots = [(own, at) for cell, (at,) in column.rows.items() for own in column.stretches(cell)]
    ends = sorted((own.start, own.stop) for own, _ in slots)
    if all(stop <= start for (_, stop), (start, _) in itertools.pairwise(ends)):
        return
    limits = column.limits
    for start, stop in itertools.pairwise(sorted(set(itertools.chain(*ends)))):
        low = [(">=" if start % 2 else ">", limits[(start - 1) // 2])] if start else []
        high = [("<" if stop % 2 else "<=", limit) for limit in limits[(stop - 1) // 2 :][:1]]
        yield (*low, *high), [at for own, at in slots if start in own]


def _between(
    rows: Rows, others: tuple[Cell, ...], points: dict[Point, int]
) -> Iterator[tuple[tuple[Cell, ...], Piece]]:
    lines = [
        _stretches(sorted({point[axis] for point in points}), beyond)
        for axis, (_, beyond) in enumerate(rows.axes)
    ]
    whole: dict[tuple[int, ...], Piece] = {}
    for place in itertools.product(*(range(len(line)) for line in lines)):
        ends = tuple(line[at][0] for line, at in zip(lines, place, strict=True))
        corners = [points.get(corner, -1) for corner in itertools.product(*ends)]
        if -1 not in corners:
            whole[place] = Piece(ends, tuple(corners))
    for place, piece in whole.items():
        cells = list(others)
        for axis, (key, _) in enumerate(rows.axes):
            _, low, high = lines[axis][place[axis]]
            has_next = (*place[:axis], place[axis] + 1, *place[axis + 1 :]) in whole
            bounds = ((">=", low), ("<" if has_next else "<=", high))
            cells[key] = (tuple((sign, limit) for sign, limit in bounds if limit is not None),)
        yield tuple(cells), piece


def _stretches(
    keys: Sequence[Fraction], beyond: str
) -> list[tuple[tuple[Fraction, ...], Fraction | None, Fraction | None]]:
    """Along one axis: the ends of each piece, and from where to where it holds."""
    inner: list[tuple[tuple[Fraction, ...], Fraction | None, Fraction | None]]
    inner = [((low, high), low, high) for low, high in itertools.pairwise(keys)]
    if beyond == "clamped":
        return [((keys[0],), None, keys[0]), *inner, ((keys[-1],), keys[-1], None)]
    if beyond == "extended" and inner:
        inner[0] = inner[0][0], None, inner[0][2]
        inner[-1] = inner[-1][0], inner[-1][1], None
    return inner or [((keys[0],), keys[0], keys[0])]
