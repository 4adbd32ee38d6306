"""Words what an evaluation could not give: undefined values, and inputs that it lacks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from annexa.base.diagnostics import Diagnostic, Label, cited, listed, problem
from annexa.base.language import current_language, joined, speaking, tr, tr_as, tr_count
from annexa.dossier.rules import default_said
from annexa.dossier.typed import kind_text, offered, type_said
from annexa.dossier.values import Address, Missing, Undefined, json_value
from annexa.dossier.wording import index_said, members_said, mentioned, some, ticked
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.model.nesting import ancestors
from annexa.model.records import Doubt, Model, Quantity
from annexa.syntax import tree
from annexa.syntax.printer import written

_MOST_ROWS = 100


def undefined_values(evaluation: Evaluation, names: Sequence[str]) -> list[Diagnostic]:
    """One diagnostic for each place where these results lost their meaning."""
    groups: dict[tuple[str, int, str], tuple[dict[Undefined, None], dict[str, None]]] = {}
    for name in names:
        for value in map(evaluation.value, evaluation.addresses(name)):
            if isinstance(value, Undefined):
                key = value.address[0], id(value.node), value.cause
                origins, affected = groups.setdefault(key, ({}, {}))
                origins[value] = affected[name] = None
    return [
        _undefined(evaluation, [*origins], [*affected]) for origins, affected in groups.values()
    ]


def _undefined(evaluation: Evaluation, origins: list[Undefined], affected: list[str]) -> Diagnostic:
    origins = list({origin.address: origin for origin in origins}.values())
    first = origins[0]
    quantity = evaluation.program.model.quantities[first.address[0]]
    places = [evaluation.member_text(origin.address) for origin in origins]
    separator = "; " if len(quantity.indices) > 1 else ", "
    name, reason = mentioned(evaluation.program.model, quantity.name), first.reason
    message = tr("{name} is undefined: {reason}", name=name, reason=reason)
    if quantity.indices:
        message = tr(
            "{name} is undefined for {members}: {reason}",
            name=name,
            members=some(places, separator=separator),
            reason=reason,
        )
    operands = some([evaluation.stated(address, value) for address, value in first.operands])
    formula = quantity.expression or first.node.written
    if isinstance(formula, tree.Table) and len(formula.entries) > _MOST_ROWS:
        equation = tr("a table by {keys}", keys=", ".join(key.text for key in formula.keys))
    else:
        equation = written(formula)
    if not isinstance(quantity.expression, tree.Root):
        equation = f"{quantity.name} = {equation}"
    others = [name for name in affected if name != quantity.name]
    return Diagnostic(
        code="undefined",
        message=message,
        labels=(Label(first.node.span, tr("with {values}", values=operands) if operands else ""),),
        hint=tr("this leaves {names} undefined; all other values stand", names=listed(others))
        if others
        else "",
        name=quantity.name,
        ref=first.ref,
        details={
            "cause": first.cause,
            "reason": first.reason,
            "equation": equation,
            "members": [evaluation.members(at.address) for at in origins if at.address[1]],
            "operands": {
                speaking("en")(evaluation.address_text)(address): {
                    "value": json_value(value),
                    "unit": evaluation.program.model.quantities[address[0]].type.unit_text,
                }
                for address, value in first.operands
            },
            "affects": affected,
        },
    )


@dataclass(frozen=True, slots=True)
class Need:
    """An input and where it stands for a dossier.

    `status` is `missing`, `maybe` (needed on a branch that is not decided yet), `given`,
    `default`, `optional` (`given` asks for it, or it would let a stated condition be assessed) or `unused`.
    `members` says for which it is missing, unless that is all of them.
    """

    quantity: Quantity
    status: str
    members: tuple[Mapping[str, str], ...] = ()

    def to_json(self, model: Model) -> dict[str, Any]:
        """Only `description` and `labels` follow the current language."""
        quantity = self.quantity
        with speaking("en"):
            members = [members_said(model, own) for own in self.members]
        return {
            "name": quantity.name,
            "status": self.status,
            "members": members,
            "type": quantity.type.kind,
            "unit": quantity.type.unit_text,
            "choices": list(quantity.type.choices),
            **({"member_of": quantity.type.name} if quantity.type.kind == "member" else {}),
            "index": list(quantity.indices),
            "default": written(quantity.expression) if quantity.expression else None,
            "requires": [written(test) for test in quantity.requires],
            "description": quantity.description.get(current_language()),
            "ref": quantity.ref,
            "labels": {
                "type": type_said(model, quantity.type),
                "choices": list(offered(model, quantity.name, quantity.type.choices).values()),
                "index": [index_said(model, index) for index in quantity.indices],
                "members": [members_said(model, own) for own in self.members],
                "default": default_said(model, quantity),
            },
        }


def needs(evaluation: Evaluation, names: Sequence[str]) -> list[Need]:
    """Every input of the annex, in the order of its text."""
    missing = evaluation.missing(names) or Missing()
    lacking: dict[str, list[Address]] = {}
    for address in sorted(missing.inputs):
        lacking.setdefault(address[0], []).append(address)
    results = [address for name in names for address in evaluation.addresses(name)]
    read = {name for name, _ in evaluation.upstream(results)}
    possible = evaluation.program.upstream(sorted(missing.undecided))

    unassessed = (outcome.missing for outcome in assess(evaluation))
    optional = {name for names in unassessed for name in names}
    asked = evaluation.program.asked(possible | read)

    def need(quantity: Quantity) -> Need:
        name, addresses = quantity.name, evaluation.addresses(quantity.name)
        given = [address in evaluation.dossier.values for address in addresses]
        if name in lacking:
            few = lacking[name] if len(lacking[name]) < len(addresses) else []
            return Need(quantity, "missing", tuple(map(evaluation.members, few)))
        if name in asked and not any(given) and not quantity.expression:
            return Need(quantity, "optional")
        if name in possible and not all(given):
            return Need(quantity, "default" if quantity.expression else "maybe")
        if any(given):
            return Need(quantity, "given")
        if name in read:
            return Need(quantity, "default")
        return Need(quantity, "optional" if name in optional else "unused")

    return [need(quantity) for quantity in evaluation.program.model.inputs()]


def missing_inputs(evaluation: Evaluation, names: Sequence[str]) -> list[Diagnostic]:
    missing = evaluation.missing(names)
    if not missing:
        return []
    indices = evaluation.program.model.indices
    errors = []
    for index in (index for index in indices if index in missing.indices):
        path = ".".join([*reversed(ancestors(indices, index)), index])
        hint = tr(
            "add a table for each, under a line [[{path}]]; `{index} = []` says there are none",
            path=path,
            index=index,
        )
        errors.append(
            problem(
                "missing-input",
                tr(
                    "the case gives no members of {index}",
                    index=ticked(evaluation.program.model, index),
                ),
                hint=hint,
            )
        )
    for need in needs(evaluation, names):
        # Where a member belongs is no question before there are members.
        is_early = need.quantity.is_link and need.quantity.indices[0] in missing.indices
        if need.status == "missing" and not is_early:
            errors.append(need.quantity.own(_not_given(evaluation.program.model, need)))
    return errors


def _not_given(model: Model, need: Need) -> Diagnostic:
    quantity, is_english = need.quantity, current_language() == "en"
    name = ticked(model, quantity.name)
    message = tr("{name} is not given", name=name)
    if need.members:
        message = tr(
            "{name} is not given for {members}",
            name=name,
            members=some([members_said(model, own) for own in need.members], separator="; "),
        )
    kind = kind_text(model, quantity)
    if quantity.indices:
        indices = joined([index_said(model, index) for index in quantity.indices])
        kind = tr("{kind}, per {indices}", kind=kind, indices=indices)
    about = (
        f"{quantity.description.get()} ({kind})" if is_english and quantity.description else kind
    )
    hint = tr("add it to the case: {what}", what=about)
    if quantity.is_link:
        hint = tr(
            'put it under its {parent} as [[{parent}.{child}]], or add a line {parent} = "…"',
            parent=quantity.type.name,
            child=quantity.indices[0],
        )
    return problem("missing-input", message, hint=hint)


def errata(evaluation: Evaluation, names: Sequence[str]) -> list[Diagnostic]:
    """A note for each erratum and doubt that these results rest on, on the branches that they take."""
    model = evaluation.program.model
    resting: dict[str, list[str]] = {n: [] for n, q in model.quantities.items() if q.is_remarked}
    for name in names if resting else ():
        used = evaluation.upstream(evaluation.addresses(name))
        known = {a[0] for a in used if not isinstance(evaluation.value(a), Missing)}
        for source in known & resting.keys():
            resting[source].append(name)
    notes = []
    for source, results in resting.items():
        quantity = model.quantities[source]
        is_printed = model.follows_print(quantity)
        form = tr("the printed form") if is_printed else tr_as("in a sentence", "our reading")
        if results and (erratum := quantity.erratum):
            message = tr_count(
                "{names} rests on {form} of {place}, which has an erratum: {reason}",
                "{names} rest on {form} of {place}, which has an erratum: {reason}",
                len(results),
                names=listed(results),
                form=form,
                place=cited(quantity.ref) or source,
                reason=erratum.reason.get(current_language()),
            )
            hint = tr("--as-printed follows the text") if erratum.printed and not is_printed else ""
            details = {"affects": results, "as_printed": is_printed}
            note = Diagnostic("erratum", message, (), hint, "note", details=details)
            notes.append(quantity.own(note))
        notes += [_doubted(quantity, doubt, results) for doubt in quantity.doubts if results]
    return notes


def _doubted(quantity: Quantity, doubt: Doubt, results: list[str]) -> Diagnostic:
    message = tr_count(
        "{names} rests on {place}, whose reading is in doubt: {reason}",
        "{names} rest on {place}, whose reading is in doubt: {reason}",
        len(results),
        names=listed(results),
        place=cited(doubt.ref) or quantity.name,
        reason=doubt.reason,
    )
    details = {"affects": results, "taken": doubt.taken, "other": doubt.other}
    note = Diagnostic("doubt", message, severity="note", ref=doubt.ref, details=details)
    return quantity.own(note)
