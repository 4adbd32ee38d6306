"""Formulas that make a spreadsheet's binary floats, and its logic, behave as the engine does."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from annexa.arithmetic.floats import CANCELLATION, FLOAT_TOLERANCE, LARGEST_ANGLE
from annexa.workbook.terms import MISSING, UNDEFINED, Term, call, infix, term, when

# LibreOffice takes a difference of up to 2^-48 of its operands for zero.
_NOISE = 4 * CANCELLATION
# Of the last digit that is kept: the tolerance must not move a very large number.
_LARGEST_NUDGE = 1e-4
_DECIMAL_DIGITS = 12


def _slack(x: Term) -> Term:
    return FLOAT_TOLERANCE * abs(x)


def compared(left: Term, operator: str, right: Term) -> Term:
    """What misses a threshold by rounding alone is on it."""
    if operator in ("=", "!="):
        return infix(abs(left - right), "<=" if operator == "=" else ">", _slack(right))
    return infix(left, operator, edge(operator, right))


def edge(operator: str, limit: Term) -> Term:
    return limit + _slack(limit) if operator in ("<=", ">") else limit - _slack(limit)


def correction(total: Term, size: Term) -> Term:
    """What a sum of terms of this size lacks to be the decimal that it is on paper, or else 0."""
    decimals = term(_DECIMAL_DIGITS - 1) - call("INT", call("LOG10", size))
    lack = call("ROUND", total, decimals) - total
    return when(infix(total, "=", 0), 0, when(infix(abs(lack), "<=", _NOISE * size), lack, 0))


def logarithm_correction(logarithm: Term) -> Term:
    """Makes it 0 if its argument misses 1 by rounding alone."""
    return when(infix(abs(logarithm), "<=", FLOAT_TOLERANCE), -logarithm, 0)


def is_whole(x: Term) -> Term:
    return compared(call("ROUND", x, 0), "=", x)


def count(x: Term) -> Term:
    return when(call("AND", infix(x, ">=", 0), is_whole(x)), call("ROUND", x, 0), UNDEFINED)


def power(base: Term, exponent: Term) -> Term:
    """For any exponent. Excel has no 0^0, and does take odd roots of negative numbers."""
    whole = call("ROUND", exponent, 0)
    repeated = when(infix(whole, "=", 0), 1, base**whole)
    rest = when(is_whole(exponent), repeated, root(base, exponent))
    return when(infix(base, ">", 0), base**exponent, rest)


def root(base: Term, exponent: Term) -> Term:
    return when(infix(base, "<", 0), UNDEFINED, base**exponent)


def _floor(x: Term) -> Term:
    return call("INT", x + call("MIN", _slack(x), _LARGEST_NUDGE))


def _round(x: Term, decimals: Term | None = None) -> Term:
    if decimals is None:
        return call("ROUND", x + call("SIGN", x) * call("MIN", _slack(x), _LARGEST_NUDGE), 0)
    whole = decimals if decimals.text.isdigit() else call("ROUND", decimals, 0)
    nudge = call("MIN", _slack(x), term(_LARGEST_NUDGE) / term(10) ** whole)
    rounded = call("ROUND", x + call("SIGN", x) * nudge, whole)
    return rounded if whole is decimals else when(is_whole(decimals), rounded, UNDEFINED)


def _wave(name: str, x: Term) -> Term:
    """Exactly 0 at the multiples of pi where it should be."""
    noise = CANCELLATION * call("MIN", abs(x), LARGEST_ANGLE)
    return when(infix(abs(call(name, x)), "<=", noise), 0, call(name, x))


def _at_one(x: Term) -> Term:
    """For a function whose domain ends at 1 or -1."""
    return when(infix(abs(abs(x) - 1), "<=", FLOAT_TOLERANCE), call("SIGN", x), x)


def logic(is_or: bool, operands: Sequence[Term], may_be_undefined: bool) -> Term:
    """One operand that settles the answer is enough; Excel's AND and OR stop at any error."""
    name = "OR" if is_or else "AND"
    known = call(name, *(call("IFERROR", operand, not is_or) for operand in operands))
    strict = call(name, *operands)
    if may_be_undefined:
        strict = when(call("OR", *(call("ISNA", part) for part in operands)), MISSING, strict)
    return when(known, True, strict) if is_or else when(known, strict, False)


def agreed(values: Term) -> Term:
    """The one number among the cases that apply."""
    high, low = call("MAX", values), call("MIN", values)
    is_bad = call("OR", infix(call("COUNT", values), "=", 0), compared(low, "<", high))
    return when(is_bad, UNDEFINED, high)


# The functions that a spreadsheet has as they are, and those that repeat their argument.
PLAIN = {"arctan": "ATAN"} | {
    name: name.upper()
    for name in ("sqrt", "exp", "ln", "log10", "abs", "min", "max", "sinh", "cosh", "tanh")
}
GUARDED: dict[str, Callable[..., Term]] = {
    "floor": _floor,
    "ceil": lambda x: -call("INT", call("MIN", _slack(x), _LARGEST_NUDGE) - x),
    "round": _round,
    "sin": lambda x: _wave("SIN", x),
    "cos": lambda x: _wave("COS", x),
    "tan": lambda x: _wave("SIN", x) / _wave("COS", x),
    "arcsin": lambda x: call("ASIN", _at_one(x)),
    "arccos": lambda x: call("ACOS", _at_one(x)),
    "arcosh": lambda x: call("ACOSH", _at_one(x)),
}
