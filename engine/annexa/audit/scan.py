"""Varies one input at a time, for conditions that lie behind functions that z3 cannot follow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from annexa.arithmetic import exact as arithmetic
from annexa.audit import goals
from annexa.audit.trial import Trial
from annexa.syntax.tree import Node

_FACTORS = tuple(
    map(
        Fraction, ("-1000", "-10", "-1", "0", "0.001", "0.03", "0.3", "1", "3", "30", "1000", "1e6")
    )
)
_HALVINGS = 70


def scanned(start: Trial, name: str, test: Node, inputs: Sequence[str]) -> Iterator[Trial]:
    """Dossiers along each input, and then those on which a comparison in `test` just tips."""
    lines: list[tuple[str, list[Trial]]] = []
    for varied in inputs:
        value = start.values[varied]
        if isinstance(value, Fraction):
            points = {(abs(value) or 1) * factor for factor in _FACTORS} | _bounds(start, varied)
            along = (start.changed({varied: point}) for point in sorted(points))
            lines.append((varied, [trial for trial in along if trial.meets_requires_of(varied)]))
            yield from lines[-1][1]
    for link in dict.fromkeys(goals.links(test)):
        crossings = (
            (varied, low, high)
            for varied, trials in lines
            for low, high in pairwise(trials)
            if (_gap(low, name, link) or 0) * (_gap(high, name, link) or 0) < 0
        )
        for varied, low, high in crossings:
            yield from _narrowed(low, high, varied, name, link)
            break


def _bounds(trial: Trial, name: str) -> set[Fraction]:
    tests = trial.program.formulas[name].requires
    sides = (
        trial.value(name, side) for test in tests for link in goals.links(test) for side in link
    )
    return {side for side in sides if isinstance(side, Fraction)}


def _gap(trial: Trial, name: str, link: tuple[Node, Node]) -> int | None:
    left, right = (trial.value(name, side) for side in link)
    if isinstance(left, Fraction | float) and isinstance(right, Fraction | float):
        return arithmetic.compare(left, right)
    return None


def _narrowed(
    low: Trial, high: Trial, varied: str, name: str, link: tuple[Node, Node]
) -> Iterator[Trial]:
    side = _gap(low, name, link)
    for _ in range(_HALVINGS):
        ends = [Fraction(trial.values[varied]) for trial in (low, high)]
        value = Fraction(f"{float(sum(ends) / 2):.16g}")
        if value in ends:
            break
        middle = low.changed({varied: value})
        gap = _gap(middle, name, link)
        if not gap:
            yield middle
            return
        low, high = (middle, high) if gap == side else (low, middle)
    for digits in (6, 12, 17):
        yield from (
            t.changed({varied: Fraction(f"{float(t.values[varied]):.{digits}g}")})
            for t in (low, high)
        )
