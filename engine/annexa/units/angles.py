"""The signs that a formula counts in degrees or in revolutions, where units count in radians."""

from __future__ import annotations

import math

from annexa.syntax.printer import written
from annexa.syntax.tree import Node
from annexa.units.factors import FULL_TURN, ROUGHLY, Coefficient
from annexa.units.kinds import DEGREE, RADIAN, SHARE, TURN, power_of
from annexa.units.spelling import read_unit, unit_of_symbol
from annexa.units.suspicion import Suspicion, holds_the_step, with_unit
from annexa.units.terms import Term
from annexa.units.unit import Unit

# What geometry multiplies an angle in radians by, as in the area of a sector.
_GEOMETRIC = (0.25, 0.5, 1, 2, 3, 4)
# A number below this does not scale an angle, but turns degrees into something else.
_TOO_SMALL_TO_SCALE = math.log10(1 / 30)
# The degrees in a turn, a half and a quarter, and in a month, an hour, a week and a day of one.
_DEGREES_IN_A_STEP = [math.log10(360 / steps) for steps in (1, 2, 4, 12, 24, 52, 365, 8760)]
_DEGREES_IN_A_RADIAN = math.log10(180 / math.pi)


def _has_dimensions_of(symbol: str, *units: str) -> bool:
    return any(unit_of_symbol(symbol).dimensions == read_unit(unit).dimensions for unit in units)


def _takes_turns_as_radians(ratio: Unit) -> bool:
    """Whether revolutions cancel against an angle, or against the radian that a torque hides."""
    turns, angles = power_of(ratio, TURN), power_of(ratio, DEGREE, RADIAN)
    if not turns:
        return False
    opposite = (symbol for symbol, power in ratio.symbols if power * turns < 0)
    if any(_has_dimensions_of(symbol, "W", "J") for symbol in opposite):
        angles -= sum(power for symbol, power in ratio.symbols if _has_dimensions_of(symbol, "N"))
    return turns * angles < 0


def confused_kinds(term: Term, needed: Unit) -> Suspicion | None:
    ratio = term.unit / needed
    if term.has_pi:
        return None
    if _takes_turns_as_radians(ratio):
        reason = f"from {term.unit} to {needed}, a revolution counts as one radian, and not as 2π"
        remedies = "write the factor `2 * pi` out", "multiply by `1 [rad/rev]`"
        return Suspicion(term.span, reason, *remedies, by_calculator=bool(term.numbers))
    if power_of(ratio, SHARE) * power_of(ratio, DEGREE, RADIAN) < 0:
        reason = f"from {term.unit} to {needed}, 100 % counts as one radian, but it is no angle"
        remedy = (
            "write a slope as `tan(angle)`, and its angle as `arctan(slope)`; "
            "for a share of an angle, multiply or divide by that angle"
        )
        return Suspicion(term.span, reason, remedy, by_calculator=bool(term.numbers))
    return None


def thinks_in_radians(term: Term, degrees: float = 1) -> bool:
    """With pi on this side of the degrees, as in `angle / (2 * pi)`."""
    return any(number.is_pi and number.power * degrees < 0 for number in term.numbers)


def scales_degrees(term: Term, needed: Unit) -> Suspicion | None:
    """`0.005 * tilt` and `23.45 * sin(x)` count degrees, where units count radians."""
    ratio = term.unit / needed
    degrees = float(power_of(ratio, DEGREE))
    if not degrees or term.states_units or thinks_in_radians(term, degrees):
        return None
    odd = [n for n in term.numbers if n.value not in _GEOMETRIC and not n.is_pi]
    is_an_arc = any(_has_dimensions_of(symbol, "m") for symbol, _ in needed.symbols)
    if (power_of(ratio, RADIAN) or is_an_arc) and not term.has_pi:
        odd = [number for number in odd if number.logarithm / degrees < _TOO_SMALL_TO_SCALE]
    return holds_the_step(odd[0], term.unit, needed) if odd else None


def converts_to_radians(term: Term) -> bool:
    """Whether a term inside `sin`, `cos` or `tan` shows that the argument is in radians."""
    if term.arc:
        return False
    if power_of(term.unit, RADIAN) == 1 or any(n.is_pi and n.power > 0 for n in term.numbers):
        return True
    return any(number.is_radians_in_a_degree for number in term.numbers)


def _is_a_step_in_degrees(size: float) -> bool:
    return any(abs(size - step) < ROUGHLY for step in _DEGREES_IN_A_STEP)


def _meant_as_degrees(term: Term) -> Coefficient | None:
    numbers = [number for number in term.numbers if number.power == 1]
    if term.is_bare and len(term.numbers) == 1:
        return numbers[0] if term.logarithm > FULL_TURN + ROUGHLY else None
    for number in numbers:
        is_taken_in_degrees = abs(number.logarithm - _DEGREES_IN_A_RADIAN) < ROUGHLY
        if number.value == 360 or (is_taken_in_degrees and not number.is_written):
            return number
    is_a_step = numbers and not term.is_bare and _is_a_step_in_degrees(term.logarithm)
    return numbers[0] if is_a_step else None


def degrees_as_radians(term: Term) -> Suspicion | None:
    """Of a term in `sin`, `cos` or `tan`, such as `360 * n / 365`, `15 * t` or `30`."""
    if power_of(term.unit, DEGREE, RADIAN) or converts_to_radians(term):
        return None
    if not (number := _meant_as_degrees(term)):
        return None
    node = number.node
    reason = f"`{written(node)}` counts as radians, but may be meant as degrees"
    if not number.is_written:
        return Suspicion(node.span, reason, "leave out `in deg`", by_calculator=False)
    degrees, radians = (with_unit(node, read_unit(word) / term.unit) for word in ("deg", "rad"))
    as_meant = f"write {degrees}" + ", and give what is added to it its unit too" * term.is_bare
    return Suspicion(node.span, reason, as_meant, f"write {radians}", by_calculator=False)


def arc_in_either(arc: Node) -> Suspicion:
    """Of an angle from `arctan` or the like, where nothing but its neighbours shows its unit."""
    text = written(arc)
    reason = f"`{text}` counts as radians, but may be meant as degrees"
    remedies = f"write `({text} in deg)`", f"write `({text} in rad)`"
    return Suspicion(arc.span, reason, *remedies, by_calculator=False)


def scales_an_arc(term: Term, needed: Unit) -> Suspicion | None:
    """`arctan(x) / 90` and `2 / 15 * arccos(x)` divide degrees."""
    if not term.arc or term.has_pi or term.states_units or power_of(needed, DEGREE, RADIAN):
        return None
    divisors = (number.value for number in term.numbers if number.power == -1)
    is_a_day = abs(term.logarithm - math.log10(2 / 15)) < ROUGHLY
    return arc_in_either(term.arc) if is_a_day or any(d % 15 == 0 for d in divisors) else None


def arc_beside(term: Term, bare: Term) -> Suspicion | None:
    """`arctan(x) > 30`: no angle in radians gets there."""
    is_plain = term.arc and term.operands == 1 and not term.numbers
    is_large = bare.logarithm > FULL_TURN + ROUGHLY and not bare.has_pi
    return arc_in_either(term.arc) if term.arc and is_plain and is_large else None
