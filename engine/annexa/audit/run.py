"""Runs every analysis on an annex, and applies its acknowledgements."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from annexa.audit.analyses import Analyses, Step
from annexa.audit.choices import stray_choices
from annexa.audit.comparisons import constant_comparisons
from annexa.audit.mentions import calls_in, names_in
from annexa.audit.plain import acknowledged, by_weight, plain_findings, stale_acknowledgements
from annexa.base.diagnostics import Diagnostic, listed
from annexa.base.progress import watched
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
    if searches and (doubted := _with_doubted_units(program, findings)):
        searches = False
        findings.append(_postponed(doubted))
    sound, names = _intact_part(program, errors)
    findings += stray_choices(program, program.model.quantities)
    if sound:
        steps = Analyses(sound, names, list(examples)).steps(searches)
        first = [lambda: constant_comparisons(sound, sound.model.quantities)]
        findings += _taken(f"checking {program.model.id}", [*first, *steps])
    findings = [acknowledged(finding, program) for finding in findings]
    is_complete = searches and not errors and not program.model.as_printed
    if is_complete and all(finding.code != "not-searched" for finding in findings):
        findings += stale_acknowledgements(program, findings)
    return by_weight([*errors, *findings])


def _with_doubted_units(program: Program, findings: Iterable[Diagnostic]) -> list[str]:
    """The formulas that only load because a `doubt` names them."""
    named = program.model.named
    faulty = (own for own in findings if own.severity == "error" and own.name in named)
    places = (
        own.ref or f"`{own.name}`"
        for own in faulty
        if named[own.name].doubts and own.code in ("unit-mismatch", "temperature")
    )
    return list(dict.fromkeys(places))


def _postponed(places: Sequence[str]) -> Diagnostic:
    """In a fresh draft, dozens of divisions by zero would bury the errors."""
    message = "undefined values and jumps were not looked for"
    hint = f"correct the units of {listed(places)}, and check again"
    return Diagnostic("not-searched", message, hint=hint, severity="note")


def _taken(what: str, steps: Sequence[Step]) -> Iterator[Diagnostic]:
    done = 0
    with watched(what, lambda: done / len(steps)):
        for step in steps:
            yield from step()
            done += 1


def _intact_part(
    program: Program, errors: Sequence[Diagnostic]
) -> tuple[Program | None, list[str]]:
    """The annex without what has an error or rests on one, and the names worth auditing in it."""
    model = program.model
    if not errors:
        return program, list(model.quantities)
    if any(error.code in _STRUCTURAL or error.name not in model.named for error in errors):
        return None, []
    dropped = _resting_on(program, {error.name for error in errors})
    functions = {name: f for name, f in model.functions.items() if name not in dropped}
    kept = {n: replace(q, expects=()) for n, q in model.quantities.items() if n not in dropped}
    outputs = tuple(name for name in model.outputs if name in kept)
    part, more_errors = compile_model(
        replace(model, quantities=kept, outputs=outputs, functions=functions)
    )
    # Whether these are needed was decided by a formula that is now gone.
    deciders = [
        name for name in sorted(dropped & model.quantities.keys()) if _has_guards(program, name)
    ]
    doubtful = program.upstream(deciders) - set(outputs)
    return (None, []) if more_errors else (part, [name for name in kept if name not in doubtful])


def _resting_on(program: Program, faulty: set[str]) -> set[str]:
    """These, and the quantities and functions that use them, however indirectly."""
    model, dropped = program.model, set[str]()
    while faulty - dropped:
        dropped |= faulty | program.downstream(sorted(faulty & model.quantities.keys()))
        for quantity in model.declared() if model.functions else ():
            used = {call.function.text for call in calls_in(quantity)}
            if quantity.parameters:
                used |= names_in(quantity.expression, *quantity.requires)
            if not dropped.isdisjoint([*used, *(own.name for own in quantity.parameters)]):
                faulty = faulty | {quantity.name}
    return dropped


def _has_guards(program: Program, name: str) -> bool:
    formula = program.formulas[name]
    return bool(formula.when) or any(
        isinstance(part, core.Cases | core.Lookup)
        or (isinstance(part, core.Logic) and part.operator != "not" and not part.together)
        or (isinstance(part, core.Aggregate) and part.where)
        for part in core.walk(formula.expression)
    )
