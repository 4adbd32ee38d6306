"""The report of one dossier, which traces its results back to the annex and can be filed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from annexa.base.language import tr
from annexa.evaluate.conditions import assessed
from annexa.evaluate.evaluation import Evaluation
from annexa.explain.steps import steps_to
from annexa.publish import document as doc
from annexa.publish.document import Block, Paragraph, Phrase, Styled
from annexa.publish.pages.calculation import remarks_on_runs, worked_steps
from annexa.publish.pages.given import given_values
from annexa.publish.pages.naming import revision_text, title_of
from annexa.publish.pages.pen import Pen, lead
from annexa.publish.pages.plots import plots
from annexa.publish.pages.results import result_blocks, verdict
from annexa.record.writing import digest, formula_texts

_LONGEST_IN_A_HEAD = 60


def report(
    pen: Pen, evaluation: Evaluation, names: Sequence[str], release: str, fields: Mapping[str, str]
) -> doc.Document:
    steps = steps_to(evaluation, [*names, *assessed(evaluation)], {})
    standing = tr(
        "This report has no legal force. Only the officially published text of the method is binding."
    )
    blocks = [
        _facts(pen, fields),
        Paragraph([Styled("emphasis", standing)]),
        verdict(pen, evaluation, names),
        *remarks_on_runs(pen, evaluation),
        doc.Heading(1, tr("Results")),
        *result_blocks(pen, evaluation, names, plots(pen, evaluation, names)),
        *given_values(pen, evaluation, steps),
        *worked_steps(pen, evaluation, steps),
        *_closing(pen, release),
    ]
    title, dossier = tr("Calculation report"), " ".join(fields.get("dossier", "").split())
    head = f"{title} — {dossier}" if 0 < len(dossier) <= _LONGEST_IN_A_HEAD else title
    author = " ".join(fields.get("author", "").split())
    return doc.Document(title, blocks, pen.words.language, running_head=head, author=author)


def _facts(pen: Pen, fields: Mapping[str, str]) -> Block:
    model, words = pen.program.model, pen.words
    captions = {
        "dossier": tr("Dossier"),
        "address": tr("Address"),
        "author": tr("Author"),
        "date": tr("Date of the report"),
    }
    filled = {**dict.fromkeys(captions, ""), "date": date.today().isoformat(), **fields}
    facts = [
        *((captions.get(name, name), _on_one_line(text)) for name, text in filled.items()),
        (tr("Annex"), title_of(pen.program, words)),
        (tr("Revision"), revision_text(pen)),
        (tr("Source"), model.citation.get(words.language)),
    ]
    rows: list[list[Phrase]] = [[[Styled("strong", key)], [text]] for key, text in facts if text]
    return doc.Table((), rows, (0.26, 0.74))


def _on_one_line(text: str) -> str:
    return (
        ", ".join(filter(None, (line.strip().rstrip(",") for line in text.splitlines())))
        if "\n" in text
        else text
    )


def _closing(pen: Pen, release: str) -> Iterator[Block]:
    yield doc.Heading(1, tr("Signing"))
    made = tr("Made with Annexa {release}. SHA-256 hash of the formulas:", release=release)
    yield lead(f"{made} ", Styled("code", digest(formula_texts(pen.program.model))))
    yield doc.Signature([tr("Name and capacity"), tr("Place and date"), tr("Signature")])
