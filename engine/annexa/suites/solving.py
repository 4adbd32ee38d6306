"""Finds where the two sides of a comparison meet along one input, and short decimals around that."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from annexa.arithmetic.exact import Real
from annexa.suites.decimals import MOST_DIGITS, Chance, shortened, step_of

# The left side minus the right, at a value of the input. None where that is undefined.
Difference = Callable[[Fraction], Real | None]
Point = tuple[Fraction, Fraction]

_NARROWINGS = 22
_FLAT = 7  # so many points with one value show that the input does not matter
_FACTORS = (Fraction(3, 2), Fraction(3), Fraction(10), Fraction(100))


def crossing(difference: Difference, start: Fraction, is_count: bool) -> Fraction | None:
    """Exact where the difference is linear in the input, or a ratio of two linear terms."""
    points: list[Point] = []

    def is_root(x: Fraction) -> bool:
        y = difference(Fraction(round(x)) if is_count else x)
        if y is not None:
            points.append((Fraction(round(x)) if is_count else x, Fraction(y)))
        return y == 0

    size = abs(start) or Fraction(1)
    if is_root(start) or is_root(start + (1 if is_count else step_of(size, 2))):
        return points[-1][0]
    for guess in (_on_line, _on_hyperbola):
        if (x := guess(points)) is not None and abs(x) < 10**6 * size and is_root(x):
            return points[-1][0]
    farther = [x for f in _FACTORS for x in (size * f, size / f)] + [Fraction(0), -size, -10 * size]
    while not (pair := _bracket(points, start)):
        if not farther or (len(points) > _FLAT and len({y for _, y in points}) == 1):
            return None
        if is_root(shortened(farther.pop(0), 3)):
            return points[-1][0]
    for narrowing in range(_NARROWINGS):
        (low, _), (high, _) = pair
        if high - low <= (1 if is_count else step_of(high, 7)):
            break
        x = _on_line(list(pair)) if narrowing % 3 < 2 else None
        x = shortened((low + high) / 2 if x is None else x, MOST_DIGITS)
        if is_root(x if low < x < high else (low + high) / 2):
            return points[-1][0]
        pair = _bracket([*pair, points[-1]], start) or pair
    return _on_line(list(pair))


def _bracket(points: list[Point], start: Fraction) -> tuple[Point, Point] | None:
    pairs = [(a, b) for a, b in pairwise(sorted(points)) if a[1] * b[1] < 0]
    return min(pairs, key=lambda pair: abs(pair[0][0] + pair[1][0] - 2 * start), default=None)


def _on_line(points: list[Point]) -> Fraction | None:
    if len(points) < 2 or points[0][1] == points[1][1]:
        return None
    (x0, y0), (x1, y1) = points[:2]
    return x0 - y0 * (x1 - x0) / (y1 - y0)


def _on_hyperbola(points: list[Point]) -> Fraction | None:
    if len(points) < 3:
        return None
    (x0, y0), (x1, y1), (x2, y2) = points[:3]
    # Such a function keeps the cross-ratio of four points.
    top, bottom = y0 * (y1 - y2) * (x1 - x0), y2 * (y1 - y0) * (x1 - x2)
    return None if top == bottom else (top * x2 - bottom * x0) / (top - bottom)


def on(root: Fraction) -> Iterator[Fraction]:
    yield from dict.fromkeys(shortened(root, digits) for digits in (2, 3, 4, 6, MOST_DIGITS))


def beside(root: Fraction, is_count: bool, size: Fraction) -> Iterator[Fraction]:
    """Close on both sides, so that a wrong digit in the threshold falls between."""
    steps = [step_of(root or size, digits) for digits in (2, 3, 4, 5, 6, 7)]
    for step in [Fraction(1)] if is_count else steps:
        nearest = round(root / step) * step
        yield from (nearest, nearest - step, nearest + step)


def around(root: Fraction, is_count: bool, size: Fraction, chance: Chance) -> Iterator[Fraction]:
    """Well clear of it first, and then ever closer."""
    share = chance.between(0.08, 0.25)
    for digits, part in ((3, 1), (3, 3), (3, 10)):
        for sign in (1, -1):
            value = root + sign * (abs(root) or size) * share / part
            yield Fraction(round(value)) if is_count else shortened(value, digits)
    yield from beside(root, is_count, size)
    yield from on(root)
