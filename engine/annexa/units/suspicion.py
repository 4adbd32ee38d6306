"""The signs that a term was written for a calculator, so that converting its units would be wrong."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from annexa.base.diagnostics import Span, listed
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.units.factors import (
    Coefficient,
    Match,
    conversion_among,
    is_scaled_number,
    takes_a_share_as_an_angle,
    takes_turns_as_radians,
)
from annexa.units.kinds import DEGREE, RADIAN, SHARE, power_of
from annexa.units.terms import Term
from annexa.units.unit import ONE, Unit

# What geometry multiplies an angle in radians by, as in the area of a sector.
_GEOMETRIC = (0.25, 0.5, 1, 2, 3, 4)
# A yearly rate is divided by these.
_PERIODS_OF_A_YEAR = (24, 52, 360, 365)
_SMALL_SHARE = math.log10(0.0501)
_LARGE_SHARE = math.log10(2.01)


@dataclass(frozen=True, slots=True)
class Suspicion:
    """`remedy` keeps the units. `is_conversion` says that the numbers do the whole conversion.

    Without `by_calculator`, the other reading is not the one that `numeric` gives.
    """

    span: Span
    reason: str
    remedy: str
    is_conversion: bool = False
    by_calculator: bool = True


def suspicion_of(term: Term, needed: Unit) -> Suspicion | None:
    """Of a term that gets converted to `needed`."""
    ratio = term.unit / needed
    if term.is_bare:
        return _bare_in(term, needed)
    return (
        confused_kinds(term, needed)
        or _converts(term, needed, conversion_among(term.numbers, ratio))
        or _rounds_into(term, needed)
        or _scales_degrees(term, needed)
        or _scales_a_share(term, needed)
    )


def confused_kinds(term: Term, needed: Unit) -> Suspicion | None:
    ratio = term.unit / needed
    if any(number.is_pi for number in term.numbers):
        return None
    if takes_turns_as_radians(ratio):
        reason = f"from {term.unit} to {needed}, a revolution counts as one radian, and not as 2π"
        remedy = "write the factor `2 * pi` out, or `1 [rad/rev]` if it is meant as it stands"
        return Suspicion(term.span, reason, remedy, by_calculator=bool(term.numbers))
    if takes_a_share_as_an_angle(ratio):
        reason = f"from {term.unit} to {needed}, 100 % counts as one radian, but it is no angle"
        remedy = (
            "a slope is `tan(angle)` and its angle `arctan(slope)`; "
            "for a share of an angle, multiply or divide by that angle"
        )
        return Suspicion(term.span, reason, remedy, by_calculator=bool(term.numbers))
    return None


def _texts(numbers: Sequence[Coefficient]) -> str:
    return listed(dict.fromkeys(written(number.node) for number in numbers))


def _span(numbers: Sequence[Coefficient]) -> Span:
    spans = sorted((number.node.span for number in numbers), key=lambda span: span.start)
    return spans[0].to(spans[-1])


def _given(node: tree.Node, unit: object) -> str:
    """The way to give a number its unit."""
    if isinstance(node, tree.Name):
        defined = f"`{node.name}` in {unit}" if unit != 1 else f"`{node.name}` as `… [1]`"
        return f"define {defined}"
    text = written(node) if isinstance(node, tree.Number | tree.Group) else f"({written(node)})"
    return f"write `{text} [{unit}]`"


def _remedy(numbers: Sequence[Coefficient], ratio: Unit | None) -> str:
    """`ratio` is what the numbers have to cancel, if they do all of it."""
    first = next((number for number in numbers if not number.is_like_pi), numbers[0])
    if isinstance(first.node, tree.InUnit):
        return f"leave out `in {first.node.unit.text}`, or give the number its unit again"
    if ratio and len(numbers) == 1:
        own = _given(first.node, ratio ** (-1 / first.power))
    else:
        own = f"leave out {_texts(numbers)}, as Annexa converts by itself"
    return f"{own}; if it is a pure number, {_given(first.node, 1)}"


def _converts(term: Term, needed: Unit, match: Match | None) -> Suspicion | None:
    if not match:
        return None
    looks = "looks" if len(match.numbers) == 1 else "look"
    what = "the conversion" if match.is_whole else "part of the conversion"
    reason = (
        f"{_texts(match.numbers)} {looks} like {what} from {_named(term.unit)} to "
        f"{_named(needed)}, which Annexa makes as well"
    )
    remedy = _remedy(match.numbers, term.unit / needed if match.is_whole else None)
    return Suspicion(_span(match.numbers), reason, remedy, match.is_whole)


def _named(unit: Unit) -> str:
    return str(unit) if unit.symbols else "a pure number"


def _is_literal(term: Term) -> bool:
    """A named constant has been declared a pure number in so many words."""
    return not any(isinstance(number.node, tree.Name) for number in term.numbers)


def _is_one(term: Term) -> bool:
    return all(number.value == 1 for number in term.numbers)


def _bare_in(term: Term, needed: Unit) -> Suspicion | None:
    """`1 - loss / total` is a share, whatever unit it is given in."""
    is_whole_share = _is_one(term) and bool(power_of(needed, SHARE))
    return None if is_whole_share else bare_beside(term, needed, one_counts=True)


def bare_beside(term: Term, other: Unit, one_counts: bool) -> Suspicion | None:
    """`1 - eta` can only mean one thing, but `100 - eta` and `leak <= 0.5` mean two."""
    if not is_scaled_number(other) or not _is_literal(term):
        return None
    is_angle = bool(power_of(other, DEGREE))
    if (is_angle and term.has_pi) or (not is_angle and _is_one(term) and not one_counts):
        return None
    text = term.span.text
    text = text if len(term.numbers) == 1 and text == written(term.numbers[0].node) else f"({text})"
    remedy = f"write `{text} [{other}]`, or `{text} [{'rad' if is_angle else 1}]` if it is meant as it stands"
    return Suspicion(term.span, f"`{term.span.text}` may be meant in {other}", remedy)


def _coefficients(term: Term, needed: Unit, numbers: Sequence[Coefficient]) -> Suspicion:
    ratio = term.unit / needed
    reason = f"{_texts(numbers[:1])} may hold the step from {_named(term.unit)} to {_named(needed)}"
    return Suspicion(_span(numbers[:1]), reason, _remedy(numbers[:1], ratio))


def _scales_degrees(term: Term, needed: Unit) -> Suspicion | None:
    """`0.005 * tilt` and `23.45 * sin(x)` count degrees, where units count radians."""
    ratio = term.unit / needed
    degrees = power_of(ratio, DEGREE)
    if not degrees:
        return None
    pis = [number for number in term.numbers if number.is_pi]
    # With pi on this side, as in `angle / (2 * pi)`, the author thinks in radians.
    if any(pi.power * degrees < 0 for pi in pis):
        return None
    odd = [n for n in term.numbers if n.value not in _GEOMETRIC and not n.is_pi]
    if power_of(ratio, RADIAN) and not pis:
        # Between two angles, only a number of the size of the factor is a sign.
        odd = [number for number in odd if number.logarithm / float(degrees) < -1.5]
    return _coefficients(term, needed, odd) if odd else None


def _scales_a_share(term: Term, needed: Unit) -> Suspicion | None:
    """`85 * f` as a percentage, and `0.005 * p` of one."""
    shares = power_of(term.unit / needed, SHARE)
    if not shares:
        return None
    size = term.logarithm / abs(float(shares))
    numbers = sorted(term.numbers, key=lambda number: number.logarithm * float(shares))
    if shares < 0 and size > _LARGE_SHARE:
        return _coefficients(term, needed, numbers)
    is_a_rate = any(number.value in _PERIODS_OF_A_YEAR for number in numbers)
    if shares > 0 and term.operands == 1 and size < _SMALL_SHARE and not is_a_rate:
        return _coefficients(term, needed, numbers)
    return None


def rounds(call: tree.Call, unit: Unit) -> Suspicion:
    name, inner = call.function.text, written(call.arguments[0])
    rest = "".join(f", {written(argument)}" for argument in call.arguments[1:])
    whole = "radians" if power_of(unit, DEGREE) else "a fraction"
    remedy = (
        f"write `({name}({inner} in {unit}{rest})) [{unit}]`, "
        f"or `({name}({inner} in 1{rest})) [1]` to round {whole}"
    )
    return Suspicion(
        call.span, f"`{name}` works on {whole}, and not on the number in {unit}", remedy
    )


def _rounds_into(term: Term, needed: Unit) -> Suspicion | None:
    """`round(Q_out / Q_in, 3)` is a percentage to one decimal, but `round(…)` is 0 or 100."""
    if not term.rounding or not is_scaled_number(needed):
        return None
    decimals = [tree.bare_number(part) for part in term.rounding.arguments[1:]]
    is_fine = power_of(needed, SHARE) and any(places and places >= 2 for places in decimals)
    return None if is_fine else rounds(term.rounding, needed)


def degrees_as_radians(term: Term) -> Suspicion | None:
    """Of a term in `sin`, `cos` or `tan`, such as `360 * n / 365` or `30`."""
    if term.unit != ONE or term.has_pi:
        return None
    for number in (number for number in term.numbers if number.power == 1):
        is_usual_angle = term.is_bare and number.value % 15 == 0 and number.value <= 360
        is_taken_in_degrees = not number.is_written and number.value < 60
        if number.value == 360 or is_usual_angle or is_taken_in_degrees:
            reason = f"`{written(number.node)}` counts as radians, but may be meant as degrees"
            remedy = (
                f"{_given(number.node, 'deg')}; for radians, {_given(number.node, 'rad')}"
                if number.is_written
                else "leave out `in deg`"
            )
            return Suspicion(number.node.span, reason, remedy, by_calculator=False)
    return None


def arc_in_either(arc: tree.Node) -> Suspicion:
    """Of `2 / 15 * arccos(x)` in a formula for numbers, where nothing shows the unit of the angle."""
    text = written(arc)
    reason = f"`{text}` counts as radians, but may be meant as degrees"
    remedy = f"write `({text} in deg)` or `({text} in rad)`"
    return Suspicion(arc.span, reason, remedy, by_calculator=False)
