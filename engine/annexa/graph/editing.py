"""Puts other quantities in a program, without checking it again."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from annexa.core import nodes as core
from annexa.graph.dependencies import evaluation_order
from annexa.graph.program import Program
from annexa.graph.stages import stages_of
from annexa.model.records import Model, Quantity
from annexa.units.check import Checked
from annexa.units.unit import Unit


def edited(
    program: Program, changes: Iterable[tuple[Quantity, core.Formula]], units: Mapping[str, Unit]
) -> Program | None:
    """The program with these quantities added or replaced, unless that makes a cycle."""
    quantities, formulas = dict(program.model.quantities), dict(program.formulas)
    checked, graph, names = dict(program.checked), program.graph.copy(), []
    for quantity, formula in changes:
        name = quantity.name
        names.append(name)
        quantities[name], formulas[name] = quantity, formula
        checked[name] = Checked(quantity.expression, quantity.requires, quantity.when)
        graph.add_node(name)
        graph.remove_edges_from(list(graph.in_edges(name)))
        used = _uses(quantity, formula, program.model)
        graph.add_edges_from(((other, name) for other in used), span=quantity.span)
    model = replace(program.model, quantities=quantities)
    order, loops, cycles = evaluation_order(graph, model)
    if cycles:
        return None
    stale = replace(program, graph=graph).downstream(names)
    constants = {name: value for name, value in program.constants.items() if name not in stale}
    stages, units = stages_of(model, graph, order, loops), {**program.units, **units}
    kept = program.functions, program.own_units
    return Program(
        model, graph, tuple(order), formulas, checked, units, constants, loops, stages, *kept
    )


def indices_used(quantity: Quantity, formula: core.Formula) -> set[str]:
    """Those that it has, goes over or picks from."""
    return {*quantity.indices, *core.indices_in(formula.expression, formula.when)}


def _uses(quantity: Quantity, formula: core.Formula, model: Model) -> list[str]:
    ends = [model.index(index).last for index in sorted(indices_used(quantity, formula))]
    used = core.names_in(formula.expression, formula.when)
    unknown = quantity.name if isinstance(formula.expression, core.Root) else ""
    return [name for name in (*used, *ends) if isinstance(name, str) and name != unknown]
