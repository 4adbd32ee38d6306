"""The slips in what a formula refers to: another quantity, or a threshold that lies elsewhere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from annexa.conform.causes import hypothesis as kinds
from annexa.conform.causes.fitting import Miss
from annexa.conform.causes.hypothesis import Hypothesis, swapped
from annexa.conform.causes.scene import Scene
from annexa.core import nodes as core
from annexa.graph.program import Program

_HAIR = Fraction(1, 10**12)
_MOST_LIMITS = 6


def moved_thresholds(miss: Miss, scene: Scene, others: Sequence[Scene]) -> Iterator[Hypothesis]:
    """Just past an operand of the values that differ, since no case shows where it lies exactly."""
    program = miss.case.program
    for threshold, operands in scene.operands.items():
        name, limit = threshold.name, threshold.limit
        assert isinstance(limit, core.Constant)
        ours = Fraction(limit.value)
        parts = core.walk(program.formulas[name].expression)
        tests = [(p.left, p.right) for p in parts if isinstance(p, core.Compare)]
        nodes = [n for test in tests if threshold.operand in test for n in test if n == limit]
        seen = operands.union(*(other.operands.get(threshold, ()) for other in others))
        for side in (1, -1):
            beyond = sorted((v for v in seen if (v - ours) * side > 0), reverse=side > 0)
            for value in beyond[:: len(beyond) // _MOST_LIMITS + 1]:
                new = replace(limit, value=value + side * _HAIR * (abs(value) + 1))
                facts = {"ours": float(ours), "theirs": float(value)}
                formulas = swapped(program, [name], nodes, new)
                yield Hypothesis(kinds.MOVED, name, facts, limit, 0.45, formulas=formulas)


def other_operands(miss: Miss, scene: Scene) -> Iterator[Hypothesis]:
    """An input or another operand, of the same unit: in one place or in all; or two exchanged."""
    program = miss.case.program
    # A default that is computed could come to rest on itself.
    defaults = {own.name: program.formulas[own.name].expression for own in program.model.inputs()}
    inputs = [name for name, own in defaults.items() if not (own and core.names_in(own))]
    for name in (n for n in scene.names if n not in program.stages and n not in program.loops):
        reads: dict[str, list[core.Read]] = {}
        for part in core.walk(program.formulas[name].expression):
            if isinstance(part, core.Read) and not part.indices:
                reads.setdefault(part.name, []).append(part)
        for ours, nodes in reads.items():
            for theirs in dict.fromkeys([*reads, *inputs]):
                if _can_stand_for(program, theirs, ours):
                    yield from _in_place_of(program, name, nodes, theirs, reads.get(theirs, ()))


def _can_stand_for(program: Program, theirs: str, ours: str) -> bool:
    one, other = (program.model.quantities[name] for name in (ours, theirs))
    is_alike = one.indices == other.indices and program.units.get(ours) == program.units.get(theirs)
    return ours != theirs and is_alike and one.type.is_numeric and other.type.is_numeric


def _in_place_of(
    program: Program, name: str, nodes: list[core.Read], theirs: str, own: Sequence[core.Read]
) -> Iterator[Hypothesis]:
    ours, new = nodes[0].name, replace(nodes[0], name=theirs)
    facts = {"operand": ours, "instead": theirs, "exchanged": False}
    everywhere = swapped(program, [name], nodes, new)
    yield Hypothesis(kinds.OPERAND, name, facts, nodes[0], 1.4, formulas=everywhere)
    for node in nodes if nodes[1:] else ():
        formulas = swapped(program, [name], [node], new)
        yield Hypothesis(kinds.OPERAND, name, facts, node, 1.3, formulas=formulas)
    if own and ours < theirs:
        half = replace(program, formulas={**program.formulas, **everywhere})
        formulas, both = swapped(half, [name], own, nodes[0]), facts | {"exchanged": True}
        yield Hypothesis(kinds.OPERAND, name, both, nodes[0], 1.4, formulas=formulas)
