"""Holds what another program gave against the annex."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import AnnexaError, Diagnostic, problem
from annexa.base.language import tr
from annexa.conform import remarks
from annexa.conform.cells import Sorting
from annexa.conform.cells import agrees as agrees
from annexa.conform.faults import Tracing
from annexa.conform.first import first_equations
from annexa.conform.precision import Conversion, precisions
from annexa.conform.records import Comparison, Difference, NoValue, Outcome, Skipped, Trial
from annexa.conform.replay import Supposing
from annexa.conform.tolerances import Tolerances
from annexa.dossier.codes import Codes
from annexa.dossier.values import Address
from annexa.graph.program import Program

# So many values are worked out again in some ten seconds.
_MOST_WORK = 250_000
# Of more cases than this, the evaluations do not keep their values.
_MOST_KEPT = 500

Estimates = Callable[[int], Mapping[Address, Known]]


def differences(trial: Trial, tolerances: Tolerances) -> list[Difference]:
    """Give it a trial with another evaluation to see whether that explains their values."""
    sorting = Sorting(trial, tolerances).sorted()
    if not sorting.lacking:
        return sorting.differences
    value = trial.evaluation.value
    lacking = (at for at in trial.theirs if value(at) == sorting.lacking)
    return [*sorting.differences, *(Difference(at, value(at), trial.theirs[at]) for at in lacking)]


def compare(
    program: Program,
    trials: Iterable[Trial],
    tolerances: Tolerances,
    skipped: Sequence[Skipped] = (),
    notes: Sequence[Diagnostic] = (),
    *,
    estimates: Estimates | None = None,
    conversions: Mapping[str, Conversion] | None = None,
) -> Comparison:
    """`estimates` gives the annex's values in floats for the trial at a place, where they are at hand.

    A quantity that is empty in all cases is not given. Raises AnnexaError if nothing is compared.
    """
    cases, unfilled = _filled(list(trials))
    shown = precisions((trial.theirs for trial in cases), conversions or {})
    tolerances, left = replace(tolerances, shown=shown), list(skipped)
    outcomes, compared, said = [], Counter[str](), Counter[tuple[str, str]]()
    for place, trial in enumerate(cases):
        passing = replace(trial, evaluation=Supposing(trial.evaluation, {}))
        sorting = Sorting(trial if len(cases) <= _MOST_KEPT else passing, tolerances)
        sorting.sorted(estimates(place) if estimates else None)
        if reason := _reason_to_skip(sorting):
            left.append(Skipped(trial.id, reason))
        else:
            outcomes.append(Outcome(trial, len(sorting.compared), sorting.differences))
            compared.update(sorting.compared)
            said.update(sorting.remarks)
    if not compared:
        raise _nothing_compared(unfilled, left, notes)
    outcomes = _traced(outcomes, tolerances)
    first = first_equations(outcomes, tolerances)
    found = Comparison(program, tolerances, outcomes, first, compared, left)
    return replace(found, notes=[*notes, *remarks.notes_on(found, unfilled, +said)])


def _filled(trials: list[Trial]) -> tuple[list[Trial], list[str]]:
    names: dict[str, bool] = {}
    for trial in trials:
        for (name, _), value in trial.theirs.items():
            names[name] = names.get(name) or value != NoValue()
    if unfilled := [name for name, is_filled in names.items() if not is_filled]:
        kept = ({at: v for at, v in trial.theirs.items() if names[at[0]]} for trial in trials)
        trials = [replace(trial, theirs=own) for trial, own in zip(trials, kept, strict=True)]
    return trials, unfilled


def _reason_to_skip(sorting: Sorting) -> str:
    if sorting.differences:
        is_unfilled = all(value == NoValue() for value in sorting.trial.theirs.values())
        return tr("it has no value to compare") if is_unfilled else ""
    if gap := sorting.lacking or (not sorting.compared and sorting.uncomputed):
        codes = Codes(sorting.trial.evaluation.program)
        return codes.message(codes.first_of(gap))
    return "" if sorting.compared else tr("it has no value to compare")


def _nothing_compared(
    unfilled: list[str], skipped: list[Skipped], notes: Sequence[Diagnostic]
) -> AnnexaError:
    if unfilled and all(own.reason == tr("it has no value to compare") for own in skipped):
        hint = tr("all results are empty: fill in those of the program that is tested")
    elif skipped:
        hint = tr("case {id}: {reason}", id=skipped[0].id, reason=skipped[0].reason)
    else:
        hint = tr("give at least one case, with its inputs and a result")
    error = problem("nothing-compared", tr("no value could be compared"), hint=hint)
    return AnnexaError(error, *notes)


def _traced(outcomes: list[Outcome], tolerances: Tolerances) -> list[Outcome]:
    """With their faults. If there is no time for all, each pattern of differences has its turn."""
    alike: dict[frozenset[str], list[int]] = defaultdict(list)
    for place, outcome in enumerate(outcomes):
        if outcome.differences:
            alike[frozenset(own.address[0] for own in outcome.differences)].append(place)
    traced, work = list(outcomes), 0
    for turn in chain.from_iterable(zip_longest(*alike.values())):
        if turn is not None and work < _MOST_WORK:
            outcome = outcomes[turn]
            tracing = Tracing(outcome.trial, outcome.differences, tolerances)
            traced[turn] = replace(outcome, faults=tracing.faults())
            work += tracing.replay.work
    return traced
