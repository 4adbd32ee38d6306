"""Adds derivatives to a program, as quantities that a page can name and give a unit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from annexa.core import nodes as core
from annexa.derive.derivative import derivative_name
from annexa.explain.notation import in_plain_numbers
from annexa.explain.scopes import without_shadows
from annexa.graph.program import Program
from annexa.model.records import Quantity, Text, ValueType
from annexa.syntax.tree import Word
from annexa.units.check import Checked
from annexa.units.unit import Unit


def with_derivatives(program: Program, wrt: str, found: Mapping[str, core.Node]) -> Program:
    quantities, units = dict(program.model.quantities), dict(program.units)
    added: dict[str, Checked] = {}
    for origin, node in found.items():
        name, of = derivative_name(origin, wrt), quantities[origin]
        units[name] = _change_in(units[origin]) / _change_in(units[wrt])
        kind = ValueType("number", Word(str(units[name]), of.span))
        formula = without_shadows(in_plain_numbers(node), program.model)
        quantities[name] = Quantity(
            name, "eq", of.indices, kind, formula, of.span, (), Text(), of.ref
        )
        added[name] = Checked(formula)
    model, order = replace(program.model, quantities=quantities), (*program.order, *added)
    checked = {**program.checked, **added}
    return replace(program, model=model, order=order, checked=checked, units=units)


def _change_in(unit: Unit) -> Unit:
    is_kelvin = unit.is_temperature and unit.scale == 1
    return Unit(unit.dimensions, unit.scale, (("K", Fraction(1)),) if is_kelvin else unit.symbols)
