"""Computes the rows of a chunk, in cache-sized blocks on all cores."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING

import numpy as np

from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.base import limits
from annexa.base.cores import cores, side_by_side
from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.batch.grouping import alike, deciding_choices
from annexa.batch.inputs import Inputs, Loaded
from annexa.batch.verdicts import Remark, evaluate_block
from annexa.syntax.scoped import index_behind

if TYPE_CHECKING:
    from annexa.compiled.kernel import RowKernel

# The most values in an array of a block, and the most rows. These keep a block in the last cache;
# smaller ones lose more to threads taking turns in Python than they gain.
_BLOCK_VALUES = 786_432
_BLOCK_ROWS = 65_536
_FEWEST_ROWS = 8192
# Blocks with fewer values than this are quicker on one core.
_SHARED_VALUES = 32_768


@dataclass(slots=True)
class Computed:
    """Each array has its result's indices as axes, and then the rows. `gaps` says where no value is."""

    values: dict[str, Array]
    gaps: dict[str, Array]
    remarks: list[Remark] = field(default_factory=list)

    def fill_in(self, rows: Array, part: Computed) -> None:
        self.remarks += [replace(remark, rows=rows[remark.rows]) for remark in part.remarks]
        for name in self.values:
            self.values[name][..., rows] = part.values[name]
            self.gaps[name][..., rows] = part.gaps[name]


def _keep_freed_memory() -> None:
    """Once it has freed one large block, glibc reuses memory where it would ask the system anew."""
    np.empty(31 << 20, np.uint8)


