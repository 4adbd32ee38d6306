"""Documentation, derivations and reports, as the command line makes them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from annexa.api.page import with_html
from annexa.api.workbench import limits
from annexa.api.workbench.cases import Question, evaluated
from annexa.api.workbench.catalogue import Catalogue
from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.evaluate.picking import picked_members
from annexa.explain.steps import steps_to
from annexa.publish.formats.html import html_body
from annexa.publish.pages import annex as annex_pages
from annexa.publish.words import Words, asset


def style_sheet() -> str:
    """For the `html` in any answer."""
    return asset("document.css")


def documentation(catalogue: Catalogue, annex: str, day: str, language: str) -> dict[str, Any]:
    program = catalogue.on(annex, day).program
    return {"html": html_body(annex_pages.documentation([program], Words(language)))}


def explanation(catalogue: Catalogue, asked: Question, at: list[str]) -> dict[str, Any]:
    """A long calculation is cut at the greatest depth that a page can hold."""
    evaluation, result = evaluated(catalogue, asked)
    result.require_inputs()
    picked = picked_members(evaluation, at)
    for depth in (None, 6, 3, 1):
        if len(steps_to(evaluation, result.keys(), picked, depth)) <= limits.STEPS_SHOWN:
            return with_html(result.explain(at=at, depth=depth, lang=asked.language))
    message = tr(
        "this calculation has more than the {most} steps that a page shows", most=limits.STEPS_SHOWN
    )
    raise refusal("limit", message, hint=tr("pick one member, or use `annexa explain`"))


def report(catalogue: Catalogue, asked: Question, path: Path) -> bytes:
    evaluated(catalogue, asked)[1].report(lang=asked.language).save(path)
    return path.read_bytes()
