"""Holds a dossier to the ranges of its inputs, and says which it breaks."""

from __future__ import annotations

from collections.abc import Collection

from annexa.base.diagnostics import Diagnostic, Label
from annexa.base.language import in_a_row, tr
from annexa.core.nodes import Node
from annexa.dossier.rules import rule_said
from annexa.dossier.values import Address, Gap, Undefined
from annexa.dossier.wording import called, unit_said, value_said
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import unsettled_said
from annexa.exact.computation import Trace

_MOST_VIOLATIONS = 50
_MOST_OPERANDS = 10
_DIGITS = 15


def violations(evaluation: Evaluation, skipped: Collection[str] = ()) -> list[Diagnostic]:
    """The `require` lines that the dossier breaks. One that lacks an operand is not judged."""
    program, found = evaluation.program, dict[tuple[int, Address | str], Diagnostic]()
    for quantity in (q for q in program.model.inputs() if q.name not in skipped):
        for test in program.formulas[quantity.name].requires:
            for address in evaluation.addresses(quantity.name):
                trace = evaluation.trace_of(test, address)
                is_broken = trace.value is False or isinstance(trace.value, Undefined)
                if is_broken and not isinstance(evaluation.value(address), Gap):
                    # One value given for twelve months is one mistake.
                    origin = evaluation.dossier.origins.get(address)
                    key = id(test), origin.path if origin else address
                    if key not in found:
                        found[key] = _violation(evaluation, test, address, trace)
                if len(found) >= _MOST_VIOLATIONS:
                    return list(found.values())
    return list(found.values())


def _violation(evaluation: Evaluation, test: Node, address: Address, trace: Trace) -> Diagnostic:
    program, name, value = evaluation.program, address[0], evaluation.value(address)
    model, unit = program.model, program.unit_label(name)
    assert not isinstance(value, Gap)
    message = tr(
        "{name} is {value}, but {rule}",
        name=called(model, name, evaluation.address_text(address)),
        value=value_said(model, name, value, unit, _DIGITS),
        rule=rule_said(model, name, test.written),
    )
    others = [
        evaluation.stated(read, other, _DIGITS)
        for read, other in trace.all_reads().items()
        if read != address and not isinstance(other, Gap)
    ]
    if others:
        message = tr(
            "{message}, with {values}", message=message, values=in_a_row(others[:_MOST_OPERANDS])
        )
    origin = evaluation.dossier.origins.get(address)
    given = [Label(origin.span, tr("given here"))] if origin and origin.span else []
    hint = tr("check the value")
    if unit:
        hint = tr(
            "check the value and its unit: a bare number is in {unit}", unit=unit_said(model, unit)
        )
    for unsettled in program.unsettled_tests.get(name, ())[:1]:
        hint = tr(
            "{finding}. See `annexa check`",
            finding=unsettled_said(model, unsettled.finding).message,
        )
    labels = (*given, Label(test.span))
    return model.quantities[name].own(Diagnostic("out-of-range", message, labels, hint))
