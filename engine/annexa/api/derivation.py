"""Makes the page of `Annex.derive`. It is imported only then, because sympy is slow to load."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from annexa.api.page import Page
from annexa.base.diagnostics import refusal
from annexa.derive.derivative import derivative_name, with_derivatives
from annexa.derive.effects import effects_on
from annexa.derive.substitution import Part, derivation, resolved_cases
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.members import picked_addresses, picked_members
from annexa.evaluate.record import nested, plain_value
from annexa.graph.program import Program
from annexa.publish.document import Document
from annexa.publish.pages import derivation as page
from annexa.publish.pages.pen import Pen
from annexa.publish.words import Words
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
    if program.quantity(name).is_input:
        raise refusal(
            "usage", f"`{name}` is an input, and has no derivation", hint="name an equation"
        )
    if program.is_numerical(name):
        how = (
            "stepping"
            if program.stages.keys() & program.upstream([name])
            else "simultaneous equations"
        )
        message = f"derive cannot handle {how}, and `{name}` rests on that"
        hint = "`explain` works it out with numbers, and `sweep` shows how it moves with an input"
        raise refusal("cannot-step", message, hint=hint)
    picked = picked_members(evaluation, at)
    resolved = resolved_cases(evaluation, name, picked)
    shown, target, only = program, name, None
    if wrt:
        shown = with_derivatives(
            evaluation, name, wrt, {used: case.value for used, case in resolved.items()}
        )
        target, only = derivative_name(name, wrt), shown.formulas.keys() - program.formulas.keys()
    ends = {program.quantity(stop).name for stop in stops}
    parts = derivation(
        shown, target, resolved, ends | {derivative_name(end, wrt or "") for end in ends}, only
    )
    pen = Pen(shown, words)
    blocks = list(page.derivation_blocks(pen, parts, resolved))
    data: dict[str, Any] = {
        "annex": program.model.id,
        **_part_json(parts[0], shown),
        "wrt": wrt,
        "where": [_part_json(part, shown) for part in parts[1:]],
        "symbols": {
            end: shown.model.quantities[end].type.unit_text for end in sorted(page.end_names(parts))
        },
    }
    addresses = picked_addresses(evaluation, name, picked)
    if evaluation.dossier.values and addresses and not evaluation.missing([name]):
        # The value comes from all cases, since those resolved may hold for the picked members only.
        whole = (
            Evaluation(with_derivatives(evaluation, name, wrt, {}), evaluation.dossier)
            if wrt
            else evaluation
        )
        blocks += page.value_blocks(pen, whole, [(target, position) for _, position in addresses])
        data["value"] = nested(whole, target, lambda address: plain_value(whole, address))
        effects = (
            effects_on(evaluation, name, picked) if program.quantity(name).type.is_numeric else []
        )
        blocks += page.effect_blocks(pen, evaluation, effects) if effects else []
        data["effects"] = [
            {
                "input": e.input.name,
                "increase": e.step,
                "change": e.change,
                "members": evaluation.members(e.address),
            }
            for e in effects
        ]
    return Page(
        Document(f"{words['Derivation of']} {target} ({program.model.id})", blocks, language), data
    )


def _part_json(part: Part, program: Program) -> dict[str, Any]:
    steps = [
        {
            "substituted": line.substituted or None,
            "ref": line.ref,
            "expression": written(line.expression),
        }
        for line in part.lines
    ]
    unit = program.model.quantities[part.name].type.unit_text
    return {"name": part.name, "unit": unit, "expression": steps[-1]["expression"], "steps": steps}
