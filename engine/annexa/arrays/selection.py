"""Conditions, cases and aggregates on arrays: the operations that do not need every operand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from annexa.arrays.cells import Array, Cells, all_marks, derived, masked, worst
from annexa.dossier.codes import MISSING


def logic(operator: str, operands: Sequence[Cells]) -> Cells:
    """One sound operand that settles the answer is enough."""
    if operator == "not":
        return derived(~operands[0].data, *operands)
    is_or = operator == "or"
    joined = np.logical_or if is_or else np.logical_and
    result = derived(reduce(joined, (operand.data for operand in operands)), *operands)
    if result.fault is None and result.marks is None:
        return result
    settled, marks = np.zeros((), bool), []
    for operand in operands:
        marks.append(masked(operand.marks, ~settled))
        settled = settled | operand.where_sound(operand.data if is_or else ~operand.data)
    return Cells(settled if is_or else ~settled, masked(result.fault, ~settled), all_marks(marks))


def _chosen(masks: Sequence[Array], values: Sequence[Cells]) -> Cells:
    def merged(arrays: Sequence[Array]) -> Array:
        if 2 < len(arrays) < 256 and all(array.size == 1 for array in arrays):
            return _looked_up(masks, arrays)
        result = arrays[-1]
        for mask, array in zip(masks[-2::-1], arrays[-2::-1], strict=True):
            result = np.where(mask, array, result)
        return result

    def faithful() -> Array | bool:
        parts = [np.asarray(value.faithful()) for value in values]
        return all(part.all() for part in parts) or merged(parts)

    losses = [np.ones(()) if value.loss is None else value.loss for value in values]
    loss = merged(losses) if any(value.loss is not None for value in values) else None
    return Cells(merged([value.data for value in values]), faithful=faithful, loss=loss)


def only(cells: Cells, mask: Array) -> Cells:
    """The faults and marks of these values, where they count."""
    flags = masked(cells.fault, mask), masked(cells.marks, mask)
    fault, marks = (found if found is not None and found.any() else None for found in flags)
    return Cells(cells.data, fault, marks)


def chosen(masks: Sequence[Array], values: Sequence[Cells]) -> Cells:
    """For each element, the first value whose mask holds. It rests on all those whose mask does."""
    own = derived(masks[0], *map(only, values, masks))
    return replace(_chosen(masks, values), fault=own.fault, marks=own.marks)


def _looked_up(masks: Sequence[Array], numbers: Sequence[Array]) -> Array:
    """For cases that are plain numbers, a lookup is several times quicker than `where`."""
    from_the_end = np.zeros((), np.uint8)
    for distance, mask in enumerate(masks[-2::-1], start=1):
        from_the_end = np.maximum(from_the_end, mask.view(np.uint8) * np.uint8(distance))
    table = np.array([number.item() for number in numbers[::-1]], numbers[0].dtype)
    return np.asarray(table.take(from_the_end))


def undecided(tests: Sequence[Cells], is_taken: Array) -> Array | None:
    """A condition that lacks an input always counts; an undefined one only if no case holds."""
    fault = worst(test.fault for test in tests)
    return None if fault is None else np.where(is_taken & (fault < MISSING), np.int32(0), fault)


def reduced(function: str, body: Cells, included: Cells, axes: tuple[int, ...]) -> Cells:
    """An aggregate over the members that are `included`, whose axes have their full length."""
    counts = included.where_sound(included.data)
    shape = np.broadcast_shapes(body.data.shape, counts.shape)
    is_all = bool(counts.all())
    fault = worst([included.fault, body.fault if is_all else masked(body.fault, counts)])
    marks = all_marks([included.marks, masked(body.marks, counts)])
    fault = None if fault is None else fault.max(axes, keepdims=True)
    marks = None if marks is None else np.bitwise_or.reduce(marks, axes, keepdims=True)
    data = np.broadcast_to(body.data, shape)
    if function in ("all", "any"):
        settling = body.where_sound(counts & (data if function == "any" else ~data))
        settled = np.asarray(settling.any(axes, keepdims=True))
        return Cells(settled if function == "any" else ~settled, masked(fault, ~settled), marks)
    neutral = {"min": np.inf, "max": -np.inf, "product": 1.0}.get(function, 0.0)
    data = data if is_all else np.where(counts, data, neutral)
    if function in ("min", "max"):
        extreme = (data.min if function == "min" else data.max)(axes, keepdims=True)
        loss = None if body.loss is None else np.where(counts, body.loss, 1)
        loss = None if loss is None else loss.max(axes, keepdims=True)
        return Cells(extreme, fault, marks, lambda: bool(np.all(body.faithful())), loss)
    if function == "product":
        loss = None if body.loss is None else np.where(counts, body.loss, 0)
        loss = None if loss is None else np.maximum(loss.sum(axes, keepdims=True), 1)
        return Cells(data.prod(axes, keepdims=True), fault, marks, loss=loss)
    total = data.sum(axes, keepdims=True)
    if function == "mean":
        number = np.broadcast_to(counts, shape).sum(axes, keepdims=True)
        mean = total / np.maximum(number, 1)
        return Cells(mean, fault, marks, lambda: bool(np.all(body.faithful())) and number < 2)
    # Such as a count.
    is_small = body.data.size == 1 and abs(body.data.item()) < 1e6
    is_whole = bool(is_small and body.data.item() % 1 == 0 and np.all(body.faithful()))
    return Cells(total, fault, marks, lambda: is_whole)
