"""What the form is made from, and what it shows for a case that may be unfinished or wrong."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from itertools import islice
from typing import Any

from annexa.api.catalogue import list_annexes
from annexa.api.dossiers import revision_for
from annexa.api.result import Result
from annexa.api.workbench import limits
from annexa.api.workbench.cases import (
    FormCase,
    Question,
    counted_members,
    error_json,
    evaluated,
    field_name,
    field_of,
    home_of,
    series_inputs,
)
from annexa.api.workbench.catalogue import Catalogue
from annexa.base.diagnostics import AnnexaError, Diagnostic
from annexa.base.language import tr
from annexa.base.letters import folded
from annexa.base.truths import TRUTH_WORDS
from annexa.dossier.rules import condition_said, default_said, range_said
from annexa.dossier.typed import offered
from annexa.dossier.values import Address, Missing
from annexa.dossier.wording import unit_said
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.model.labels import choices_by_label, index_label, member_label
from annexa.model.records import Model, Quantity
from annexa.publish.maths.symbols import symbol_of
from annexa.publish.pages.naming import capitalised
from annexa.publish.pages.pen import Pen
from annexa.publish.words import Words
from annexa.reading.examples import examples_beside
from annexa.reading.nested import flattened
from annexa.record.writing import digest, formula_text, plain_value
from annexa.syntax.printer import written
from annexa.syntax.scoped import spoken

_ROUNDS = 4  # names, numerals and ranges are each checked only once the former are sound


def listing(catalogue: Catalogue, language: str) -> dict[str, Any]:
    return {"annexes": list_annexes(formulas=catalogue.formulas, lang=language)}


def description(catalogue: Catalogue, annex: str, day: str, language: str) -> dict[str, Any]:
    loaded = catalogue.on(annex, day)
    model, pen = loaded.program.model, Pen(loaded.program, Words(language))
    members = {name: i.members or () for name, i in model.indices.items()} | counted_members(model)
    indices = {
        name: {
            "description": index.description.get(language),
            "label": index_label(model, name),
            "size": None if index.is_open else len(members[name]),
            "labels": [member_label(model, name, m) for m in members[name][: limits.VALUES_SHOWN]],
            "parent": index.parent or None,
        }
        for name, index in model.indices.items()
    }
    return {
        "id": model.id,
        "title": model.title_in(language),
        "revision": model.revision.to_json(),
        "layout": _layout(loaded.program),
        "examples": list(examples_beside(loaded.path)),
        "indices": indices,
        "quantities": [_quantity(pen, quantity) for quantity in model.quantities.values()],
        "outputs": list(model.outputs),
    }


@lru_cache(maxsize=16)
def _layout(program: Program) -> str:
    """Changes whenever a form that was built earlier would show wrong fields or units."""
    model = program.model
    texts = {name: f"{q.kind} {q.indices} {q.type}" for name, q in model.quantities.items()}
    texts |= {q.name: formula_text(q) for q in model.inputs() if not q.erratum}
    texts |= {found.declaration: "" for found in model.choices.values()}
    texts |= {found.declaration: "" for found in model.units.values()}
    return digest(texts | {name: index.declaration for name, index in model.indices.items()})


def _quantity(pen: Pen, quantity: Quantity) -> dict[str, Any]:
    model, name = pen.program.model, quantity.name
    section, default = quantity.section, quantity.expression if quantity.is_input else None
    return {
        "name": quantity.name,
        "key": spoken(quantity.name),
        "kind": quantity.kind,
        "is_link": quantity.is_link,
        "member_of": quantity.type.name if quantity.type.kind == "member" else None,
        "type": quantity.type.kind,
        "unit": quantity.type.unit_text,
        "unit_label": unit_said(model, pen.program.unit_label(quantity.name)),
        "symbol": asdict(symbol_of(quantity)),
        "choices": list(quantity.type.choices),
        "index": list(quantity.indices),
        "default": written(default) if default else None,
        "requires": [written(test) for test in quantity.requires],
        "labels": {
            "choices": offered(model, name, quantity.type.choices),
            "default": default_said(model, quantity) if default else None,
            "requires": [
                range_said(model, name, test) or condition_said(model, test)
                for test in quantity.requires
            ],
            "typed": _typed(model, quantity),
        },
        "description": pen.about(quantity) or capitalised(pen.short_name(name)),
        "ref": pen.words.ref(quantity.ref),
        "section": f"{section.ref} {section.title.get(pen.words.language)}" if section else "",
    }


def _typed(model: Model, quantity: Quantity) -> dict[str, str]:
    """The choice that a pasted word or label stands for, by its `folded` form."""
    name, words = quantity.name, quantity.type.choices
    if quantity.type.kind == "bool":
        return choices_by_label(model, name) | {
            w: str(truth).lower() for w, truth in TRUTH_WORDS.items()
        }
    own = Counter(map(folded, words))
    labels = {
        label: word for label, word in choices_by_label(model, name).items() if label not in own
    }
    return labels | {folded(word): word for word in words if own[folded(word)] == 1}


def recalculate(catalogue: Catalogue, asked: Question) -> dict[str, Any]:
    """While there is any error there are no results, but the fields still follow the branches."""
    evaluation, result, errors = _despite_errors(catalogue, asked)
    pen, names = Pen(evaluation.program, Words(asked.language)), result.keys()
    answer = {
        "revision": evaluation.program.model.revision.to_json(),
        "layout": _layout(evaluation.program),
        "revision_label": pen.revision(),
        "fields": dict(_fields(evaluation, names)),
        "errors": [error_json(error) for error in errors],
    }
    if errors:
        return answer | {
            key: [] for key in ("results", "conditions", "undefined", "findings", "notes")
        }
    return answer | {
        "results": [shown(pen, evaluation, name) for name in names],
        "conditions": [outcome.to_json(asked.language) for outcome in assess(evaluation)],
        "undefined": [_remark(pen, found) for found in result.undefined],
        "findings": [_remark(pen, found) for found in result.findings],
        "notes": [_remark(pen, note) for note in result.notes],
    }


def _despite_errors(
    catalogue: Catalogue, asked: Question
) -> tuple[Evaluation, Result, list[Diagnostic]]:
    case, errors, wrong = FormCase(asked.case), list[Diagnostic](), set[str | None]()
    model = revision_for(catalogue.choice(asked.annex, asked.as_printed), [case]).program.model
    asked = replace(asked, case=dict(flattened(case, model)))
    named = {quantity.type.name for quantity in model.inputs() if quantity.type.kind == "member"}
    for _ in range(_ROUNDS):
        try:
            return *evaluated(catalogue, asked), errors
        except AnnexaError as error:
            # Once the zones are left out for a fault of their own, each wall would seem to have one.
            if wrong.isdisjoint(named):
                errors += [found for found in error.diagnostics if found not in errors]
            wrong |= set(map(field_of, error.diagnostics))
            if None in wrong:
                break
            asked = replace(asked, case=_without(asked.case, wrong))
    raise AnnexaError(*errors)


def _without(case: dict[str, Any], fields: set[str | None]) -> dict[str, Any]:
    def kept(index: str, at: int, row: Any) -> Any:
        if not isinstance(row, dict):
            return row
        return {key: raw for key, raw in row.items() if field_name(key, (index, at)) not in fields}

    return {
        key: [kept(key, at, row) for at, row in enumerate(raw)] if isinstance(raw, list) else raw
        for key, raw in case.items()
        if key not in fields
    }


def _fields(evaluation: Evaluation, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The status of each field that counts. A later one for the same field overrides."""
    model = evaluation.program.model
    conditions = [outcome.condition.name for outcome in assess(evaluation)]
    switches = [
        read
        for condition in model.conditions()
        if (when := evaluation.program.formulas[condition.name].when)
        for address in evaluation.addresses(condition.name)
        for trace in [evaluation.trace_of(when, address)]
        for read in (*trace.all_reads(), *getattr(trace.value, "inputs", ()))
    ]
    stated, results = (
        [address for name in group for address in evaluation.addresses(name)]
        for group in (conditions, names)
    )
    optional, used = evaluation.upstream([*stated, *switches]), evaluation.upstream(results)
    series = series_inputs(model)
    for status, addresses in (
        ("optional", [*optional, *_asked(evaluation, optional)]),
        ("asked", _asked(evaluation, used)),
        ("used", used),
        ("missing", (evaluation.missing(names) or Missing()).inputs),
    ):
        for name, position in addresses:
            quantity = model.quantities[name]
            if quantity.is_input and not (quantity.weather or name in series):
                home = home_of(quantity, model)
                row = (home, position[quantity.indices.index(home)]) if home else None
                yield field_name(spoken(name), row), status


