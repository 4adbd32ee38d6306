"""Computes the rows of a chunk, in cache-sized blocks on all cores."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.base import limits
from annexa.base.diagnostics import refusal
from annexa.batch.inputs import Inputs, Loaded
from annexa.batch.verdicts import Remark, evaluate_block
from annexa.evaluate.evaluation import index_scopes

if TYPE_CHECKING:
    from annexa.compiled.kernel import RowKernel

# The most values in an array of a block, and the most rows. These keep a block in the last cache;
# smaller ones lose more to threads taking turns in Python than they gain.
_BLOCK_VALUES = 786_432
_BLOCK_ROWS = 65_536
_FEWEST_ROWS = 8192

Found = TypeVar("Found")


@dataclass(slots=True)
class Computed:
    """Each array has its result's indices as axes, and then the rows. `gaps` says where no value is."""

    values: dict[str, Array]
    gaps: dict[str, Array]
    remarks: list[Remark] = field(default_factory=list)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _keep_freed_memory() -> None:
    """Once it has freed one large block, glibc reuses memory where it would ask the system anew."""
    np.empty(31 << 20, np.uint8)


class Blocks:
    def __init__(self, plan: Plan, inputs: Inputs, names: Sequence[str]) -> None:
        self.plan, self.inputs, self.names, model = plan, inputs, names, plan.program.model
        self._quantities = model.quantities
        self.sizes = {index: inputs.size(index) for index in model.indices}
        self._scopes = {
            frozenset(scope)
            for quantity in model.quantities.values()
            for part in plan.program.formulas[quantity.name].parts()
            for scope in [quantity.indices, *index_scopes(part, quantity.indices)]
        } | {frozenset(quantity.indices) for quantity in model.inputs()}
        if self._values_per_row(self.sizes) > limits.VALUES_PER_QUANTITY:
            message = f"a dossier has more than the limit of {limits.VALUES_PER_QUANTITY} combinations of members"
            raise refusal("limit", message, hint="use fewer members")

    def by_arrays(self, loaded: Loaded) -> Computed:
        computed = self._room(loaded.rows)
        computed.remarks += chain.from_iterable(self._spread(self._block, loaded, computed))
        return computed

    def by_kernel(self, loaded: Loaded, kernel: RowKernel) -> Computed:
        computed, rows = self.ordinary(loaded, kernel)
        rest = self.by_arrays(loaded.taken(rows))
        computed.remarks = [replace(remark, rows=rows[remark.rows]) for remark in rest.remarks]
        for name in self.names:
            computed.values[name][..., rows] = rest.values[name]
            computed.gaps[name][..., rows] = rest.gaps[name]
        return computed

    def ordinary(self, loaded: Loaded, kernel: RowKernel) -> tuple[Computed, Array]:
        """Fills in the rows that the compiled loop can, and gives the others."""
        # Who keeps a dossier's months together gets them back so, which is quicker for the loop too.
        is_by_row = not all(column.flags.contiguous for column in loaded.main)
        computed = self._room(loaded.rows, is_by_row)
        flagged = self._spread(partial(self._compiled_block, kernel), loaded, computed)
        return computed, np.concatenate([np.zeros(0, int), *flagged])

    def _room(self, count: int, is_by_row: bool = False) -> Computed:
        computed = Computed({}, {})
        for name in self.names:
            sizes = [self.sizes[index] for index in self._quantities[name].indices]
            shape, axis = ((count, *sizes), 0) if is_by_row else ((*sizes, count), -1)
            computed.values[name] = np.moveaxis(np.empty(shape), axis, -1)
            computed.gaps[name] = np.moveaxis(np.zeros(shape, bool), axis, -1)
        return computed

    def _spread(
        self, work: Callable[[Loaded, Computed, slice], Found], loaded: Loaded, computed: Computed
    ) -> list[Found]:
        _keep_freed_memory()
        with ThreadPoolExecutor(_cores()) as pool:
            try:
                return list(pool.map(partial(work, loaded, computed), self._slices(loaded)))
            finally:
                pool.shutdown(cancel_futures=True)

    def _values_per_row(self, sizes: Mapping[str, int]) -> int:
        return max(
            (math.prod(sizes[index] for index in scope) for scope in self._scopes), default=1
        )

    def _slices(self, loaded: Loaded, start: int = 0, end: int | None = None) -> Iterator[slice]:
        """A dossier with many members pads its neighbours, so its block is made smaller."""
        end = loaded.rows if end is None else end
        counts = {
            index: max(int(found[start:end].max(initial=1)), 1)
            for index, (_, found) in loaded.members.items()
        }
        share = max(math.ceil(loaded.rows / _cores()), _FEWEST_ROWS)
        rows = max(
            1, min(_BLOCK_ROWS, share, _BLOCK_VALUES // self._values_per_row(self.sizes | counts))
        )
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
        return [
            replace(remark, rows=remark.rows + rows.start)
            for remark in [*remarks, *outcome.remarks]
        ]
