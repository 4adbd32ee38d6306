"""A sign that a formula was written for a calculator, and the words in which the author is told."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from annexa.base.diagnostics import Span, listed
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node
from annexa.units.factors import Coefficient
from annexa.units.unit import Unit


@dataclass(frozen=True, slots=True)
class Suspicion:
    """`as_meant` gives the likely meaning with units, and `as_it_stands` confirms our reading.

    `is_conversion` says that the numbers do the whole conversion. Without `by_calculator`, the
    other reading is not the one that `numeric` gives.
    """

    span: Span
    reason: str
    as_meant: str
    as_it_stands: str = ""
    is_conversion: bool = False
    by_calculator: bool = True


def with_unit(node: Node, unit: Unit | str) -> str:
    """How to give a number its unit, such as `3.6 [MJ/kWh]`."""
    if isinstance(node, tree.Name):
        return f"the value of `{node.name}` with `[{unit}]`, and that unit as its type"
    is_atom = isinstance(node, tree.Group) or tree.bare_number(node) is not None
    text = written(node) if is_atom else f"({written(node)})"
    return f"`{text} [{unit}]`"


def named(unit: Unit) -> str:
    return str(unit) if unit.symbols else "a pure number"


def texts_of(numbers: Sequence[Coefficient]) -> str:
    return listed(dict.fromkeys(written(number.node) for number in numbers))


def of_numbers(numbers: Sequence[Coefficient], reason: str, is_whole: bool = False) -> Suspicion:
    spans = sorted((number.node.span for number in numbers), key=lambda span: span.start)
    span = spans[0].to(spans[-1])
    first = next((number for number in numbers if not number.is_pi), numbers[0]).node
    if isinstance(first, tree.InUnit):
        remedy = f"leave out `in {first.unit.text}`, or give the number its unit again"
        return Suspicion(span, reason, remedy)
    as_meant = "give each constant the unit that it hides"
    return Suspicion(span, reason, as_meant, f"write {with_unit(first, '1')}", is_whole)


def holds_the_step(number: Coefficient, found: Unit, needed: Unit) -> Suspicion:
    reason = f"{texts_of([number])} may hold the step from {named(found)} to {named(needed)}"
    return of_numbers([number], reason)
