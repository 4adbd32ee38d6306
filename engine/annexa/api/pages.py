"""Makes the pages that `Annex` and `Result` give. It is imported only when one is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from annexa import __version__
from annexa.api.page import Page
from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.evaluate.conditions import assess
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.findings import findings
from annexa.evaluate.picking import picked_members
from annexa.explain.steps import steps_to
from annexa.graph.program import Program
from annexa.publish.document import Document
from annexa.publish.pages import annex, calculation, report
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.results import result_blocks
from annexa.publish.words import Words
from annexa.record.writing import identity_of, record_of


def equation(program: Program, name: str, language: str) -> Page:
    return Page(annex.one_entry(program, name, Words(language)))


def documentation(program: Program) -> Page:
    return Page(annex.documentation([program], Words()))


def results(evaluation: Evaluation, names: Sequence[str]) -> Page:
    blocks = result_blocks(Pen(evaluation.program, Words()), evaluation, names)
    return Page(Document("", list(blocks)))


def explanation(
    evaluation: Evaluation,
    names: Sequence[str],
    at: Sequence[str],
    depth: int | None,
    language: str,
) -> Page:
    if depth is not None and depth < 1:
        raise refusal(
            "usage", tr("a depth of {depth} shows nothing", depth=depth), hint=tr("give 1 or more")
        )
    steps = steps_to(evaluation, names, picked_members(evaluation, at), depth)
    data: dict[str, Any] = {
        **identity_of(evaluation.program.model),
        "results": list(names),
        "steps": [step.to_json(evaluation, language) for step in steps],
        "findings": [finding.to_json() for finding in findings(evaluation, names)],
        "conditions": [outcome.to_json(language) for outcome in assess(evaluation)],
    }
    pen = Pen(evaluation.program, Words(language))
    return Page(calculation.explanation(pen, evaluation, names, steps), data)


def dossier_report(
    evaluation: Evaluation,
    names: Sequence[str],
    title: str,
    fields: Mapping[str, str],
    language: str,
) -> Page:
    pen = Pen(evaluation.program, Words(language))
    document = report.report(pen, evaluation, names, __version__, {"dossier": title, **fields})
    return Page(document, record_of(evaluation, names, __version__, fields))
