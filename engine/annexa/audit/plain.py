"""The findings that need no solver: scales, unused quantities and acknowledgements."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.base.diagnostics import Diagnostic, Label, did_you_mean, listed
from annexa.graph.program import Program
from annexa.syntax import tree

ACKNOWLEDGEABLE = (
    "scale",
    "case-gap",
    "case-overlap",
    "undecided",
    "undefined-possible",
    "jump",
    "unused",
    "stray-choice",
    "constant-comparison",
)


def plain_findings(program: Program, is_whole: bool) -> Iterator[Diagnostic]:
    """`is_whole` says that the annex has no errors, which could hide a use."""
    for formula in program.checked.values():
        yield from (*formula.defects, *formula.warnings)
        yield from (unsettled.finding for unsettled in formula.unsettled)
    if is_whole:
        yield from _unused(program)


def _unused(program: Program) -> Iterator[Diagnostic]:
    used = set(program.model.outputs)
    for name, quantity in program.model.quantities.items():
        erratum = quantity.erratum
        forms = [erratum.reading, erratum.printed] if erratum else []
        for part in filter(None, [*quantity.requires, *quantity.expects, *forms]):
            used.update(other.name for other in tree.names_in(part) if other.name != name)
    for name, quantity in program.model.quantities.items():
        if name not in used and not quantity.is_condition and not program.graph.out_degree(name):
            message, hint = f"nothing uses `{name}`", "use it, list it under `output`, or remove it"
            yield quantity.own(Diagnostic("unused", message, (Label(quantity.span),), hint, "note"))


def acknowledged(finding: Diagnostic, program: Program) -> Diagnostic:
    """The finding as a note, if its quantity acknowledges it. A number known to be off stays an error."""
    quantity = program.model.quantities.get(finding.name)
    if not quantity or (finding.code, finding.severity) == ("scale", "error"):
        return finding
    for known in quantity.acknowledged:
        if known.code.text == finding.code and finding.code in ACKNOWLEDGEABLE:
            details = {**finding.details, "acknowledged": known.reason}
            message = f"{finding.message} (acknowledged: {known.reason})"
            return replace(finding, severity="note", message=message, details=details)
    return finding


def stale_acknowledgements(program: Program, findings: Sequence[Diagnostic]) -> list[Diagnostic]:
    found = {(finding.name, finding.code) for finding in findings}
    stale = []
    for quantity in program.model.quantities.values():
        for code in (known.code for known in quantity.acknowledged):
            if (quantity.name, code.text) not in found:
                other = did_you_mean(
                    code.text, ACKNOWLEDGEABLE, f"use {listed(ACKNOWLEDGEABLE, 'or')}"
                )
                hint = "remove this line" if code.text in ACKNOWLEDGEABLE else other
                message = f"`{quantity.name}` has no finding `{code.text}` to acknowledge"
                finding = Diagnostic(
                    "stale-acknowledgement", message, (Label(code.span),), hint, "warning"
                )
                stale.append(quantity.own(finding))
    return stale
