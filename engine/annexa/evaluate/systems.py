"""Solves simultaneous equations with scipy, and accepts only one solution that stands alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from annexa.base.extras import optional
from annexa.base.numerals import shown
from annexa.model.arithmetic import DomainError

# The two sides of each equation at a point; NaN where one is undefined.
Sides = Callable[[Sequence[float]], Sequence[tuple[float, float]]]

_STARTS = 8
_CONVERGED = 1e-10
_APART = 1e-6
_ILL_CONDITIONED = 1e7


def solve_system(sides: Sides, bounds: Sequence[tuple[float, float]]) -> list[float]:
    """Searches from several points that are spread over the bounds."""
    optimize = optional("scipy.optimize", "simulate", "solving simultaneous equations")
    low, high = np.array(bounds).T
    if (low >= high).any():
        raise DomainError("no-root", "there are no numbers between the bounds of an unknown")
    found: list[Any] = []
    for start in _spread(len(bounds)):
        point = _solution(optimize, sides, low + start * (high - low), low, high)
        if point is None:
            continue
        if found and (abs(point - found[0]) > _APART * _sizes(point, low, high)).any():
            both = " and ".join(f"({', '.join(map(shown, p.tolist()))})" for p in (found[0], point))
            raise DomainError("several-roots", f"the equations have several solutions: {both}")
        found.append(point)
    if not found:
        raise DomainError("no-root", "no solution of the equations was found within their bounds")
    solution: list[float] = found[0].tolist()
    return solution


def _spread(dimensions: int) -> Any:
    """An additive recurrence: even in any number of dimensions, and the same on every run."""
    steps = np.sqrt(np.arange(dimensions) * 4.0 + 2) % 1
    return 0.02 + 0.96 * ((0.5 + np.arange(_STARTS)[:, None] * steps) % 1)


def _sizes(point: Any, low: Any, high: Any) -> Any:
    return np.maximum(abs(point), 1e-3 * np.minimum(high - low, 1))


def _solution(optimize: Any, sides: Sides, start: Any, low: Any, high: Any) -> Any:
    first = np.array(sides(start.tolist()))
    if not np.isfinite(first).all():
        return None
    scales = np.where(abs(first).max(axis=1) > 0, abs(first).max(axis=1), 1)

    def residual(point: Any) -> Any:
        left, right = np.array(sides(point.tolist())).T
        return (left - right) / scales

    try:
        with np.errstate(all="ignore"):
            fit = optimize.least_squares(
                residual,
                start,
                bounds=(low, high),
                x_scale="jac",
                xtol=1e-15,
                ftol=1e-15,
                gtol=None,
                max_nfev=100,
            )
    except (ValueError, np.linalg.LinAlgError):  # the slope was taken outside the domain
        return None
    sizes = _sizes(fit.x, low, high)
    reach = abs(fit.jac) @ sizes
    # A least square is a root only if what is left is rounding, beside what the unknowns can do.
    if (abs(fit.fun) > _CONVERGED * reach).any():
        return None
    slopes = fit.jac / np.where(reach > 0, reach, 1)[:, None]
    widths = abs(slopes).max(axis=0)
    if not widths.all() or np.linalg.cond(slopes / widths) > _ILL_CONDITIONED:
        raise DomainError("several-roots", "the equations do not fix each unknown on its own")
    return fit.x
