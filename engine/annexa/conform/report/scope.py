"""What the verdict rests on: the annex, the files, the tolerances, and what was compared."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from annexa.base.language import decimal, tr, tr_count
from annexa.conform.records import Comparison
from annexa.conform.report.phrases import code, several, short
from annexa.conform.tolerances import ROUNDED
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, Styled
from annexa.publish.pages.naming import capitalised, revision_text, title_of
from annexa.publish.pages.pen import Pen, cells
from annexa.record.writing import digest, formula_texts

_MOST_SAID, _MOST_NAMES, _MOST_SKIPPED = 5, 40, 15


@dataclass(frozen=True)
class Provenance:
    """`files` has the SHA-256 hash of each file that was read, or nothing, by its name."""

    release: str
    files: Mapping[str, str] = field(default_factory=dict)


def cases_counted(count: int) -> str:
    return tr_count("{count} case", "{count} cases", count)


def _table_of(facts: Sequence[tuple[str, Phrase]]) -> Block:
    return doc.Table(
        (), [[[Styled("strong", key)], own] for key, own in facts if own], (0.29, 0.71)
    )


def identification(pen: Pen, comparison: Comparison, provenance: Provenance) -> Iterator[Block]:
    model, words = pen.program.model, pen.words
    facts: list[tuple[str, Phrase]] = [
        (tr("Date of the report"), [date.today().isoformat()]),
        (tr("Annex"), [title_of(pen.program, words)]),
        (tr("Revision"), [revision_text(pen)]),
        (tr("Source"), [model.citation.get(words.language)] * bool(model.citation)),
        (tr("SHA-256 of the formulas"), _hash(digest(formula_texts(model)))),
    ]
    for name, own in provenance.files.items():
        facts += [(tr("File compared"), [name]), (tr("SHA-256 of that file"), _hash(own))]
    yield _table_of(facts)


def _hash(digits: str) -> Phrase:
    return [code(digits)] * bool(digits)


def _tolerances(pen: Pen, comparison: Comparison) -> list[Inline]:
    tolerances = comparison.tolerances

    def size(name: str) -> str:
        sizes = tolerances.said(name).split(" + ")
        unit = f" {pen.unit_label(name)}".rstrip() if name else ""
        return " + ".join(
            tr("half of the last digit")
            if own == ROUNDED
            else decimal(own) + unit * ("%" not in own)
            for own in sizes
        )

    usual = size("") if tolerances.said() else tr("only the noise of floating-point arithmetic")
    names = sorted({*tolerances.own, *tolerances.rounded} - {""})
    own: list[Phrase] = [[code(name), f"{pen.words.colon} {size(name)}"] for name in names]
    return several([[usual], *own], _MOST_NAMES, f"{pen.words.semicolon} ")


def scope(pen: Pen, comparison: Comparison, is_brief: bool = False) -> Iterator[Block]:
    model, compared = pen.program.model, comparison.compared
    most = _MOST_SAID if is_brief else _MOST_NAMES

    def listed(names: Sequence[str]) -> Phrase:
        return several([[code(name)] for name in names], most)

    between = [q.name for q in model.quantities.values() if q.kind in ("eq", "table", "solve")]
    between = [name for name in between if name not in model.outputs]
    conditions = [condition.name for condition in model.conditions()]

    def share(names: Sequence[str]) -> Phrase:
        given = sum(name in compared for name in names)
        return [tr("{count} of {total}", count=given, total=len(names))] * bool(names)

    facts: list[tuple[str, Phrase]] = [
        (tr("Values compared"), [str(sum(compared.values()))]),
        (
            tr("Results compared"),
            listed([name for name in model.outputs if name in compared]) or share(model.outputs),
        ),
        (tr("Results not compared"), listed(comparison.uncompared)),
        (tr("Intermediate values"), share(between)),
        (tr("Conditions"), share(conditions)),
        (tr("Tolerance"), _tolerances(pen, comparison)),
        (tr("Reach of the cases"), [_reach(comparison)]),
    ]
    yield doc.Heading(1, tr("What was compared"))
    yield _table_of(facts)
    if skipped := comparison.skipped:
        rows = [
            cells(short(own.id), own.reason.replace("`", "")) for own in skipped[:_MOST_SKIPPED]
        ]
        if more := len(skipped[_MOST_SKIPPED:]):
            rows.append(cells("…", cases_counted(more)))
        yield doc.Table(
            cells(tr("Case not compared"), tr("Reason")), rows, (0.26, 0.74), size="small"
        )


def _reach(comparison: Comparison) -> str:
    reach = comparison.reach
    said = tr(
        "{count} of the {total} branches, rows and thresholds of the annex, possible or not",
        count=reach.reached,
        total=reach.aims,
    )
    if reach.cases == len(comparison.outcomes):
        return said
    return tr("{reach} (counted in {count} of the cases)", reach=said, count=reach.cases)


def notes(comparison: Comparison) -> Iterator[Block]:
    def ticked(message: str) -> Paragraph:
        parts = enumerate(capitalised(message.removesuffix(".") + ".").split("`"))
        return Paragraph([code(part) if at % 2 else part for at, part in parts if part])

    if comparison.notes:
        yield doc.Items([[ticked(note.message)] for note in comparison.notes[:_MOST_NAMES]])
