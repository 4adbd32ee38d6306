"""In `x = min(x over point)` the sides are bound to meet, and that alone is no cause for doubt."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from annexa.arithmetic.floats import NEAR
from annexa.arrays.cells import Array, Cells
from annexa.arrays.feed import Feed
from annexa.arrays.plan import Plan
from annexa.arrays.table_values import Evaluate
from annexa.core import nodes as core
from annexa.graph.program import Program

Included = Callable[[tuple[str, ...], core.Node | None], Cells]


def is_one_value(
    link: core.Compare, plan: Plan, feed: Feed, evaluate: Evaluate, included: Included
) -> Any:
    """Where sides that are near are the value of one member, or of members with the same inputs."""
    sides = (link.left, link.right)
    extremes = [s for s in sides if isinstance(s, core.Aggregate) and s.function in ("min", "max")]
    if not extremes:
        return False
    first, last = extremes[0], extremes[-1]
    bodies = [*(own.body for own in extremes), *(side for side in sides if side not in extremes)]
    if bodies[0] != bodies[1] or first.indices != last.indices:
        return False
    is_filtered_alike = first is not last and first.where == last.where
    counts = included(first.indices, first.where if is_filtered_alike else None).data
    body, value = evaluate(first.body), evaluate(first).data
    is_near = body.where_sound(counts & ~(np.abs(body.data - value) > 2 * NEAR * np.abs(value)))
    axes = tuple(plan.axes.of[index] for index in first.indices)
    is_alone = is_near.sum(axes, keepdims=True) < 2
    inputs = None if is_alone.all() else _telling_inputs(plan.program, first)
    if inputs is None:
        return is_alone
    is_alike = np.ones((), bool)
    for name in feed.values.keys() & inputs:
        is_alike = is_alike & _is_level(feed.values[name], is_near, axes)
    return is_alone | is_alike


def _telling_inputs(program: Program, extreme: core.Aggregate) -> set[str] | None:
    """Those by which its members can differ. None if they can differ in another way."""
    own, model = set(extreme.indices), program.model
    behind = [model.quantities[name] for name in program.upstream(core.names_in(extreme.body))]
    formulas = [extreme.body, *(program.formulas[quantity.name].expression for quantity in behind)]
    parts = (part for formula in formulas for part in core.walk(formula))
    if any(isinstance(part, core.Member) and part.index in own for part in parts):
        return None
    inputs = [q for q in behind if q.is_input and not own.isdisjoint(q.indices)]
    return {q.name for q in inputs} if all(own.issuperset(q.indices) for q in inputs) else None


def _is_level(given: Array, among: Array, axes: tuple[int, ...]) -> Array:
    given = np.where(np.isnan(given), np.inf, given)
    least = np.where(among, given, np.inf).min(axes, keepdims=True)
    return np.asarray((~among | (given == least)).all(axes, keepdims=True))
