"""Why a result that has a value cannot be trusted: a formula with two readings, or a value past its `expect`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexa.base.diagnostics import Diagnostic, Label, listed
from annexa.base.language import current_language, in_a_row, speaking, tr, tr_count, with_semicolons
from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.core.nodes import Node
from annexa.dossier.rules import expectation_said
from annexa.dossier.values import Address, Gap, Missing, Undefined
from annexa.dossier.wording import called, described, some, value_said, with_ref
from annexa.evaluate.conditions import judged_members
from annexa.evaluate.evaluation import Evaluation
from annexa.model.records import Model
from annexa.syntax.printer import written
from annexa.units.unsettled import DEFINITION, TWO_READINGS, Unsettled

UNEXPECTED = "unexpected"
_MOST_SHOWN = 6


def findings(evaluation: Evaluation, names: Sequence[str]) -> list[Diagnostic]:
    """For all that these results and the stated conditions rest on, on the branches that they take."""
    program = evaluation.program
    found = list(_of_tests(evaluation))
    if not program.watched:
        return found
    roots = {name: evaluation.addresses(name) for name in names} | judged_members(evaluation)
    used: dict[str, list[Address]] = {}
    # While inputs are still being filled in, all that they will go through counts.
    is_open = bool(evaluation.missing(names))
    for address in evaluation.upstream(a for addresses in roots.values() for a in addresses):
        is_watched = address[0] in program.watched
        if is_watched and (is_open or not isinstance(evaluation.value(address), Missing)):
            used.setdefault(address[0], []).append(address)
    own = [f for name in program.watched if name in used for f in _of(evaluation, used[name])]
    behind = {name: set(evaluation.upstream(roots[name])) for name in roots if own}
    for finding, addresses in own:
        affected = [name for name in roots if not behind[name].isdisjoint(addresses)]
        found.append(_affecting(finding, affected))
    return list(dict.fromkeys(found))


def unsettled_said(model: Model, finding: Diagnostic) -> Diagnostic:
    """What `annexa check` says of the source is English. Another language gets the gist of it."""
    if current_language() == "en":
        return finding
    name = called(model, finding.name)
    if finding.code == "scale":
        message = tr("the formula of {name} is off by a factor", name=name)
    elif finding.code != TWO_READINGS:
        name = with_ref(model, finding.name, finding.ref)
        message = tr("the units in the formula of {name} cannot be right", name=name)
    else:
        message = tr("the formula of {name} has two readings", name=name)
    hint = tr("tell whoever wrote the annex: `annexa check` shows the cause")
    labels = tuple(Label(label.span) for label in finding.labels)
    return replace(finding, message=message, hint=hint, labels=labels, language=current_language())


def _affecting(finding: Diagnostic, affected: list[str]) -> Diagnostic:
    others = [name for name in affected if name != finding.name]
    resting = tr_count(
        "{names} rests on it", "{names} rest on it", len(others), names=listed(others)
    )
    message = with_semicolons([finding.message, resting]) if others else finding.message
    details = {**finding.details, "affects": affected}
    return replace(finding, message=message, details=details)


def _of_tests(evaluation: Evaluation) -> Iterator[Diagnostic]:
    """A `require` or `when` line bears on the whole dossier, once it has its operands."""
    for name, behind in evaluation.program.unsettled_tests.items():
        formula = evaluation.program.formulas[name]
        tests = [formula.when] if formula.when else formula.requires
        addresses = evaluation.addresses(name)
        values = (evaluation.trace_of(test, at).value for at in addresses for test in tests)
        if any(not isinstance(value, Missing) for value in values):
            yield from (
                _affecting(unsettled_said(evaluation.program.model, own.finding), [])
                for own in behind
            )


def _of(
    evaluation: Evaluation, addresses: list[Address]
) -> Iterator[tuple[Diagnostic, list[Address]]]:
    """The findings on one quantity, each with the members that it concerns."""
    name, program = addresses[0][0], evaluation.program
    formula, is_stepped = program.formulas[name], name in program.stages
    computed = [at for at in addresses if is_stepped or at not in evaluation.dossier.values]
    for unsettled in program.checked[name].unsettled if computed else ():
        if unsettled.clause in (DEFINITION, "expect"):
            yield _with_both_values(evaluation, unsettled, computed[0]), computed
    for test in () if is_stepped and evaluation.run.lacking(name) else formula.expects:
        # All of a run counts as used.
        tried = _telling_steps(evaluation, name, test) if is_stepped else addresses
        if outside := [at for at in sorted(tried) if _is_outside(evaluation, test, at)]:
            yield _unexpected(evaluation, test, outside), addresses if is_stepped else outside


def _with_both_values(evaluation: Evaluation, unsettled: Unsettled, address: Address) -> Diagnostic:
    program = evaluation.program
    finding = unsettled_said(program.model, unsettled.finding)
    if not unsettled.other or unsettled.clause != DEFINITION or address[0] in program.loops:
        return finding
    values = evaluation.value(address), evaluation.trace_of(lowered(unsettled.other), address).value
    if any(isinstance(value, Missing) for value in values):
        return finding
    unit = program.unit_label(address[0])
    used, other = (
        tr("undefined") if isinstance(v, Gap) else value_said(program.model, address[0], v, unit)
        for v in values
    )
    both = tr(
        "Here {name} is given as {used}; a calculator gives {other}",
        name=evaluation.address_text(address),
        used=used,
        other=other,
    )
    return finding if used == other else replace(finding, message=f"{finding.message}. {both}")


def _is_outside(evaluation: Evaluation, test: Node, address: Address) -> bool:
    """As with `require`, a test that lacks an operand is not judged, and an undefined one fails."""
    if isinstance(evaluation.value(address), Gap):
        return False
    verdict = evaluation.trace_of(test, address).value
    # `E >= E[hour - 1]` says nothing of the first hour.
    return verdict is False or (isinstance(verdict, Undefined) and verdict.cause != "no-member")


def _telling_steps(evaluation: Evaluation, name: str, test: Node) -> list[Address]:
    """A run may have millions of values. For a fixed range, its least and greatest decide."""
    is_long = evaluation.program.indices_of(name) and not evaluation.run.is_short
    if not is_long or not _is_range(evaluation, name, test):
        return evaluation.addresses(name)
    return evaluation.run.extremes(name)


def _is_range(evaluation: Evaluation, name: str, test: Node) -> bool:
    if isinstance(test, core.Logic) and test.operator == "and":
        return all(_is_range(evaluation, name, part) for part in test.operands)
    if not isinstance(test, core.Compare) or test.operator == "!=":
        return False
    bounds = (side for side in (test.left, test.right) if side != core.read(name, side.span))
    return not any(core.free_indices(bound, evaluation.program.indices_of) for bound in bounds)


def _unexpected(evaluation: Evaluation, test: Node, outside: list[Address]) -> Diagnostic:
    first, name = outside[0], outside[0][0]
    model = evaluation.program.model

    def stated() -> list[str]:
        return [evaluation.stated(at, evaluation.value(at)) for at in outside[:_MOST_SHOWN]]

    values, about = some(stated(), _MOST_SHOWN, count=len(outside)), described(model, name)
    message = tr_count(
        "{values} is outside what is expected: {range}",
        "{values} are outside what is expected: {range}",
        len(outside),
        values=values + f" ({about})" * bool(about),
        range=expectation_said(model, name, test.written),
    )
    reads = evaluation.trace_of(test, first).all_reads() | evaluation.trace(first).reads
    operands = [evaluation.stated(*read) for read in reads.items() if read[0][0] != name]
    label = Label(
        test.span, tr("with {values}", values=in_a_row(operands[:_MOST_SHOWN])) if operands else ""
    )
    hint = tr(
        "the value is computed all the same; look for a slip in the inputs, with `annexa explain --get {name}`",
        name=name,
    )
    details = {
        "expect": test.text,
        "members": [evaluation.members(at) for at in outside if at[1]],
        "values": speaking("en")(stated)(),
    }
    finding = Diagnostic(UNEXPECTED, message, (label,), hint, details=details)
    return evaluation.program.model.quantities[name].own(finding)


def cause_of(finding: Diagnostic, model: Model) -> str:
    """The finding in a few words, which are the same for every dossier."""
    name = with_ref(model, finding.name, finding.ref)
    if finding.code == UNEXPECTED:
        tests = model.quantities[finding.name].expects
        test = next((own for own in tests if written(own) == finding.details["expect"]), None)
        expected = (
            expectation_said(model, finding.name, test) if test else finding.details["expect"]
        )
        return tr("{name} is outside what is expected: {range}", name=name, range=expected)
    if finding.code == "scale":
        return tr("rests on {name}, which is off by a factor: see `annexa check`", name=name)
    if finding.code != TWO_READINGS:
        return tr("rests on {name}, whose units cannot be right: see `annexa check`", name=name)
    return tr("rests on {name}, which has two readings: see `annexa check`", name=name)
