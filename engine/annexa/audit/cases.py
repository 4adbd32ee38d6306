"""Gaps and overlaps between the cases of a definition."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from annexa.audit import goals
from annexa.audit.evidence import command_for, dossier_of, operands_text, refs_of, value_of
from annexa.audit.inquiry import Inquiry
from annexa.audit.trial import Trial
from annexa.base.diagnostics import Diagnostic, Label
from annexa.syntax import tree
from annexa.syntax.tree import Node

_MOST_PAIRS = 300


def gaps_and_overlaps(inquiry: Inquiry, name: str, cases: tree.Cases) -> Iterator[Diagnostic]:
    if cases.cases[-1].condition:
        yield from _gap(inquiry, name, cases)
    stated = [case for case in cases.cases if case.condition]
    if inquiry.prover.are_exclusive(name, [goals.applies(case, cases) for case in stated]):
        return
    for count, pair in enumerate(combinations(stated, 2)):
        if count == _MOST_PAIRS:
            yield _undecided(f"all of the many cases of `{name}` agree where they overlap", cases)
            return
        yield from _overlap(inquiry, name, cases, *pair)


def _undecided(claim: str, *places: Node) -> Diagnostic:
    message = f"undecided: there is neither a proof nor a counterexample that {claim}"
    hint = "narrow the inputs with `require`, or compare the same expression in each case"
    return Diagnostic("undecided", message, tuple(Label(p.span) for p in places), hint, "warning")


def _gap(inquiry: Inquiry, name: str, cases: tree.Cases) -> Iterator[Diagnostic]:
    test = inquiry.when_applicable(name, goals.none_holds(cases))
    if inquiry.prover.is_impossible(name, test):
        return
    trial = inquiry.find(name, test)
    if not trial:
        yield _undecided(f"the cases of `{name}` leave no gap", cases)
        return
    message = f"no case of `{name}` applies{_when(trial, name, test)}"
    hint = (
        f"add a case, or rule these values out with `require`. See it: {command_for(trial, name)}"
    )
    labels = tuple(Label(case.condition.span) for case in cases.cases[:8] if case.condition)
    yield Diagnostic(
        "case-gap", message, labels, hint, details={"dossier": dossier_of(trial, name)}
    )


def _overlap(
    inquiry: Inquiry, name: str, cases: tree.Cases, first: tree.Case, second: tree.Case
) -> Iterator[Diagnostic]:
    conditions = [goals.applies(case, cases) for case in (first, second)]
    differ = goals.compared(first.value, "!=", second.value)
    test = inquiry.when_applicable(name, goals.joined("and", cases.span, [*conditions, differ]))
    if first.value == second.value or inquiry.prover.is_impossible(name, test):
        return
    trial = inquiry.find(name, test)
    if not trial:
        yield _undecided(f"these two cases of `{name}` agree where both apply", *conditions)
        return
    where = _when(trial, name, goals.joined("and", cases.span, conditions))
    labels = tuple(
        Label(condition.span, f"gives {value_of(trial, name, case.value)}")
        for condition, case in zip(conditions, (first, second), strict=True)
    )
    yield Diagnostic(
        "case-overlap",
        f"two cases of `{name}` apply and disagree{where}",
        labels,
        f"cases have no order: make the conditions exclusive. See it: {command_for(trial, name)}",
        ref=refs_of(first, second),
        details={"dossier": dossier_of(trial, name)},
    )


def _when(trial: Trial, name: str, test: Node) -> str:
    operands = operands_text(trial, name, test, 15)
    return f" when {operands}" if operands else ""
