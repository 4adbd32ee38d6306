"""A comparison as plain data."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict
from typing import Any

from annexa.conform.records import Comparison, Fault, First, NoValue, Outcome, Theirs
from annexa.dossier.values import Gap, Value, json_value

_MOST_EXAMPLES, _MOST_DIFFERENCES, _MOST_OPERANDS = 5, 20, 40


def _value(value: Value | Theirs) -> Any:
    if isinstance(value, NoValue):
        return value.text or None
    return None if isinstance(value, Gap) else json_value(value)


def _example(outcome: Outcome, fault: Fault) -> dict[str, Any]:
    evaluation, operands = outcome.trial.evaluation, list(fault.operands.items())
    return {
        "case": outcome.trial.id,
        "name": fault.address[0],
        "members": evaluation.members(fault.address),
        "ref": fault.ref,
        "expected": _value(fault.expected),
        "theirs": _value(fault.theirs),
        "unit": evaluation.program.unit_label(fault.address[0]),
        "operands": {evaluation.address_text(at): _value(v) for at, v in operands[:_MOST_OPERANDS]},
    }


def _first(first: First) -> dict[str, Any]:
    one_each = dict(reversed(first.faults))
    return {
        "name": first.name,
        "ref": first.ref,
        "cases": first.cases,
        "refs": list(Counter(fault.ref for _, fault in first.faults if fault.ref)),
        "members": list(first.members),
        "candidates": list(first.candidates),
        "ids": [outcome.trial.id for outcome in reversed(one_each)],
        "examples": [_example(*pair) for pair in list(one_each.items())[::-1][:_MOST_EXAMPLES]],
    }


def _failing(outcome: Outcome) -> dict[str, Any]:
    members = outcome.trial.evaluation.members
    return {
        "case": outcome.trial.id,
        "count": len(outcome.differences),
        "values": [
            {
                "name": own.address[0],
                "members": members(own.address),
                "kind": own.kind,
                "ours": _value(own.ours),
                "theirs": _value(own.theirs),
            }
            for own in outcome.differences[:_MOST_DIFFERENCES]
        ],
    }


def summary(comparison: Comparison) -> dict[str, Any]:
    model, tolerances = comparison.program.model, comparison.tolerances
    named = sorted({*tolerances.own, *tolerances.rounded} - {""})
    return {
        "annex": model.id,
        "revision": model.revision.name,
        "conforms": comparison.conforms,
        "cases": comparison.cases,
        "disagree": len(comparison.failing),
        "first": list(map(_first, comparison.first)),
        "only_rounding": comparison.is_only_rounding,
        "compared": dict(comparison.compared),
        "uncompared": comparison.uncompared,
        "narrowed": list(comparison.narrowed),
        "reach": asdict(comparison.reach),
        "skipped": [{"case": own.id, "reason": own.reason} for own in comparison.skipped],
        "tolerance": tolerances.said() or None,
        "tolerances": {name: tolerances.said(name) for name in named},
        "differences": list(map(_failing, comparison.failing)),
        "notes": [note.to_json() for note in comparison.notes],
        "columns": list(comparison.columns),
    }
