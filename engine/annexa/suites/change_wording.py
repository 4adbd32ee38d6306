"""Says which changes a case shows, with the values of both revisions, and why none shows another."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from annexa.base.diagnostics import AnnexaError, cited
from annexa.base.language import in_a_row, tr
from annexa.dossier.values import Gap, Value, json_value
from annexa.dossier.wording import value_said
from annexa.evaluate.evaluation import Evaluation
from annexa.revise.change import Change
from annexa.suites.described import NOT_FOUND, DescribedCase, Omission
from annexa.suites.two_revisions import Difference, Twin

_MOST_SAID, _MOST_LISTED = 3, 100


def change_said(change: Change) -> str:
    name = f"`{change.name}`" + f" ({cited(change.ref)})" * bool(change.ref)
    if change.kind == "added":
        return tr("{name} is new", name=name)
    if change.kind == "removed":
        return tr("{name} is removed", name=name)
    if "formula" in change.aspects:
        return tr("the change in the formula of {name}", name=name)
    if "default" in change.aspects:
        return tr("the change in the default of {name}", name=name)
    if "range" in change.aspects:
        return tr("the change in the allowed values of {name}", name=name)
    return tr("the change in {name}", name=name)


def unshown(change: Change) -> Omission:
    why, reason = NOT_FOUND, tr("no case was found")
    aspects = {*change.aspects} - {"text", "label", "symbol", "ref", "name", "place"}
    if change.kind == "removed":
        why, reason = "removed", tr("the new revision has no result for it")
    elif change.new and change.new.is_input and "unit" in aspects and not change.example:
        why, reason = "unit", tr("its unit differs, and every case gives it in the new one")
    elif aspects == {"range"}:
        reason = tr("no case was found that only the new revision allows")
    elif change.kind == "undecided":
        reason = tr("no case was found, and it may mean the same")
    return Omission(change.name, change.ref, change_said(change), why, reason)


def _difference_said(evaluation: Evaluation, difference: Difference) -> str:
    program, name = evaluation.program, difference.address[0]

    def said(value: Value | None) -> str:
        if value is None or isinstance(value, Gap):
            return tr("not applicable") if value is None else tr("undefined")
        digits = 6 if difference.size > 1e-4 else 12
        return value_said(program.model, name, value, program.unit_label(name), digits)

    return tr(
        "{name} was {old}, and is now {new}",
        name=evaluation.address_text(difference.address),
        old=said(difference.old),
        new=said(difference.new),
    )


def _difference_json(evaluation: Evaluation, difference: Difference) -> dict[str, Any]:
    name, values = difference.address[0], (difference.old, difference.new)
    old, new = (None if own is None or isinstance(own, Gap) else json_value(own) for own in values)
    unit = evaluation.program.model.quantities[name].type.unit_text
    members = evaluation.members(difference.address)
    return {"name": name, "members": members, "old": old, "new": new, "unit": unit}


def change_case(name: str, twin: Twin, changes: Sequence[Change]) -> DescribedCase:
    outcomes = [_difference_said(twin.new, own) for own in twin.differences[:_MOST_SAID]]
    if isinstance(twin.old, AnnexaError):
        reason = twin.old.diagnostics[0].message
        outcomes.append(tr("the old revision refuses this case: {reason}", reason=reason))
    elif twin.old_only:
        given = (f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in twin.old_only.items())
        outcomes.append(tr("the old revision was also given {inputs}", inputs=in_a_row(given)))
    facts = {
        "changes": [{"name": own.name, "ref": own.ref} for own in changes],
        "differences": [_difference_json(twin.new, own) for own in twin.differences[:_MOST_LISTED]],
        "refused_by_old": isinstance(twin.old, AnnexaError),
        "old_inputs": twin.old_only,
    }
    return DescribedCase(name, twin.new, tuple(map(change_said, changes)), tuple(outcomes), facts)
