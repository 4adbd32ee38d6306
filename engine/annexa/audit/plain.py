"""The findings that need no solver: scales, unused quantities and acknowledgements."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from annexa.audit.doubts import open_doubts
from annexa.audit.prose import loose_ends
from annexa.audit.unused import unused
from annexa.base.diagnostics import Diagnostic, Label, did_you_mean, in_file_order, listed
from annexa.graph.program import Program
from annexa.model.figures.checking import figure_findings
from annexa.syntax import tree
from annexa.syntax.statements import DOUBTS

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
_SEVERITIES = ("error", "warning", "note")
_OPEN = ("undecided", "not-searched", "numerical")


def plain_findings(program: Program, is_whole: bool) -> Iterator[Diagnostic]:
    """`is_whole` says that the annex has no errors, which could hide a use."""
    for formula in (*program.checked.values(), *program.functions.values()):
        yield from (*formula.defects, *formula.warnings)
        yield from (unsettled.finding for unsettled in formula.unsettled)
    yield from figure_findings(program.model)
    yield from program.model.warnings
    yield from open_doubts(program.model)
    if is_whole:
        yield from unused(program)
        yield from loose_ends(program.model)


def by_weight(findings: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Errors first. Among equals, doubts, then what is certain, and last what is acknowledged."""

    def weight(finding: Diagnostic) -> tuple[int, bool, bool, bool]:
        is_open = finding.code in _OPEN or "alone" in finding.details
        severity = _SEVERITIES.index(finding.severity)
        return severity, finding.code not in DOUBTS, "acknowledged" in finding.details, is_open

    return sorted(in_file_order(findings), key=weight)


def _owners(finding: Diagnostic) -> tuple[str, ...]:
    """A finding within a call belongs to the function too."""
    return finding.name, finding.details.get("function", "")


def acknowledged(finding: Diagnostic, program: Program) -> Diagnostic:
    """The finding as a note, if its quantity or function acknowledges it. A number known to be off stays an error."""
    if (finding.code, finding.severity) == ("scale", "error"):
        return finding
    owners = filter(None, map(program.model.named.get, _owners(finding)))
    for known in (known for owner in owners for known in owner.acknowledged):
        if known.code.text == finding.code and finding.code in ACKNOWLEDGEABLE:
            details = {**finding.details, "acknowledged": known.reason}
            message = f"{finding.message} (acknowledged: {known.reason})"
            return replace(finding, severity="note", message=message, details=details)
    return finding


def stale_acknowledgements(program: Program, findings: Sequence[Diagnostic]) -> list[Diagnostic]:
    found = {(name, finding.code) for finding in findings for name in _owners(finding)}
    # A step table has no such note, but an annex may date from when it had.
    declared = program.model.declared()
    found |= {(q.name, "jump") for q in declared if isinstance(q.expression, tree.Table)}
    stale = []
    for quantity in declared:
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
