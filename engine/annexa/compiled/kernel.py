"""Runs the compiled loop on a block of dossiers."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.arrays.feed import Feed
from annexa.codegen.llvm import machine_code
from annexa.compiled.rows import RowLoop

# A dossier with so many members fills the arrays of a block by itself.
_MOST_WORKING_BYTES = 1 << 26


class RowKernel:
    def __init__(self, plan: Plan, names: Sequence[str], converted: Mapping[str, float]) -> None:
        self._plan, self._names = plan, names
        # The loop knows no numbered index, and leaves all such rows to the arrays.
        self._is_compiled = not plan.program.has_steps
        if self._is_compiled:
            loop = RowLoop(plan.program, names, converted)
            self._memory, self._run = loop.memory, machine_code(loop.code)

    def run(self, feed: Feed, targets: Mapping[str, Array]) -> Array:
        """Fills `targets`, whose axes are each result's indices and the rows. Gives the flagged rows."""
        if not self._is_compiled:
            return np.arange(feed.rows)
        plan, model, flagged = self._plan, self._plan.program.model, np.empty(feed.rows)
        arrays: dict[Hashable, Array] = {("result", name): targets[name] for name in self._names}
        arrays["flagged"], sizes = flagged, {}
        for name, index in model.indices.items():
            if index.members:
                sizes[name] = len(index.members)
            else:
                arrays["count", name] = feed.counts[name]
                sizes[name] = max(int(feed.counts[name].max()), 1)
            arrays["places", name] = np.arange(sizes[name])[:, None]
        if self._memory.working_bytes(sizes) > _MOST_WORKING_BYTES:
            return np.arange(feed.rows)
        for quantity in model.inputs():
            given = feed.values.get(quantity.name)
            arrays["input", quantity.name] = (
                np.array(np.nan) if given is None else plan.by_own_indices(given, quantity.indices)
            )
        self._run(self._memory.arguments(feed.rows, sizes, arrays))
        return np.flatnonzero(flagged)
