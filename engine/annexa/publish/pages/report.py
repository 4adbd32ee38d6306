"""The results of one dossier, and the report that traces them back to the annex."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction

from annexa.evaluate.conditions import assessed
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.evaluate.reports import errata, undefined_values
from annexa.explain.steps import steps_to
from annexa.publish import document as doc
from annexa.publish.charts import bar_chart, line_chart
from annexa.publish.document import Block, Paragraph, Phrase, Styled
from annexa.publish.pages.annex import title_of
from annexa.publish.pages.calculation import (
    erratum_aside,
    finding_asides,
    given_values,
    remarks_on_runs,
    stated_conditions,
    worked_steps,
)
from annexa.publish.pages.pen import Pen, cells, warning
from annexa.publish.results import by_indices
from annexa.record.writing import digest, formula_texts

_MOST_COLUMNS = 5
_MOST_SERIES = 6
_MOST_LINES = 12
_MOST_ROWS = 200
_Series = dict[str, list[float | None]]


def result_blocks(pen: Pen, evaluation: Evaluation, names: Sequence[str]) -> Iterator[Block]:
    """The values, why any is undefined, the conditions and the errata."""
    words = pen.words
    yield from finding_asides(pen, findings(evaluation, names))
    for indices, group in by_indices(evaluation, names).items():
        is_long = evaluation.dossier.count(indices) > _MOST_ROWS
        if is_long and pen.program.model.numbered(indices):
            remark = "These series are too long to list; the audit record has them."
            yield from (Paragraph([words[remark]]), pen.legend(group))
        elif not indices:
            heading = pen.heading("Symbol", "Value", "Unit", "Meaning", "Reference")
            rows = [_result_row(pen, evaluation, name) for name in group]
            yield doc.Table(heading, rows, (0.17, 0.15, 0.14, 0.41, 0.13), [1])
        elif len(indices) == 2 and 0 < evaluation.dossier.size(indices[0]) <= _MOST_COLUMNS:
            yield from (block for name in group for block in _two_way_table(pen, evaluation, name))
        else:
            for start in range(0, len(group), _MOST_COLUMNS):
                yield from _member_table(pen, evaluation, group[start : start + _MOST_COLUMNS])
    for reason in undefined_values(evaluation, names):
        yield warning(pen.cited("Undefined", reason.ref), reason.message)
    yield from stated_conditions(pen, evaluation)
    notes = errata(evaluation, [*names, *assessed(evaluation)])
    yield from [doc.Heading(1, words["Errata"])] if notes else []
    yield from (erratum_aside(pen, pen.quantities[note.name]) for note in notes)


def _result_row(pen: Pen, evaluation: Evaluation, name: str) -> list[Phrase]:
    quantity, value = pen.quantities[name], pen.result(evaluation, (name, ()))
    about, ref = pen.about(quantity), pen.words.ref(quantity.ref)
    return cells(pen.link(name), value, pen.unit(name), about, ref)


def _two_way_table(pen: Pen, evaluation: Evaluation, name: str) -> Iterator[Block]:
    across, down = (
        [pen.words.member(index, m) for m in evaluation.dossier.members[index]]
        for index in pen.quantities[name].indices
    )
    rows = []
    for line, label in enumerate(down):
        values = (pen.result(evaluation, (name, (column, line))) for column in range(len(across)))
        rows.append(cells(label, *values))
    heading: list[Phrase] = [[pen.link(name), f" [{pen.unit(name)}]"], *cells(*across)]
    yield doc.Table(heading, rows, (0.2, *[0.16] * len(across)), range(1, len(across) + 1))
    yield pen.legend([name])


def _member_table(pen: Pen, evaluation: Evaluation, names: Sequence[str]) -> Iterator[Block]:
    rows = []
    for first in evaluation.addresses(names[0]):
        values = (pen.result(evaluation, (name, first[1])) for name in names)
        rows.append(cells(pen.members(evaluation, first), *values))
    heading = cells("")
    heading += ([pen.link(name), f" [{pen.unit(name)}]" * bool(pen.unit(name))] for name in names)
    share = min(0.22, 0.8 / len(names))
    yield doc.Table(heading, rows, (0.2, *[share] * len(names)), range(1, len(names) + 1))
    yield pen.legend(names)


def _lines(pen: Pen, evaluation: Evaluation, name: str, along: str) -> _Series:
    """The values along one index, for each member of the others."""
    series: _Series = {}
    for address in evaluation.addresses(name) if pen.quantities[name].type.is_numeric else ():
        others = (pair for pair in evaluation.members(address).items() if pair[0] != along)
        value = evaluation.value(address)
        label = ", ".join(pen.words.member(*pair) for pair in others)
        number = float(value) if isinstance(value, Fraction | float) else None
        series.setdefault(label, []).append(number)
    return series


def series_chart(
    pen: Pen, evaluation: Evaluation, name: str, results: Sequence[str]
) -> doc.Chart | None:
    """Against the first result that only rises along the same index, such as a depth."""
    indices = pen.program.model.numbered(pen.quantities[name].indices)
    series = _lines(pen, evaluation, name, indices[-1]) if indices else {}
    if not 0 < len(series) <= _MOST_LINES:
        return None
    along = indices[-1]
    places, title = [float(member) for member in evaluation.dossier.members[along]], along
    for other in (other for other in results if pen.quantities[other].indices == (along,)):
        values = [v for v in _lines(pen, evaluation, other, along).get("", []) if v is not None]
        if len(results) > 1 and len(values) == len(places) and values == sorted(set(values)):
            if other == name:
                return None
            places, title = values, f"{other} [{pen.unit(other)}]"
            break
    picture = line_chart(places, title, {f"{name} [{pen.unit(name)}]": series}, pen.words)
    return doc.Chart(picture.decode(), pen.about(pen.quantities[name]) or name)


def monthly_chart(pen: Pen, evaluation: Evaluation, name: str) -> doc.Chart | None:
    quantity = pen.quantities[name]
    series = _lines(pen, evaluation, name, "month") if "month" in quantity.indices else {}
    if not 0 < len(series) <= _MOST_SERIES:
        return None
    months = [pen.words[month] for month in evaluation.dossier.members["month"]]
    picture = bar_chart(months, series, f"{name} [{pen.unit(name)}]", pen.words)
    return doc.Chart(picture, pen.about(quantity) or name)


def report(
    pen: Pen, evaluation: Evaluation, names: Sequence[str], release: str, fields: Mapping[str, str]
) -> doc.Document:
    model, words = pen.program.model, pen.words
    hashed = digest(formula_texts(model))
    facts: dict[str, doc.Phrase] = {
        "Annex": [f"{title_of(pen.program, words)} ", Styled("code", model.id)],
        "Revision": [pen.revision()],
        "Source": [model.citation.get(words.language)],
        "Dossier": [fields["dossier"]],
        "Date": [date.today().isoformat()],
        "Made with": [f"Annexa {release}"],
        "Hash of the formulas": ["SHA-256 ", Styled("code", hashed)],
    }
    rows = [[*cells(Styled("strong", words[key])), fact] for key, fact in facts.items() if fact[0]]
    blocks: list[Block] = [doc.Table((), rows, (0.24, 0.76)), *remarks_on_runs(pen, evaluation)]
    blocks += [doc.Heading(1, words["Results"]), *result_blocks(pen, evaluation, names)]
    for name in names:
        chart = series_chart(pen, evaluation, name, names) or monthly_chart(pen, evaluation, name)
        blocks += [chart] if chart else []
    steps = steps_to(evaluation, [*names, *assessed(evaluation)], {})
    blocks += [*given_values(pen, evaluation, steps), *worked_steps(pen, evaluation, steps)]
    return doc.Document(words["Calculation report"], blocks, words.language)
