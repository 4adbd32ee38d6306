"""Gaps and overlaps between the cases of a definition."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from annexa.audit import goals
from annexa.audit.as_written import written_cases
from annexa.audit.evidence import operands_text, refs_of, value_of
from annexa.audit.sample import Sample
from annexa.audit.subject import Flaw, Reach, Subject, reached
from annexa.base.diagnostics import Diagnostic, Label, Span
from annexa.core import nodes as core
from annexa.core.nodes import Node

_MOST_PAIRS = 300


def gaps_and_overlaps(subject: Subject, cases: core.Cases) -> Iterator[Diagnostic]:
    search, name = subject.search, subject.name
    if not cases.otherwise:
        yield from _gap(subject, cases)
    if search.prover.are_exclusive(name, list(cases.tests)):
        return
    for count, pair in enumerate(combinations(range(len(cases.tests)), 2)):
        if count == _MOST_PAIRS:
            yield undecided(
                f"all of the many cases of `{name}` agree where they overlap", cases.span
            )
            return
        yield from _overlap(subject, cases, pair)


def _condition_spans(cases: core.Cases) -> list[Span]:
    return [case.condition.span for case in written_cases(cases) if case.condition]


def undecided(claim: str, *places: Span) -> Diagnostic:
    message = f"undecided: there is neither a proof nor a counterexample that {claim}"
    hint = "narrow the inputs with `require`, or compare the same expression in each case"
    return Diagnostic("undecided", message, tuple(map(Label, places)), hint, "warning")


def _gap(subject: Subject, cases: core.Cases) -> Iterator[Diagnostic]:
    search, name, flaw = subject.search, subject.name, Flaw[core.Cases](goals.none_holds)
    test = subject.itself.test(flaw)
    if search.prover.is_impossible(name, test):
        return
    sample = search.find(name, test)
    if not sample:
        yield undecided(f"the cases of `{name}` leave no gap", cases.span)
        return
    message = f"no case of `{name}` applies{_when(sample, name, test)}"
    hint = "add a case, or rule these values out with `require`"
    labels = tuple(map(Label, _condition_spans(cases)[:8]))
    finding = Reach((subject.itself, sample)).backing(Diagnostic("case-gap", message, labels, hint))
    yield subject.weighed(finding, reached(subject.calls, flaw))


def _overlap(subject: Subject, cases: core.Cases, pair: tuple[int, int]) -> Iterator[Diagnostic]:
    def disagree(own: core.Cases) -> Node:
        differ = goals.compared(own.values[pair[0]], "!=", own.values[pair[1]])
        return goals.every([*(own.tests[at] for at in pair), differ])

    search, name, flaw = subject.search, subject.name, Flaw(disagree)
    conditions, test = [cases.tests[at] for at in pair], subject.itself.test(flaw)
    first, second = (cases.values[at] for at in pair)
    if first == second or search.prover.is_impossible(name, test):
        return
    sample, spans = search.find(name, test), [_condition_spans(cases)[at] for at in pair]
    if not sample:
        yield undecided(f"these two cases of `{name}` agree where both apply", *spans)
        return
    where = _when(sample, name, goals.every(conditions))
    labels = tuple(
        Label(span, f"gives {value_of(sample, name, value)}")
        for span, value in zip(spans, (first, second), strict=True)
    )
    finding = Diagnostic(
        "case-overlap",
        f"two cases of `{name}` apply and disagree{where}",
        labels,
        "cases have no order: make the conditions exclusive",
        ref=refs_of(cases, pair),
    )
    yield reached(subject.calls, flaw).backing(Reach((subject.itself, sample)).backing(finding))


def _when(sample: Sample, name: str, test: Node) -> str:
    operands = operands_text(sample, name, test, 15)
    return f" when {operands}" if operands else ""
