"""The signs that a term was written for a calculator, so that converting its units would be wrong."""

from __future__ import annotations

import math

from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.units import angles
from annexa.units.factors import conversion_among, is_scaled_number, size_of
from annexa.units.kinds import DEGREE, power_of
from annexa.units.suspicion import Suspicion, holds_the_step, named, of_numbers, texts_of, with_unit
from annexa.units.terms import Term
from annexa.units.unit import ONE, Unit

# A yearly rate is divided by these.
_PERIODS_OF_A_YEAR = (12, 24, 52, 360, 365)
# Past these, a coefficient counts percentage points rather than scaling a share.
_SMALL = math.log10(0.0999)
_LARGE = math.log10(2.01)


def suspicion_of(term: Term, needed: Unit) -> Suspicion | None:
    """Of a term that gets converted to `needed`."""
    if term.is_bare:
        # `1 - loss / total` is a share, whatever unit it is given in.
        return bare_beside(term, needed, one_counts=False)
    found = angles.confused_kinds(term, needed) or angles.scales_an_arc(term, needed)
    if found or size_of(term.unit / needed) == 1:
        return found
    return (
        _converts(term, needed)
        or _rounds_into(term, needed)
        or angles.scales_degrees(term, needed)
        or _counts_points(term, needed)
    )


def _converts(term: Term, needed: Unit) -> Suspicion | None:
    match = conversion_among(term.numbers, term.unit / needed, merged=not term.states_units)
    if not match:
        return None
    looks = "looks" if len(match.numbers) == 1 else "look"
    what = "the conversion" if match.is_whole else "part of the conversion"
    reason = (
        f"{texts_of(match.numbers)} {looks} like {what} from {named(term.unit)} to "
        f"{named(needed)}, which Annexa makes as well"
    )
    return of_numbers(match.numbers, reason, match.is_whole)


def _is_share(unit: Unit) -> bool:
    return is_scaled_number(unit) and not power_of(unit, DEGREE)


def _shown(unit: Unit) -> str:
    return str(unit).removeprefix("(").removesuffix(")")


def bare_beside(term: Term, other: Unit, one_counts: bool) -> Suspicion | None:
    """`1 - eta` can only mean one thing, but `100 - eta` and `leak <= 0.5` mean two."""
    if not is_scaled_number(other):
        return None
    is_one = all(number.value == 1 for number in term.numbers)
    if (is_one and not one_counts) if _is_share(other) else term.has_pi:
        return None
    first = term.numbers[0]
    node = next((number.node for number in term.numbers if number.power == 1), first.node)
    pure = "1" if _is_share(other) else "rad"
    remedies = f"write {with_unit(node, _shown(other))}", f"write {with_unit(node, pure)}"
    return Suspicion(term.span, f"`{term.span.text}` may be meant in {_shown(other)}", *remedies)


def _counts_points(term: Term, needed: Unit) -> Suspicion | None:
    """`85 * f` as a percentage, `0.005 * p` of one, `72 / r` and `K * r / 1200`."""
    if not term.numbers or term.states_units:
        return None
    numbers = sorted(term.numbers, key=lambda number: number.logarithm)
    if _is_share(needed) and size_of(term.unit) == 1 and term.logarithm > _LARGE:
        return holds_the_step(numbers[-1], term.unit, needed)
    is_lone = _is_share(term.unit) and term.operands == 1 and needed == ONE
    is_a_rate = any(number.value in _PERIODS_OF_A_YEAR for number in numbers)
    if is_lone and term.logarithm < _SMALL and not is_a_rate:
        return holds_the_step(numbers[0], term.unit, needed)
    percents = dict((term.unit / needed).symbols).get("%")
    if percents == -1 and term.logarithm > 1:
        return holds_the_step(numbers[-1], term.unit, needed)
    hundreds = (n for n in numbers if n.power == -1 and n.value % 50 == 0)
    if percents == 1 and (divisor := next(hundreds, None)):
        return holds_the_step(divisor, term.unit, needed)
    return None


def rounds(call: tree.Call, unit: Unit) -> Suspicion:
    name, inner, own = call.function.text, written(call.arguments[0]), _shown(unit)
    rest = "".join(f", {written(argument)}" for argument in call.arguments[1:])
    whole = "a fraction" if _is_share(unit) else "radians"
    return Suspicion(
        call.span,
        f"`{name}` works on {whole}, and not on the number in {own}",
        f"write `({name}({inner} in {own}{rest})) [{own}]`",
        f"write `({name}({inner} in 1{rest})) [1]`",
    )


def rounds_a_scaled_number(term: Term) -> bool:
    """`ceil(p * n)` counts members, and is no percentage."""
    return is_scaled_number(term.unit) and not (_is_share(term.unit) and term.operands > 1)


def _rounds_into(term: Term, needed: Unit) -> Suspicion | None:
    """`round(Q_out / Q_in, 3)` is a percentage to one decimal, but `round(…)` is 0 or 100."""
    if not term.rounding or not is_scaled_number(needed):
        return None
    decimals = (tree.bare_number(part) or 0 for part in term.rounding.arguments[1:])
    keeps_whole_points = (
        _is_share(needed) and 10 ** min(max(decimals, default=0), 99) * size_of(needed) >= 1
    )
    return None if keeps_whole_points else rounds(term.rounding, needed)
