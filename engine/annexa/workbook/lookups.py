"""A call of a table: a search of its range, which takes a few cells whatever the size of the table."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, cast

from annexa.core import nodes as core
from annexa.workbook.branches import agreed
from annexa.workbook.cells import Cells
from annexa.workbook.keys import NumberKey, WordKey, every
from annexa.workbook.lines import Axis, Stretch, blended
from annexa.workbook.plan import Scope
from annexa.workbook.tables import TableRange
from annexa.workbook.terms import (
    LONGEST_WORD,
    MISSING,
    UNDEFINED,
    Term,
    call,
    infix,
    over_ranges,
    term,
    valued,
    when,
)
from annexa.workbook.values import Fault

# For each interpolated key, the cell that holds the point to keep to.
_Corner = Mapping[int, Term]


@dataclass(frozen=True)
class _Found:
    exists: Term
    value: Term


class Search:
    def __init__(self, cells: Cells, node: core.Lookup, table: TableRange, scope: Scope) -> None:
        self._cells, self._node, self._table, self._scope = cells, node, table, scope
        self._words, self._axes = cells.plan.words, dict(node.rows.axes)
        self._keys = [cells.reference(k, cells.formula(k, scope), scope) for k in node.keys]
        self._open = [not isinstance(key, core.Constant | core.Member) for key in node.keys]
        self._sought = list(map(self._as_listed, node.keys, table.keys, self._keys))
        known = [
            None if at in self._axes or isinstance(key.value, Fault) else key.value
            for at, key in enumerate(self._keys)
        ]
        # The entries that fit now, to store a value beside each formula.
        self._fitting = node.rows.matching(cast("list[Any]", known))[0]

    def _as_listed(self, node: core.Node, column: WordKey | NumberKey, key: Term) -> Term:
        """The table has labels for its keys."""
        if isinstance(column, NumberKey):
            return key
        shown = str(column.options.shown(key.value))
        if isinstance(node, core.Constant | core.Member) and len(shown) <= LONGEST_WORD:
            return term(shown)
        label = self._cells.plan.lists.label(column.options, key)
        role = f"{self._words['label']} {self._table.keys.index(column) + 1}"
        return self._cells.brief(self._node, role, label, self._scope)

    def result(self) -> Term:
        if self._axes:
            return self._interpolated()
        found = self._find({}, "")
        return when(found.exists, self._with_all_keys(found.value), self._otherwise)

    @cached_property
    def _otherwise(self) -> Term:
        node, entry = self._node, len(self._node.rows)
        if not node.otherwise:
            return UNDEFINED
        if self._table.is_listed(entry):
            return self._table.read(self._table.cell(entry))
        return self._cells.repeatable(node.otherwise, self._scope)

    def _with_all_keys(self, value: Term) -> Term:
        keys = list(itertools.compress(self._keys, self._open))
        if len(keys) < 2:
            return when(call("ISERROR", keys[0]), keys[0], value) if keys else value
        is_missing, is_undefined = (
            call("OR", *(call(test, key) for key in keys)) for test in ("ISNA", "ISERROR")
        )
        return when(is_missing, MISSING, when(is_undefined, UNDEFINED, value))

    def _fits(self, corner: _Corner, entry: int | None = None) -> Term:
        """A key without a value rules nothing out: the others may yet rule out every row."""
        table = self._table
        tests = [infix(table.strips(at, entry)[0], "=", point) for at, point in corner.items()]
        for at, key in enumerate(self._keys):
            if at not in self._axes:
                fits = table.keys[at].fits(self._sought[at], table.strips(at, entry))
                tests.append(when(call("ISERROR", key), True, fits) if self._open[at] else fits)
        return every([*tests, table.is_filled()] if entry is None else tests)

    def _store(self, word: str, part: str, content: Term) -> Term:
        return self._cells.stored(self._node, self._words[word] + part, content, self._scope)

    def _count(self, corner: _Corner, part: str, entries: Sequence[int]) -> Term:
        count = over_ranges(call("SUM", self._fits(corner) * 1), float(len(entries)))
        return infix(self._store("fitting", part, count), ">", 0)

    def _find(self, corner: _Corner, part: str) -> _Found:
        table, cells, scope, entries = self._table, self._cells, self._scope, self._fitting
        for key, point in corner.items():
            entries = [entry for entry in entries if table.point(entry, key) == point.value]
        if not table.formulas:
            return self._listed(self._fits(corner), part, entries, UNDEFINED)
        values, fitting = list[Term](), set(entries)
        for entry in table.formulas:
            test = valued(self._fits(corner, entry), entry in fitting)
            values.append(when(test, cells.formula(self._node.values[entry], scope), ""))
        if table.has_listed_values:
            fits = self._fits(corner) * table.is_no_formula()
            listed = list(filter(table.is_listed, entries))
            values.append(self._listed(fits, part, listed, term("")).value)
        block = cells.plan.case_helper((id(self._node), part), scope, self._case_texts)
        value = agreed(cells, self._node, values, scope, block)
        value = (
            cells.brief(self._node, f"{self._words['Case']}{part}", value, scope)
            if corner
            else value
        )
        return _Found(self._count(corner, part, entries), value)

    def _case_texts(self) -> list[str]:
        node, table, step = self._node, self._table, self._cells.plan.wording.step
        texts = [f"{step(node.values[entry])}   {table.keys_of(entry)}" for entry in table.formulas]
        return texts + [step(node, self._words["listed"])] * table.has_listed_values

    def _listed(self, fits: Term, part: str, entries: Sequence[int], lacking: Term) -> _Found:
        """The content of the last cell that fits, if all that fit have the same."""
        table, last = self._table, max(entries, key=self._table.number_of, default=None)
        number = 0.0 if last is None else table.number_of(last)
        place = self._store("place", part, over_ranges(call("MAX", fits * table.numbers()), number))
        exists = infix(place, ">", 0)
        listed = self._store("listed", part, when(exists, table.at(place, last), ""))
        if table.owner.type.kind == "choice":
            differs = term(1) - call("EXACT", table.values(), listed)
        else:
            differs = infix(table.values(), "<>", listed)
        rivals = float(sum(table.cell(entry).value != listed.value for entry in entries))
        agree = infix(over_ranges(call("SUM", fits * differs), rivals), "=", 0)
        value = when(exists, when(agree, table.read(listed), UNDEFINED), lacking)
        return _Found(exists, self._store("Value", part, over_ranges(value, value.value)))

    def _interpolated(self) -> Term:
        axes = [self._axis(key) for key in self._axes]
        options: list[list[tuple[Stretch, list[Term]]]] = [[(a.stretch(">="), [])] for a in axes]
        if axes[1:] and (self._table.has_holes or self._node.otherwise):
            # Beside a hole, a listed point may belong to the stretch that ends at it.
            # If a cell is emptied later, `otherwise` must not stand in for such a point.
            for axis, option in zip(axes, options, strict=True):
                earlier, holds = axis.ending_at(option[0][0])
                option.append((earlier, [holds]))
        found, numbers = self._otherwise, itertools.count(1)

        @cache
        def corner(*points: Term) -> _Found:
            return self._find(dict(zip(self._axes, points, strict=True)), f" {next(numbers)}")

        patches = []
        for number, patch in enumerate(itertools.product(*options)):
            stretches = [stretch for stretch, _ in patch]
            corners = [
                corner(*at) for at in itertools.product(*((s.low, s.high) for s in stretches))
            ]
            tests = [*(test for _, tests in patch for test in tests), *(c.exists for c in corners)]
            values, part = [c.value for c in corners], f" {number + 1}" * bool(number)
            value = blended(self._cells, self._node, self._scope, stretches, values, part)
            patches.append((call("AND", *tests), value))
        for is_whole, value in reversed(patches):
            found = when(is_whole, value, found)
        inside = (call("IFERROR", a.is_inside(), True) for a in axes if a.beyond != "clamped")
        applies = call("AND", self._count({}, "", self._fitting), *inside)
        return when(applies, self._with_all_keys(found), self._otherwise)

    def _axis(self, key: int) -> Axis:
        table, (points,) = self._table, self._table.strips(key)
        now = [table.point(entry, key) for entry in self._fitting]
        where = self._cells, self._node, self._scope, table.keys[key].headings[0]
        return Axis(*where, points, self._fits({}), now, self._keys[key], self._axes[key])
