"""The audit record: a dossier, the formulas and every value on the way, to be recomputed later."""

from __future__ import annotations

import hashlib
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import Real
from annexa.base.diagnostics import refusal
from annexa.base.language import speaking, tr
from annexa.base.numerals import exact_text
from annexa.dossier.values import Address, Gap, json_value
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.model.records import Model, Quantity, ValueType
from annexa.syntax.printer import written
from annexa.syntax.scoped import spoken

KIND = "annexa-record"
VERSION = 1
CHECKSUM = "record_sha256"
_SHAPE = {
    "annex": str,
    "as_printed": bool,
    "formulas_sha256": str,
    "formulas": dict,
    "case": dict,
    "results": list,
    "values": dict,
    "conditions": dict,
}


def heading_text(quantity: Quantity) -> str:
    indices = f"[{', '.join(quantity.indices)}]" if quantity.indices else ""
    parameters = ", ".join(f"{spoken(p.name)} as {p.type}" for p in quantity.parameters)
    indices += f"({parameters})" * bool(parameters)
    return f"{quantity.kind} {quantity.name}{indices} : {quantity.type}"


def formula_text(quantity: Quantity) -> str:
    """A declaration without its wording. Stored records depend on this exact form."""
    parts = [heading_text(quantity)]
    parts += [f"= {written(quantity.expression)}"] if quantity.expression else []
    parts += ["numeric"] * quantity.in_numbers
    parts += [f"weather {quantity.weather}"] if quantity.weather else []
    parts += [f"when {written(quantity.when)}"] if quantity.when else []
    parts += [f"require {written(test)}" for test in quantity.requires]
    return " ".join([*parts, *(f"expect {written(test)}" for test in quantity.expects)])


def formula_texts(model: Model) -> dict[str, str]:
    indices = [i for i in model.indices.values() if i.span and (i.parent or not i.is_open)]
    texts = {index.name: index.declaration for index in indices}
    texts |= {f"unit {name}": unit.declaration for name, unit in model.units.items()}
    texts |= {f"choices {name}": choices.declaration for name, choices in model.choices.items()}
    return texts | {
        name: formula_text(q) for name, q in {**model.functions, **model.quantities}.items()
    }


def identity_of(model: Model) -> dict[str, Any]:
    """The keys by which a record, and each result in JSON, says what it was computed with."""
    return {"annex": model.id, "revision": model.revision.to_json(), "as_printed": model.as_printed}


