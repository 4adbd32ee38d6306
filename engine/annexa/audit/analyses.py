"""The analyses that prove and search, in the order in which they draw on the bounded work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from annexa.audit.abstraction import without_loops
from annexa.audit.as_written import own_cases
from annexa.audit.cases import gaps_and_overlaps
from annexa.audit.choices import stray_choices
from annexa.audit.comparisons import constant_comparisons
from annexa.audit.functions import with_functions_as_equations
from annexa.audit.jumps import jumps
from annexa.audit.requires import impossible_requires
from annexa.audit.sample import evaluation_of
from annexa.audit.search import Search
from annexa.audit.subject import Subject, Use, calls_from
from annexa.audit.tables import TableAudit
from annexa.audit.undefined_values import UndefinedValues
from annexa.base.diagnostics import AnnexaError, Diagnostic, noted
from annexa.core import nodes as core
from annexa.graph.program import Program

Step = Callable[[], Iterator[Diagnostic]]


class Analyses:
    """`names` are the quantities to audit. Each function is audited once, beside them."""

    def __init__(self, program: Program, names: Sequence[str], examples: Sequence[Path]) -> None:
        self._program, self._names = program, names
        simple = without_loops(program)
        self._numerical = program.downstream(list(program.loops))
        self._made_up = {q.name for q in simple.model.inputs()} - {
            q.name for q in program.model.inputs()
        }
        self._search = Search(simple, examples)
        self._past_runs = Search(simple) if self._numerical else self._search
        self._undefined = UndefinedValues(self._search)
        self._functions = self._function_subjects(simple, examples)
        self._last_searched = ""

    def _function_subjects(self, program: Program, examples: Sequence[Path]) -> list[Subject]:
        if not program.model.functions:
            return []
        search, calls = (
            Search(with_functions_as_equations(program), examples),
            dict[str, list[Use]](),
        )
        for name in self._program.model.quantities:
            is_searchable = name in self._names and name not in self._numerical
            for function, use in calls_from(self._search, name, is_searchable):
                calls.setdefault(function, []).append(use)
        return [Subject(search, name, calls.get(name, ())) for name in program.model.functions]

    def steps(self, searches: bool) -> list[Step]:
        """Without `searches`, undefined values and jumps are not looked for."""
        try:
            evaluation_of(self._search.program, {}, {}).refuse_too_much_work()
        except AnnexaError as error:
            return [partial(iter, error.diagnostics)]
        steps: list[Step] = [partial(self._of_function, own, searches) for own in self._functions]
        steps += [partial(self._of_quantity, name) for name in self._names]
        if searches:
            steps += [*(partial(self._searched, name) for name in self._names), self._rest]
        return [partial(self._without_made_up_inputs, step) for step in steps]

    def _without_made_up_inputs(self, step: Step) -> Iterator[Diagnostic]:
        for finding in step():
            for name in self._made_up:
                finding.details.get("dossier", {}).pop(name, None)
            yield finding

    def _of_function(self, subject: Subject, searches: bool) -> Iterator[Diagnostic]:
        program, name = subject.search.program, subject.name
        findings = [
            *stray_choices(program, [name]),
            *constant_comparisons(program, [name]),
            *impossible_requires(subject.search, program.model.functions[name]),
            *_between_cases(subject),
            *(jumps(subject.search, name) if searches else ()),
        ]
        return (program.model.named[found.name or name].own(found) for found in findings)

    def _of_quantity(self, name: str) -> Iterator[Diagnostic]:
        is_numerical = name in self._numerical
        search = self._past_runs if is_numerical else self._search
        quantity = search.program.model.quantities[name]
        if quantity.requires:
            yield from map(quantity.own, impossible_requires(search, quantity))
        for finding in _between_cases(Subject(search, name)):
            yield quantity.own(_past_a_run(finding) if is_numerical else finding)

    def _searched(self, name: str) -> Iterator[Diagnostic]:
        search = self._search
        if name in self._numerical:
            yield from self._undefined.in_formula(name, has_dossiers=False)
            return
        self._last_searched = self._last_searched if search.is_spent else name
        yield from self._undefined.in_formula(name)
        yield from map(search.program.model.quantities[name].own, jumps(search, name))

    def _rest(self) -> Iterator[Diagnostic]:
        yield from self._undefined.found_alone()
        if self._search.is_spent:
            name = self._last_searched or self._names[0]
            message = (
                f"the search has used up its work: past `{name}`, equations were only "
                "examined alone, and jumps were not looked for"
            )
            hint = "mend or rule out the findings so far, and check again"
            yield Diagnostic("not-searched", message, hint=hint, severity="warning", name=name)
        if self._numerical:
            message = (
                "past stepping or simultaneous equations, each formula is only examined alone, "
                "and jumps are not looked for"
            )
            yield noted("numerical", message, "a calculation reports undefined values")


def _between_cases(subject: Subject) -> Iterator[Diagnostic]:
    node = own_cases(subject.search.program.formulas[subject.name].expression)
    if isinstance(node, core.Lookup):
        yield from TableAudit(subject, node).findings()
    elif node:
        yield from gaps_and_overlaps(subject, node)


def _past_a_run(finding: Diagnostic) -> Diagnostic:
    """Its dossier has values that no run may give. Two numbers for one key are wrong all the same."""
    if "dossier" not in finding.details:
        return finding
    details = {key: value for key, value in finding.details.items() if key != "dossier"}
    finding = replace(finding, hint=finding.hint.partition(". See it")[0], details=details)
    if "rows" in details:
        return finding
    unknown = "it is not known whether a run gets there"
    if finding.code == "undefined-possible":
        message = f"examined alone, {finding.message.partition(': ')[2]}, but {unknown}"
        return replace(finding, severity="note", message=message, details=details | {"alone": True})
    return replace(
        finding,
        code="undecided",
        severity="warning",
        message=f"undecided: {finding.message}, but {unknown}",
        hint="make the cases complete and exclusive for any value",
        details={},
    )
