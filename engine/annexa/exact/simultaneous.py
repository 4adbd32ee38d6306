"""Evaluates the unknowns of simultaneous equations for one member."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import cast

from annexa.arithmetic.exact import DomainError
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address, Gap, Missing, Undefined, Value, gap_in
from annexa.exact.computation import Trace
from annexa.exact.systems import solve_system
from annexa.graph.program import Program

# Gives the trace of a part of the formula at an address.
TraceOf = Callable[[Node, Address], Trace]


def solved_together(
    program: Program, asked: Address, with_guess: Callable[[Mapping[Address, Value]], TraceOf]
) -> dict[Address, Trace]:
    """`with_guess` evaluates the dossier with trial values for the unknowns."""
    loop = program.loops[asked[0]]
    formulas = {(name, asked[1]): program.formulas[name].expression for name in loop.unknowns}
    roots = cast("dict[Address, core.Root]", formulas)

    lacking: set[Missing] = set()

    def both_sides(point: Sequence[Value]) -> list[list[Trace]]:
        trace_of = with_guess(dict(zip(roots, point, strict=True)))
        return [[trace_of(s, at) for s in (r.left, r.right)] for at, r in roots.items()]

    def sides(point: Sequence[float]) -> list[tuple[float, float]]:
        pairs = [(left.value, right.value) for left, right in both_sides(point)]
        lacking.update(value for pair in pairs for value in pair if isinstance(value, Missing))
        return [(_number(left), _number(right)) for left, right in pairs]

    bounds = [[with_guess({})(b, at) for b in (r.low, r.high)] for at, r in roots.items()]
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
            gap = Undefined(asked, error.cause, error.wording, roots[asked], ref, ())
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
