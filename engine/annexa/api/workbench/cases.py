"""A request's case: checked, tied to the fields of the form, and read from and written to files."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

from annexa.api.dossiers import evaluation_of, revision_for, undated, wanted
from annexa.api.loading import Choice, Loaded
from annexa.api.result import Result
from annexa.api.workbench import limits
from annexa.api.workbench.catalogue import Catalogue
from annexa.arithmetic.exact import Known
from annexa.base.dates import readings_of
from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    Source,
    Span,
    did_you_mean,
    problem,
    refusal,
)
from annexa.base.files import decode, source_of
from annexa.base.language import tr, with_colon
from annexa.base.numerals import NumeralError, exact_text, fits_a_float, plain, split_numeral
from annexa.dossier.dossier import Dossier
from annexa.evaluate import reports
from annexa.evaluate.evaluation import Evaluation
from annexa.model.records import DATE_KEY, Index, Model, Quantity
from annexa.publish.template import case_template
from annexa.reading import examples
from annexa.reading.binding import MEMBER_NAME_KEY, bind
from annexa.reading.case_file import CaseFile, parse_case, read_case_file
from annexa.reading.fields import FIELDS_KEY, is_field
from annexa.reading.nested import flattened
from annexa.record.writing import member_rows, nested
from annexa.syntax.scoped import spoken

_CASE = "<case>"
_FILE_NAME = re.compile(r"\.(epw|csv|tsv|txt|dat|xlsx|parquet|json|toml)\s*$", re.IGNORECASE)


@dataclass(frozen=True)
class Question:
    """A case as the form sends it. `decimal_comma` says that its writer uses those."""

    annex: str
    case: dict[str, Any]
    get: list[str] | None = None
    as_printed: bool = False
    decimal_comma: bool = False
    language: str = "en"


@dataclass(frozen=True)
class Upload:
    """Its `name` is for messages and for its ending. It is never used as a path."""

    name: str
    data: bytes


class FormCase(CaseFile):
    """Each value's span spells its field, as `D_tube` or `segment/2/l`, for errors to carry."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(dict(values), Source(_CASE, ""))

    def span_of(self, key: str, table: tuple[str, int] | None = None) -> Span:
        field = field_name(key, table)
        return Span(Source(_CASE, field), 0, len(field))


def field_name(key: str, table: tuple[str, int] | None = None) -> str:
    return f"{table[0]}/{table[1] + 1}/{key}" if table else key


def field_of(diagnostic: Diagnostic) -> str | None:
    sources = (label.span.source for label in diagnostic.labels)
    return next((source.text for source in sources if source.path == _CASE), None)


def error_json(diagnostic: Diagnostic) -> dict[str, Any]:
    labels = tuple(label for label in diagnostic.labels if label.span.source.path != _CASE)
    return {**replace(diagnostic, labels=labels).to_json(), "field": field_of(diagnostic)}


def home_of(quantity: Quantity, model: Model) -> str | None:
    """The index in whose rows an input is given."""
    return next((name for name in quantity.indices if model.indices[name].is_open), None)


def counted_members(model: Model) -> dict[str, tuple[str, ...]]:
    """Of the numbered indices that a form can hold: the short ones with fixed ends."""
    ranges = {
        name: range(index.first, index.last + 1)
        for name, index in model.indices.items()
        if index.range and isinstance(index.last, int)
    }
    return {name: tuple(map(str, r)) for name, r in ranges.items() if not r[limits.VALUES_SHOWN :]}


def series_inputs(model: Model) -> set[str]:
    """The inputs that are too long for a form."""
    short = counted_members(model).keys()
    return {q.name for q in model.inputs() if set(model.numbered(q.indices)) - short}


def _is_a_word(name: str, model: Model) -> bool:
    """Whether its value is a choice or a member's name, whatever that looks like."""
    if not (quantity := model.quantities.get(name)):
        return any(index.parent == name for index in model.indices.values())
    return quantity.type.kind in ("choice", "member") and not model.numbered(quantity.indices)


def _texts_in(raw: Any) -> Iterator[str]:
    pending = [raw]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield item
        elif isinstance(item, list | dict):
            pending += item.values() if isinstance(item, dict) else item


def _entries(case: FormCase, model: Model) -> Iterator[tuple[str, Any, Span]]:
    for key, raw in case.items():
        if is_field(key):
            continue
        if key not in model.indices:
            yield key, raw, case.span_of(key)
            continue
        for at, row in enumerate(raw if isinstance(raw, list) else [raw]):
            for name, value in row.items() if isinstance(row, dict) else [(key, row)]:
                if name != MEMBER_NAME_KEY or name in model.quantities:
                    yield name, value, case.span_of(name, (key, at))


def _faults(case: FormCase, model: Model, decimal_comma: bool) -> Iterator[Diagnostic]:
    """A request gives values to declared names and nothing else, so it can name no file."""
    for key, raw, span in _entries(case, model):
        name = plain(key).strip().split(".")[0]
        if name not in {DATE_KEY} | model.indices.keys() and name not in model.quantities:
            names = [*(quantity.name for quantity in model.inputs()), *model.indices]
            hint = did_you_mean(name, names, tr("remove it from the case"))
            yield problem(
                "unknown-input",
                tr("{annex} has no input `{name}`", annex=model.id, name=name[:80]),
                span,
                hint,
            )
            continue
        for text in () if isinstance(raw, str) and _is_a_word(name, model) else _texts_in(raw):
            if _FILE_NAME.search(text):
                hint = tr(
                    "the workbench reads no file that a case names: give the values themselves"
                )
                yield problem(
                    "bad-value",
                    tr("{key}: `{text}` names a file", key=key, text=text[:60]),
                    span,
                    hint,
                )
            elif decimal_comma and "." in text:
                try:
                    split_numeral(text, ",")
                except NumeralError as error:
                    if error.code == "ambiguous-number":
                        yield problem(error.code, with_colon(key, error.message), span, error.hint)


