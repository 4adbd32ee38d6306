"""Finds the rows whose results rest on a formula with two readings, or on a value past its `expect`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np

from annexa.arrays.block import Block, Plan
from annexa.arrays.cells import Array
from annexa.arrays.feed import Feed
from annexa.base.diagnostics import Diagnostic
from annexa.core.nodes import Node
from annexa.dossier.codes import MISSING
from annexa.evaluate.findings import UNEXPECTED, cause_of
from annexa.model.records import Quantity
from annexa.units.unsettled import DEFINITION

_BITS = 62


def failing(block: Block, quantity: Quantity, test: Node) -> Array:
    """A test that lacks an operand is not judged, and one that is undefined fails."""
    cells = block.value(quantity.name, test)
    fails = ~cells.data
    if cells.fault is not None:
        fails = np.where(cells.fault == 0, fails, cells.fault < MISSING)
    if not fails.any():
        return fails
    fails = block.value(quantity.name).where_sound(fails)
    return np.asarray(fails & block.present(quantity.indices).data)


def flagged(
    plan: Plan, block: Block, feed: Feed, marks_behind: Callable[[Block], Array | None]
) -> Iterator[tuple[str, Array]]:
    """Each cause, and a mask of its rows. `marks_behind` gives the marks that reach a row's results."""
    yield from _by_tests(plan, block)
    # Only now is it known which values to follow, so they are followed in a second pass.
    suspects = [suspect for suspect in _suspects(plan, block, feed) if suspect[2].any()]
    for start in range(0, len(suspects), _BITS):
        group, marked = suspects[start : start + _BITS], dict[str, Array]()
        for bit, (name, _, mask) in enumerate(group):
            marked[name] = marked.get(name, np.int64(0)) | mask * np.int64(1 << bit)
        with closing(block.with_marks(marked)) as again:
            marks = marks_behind(again)
        if marks is not None:
            yield from ((cause, marks & (1 << bit) > 0) for bit, (_, cause, _) in enumerate(group))


def _by_tests(plan: Plan, block: Block) -> Iterator[tuple[str, Array]]:
    for name, behind in plan.program.unsettled_tests.items():
        formula = plan.program.formulas[name]
        present = block.present(plan.program.model.quantities[name].indices).data
        for test in [formula.when] if formula.when else formula.requires:
            fault = block.value(name, test).fault
            is_judged = present if fault is None else present & (fault < MISSING)
            yield from ((cause_of(own.finding, plan.program.model), is_judged) for own in behind)


def _suspects(plan: Plan, block: Block, feed: Feed) -> Iterator[tuple[str, str, Array]]:
    """A quantity, a cause, and the values that it holds for."""
    program = plan.program
    computed = program.upstream(block.computed) if program.loops else set(block.computed)
    for name in (name for name in program.watched if name in computed):
        quantity, formula = program.model.quantities[name], program.formulas[name]
        given = feed.values.get(name)
        is_computed = np.ones(plan.axes.shape(), bool) if given is None else np.isnan(given)
        for unsettled in program.checked[name].unsettled:
            if unsettled.clause in (DEFINITION, "expect"):
                yield name, cause_of(unsettled.finding, program.model), is_computed
        for test in formula.expects:
            finding = Diagnostic(UNEXPECTED, "", details={"expect": test.text})
            fails, fault = failing(block, quantity, test), block.value(name, test).fault
            if fault is not None:
                # `E >= E[hour - 1]` says nothing of the first hour.
                fails = fails & ~plan.codes.is_caused_by("no-member", fault)
            yield name, cause_of(quantity.own(finding), program.model), fails
