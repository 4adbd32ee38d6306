"""Arithmetic as on paper: exact fractions, and floats only where a result is irrational."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from annexa.arithmetic import floats
from annexa.base import limits
from annexa.base.language import Wording, tr
from annexa.base.numerals import said

Real = Fraction | float
Known = Fraction | float | bool | str

# A fraction that outgrows this goes on as a float, which keeps every step quick.
_EXACT_BITS = 4096
_LARGEST = Fraction(10) ** 308
OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


class DomainError(ArithmeticError):
    """An operation has no value. `cause` is a stable code, and the message gives the numbers."""

    def __init__(self, cause: str, wording: Wording) -> None:
        super().__init__(cause)
        self.cause, self.wording = cause, wording

    def __str__(self) -> str:
        return self.wording()


def _by_zero(dividend: Real) -> DomainError:
    return DomainError(
        "division-by-zero", lambda: tr("it divides {number} by zero", number=said(dividend))
    )


def _too_large() -> DomainError:
    return DomainError("overflow", lambda: tr("the result is larger than 1e308"))


def checked(value: Real) -> Real:
    if isinstance(value, float):
        if not math.isfinite(value):
            raise _too_large()
        return value + 0.0
    bits = _bits(value)
    if bits > 1000 and abs(value) > _LARGEST:
        raise _too_large()
    return float(value) if bits > _EXACT_BITS else value


def magnitude(value: Real) -> Real:
    return -value if value < 0 else value


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def total(terms: Iterable[Real]) -> Real:
    result: Real = Fraction(0)
    largest = 0.0
    for term in terms:
        result = checked(result + term)
        if isinstance(result, float):
            largest = max(largest, abs(float(term)))
    return Fraction(0) if largest and floats.is_noise(result, largest) else result


def product(factors: Sequence[Real], operators: Sequence[str]) -> Real:
    result = factors[0]
    for operator, factor in zip(operators, factors[1:], strict=True):
        if operator == "/" and factor == 0:
            raise _by_zero(result)
        if result == 0 or factor == 0:
            result = Fraction(0)
            continue
        try:
            result = checked(result * factor if operator == "*" else result / factor)
        except (OverflowError, ZeroDivisionError):
            raise _too_large() from None
    return result


def power(base: Real, exponent: Real) -> Real:
    exponent = snapped(exponent)
    is_whole = isinstance(exponent, Fraction) and exponent.denominator == 1
    if base == 0 and exponent < 0:
        raise DomainError("division-by-zero", lambda: tr("it raises zero to a negative power"))
    if base < 0 and not is_whole:
        raise DomainError(
            "domain",
            lambda: tr("it takes a root of a negative number, {number}", number=said(base)),
        )
    if isinstance(base, Fraction) and isinstance(exponent, Fraction):
        root = _exact_root(base, exponent.denominator)
        size = abs(exponent.numerator)
        if root is not None and size <= limits.EXPONENT and _bits(root) * size <= _EXACT_BITS:
            return checked(root**exponent.numerator)
    try:
        return checked(math.pow(base, exponent))
    except (OverflowError, ValueError):
        raise _too_large() from None


def _exact_root(value: Fraction, degree: int) -> Fraction | None:
    if degree == 1 or value in (0, 1):
        return value
    if degree == 2:
        root = Fraction(math.isqrt(value.numerator), math.isqrt(value.denominator))
    elif degree <= _bits(value) <= 1000:
        root = Fraction(*(round(part ** (1 / degree)) for part in value.as_integer_ratio()))
    else:
        return None
    return root if root**degree == value else None


def compare(left: Real, right: Real) -> int:
    """-1, 0 or 1 as `left` is below, at or above `right`."""
    inexact = isinstance(left, float) or isinstance(right, float)
    if inexact and floats.is_level(float(left), float(right)):
        return 0
    return (left > right) - (left < right)


ORDERS_THAT_HOLD = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


def holds(operator: str, left: Known, right: Known) -> bool:
    if isinstance(left, bool | str) or isinstance(right, bool | str):
        return (left == right) == (operator == "=")
    return compare(left, right) in ORDERS_THAT_HOLD[operator]


def snapped(value: Real) -> Real:
    """The whole number that a float misses by rounding alone, or else the value itself."""
    if isinstance(value, float) and compare(value, Fraction(round(value))) == 0:
        return Fraction(round(value))
    return value


def floor(value: Real) -> Fraction:
    return Fraction(math.floor(snapped(value)))


def ceil(value: Real) -> Fraction:
    return -floor(-value)


def round_half_away(value: Real, decimals: Real = Fraction(0)) -> Fraction:
    decimals = snapped(decimals)
    if decimals != int(decimals) or magnitude(decimals) > limits.NUMBER_DIGITS:
        raise DomainError(
            "domain", lambda: tr("it rounds to {number} decimals", number=said(decimals))
        )
    shift = Fraction(10) ** int(decimals)
    rounded = floor(checked(magnitude(value) * shift + Fraction(1, 2))) / shift
    return rounded if value >= 0 else -rounded
