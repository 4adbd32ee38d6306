"""Assesses the stated conditions of an annex: rules that a dossier meets, or violates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from annexa.base.diagnostics import Diagnostic, Label
from annexa.base.language import current_language, tr, with_colon
from annexa.dossier.values import Address, Gap, Missing, Undefined, Value, gap_in
from annexa.dossier.wording import mentioned, some
from annexa.evaluate.evaluation import Evaluation
from annexa.model.records import Quantity

MET, VIOLATED, NOT_ASSESSED = "met", "violated", "not assessed"
MOST_STATED = 12
_MOST_DESCRIBED = 3


@dataclass(frozen=True, slots=True)
class Outcome:
    """`reason` gives the values that violate the condition, or what kept it from being assessed.

    It speaks of the values `behind` the status, or of the inputs and indices that are `needed` first.
    """

    condition: Quantity
    status: str
    reason: str = ""
    missing: tuple[str, ...] = ()
    needed: tuple[str, ...] = ()
    behind: tuple[Address, ...] = ()

    def to_json(self, language: str = "") -> dict[str, Any]:
        return {
            "name": self.condition.name,
            "ref": self.condition.ref,
            "description": self.condition.description.get(language or current_language()),
            "status": self.status,
            "reason": self.reason,
            "missing": list(self.missing),
        }

    def violation(self) -> Diagnostic:
        condition = self.condition
        about = condition.description.get(current_language())
        label = Label((condition.expression or condition).span, self.reason)
        hint = tr("the results are computed all the same, but the annex may not allow their use")
        message = tr("the condition `{name}` is violated", name=condition.name)
        return condition.own(
            Diagnostic("violated", with_colon(message, about) if about else message, (label,), hint)
        )


def assess(evaluation: Evaluation) -> list[Outcome]:
    """The conditions that apply to this dossier, or that may."""
    outcomes = (_outcome(evaluation, stated) for stated in evaluation.program.model.conditions())
    return [outcome for outcome in outcomes if outcome]


def assessed(evaluation: Evaluation) -> dict[str, str]:
    """The status of each condition that could be judged. An erratum behind one bears on the result."""
    return {o.condition.name: o.status for o in assess(evaluation) if o.status != NOT_ASSESSED}


def judged_members(evaluation: Evaluation) -> dict[str, list[Address]]:
    """By condition, the members for which it applies and is known to hold or not."""
    verdicts = {c.name: _verdicts(evaluation, c) for c in evaluation.program.model.conditions()}
    return {name: _known(found) for name, found in verdicts.items()}


def _known(values: dict[Address, Value]) -> list[Address]:
    return [address for address, value in values.items() if not isinstance(value, Gap)]


def _verdicts(evaluation: Evaluation, condition: Quantity) -> dict[Address, Value]:
    when = evaluation.program.formulas[condition.name].when
    verdicts: dict[Address, Value] = {}
    for address in evaluation.addresses(condition.name):
        applies = evaluation.trace_of(when, address).value if when else True
        if applies is not False:
            verdicts[address] = applies if isinstance(applies, Gap) else evaluation.value(address)
    return verdicts


def _outcome(evaluation: Evaluation, condition: Quantity) -> Outcome | None:
    verdicts = _verdicts(evaluation, condition)
    if not verdicts:
        return None
    absent = evaluation.dossier.absent.intersection(condition.indices)
    violating = [address for address, verdict in verdicts.items() if verdict is False]
    if violating and not absent:
        reads = {
            read: v for at in violating for read, v in evaluation.trace(at).all_reads().items()
        }
        behind = tuple(_known(reads))
        stated = [evaluation.stated(read, reads[read]) for read in behind[:MOST_STATED]]
        reason = some(stated, MOST_STATED, count=len(behind))
        return Outcome(condition, VIOLATED, reason, behind=behind)
    gap = gap_in([*verdicts.values(), *([Missing(indices=absent)] if absent else [])])
    if isinstance(gap, Undefined):
        reason = tr("{name} is undefined", name=evaluation.address_text(gap.address))
        return Outcome(condition, NOT_ASSESSED, reason, behind=(gap.address,))
    if isinstance(gap, Missing):
        lacking = {name for name, _ in gap.inputs}
        possible = evaluation.program.upstream(sorted(gap.undecided))
        given = {name for name, _ in evaluation.dossier.values}
        wanted = lacking | (possible - given)
        inputs = [q.name for q in evaluation.program.model.inputs() if q.name in wanted]
        first = [name for name in inputs if name in lacking] or sorted(gap.indices)
        said = (
            partial(mentioned, evaluation.program.model) if len(first) <= _MOST_DESCRIBED else str
        )
        reason = tr("needs {names}", names=", ".join(map(said, first)))
        return Outcome(condition, NOT_ASSESSED, reason, tuple(inputs), tuple(first))
    return Outcome(condition, MET)
