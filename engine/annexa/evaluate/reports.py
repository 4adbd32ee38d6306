"""Words what an evaluation could not give: undefined values, and inputs that it lacks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from annexa.base.diagnostics import Diagnostic, Label, listed, problem
from annexa.dossier.values import Address, Missing, Undefined, json_value
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.model.nesting import ancestors
from annexa.model.records import Quantity, ValueType
from annexa.syntax import tree
from annexa.syntax.printer import written

_MOST_SHOWN = 12
_MOST_ROWS = 100


def _some(texts: Sequence[str], separator: str = ", ") -> str:
    more = len(texts) - _MOST_SHOWN
    return separator.join(texts[:_MOST_SHOWN]) + (f" and {more} more" if more > 0 else "")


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
    where = f" for {_some(places, separator)}" if quantity.indices else ""
    operands = _some([evaluation.stated(address, value) for address, value in first.operands])
    formula = quantity.expression or first.node.written
    if isinstance(formula, tree.Table) and len(formula.entries) > _MOST_ROWS:
        equation = f"a table by {', '.join(key.text for key in formula.keys)}"
    else:
        equation = written(formula)
    if not isinstance(quantity.expression, tree.Root):
        equation = f"{quantity.name} = {equation}"
    others = [name for name in affected if name != quantity.name]
    return Diagnostic(
        code="undefined",
        message=f"{quantity.name} is undefined{where}: {first.reason}",
        labels=(Label(first.node.span, f"with {operands}" if operands else ""),),
        hint=f"this leaves {listed(others)} undefined; all other values stand" if others else "",
        name=quantity.name,
        ref=first.ref,
        details={
            "cause": first.cause,
            "reason": first.reason,
            "equation": equation,
            "members": [evaluation.members(at.address) for at in origins if at.address[1]],
            "operands": {
                evaluation.address_text(address): {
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
    members: tuple[str, ...] = ()

    def to_json(self, language: str = "en") -> dict[str, Any]:
        quantity = self.quantity
        return {
            "name": quantity.name,
            "status": self.status,
            "members": list(self.members),
            "type": quantity.type.kind,
            "unit": quantity.type.unit_text,
            "choices": list(quantity.type.choices),
            **({"member_of": quantity.type.name} if quantity.type.kind == "member" else {}),
            "index": list(quantity.indices),
            "default": written(quantity.expression) if quantity.expression else None,
            "requires": [written(test) for test in quantity.requires],
            "description": quantity.description.get(language),
            "ref": quantity.ref,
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
            some = lacking[name] if len(lacking[name]) < len(addresses) else []
            return Need(quantity, "missing", tuple(map(evaluation.member_text, some)))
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


def kind_text(type: ValueType) -> str:
    if type.kind == "member":
        return f"the name of a {type.name}"
    return "a pure number" if str(type) == "1" else str(replace(type, name=""))


def missing_inputs(evaluation: Evaluation, names: Sequence[str]) -> list[Diagnostic]:
    missing = evaluation.missing(names)
    if not missing:
        return []
    indices = evaluation.program.model.indices
    errors = []
    for index in (index for index in indices if index in missing.indices):
        path = ".".join([*reversed(ancestors(indices, index)), index])
        hint = f"add a table for each, under a line [[{path}]]; `{index} = []` says there are none"
        errors.append(
            problem("missing-input", f"the case gives no members of `{index}`", hint=hint)
        )
    for need in needs(evaluation, names):
        if need.status == "missing":
            quantity = need.quantity
            where = f" for {_some(need.members, '; ')}" if need.members else ""
            per = f", per {' and '.join(quantity.indices)}" if quantity.indices else ""
            about = f"{quantity.description.get()} " if quantity.description else ""
            kind = kind_text(quantity.type)
            message = f"`{quantity.name}` is not given{where}"
            hint = f"add it to the case: {about}({kind}{per})"
            if quantity.is_link:
                child, parent = quantity.indices[0], quantity.type.name
                hint = f'put it under its {parent} as [[{parent}.{child}]], or add a line {parent} = "…"'
            errors.append(quantity.own(problem("missing-input", message, hint=hint)))
    return errors


def errata(evaluation: Evaluation, names: Sequence[str]) -> list[Diagnostic]:
    """A note for each erratum that these results rest on, on the branches that they take."""
    model = evaluation.program.model
    corrected = {name: q.erratum for name, q in model.quantities.items() if q.erratum}
    resting: dict[str, list[str]] = {name: [] for name in corrected}
    for name in names if corrected else ():
        used = evaluation.upstream(evaluation.addresses(name))
        known = {a[0] for a in used if not isinstance(evaluation.value(a), Missing)}
        for source in known & corrected.keys():
            resting[source].append(name)
    notes = []
    for source, results in resting.items():
        quantity, erratum = model.quantities[source], corrected[source]
        is_printed = model.follows_print(quantity)
        form = "the printed form" if is_printed else "our reading"
        if results:
            message = (
                f"{listed(results)} rest{'s' * (len(results) == 1)} on {form} of "
                f"{quantity.ref or source}, which has an erratum: {erratum.reason.get()}"
            )
            hint = "--as-printed follows the text" if erratum.printed and not is_printed else ""
            details = {"affects": results, "as_printed": is_printed}
            note = Diagnostic("erratum", message, (), hint, "note", details=details)
            notes.append(quantity.own(note))
    return notes
