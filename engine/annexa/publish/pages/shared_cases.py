"""Sets quantities that have the same circumstances as a law does: each circumstance once."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from annexa.model.records import Quantity
from annexa.model.references import Target
from annexa.model.sentences import cases_by_circumstance
from annexa.publish.document import Block, Paragraph
from annexa.publish.pages.definitions import case_opening, equation, is_same_symbol
from annexa.publish.pages.entries import unit_remarks
from annexa.publish.pages.pen import Pen, lead
from annexa.syntax import tree
from annexa.syntax.printer import written


def have_same_cases(pen: Pen, one: Quantity, other: Quantity) -> bool:
    tests = _tests(pen, one)
    return bool(tests) and tests == _tests(pen, other)


def _tests(pen: Pen, quantity: Quantity) -> list[str]:
    """Empty for a quantity that needs more than an equation for each case."""
    name, cases = quantity.name, cases_by_circumstance(pen.program.model, quantity.name)
    parts = [part for case in cases for part in tree.walk(case.value)]
    if (
        quantity.erratum
        or quantity.parameters
        or pen.is_worded(name)
        or any(isinstance(part, tree.Interpolation) for part in parts)
        or any(isinstance(p, tree.Name) and is_same_symbol(pen, name, p.name) for p in parts)
    ):
        return []
    return [written(case.condition) if case.condition else "" for case in cases]


def shared_cases(pen: Pen, quantities: Sequence[Quantity]) -> Iterator[Block]:
    """Under each circumstance, the equations are in the order of their numbers."""
    anchored = set[str]()
    columns = [own.expression.cases for own in quantities if isinstance(own.expression, tree.Cases)]
    for cases in zip(*columns, strict=True):
        yield lead(*case_opening(pen, cases[0].condition))
        pairs = zip(quantities, cases, strict=True)
        for quantity, case in sorted(pairs, key=lambda pair: _numbers(pair[1].ref)):
            own = pen.anchor(Target(quantity.name))
            anchor = pen.anchor(Target(quantity.name, case.ref)) if own in anchored else own
            ref = case.ref or quantity.ref
            yield from equation(pen, quantity, case.value, ref, anchor * (anchor not in anchored))
            anchored.add(anchor)
    remarks = [list(unit_remarks(pen, quantity)) for quantity in quantities]
    if all(own == remarks[0] for own in remarks):
        yield from remarks[0]
        return
    for quantity, said in zip(quantities, remarks, strict=True):
        yield from (Paragraph([pen.symbol(quantity.name), " — ", *own.content]) for own in said)


def _numbers(ref: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,9}", ref)]
