"""Lets a short decimal hit a threshold that rests on a product of several inputs.

`a * b * c = 1500` has a decimal solution for `a` only if `b * c` divides well. So the other inputs
move, one by one, to the nearby number that leaves the simplest fraction.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial

from annexa.core import nodes as core
from annexa.dossier.values import Address
from annexa.suites.decimals import is_writable, step_of
from annexa.suites.draft import Spot
from annexa.suites.steering import Steering

_MOST_INPUTS = 10
_STEPS = sorted(range(-6, 7), key=abs)
_ROUNDS, _MOST_SOLVED_FOR = 2, 2


def hit_by_rounder_numbers(steering: Steering, sides: core.Compare, spot: Spot) -> bool:
    inputs = steering.numbers_behind(sides, spot)
    if len(inputs) > _MOST_INPUTS or steering.has_rounded:
        return False
    steering.has_rounded = True
    inputs = [address for address in inputs if address in steering.draft.values]
    roots = {at: root for at in inputs if (root := _root(steering, sides, spot, at)) is not None}
    strange = partial(steering.drawing.strangeness, steering.draft)
    return steering.first(
        partial(_hit, steering, sides, spot, at, [other for other in inputs if other != at])
        for at in sorted(roots, key=lambda at: strange(at, roots[at]))[:_MOST_SOLVED_FOR]
    )


def _hit(
    steering: Steering, sides: core.Compare, spot: Spot, own: Address, others: list[Address]
) -> bool:
    draft, root = steering.draft, partial(_root, steering, sides, spot, own)
    for other in others * _ROUNDS:
        start, best = draft.values[other], _awkwardness(root())
        assert isinstance(start, Fraction)
        is_count = draft.program.model.quantities[other[0]].type.kind == "count"
        step, kept = Fraction(1) if is_count else step_of(start, 2), start
        for value in ((round(start / step) + steps) * step for steps in _STEPS):
            mark = draft.mark()
            if value * start > 0 and value != 1 and steering.put(other, value):
                if (found := root()) is not None and is_writable(found):
                    if steering.tried(partial(steering.put, own, found)):
                        return True
                elif _awkwardness(found) < best:
                    best, kept = _awkwardness(found), value
            draft.undo(mark)
        steering.tried(partial(steering.put, other, kept))
    return False


def _root(steering: Steering, sides: core.Compare, spot: Spot, at: Address) -> Fraction | None:
    """Only where the two sides then meet exactly, within the input's range."""
    draft, mark = steering.draft, steering.draft.mark()
    is_count = draft.program.model.quantities[at[0]].type.kind == "count"
    if is_count or (root := steering.crossing(sides, spot, at)) is None:
        return None
    draft.put(at, root)
    is_met = draft.at(sides, spot) is True and steering.drawing.is_in_range(draft, at)
    draft.undo(mark)
    return root if is_met else None


def _awkwardness(root: Fraction | None) -> tuple[float, int]:
    """What keeps it from being a decimal, and then what makes that long."""
    if root is None:
        return math.inf, 0
    return root.denominator // math.gcd(root.denominator, 10**40), root.denominator
