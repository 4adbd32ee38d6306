"""Evaluates a block of dossiers for the wanted results, and gives each row its status and message."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from annexa.arrays.block import Block, Plan
from annexa.arrays.cells import Array, Cells, all_marks, worst
from annexa.arrays.feed import Feed
from annexa.base.diagnostics import cited
from annexa.base.language import tr, with_colon, with_semicolons
from annexa.batch.flags import failing, flagged
from annexa.dossier.codes import MISSING
from annexa.dossier.rules import rule_said
from annexa.dossier.wording import mentioned
from annexa.model.records import Model
from annexa.syntax import tree

# From the best to the worst. A row gets the worst that applies.
STATUSES = ("ok", "flagged", "violated", "disagrees", "undefined", "missing", "invalid")


@dataclass(frozen=True, slots=True)
class Remark:
    """Something to say of some `rows`. Remarks with one `cause` are counted together."""

    status: str
    cause: str
    rows: Array
    message: str = ""


@dataclass(frozen=True, slots=True)
class Outcome:
    """The arrays have the axes of a block. `gaps` says where a result has no value, if anywhere."""

    values: dict[str, Array]
    gaps: dict[str, Array]
    remarks: list[Remark]


def evaluate_block(plan: Plan, feed: Feed, names: Sequence[str]) -> Outcome:
    with closing(Block(plan, feed)) as block:
        return _outcome(plan, block, feed, names)


def _outcome(plan: Plan, block: Block, feed: Feed, names: Sequence[str]) -> Outcome:
    model = plan.program.model
    remarks = _broken_requires(plan, block, feed)
    values, gaps, faults = {}, {}, []
    for name in names:
        cells, present = block.value(name), block.present(model.quantities[name].indices)
        is_whole = bool(present.data.all())
        fault = cells.fault if is_whole or cells.fault is None else cells.fault * present.data
        values[name] = cells.data
        if not is_whole or (fault is not None and fault.any()):
            counts = np.ones(plan.axes.shape(), bool) if is_whole else present.data
            gaps[name] = ~cells.where_sound(counts)
            faults.append(worst([_per_row(fault), _per_row(present.fault)]))
    remarks += _faults(plan, worst(faults), feed.rows)
    assessed = dict(_assessed(plan, block))
    for name, counts in assessed.items():
        rows = _rows(~block.value(name).data & counts, feed.rows)
        if len(rows):
            remarks.append(Remark("violated", violated(plan, name), rows))
    remarks += _errata(plan, _marks_behind(plan, names, block, assessed), feed.rows)
    marks_behind = partial(_marks_behind, plan, names, assessed=assessed)
    flags: dict[str, Array] = {}
    for cause, mask in flagged(plan, block, feed, marks_behind):
        flags[cause] = np.union1d(flags.get(cause, np.zeros(0, int)), _rows(mask, feed.rows))
    return Outcome(values, gaps, remarks + [Remark("flagged", *flag) for flag in flags.items()])


def _marks_behind(
    plan: Plan, names: Sequence[str], block: Block, assessed: dict[str, Array]
) -> Array | None:
    """For each row, the marks that reach its results and its stated conditions."""
    quantities = plan.program.model.quantities
    results = [(name, block.present(quantities[name].indices).data) for name in names]
    return all_marks(
        _per_row(cells.marks * cells.where_sound(counts), True)
        for name, counts in (*results, *assessed.items())
        if (cells := block.value(name)).marks is not None
    )


def _per_row(array: Array | None, as_bits: bool = False) -> Array | None:
    if array is None:
        return None
    flat = array.reshape(-1, array.shape[-1])
    found: Array = np.bitwise_or.reduce(flat) if as_bits else flat.max(axis=0)
    return found


def _rows(mask: Array, count: int) -> Array:
    return np.flatnonzero(np.broadcast_to(mask.reshape(-1, mask.shape[-1]).any(axis=0), count))


def _broken_requires(plan: Plan, block: Block, feed: Feed) -> list[Remark]:
    remarks, model = [], plan.program.model
    for quantity in model.inputs():
        tests = plan.program.formulas[quantity.name].requires
        fault = block.value(quantity.name).fault if tests else None
        if fault is not None and fault.all():
            continue
        for test in tests:
            rows = _rows(failing(block, quantity, test), feed.rows)
            if len(rows):
                remarks.append(Remark("invalid", refused(model, quantity.name, test.written), rows))
    return remarks


def _faults(plan: Plan, fault: Array | None, count: int) -> Iterator[Remark]:
    for code in filter(None, () if fault is None else np.unique(fault).tolist()):
        status = "missing" if code >= MISSING else "undefined"
        yield Remark(status, plan.codes.message(code), _rows(fault == code, count))


def _assessed(plan: Plan, block: Block) -> Iterator[tuple[str, Array]]:
    """Each stated condition, and where it applies and can be judged."""
    for condition in plan.program.model.conditions():
        when = plan.program.formulas[condition.name].when
        applies = (
            block.value(condition.name, when) if when else Cells(np.ones(plan.axes.shape(), bool))
        )
        assessed = applies.where_sound(applies.data) & block.present(condition.indices).data
        if assessed.any():
            yield condition.name, block.value(condition.name).where_sound(assessed)


def resting_on(model: Model, name: str) -> str:
    quantity = model.quantities[name]
    ref = cited(quantity.ref) or mentioned(model, name)
    said = []
    if model.follows_print(quantity):
        said.append(tr("rests on the printed form of {ref} (erratum)", ref=ref))
    elif quantity.erratum:
        said.append(tr("rests on our reading of {ref} (erratum)", ref=ref))
    places = dict.fromkeys(cited(own.ref) or mentioned(model, name) for own in quantity.doubts)
    return advised(*said, *(tr("rests on {ref}, whose reading is in doubt", ref=p) for p in places))


def violated(plan: Plan, name: str) -> str:
    return tr("{name} is violated", name=plan.codes.cited(name))


def refused(model: Model, name: str, test: tree.Node | None) -> str:
    """The cause for a value that breaks a `require` line."""
    cause = tr("{name} is not allowed", name=mentioned(model, name))
    return with_colon(cause, rule_said(model, name, test)) if test else cause


def advised(*parts: str) -> str:
    """A fault and its remedy, or several faults, as one cell's text."""
    return with_semicolons(filter(None, parts))


