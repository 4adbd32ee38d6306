"""Holds what another program gave against the annex."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from annexa.base.diagnostics import Diagnostic
from annexa.conform.records import (
    Comparison,
    Difference,
    Fault,
    First,
    NoValue,
    Outcome,
    Skipped,
    Theirs,
    Trial,
)
from annexa.conform.tolerances import Tolerances
from annexa.dossier.values import Gap, Value
from annexa.graph.program import Program


def agrees(name: str, ours: Value, theirs: Theirs, tolerances: Tolerances) -> bool:
    if isinstance(ours, Gap) or isinstance(theirs, NoValue):
        return isinstance(ours, Gap) and isinstance(theirs, NoValue)
    if isinstance(ours, str | bool) or isinstance(theirs, str | bool):
        return ours == theirs
    return abs(float(theirs) - float(ours)) <= tolerances.allowed(name, float(ours))


def differences(trial: Trial, tolerances: Tolerances) -> list[Difference]:
    """Give it a trial with another evaluation to see whether that explains their values."""
    value = trial.evaluation.value
    return [
        Difference(at, value(at), theirs)
        for at, theirs in trial.theirs.items()
        if not agrees(at[0], value(at), theirs, tolerances)
    ]


def compare(
    program: Program,
    trials: Iterable[Trial],
    tolerances: Tolerances,
    skipped: Sequence[Skipped] = (),
    notes: Sequence[Diagnostic] = (),
) -> Comparison:
    outcomes, compared = [], Counter[str]()
    found: dict[tuple[str, str], list[tuple[Outcome, Fault]]] = {}
    for trial in trials:
        own = differences(trial, tolerances)
        wrong = {difference.address for difference in own}
        faults = [
            Fault(d.address, program.quantity(d.address[0]).ref, d.ours, d.theirs)
            for d in own
            if len(wrong.intersection(trial.evaluation.upstream([d.address]))) == 1
        ]
        outcomes.append(Outcome(trial, len(trial.theirs), own, faults))
        compared.update(name for name, _ in trial.theirs)
        for fault in faults:
            found.setdefault((fault.address[0], fault.ref), []).append((outcomes[-1], fault))
    first = [First(*key, len({o for o, _ in own}), (), (), own) for key, own in found.items()]
    first.sort(key=lambda entry: -entry.cases)
    return Comparison(program, tolerances, outcomes, first, compared, skipped, notes)
