"""Makes the page of `Annex.derive`. It is imported only then, because sympy is slow to load."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from annexa.api.page import Page
from annexa.api.result import _flat_json
from annexa.arithmetic.exact import Real
from annexa.base.diagnostics import Diagnostic, refusal
from annexa.base.language import tr
from annexa.derive import remarks
from annexa.derive.derivative import derivative_name, derivatives
from annexa.derive.effects import Effect, effects_on
from annexa.derive.slopes import numbers_of, slopes_of
from annexa.dossier.values import Address, Gap, Value, json_value
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.evaluate.ordinary import all_picked, without_stepping
from annexa.evaluate.picking import picked_members
from annexa.explain.decided import Decided
from annexa.explain.derivatives import with_derivatives
from annexa.explain.substitution import Part, derivation
from annexa.graph.program import Program
from annexa.publish.document import Document
from annexa.publish.pages import derivation as page
from annexa.publish.pages.calculation import finding_asides
from annexa.publish.pages.naming import page_title
from annexa.publish.pages.pen import Pen
from annexa.publish.words import Words
from annexa.record.writing import nested
from annexa.syntax.printer import written


def derived(
    evaluation: Evaluation,
    name: str,
    wrt: str | None,
    stops: Sequence[str],
    at: Sequence[str],
    language: str,
) -> Page:
    program, words = evaluation.program, Words(language)
    _refuse_without_formula(program, name)
    found = findings(evaluation, [name])
    is_whole = evaluation.dossier.values and not evaluation.missing([name])
    evaluation = without_stepping(evaluation, program.upstream([name]))
    picked = picked_members(evaluation, at)
    ends = {stop if stop in program.functions else program.quantity(stop).name for stop in stops}
    decided = Decided(evaluation, name, picked, ends, bool(is_whole))
    shown, target, only = program, name, None
    rounded, between = set[str](), set[str]()
    if wrt:
        moved = program.downstream([program.quantity(wrt).name]) - {wrt}
        between = moved & program.upstream([name])
        formulas, rounded = derivatives(evaluation, name, wrt, decided.cores(between), decided.body)
        shown = with_derivatives(program, wrt, formulas)
        target, only = derivative_name(name, wrt), shown.checked.keys() - program.checked.keys()
    ends |= {derivative_name(end, wrt or "") for end in ends}
    parts = derivation(shown, target, decided, ends, only)
    pen = Pen(shown, words)
    blocks = list(page.derivation_blocks(pen, parts, decided, between))
    data: dict[str, Any] = {
        "annex": program.model.id,
        **_part_json(parts[0], shown),
        "wrt": wrt,
        "where": [_part_json(part, shown) for part in parts[1:]],
        "symbols": {end: pen.named[end].type.unit_text for end in sorted(page.end_names(parts))},
    }
    undefined: list[Diagnostic] = []
    addresses = all_picked(evaluation, name, picked)
    if is_whole and addresses:
        values, sides = _values(evaluation, name, wrt)
        asked = {address: values[address] for address in addresses}
        undefined = remarks.undefined_values(evaluation, target, asked)
        is_numeric = program.quantity(name).type.is_numeric
        effects = effects_on(evaluation, name, picked) if is_numeric else []
        rounded.update(used for effect in effects for used in effect.rounded)
        blocks += page.value_blocks(pen, evaluation, target, asked, sides)
        blocks += page.remark_blocks(pen, undefined)
        blocks += page.effect_blocks(pen, evaluation, effects) if effects else []
        data["value"] = nested(evaluation, name, lambda address: _plain(values[address]))
        data["one_sided"] = [
            {"members": evaluation.members(at), "below": float(below), "above": float(above)}
            for at, (below, above) in sides.items()
            if at in asked
        ]
        data["effects"] = [_effect_json(effect, evaluation) for effect in effects]
    blocks += finding_asides(pen, found)
    notes = remarks.rounding_notes(program, rounded) + remarks.member_notes(program, name, wrt)
    blocks += page.remark_blocks(pen, notes)
    data["undefined"] = [_flat_json(diagnostic) for diagnostic in undefined]
    data["notes"] = [_flat_json(note) for note in notes]
    data["findings"] = [_flat_json(finding) for finding in found]
    data["ok"] = not (undefined or found)
    title = page_title(
        pen, f"Derivation of {target}", words["Derivative" if wrt else "Derivation"], name
    )
    return Page(Document(title, blocks, language), data)


def _refuse_without_formula(program: Program, name: str) -> None:
    if program.quantity(name).is_input:
        message = tr("`{name}` is an input, and has no derivation", name=name)
        raise refusal("usage", message, hint=tr("name an equation"))
    if program.is_numerical(name):
        is_stepped = program.loops.keys() & program.stages.keys() & program.upstream([name])
        how = tr("stepping") if is_stepped else tr("simultaneous equations")
        message = tr("derive cannot handle {how}, and `{name}` rests on that", how=how, name=name)
        hint = tr(
            "`explain` works it out with numbers, and `sweep` shows how it moves with an input"
        )
        raise refusal("cannot-step", message, hint=hint)


def _values(
    evaluation: Evaluation, name: str, wrt: str | None
) -> tuple[Mapping[Address, Value], Mapping[Address, tuple[Real, Real]]]:
    """Of all members, and by all cases: those resolved may hold for the picked members only."""
    results = evaluation.addresses(name)
    if not wrt:
        return {address: evaluation.value(address) for address in results}, {}
    moving = numbers_of(evaluation, wrt) if wrt in evaluation.program.upstream([name]) else {}
    slopes = slopes_of(evaluation, results, wrt, dict.fromkeys(moving, Fraction(1)))
    return slopes.values, slopes.sides


def _plain(value: Value) -> float | bool | str | None:
    return None if isinstance(value, Gap) else json_value(value)


def _effect_json(effect: Effect, evaluation: Evaluation) -> dict[str, Any]:
    return {
        "input": effect.input.name,
        "increase": effect.step,
        "change": effect.change,
        "members": evaluation.members(effect.address),
        "reason": effect.fault and effect.fault.reason,
    }


def _part_json(part: Part, program: Program) -> dict[str, Any]:
    steps = []
    for line in part.lines:
        text = written(line.expression)
        step = {"substituted": line.substituted or None, "ref": line.ref, "expression": text}
        steps.append({**step, "functions": list(line.functions)})
    unit = program.model.named[part.name].type.unit_text
    return {"name": part.name, "unit": unit, "expression": steps[-1]["expression"], "steps": steps}
