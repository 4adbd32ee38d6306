"""A draft that lives in the browser: its findings, its equations, and what it changes."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, cast

from annexa.api.catalogue import quick_findings
from annexa.api.dossiers import evaluation_of, revision_for, without
from annexa.api.loading import Choice
from annexa.api.page import with_html
from annexa.api.table_places import TablePlaces
from annexa.api.workbench import limits
from annexa.api.workbench.cases import FormCase, Question, checked, error_json, evaluated
from annexa.api.workbench.catalogue import Catalogue
from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import AnnexaError, Diagnostic, in_file_order, refusal
from annexa.base.language import tr
from annexa.dossier.values import Gap
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.reports import missing_inputs
from annexa.graph.program import Program, compile_annex, compile_model
from annexa.model.consolidated import consolidated
from annexa.model.library import Library, entry_of
from annexa.publish.formats.html import html_body
from annexa.publish.pages.annex import one_entry
from annexa.publish.pages.pen import Pen
from annexa.publish.words import Words
from annexa.reading.examples import examples_beside

_FILE = "draft.annex"
_NAMES_A_FILE = re.compile(r'\b(from|figure)\s*["“„]')
_SEVERITIES = ("error", "warning", "note")


def starting_text(catalogue: Catalogue, annex: str, day: str) -> dict[str, Any]:
    """One file, so that shared equations can be edited too. No date will select it."""
    model = catalogue.on(annex, day).program.model
    return {"text": consolidated(replace(model, revision=replace(model.revision, is_draft=True)))}


def _compiled(
    library: Library, home: Path, text: str
) -> tuple[Program, list[Diagnostic], TablePlaces]:
    """The draft stands beside its annex, in memory only. `use` and `amends` take ids alone.

    The file of a table is looked for in the annex's folder, and nowhere else.
    """
    path = home.with_name(_FILE)
    draft, places = entry_of(path, {path.resolve(): text}), TablePlaces(library, {_FILE: path})
    program, errors = compile_annex(
        replace(draft, source=replace(draft.read(), path=_FILE)), places
    )
    return program, errors, places


_last_compiled = lru_cache(maxsize=1)(_compiled)


def _draft(choice: Choice, text: str) -> tuple[Program, list[Diagnostic], TablePlaces]:
    """A file may change while the text stays the same."""
    compiled = _compiled if _NAMES_A_FILE.search(text) else _last_compiled
    return compiled(choice.library, choice.entry.path, text)


def _listed(findings: Iterable[Diagnostic]) -> list[dict[str, Any]]:
    ranked = sorted(in_file_order(findings), key=lambda found: _SEVERITIES.index(found.severity))
    return [found.to_json() for found in ranked[: limits.FINDINGS_SHOWN]]


def check(catalogue: Catalogue, annex: str, text: str, line: int, language: str) -> dict[str, Any]:
    """All that needs no solver, and the declaration at the cursor."""
    choice = catalogue.choice(annex)
    try:
        program, errors, places = _draft(choice, text)
    except AnnexaError as error:
        return {"findings": _listed(error.diagnostics), "html": ""}
    starts = {
        quantity.span.source.position(quantity.span.start)[0]: quantity.name
        for quantity in program.model.declared()
        if quantity.span.source.path == _FILE
    }
    html = ""
    if starts and not errors:
        own = max((start for start in starts if start <= line), default=min(starts))
        html = html_body(one_entry(program, starts[own], Words(language)))
    return {"findings": _listed(map(places.placed, quick_findings(program, errors))), "html": html}


def audit(catalogue: Catalogue, annex: str, text: str) -> dict[str, Any]:
    from annexa.audit.run import audit as audited

    choice = catalogue.choice(annex)
    examples = examples_beside(choice.chosen().path).values()
    try:
        program, errors, places = _draft(choice, text)
        return {"findings": _listed(map(places.placed, audited(program, errors, examples)))}
    except AnnexaError as error:
        return {"findings": _listed(error.diagnostics)}


def comparison(catalogue: Catalogue, asked: Question, text: str) -> dict[str, Any]:
    from annexa.api.revisions import diff_page
    from annexa.revise.changes import Comparison

    choice = catalogue.choice(asked.annex, asked.as_printed)
    old = revision_for(choice, [FormCase(asked.case)])
    new, errors, places = _draft(choice, text)
    if asked.as_printed and not errors:
        new, errors = compile_model(new.model.printed())
    if errors:
        raise AnnexaError(*map(places.placed, errors))
    # That the text in the editor is a draft is no news to its author.
    revision = replace(new.model.revision, is_draft=old.program.model.revision.is_draft)
    new = replace(new, model=replace(new.model, revision=revision))
    compared = Comparison(old.program, new, examples_beside(old.path).values())
    page = with_html(diff_page([compared], [], asked.language), with_title=False)
    return {**page, "effect": _effect(catalogue, asked, new)}


def _effect(catalogue: Catalogue, asked: Question, new: Program) -> dict[str, Any]:
    try:
        before, result = evaluated(catalogue, asked)
        result.require_inputs()
        dropped = before.program.model.quantities.keys() - new.model.quantities.keys()
        case = checked(catalogue, asked)[1]
        _refuse_other_units(before, new)
        after = evaluation_of(new, [_without(case, dropped, before.program)])
        names = list(dict.fromkeys([*result, *new.model.outputs]))
        if errors := missing_inputs(after, [n for n in names if n in new.model.quantities]):
            raise AnnexaError(*errors)
    except AnnexaError as error:
        refused = list(map(error_json, error.diagnostics))
        return {"errors": refused, "dropped": [], "count": 0, "rows": []}
    rows = _changed(before, after, names, Words(asked.language))
    first = list(islice(rows, limits.VALUES_SHOWN))
    unread = sorted(dropped & {name for name, _ in before.dossier.values})
    count = len(first) + sum(1 for _ in rows)
    return {"errors": [], "dropped": unread, "count": count, "rows": first}


def _without(case: Mapping[str, Any], dropped: Collection[str], program: Program) -> dict[str, Any]:
    """Also in its members, and in theirs."""
    own = cast("dict[str, Any]", without(case, dropped))
    for index in own.keys() & program.model.indices.keys():
        if isinstance(own[index], list):
            own[index] = [_without(row, dropped, program) for row in own[index]]
    return own


def _refuse_other_units(before: Evaluation, new: Program) -> None:
    """A bare number is in the declared unit, so the draft would read another dossier."""
    for name in dict.fromkeys(name for name, _ in before.dossier.values):
        units = before.program.unit_label(name), new.unit_label(name)
        sizes = [side.units[name].scale for side in (before.program, new) if name in side.units]
        if name in new.model.quantities and (units[0] != units[1] or len({*sizes}) > 1):
            message = tr(
                "the draft takes `{name}` in {new}, and the case gives it in {old}",
                name=name,
                new=units[1] or 1,
                old=units[0] or 1,
            )
            if units[0] == units[1]:
                message = tr("{message} of another size", message=message)
            hint = tr("keep the unit, or use `annexa impact` on a table with units")
            raise refusal("unit-mismatch", message, hint=hint)


def _changed(
    before: Evaluation, after: Evaluation, names: list[str], words: Words
) -> Iterator[dict[str, Any]]:
    sides = [(Pen(side.program, words), side) for side in (before, after)]
    for name in names:
        old, new = (_values(pen, side, name) for pen, side in sides)
        for label in {**old, **new}:
            pair = old.get(label), new.get(label)
            if pair[0] != pair[1]:
                texts = [_text(sides[0][0], value, 6) for value in pair]
                if texts[0] == texts[1]:
                    texts = [_text(sides[0][0], value, 15) for value in pair]
                if texts[0] != texts[1]:
                    yield {"name": name, "label": label, "old": texts[0], "new": texts[1]}
    was, now = ({o.condition.name: words[o.status] for o in assess(side)} for _, side in sides)
    for name in {**was, **now}:
        if was.get(name) != now.get(name):
            yield {"name": name, "label": "", "old": was.get(name), "new": now.get(name)}


def _values(pen: Pen, side: Evaluation, name: str) -> dict[str, tuple[Known | None, str]]:
    """By member: the value, or None where it is undefined, and its unit."""
    addresses = side.addresses(name) if name in pen.quantities else []
    return {
        pen.members(side, address): (
            None if isinstance(value, Gap) else value,
            side.program.unit_label(name),
        )
        for address, value in zip(addresses, map(side.value, addresses), strict=True)
    }


def _text(pen: Pen, found: tuple[Known | None, str] | None, digits: int) -> str | None:
    if found is None:
        return None
    value, unit = found
    if value is None:
        return pen.words["undefined"]
    return f"{pen.value(value, digits, unit)} {unit}".strip()
