"""Which axis of a block's arrays runs along which index."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.evaluate.evaluation import index_scopes
from annexa.graph.program import Program

# NumPy broadcasts over 32, of which the dossiers take one.
_MOST_AXES = 31


class Axes:
    """Indices that are never in play together share an axis, so an annex may have any number.

    `scopes` has the sets of indices that are, second ones such as `other in wall` among them.
    """

    def __init__(self, program: Program) -> None:
        quantities = program.model.quantities.values()
        self.scopes = {frozenset(quantity.indices) for quantity in quantities} | {
            frozenset(scope)
            for quantity in quantities
            for part in program.formulas[quantity.name].parts()
            for scope in index_scopes(part, quantity.indices)
        }
        self.of: dict[str, int] = {}
        for index in (*program.model.indices, *program.aliases):
            met = {self.of.get(other) for scope in self.scopes if index in scope for other in scope}
            self.of[index] = next(axis for axis in range(len(met) + 1) if axis not in met)
        self.count = max(self.of.values(), default=-1) + 1
        if self.count > _MOST_AXES:
            message = tr(
                "a batch has room for {count} indices that are used together", count=_MOST_AXES
            )
            raise refusal("limit", message, hint=tr("use fewer indices at once"))

    def along(self, by_index: Mapping[str, Any], otherwise: Any) -> tuple[Any, ...]:
        """Something for each axis but that of the dossiers."""
        found = [otherwise] * self.count
        for index, own in by_index.items():
            found[self.of[index]] = own
        return tuple(found)

    def shape(self, lengths: Mapping[str, int] | None = None, rows: int = 1) -> tuple[int, ...]:
        """The axes that are not named have length 1."""
        return (*self.along(lengths or {}, 1), rows)

    def places(self, index: str, size: int) -> Array:
        """The position of each member, along its axis."""
        return np.arange(size).reshape(self.shape({index: size}))

    def by_own_indices(self, array: Array, indices: Sequence[str]) -> Array:
        """A view with only these indices as axes, in this order, and then the dossiers."""
        own = [*(self.of[index] for index in indices), array.ndim - 1]
        moved = np.moveaxis(array, own, range(len(own)))
        for _ in range(array.ndim - len(own)):
            moved = moved[..., 0]
        return moved

    def picked(self, array: Any, indices: Sequence[str], places: Mapping[str, Array]) -> Array:
        """An array by `indices`, with the members at `places` for the current ones along some."""
        if np.size(array) == 1:
            return np.reshape(array, self.shape())
        source = self.by_own_indices(array, indices)
        *sizes, rows = source.shape
        at = [
            places[index] if index in places and size > 1 else self.places(index, size)
            for index, size in zip(indices, sizes, strict=True)
        ]
        return np.asarray(source[(*at, np.arange(rows).reshape(self.shape(rows=rows)))])
