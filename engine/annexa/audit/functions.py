"""An annex's functions, each as an equation whose inputs are its parameters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.lower import formula_of
from annexa.graph.editing import edited
from annexa.graph.program import Program
from annexa.model.records import Quantity


def with_functions_as_equations(program: Program) -> Program:
    """A function's `require` lines become its `when`. Only the functions are results."""
    functions = program.model.functions
    added = edited(program, (p for name in functions for p in _as_equation(program, name)), {})
    assert added is not None, "nothing reads a function as a quantity"
    checked = {**added.checked, **program.functions}
    return replace(added, checked=checked, model=replace(added.model, outputs=tuple(functions)))


def _as_equation(program: Program, name: str) -> Iterator[tuple[Quantity, core.Formula]]:
    function, formula = program.model.functions[name], formula_of(program.functions[name])
    yield from ((parameter, core.Formula(None)) for parameter in function.parameters)
    when = goals.every(formula.requires) if formula.requires else None
    yield replace(function, requires=()), core.Formula(formula.expression, when=when)
