"""Solves simultaneous equations with scipy, and accepts only one solution that stands alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from annexa.arithmetic.exact import DomainError
from annexa.base.extras import optional
from annexa.base.language import in_a_row, tr
from annexa.base.numerals import said

# The two sides of each equation at a point; NaN where one is undefined.
Sides = Callable[[Sequence[float]], Sequence[tuple[float, float]]]

_STARTS = 6  # spread evenly, and as many again that close in on the lower bounds
_ROUNDING = 1e-15
_CONVERGED = 1e-12
_APART = 1e-6
_ILL_CONDITIONED = 1e7
_NEWTON_STEPS = 4


def solve_system(sides: Sides, bounds: Sequence[tuple[float, float]]) -> list[float]:
    search = _Search(sides, bounds)
    if (search.low >= search.high).any():
        raise DomainError(
            "no-root", lambda: tr("there are no numbers between the bounds of an unknown")
        )
    with np.errstate(all="ignore"):
        found = [point for point in map(search.solution, search.starts()) if point is not None]
    if not found:
        raise DomainError(
            "no-root",
            lambda: tr(
                "no solution was found within the bounds; narrower ones may help the search"
            ),
        )
    for point in found[1:]:
        if (abs(point - found[0]) > _APART * search.sizes(point)).any():
            raise _several(found[0].tolist(), point.tolist())
    solution: list[float] = found[0].tolist()
    return solution


def _several(one: list[float], other: list[float]) -> DomainError:
    def point(numbers: list[float]) -> str:
        return f"({in_a_row(map(said, numbers))})"

    return DomainError(
        "several-roots",
        lambda: tr(
            "the equations have several solutions: {one} and {other}",
            one=point(one),
            other=point(other),
        ),
    )


class _Search:
    def __init__(self, sides: Sides, bounds: Sequence[tuple[float, float]]) -> None:
        self._optimize = optional(
            "scipy.optimize", "simulate", tr("solving simultaneous equations")
        )
        self._sides = sides
        self.low, self.high = np.array(bounds).T

    def starts(self) -> Iterator[Any]:
        """By an additive recurrence: even in any number of dimensions, and the same on every run."""
        steps = np.sqrt(np.arange(len(self.low)) * 4.0 + 2) % 1
        even = 0.02 + 0.96 * ((0.5 + np.arange(_STARTS)[:, None] * steps) % 1)
        for share in (*even, *10 ** (-1 - 4 * even)):
            yield self.low + share * (self.high - self.low)

    def sizes(self, point: Any) -> Any:
        return np.maximum(abs(point), np.minimum(self.high - self.low, 1))

    def _residual(self, point: Any) -> Any:
        left, right = np.array(self._sides(point.tolist())).T
        return left - right

    def _terms(self, point: Any) -> Any:
        return abs(np.array(self._sides(point.tolist()))).max(axis=1)

    def solution(self, start: Any) -> Any:
        try:
            point, slopes = self._descended(start)
            if not self._is_regular(slopes):
                # Only where the equations hold does that say something of the solution.
                if (abs(self._residual(point)) <= 1e-9 * self._terms(point)).all():
                    raise DomainError(
                        "several-roots", lambda: tr("the equations do not fix each unknown")
                    )
                return None
            for _ in range(_NEWTON_STEPS):
                step = np.linalg.solve(slopes, self._residual(point))
                if np.isfinite(step).all():
                    point = np.clip(point - step, self.low, self.high)
            point = self._tidied(point, slopes)
            step = np.linalg.solve(slopes, self._residual(point))
        except (ValueError, np.linalg.LinAlgError):  # undefined at or beside a point
            return None
        slack = _CONVERGED * abs(point)
        is_inside = (self.low - slack <= point - step) & (point - step <= self.high + slack)
        return point if (is_inside & (abs(step) <= _CONVERGED * self.sizes(point))).all() else None

    def _descended(self, start: Any) -> tuple[Any, Any]:
        """The least square of the residuals, each scaled by its sides, and the slopes there."""
        terms = self._terms(start)
        scales = np.where(terms > 0, terms, 1)
        fit = self._optimize.least_squares(
            lambda point: self._residual(point) / scales,
            start,
            bounds=(self.low, self.high),
            x_scale="jac",
            xtol=1e-13,
            ftol=1e-13,
            gtol=None,
            max_nfev=100,
        )
        return fit.x, fit.jac * scales[:, None]

    @staticmethod
    def _is_regular(slopes: Any) -> bool:
        for axis in (1, 0):
            largest = abs(slopes).max(axis=axis, keepdims=True)
            if not largest.all():
                return False
            slopes = slopes / largest
        return bool(np.linalg.cond(slopes) < _ILL_CONDITIONED)

    def _tidied(self, point: Any, slopes: Any) -> Any:
        """A root at 0 or at a short decimal is that, and not noise on either side of it."""
        short = np.clip(np.round(point, 11) + 0.0, self.low, self.high)
        allowed = _ROUNDING * (self._terms(point) + abs(slopes) @ abs(point))
        allowed = np.maximum(allowed, abs(self._residual(point)))
        for picked in (np.ones(len(point), bool), *np.eye(len(point), dtype=bool)):
            trial = np.where(picked, short, point)
            point = trial if (abs(self._residual(trial)) <= allowed).all() else point
        return point
