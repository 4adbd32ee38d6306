"""A derivative sees through rounding, to give the trend, unless the rounding picks a member."""

from __future__ import annotations

from collections.abc import Container

from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.numbered import ends_of
from annexa.graph.program import Program

ROUNDINGS = ("floor", "ceil", "round")


def picking_roundings(program: Program) -> set[Node]:
    """Those behind a position or the end of an index: between two members there is no trend."""
    parts = [part for f in program.formulas.values() for part in core.walk(f.expression)]
    numbers = [at for part in parts if isinstance(part, core.Read) for at in part.positions]
    numbers += ends_of(program.model).values()
    behind = [program.formulas[n].expression for n in program.upstream(core.names_in(*numbers))]
    parts = [part for node in (*numbers, *behind) for part in core.walk(node)]
    return {part for part in parts if isinstance(part, core.Apply) and part.function in ROUNDINGS}


def rounds(formula: Node, moving: Container[str], picking: Container[Node]) -> bool:
    """Whether it rounds one of these quantities on the way to its value, outside conditions."""
    if isinstance(formula, core.Apply) and formula.function in ROUNDINGS:
        names = core.names_in(formula.arguments[0])
        return formula not in picking and any(name in moving for name in names)
    if isinstance(formula, core.Compare):
        return False
    parts = core.children(core.as_cases(formula) or formula)
    return any(rounds(part, moving, picking) for part in parts)
