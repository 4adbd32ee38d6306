"""The report as a whole: the verdict, what it rests on, the causes and the first equations."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.base.language import tr, tr_count
from annexa.conform.causes.diagnosis import Diagnosis
from annexa.conform.causes.hypothesis import DISPLAY
from annexa.conform.records import Comparison
from annexa.conform.report.causes import cause_blocks, cause_said, owner_of
from annexa.conform.report.first import first_blocks, formula_blocks
from annexa.conform.report.phrases import code, filled, named, several, short
from annexa.conform.report.scope import Provenance, cases_counted, identification, notes, scope
from annexa.dossier.wording import some
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Phrase, Styled
from annexa.publish.pages.pen import Pen, cells, lead

_MOST_FIRST, _MOST_SAID = 10, 5
_MOST_ON_A_SCREEN = 3


def report(pen: Pen, diagnosis: Diagnosis, provenance: Provenance) -> doc.Document:
    standing = tr(
        "This report has no legal force. Only the officially published text of the method is binding."
    )
    blocks = [
        _verdict(pen, diagnosis),
        *identification(pen, diagnosis.comparison, provenance),
        Paragraph([Styled("emphasis", standing)]),
        *scope(pen, diagnosis.comparison),
        *notes(diagnosis.comparison),
        *_causes(pen, diagnosis),
        *_first(pen, diagnosis, _MOST_FIRST),
        doc.Heading(1, tr("Signing")),
        lead(tr("Made with Annexa {release}.", release=provenance.release)),
        doc.Signature([tr("Name and capacity"), tr("Place and date"), tr("Signature")]),
    ]
    title, source = tr("Conformance report"), short(next(iter(provenance.files), ""))
    head = f"{title} — {source}" if source else title
    return doc.Document(title, blocks, pen.words.language, running_head=head)


def on_a_screen(pen: Pen, diagnosis: Diagnosis) -> doc.Document:
    """Without what is only for the files, or the notes, which a command prints by itself."""
    comparison = diagnosis.comparison
    blocks = [
        *_findings(pen, diagnosis, with_causes=False),
        *scope(pen, comparison, is_brief=True),
        *_causes(pen, diagnosis),
        *_first(pen, diagnosis, _MOST_ON_A_SCREEN),
    ]
    return doc.Document(_headline(comparison), blocks, pen.words.language)


def _headline(comparison: Comparison) -> str:
    if comparison.failing and comparison.is_only_rounding:
        return tr("The program's values differ from the annex's only by their rounding")
    if comparison.failing:
        return tr("The program does not follow the annex")
    if comparison.conforms:
        return tr("The program agrees with the annex in all that was compared")
    return tr("It is not established that the program follows the annex")


def _verdict(pen: Pen, diagnosis: Diagnosis) -> Block:
    comparison, findings = diagnosis.comparison, list(_findings(pen, diagnosis))
    return doc.Aside(_headline(comparison), findings, is_warning=not comparison.conforms)


def _findings(pen: Pen, diagnosis: Diagnosis, with_causes: bool = True) -> Iterator[Block]:
    comparison, causes = diagnosis.comparison, diagnosis.causes
    failing, skipped = len(comparison.failing), len(comparison.skipped)
    if failing:
        said = [
            tr_count(
                "{count} of {cases} cases differs.",
                "{count} of {cases} cases differ.",
                failing,
                cases=comparison.cases,
            )
        ]
    else:
        said = [
            tr_count(
                "The one case that was compared agrees.",
                "All {count} cases that were compared agree.",
                len(comparison.outcomes),
            )
        ]
    if skipped:
        said += [
            tr_count(
                "One case could not be compared.", "{count} cases could not be compared.", skipped
            )
        ]
    if count := len(comparison.uncompared):
        said += [
            tr_count(
                "One result of the annex was not compared.",
                "{count} results of the annex were not compared.",
                count,
            )
        ]
    if comparison.narrowed:
        names_held = some(list(comparison.narrowed))
        said += [tr("The workbook, as mapped, does not let these vary: {names}.", names=names_held)]
    yield Paragraph([" ".join(said)])
    if comparison.first:
        names = [
            [*named(pen, f.name, f.ref), f" – {cases_counted(f.cases)}"] for f in comparison.first
        ]
        label = tr_count(
            "First equation that differs: {names}.",
            "First equations that differ: {names}.",
            len(names),
            names="{names}",
        )
        yield Paragraph(filled(label, names=several(names, _MOST_SAID, f"{pen.words.semicolon} ")))
    if with_causes and causes.found:
        yield doc.Items(
            [[Paragraph(cause_said(pen, c.hypothesis))] for c in causes.found[:_MOST_SAID]], 1
        )
    if failing:
        yield Paragraph([_standing_of(diagnosis)])


def _standing_of(diagnosis: Diagnosis) -> str:
    causes, left = diagnosis.causes, len(diagnosis.unexplained)
    if not causes.found:
        said = [tr("None of the usual causes gives the program's values.")]
    elif left:
        said = [
            tr_count(
                "In one case a difference remains.", "In {count} cases a difference remains.", left
            )
        ]
    else:
        said = [
            tr_count(
                "One cause accounts for every difference.",
                "{count} causes account for every difference.",
                len(causes.found),
            )
        ]
    if len(causes.tried) < len(diagnosis.comparison.failing):
        said += [
            tr(
                "That holds for a sample of {count} of the cases that differ.",
                count=len(causes.tried),
            )
        ]
    if causes.is_cut_short:
        said += [tr("The search for causes stopped at its limit.")]
    return " ".join(said)


def _causes(pen: Pen, diagnosis: Diagnosis) -> Iterator[Block]:
    causes = diagnosis.causes
    shown = {first.name for first in diagnosis.comparison.first[:_MOST_ON_A_SCREEN]}
    for at, cause in enumerate(causes.found, 1):
        yield doc.Heading(1, tr("Cause {number}", number=at))
        yield from cause_blocks(pen, cause, len(causes.tried))
        name = owner_of(pen, cause.hypothesis)
        is_due = name not in shown and cause.hypothesis.kind != DISPLAY
        if is_due and (formula := list(formula_blocks(pen, name))):
            yield lead(*filled(tr("In the annex, {name} is:"), name=code(name)))
            yield from formula


def _first(pen: Pen, diagnosis: Diagnosis, most: int) -> Iterator[Block]:
    found = diagnosis.comparison.first
    if found:
        yield doc.Heading(1, tr("First equations that differ"))
        yield lead(
            tr(
                "The result of each does not follow from the values that the program reports before it."
            )
        )
    for first in found[:most]:
        yield from first_blocks(pen, diagnosis, first)
    if rest := found[most:]:
        rows: list[list[Phrase]] = [
            [named(pen, first.name, first.ref), [str(first.cases)]] for first in rest
        ]
        yield doc.Heading(2, tr("Other equations that differ"))
        yield doc.Table(
            cells(tr("Equation"), tr("Cases that differ")), rows, (0.6, 0.2), [1], "small"
        )
