"""An annex as the solver can hold it: what only a run or a numerical solution gives is left free.

A proof on this form holds for the annex. A counterexample may be one that no run reaches.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from annexa.core import nodes as core
from annexa.core.nodes import Formula, Node
from annexa.graph.editing import edited
from annexa.graph.loops import Loop
from annexa.graph.program import Program
from annexa.model.records import Quantity


def without_loops(program: Program) -> Program:
    """The unknowns of simultaneous equations, and the past of a recurrence, become inputs."""
    units = {_earlier(name): unit for name, unit in program.units.items() if name in program.loops}
    free = edited(program, _opened(program), units) if program.loops else program
    assert free is not None, "each cycle goes through an unknown or through the past"
    return free


def _opened(program: Program) -> Iterator[tuple[Quantity, Formula]]:
    for name, loop in program.loops.items():
        quantity, formula = program.model.quantities[name], program.formulas[name]
        as_input = Quantity(name, "input", quantity.indices, quantity.type, None, quantity.span)
        if name in loop.unknowns:
            yield as_input, Formula(None)
        elif loop.index and formula.expression:
            yield replace(as_input, name=_earlier(name)), Formula(None)
            yield quantity, replace(formula, expression=_with_free_past(formula.expression, loop))


def _earlier(name: str) -> str:
    return f"{name} (earlier)"


def _with_free_past(node: Node, loop: Loop) -> Node:
    if isinstance(node, core.Read) and node.name in loop.names and loop.index in node.indices:
        position = node.positions[node.indices.index(loop.index)]
        if not isinstance(position, core.Member):
            node = replace(node, name=_earlier(node.name))
    return core.map_children(node, lambda child: _with_free_past(child, loop))
