"""The values of a table for a block of dossiers: those of its rows, and the lines between them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from annexa.arithmetic.exact import DomainError, Known
from annexa.arrays import selection
from annexa.arrays.cells import Array, Cells, derived
from annexa.base.numerals import fits_a_float
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.pieces import pieces_of
from annexa.dossier.codes import Codes
from annexa.exact.operations import apply

Evaluate = Callable[[Node], Cells]


@dataclass(frozen=True, slots=True)
class _Axis:
    """For each piece, the two keys between which it lies: twice the same if it keeps to one."""

    key: int
    low: Array
    high: Array
    width: Array
    is_faithful: bool


class TableValues:
    """Most values are plain numbers, which are gathered at once. A formula is computed if it is used."""

    def __init__(self, table: core.Lookup, codes: Codes) -> None:
        self._table, known = table, [_known(value) for value in table.values[: len(table.rows)]]
        numbers = [0 if value is None else codes.number(value) for value in known]
        is_truth = any(isinstance(value, bool) for value in known)
        self._numbers = np.array([*map(float, numbers)], bool if is_truth else float)
        self._is_formula = np.array([value is None for value in known])
        self._is_faithful = all(map(fits_a_float, set(numbers)))
        pieces = pieces_of(table.rows).pieces if table.rows.axes else ()
        self._axes = []
        for axis, (key, _) in enumerate(table.rows.axes):
            ends = [(piece.ends[axis][0], piece.ends[axis][-1]) for piece in pieces]
            floats = np.array([(low, high, high - low) for low, high in ends], float).reshape(-1, 3)
            is_faithful = all(map(fits_a_float, {end for pair in ends for end in pair}))
            lows, highs, widths = floats.T.copy()
            self._axes.append(_Axis(key, lows, highs, widths, is_faithful))
        # For each corner, the row of each piece. The last axis changes fastest.
        self._corners = np.array([_all_corners(p.ends, p.corners) for p in pieces]).T.copy()

    def listed(self, rows: Array, counts: Array, evaluate: Evaluate) -> Cells:
        """The values of these rows, where that `counts`."""
        plain = Cells(self._numbers.take(rows, mode="clip"), faithful=lambda: self._is_faithful)
        if not self._is_formula.any():
            return plain
        is_formula = self._is_formula.take(rows, mode="clip") & counts
        taken = np.broadcast_to(rows, is_formula.shape)[is_formula]
        used = np.flatnonzero(np.bincount(taken)).tolist()
        masks = [(rows == row) & counts for row in used]
        values = [evaluate(self._table.values[row]) for row in used]
        if not used or (counts & ~is_formula).any():
            masks, values = [*masks, ~is_formula], [*values, plain]
        return selection.chosen(masks, values)

    def between(
        self, pieces: Array, counts: Array, keys: Sequence[Cells], evaluate: Evaluate
    ) -> tuple[Cells, Array]:
        """The values on these pieces, and the size of the numbers whose rounding they carry."""
        rows = [corner.take(pieces, mode="clip") for corner in self._corners]
        corners = [self.listed(own, counts, evaluate) for own in rows]
        points = [(corner.data, corner.blurred_size) for corner in corners]
        on_keys = []
        for axis in reversed(self._axes):
            share, blur = _share(axis, pieces, keys[axis.key])
            pairs = zip(points[::2], points[1::2], strict=True)
            points = [_on_line(first, second, share, blur) for first, second in pairs]
            on_keys.append(blur == 0)

        def faithful() -> Any:
            are_listed = np.all(np.broadcast_arrays(*on_keys), axis=0)
            return all(np.all(corner.faithful()) for corner in corners) and are_listed

        return replace(derived(points[0][0], *corners), faithful=faithful), points[0][1]


def _known(node: Node) -> Known | None:
    """A value as it is listed, perhaps with a conversion written in."""
    if isinstance(node, core.Constant):
        return node.value
    if isinstance(node, core.Operation) and None not in (parts := [*map(_known, node.operands)]):
        with suppress(DomainError):
            return apply(node, parts)
    return None


def _all_corners(ends: Sequence[Sequence[Fraction]], rows: Sequence[int]) -> list[int]:
    if all(own[1:] for own in ends):
        return list(rows)
    row_at = dict(zip(itertools.product(*ends), rows, strict=True))
    return [row_at[point] for point in itertools.product(*((own[0], own[-1]) for own in ends))]


def _share(axis: _Axis, pieces: Array, key: Cells) -> tuple[Array, Array]:
    """How far along its piece a key lies, and the size of its rounding: 0 exactly on a listed key."""
    low, high, width = (own.take(pieces, mode="clip") for own in (axis.low, axis.high, axis.width))
    width = np.where(width == 0, np.inf, width)
    is_at_end = (key.data == high) & (low < high)
    share = np.where(is_at_end, 1, (key.data - low) / width)
    is_listed = (is_at_end | (key.data == low)) & (key.faithful() & axis.is_faithful)
    size = key.blurred_size + np.maximum(np.abs(low), np.abs(high))
    return share, np.where(is_listed, 0, size / width)


def _on_line(
    first: tuple[Array, Array], second: tuple[Array, Array], share: Array, blur: Array
) -> tuple[Array, Array]:
    """Each point is a value and the size of its rounding."""
    rise = second[0] - first[0]
    value = np.where(share == 1, second[0], first[0] + rise * share)
    return value, first[1] * np.abs(1 - share) + second[1] * np.abs(share) + np.abs(rise) * blur
