"""Puts a value exactly on a threshold, or so close beside it that a wrong digit shows."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial

from annexa.arithmetic.exact import Real
from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.rows import Cell
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Place
from annexa.suites.criteria import plus, step_of, test_of
from annexa.suites.decimals import decimal_of, is_writable
from annexa.suites.draft import Spot
from annexa.suites.exact_hits import hit_by_rounder_numbers
from annexa.suites.plain_floats import has_arithmetic, misleads
from annexa.suites.scales import NEAR
from annexa.suites.steering import Steering

_CLOSE = Fraction(1, 500)
_CLOSE_TO_ZERO = Fraction(1, 10)
# Where a rounding jumps, in steps above a whole number, for the side that the tie does not take.
_JUMPS: dict[tuple[str, str], Fraction | int] = {
    ("ceil", kinds.UP): 0,
    ("floor", kinds.DOWN): 1,
    ("round", kinds.DOWN): Fraction(1, 2),
}
_CLOSE_TO_A_JUMP = Fraction(1, 2000)
_NUDGES = 60
_FEW_INPUTS = 5


def must_be_close(aim: Aim) -> bool:
    """Whether a case that happens to reach it may lie further off than one that is made for it."""
    if aim.kind == kinds.ROUNDING and isinstance(aim.node, core.Apply):
        return (aim.node.function, aim.side) in _JUMPS
    return aim.kind == kinds.THRESHOLD and aim.side != kinds.ON and aim.near == NEAR


def at_threshold(steering: Steering, aim: Aim, place: Place, spot: Spot) -> bool:
    varying, limit = place.sides
    sides, test = core.Compare(varying.written, varying, "=", limit), test_of(aim, place)
    if isinstance(table := place.node, core.Lookup) and not _in_telling_row(
        steering, aim, table, spot
    ):
        return False
    if aim.side == kinds.ON:
        is_met = _on(steering, sides, spot, _sign_of(place, limit))
    else:
        # Where two cases nearly meet, only a value further off can show.
        is_closer = must_be_close(aim) and not steering.is_daring
        close = goals.every([test, *[_is_close(steering, sides, spot)] * is_closer])
        is_met = (
            steering.draft.at(close, spot) is True
            or steering.tried(partial(steering.meet, close, sides, spot, "beside"))
            or (is_closer and steering.tried(partial(steering.meet, test, sides, spot, "beside")))
        )
    # What comes in steps, or by cases, may get there by another branch.
    if not (is_met or not must_be_close(aim) or steering.is_daring) or not steering.make(
        test, spot
    ):
        return False
    if must_be_close(aim):
        gap = goals.called("abs", plus(varying, limit, "-"))
        if isinstance(size := steering.draft.at(gap, spot), Real):
            steering.draft.hold(goals.compared(gap, "<=", goals.constant(size)), spot, True)
    if len(behind := steering.draft.inputs_behind(sides, spot)) == 1:
        steering.draft.pin(behind[0])
    return True


def _is_close(steering: Steering, sides: core.Compare, spot: Spot) -> Node:
    """Within half a unit of the last digit of the limit."""
    limit = steering.draft.at(sides.right, spot)
    size = abs(Fraction(limit)) if isinstance(limit, Real) else Fraction(0)
    most = size * _CLOSE or _CLOSE_TO_ZERO
    if size and is_writable(size):
        most = min(most, Fraction(1, 2 * 10 ** len(str(decimal_of(size)).partition(".")[2])))
    gap = goals.called("abs", plus(sides.left, sides.right, "-"))
    return goals.compared(gap, "<=", goals.constant(most))


def _sign_of(place: Place, limit: Node) -> str:
    """How what varies is compared with its limit."""
    if not isinstance(node := place.node, core.Compare):
        return "="
    is_mirrored = node.left == limit
    return node.operator.translate(str.maketrans("<>", "><")) if is_mirrored else node.operator


def _on(steering: Steering, sides: core.Compare, spot: Spot, sign: str) -> bool:
    """Other inputs are nudged until a short decimal hits it, and if possible one that floats miss."""
    draft, meet = steering.draft, partial(steering.meet, sides, sides, spot, "on")
    is_trap = partial(misleads, draft, sides.left, sign, sides.right, spot)
    is_met = steering.tried(meet)
    inputs = steering.numbers_behind(sides, spot)
    is_exact = all(isinstance(draft.at(side, spot), Fraction) for side in core.children(sides))
    if not is_exact or not inputs[1:]:
        return is_met
    if is_met and (is_trap() or not has_arithmetic(draft, sides)):
        return True

    def again(turn: int) -> bool:
        address = steering.chance.rotated(inputs[:_FEW_INPUTS])[0]
        is_moved = steering.nudge(address, 9 + 2 * turn) and steering.apart_from(address, meet)
        return is_moved and (not is_met or is_trap())

    turns = _NUDGES // (len(inputs) - 1) if len(inputs) <= _FEW_INPUTS else 2 * (not is_met)
    if steering.first(partial(again, turn) for turn in range(turns)) or is_met:
        return True
    return steering.is_daring and hit_by_rounder_numbers(steering, sides, spot)


def _in_telling_row(steering: Steering, aim: Aim, table: core.Lookup, spot: Spot) -> bool:
    """Brings the other keys to where the two bands at this limit have different values."""
    bands: dict[tuple[Cell, ...], list[int]] = {}
    column = table.rows.columns[aim.at]
    for cell, rows in column.rows.items() if table.keys[1:] else ():
        if any(limit == aim.limit for bounds in cell for _, limit in bounds):
            for row in sorted(rows):
                others = (c for at, c in enumerate(table.rows.cells[row]) if at != aim.at)
                bands.setdefault(tuple(others), []).append(row)
    groups = steering.chance.rotated(list(bands.values()))
    groups.sort(key=lambda rows: -len({table.values[row] for row in rows}))
    tests = (table.test_of(rows[0]) for rows in groups[:8] if not table.rows.axes)
    rests = [
        goals.every(part for at, part in enumerate(test.operands) if at != aim.at)
        for test in tests
        if isinstance(test, core.Logic)
    ]
    return not rests or steering.first(partial(steering.make, rest, spot) for rest in rests)


def at_rounding(steering: Steering, aim: Aim, place: Place, spot: Spot) -> bool:
    node, test = place.node, test_of(aim, place)
    assert isinstance(node, core.Apply)
    argument, step = node.arguments[0], step_of(node)
    value = steering.draft.at(argument, spot)
    if must_be_close(aim) and isinstance(value, Real) and not steering.is_daring:
        # With the tie, this shows a wrong digit in what is rounded, be it too high or too low.
        jump = (math.floor(value / step) + _JUMPS[node.function, aim.side]) * step or step
        sides = core.Compare(node.written, argument, "=", goals.constant(jump))
        gap = goals.called("abs", plus(argument, jump, "-"))
        most = goals.constant(min(abs(jump) * _CLOSE_TO_A_JUMP, step / 10))
        close = goals.every([test, goals.compared(gap, "<=", most)])
        if steering.tried(partial(steering.meet, close, sides, spot, "beside")):
            test = close
    if steering.draft.at(test, spot) is not True and isinstance(value, Real):
        whole, is_exact = math.floor(value / step), aim.side in (kinds.HALF, kinds.WHOLE)
        is_high = (aim.side == kinds.UP) == (node.function == "round")
        part = Fraction(aim.side == kinds.HALF, 2) if is_exact else Fraction(3 if is_high else 1, 4)
        for shift in (0, 1, -1, 2, -2):
            target = goals.constant((whole + shift + part) * step)
            sides = core.Compare(node.written, argument, "=", target)
            if aim.side == kinds.HALF and abs(whole + shift + part) % 2 > 1:
                continue
            move = partial(_on, steering, sides, spot, "<=" if node.function == "ceil" else ">=")
            if steering.tried(
                move if is_exact else partial(steering.meet, test, sides, spot, "on")
            ):
                break
    if steering.draft.at(test, spot) is not True:
        return False
    steering.draft.hold(test, spot, True)
    return True
