"""Evaluates the formulas of an annex for one block of dossiers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from annexa.arithmetic.exact import Known
from annexa.arrays import selection
from annexa.arrays.arithmetic import Arithmetic, loss_of
from annexa.arrays.cells import Array, Cells, all_marks, always, derived, masked, with_fault, worst
from annexa.arrays.exact_recheck import ExactRecheck
from annexa.arrays.feed import Feed
from annexa.arrays.lookup import NO_ROW, looked_up
from annexa.arrays.roots import solved
from annexa.base.numerals import fits_a_float
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.codes import MISSING, Codes
from annexa.graph.program import Program

# Past this depth of calls, a quantity is computed first and its user started again.
_DEEPEST = 120


class Plan:
    """What all blocks of a run share."""

    def __init__(self, program: Program) -> None:
        self.program, self.codes = program, Codes(program)
        self.axes = {index: axis for axis, index in enumerate(program.model.indices)}
        self.recheck = ExactRecheck(program, self.codes)
        # Each node is kept, so that no other can take its id.
        self._twins: dict[int, tuple[Node, int, bool]] = {}
        self._firsts: dict[tuple[str, Node], Node] = {}
        self.constants: dict[int, Cells] = {}

    def twin(self, owner: str, node: Node) -> tuple[int, bool]:
        """A key shared by the equal parts of one formula, and whether they are the same in all blocks."""
        if id(node) not in self._twins:
            is_constant = all(
                part.name in self.program.constants
                if isinstance(part, core.Read)
                else not isinstance(part, core.Aggregate)
                for part in core.walk(node)
            )
            first = self._firsts.setdefault((owner, node), node)
            self._twins[id(node)] = node, id(first), is_constant
        return self._twins[id(node)][1:]

    def shape(self, **lengths: int) -> tuple[int, ...]:
        """All axes have length 1 but those named; `_` is that of the dossiers."""
        return (*(lengths.get(index, 1) for index in self.axes), lengths.get("_", 1))

    def by_own_indices(self, array: Array, indices: Sequence[str]) -> Array:
        """A view with only these indices as axes, in this order, and then the dossiers."""
        own = [*(self.axes[index] for index in indices), array.ndim - 1]
        moved = np.moveaxis(array, own, range(len(own)))
        for _ in range(array.ndim - len(own)):
            moved = moved[..., 0]
        return moved


class _TooDeepError(Exception):
    def __init__(self, name: str) -> None:
        self.name = name


class Block:
    """`marked` has the bits that the values of a quantity pass on. By default they mark errata."""

    def __init__(self, plan: Plan, feed: Feed, marked: Mapping[str, Array] | None = None) -> None:
        errata = {name: np.full(plan.shape(), bit) for name, bit in plan.codes.mark_of.items()}
        self._marked: Mapping[str, Array] = marked or errata
        self._constants = {} if marked else plan.constants
        self._plan, self._feed, self._program, self._codes = plan, feed, plan.program, plan.codes
        self._known: dict[str, Cells] = {}
        self._parts: dict[int, Cells] = {}
        self._owner = ""
        self._trial: Array | None = None
        self._arithmetic = Arithmetic(
            self._look,
            lambda cause: self._codes.undefined(self._owner, cause),
            lambda: self._trial is not None,
        )

    def value(self, owner: str, node: Node | None = None) -> Cells:
        """The values of a quantity, or of one of its tests."""
        pending: list[tuple[str, Node | None]] = [(owner, node)]
        with self._arithmetic.watching():
            while True:
                self._owner, part = pending[-1]
                self._trial = None
                try:
                    cells = self._cells(part, 0) if part else self._quantity(self._owner, 0)
                except _TooDeepError as deep:
                    pending.append((deep.name, None))
                    continue
                pending.pop()
                if not pending:
                    return cells

    @property
    def computed(self) -> list[str]:
        return list(self._known)

    def with_marks(self, marked: Mapping[str, Array]) -> Block:
        """The same dossiers with other marks. What does not rest on those is not computed again."""
        block = Block(self._plan, self._feed, marked)
        touched = self._program.downstream(list(marked))
        block._known = {
            name: replace(cells, marks=None)
            for name, cells in self._known.items()
            if name not in touched
        }
        return block

    def close(self) -> None:
        """Frees the arrays now, while the next block can still reuse them from the cache."""
        self._known.clear()
        self._parts.clear()
        del self._feed

    def present(self, indices: tuple[str, ...]) -> Cells:
        """Which members each dossier has. One that gives none of an index is short of input."""
        result = Cells(np.ones(self._plan.shape(), bool))
        for index in indices:
            members = self._program.model.indices[index].members
            counts = np.array([len(members)]) if members else self._feed.counts[index]
            size = max(int(counts.max()), 1)
            counts = counts.reshape(self._plan.shape(_=len(counts)))
            has = np.arange(size).reshape(self._plan.shape(**{index: size})) < counts
            result = derived(result.data & has, result)
            result = with_fault(result, counts < 0, self._codes.missing(index))
        return result

    def _undefined(self, cells: Cells, where: Array, cause: str) -> Cells:
        return with_fault(cells, where, self._codes.undefined(self._owner, cause))

    def _look(self, cells: Cells, doubtful: Array, node: Node) -> Cells:
        if self._trial is not None:
            return cells
        return self._plan.recheck.corrected(cells, doubtful, node, self._owner, self._feed)

    def _constant(self, value: Known) -> Cells:
        number = self._codes.number(value)
        data = np.full(self._plan.shape(), number if isinstance(number, bool) else float(number))
        is_faithful = bool(np.isnan(data).all() or fits_a_float(number))
        return Cells(data, faithful=lambda: is_faithful)

    def _quantity(self, name: str, depth: int) -> Cells:
        if name not in self._known:
            if depth > _DEEPEST:
                raise _TooDeepError(name)
            outer = self._owner, self._trial, self._parts
            self._owner, self._trial, self._parts = name, None, {}
            quantity = self._program.model.quantities[name]
            cells = self._input(name, depth) if quantity.is_input else self._defined(name, depth)
            if name in self._marked:
                mark = self._marked[name].astype(np.int64)
                mark = mark if cells.fault is None else mark * (cells.fault < MISSING)
                cells = replace(cells, marks=all_marks([cells.marks, mark]))
            self._known[name] = cells
            self._owner, self._trial, self._parts = outer
        return self._known[name]

    def _input(self, name: str, depth: int) -> Cells:
        given = self._feed.values.get(name, np.full(self._plan.shape(), np.nan))
        declared = self._program.model.quantities[name].type
        first = given[..., :1]
        # What all dossiers choose alike, or all leave out, is worked with once.
        if np.isnan(first).all():
            given = first if np.isnan(given).all() else given
        elif not declared.is_numeric and (given == first).all():
            given = first
        is_faithful = self._feed.is_faithful(name)
        data = given == 1 if declared.kind == "bool" else given
        cells = Cells(data, faithful=lambda: is_faithful)
        if offset := self._feed.offset(name):
            cells.loss, _ = loss_of(given, offset)
        if name in self._feed.complete:
            return cells
        lacking = np.isnan(given)
        if self._program.formulas[name].expression:
            default = self._defined(name, depth)
            if lacking.all():
                return default
            return selection.chosen([lacking, ~lacking], [default, cells])
        return with_fault(cells, lacking, self._codes.missing(name))

    def _defined(self, name: str, depth: int) -> Cells:
        node = self._program.formulas[name].expression
        assert node is not None
        if name in self._program.loops and isinstance(node, core.Root):
            return self._solved_one_by_one(name, depth)
        cells = self._cells(node, depth + 3)
        if self._program.model.quantities[name].type.kind != "count":
            return cells
        off = np.abs(cells.data - np.rint(cells.data))
        if off.any():
            is_near = (off > 0) & (off < 1e-9 * np.abs(cells.data))
            cells = self._look(replace(cells, data=cells.data.copy()), is_near, node)
        is_wrong = (cells.data < 0) | (cells.data != np.rint(cells.data))
        return replace(self._undefined(cells, is_wrong, "not-a-count"), faithful=always)

    def _solved_one_by_one(self, name: str, depth: int) -> Cells:
        """Simultaneous equations go to the evaluator of single dossiers."""
        program, quantity = self._program, self._program.model.quantities[name]
        has = self.present(quantity.indices)
        shape = np.broadcast_shapes(has.data.shape, self._plan.shape(_=self._feed.rows))
        members = program.loops[name].names
        marks = all_marks(
            self._marked.get(used) if used in members else self._quantity(used, depth + 3).marks
            for member in members
            for used in program.graph.predecessors(member)
        )
        summed = tuple(axis for i, axis in self._plan.axes.items() if i not in quantity.indices)
        if marks is not None:
            marks = np.bitwise_or.reduce(marks, summed, keepdims=True)
        cells = Cells(np.zeros(shape), has.fault, marks)
        return self._look(cells, np.broadcast_to(has.data, shape), core.read(name, quantity.span))

    def _cells(self, node: Node, depth: int) -> Cells:
        if isinstance(node, core.Read):
            if self._trial is not None and node.name == self._owner:
                return Cells(np.asarray(self._trial))
            return self._quantity(node.name, depth)
        key, is_constant = self._plan.twin(self._owner, node)
        known = self._constants if is_constant else self._parts if self._trial is None else {}
        if key not in known:
            known[key] = self._computed(node, depth)
        return known[key]

    def _computed(self, node: Node, depth: int) -> Cells:
        match node:
            case core.Constant():
                return self._constant(node.value)
            case core.Member():
                members = self._program.model.indices[node.index].members or ()
                codes = np.array([self._codes.of_word[member] for member in members])
                shape = self._plan.shape(**{node.index: len(members)})
                return Cells(codes.reshape(shape), faithful=always)
            case core.Cases():
                return self._cases(node, depth + 2)
            case core.Lookup():
                return self._lookup(node, depth + 2)
            case core.Aggregate():
                return self._aggregate(node, depth + 2)
            case core.Root():
                return self._root(node, depth + 6)
            case core.Logic():
                return self._logic(node, depth + 3)
        operands = [self._cells(child, depth + 3) for child in core.children(node)]
        return self._arithmetic.applied(node, operands)

    def _logic(self, node: core.Logic, depth: int) -> Cells:
        operands = []
        for operand in node.operands:
            operands.append(last := self._cells(operand, depth))
            if last.fault is None and (last.data == (node.operator == "or")).all():
                break
        return selection.logic(node.operator, operands)

    def _cases(self, node: core.Cases, depth: int) -> Cells:
        tests = [self._cells(test, depth) for test in node.tests]
        masks, taken, twice = [], np.zeros(self._plan.shape(), bool), np.zeros((), bool)
        for test in tests:
            masks.append(test.where_sound(test.data))
            twice, taken = twice | (taken & masks[-1]), taken | masks[-1]
        masks += [~taken] if node.otherwise else []
        used = [(mask, value) for mask, value in zip(masks, node.values, strict=True) if mask.any()]
        values = [self._cells(value, depth) for _, value in used] or [self._nothing()]
        result = selection.chosen([mask for mask, _ in used] or [taken], values)
        open_ends = selection.undecided(tests, taken)
        own = result if open_ends is None else selection.only(result, open_ends == 0)
        marks = all_marks([own.marks, *(test.marks for test in tests)])
        result = replace(result, fault=worst([own.fault, open_ends]), marks=marks)
        if not node.otherwise:
            result = self._undefined(result, ~taken, "no-case")
        if not twice.any():
            return result
        pairs = zip(used, values, strict=True)
        differs = reduce(np.logical_or, (mask & (v.data != result.data) for (mask, _), v in pairs))
        return self._look(replace(result, data=result.data.copy()), twice & differs, node)

    def _nothing(self) -> Cells:
        is_bool = self._program.model.quantities[self._owner].type.kind == "bool"
        return self._constant(False if is_bool else np.nan)

    def _lookup(self, node: core.Lookup, depth: int) -> Cells:
        rows = looked_up(node, [self._cells(key, depth) for key in node.keys], self._codes.words)
        if rows is None:
            return self._cases(node.cases, depth)
        # NO_ROW counts from the end, where `otherwise` stands.
        taken = rows.data % (len(node.stretches) + 1) if node.otherwise else rows.data
        used = np.flatnonzero(np.bincount(taken.reshape(-1) + 1)[1:]).tolist()
        values = {row: self._cells(node.value_in(row), depth) for row in used}
        result = selection.by_row(taken, values or {0: self._nothing()})
        own = derived(taken, rows, selection.only(result, rows.where_sound(taken != NO_ROW)))
        result = replace(result, fault=own.fault, marks=own.marks)
        return self._undefined(result, taken == NO_ROW, "no-case")

    def _aggregate(self, node: core.Aggregate, depth: int) -> Cells:
        function, axes = node.function, tuple(self._plan.axes[index] for index in node.indices)
        body, included = self._cells(node.body, depth), self.present(node.indices)
        if node.where:
            where = self._cells(node.where, depth)
            fault = worst([included.fault, masked(where.fault, included.data)])
            included = Cells(included.data & where.data, fault, where.marks)
        result = selection.reduced(function, body, included, axes)
        if function in ("min", "max", "mean"):
            is_empty = ~np.asarray(included.data.any(axes, keepdims=True))
            result = self._undefined(result, is_empty, "no-members")
            result.data = np.where(is_empty, np.nan, result.data)
        result = result if function in ("all", "any") else self._arithmetic.checked(result)
        if function in ("sum", "mean") and (body.loss is not None or (body.data < 0).any()):
            blurred = replace(body, data=body.blurred_size)
            sizes = selection.reduced(function, blurred, included, axes)
            return self._arithmetic.settled(result, sizes.data, node)
        return result

    def _root(self, node: core.Root, depth: int) -> Cells:
        low, high = self._cells(node.low, depth), self._cells(node.high, depth)
        given = derived(low.data, low, high)

        def sides(trial: Array) -> tuple[Cells, Cells]:
            self._trial = trial
            return self._cells(node.left, depth), self._cells(node.right, depth)

        def residual(trial: Array) -> tuple[Array, Array]:
            left, right = sides(trial)
            both = derived(left.data - right.data, left, right)
            data = both.data if both.fault is None else np.where(both.fault == 0, both.data, np.nan)
            return data, np.abs(left.data if left.data.size <= right.data.size else right.data)

        # With NaN for the unknown, the only faults are those of the other operands.
        given = derived(low.data, given, *sides(np.full(self._plan.shape(), np.nan)))
        roots, has_none, doubtful = solved(residual, low.data, high.data)
        self._trial = None
        result = Cells(np.array(roots), given.fault, given.marks)
        return self._look(self._undefined(result, has_none, "no-root"), doubtful, node)
