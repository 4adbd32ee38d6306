"""Documentation, derivations and reports, as the command line makes them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.derive.explain import steps_to
from annexa.evaluate.picking import picked_members
from annexa.publish.formats.html import html_body
from annexa.publish.pages import annex as annex_pages
from annexa.publish.words import Words
from annexa.web import limits
from annexa.web.bodies import ExplainBody, ReportBody
from annexa.web.cases import evaluated
from annexa.web.catalogue import Catalogue


def documentation(catalogue: Catalogue, annex: str, day: str, language: str) -> dict[str, Any]:
    program = catalogue.on(annex, day).program
    return {"html": html_body(annex_pages.documentation([program], Words(language)))}


def explanation(catalogue: Catalogue, annex: str, body: ExplainBody) -> dict[str, Any]:
    """A long calculation is cut at the greatest depth that a page can hold."""
    evaluation, result = evaluated(catalogue.choice(annex, body.as_printed), body)
    result.require_inputs()
    picked = picked_members(evaluation, body.at)
    for depth in (None, 6, 3, 1):
        if len(steps_to(evaluation, result.keys(), picked, depth)) <= limits.STEPS_SHOWN:
            page = result.explain(at=body.at, depth=depth, lang=body.lang)
            return {**page.to_json(), "html": html_body(page._document)}
    message = f"this calculation has more than the {limits.STEPS_SHOWN} steps that a page shows"
    raise refusal("limit", message, hint="pick one member, or use `annexa explain`")


def report(catalogue: Catalogue, annex: str, body: ReportBody, scratch: Path) -> bytes:
    path = scratch / f"report.{body.format}"
    evaluated(catalogue.choice(annex, body.as_printed), body)[1].report(lang=body.lang).save(path)
    return path.read_bytes()
