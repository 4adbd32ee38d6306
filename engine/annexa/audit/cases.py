"""Gaps and overlaps between the cases of a definition."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from annexa.audit import goals
from annexa.audit.as_written import written_cases
from annexa.audit.evidence import command_for, dossier_of, operands_text, refs_of, value_of
from annexa.audit.sample import Sample
from annexa.audit.search import Search
from annexa.base.diagnostics import Diagnostic, Label, Span
from annexa.core import nodes as core
from annexa.core.nodes import Node

_MOST_PAIRS = 300


def gaps_and_overlaps(search: Search, name: str, cases: core.Cases) -> Iterator[Diagnostic]:
    if not cases.otherwise:
        yield from _gap(search, name, cases)
    if search.prover.are_exclusive(name, list(cases.tests)):
        return
    for count, pair in enumerate(combinations(range(len(cases.tests)), 2)):
        if count == _MOST_PAIRS:
            yield _undecided(
                f"all of the many cases of `{name}` agree where they overlap", cases.span
            )
            return
        yield from _overlap(search, name, cases, pair)


def _condition_spans(cases: core.Cases) -> list[Span]:
    return [case.condition.span for case in written_cases(cases) if case.condition]


def _undecided(claim: str, *places: Span) -> Diagnostic:
    message = f"undecided: there is neither a proof nor a counterexample that {claim}"
    hint = "narrow the inputs with `require`, or compare the same expression in each case"
    return Diagnostic("undecided", message, tuple(map(Label, places)), hint, "warning")


def _gap(search: Search, name: str, cases: core.Cases) -> Iterator[Diagnostic]:
    test = search.when_applicable(name, goals.none_holds(cases))
    if search.prover.is_impossible(name, test):
        return
    sample = search.find(name, test)
    if not sample:
        yield _undecided(f"the cases of `{name}` leave no gap", cases.span)
        return
    message = f"no case of `{name}` applies{_when(sample, name, test)}"
    hint = (
        f"add a case, or rule these values out with `require`. See it: {command_for(sample, name)}"
    )
    labels = tuple(map(Label, _condition_spans(cases)[:8]))
    yield Diagnostic(
        "case-gap", message, labels, hint, details={"dossier": dossier_of(sample, name)}
    )


def _overlap(
    search: Search, name: str, cases: core.Cases, pair: tuple[int, int]
) -> Iterator[Diagnostic]:
    conditions = [cases.tests[at] for at in pair]
    first, second = (cases.values[at] for at in pair)
    test = search.when_applicable(
        name, goals.every([*conditions, goals.compared(first, "!=", second)])
    )
    if first == second or search.prover.is_impossible(name, test):
        return
    sample, spans = search.find(name, test), [_condition_spans(cases)[at] for at in pair]
    if not sample:
        yield _undecided(f"these two cases of `{name}` agree where both apply", *spans)
        return
    where = _when(sample, name, goals.every(conditions))
    labels = tuple(
        Label(span, f"gives {value_of(sample, name, value)}")
        for span, value in zip(spans, (first, second), strict=True)
    )
    yield Diagnostic(
        "case-overlap",
        f"two cases of `{name}` apply and disagree{where}",
        labels,
        f"cases have no order: make the conditions exclusive. See it: {command_for(sample, name)}",
        ref=refs_of(cases, pair),
        details={"dossier": dossier_of(sample, name)},
    )


def _when(sample: Sample, name: str, test: Node) -> str:
    operands = operands_text(sample, name, test, 15)
    return f" when {operands}" if operands else ""
