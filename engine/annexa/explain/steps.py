"""The worked calculation of a result: each value on the path taken, and how it came about."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from annexa.core.lower import lowered
from annexa.dossier.values import Address, Gap, Missing, Undefined, Value, json_value
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.picking import Picked, is_picked, picked_addresses
from annexa.exact.computation import Trace
from annexa.explain.filling import filled
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node


@dataclass(frozen=True, slots=True)
class Test:
    """The condition of a case, as written and with the numbers filled in."""

    condition: Node
    filled: Node
    holds: bool


@dataclass(frozen=True, slots=True)
class Step:
    """`origin` is `given`, `default`, `constant`, `computed`, or `cut` where the depth ends.

    `case` counts from 1. `why` has its condition, or those of all others if it is `otherwise`.
    """

    address: Address
    quantity: Quantity
    value: Value
    origin: str
    ref: str
    formula: Node | None = None
    filled: Node | None = None
    case: int | None = None
    why: tuple[Test, ...] = ()

    @property
    def fault(self) -> Undefined | None:
        """Why the value is undefined, if it is here that it became so."""
        value = self.value
        return value if isinstance(value, Undefined) and value.address == self.address else None

    def to_json(self, evaluation: Evaluation, language: str) -> dict[str, Any]:
        quantity = self.quantity
        return {
            "name": quantity.name,
            "members": evaluation.members(self.address),
            "description": quantity.description.get(language),
            "ref": self.ref,
            "origin": self.origin,
            "formula": self.formula and written(self.formula),
            "filled": self.filled and written(self.filled),
            "case": self.case,
            "why": [
                {"condition": written(t.condition), "filled": written(t.filled), "holds": t.holds}
                for t in self.why
            ],
            "value": None if isinstance(self.value, Gap) else json_value(self.value),
            "unit": quantity.type.unit_text,
            "undefined": self.fault.reason if self.fault else None,
            "erratum": quantity.erratum.reason.get(language) if quantity.erratum else None,
        }


def steps_to(
    evaluation: Evaluation, names: Sequence[str], picked: Picked, depth: int | None = None
) -> list[Step]:
    """Each step comes after those that it uses. Depth 1 works out the results' own formulas only."""
    level = [address for name in names for address in picked_addresses(evaluation, name, picked)]
    depths = dict.fromkeys(level, 0)
    while level and (depth is None or depths[level[0]] < depth):
        reached = depths[level[0]] + 1
        reads = dict.fromkeys(read for address in level for read in _reads(evaluation, address))
        level = _one_of_each_run(evaluation, [r for r in reads if r not in depths], depths, picked)
        depths |= dict.fromkeys(level, reached)
    place = {name: position for position, name in enumerate(evaluation.program.order)}
    return [
        _step(evaluation, address, is_cut=depths[address] == depth)
        for address in sorted(depths, key=lambda address: (place[address[0]], address[1]))
        if is_picked(evaluation, address, picked) or address[0] in evaluation.program.stages
    ]


def _one_of_each_run(
    evaluation: Evaluation, reads: list[Address], taken: Iterable[Address], picked: Picked
) -> list[Address]:
    """A run has too many steps to show. Of each quantity: a picked member, or else the largest."""
    if not evaluation.program.stages:
        return reads
    model, done = evaluation.program.model, {name for name, _ in taken}
    series: dict[str, list[Address]] = {}
    for read in (read for read in reads if model.numbered(model.quantities[read[0]].indices)):
        series.setdefault(read[0], []).append(read)

    def rank(address: Address) -> tuple[bool, float]:
        value = evaluation.value(address)
        size = (
            math.inf
            if isinstance(value, Gap)
            else 0
            if isinstance(value, str)
            else abs(float(value))
        )
        return is_picked(evaluation, address, picked), size

    chosen = [max(found, key=rank) for name, found in series.items() if name not in done]
    return [*(read for read in reads if read[0] not in series), *chosen]


def _trace(evaluation: Evaluation, address: Address) -> Trace:
    """A run keeps no trace of a step, so its formula is taken again with the values of the run."""
    trace, formula = evaluation.trace(address), evaluation.program.formulas[address[0]].expression
    if (
        formula
        and address[0] in evaluation.program.stages
        and address not in evaluation.dossier.values
    ):
        return replace(evaluation.trace_of(formula, address), value=trace.value)
    return trace


def _reads(evaluation: Evaluation, address: Address) -> list[Address]:
    """Without what only the conditions of other cases read: that is not on the path."""
    trace = _trace(evaluation, address)
    expression = evaluation.program.checked[address[0]].expression
    if not isinstance(expression, tree.Cases) or trace.case is None or isinstance(trace.value, Gap):
        return [read for read, value in trace.all_reads().items() if not isinstance(value, Missing)]
    parts = [*_deciding(expression, trace.case), expression.cases[trace.case].value]
    reads = (evaluation.trace_of(lowered(part), address).all_reads() for part in parts)
    return [
        read for found in reads for read, value in found.items() if not isinstance(value, Missing)
    ]


def _deciding(cases: tree.Cases, taken: int | None) -> list[Node]:
    own = None if taken is None else cases.cases[taken].condition
    return [own] if own else [case.condition for case in cases.cases if case.condition]


def _step(evaluation: Evaluation, address: Address, is_cut: bool) -> Step:
    quantity, trace = evaluation.program.model.quantities[address[0]], _trace(evaluation, address)
    checked, formula = evaluation.program.checked[quantity.name].expression, quantity.expression
    if address in evaluation.dossier.values or not checked or not formula:
        return Step(address, quantity, trace.value, "given", quantity.ref)
    origin = (
        "default" if quantity.is_input else "constant" if quantity.kind == "const" else "computed"
    )
    if is_cut and tree.names_in(formula):
        return Step(
            address, quantity, trace.value, "cut" if origin == "computed" else origin, quantity.ref
        )
    if not isinstance(checked, tree.Cases) or not isinstance(formula, tree.Cases):
        numbers = (
            _filled_root(evaluation, address, checked) if isinstance(checked, tree.Root) else None
        )
        numbers = numbers or filled(evaluation, address, checked, trace.value)
        return Step(address, quantity, trace.value, origin, quantity.ref, formula, numbers)
    is_decided = not (isinstance(trace.value, Undefined) and trace.value.cause == "cases-disagree")
    taken = trace.case if is_decided else None
    why = []
    for test, as_written in zip(_deciding(checked, taken), _deciding(formula, taken), strict=True):
        truth = evaluation.trace_of(lowered(test), address).value
        why.append(Test(as_written, filled(evaluation, address, test, truth), truth is True))
    if taken is None:
        return Step(address, quantity, trace.value, origin, quantity.ref, why=tuple(why))
    case = formula.cases[taken]
    numbers = filled(evaluation, address, checked.cases[taken].value, trace.value)
    ref = case.ref or quantity.ref
    return Step(
        address, quantity, trace.value, origin, ref, case.value, numbers, taken + 1, tuple(why)
    )


def _filled_root(evaluation: Evaluation, address: Address, root: tree.Root) -> Node:
    """Both sides with the solution filled in, so that a reader can check it."""
    sides = (
        filled(evaluation, address, side, evaluation.trace_of(lowered(side), address).value)
        for side in (root.left, root.right)
    )
    return tree.Compare(root.span, tuple(sides), ("=",))
