"""Short decimals, and draws that are the same on every run and platform."""

from __future__ import annotations

import random
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import TypeVar

from annexa.arithmetic.exact import Real
from annexa.base.numerals import doubtful_digits

T = TypeVar("T")
MOST_DIGITS = 8


class Chance:
    """Of `random`, only `random()` promises the same numbers in every version of Python."""

    def __init__(self, seed: int) -> None:
        self.share = random.Random(seed).random

    def below(self, count: int) -> int:
        return int(self.share() * count)

    def between(self, low: float, high: float) -> Fraction:
        return Fraction(round(1000 * (low + (high - low) * self.share())), 1000)

    def rotated(self, items: Sequence[T]) -> list[T]:
        start = self.below(len(items))
        return [*items[start:], *items[:start]]


def decimal_of(value: Fraction) -> Decimal:
    return Decimal(format(Decimal(value.numerator) / Decimal(value.denominator), "f"))


def step_of(value: Real, digits: int) -> Fraction:
    """One unit in the last of so many significant digits."""
    return _power(Decimal(float(value) or 1).adjusted() + 1 - digits)


@cache
def _power(exponent: int) -> Fraction:
    return Fraction(10) ** exponent


def shortened(value: Real, digits: int) -> Fraction:
    step = step_of(value, digits)
    top, bottom = value.as_integer_ratio()
    steps = round(Fraction(top * step.denominator, bottom * step.numerator))
    return Fraction(steps * step.numerator, step.denominator)


@lru_cache(maxsize=20_000)
def is_writable(value: Fraction) -> bool:
    """Whether it is short, and no reader could take it for thousands, as with 1.250."""
    is_short = shortened(value, MOST_DIGITS) == value
    return is_short and not doubtful_digits(str(decimal_of(abs(value))))
