"""Cuts an interpolated table into the pieces on which it is one straight line or one bilinear patch."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import cast
from weakref import WeakKeyDictionary

from annexa.core.rows import Bounds, Cell, Rows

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
    """The points of the rows that agree in all other keys. `old or middle` counts for both."""
    axes = [key for key, _ in rows.axes]
    groups: dict[tuple[Bounds, ...], list[dict[Point, int]]] = {}
    for number, cells in enumerate(rows.cells):
        point = tuple(cast("Fraction", cells[key][0][0][1]) for key in axes)
        for others in itertools.product(*(((),) if k in axes else c for k, c in enumerate(cells))):
            layers = groups.setdefault(others, [{}])
            layers[0].setdefault(point, number)
            if layers[0][point] != number:
                layers.append({point: number})
    for others, (first, *repeated) in groups.items():
        cells = tuple((bounds,) for bounds in others)
        yield cells, first
        # A point that is listed twice gives two sets of pieces, which must then agree.
        if repeated:
            yield cells, first | {point: row for layer in repeated for point, row in layer.items()}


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
