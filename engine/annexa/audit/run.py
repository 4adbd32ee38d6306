"""Runs every analysis on an annex, and applies its acknowledgements."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from annexa.audit.abstraction import without_loops
from annexa.audit.as_written import own_cases, written_cases
from annexa.audit.cases import gaps_and_overlaps
from annexa.audit.choices import stray_choices
from annexa.audit.comparisons import constant_comparisons
from annexa.audit.jumps import jumps
from annexa.audit.plain import acknowledged, plain_findings, stale_acknowledgements
from annexa.audit.requires import impossible_requires
from annexa.audit.sample import evaluation_of
from annexa.audit.search import Search
from annexa.audit.undefined_values import undefined_values
from annexa.base.diagnostics import AnnexaError, Diagnostic, in_file_order
from annexa.core import nodes as core
from annexa.graph.program import Program, compile_model

# After these, it is not known what the annex declares, or which quantities use which.
_STRUCTURAL = (
    "syntax",
    "ambiguous-number",
    "bad-use",
    "bad-amendment",
    "bad-repeat",
    "unknown-annex",
    "limit",
)


def audit(
    program: Program,
    errors: Sequence[Diagnostic],
    examples: Iterable[Path] = (),
    searches: bool = True,
) -> list[Diagnostic]:
    """The compiler's `errors`, and the audit's findings on all that they leave intact.

    Without `searches`, undefined values and jumps are not looked for.
    """
    findings = list(plain_findings(program, is_whole=not errors))
    sound, names = _intact_part(program, errors)
    findings += stray_choices(program, program.model.quantities)
    findings += constant_comparisons(sound, sound.model.quantities) if sound else ()
    if sound and sound.loops:
        findings += _around_numerical_parts(sound, names, examples, searches)
    elif sound:
        findings += _proved_and_found(sound, names, examples, searches)
    findings = [acknowledged(finding, program) for finding in findings]
    is_complete = searches and not errors and not program.model.as_printed
    if is_complete and all(finding.code != "not-searched" for finding in findings):
        findings += stale_acknowledgements(program, findings)
    return in_file_order([*errors, *findings])


def _around_numerical_parts(
    program: Program, names: list[str], examples: Iterable[Path], searches: bool
) -> Iterator[Diagnostic]:
    simple, numerical = without_loops(program), program.downstream(list(program.loops))
    made_up = {q.name for q in simple.model.inputs()} - {q.name for q in program.model.inputs()}
    ordinary = [name for name in names if name not in numerical]
    for finding in _proved_and_found(simple, ordinary, examples, searches):
        for name in made_up:
            finding.details.get("dossier", {}).pop(name, None)
        yield finding
    for finding in _proved_and_found(simple, [n for n in names if n in numerical], (), False):
        if finding.code in ("case-gap", "case-overlap"):
            message = f"undecided: {finding.message}, but it is not known whether a run gets there"
            hint = "make the cases complete and exclusive for any value"
            finding = replace(
                finding,
                code="undecided",
                severity="warning",
                message=message,
                hint=hint,
                details={},
            )
        yield finding
    if searches:
        message = (
            "undefined values and jumps are not looked for past stepping or simultaneous equations"
        )
        yield Diagnostic("numerical", message, hint="a calculation reports them", severity="note")


def _proved_and_found(
    program: Program, names: list[str], examples: Iterable[Path], searches: bool
) -> Iterator[Diagnostic]:
    try:
        evaluation_of(program, {}, {}).refuse_too_much_work()
    except AnnexaError as error:
        yield from error.diagnostics
        return
    search, quantities = Search(program, examples), program.model.quantities
    definitions = {name: program.formulas[name].expression for name in names}
    by_cases = {
        name: cases
        for name, node in definitions.items()
        if (cases := core.as_cases(own_cases(node)))
    }
    for name in names:
        if quantities[name].requires:
            yield from map(quantities[name].own, impossible_requires(search, quantities[name]))
    by_cases = {n: c for n, c in by_cases.items() if len(c.values) == len(written_cases(c))}
    for name, cases in by_cases.items():
        yield from map(quantities[name].own, gaps_and_overlaps(search, name, cases))
    for name in names if searches else ():
        yield from map(quantities[name].own, undefined_values(search, name))
        if name in by_cases and quantities[name].type.is_numeric:
            yield from map(quantities[name].own, jumps(search, name, by_cases[name]))
        if search.is_spent:
            message = f"the search has used up its work: undefined values and jumps were not looked for past `{name}`"
            hint = "mend or rule out the findings so far, and check again"
            yield Diagnostic("not-searched", message, hint=hint, severity="warning", name=name)
            return


def _intact_part(
    program: Program, errors: Sequence[Diagnostic]
) -> tuple[Program | None, list[str]]:
    """The annex without what has an error or rests on one, and the names worth auditing in it."""
    model = program.model
    if not errors:
        return program, list(model.quantities)
    faulty = [error.name for error in errors]
    if any(error.code in _STRUCTURAL or error.name not in model.quantities for error in errors):
        return None, []
    dropped = program.downstream(sorted(set(faulty)))
    kept = {n: replace(q, expects=()) for n, q in model.quantities.items() if n not in dropped}
    outputs = tuple(name for name in model.outputs if name in kept)
    part, more_errors = compile_model(replace(model, quantities=kept, outputs=outputs))
    # Whether these are needed was decided by a formula that is now gone.
    deciders = [name for name in sorted(dropped) if _has_guards(program, name)]
    doubtful = program.upstream(deciders) - set(outputs)
    return (None, []) if more_errors else (part, [name for name in kept if name not in doubtful])


def _has_guards(program: Program, name: str) -> bool:
    formula = program.formulas[name]
    return bool(formula.when) or any(
        isinstance(part, core.Cases | core.Lookup)
        or (isinstance(part, core.Logic) and part.operator != "not" and not part.together)
        or (isinstance(part, core.Aggregate) and part.where)
        for part in core.walk(formula.expression)
    )
