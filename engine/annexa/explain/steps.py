"""The worked calculation of a result: each value on the path taken, and how it came about."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from annexa.dossier.values import Address, Gap, Missing, Undefined, Value, json_value
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.picking import Picked, is_picked, picked_addresses
from annexa.exact.computation import Trace
from annexa.explain.filling import filled, lowered_once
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
        size = 0 if isinstance(value, Gap | str) else abs(float(value))
        return is_picked(evaluation, address, picked), math.inf if isinstance(value, Gap) else size

    chosen = [max(found, key=rank) for name, found in series.items() if name not in done]
    return [*(read for read in reads if read[0] not in series), *chosen]


def _trace(evaluation: Evaluation, address: Address) -> Trace:
    """A run keeps no trace of a step, so its formula is taken again with the values of the run."""
    trace, formula = evaluation.trace(address), evaluation.program.formulas[address[0]].expression
    is_run = address[0] in evaluation.program.stages and address not in evaluation.dossier.values
    if formula and is_run:
        return replace(evaluation.trace_of(formula, address), value=trace.value)
    return trace


def _reads(evaluation: Evaluation, address: Address) -> list[Address]:
    """Without what only the conditions of other cases read: that is not on the path."""
    trace = _trace(evaluation, address)
    expression = tree.as_cases(evaluation.program.checked[address[0]].expression)
    traces, taken = [trace], None if isinstance(trace.value, Gap) else trace.case
    if isinstance(expression, tree.Cases) and taken is not None:
        parts = [*_deciding(expression, taken), expression.cases[taken].value]
        traces = [evaluation.trace_of(lowered_once(part), address) for part in parts]
    reads = (read for found in traces for read in found.all_reads().items())
    return [read for read, value in reads if not isinstance(value, Missing)]


def _deciding(cases: tree.Cases, taken: int | None) -> list[Node]:
    own = None if taken is None else cases.cases[taken].condition
    return [own] if own else [case.condition for case in cases.cases if case.condition]


def _step(evaluation: Evaluation, address: Address, is_cut: bool) -> Step:
    quantity, trace = evaluation.program.model.quantities[address[0]], _trace(evaluation, address)
    checked, formula = evaluation.program.checked[quantity.name].expression, quantity.expression
    if address in evaluation.dossier.values or not checked or not formula:
        return Step(address, quantity, trace.value, "given", quantity.ref)
    origin = {"input": "default", "const": "constant"}.get(quantity.kind, "computed")
    step = Step(address, quantity, trace.value, origin, quantity.ref)
    if is_cut and tree.names_in(formula):
        return replace(step, origin="cut") if origin == "computed" else step
    if isinstance(checked, tree.Root):
        # Both sides with the solution filled in, so that a reader can check it.
        sides = tuple(filled(evaluation, address, side) for side in (checked.left, checked.right))
        return replace(step, formula=formula, filled=tree.Compare(checked.span, sides, ("=",)))
    checked, formula = tree.as_cases(checked) or checked, tree.as_cases(formula) or formula
    if not isinstance(checked, tree.Cases) or not isinstance(formula, tree.Cases):
        return replace(step, formula=formula, filled=filled(evaluation, address, checked))
    is_decided = not (isinstance(trace.value, Undefined) and trace.value.cause == "cases-disagree")
    taken = trace.case if is_decided else None
    why = []
    for test, as_written in zip(_deciding(checked, taken), _deciding(formula, taken), strict=True):
        truth = evaluation.trace_of(lowered_once(test), address).value
        why.append(Test(as_written, filled(evaluation, address, test), truth is True))
    step = replace(step, why=tuple(why))
    if taken is None:
        return step
    case, numbers = formula.cases[taken], filled(evaluation, address, checked.cases[taken].value)
    ref = case.ref or quantity.ref
    return replace(step, ref=ref, formula=case.value, filled=numbers, case=taken + 1)
