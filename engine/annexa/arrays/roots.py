"""Solves an implicit equation for a whole block, at the sample points of the exact solver."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from annexa.arrays.cells import Array
from annexa.exact.roots import SAMPLE_FRACTIONS

# Gives left - right, with NaN where the equation is undefined, and the size of its sides.
Residual = Callable[[Array], tuple[Array, Array]]

# Halvings first, to take the exact solver's way among roots that lie close together.
_FIRST_HALVINGS, _ALL_HALVINGS = 6, 64
_MOST_SECANTS = 7
_LAST_STEP = 1e-13
_NEAR_ZERO = 1e-9


def solved(residual: Residual, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The roots, where there is clearly none, and where only an exact look can tell."""
    x = low + 0.0 * high
    value, size = residual(x)
    start, end, first = x, x, value
    changes, doubtful = np.zeros((), int), (low >= high) | (np.abs(value) <= _NEAR_ZERO * size)
    doubtful = doubtful | _is_at_bound(residual, low, high) | _is_at_bound(residual, high, low)
    earlier, own, width = np.zeros(()), np.abs(value), high - low
    for fraction in SAMPLE_FRACTIONS[1:]:
        before, value_before = x, value
        x = low + width * fraction
        value, size = residual(x)
        # Where a side is 0, only the samples around it show that a residual is all rounding.
        own, previous = np.abs(value), own
        is_dip = previous <= _NEAR_ZERO * np.minimum(earlier, own)
        doubtful, earlier = doubtful | (own <= _NEAR_ZERO * size) | is_dip, previous
        if (value_before * value > 0).all():
            continue
        (a, at_a), (b, at_b) = _within_domain(residual, before, value_before, x, value)
        crosses = at_a * np.sign(at_b) < 0
        if crosses.any():
            start, end = np.where(crosses, a, start), np.where(crosses, b, end)
            first = np.where(crosses, at_a, first)
            changes = changes + crosses
        doubtful = doubtful | (at_a == 0) | (at_b == 0)
    is_single = changes == 1
    root = _root_between(residual, start, np.where(is_single, end, start), np.sign(first))
    at_root, size = residual(root)
    nearby, _ = residual(root * (1 + 1e-6))
    # A pole, a step, or a stretch so flat that rounding moves the root.
    is_unsure = ~(np.abs(at_root) <= 1e-4 * np.abs(nearby)) | (np.abs(nearby) <= 1e-10 * size)
    doubtful = doubtful | (changes > 1) | (is_single & is_unsure)
    return np.where(is_single, root, np.nan), (changes == 0) & ~doubtful, doubtful


def _is_at_bound(residual: Residual, bound: Array, other: Array) -> Array:
    """Whether a root is so close to it that rounding decides on which side."""
    inside = bound + (other - bound) * SAMPLE_FRACTIONS[1]
    return np.asarray(np.abs(residual(bound)[0]) <= 1e-4 * np.abs(residual(inside)[0]))


def _within_domain(
    residual: Residual, a: Array, at_a: Array, b: Array, at_b: Array
) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """Where the equation is undefined at one end only, that end moves to the edge of its domain."""
    lacks_a, lacks_b = np.isnan(at_a), np.isnan(at_b)
    if not (lacks_a != lacks_b).any():
        return (a, at_a), (b, at_b)
    inside = np.where(lacks_a, b, a)
    outside = np.where(lacks_a == lacks_b, inside, np.where(lacks_a, a, b))
    edge, _ = _halved(residual, inside, outside, lambda found: ~np.isnan(found))
    at_edge, _ = residual(edge)
    return (
        (np.where(lacks_a, edge, a), np.where(lacks_a, at_edge, at_a)),
        (np.where(lacks_b, edge, b), np.where(lacks_b, at_edge, at_b)),
    )


def _root_between(residual: Residual, start: Array, end: Array, sign: Array) -> Array:
    """`sign` is that of the residual at `start`. Where secants do not settle, halving does."""

    def is_near(found: Array) -> Array:
        return found * sign > 0

    near, far = _halved(residual, start, end, is_near, _FIRST_HALVINGS)
    least, most = np.minimum(near, far), np.maximum(near, far)
    before, at_before, x = near, residual(near)[0], far
    is_settled = ~(least < most)
    for _ in range(_MOST_SECANTS):
        at_x, _ = residual(x)
        with np.errstate(all="ignore"):
            step = at_x / (at_x - at_before) * (x - before)
        following = np.clip(x - step, least, most)
        before, at_before, x = x, at_x, np.where(is_settled | np.isnan(step), x, following)
        is_settled = is_settled | (np.abs(step) <= _LAST_STEP * np.abs(x))
        if is_settled.all():
            return x
    near, far = np.where(is_settled, x, near), np.where(is_settled, x, far)
    return _halved(residual, near, far, is_near)[0]


def _halved(
    residual: Residual,
    near: Array,
    far: Array,
    is_near: Callable[[Array], Array],
    times: int = _ALL_HALVINGS,
) -> tuple[Array, Array]:
    for _ in range(times):
        middle = _middle(near, far)
        if not ((middle != near) & (middle != far) & ~np.isnan(middle)).any():
            break
        stays = is_near(residual(middle)[0])
        near, far = np.where(stays, middle, near), np.where(stays, far, middle)
    return near, far


def _middle(a: Array, b: Array) -> Array:
    """With as many floats on either side, as in the exact solver."""
    rank_a, rank_b = (np.abs(x).view(np.int64) * np.where(x < 0, -1, 1) for x in (a, b))
    rank = (rank_a & rank_b) + ((rank_a ^ rank_b) >> 1)  # their mean, which cannot overflow
    return np.asarray(np.copysign(np.abs(rank).view(float), rank))