def digest(content: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def checksum(record: Mapping[str, Any]) -> str:
    """Of all other keys, however the file is laid out. Stored records depend on this exact form."""
    return digest({key: _uniform(value) for key, value in record.items() if key != CHECKSUM})


def _uniform(value: Any) -> Any:
    """Other programs save 10.0 as 10, and 1e22 with all its zeros."""
    if isinstance(value, Mapping):
        return {key: _uniform(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_uniform(item) for item in value]
    is_number = type(value) in (int, float) and abs(value) <= sys.float_info.max
    return value + 0.0 if is_number else value


def nested(
    evaluation: Evaluation, name: str, leaf: Callable[[Address], Any], start: tuple[int, ...] = ()
) -> Any:
    """Lists in the declared order of a quantity's indices."""
    indices = evaluation.program.model.quantities[name].indices
    if len(start) == len(indices):
        return leaf((name, start))
    size = evaluation.dossier.size(indices[len(start)])
    return [nested(evaluation, name, leaf, (*start, position)) for position in range(size)]


def plain_value(evaluation: Evaluation, address: Address) -> Any:
    value = evaluation.value(address)
    return None if isinstance(value, Gap) else json_value(value)


def exact_with_unit(value: Fraction, kind: ValueType) -> str:
    """As a case gives it, with no digit lost."""
    return f"{exact_text(value)} [{kind.unit_text}]".removesuffix(" [1]")


def member_rows(members: Sequence[str]) -> list[dict[str, Any]]:
    """A row for each member, which holds its name unless that is only its number."""
    return [{} if member == str(n) else {"name": member} for n, member in enumerate(members, 1)]


def _listed_members(evaluation: Evaluation) -> dict[str, list[str]]:
    indices, dossier = evaluation.program.model.indices.values(), evaluation.dossier
    listed = (i.name for i in indices if i.is_open and i.name not in dossier.absent)
    return {name: list(dossier.members[name]) for name in listed}


def exact_case(evaluation: Evaluation) -> dict[str, Any]:
    """The dossier as a case that gives the same values, each with its unit."""
    model, dossier = evaluation.program.model, evaluation.dossier

    def given(address: Address) -> Any:
        value, kind = dossier.values.get(address), model.quantities[address[0]].type
        return exact_with_unit(Fraction(value), kind) if isinstance(value, Real) else value

    case = {name: member_rows(members) for name, members in _listed_members(evaluation).items()}
    names = {name for name, _ in dossier.values}
    inputs = (quantity.name for quantity in model.inputs() if quantity.name in names)
    return case | {name: nested(evaluation, name, given) for name in inputs}


def record_of(
    evaluation: Evaluation,
    names: Sequence[str],
    release: str,
    fields: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """It is in English, whatever language its reader has."""
    with speaking("en"):
        record = _record(evaluation, names, release) | ({"fields": dict(fields)} if fields else {})
    return record | {CHECKSUM: checksum(record)}


def _record(evaluation: Evaluation, names: Sequence[str], release: str) -> dict[str, Any]:
    program = evaluation.program
    on_path = set(evaluation.upstream(a for name in names for a in evaluation.addresses(name)))
    used = {name for name, _ in on_path if name not in program.stages} | set(names)
    texts = formula_texts(program.model)

    def leaf(address: Address) -> Any:
        return plain_value(evaluation, address) if address in on_path else None

    doubts = [
        {"name": name, "ref": own.ref, "reason": own.reason, "taken": own.taken, "other": own.other}
        for name, quantity in program.model.quantities.items()
        if name in used
        for own in quantity.doubts
    ]
    return {
        "format": KIND,
        "format_version": VERSION,
        "annexa": release,
        **identity_of(program.model),
        "formulas_sha256": digest(texts),
        "formulas": texts,
        "case": exact_case(evaluation),
        "members": _listed_members(evaluation),
        "results": list(names),
        "values": {
            name: {
                "value": nested(evaluation, name, leaf),
                "unit": program.model.quantities[name].type.unit_text,
            }
            for name in program.order
            if name in used
        },
        "conditions": {outcome.condition.name: outcome.status for outcome in assess(evaluation)},
        "findings": [
            {"code": finding.code, "name": finding.name, "message": finding.message}
            for finding in findings(evaluation, names)
        ],
        **({"doubts": doubts} if doubts else {}),
    }


def require_record(record: Mapping[str, Any], path: str) -> None:
    hint = tr("write one with: {command}", command="annexa report ANNEX CASE -o record.json")
    if record.get("format") != KIND:
        raise refusal("bad-record", tr("{path} is not an audit record", path=path), hint=hint)
    if record.get("format_version") != VERSION:
        message = tr(
            "{path} is not in format {version}, the newest that Annexa reads here",
            path=path,
            version=VERSION,
        )
        raise refusal("newer-format", message, hint=tr("install a newer Annexa"))
    damaged = [key for key, kind in _SHAPE.items() if not isinstance(record.get(key), kind)]
    damaged = damaged or [key for key in ("results", "formulas") if not _all_text(record[key])]
    if damaged:
        message = tr(
            "{path} is damaged: `{key}` is missing or malformed", path=path, key=damaged[0]
        )
        raise refusal("bad-record", message, hint=hint)


def _all_text(items: Any) -> bool:
    values = items.values() if isinstance(items, dict) else items
    return all(isinstance(value, str) for value in values)
