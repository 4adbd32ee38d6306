"""Picks the members that are worked out along a long numbered index, so that they connect.

A member that a shown step reads is shown too. A recurrence shows two steps in a row.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from annexa.dossier.values import Address, Gap
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.picking import Picked, is_picked

# Along a numbered index, more values than this are too many to work out one by one.
_MOST_NUMBERED = 100
# A step that reads more members of one quantity than this sums over them.
_MOST_READ_SINGLY = 4
_MOST_FOLLOWED = 6


def is_sampled(evaluation: Evaluation, name: str) -> bool:
    """Whether a few members stand for all along a numbered index."""
    program, indices = evaluation.program, evaluation.program.indices_of(name)
    is_stepped = any(loop.index for loop in program.loops.values())
    is_long = is_stepped or evaluation.dossier.count(indices) > _MOST_NUMBERED
    return is_long and bool(program.model.numbered(indices))


def step_index(evaluation: Evaluation, name: str) -> str:
    """The numbered index along which a quantity's recurrence steps, if it is in one."""
    program = evaluation.program
    index = program.loops[name].index if name in program.loops else ""
    return index if index and program.model.numbered([index]) else ""


class Sampler:
    """Goes from the results back to the inputs, so that each quantity knows all who read it."""

    def __init__(
        self, evaluation: Evaluation, picked: Picked, reads: Callable[[Address], list[Address]]
    ) -> None:
        self._evaluation, self._program, self._reads = evaluation, evaluation.program, reads
        self._sampled = {name for name in self._program.order if is_sampled(evaluation, name)}
        self._picked, self._focus = picked, dict(picked)
        self._readers = defaultdict[str, dict[Address, set[str]]](dict)
        self._summed = defaultdict[str, dict[Address, None]](dict)
        self._followed: set[Address] = set()

    def members(self, results: Sequence[Address]) -> dict[str, list[Address]]:
        """For each sampled quantity."""
        chosen: dict[str, list[Address]] = {}
        self._follow(results if self._sampled else ())
        for name in reversed(self._program.order):
            if name in self._sampled and name not in chosen:
                index = step_index(self._evaluation, name)
                own = self._of_run(name, index, results) if index else {name: self._of(name)}
                chosen |= own
                self._follow(address for addresses in own.values() for address in addresses)
        return chosen

    def _follow(self, addresses: Iterable[Address]) -> None:
        pending = list(addresses)
        while pending:
            if (address := pending.pop()) in self._followed:
                continue
            self._followed.add(address)
            reads = self._reads(address)
            counts = Counter(name for name, _ in reads)
            for read in reads:
                if read[0] not in self._sampled:
                    pending.append(read)
                elif counts[read[0]] > _MOST_READ_SINGLY:
                    self._summed[read[0]][read] = None
                else:
                    self._readers[read[0]].setdefault(read, set()).add(address[0])

    def _places(self, address: Address) -> dict[str, int]:
        return dict(zip(self._program.indices_of(address[0]), address[1], strict=True))

    def _distance(self, address: Address) -> int:
        return sum(abs(at - self._focus.get(i, at)) for i, at in self._places(address).items())

    def _of(self, name: str) -> list[Address]:
        if self._readers[name]:
            return sorted(sorted(self._readers[name]), key=self._distance)[:_MOST_FOLLOWED]
        if not self._summed[name]:
            return []
        term = self._telling(self._summed[name])
        self._focus = self._places(term) | self._focus
        return [term]

    def _telling(self, terms: Iterable[Address]) -> Address:
        """A term without a value; or else the one that other steps show; or else the largest."""

        def rank(address: Address) -> tuple[bool, bool, bool, float]:
            value = self._evaluation.value(address)
            size = math.inf if isinstance(value, Gap) else 0 if isinstance(value, str) else value
            is_asked = is_picked(self._evaluation, address, self._picked)
            return is_asked, size == math.inf, not self._distance(address), abs(float(size))

        return max(terms, key=rank)

    def _of_run(
        self, name: str, index: str, results: Sequence[Address]
    ) -> dict[str, list[Address]]:
        names = self._program.loops[name].names
        start = self._most_read(names, index, [at for at in results if at[0] in names])
        if not start:
            return {own: [] for own in names}
        places = self._places(start) | dict(self._picked)
        # Such as the one layer of soil that the tubes touch.
        for own in names:
            if set(self._program.indices_of(own)) <= places.keys():
                reads = [read for read in self._reads(self._at(own, places)) if read[0] in names]
                for read in reads:
                    places = self._places(read) | places
        self._focus |= places
        steps = range(max(places[index] - 1, 0), places[index] + 1)
        return {own: [self._at(own, places | {index: step}) for step in steps] for own in names}

    def _most_read(self, names: Sequence[str], index: str, asked: list[Address]) -> Address | None:
        """At the step of the run that most of the shown quantities read."""
        singles = {at: readers for own in names for at, readers in self._readers[own].items()}
        by_step = defaultdict[int, set[str]](set)
        for address, readers in singles.items():
            by_step[self._places(address)[index]] |= readers

        def rank(address: Address) -> tuple[int, int, int]:
            step = self._places(address)[index]
            return len(by_step[step]), step, -len(address[1])

        if asked or singles:
            return max(asked or singles, key=rank)
        terms = [term for own in names for term in self._summed[own]]
        return self._telling(terms) if terms else None

    def _at(self, name: str, places: Picked) -> Address:
        return name, tuple(places.get(index, 0) for index in self._program.indices_of(name))
