"""Cases and tables for a block of dossiers. A value that no dossier takes is not computed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any, Protocol

import numpy as np

from annexa.arrays import selection
from annexa.arrays.arithmetic import Arithmetic
from annexa.arrays.cells import Array, Cells, all_marks, derived, worst
from annexa.arrays.kinds import kind_of
from annexa.arrays.lookup import NO_ROW
from annexa.arrays.plan import Plan
from annexa.arrays.table_values import Evaluate
from annexa.core import nodes as core
from annexa.core.nodes import Node


class Look(Protocol):
    def __call__(
        self, cells: Cells, doubtful: Array, node: Node, form: Callable[[Any], int] | None = None
    ) -> Cells: ...


class Branches:
    def __init__(self, plan: Plan, arithmetic: Arithmetic, look: Look) -> None:
        self._plan, self._arithmetic, self._look = plan, arithmetic, look

    def cases(self, node: core.Cases, evaluate: Evaluate) -> Cells:
        tests = list(map(evaluate, node.tests))
        masks, taken, twice = [], np.zeros(self._plan.axes.shape(), bool), np.zeros((), bool)
        for test in tests:
            masks.append(test.where_sound(test.data))
            twice, taken = twice | (taken & masks[-1]), taken | masks[-1]
        masks += [~taken] if node.otherwise else []
        used = [(mask, value) for mask, value in zip(masks, node.values, strict=True) if mask.any()]
        values = [evaluate(value) for _, value in used] or [self._nothing(node)]
        result = selection.chosen([mask for mask, _ in used] or [taken], values)
        open_ends = selection.undecided(tests, taken)
        own = result if open_ends is None else selection.only(result, open_ends == 0)
        marks = all_marks([own.marks, *(test.marks for test in tests)])
        result = replace(result, fault=worst([own.fault, open_ends]), marks=marks)
        if not node.otherwise:
            result = self._arithmetic.undefined(result, ~taken, "no-case")
        if not twice.any():
            return result
        pairs = zip(used, values, strict=True)
        differs = reduce(np.logical_or, (mask & (v.data != result.data) for (mask, _), v in pairs))
        return self._look(replace(result, data=result.data.copy()), twice & differs, node)

    def _nothing(self, node: Node) -> Cells:
        is_truth = kind_of(node, self._plan.program.model) == "bool"
        return Cells(np.full(self._plan.axes.shape(), False if is_truth else np.nan))

    def lookup(self, node: core.Lookup, evaluate: Evaluate) -> Cells:
        def settle(at: int, slots: Cells, is_near: Array, slot: Callable[[Any], int]) -> Cells:
            return self._look(slots, is_near, node.keys[at], slot)

        keys = list(map(evaluate, node.keys))
        rows, others = self._plan.table(node)[0].matched(keys, settle)
        fits = rows.where_sound(rows.data != NO_ROW)
        result = self._on_rows(node, rows.data, fits, keys, evaluate)
        differs = np.zeros((), bool)
        for other in others:
            also = self._on_rows(node, other, other != NO_ROW, keys, evaluate)
            differs = differs | ((other != NO_ROW) & (also.data != result.data))
            both = derived(fits, result, also)
            result = replace(result, fault=both.fault, marks=both.marks)
        is_left = rows.data == NO_ROW
        if node.otherwise and is_left.any():
            result = selection.chosen([is_left, ~is_left], [evaluate(node.otherwise), result])
        own = derived(fits, rows, result)
        result = replace(result, fault=own.fault, marks=own.marks)
        if not node.otherwise:
            result = self._arithmetic.undefined(result, is_left, "no-case")
        if not differs.any():
            return result
        return self._look(replace(result, data=result.data.copy()), differs, node)

    def _on_rows(
        self, node: core.Lookup, rows: Array, counts: Array, keys: list[Cells], evaluate: Evaluate
    ) -> Cells:
        """It has faults and marks only where it `counts`."""
        _, values = self._plan.table(node)
        if not counts.any():
            return self._nothing(node)
        if not node.rows.axes:
            return values.listed(rows, counts, evaluate)
        line, size = values.between(rows, counts, keys, evaluate)
        line = self._arithmetic.checked(replace(line, data=np.where(counts, line.data, 0.0)))
        return self._arithmetic.settled(line, np.where(counts, size, 0), node)
