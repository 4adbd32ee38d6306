"""The members that each dossier of a block has, and the values at one that is picked.

A member of an open index is its position from 0, one of a fixed index its code, and one of a
numbered index its number.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from annexa.arrays.axes import Axes
from annexa.arrays.cells import Array, Cells, all_marks, always, derived, masked, with_fault, worst
from annexa.arrays.feed import Feed
from annexa.dossier.codes import Codes
from annexa.model.records import Model


class Members:
    def __init__(self, model: Model, codes: Codes, axes: Axes, feed: Feed) -> None:
        self._model, self._codes, self._axes, self._counts = model, codes, axes, feed.counts

    def _count(self, name: str) -> Array:
        index = self._model.index(name)
        counts = np.array([len(index.members)]) if index.members else self._counts[index.name]
        return counts.reshape(self._axes.shape(rows=len(counts)))

    def _places(self, name: str) -> Array:
        return self._axes.places(name, max(int(self._count(name).max()), 1))

    def present(self, indices: Iterable[str]) -> Cells:
        """Which members each dossier has. One that gives none of an index is short of input."""
        result = Cells(np.ones(self._axes.shape(), bool))
        for name in indices:
            counts, code = self._count(name), self._codes.missing(self._model.index(name).name)
            result = derived(result.data & (self._places(name) < counts), result)
            result = with_fault(result, counts < 0, code)
        return result

    def current(self, name: str) -> Cells:
        index, places = self._model.index(name), self._places(name)
        if index.members:
            codes = np.array([self._codes.of_word[member] for member in index.members])
            return Cells(codes[places], faithful=always)
        return Cells(places + float(index.first if index.range else 0), faithful=always)

    def place_of(self, name: str, member: Array) -> tuple[Array, Array]:
        """Its position, and where there is no such member. There it is 0."""
        index = self._model.index(name)
        if index.members:
            places = np.full(len(self._codes.words), -1)
            for at, word in enumerate(index.members):
                places[int(self._codes.of_word[word])] = at
            member = places.take(np.nan_to_num(member).astype(np.intp), mode="clip")
        elif index.range:
            member = member - index.first
        counts = self._count(name) if index.is_open else self._count(name).max()
        exists = (member >= 0) & (member < counts) & (member == np.rint(member))
        return np.where(exists, member, 0).astype(np.intp), ~exists

    def picked(
        self, source: Cells, indices: Sequence[str], places: Mapping[str, Array], positions: Cells
    ) -> Cells:
        """`source` is by `indices`. It is not read where the `positions` have a fault."""

        def at(array: Array | None) -> Array | None:
            return None if array is None else self._axes.picked(array, indices, places)

        def faithful() -> Array | bool:
            found = source.faithful()
            return bool(np.all(found)) or self._axes.picked(found, indices, places)

        data = self._axes.picked(source.data, indices, places)
        result = Cells(data, at(source.fault), at(source.marks), faithful, at(source.loss))
        if positions.fault is not None:
            is_read = positions.fault == 0
            result.fault, result.marks = (masked(f, is_read) for f in (result.fault, result.marks))
        fault, marks = [result.fault, positions.fault], [result.marks, positions.marks]
        return replace(result, fault=worst(fault), marks=all_marks(marks))
