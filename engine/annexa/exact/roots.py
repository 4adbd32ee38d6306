"""Finds the one root of an implicit equation, to full precision.

The residual is a coroutine, because it may have to ask for other values on the way; that rules
out a library's solver here.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Generator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from annexa.arithmetic.exact import DomainError, Real
from annexa.base.language import tr
from annexa.base.numerals import said

Residual = Callable[[Real], Generator[Any, Any, Real | None]]
Point = tuple[float, Real | None]

# Where the range is sampled: evenly, and ever closer to the lower bound, since a generous
# upper bound leaves all the interest there.
SAMPLE_FRACTIONS = tuple(sorted({n / 32 for n in range(33)} | {2.0**-n for n in range(6, 32)}))


def find_root(residual: Residual, low: Real, high: Real) -> Generator[Any, Any, Real]:
    """`residual` gives None where the equation is undefined."""

    def bounds() -> str:
        return tr("between {low} and {high}", low=said(low), high=said(high))

    if low >= high:
        raise DomainError("no-root", lambda: tr("there are no numbers {between}", between=bounds()))
    points: list[Point] = []
    roots: list[Real] = []
    for fraction in SAMPLE_FRACTIONS:
        x = low + (high - low) * Fraction(fraction)
        points.append((float(x), (yield from residual(x))))
        if points[-1][1] == 0:
            roots.append(x)
    for left, right in pairwise(points):
        roots += yield from _roots_between(residual, left, right)
    roots = sorted({float(root): root for root in reversed(roots)}.values())
    if not roots:
        raise DomainError(
            "no-root", lambda: tr("the equation has no solution {between}", between=bounds())
        )
    if len(roots) == 1:
        # Where both sides have run flat, as 1 - exp(-x) does, a zero is rounding and no root.
        for x in _around(float(roots[0])):
            if low <= x <= high and (yield from residual(x)) == 0:
                raise _flat_around(x)
    if len(roots) > 1:
        raise DomainError(
            "several-roots",
            lambda: tr(
                "the equation has several solutions {between}: {one} and {other}",
                between=bounds(),
                one=said(roots[0]),
                other=said(roots[1]),
            ),
        )
    return roots[0]


def _flat_around(x: Real) -> DomainError:
    return DomainError(
        "several-roots", lambda: tr("both sides are equal all around {number}", number=said(x))
    )


def _roots_between(
    residual: Residual, left: Point, right: Point
) -> Generator[Any, Any, list[Real]]:
    if (left[1] is None) != (right[1] is None):
        # A root may lie between the last sample and the edge of the equation's domain.
        inside, outside = (right, left) if left[1] is None else (left, right)
        edge, _ = yield from _bisect(residual, inside, outside, lambda value: value is not None)
        if edge[1] == 0 and inside[1] != 0:
            return [(yield from _shortest(residual, edge[0]))]
        left, right = inside, edge
    start, end = left[1], right[1]
    if not start or not end or (start < 0) == (end < 0):
        return []
    ends = yield from _bisect(
        residual, left, right, lambda value: bool(value and (value < 0) == (start < 0))
    )
    size, x = min((abs(float(value)), x) for x, value in ends if value is not None)
    nearby = []
    for other in _around(x):
        nearby.append(abs(float((yield from residual(other)) or 0)))
    # At a pole or a step the sign changes too, but the residual does not shrink.
    if size > 0.01 * max(nearby) and size > 1e-6 * min(abs(float(start)), abs(float(end))):
        return []
    return [(yield from _shortest(residual, x))]


def _around(x: float) -> list[float]:
    step = abs(x) * 1e-6 or 1e-12
    return [x - step, x + step]


def _bisect(
    residual: Residual, near: Point, far: Point, is_near: Callable[[Real | None], bool]
) -> Generator[Any, Any, tuple[Point, Point]]:
    """Narrows to two neighbouring floats. Halving their ranks takes at most 64 steps."""
    while abs(_rank(near[0]) - _rank(far[0])) > 1:
        x = _float_of((_rank(near[0]) + _rank(far[0])) // 2)
        point = x, (yield from residual(x))
        near, far = (point, far) if is_near(point[1]) else (near, point)
    return near, far


def _shortest(residual: Residual, x: float) -> Generator[Any, Any, Real]:
    """The decimal near `x`, if that is the exact root: 2 x = 0.6 gives 0.3, as on paper."""
    for decimal in (Fraction(f"{x:.12f}"), Fraction(f"{x:.12g}")):
        value = yield from residual(decimal)
        if value == 0 and abs(decimal - x) <= 1e-13 * max(abs(x), 1):
            return decimal
    return x


def _rank(x: float) -> int:
    rank: int = struct.unpack("q", struct.pack("d", abs(x)))[0]
    return rank if x > 0 else -rank


def _float_of(rank: int) -> float:
    size: float = struct.unpack("d", struct.pack("q", abs(rank)))[0]
    return size if rank >= 0 else -size