def checked(catalogue: Catalogue, asked: Question) -> tuple[Loaded, FormCase]:
    """The revision that a case selects, and the case if it is fit to hand to the engine."""
    case = FormCase(asked.case)
    loaded = revision_for(catalogue.choice(asked.annex, asked.as_printed), [case])
    case = FormCase(flattened(case, loaded.program.model))
    faults = _faults(case, loaded.program.model, asked.decimal_comma)
    if errors := list(islice(faults, limits.FINDINGS_SHOWN)):
        raise AnnexaError(*errors)
    return loaded, case


def evaluated(catalogue: Catalogue, asked: Question) -> tuple[Evaluation, Result]:
    loaded, case = checked(catalogue, asked)
    evaluation = evaluation_of(loaded.program, [case])
    return evaluation, Result(evaluation, wanted(loaded.program, asked.get), loaded.notes)


def evaluate(catalogue: Catalogue, asked: Question) -> dict[str, Any]:
    return evaluated(catalogue, asked)[1].to_json()


def write_case(catalogue: Catalogue, asked: Question) -> bytes:
    evaluation, result = evaluated(catalogue, asked)
    text = case_template(evaluation, reports.needs(evaluation, result.keys()))
    day = _day_of(asked.case, evaluation.program.model)
    return (f'{DATE_KEY} = "{day}"\n' * bool(day) + text).encode()


def read_case(catalogue: Catalogue, annex: str, file: Upload) -> dict[str, Any]:
    choice = catalogue.choice(annex)
    case = parse_case(source_of(decode(file.data, file.name), file.name))
    return _for_the_form(choice, checked(catalogue, Question(annex, case))[1])


def example(catalogue: Catalogue, annex: str, name: str) -> dict[str, Any]:
    choice = catalogue.choice(annex)
    return _for_the_form(choice, read_case_file(examples.example_named(name, choice.chosen().path)))


def _day_of(case: Mapping[str, Any], model: Model) -> str:
    if case.get(DATE_KEY) is None or DATE_KEY in model.quantities:
        return ""
    days = readings_of(case[DATE_KEY])
    return str(case[DATE_KEY] if days[1:] else days[0]).strip()


def _plain(value: Known | None) -> Any:
    """A number if a float holds it exactly, for that has no decimal mark to misread."""
    if not isinstance(value, Fraction):
        return value
    return float(value) if fits_a_float(value) else exact_text(value)


def _for_the_form(choice: Choice, case: Mapping[str, Any]) -> dict[str, Any]:
    """The same dossier in one shape: declared units, a row for each member, and whole lists."""
    program = revision_for(choice, [case]).program
    model, day = program.model, _day_of(case, program.model)
    series, flat = series_inputs(model), FormCase(flattened(case, model))
    if typed := [key for key, *_ in _entries(flat, model) if str(key).split(".")[0] in series]:
        message = tr(
            "`{name}` runs along a numbered index, which a form cannot hold", name=typed[0]
        )
        raise refusal("cannot-step", message, hint=tr("compute this case with `annexa eval`"))
    dossier = bind(program, *undated(program, [case]), numbered=counted_members(model))
    evaluation, given = Evaluation(program, dossier), {name for name, _ in dossier.values}
    form: dict[str, Any] = {DATE_KEY: day} if day else {}
    form |= {FIELDS_KEY: dict(dossier.fields)} if dossier.fields else {}
    for index in (name for name, index in model.indices.items() if index.is_open):
        if dossier.size(index) > limits.MEMBERS_IN_A_FORM:
            message = tr(
                "`{index}` has more than the {most} members of a form",
                index=index,
                most=limits.MEMBERS_IN_A_FORM,
            )
            raise refusal("limit", message, hint=tr("compute this case with `annexa eval`"))
        form[index] = member_rows(_own_names(dossier, model.indices[index]))
    for quantity in (quantity for quantity in model.inputs() if quantity.name in given):
        home = home_of(quantity, model)
        values = nested(evaluation, quantity.name, lambda at: _plain(dossier.values.get(at)))
        if home is None:
            form[quantity.name] = values
            continue
        for position, row in enumerate(form[home]):
            own = _slice(values, quantity.indices.index(home), position)
            row |= {} if own is None else {spoken(quantity.name): own}
    return {"case": form}


def _own_names(dossier: Dossier, index: Index) -> list[str]:
    """`north` for `living/north`, where the engine will tell the two apart in that way again."""
    labels = dossier.members[index.name]
    parents = (dossier.values.get((index.link, (at,))) for at in range(len(labels)))
    own = [
        label.removeprefix(f"{parent}/") if parent else label
        for label, parent in zip(labels, parents, strict=True)
    ]
    uses, taken = Counter(own), {*labels, *map(str, range(1, len(labels) + 1))}
    pairs = zip(own, labels, strict=True)
    return [name if uses[name] > 1 and name not in taken else label for name, label in pairs]


def _slice(values: Any, axis: int, position: int) -> Any:
    return [_slice(part, axis - 1, position) for part in values] if axis else values[position]
