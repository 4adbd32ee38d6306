"""Evaluates the unknowns of simultaneous equations for one member."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import cast

from annexa.core import nodes as core
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.exact import Steps, Trace
from annexa.evaluate.systems import solve_system
from annexa.evaluate.values import Address, Gap, Missing, Undefined, Value, gap_in
from annexa.model.arithmetic import DomainError


class _Guess(Evaluation):
    """The dossier with trial values for the unknowns. All outside the loop comes from `whole`."""

    def __init__(self, whole: Evaluation, trial: Mapping[Address, Value]) -> None:
        super().__init__(whole.program, whole.dossier)
        self._whole, self._loop = whole, whole.program.loops[next(iter(trial))[0]]
        self._traces = {address: Trace(value) for address, value in trial.items()}

    def _computed(self, address: Address) -> Steps:
        if address[0] in self._loop.names:
            return (yield from super()._computed(address))
        self._traces[address] = self._whole.trace(address)
        return self._traces[address].value


def solved_together(evaluation: Evaluation, asked: Address) -> dict[Address, Trace]:
    program, loop = evaluation.program, evaluation.program.loops[asked[0]]
    roots = {
        (n, asked[1]): cast("core.Root", program.formulas[n].expression) for n in loop.unknowns
    }

    lacking: set[Missing] = set()

    def both_sides(point: Sequence[Value]) -> list[list[Trace]]:
        guess = _Guess(evaluation, dict(zip(roots, point, strict=True)))
        return [[guess.trace_of(s, at) for s in (r.left, r.right)] for at, r in roots.items()]

    def sides(point: Sequence[float]) -> list[tuple[float, float]]:
        pairs = [(left.value, right.value) for left, right in both_sides(point)]
        lacking.update(value for pair in pairs for value in pair if isinstance(value, Missing))
        return [(_number(left), _number(right)) for left, right in pairs]

    bounds = [[evaluation.trace_of(b, at) for b in (r.low, r.high)] for at, r in roots.items()]
    ranges = [(_number(low.value), _number(high.value)) for low, high in bounds]
    gaps = [bound.value for pair in bounds for bound in pair]
    point: list[Value] = [gap_in(gaps) or (low + high) / 2 for low, high in ranges]
    # What is undefined within the loop, at a trial value, says nothing of the solution.
    for value in (side.value for pair in both_sides(point) for side in pair):
        is_outside = isinstance(value, Undefined) and value.address[0] not in loop.names
        gaps += [value] * (is_outside or isinstance(value, Missing))
    gap = gap_in(gaps)
    if not gap:
        try:
            point = list(solve_system(sides, ranges))
        except DomainError as error:
            ref = program.model.quantities[asked[0]].ref
            gap = Undefined(asked, error.cause, str(error), roots[asked], ref, ())
    # A branch that lacks an input could hide a solution, or a second one.
    gap = gap_in(lacking) or gap
    traces = {}
    for address, value, pair, ends in zip(roots, point, both_sides(point), bounds, strict=True):
        reads = {at: read for part in (*pair, *ends) for at, read in part.all_reads().items()}
        reads.pop(address, None)
        traces[address] = Trace(gap or value, reads)
    return traces


def _number(value: Value) -> float:
    return math.nan if isinstance(value, Gap) else float(value)
