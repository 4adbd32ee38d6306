"""The results of one dossier, with the verdict on them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from annexa.base.language import tr, tr_count
from annexa.evaluate.conditions import MET, NOT_ASSESSED, VIOLATED, assess, assessed
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.evaluate.reports import errata, undefined_values
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph
from annexa.publish.pages.calculation import erratum_aside, finding_asides
from annexa.publish.pages.conditions import stated_conditions
from annexa.publish.pages.given import single_values
from annexa.publish.pages.naming import grouped, message_aside, value_text
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.value_tables import index_across, series_of, value_tables

_MOST_LISTED = 200


def verdict(evaluation: Evaluation, names: Sequence[str]) -> Block:
    """Whether the results can be used as they are. What stands in their way comes first."""
    statuses = Counter(outcome.status for outcome in assess(evaluation))
    found, said = len(findings(evaluation, names)), list[str]()
    lacking = sum(bool(undefined_values(evaluation, [name])) for name in names)
    if count := statuses[VIOLATED]:
        said += [
            tr_count(
                "The dossier violates one condition, so the annex may not allow the use of these results.",
                "The dossier violates {count} conditions, so the annex may not allow the use of these results.",
                count,
            )
        ]
    if lacking:
        said += [
            tr_count(
                "One result is undefined, in whole or in part.",
                "{count} results are undefined, in whole or in part.",
                lacking,
            )
        ]
    if found:
        said += [
            tr_count(
                "The results carry one warning, and may be wrong.",
                "The results carry {count} warnings, and may be wrong.",
                found,
            )
        ]
    is_in_doubt = bool(said)
    said += [] if lacking else [tr("Every result has a value.")]
    if statuses[MET] == statuses.total() > 0:
        said += [tr("The dossier meets all conditions that apply to it.")]
    elif statuses[MET] and not statuses[VIOLATED]:
        said += [tr("The dossier meets the conditions that could be assessed.")]
    if count := statuses[NOT_ASSESSED]:
        said += [
            tr_count(
                "One condition could not be assessed.",
                "{count} conditions could not be assessed.",
                count,
            )
        ]
    said += [] if statuses else [tr("The annex sets no condition on this dossier.")]
    return doc.Aside(tr("Verdict"), [Paragraph([" ".join(said)])], is_warning=is_in_doubt)


def result_blocks(pen: Pen, evaluation: Evaluation, names: Sequence[str]) -> Iterator[Block]:
    """The values, why any is undefined, the conditions and the errata."""
    yield from _values(pen, evaluation, names)
    yield from finding_asides(pen, findings(evaluation, names))
    for reason in undefined_values(evaluation, names):
        yield message_aside(pen, pen.cited("Undefined", reason.ref), reason.message)
    yield from stated_conditions(pen, evaluation)
    notes = errata(evaluation, [*names, *assessed(evaluation)])
    yield from [doc.Heading(1, pen.words["Errata"])] if notes else []
    yield from (erratum_aside(pen, pen.quantities[note.name]) for note in notes)


def _values(pen: Pen, evaluation: Evaluation, names: Sequence[str]) -> Iterator[Block]:
    model, dossier = pen.program.model, evaluation.dossier
    indices = {name: pen.quantities[name].indices for name in names}
    if singles := [name for name in names if not indices[name]]:
        yield single_values(
            pen, [(n, value_text(pen, n, evaluation.value((n, ())))) for n in singles]
        )
    long = [
        n for n in names if model.numbered(indices[n]) and dossier.count(indices[n]) > _MOST_LISTED
    ]
    empty = [name for name in names if not dossier.count(indices[name])]
    listed = (name for name in names if name not in (*singles, *long, *empty))
    for index, group in grouped(listed, lambda name: index_across(indices[name])).items():
        series = [s for n in group for s in series_of(pen, evaluation, evaluation.addresses(n))]
        yield from value_tables(pen, index, dossier.members[index], series, explained=True)
    for remark, own in (
        (tr("These series are too long to list; the audit record has them."), long),
        (tr("The dossier has no members for these results."), empty),
    ):
        yield from (Paragraph([remark], leads=True), pen.legend(own)) if own else ()