def _errata(plan: Plan, marks: Array | None, count: int) -> list[Remark]:
    if marks is None:
        return []
    causes: dict[int, str] = {}
    for name, bit in plan.codes.mark_of.items():
        # The last bit serves all for which there is no room.
        causes[bit] = (
            tr("rests on an erratum or a reading in doubt, which `annexa eval` names")
            if bit in causes
            else resting_on(plan.program.model, name)
        )
    return [Remark("ok", cause, _rows((marks & bit) > 0, count)) for bit, cause in causes.items()]


def statuses_and_messages(remarks: Sequence[Remark], count: int) -> tuple[Array, Array, list[str]]:
    """Each row's place in STATUSES and in the list of messages. An invalid row says only why."""
    status, message, messages = np.zeros(count, np.int8), np.zeros(count, np.int32), [""]
    for remark in sorted(remarks, key=lambda remark: -STATUSES.index(remark.status)):
        rows = counted_rows(remark, status)
        status[rows] = np.maximum(status[rows], STATUSES.index(remark.status))
        earlier, inverse = np.unique(message[rows], return_inverse=True)
        message[rows] = len(messages) + inverse
        text = remark.message or remark.cause
        messages += [advised(messages[at], text) for at in earlier]
    return status, message, messages


def counted_rows(remark: Remark, status: Array) -> Array:
    is_kept = status[remark.rows] != STATUSES.index("invalid")
    return remark.rows if remark.status == "invalid" else remark.rows[is_kept]
