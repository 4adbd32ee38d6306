"""The value of a derivative for one dossier, or the reason why it has none."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

from annexa.arithmetic.exact import Known, Real
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.derive.beside import HAIR
from annexa.derive.one_sided import STILL, Side
from annexa.dossier.values import Address, Gap, Undefined, Value
from annexa.evaluate.evaluation import Evaluation

Rates = Mapping[Address, Real]
_SAME_SLOPE = 1e-9


@dataclass(frozen=True, slots=True)
class Slopes:
    """`rounded` names the quantities whose rounding was seen through.

    At a kink, `sides` has the slope from below and that from above.
    """

    values: Mapping[Address, Value]
    rounded: frozenset[str]
    sides: Mapping[Address, tuple[Real, Real]]


def numbers_of(evaluation: Evaluation, name: str) -> dict[Address, Fraction]:
    """Of each member that has a value."""
    values = {address: evaluation.value(address) for address in evaluation.addresses(name)}
    return {at: Fraction(v) for at, v in values.items() if isinstance(v, Fraction | float)}


def slopes_of(evaluation: Evaluation, results: Sequence[Address], wrt: str, rates: Rates) -> Slopes:
    """The change in each result, to first order, when the members of `wrt` change by `rates`."""
    directions = {sign: {at: sign * rate for at, rate in rates.items()} for sign in (1, -1)}
    sides = {sign: _side(evaluation, results, wrt, way) for sign, way in directions.items()}
    values = {address: _joined(sides, address, wrt) for address in results}
    at_kinks = {
        address: (-_rate(sides[-1], address), _rate(sides[1], address))
        for address, value in values.items()
        if isinstance(value, Undefined) and value.cause == "kink"
    }
    return Slopes(values, frozenset(sides[1].rounded | sides[-1].rounded), at_kinks)


def _rate(side: Side, address: Address) -> Real:
    return cast("Real", side.rates.get(address, STILL))


def _side(evaluation: Evaluation, results: Sequence[Address], wrt: str, rates: Rates) -> Side:
    program, moved = evaluation.program, None
    affected = program.affects(wrt) if any(rates.values()) else []
    # No formula reads the end of an index.
    ends = program.upstream([results[0][0]]) & {i.last for i in program.model.indices.values()}
    wanted = [*results, *((end, ()) for end in ends)]
    read = evaluation.upstream(wanted)
    # Between two counts there is no dossier, so there the cases taken hold.
    if any(rates.values()) and program.quantity(wrt).type.kind != "count":
        numbers = numbers_of(evaluation, wrt)
        size = max(map(abs, numbers.values())) or Fraction(1)
        step = HAIR * size / max(abs(Fraction(rate)) for rate in rates.values())
        changed = {at: numbers[at] + step * Fraction(rate) for at, rate in rates.items() if rate}
        values = {
            **evaluation.dossier.values,
            **_unmoved(evaluation, read, {wrt, *affected}),
            **changed,
        }
        moved = Evaluation(program, replace(evaluation.dossier, values=values))
    side = Side(evaluation, moved, rates, results[0][0])
    order = {name: at for at, name in enumerate(affected) if name in program.units}
    both = {*read, *side.moved.upstream(wanted)}
    for address in sorted((a for a in both if a[0] in order), key=lambda a: (order[a[0]], a[1])):
        side.work_out(address)
    return side


def _unmoved(
    evaluation: Evaluation, read: Sequence[Address], moving: set[str]
) -> dict[Address, Known]:
    """What need not be computed again. An input would count as given."""
    kept = (
        a for a in read if a[0] not in moving and not evaluation.program.quantity(a[0]).is_input
    )
    return {at: value for at in kept if not isinstance(value := evaluation.value(at), Gap)}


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
        reason = tr("it has no value for a little more or less of `{name}`", name=wrt)
        node = core.read(quantity.name, quantity.span)
        return Undefined(address, "isolated", lambda: reason, node, quantity.ref, ())
    return _kink(sides, address)


def _kink(sides: Mapping[int, Side], address: Address) -> Undefined:
    """Names the nearest place under the result where a value could go two ways."""
    evaluation, kinks = sides[1].here, sides[1].kinks | sides[-1].kinks
    origin = next((read for read in evaluation.upstream([address]) if read in kinks), address)
    quantity = evaluation.program.quantity(origin[0])
    node, words = kinks.get(origin) or (core.read(origin[0], quantity.span), f"`{origin[0]}`")
    reason = tr("it has a kink at {place}, with another slope on each side", place=words)
    return Undefined(origin, "kink", lambda: reason, node, quantity.ref, ())
