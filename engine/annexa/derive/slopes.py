"""The value of a derivative for one dossier, or the reason why it has none."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from annexa.arithmetic.exact import Real
from annexa.core import nodes as core
from annexa.derive.one_sided import STILL, Side
from annexa.dossier.values import Address, Gap, Undefined, Value
from annexa.evaluate.evaluation import Evaluation

Rates = Mapping[Address, Real]
# A dossier this close to a threshold, relative to the quantity that moves, is on it.
_HAIR = Fraction(1, 10**9)
_SAME_SLOPE = 1e-9


@dataclass(frozen=True, slots=True)
class Slopes:
    """`rounded` names the quantities whose rounding was seen through."""

    values: Mapping[Address, Value]
    rounded: frozenset[str]


def numbers_of(evaluation: Evaluation, name: str) -> dict[Address, Fraction]:
    """Of each member that has a value."""
    values = {address: evaluation.value(address) for address in evaluation.addresses(name)}
    return {at: Fraction(v) for at, v in values.items() if isinstance(v, Fraction | float)}


def slopes_of(evaluation: Evaluation, results: Sequence[Address], wrt: str, rates: Rates) -> Slopes:
    """The change in each result, to first order, when the members of `wrt` change by `rates`."""
    directions = {sign: {at: sign * rate for at, rate in rates.items()} for sign in (1, -1)}
    sides = {sign: _side(evaluation, results, wrt, way) for sign, way in directions.items()}
    values = {address: _joined(sides, address, wrt) for address in results}
    return Slopes(values, frozenset(sides[1].rounded | sides[-1].rounded))


def _side(evaluation: Evaluation, results: Sequence[Address], wrt: str, rates: Rates) -> Side:
    program, moved = evaluation.program, None
    # Between two counts there is no dossier, so there the cases taken hold.
    if any(rates.values()) and program.quantity(wrt).type.kind != "count":
        numbers = numbers_of(evaluation, wrt)
        size = max(map(abs, numbers.values())) or Fraction(1)
        step = _HAIR * size / max(abs(Fraction(rate)) for rate in rates.values())
        changed = {at: numbers[at] + step * Fraction(rate) for at, rate in rates.items() if rate}
        values = {**evaluation.dossier.values, **changed}
        moved = Evaluation(program, replace(evaluation.dossier, values=values))
    side = Side(evaluation, moved, rates, results[0][0])
    affected = program.affects(wrt) if any(rates.values()) else []
    order = {name: at for at, name in enumerate(affected) if name in program.units}
    # No formula reads the end of an index.
    ends = program.upstream([results[0][0]]) & {i.last for i in program.model.indices.values()}
    wanted = [*results, *((end, ()) for end in ends)]
    read = {*evaluation.upstream(wanted), *side.moved.upstream(wanted)}
    for address in sorted((a for a in read if a[0] in order), key=lambda a: (order[a[0]], a[1])):
        side.work_out(address)
    return side


def _joined(sides: Mapping[int, Side], address: Address, wrt: str) -> Value:
    """The slope on which both sides agree. At the edge of a domain there is only one side."""
    evaluation = sides[1].here
    value = evaluation.value(address)
    if isinstance(value, Gap):
        return value
    slopes = []
    for sign, side in sides.items():
        rate = side.rates.get(address, STILL)
        if not isinstance(side.moved.value(address), Undefined):
            if isinstance(rate, Undefined):
                return rate
            slopes.append(sign * rate)
    if slopes and math.isclose(slopes[0], slopes[-1], rel_tol=_SAME_SLOPE):
        return slopes[0]
    if not slopes:
        quantity = evaluation.program.quantity(address[0])
        reason = f"it has no value for a little more or less of `{wrt}`"
        node = core.read(quantity.name, quantity.span)
        return Undefined(address, "isolated", reason, node, quantity.ref, ())
    return _kink(sides, address)


def _kink(sides: Mapping[int, Side], address: Address) -> Undefined:
    """Names the nearest place under the result where a value could go two ways."""
    evaluation, kinks = sides[1].here, sides[1].kinks | sides[-1].kinks
    origin = next((read for read in evaluation.upstream([address]) if read in kinks), address)
    quantity = evaluation.program.quantity(origin[0])
    node = kinks.get(origin) or core.read(quantity.name, quantity.span)
    reason = f"it has a kink at `{node.text}`, with another slope on each side"
    return Undefined(origin, "kink", reason, node, quantity.ref, ())
