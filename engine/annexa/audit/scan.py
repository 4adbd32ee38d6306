"""Varies one input at a time, for conditions that lie behind functions that z3 cannot follow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product

from annexa.arithmetic import exact as arithmetic
from annexa.audit import goals
from annexa.audit.sample import Sample
from annexa.core.nodes import Node

_SIZES = ("-1000", "-10", "-1", "0", "0.001", "0.03", "0.3", "1", "3", "30", "1000", "1e6")
_FACTORS = tuple(map(Fraction, _SIZES))
_HALVINGS = 70
_MOST_MEMBERS = 100
_MOST_LINKS = 40
# A scan evaluates hundreds of dossiers, which a long sum along a numbered index cannot afford.
MOST_WORK_SCANNED = 2000


def scanned(start: Sample, name: str, test: Node, inputs: Sequence[str]) -> Iterator[Sample]:
    """Dossiers along each input, and then those on which a comparison in `test` just tips."""
    lines: list[tuple[str, list[Sample]]] = []
    for varied in inputs:
        lines.append((varied, _line(start, name, varied)))
        yield from lines[-1][1]
    for link in _first_links(test):
        crossings = (
            (varied, low, high)
            for varied, samples in lines
            for low, high in pairwise(samples)
            if (_gap(low, name, link) or 0) * (_gap(high, name, link) or 0) < 0
        )
        for varied, low, high in crossings:
            yield from _narrowed(low, high, varied, name, link)
            break


def scanned_in_turn(
    start: Sample, name: str, test: Node, inputs: Sequence[str]
) -> Iterator[Sample]:
    """For many inputs: each is followed to where a comparison tips, before the next is varied."""
    return (sample for varied in inputs for sample in scanned(start, name, test, [varied]))


def nearest_member(start: Sample, name: str, test: Node) -> Sample:
    """The dossier at the member of each fixed index where the test's last comparison is closest."""

    def distance(sample: Sample) -> float:
        left, right = (sample.value(name, side) for side in goals.links(test)[-1])
        if isinstance(left, Fraction | float) and isinstance(right, Fraction | float):
            return abs(float(left) - float(right))
        return math.inf

    for index in start.program.indices_of(name) if goals.links(test) else ():
        members = (start.program.model.indices[index].members or ())[:_MOST_MEMBERS]
        others = (start.looking_at({index: at}) for at in range(len(members)))
        start = min([start, *others], key=distance)
    return start


def _line(start: Sample, name: str, varied: str) -> list[Sample]:
    value = start.values[varied]
    if not isinstance(value, Fraction) or varied in start.withheld:
        return []
    points = {(abs(value) or 1) * factor for factor in _FACTORS} | _bounds(start, varied)
    along = (start.changed({varied: point}) for point in sorted(points))
    quick = (sample for sample in along if sample.work(name) <= MOST_WORK_SCANNED)
    return [sample for sample in quick if sample.meets_requires_of(varied)]


def other_members(start: Sample, name: str) -> Iterator[Sample]:
    """The same dossier, looked at for the first members of each numbered index, and the last."""
    for index in start.program.model.numbered(start.program.indices_of(name)):
        size = start.evaluation.dossier.size(index)
        for at in dict.fromkeys([*range(1, min(size, _MOST_MEMBERS)), size - 1]):
            yield start.looking_at({index: at})


def _first_links(test: Node) -> list[tuple[Node, Node]]:
    """The gaps of a table can have thousands."""
    return list(dict.fromkeys(goals.links(test)))[:_MOST_LINKS]


def _bounds(sample: Sample, name: str) -> set[Fraction]:
    links = goals.links(goals.every(sample.program.formulas[name].requires))
    sides = (sample.value(name, side) for link in links for side in link)
    return {side for side in sides if isinstance(side, Fraction)}


def _gap(sample: Sample, name: str, link: tuple[Node, Node]) -> int | None:
    left, right = (sample.value(name, side) for side in link)
    if isinstance(left, Fraction | float) and isinstance(right, Fraction | float):
        return arithmetic.compare(left, right)
    return None


def _narrowed(
    low: Sample, high: Sample, varied: str, name: str, link: tuple[Node, Node]
) -> Iterator[Sample]:
    side = _gap(low, name, link)
    for _ in range(_HALVINGS):
        ends = [Fraction(sample.values[varied]) for sample in (low, high)]
        value = Fraction(f"{float(sum(ends) / 2):.16g}")
        if value in ends:
            break
        middle = low.changed({varied: value})
        gap = _gap(middle, name, link)
        if not gap:
            yield middle
            return
        low, high = (middle, high) if gap == side else (low, middle)
    for digits, end in product((6, 12, 17), (low, high)):
        yield end.changed({varied: Fraction(f"{float(end.values[varied]):.{digits}g}")})
