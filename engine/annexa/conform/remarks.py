"""The notes on a comparison: what did not count, and what rounding accounts for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from annexa.base.diagnostics import Diagnostic, noted
from annexa.base.language import tr
from annexa.conform.cells import EMPTY, PARTLY, ROUNDED, UNNEEDED, apart, is_number
from annexa.conform.records import Comparison, Fault
from annexa.dossier.wording import some

# Differences below this share are those of 32-bit floats, and of a solver that stops early.
_SLIGHT = 1e-5
_ROUGH = 0.01


def _names(names: Iterable[str]) -> str:
    return some([f"`{name}`" for name in dict.fromkeys(names)])


def notes_on(
    comparison: Comparison, unfilled: Sequence[str], said: Mapping[tuple[str, str], int]
) -> Iterator[Diagnostic]:
    def those(why: str) -> str:
        return _names(name for own, name in said if own == why)

    if names := _names(q.name for q in comparison.program.model.quantities.values() if q.doubts):
        message = tr("the annex's own reading of {names} is still in doubt", names=names)
        hint = tr("settle the doubts that `annexa check` lists before you rely on this verdict")
        yield Diagnostic("doubt", message, (), hint, "warning")
    if unfilled:
        message = tr("empty in all cases, and so not compared: {names}", names=_names(unfilled))
        yield noted("unfilled-column", message)
    if names := those(PARTLY):
        message = tr("compared for only some of their months or members: {names}", names=names)
        yield noted("partly-compared", message)
    if names := those(EMPTY):
        yield noted("empty-cells", tr("not compared where they are empty: {names}", names=names))
    if names := those(UNNEEDED):
        message = tr("not compared in the cases that do not need them: {names}", names=names)
        yield noted("unneeded-values", message)
    if names := those(ROUNDED):
        message = tr("compared only as far as their last digit goes: {names}", names=names)
        yield noted("rounded-values", message)
    yield from _on_tolerance(comparison)
    failing = comparison.failing
    if (traced := sum(bool(outcome.faults) for outcome in failing)) < len(failing):
        message = tr(
            "the first equations are those of {traced} of the {count} cases that differ",
            traced=traced,
            count=len(failing),
        )
        yield noted("partly-traced", message)


def _on_tolerance(comparison: Comparison) -> Iterator[Diagnostic]:
    faults = [fault for outcome in comparison.outcomes for fault in outcome.faults]
    if names := _names(fault.address[0] for fault in faults if fault.is_rounding):
        message = tr("some differences are no more than the rounding of {names}", names=names)
        hint = tr("give the values with all their digits, or add --tolerance rounded")
        yield Diagnostic("rounded-differences", message, (), hint, "warning")
    elif faults and all(
        is_number(own.ours) and apart(own.ours, own.theirs) < _SLIGHT * abs(float(own.ours))
        for outcome in comparison.outcomes
        for own in outcome.differences
    ):
        hint = tr("if the program computes with few digits, allow that with --tolerance 0.001%")
        yield noted("slight-differences", tr("all differences are below 0.001%"), hint)
    elif names := _names(_solved_roughly(comparison, faults)):
        message = tr("the program may stop early where it iterates for {names}", names=names)
        hint = tr("if the text allows that, give the results a --tolerance, such as 0.1%")
        yield noted("early-iteration", message, hint)


def _solved_roughly(comparison: Comparison, faults: Sequence[Fault]) -> Iterator[str]:
    """The unknowns behind small faults, unless one that is larger rests on them too."""
    small, large, quantities = dict[str, None](), set[str](), comparison.program.model.quantities
    for fault in faults:
        own = fault.expected
        is_small = is_number(own) and apart(own, fault.theirs) < _ROUGH * abs(float(own))
        names = [name for name in (fault.address[0], *fault.candidates) if name in quantities]
        unknowns = [name for name in names if quantities[name].kind == "solve"]
        small |= dict.fromkeys(unknowns)
        large.update(() if is_small else unknowns)
    return (name for name in small if name not in large)
