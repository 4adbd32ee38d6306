"""Decides what computes the rows of a register: arrays, the compiled loop, or a run for each."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.arrays.plan import Plan
from annexa.base import limits
from annexa.batch.blocks import Blocks, Computed
from annexa.batch.compiling import kernel_for
from annexa.batch.inputs import Inputs, Loaded
from annexa.batch.runs import Runs
from annexa.dossier.dossier import Dossier
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.numbering import numbered_members
from annexa.evaluate.start import Numbered
from annexa.graph.program import Program

# Along more, one doubtful sum takes longer to redo exactly than a run takes.
_MOST_STEPS = 1000


def fixed_steps(program: Program) -> Numbered | None:
    """The members of the numbered indices, if those are ordinary: short, fixed and without recurrence."""
    model = program.model
    numbered = [model.indices[name] for name in model.numbered(model.indices)]
    is_run = any(loop.index for loop in program.loops.values())
    is_run = is_run or any(quantity.weather for quantity in model.inputs())
    if not numbered or is_run or any(isinstance(index.last, str) for index in numbered):
        return None
    if any(int(index.last) - index.first >= _MOST_STEPS for index in numbered):
        return None
    return numbered_members(_blank(program, {}))


def _blank(program: Program, sizes: Mapping[str, int]) -> Evaluation:
    """Of a dossier with so many members, and no values."""
    indices = program.model.indices.values()
    members = {index.name: index.members or ("",) * sizes.get(index.name, 1) for index in indices}
    return Evaluation(program, Dossier(members, frozenset(), {}, {}))


class Workers:
    """With fixed steps, `inputs` has the common case's values along them.

    Where those are much work, a single evaluation makes a run, which counts every branch as taken.
    So then the arrays get only the rows for which that makes no difference.
    """

    def __init__(
        self,
        plan: Plan,
        inputs: Inputs,
        names: Sequence[str],
        cases: Sequence[Mapping[str, Any]],
        compiled: bool | None,
    ) -> None:
        program, self._inputs = plan.program, inputs
        self.sizes = {index: inputs.size(index) for index in program.model.indices}
        self._compiled = False if program.has_steps else compiled
        self.runs = Runs(plan, inputs, names, cases) if program.has_steps else None
        self._blocks: Blocks | None = None
        self._needed: Blocks | None = None
        if not program.has_steps:
            self._blocks = Blocks(plan, inputs, names)
        elif fixed_steps(program) and self._fits_arrays(plan):
            is_short = _blank(program, self.sizes).has_few_steps
            if is_short or not (program.watched or plan.codes.mark_of):
                self._blocks = Blocks(plan, inputs, names)
            if self._blocks and not is_short:
                behind = program.upstream(list(program.stages))
                used = [q.name for q in program.model.inputs() if q.name in behind]
                self._needed = Blocks(plan, inputs, used)

    def _fits_arrays(self, plan: Plan) -> bool:
        index = plan.program.model.index
        sizes = (math.prod(self.sizes[index(i).name] for i in scope) for scope in plan.axes.scopes)
        return max(sizes, default=1) <= limits.VALUES_PER_QUANTITY

    def computed(self, loaded: Loaded) -> Computed:
        if not self._blocks:
            assert self.runs
            return self.runs.computed(loaded)
        if self.runs and self._needed:
            is_lacking, found = self._lacking(self._needed, loaded), self._blocks.room(loaded.rows)
            whole, others = np.flatnonzero(~is_lacking), np.flatnonzero(is_lacking)
            found.fill_in(whole, self._blocks.by_arrays(loaded.taken(whole)))
            found.fill_in(others, self.runs.computed(loaded.taken(others)))
            return found
        loaded, remarks = self._blocks.within_limit(loaded)
        kernel = kernel_for(self._blocks, loaded, self._compiled)
        found = self._blocks.by_kernel(loaded, kernel) if kernel else self._blocks.by_arrays(loaded)
        found.remarks += remarks
        return found

    def _lacking(self, needed: Blocks, loaded: Loaded) -> Array:
        """The rows that lack an input which some branch along the steps reads."""
        is_lacking = np.zeros(loaded.rows, bool)
        for remark in needed.by_arrays(loaded).remarks:
            is_lacking[remark.rows] |= remark.status == "missing"
        return is_lacking