class Blocks:
    def __init__(self, plan: Plan, inputs: Inputs, names: Sequence[str]) -> None:
        self.plan, self.inputs, self.names, model = plan, inputs, names, plan.program.model
        self._quantities, self._choices = model.quantities, deciding_choices(plan.program, names)
        self.sizes = {index: inputs.size(index) for index in model.indices}
        self._scopes = [[*map(index_behind, scope)] for scope in plan.axes.scopes]
        # What a child table gives is held to the limit dossier by dossier, but results need room.
        least = self._values_per_row(self.sizes | dict.fromkeys(inputs.children, 1))
        results = (math.prod(self.sizes[i] for i in model.quantities[n].indices) for n in names)
        if max([least, *results]) > limits.VALUES_PER_QUANTITY:
            raise refusal(
                "limit",
                tr(
                    "a dossier has more than the limit of {limit} combinations of members",
                    limit=limits.VALUES_PER_QUANTITY,
                ),
                hint=tr("use fewer members"),
            )

    def within_limit(self, loaded: Loaded) -> tuple[Loaded, list[Remark]]:
        """A dossier with too many members, such as of walls against walls, costs no other."""
        if self._values_per_row(self.sizes) <= limits.VALUES_PER_QUANTITY:
            return loaded, []
        counts = {i: np.maximum(self.inputs.counts(loaded, i), 1.0) for i in self.sizes}
        sizes = [np.prod([counts[i] for i in scope], axis=0) for scope in self._scopes if scope]
        is_large = np.max(sizes, axis=0) > limits.VALUES_PER_QUANTITY
        members = {i: (at, np.where(is_large, -1, n)) for i, (at, n) in loaded.members.items()}
        remark = Remark(
            "invalid",
            tr(
                "it has more than the limit of {limit} combinations of members",
                limit=limits.VALUES_PER_QUANTITY,
            ),
            np.flatnonzero(is_large),
        )
        return replace(loaded, members=members), [remark]

    def by_arrays(self, loaded: Loaded) -> Computed:
        columns = zip(self.inputs.main.columns, loaded.main, strict=True)
        given = {column.quantity.name: values for column, values in columns}
        choices = [given[name] for name in self._choices if name in given]
        groups = list(alike(choices, np.arange(loaded.rows), _FEWEST_ROWS))
        if len(groups) == 1:
            return self._in_groups(loaded, [loaded.rows])
        order, computed = np.concatenate(groups), self.room(loaded.rows)
        computed.fill_in(order, self._in_groups(loaded.taken(order), map(len, groups)))
        return computed

    def _in_groups(self, loaded: Loaded, lengths: Iterable[int]) -> Computed:
        """No block has rows of two groups."""
        computed, limits = self.room(loaded.rows), pairwise(accumulate(lengths, initial=0))
        blocks = [rows for start, end in limits for rows in self._slices(loaded, start, end)]
        work, size = partial(self._block, loaded, computed), self._values_per_row(self.sizes)
        is_large = size * loaded.rows >= _SHARED_VALUES * len(blocks)
        _keep_freed_memory()
        found = side_by_side(work, blocks) if is_large else map(work, blocks)
        computed.remarks += chain.from_iterable(found)
        return computed

    def by_kernel(self, loaded: Loaded, kernel: RowKernel) -> Computed:
        computed, rows = self.ordinary(loaded, kernel)
        computed.fill_in(rows, self.by_arrays(loaded.taken(rows)))
        return computed

    def ordinary(self, loaded: Loaded, kernel: RowKernel) -> tuple[Computed, Array]:
        """Fills in the rows that the compiled loop can, and gives the others."""
        # Who keeps a dossier's months together gets them back so, which is quicker for the loop too.
        is_by_row = not all(column.flags.contiguous for column in loaded.main)
        computed = self.room(loaded.rows, is_by_row)
        work = partial(self._compiled_block, kernel, loaded, computed)
        _keep_freed_memory()
        flagged = side_by_side(work, self._slices(loaded, 0, loaded.rows))
        return computed, np.concatenate([np.zeros(0, int), *flagged])

    def room(self, count: int, is_by_row: bool = False) -> Computed:
        computed = Computed({}, {})
        for name in self.names:
            sizes = [self.sizes[index] for index in self._quantities[name].indices]
            shape, axis = ((count, *sizes), 0) if is_by_row else ((*sizes, count), -1)
            computed.values[name] = np.moveaxis(np.empty(shape), axis, -1)
            computed.gaps[name] = np.moveaxis(np.zeros(shape, bool), axis, -1)
        return computed

    def _values_per_row(self, sizes: Mapping[str, int]) -> int:
        values = (math.prod(sizes[index] for index in scope) for scope in self._scopes)
        return max(values, default=1)

    def _slices(self, loaded: Loaded, start: int, end: int) -> Iterator[slice]:
        """A dossier with many members pads its neighbours, so its block is made smaller."""
        counts = {
            index: max(int(found[start:end].max(initial=1)), 1)
            for index, (_, found) in loaded.members.items()
        }
        size = self._values_per_row(self.sizes | counts)
        share = max(math.ceil(loaded.rows / cores()), _FEWEST_ROWS, _SHARED_VALUES // size)
        rows = max(1, min(_BLOCK_ROWS, share, _BLOCK_VALUES // size))
        if end - start <= rows or not counts:
            yield from (slice(at, min(at + rows, end)) for at in range(start, end, rows))
        else:
            yield from self._slices(loaded, start, (start + end) // 2)
            yield from self._slices(loaded, (start + end) // 2, end)

    def _compiled_block(
        self, kernel: RowKernel, loaded: Loaded, computed: Computed, rows: slice
    ) -> Array:
        targets = {name: array[..., rows] for name, array in computed.values.items()}
        feed = self.inputs.unchecked_feed(loaded, rows)
        ragged = [
            n for n in self.names if not feed.counts.keys().isdisjoint(self._quantities[n].indices)
        ]
        for name in ragged:
            targets[name][...] = np.nan
        flagged = kernel.run(feed, targets)
        for name in ragged:
            np.isnan(targets[name], out=computed.gaps[name][..., rows])
        return np.asarray(flagged + rows.start)

    def _block(self, loaded: Loaded, computed: Computed, rows: slice) -> list[Remark]:
        feed, remarks = self.inputs.feed(loaded, rows)
        outcome = evaluate_block(self.plan, feed, self.names)
        for name, array in outcome.values.items():
            indices = self._quantities[name].indices
            filled = tuple(
                max(int(feed.counts[i].max()), 1) if i in feed.counts else self.sizes[i]
                for i in indices
            )
            target, lacking = computed.values[name][..., rows], computed.gaps[name][..., rows]
            part = tuple(map(slice, filled))
            target[part] = self.plan.by_own_indices(array, indices)
            is_padded = filled != target.shape[:-1]
            if is_padded:
                lacking[...], lacking[part] = True, False
            if name in outcome.gaps:
                lacking[part] = self.plan.by_own_indices(outcome.gaps[name], indices)
            if is_padded or name in outcome.gaps:
                np.copyto(target, np.nan, where=lacking)
        remarks += outcome.remarks
        return [replace(remark, rows=remark.rows + rows.start) for remark in remarks]
