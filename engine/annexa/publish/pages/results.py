"""The results of one dossier, with the verdict on them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from annexa.base.language import tr, tr_count
from annexa.evaluate.conditions import MET, NOT_ASSESSED, VIOLATED, Outcome, assess, assessed
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.evaluate.reports import errata, undefined_values
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph
from annexa.publish.pages.calculation import erratum_aside, finding_asides
from annexa.publish.pages.conditions import condition_title, stated_conditions
from annexa.publish.pages.doubts import doubt_aside
from annexa.publish.pages.given import single_values
from annexa.publish.pages.naming import capitalised, grouped, message_aside, value_text
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.value_tables import index_across, series_of, value_tables

_MOST_UP_FRONT, _MOST_LISTED = 24, 200  # values of a series along a numbered index


def verdict(pen: Pen, evaluation: Evaluation, names: Sequence[str]) -> Block:
    """Whether the results can be used as they are. What stands in their way comes first."""
    outcomes = assess(evaluation)
    statuses = Counter(outcome.status for outcome in outcomes)
    found, said = len(findings(evaluation, names)), list[str]()
    lacking = sum(bool(undefined_values(evaluation, [name])) for name in names)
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
    is_in_doubt = bool(said or statuses[VIOLATED])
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
    blocks = [*_violations(pen, outcomes), Paragraph([" ".join(said)])]
    return doc.Aside(tr("Verdict"), blocks, is_warning=is_in_doubt)


def _violations(pen: Pen, outcomes: Sequence[Outcome]) -> Iterator[Block]:
    status = capitalised(pen.words[VIOLATED])
    items = [
        [
            Paragraph(
                [
                    f"{status}{f' ({ref})' * bool(ref)}{pen.words.colon} ",
                    *condition_title(pen, outcome),
                ]
            )
        ]
        for outcome in outcomes
        if outcome.status == VIOLATED
        for ref in [pen.words.ref(outcome.condition.ref)]
    ]
    if items:
        said = tr_count(
            "The dossier violates one condition, so the annex may not allow the use of these results.",
            "The dossier violates {count} conditions, so the annex may not allow the use of these results.",
            len(items),
        )
        yield from (Paragraph([said]), doc.Items(items))


def result_blocks(
    pen: Pen, evaluation: Evaluation, names: Sequence[str], plots: Iterable[Block] = ()
) -> Iterator[Block]:
    """The values, why any is in doubt, the conditions and the errata. Long series follow the plots."""
    series = [name for name in names if _length(pen, evaluation, name) > _MOST_UP_FRONT]
    yield from _values(pen, evaluation, [name for name in names if name not in series])
    yield from finding_asides(pen, findings(evaluation, names))
    for reason in undefined_values(evaluation, names):
        yield message_aside(pen, pen.cited("Undefined", reason.ref), reason.message)
    yield from (*plots, *_values(pen, evaluation, series))
    yield from stated_conditions(pen, evaluation)
    notes = errata(evaluation, [*names, *assessed(evaluation)])
    mended = [pen.quantities[note.name] for note in notes if note.code == "erratum"]
    yield from [doc.Heading(1, pen.words["Errata"])] if mended else []
    yield from (erratum_aside(pen, quantity, is_apart=True) for quantity in mended)
    doubts = dict.fromkeys(doubt for note in notes for doubt in pen.quantities[note.name].doubts)
    yield from [doc.Heading(1, pen.words["Readings in doubt"])] if doubts else []
    yield from (doubt_aside(pen, doubt) for doubt in doubts)


def _length(pen: Pen, evaluation: Evaluation, name: str) -> int:
    """0 unless it runs along a numbered index."""
    indices = pen.quantities[name].indices
    return evaluation.dossier.count(indices) if pen.program.model.numbered(indices) else 0


def _values(pen: Pen, evaluation: Evaluation, names: Sequence[str]) -> Iterator[Block]:
    dossier = evaluation.dossier
    indices = {name: pen.quantities[name].indices for name in names}
    if singles := [name for name in names if not indices[name]]:
        yield single_values(
            pen, [(n, value_text(pen, n, evaluation.value((n, ())))) for n in singles]
        )
    long = [name for name in names if _length(pen, evaluation, name) > _MOST_LISTED]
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
