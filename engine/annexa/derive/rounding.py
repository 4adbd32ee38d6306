"""A derivative sees through rounding, to give the trend, unless the rounding picks a member."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.model.records import Model
from annexa.syntax.scoped import index_behind

ROUNDINGS = ("floor", "ceil", "round")


def ends_of(model: Model) -> dict[str, Node]:
    """The number of the last member of each numbered index."""
    return {name: lowered(index.range.last) for name, index in model.indices.items() if index.range}


def member_numbers(node: Node | None, model: Model) -> Iterator[Node]:
    """The positions that it reads at, and the ends of the indices that it goes over."""
    ends = ends_of(model)
    for part in core.walk(node):
        if isinstance(part, core.Read):
            yield from part.positions
        elif isinstance(part, core.Aggregate):
            yield from (ends[index] for index in map(index_behind, part.indices) if index in ends)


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
