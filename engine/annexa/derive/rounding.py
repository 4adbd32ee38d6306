"""A derivative sees through rounding, to give the trend, unless the rounding picks a member."""

from __future__ import annotations

from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.core.numbered import member_numbers
from annexa.graph.program import Program

ROUNDINGS = ("floor", "ceil", "round")


def picking_names(program: Program, name: str) -> set[str]:
    """The quantities that decide which members `name` rests on."""
    return program.upstream(core.names_in(*_numbers(program, name)))


def _numbers(program: Program, name: str) -> list[Node]:
    formulas = (program.formulas[used].expression for used in program.upstream([name]))
    return [number for node in formulas for number in member_numbers(node, program.model)]


def picking_roundings(program: Program, name: str) -> set[Node]:
    """Those that decide the members under `name`: between two members there is no trend."""
    behind = [program.formulas[used].expression for used in picking_names(program, name)]
    parts = [part for node in (*_numbers(program, name), *behind) for part in core.walk(node)]
    return {part for part in parts if isinstance(part, core.Apply) and part.function in ROUNDINGS}
