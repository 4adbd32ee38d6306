"""Tells which monthly quantities add up to a yearly total that means something."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from annexa.dossier.values import Value
from annexa.graph.program import Program
from annexa.model.records import MONTHS
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind
from annexa.units.spelling import read_unit
from annexa.units.unit import OWN_DIMENSION

# A month's energy or money is an amount. Its time or mass may as well be a property, such as a
# time constant, so those have a total only where the annex itself adds them up.
_AMOUNTS = ("J", "J/m2", "J/m3", "K*h")
_AMOUNTS_IF_SUMMED = ("s", "kg", "m3")


@cache
def _dimensions(*units: str) -> list[object]:
    return [read_unit(unit).dimensions for unit in units]


def yearly_total(program: Program, name: str, values: Sequence[Value]) -> Fraction | None:
    """Only if each of the twelve months has a value."""
    numbers = [Fraction(value) for value in values if isinstance(value, Fraction | float)]
    is_whole = len(numbers) == len(MONTHS) and _has_yearly_total(program, name)
    return sum(numbers, Fraction()) if is_whole else None


def _has_yearly_total(program: Program, name: str) -> bool:
    quantity, unit = program.model.quantities[name], program.units.get(name)
    if not unit or "month" not in quantity.indices or quantity.kind == "const":
        return False
    # Money, or a dimension that the annex declares, such as kgCO2.
    kinds = [(kind.startswith(("currency_", OWN_DIMENSION)), n) for kind, n in unit.dimensions]
    is_own = kinds == [(True, Fraction(1))]
    is_amount = is_own or unit.dimensions in _dimensions(*_AMOUNTS)
    if not is_amount and unit.dimensions not in _dimensions(*_AMOUNTS_IF_SUMMED):
        return False
    over_the_year = _over_the_year(program, name)
    if over_the_year:
        return "sum" in over_the_year
    if name in program.loops or _is_a_level(quantity.expression):
        return False
    formula = quantity.expression and tree.ungrouped(quantity.expression)
    return is_amount or (isinstance(formula, tree.Aggregate) and _adds_up_steps(program, formula))


def _over_the_year(program: Program, name: str) -> set[str]:
    """The functions, such as `sum` or `max`, that the annex takes of its twelve values."""
    formulas = (q.expression for q in program.model.quantities.values() if q.expression)
    return {
        part.function.text
        for formula in formulas
        for part in tree.walk(formula)
        if isinstance(part, tree.Aggregate)
        and "month" in (index.text for index in part.indices)
        and isinstance(body := tree.ungrouped(part.body), tree.Name)
        and body.name == name
    }


def _is_a_level(formula: tree.Node | None) -> bool:
    """A peak, a mean, or what another month holds, as the content of a store."""
    cases = tree.as_cases(formula)
    values = [case.value for case in cases.cases] if cases else [formula] if formula else []
    return any(
        (isinstance(part, tree.Aggregate) and part.function.text != "sum")
        or (isinstance(part, tree.At) and "month" in (index.text for index in part.indices))
        for part in map(tree.ungrouped, values)
    ) or any(_is_running_sum(part) for value in values for part in tree.walk(value))


def _is_running_sum(node: tree.Node) -> bool:
    return isinstance(node, tree.Aggregate) and any(
        index.text != "month" and index_behind(index.text) == "month" for index in node.indices
    )


def _adds_up_steps(program: Program, formula: tree.Aggregate) -> bool:
    """Such as the hours of a month in which a fan runs."""
    return bool(program.model.numbered(index_behind(index.text) for index in formula.indices))
