"""Evaluates the formulas of an annex for one block of dossiers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from annexa.arithmetic.exact import Known
from annexa.arrays import selection
from annexa.arrays.arithmetic import Arithmetic, loss_of
from annexa.arrays.branches import Branches
from annexa.arrays.cells import Array, Cells, all_marks, always, derived, masked, with_fault, worst
from annexa.arrays.extremes import is_one_value
from annexa.arrays.feed import Feed
from annexa.arrays.members import Members
from annexa.arrays.plan import Plan as Plan
from annexa.arrays.roots import solved
from annexa.base.numerals import fits_a_float
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.codes import MISSING

# Past this depth of calls, a quantity is computed first and its user started again.
_DEEPEST = 120


class _TooDeepError(Exception):
    def __init__(self, name: str) -> None:
        self.name = name


class Block:
    """`marked` has the bits that the values of a quantity pass on. By default they mark errata."""

    def __init__(self, plan: Plan, feed: Feed, marked: Mapping[str, Array] | None = None) -> None:
        self._axes = plan.axes
        errata = {name: np.full(plan.axes.shape(), bit) for name, bit in plan.codes.mark_of.items()}
        self._marked: Mapping[str, Array] = marked or errata
        self._constants = {} if marked else plan.constants
        self._plan, self._feed, self._program, self._codes = plan, feed, plan.program, plan.codes
        self._known: dict[str, Cells] = {}
        self._parts: dict[int, Cells] = {}
        self._owner = ""
        # The solver's guess at the owner, and the parts that rest on that.
        self._trial: Array | None = None
        self._tried: dict[int, Cells] = {}
        self._members = Members(plan.program.model, plan.codes, plan.axes, feed)
        self.present = self._members.present
        self._arithmetic = Arithmetic(
            self._look,
            lambda cause: self._codes.undefined(self._owner, cause),
            lambda: self._trial is not None,
        )
        self._branches = Branches(plan, self._arithmetic, self._look)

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
        self._tried.clear()
        del self._feed

    def _look(
        self, cells: Cells, doubtful: Array, node: Node, form: Callable[[Any], int] | None = None
    ) -> Cells:
        if self._trial is not None:
            return cells
        return self._plan.recheck.corrected(cells, doubtful, node, self._owner, self._feed, form)

    def _constant(self, value: Known) -> Cells:
        number = self._codes.number(value)
        data = np.full(self._axes.shape(), number if isinstance(number, bool) else float(number))
        is_faithful = bool(np.isnan(data).all() or fits_a_float(number))
        return Cells(data, faithful=lambda: is_faithful)

    def _quantity(self, name: str, depth: int) -> Cells:
        if name not in self._known:
            if depth > _DEEPEST:
                raise _TooDeepError(name)
            outer = self._owner, self._trial, self._tried, self._parts
            self._owner, self._trial, self._tried, self._parts = name, None, {}, {}
            quantity = self._program.model.quantities[name]
            cells = self._input(name, depth) if quantity.is_input else self._defined(name, depth)
            if name in self._marked:
                mark = self._marked[name].astype(np.int64)
                mark = mark if cells.fault is None else mark * (cells.fault < MISSING)
                cells = replace(cells, marks=all_marks([cells.marks, mark]))
            self._known[name] = cells
            self._owner, self._trial, self._tried, self._parts = outer
        return self._known[name]

    def _input(self, name: str, depth: int) -> Cells:
        given = self._feed.values.get(name, np.full(self._axes.shape(), np.nan))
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
        cells = self._made_whole(cells, node)
        is_wrong = (cells.data < 0) | (cells.data != np.rint(cells.data))
        return replace(self._arithmetic.undefined(cells, is_wrong, "not-a-count"), faithful=always)

    def _made_whole(self, cells: Cells, node: Node) -> Cells:
        """Exact where rounding may be all that keeps it from a whole number."""
        off = np.abs(cells.data - np.rint(cells.data))
        is_near = (off > 0) & (off < 1e-9 * np.abs(cells.data))
        if not is_near.any():
            return cells
        if self._trial is not None:
            return replace(cells, data=np.where(is_near, np.rint(cells.data), cells.data))
        return self._look(replace(cells, data=cells.data.copy()), is_near, node)

    def _solved_one_by_one(self, name: str, depth: int) -> Cells:
        """Simultaneous equations go to the evaluator of single dossiers."""
        program, quantity = self._program, self._program.model.quantities[name]
        has = self.present(quantity.indices)
        shape = np.broadcast_shapes(has.data.shape, self._axes.shape(rows=self._feed.rows))
        members = program.loops[name].names

        def marks_of(used: str) -> Array | None:
            marks = (
                self._marked.get(used) if used in members else self._quantity(used, depth + 3).marks
            )
            others = set(program.indices_of(used)) - set(quantity.indices)
            summed = tuple(self._axes.of[index] for index in others)
            return None if marks is None else np.bitwise_or.reduce(marks, summed, keepdims=True)

        marks = all_marks(marks_of(u) for own in members for u in program.graph.predecessors(own))
        cells = Cells(np.zeros(shape), has.fault, marks)
        return self._look(cells, np.broadcast_to(has.data, shape), core.read(name, quantity.span))

    def _cells(self, node: Node, depth: int) -> Cells:
        if isinstance(node, core.Read):
            if self._trial is not None and node.name == self._owner:
                return Cells(np.asarray(self._trial))
            if not node.indices:
                return self._quantity(node.name, depth)
        twin, trial = self._plan.twin(self._owner, node), self._trial
        is_tried = trial is not None and twin.reads_owner
        known = self._constants if twin.is_constant else self._tried if is_tried else self._parts
        if twin.key not in known:
            self._trial = trial if is_tried else None
            known[twin.key] = self._computed(node, depth + 1)
            self._trial = trial
        return known[twin.key]

    def _computed(self, node: Node, depth: int) -> Cells:
        match node:
            case core.Constant():
                return self._constant(node.value)
            case core.Member():
                return self._members.current(node.index)
            case core.Read():
                return self._picked(self._quantity(node.name, depth + 2), node, depth + 3)
            case core.Apply(function=core.GIVEN, arguments=(core.Read() as read,)):
                given = self._feed.values.get(read.name, np.full(self._axes.shape(), np.nan))
                return self._picked(Cells(~np.isnan(given)), read, depth + 3)
            case core.Compare():
                evaluate = partial(self._cells, depth=depth + 6)
                included = partial(self._included, depth=depth + 6)
                is_sure = partial(is_one_value, node, self._plan, self._feed, evaluate, included)
                left, right = self._cells(node.left, depth + 2), self._cells(node.right, depth + 2)
                return self._arithmetic.compared(node, left, right, is_sure)
            case core.Cases():
                return self._branches.cases(node, partial(self._cells, depth=depth + 4))
            case core.Lookup():
                return self._branches.lookup(node, partial(self._cells, depth=depth + 7))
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

    def _picked(self, source: Cells, node: core.Read, depth: int) -> Cells:
        if not node.indices:
            return source
        places, positions = {}, Cells(np.zeros((), bool))
        for index, position in zip(node.indices, node.positions, strict=True):
            member = self._made_whole(self._cells(position, depth), position)
            places[index], is_lacking = self._members.place_of(index, member.data)
            member = self._arithmetic.undefined(member, is_lacking, "no-member")
            if positions.fault is not None:
                member = selection.only(member, positions.fault == 0)
            positions = derived(positions.data, positions, member)
        return self._members.picked(source, self._program.indices_of(node.name), places, positions)

    def _included(self, indices: tuple[str, ...], test: Node | None, depth: int) -> Cells:
        present = self.present(indices)
        if not test:
            return present
        where = self._cells(test, depth + 1)
        fault = worst([present.fault, masked(where.fault, present.data)])
        return Cells(present.data & where.data, fault, masked(where.marks, present.data))

    def _aggregate(self, node: core.Aggregate, depth: int) -> Cells:
        function, axes = node.function, tuple(self._axes.of[index] for index in node.indices)
        body = self._cells(node.body, depth)
        included = self._included(node.indices, node.where, depth)
        if function == "product":
            reduced = partial(selection.reduced, function, body, included, axes)
            return self._arithmetic.multiplied(node, reduced)
        result = selection.reduced(function, body, included, axes)
        if function in ("min", "max", "mean"):
            is_empty = ~np.asarray(included.data.any(axes, keepdims=True))
            result = self._arithmetic.undefined(result, is_empty, "no-members")
            result.data = np.where(is_empty, np.nan, result.data)
        result = result if function in ("all", "any") else self._arithmetic.checked(result)
        if function in ("sum", "mean") and (body.loss is not None or (body.data < 0).any()):
            blurred = replace(body, data=body.blurred_size)
            sizes = selection.reduced(function, blurred, included, axes)
            return self._arithmetic.settled(result, sizes.data, node)
        return result

    def _root(self, node: core.Root, depth: int) -> Cells:
        low, high = self._cells(node.low, depth), self._cells(node.high, depth)
        marks = [low.marks, high.marks]

        def sides(trial: Array) -> tuple[Cells, Cells]:
            self._trial, self._tried = trial, {}
            left, right = self._cells(node.left, depth), self._cells(node.right, depth)
            marks[:] = [all_marks([*marks, left.marks, right.marks])]
            return left, right

        def residual(trial: Array) -> tuple[Array, Array]:
            left, right = sides(trial)
            data, fault = left.data - right.data, worst([left.fault, right.fault])
            data = data if fault is None else np.where(fault == 0, data, np.nan)
            return data, np.abs(left.data if left.data.size <= right.data.size else right.data)

        # As in the exact solver: what is read at 1 is needed, but may be undefined at 1 alone.
        faults = [
            side.fault for side in sides(np.ones(self._axes.shape())) if side.fault is not None
        ]
        faults = [own * ~self._codes.is_undefined_in(self._owner, own) for own in faults]
        roots, has_none, doubtful = solved(residual, low.data, high.data)
        self._trial = None
        result = Cells(np.array(roots), worst([low.fault, high.fault, *faults]), marks[0])
        return self._look(self._arithmetic.undefined(result, has_none, "no-root"), doubtful, node)
