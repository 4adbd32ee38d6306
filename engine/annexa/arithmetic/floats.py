"""The rules by which floats follow the arithmetic on paper.

Each is written once, for single floats, arrays and generated code alike. `numpy` is that library,
or the generated code that stands in for it. NaN is no value.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from annexa.base import limits

# Two values this close, one of them a float, differ by rounding alone: ln(8) / ln(2) is 3.
FLOAT_TOLERANCE = 1e-13
# What is left of a sum of floats that cancel, relative to its largest term.
CANCELLATION = 1e-15
# A sum this small beside its terms, with what those lost before, has too few digits left to agree
# with the exact one to 1e-10.
CANCELLED = 1e-5
# Floats this close may lie on either side of each other when exact.
NEAR = 1e-9
# Sums of numbers with at most this many decimals, and below this size, are exact once rounded.
SHORT_DECIMALS = 6
SHORT_LIMIT = 1e6
_SHORT_SCALE = 10.0**SHORT_DECIMALS
# The rounding of an angle counts up to this size, which the hours of the longest run stay below.
LARGEST_ANGLE = 1e7
_MOST_MULTIPLICATIONS = 8


def is_level(a: Any, b: Any) -> Any:
    """Whether they differ by rounding alone."""
    gap = abs(a - b)
    return (gap <= FLOAT_TOLERANCE * abs(a)) | (gap <= FLOAT_TOLERANCE * abs(b))


def levelled(numpy: Any, x: Any, target: Any) -> Any:
    return numpy.where(is_level(x, target), target, x)


def whole(numpy: Any, x: Any) -> Any:
    """The whole number that `x` misses by rounding alone, or else `x`."""
    return levelled(numpy, x, numpy.rint(x))


def finite(x: Any) -> Any:
    """What overflows has no value."""
    return x + (x - x)


def is_noise(x: Any, size: Any) -> Any:
    """Whether it is no more than the rounding in numbers of this `size`."""
    return abs(x) <= CANCELLATION * size


def is_zero_of_wave(value: Any, angle: Any) -> Any:
    """Of a sine or a cosine: cos 90° is 0."""
    return is_noise(value, abs(angle)) & is_noise(value, LARGEST_ANGLE)


def is_count(x: Any, nearest_whole: Any) -> Any:
    return (x >= 0) & (x == nearest_whole)


def shortened(numpy: Any, x: Any) -> Any:
    return numpy.rint(x * _SHORT_SCALE) / _SHORT_SCALE


def looks_short(numpy: Any, x: Any) -> Any:
    return (abs(x) < SHORT_LIMIT) & (shortened(numpy, x) == x)


def is_short(number: Fraction | float) -> bool:
    exact = Fraction(number)
    return abs(exact) < SHORT_LIMIT and (exact * 10**SHORT_DECIMALS).denominator == 1


def settled(numpy: Any, total: Any, size: Any) -> Any:
    """A sum of terms of this `size` is the short decimal, such as 0, that it misses by their rounding."""
    scaled = total * _SHORT_SCALE
    is_missed = is_noise(scaled - numpy.rint(scaled), size * _SHORT_SCALE)
    return numpy.where(is_missed, shortened(numpy, total), total)


def dropped_from(total: Any, a: Any, b: Any) -> Any:
    """Exactly what rounding left out of `total`, the float sum of `a` and `b`."""
    taken_of_b = total - a
    return (a - (total - taken_of_b)) + (b - taken_of_b)


def has_cancelled(total: Any, size: Any) -> Any:
    return abs(total) < CANCELLED * size


def loss_of(numpy: Any, total: Any, size: Any) -> Any:
    """How many times a sum magnifies rounding. 1 where it has cancelled: those are made exact."""
    loss = size / abs(total)
    return numpy.where(loss <= 1 / CANCELLED, loss + 1, 1)


def rounded(numpy: Any, x: Any, decimals: Any = None) -> Any:
    """Halves go away from zero."""
    if decimals is None:
        return numpy.sign(x) * numpy.floor(whole(numpy, abs(x) + 0.5))
    decimals = whole(numpy, decimals)
    shift = 10.0**decimals
    is_sound = (decimals == numpy.rint(decimals)) & (abs(decimals) <= limits.NUMBER_DIGITS)
    return numpy.where(is_sound, rounded(numpy, x * shift) / shift, math.nan)


def power(numpy: Any, base: Any, exponent: Any) -> Any:
    # C gives 1 for a NaN to the power 0, and for 1 to the power NaN.
    return numpy.where(numpy.isnan(base + exponent), math.nan, base**exponent)


def multiplications(exponent: Fraction | float | None) -> int:
    """A small whole exponent, for `multiplied`. 0 for any other."""
    if exponent is None or not -_MOST_MULTIPLICATIONS <= exponent <= _MOST_MULTIPLICATIONS:
        return 0
    return int(exponent) if exponent % 1 == 0 else 0


def multiplied(base: Any, times: int) -> Any:
    """Several times quicker than a power, above all for a negative base."""
    if times < 0:
        return 1 / multiplied(base, -times)
    if times == 1:
        return base
    root = multiplied(base, times // 2)
    return root * root * base if times % 2 else root * root