def _asked(evaluation: Evaluation, addresses: Iterable[Address]) -> Iterator[Address]:
    """The inputs of which `given` was asked on the way to these values."""
    pending, seen = list(map(evaluation.trace, addresses)), set()
    while pending:
        if (trace := pending.pop()) not in seen:
            seen.add(trace)
            pending += trace.parts
            yield from trace.asked


def _label(pen: Pen, evaluation: Evaluation, address: Address) -> str:
    """A wall's label says its zone too."""
    model, labels = pen.program.model, []
    for (index, name), at in zip(evaluation.members(address).items(), address[1], strict=True):
        own, label = model.indices[index], member_label(model, index, name)
        parent = evaluation.dossier.values.get((own.link, (at,)))
        is_told = isinstance(parent, str) and not name.startswith(f"{parent}/")
        labels.append(
            f"{label} ({member_label(model, own.parent, str(parent))})" if is_told else label
        )
    return ", ".join(labels)


def shown(pen: Pen, evaluation: Evaluation, name: str) -> dict[str, Any]:
    """The first values of a result, or none while it lacks an input."""
    indices, is_missing = pen.quantities[name].indices, bool(evaluation.missing([name]))
    positions = islice(
        evaluation.dossier.positions(indices), limits.VALUES_SHOWN * (not is_missing)
    )
    cells = [
        {
            "members": evaluation.members(address),
            "label": _label(pen, evaluation, address),
            "value": plain_value(evaluation, address),
            "text": pen.result(evaluation, address),
        }
        for address in ((name, position) for position in positions)
    ]
    count = evaluation.dossier.count(indices)
    return {"name": name, "missing": is_missing, "count": count, "cells": cells}


def _remark(pen: Pen, remark: Diagnostic) -> dict[str, Any]:
    found = {"code": remark.code, "name": remark.name, "ref": remark.ref, "message": remark.message}
    erratum = pen.quantities[remark.name].erratum if remark.code == "erratum" else None
    if erratum:
        is_printed = remark.details["as_printed"]
        used = tr("The printed form is used." if is_printed else "Our reading is used.")
        found["message"] = f"{erratum.reason.get(pen.words.language)} {used}"
    return {**found, "affects": remark.details.get("affects", [])}
