"""Findings as a SARIF 2.1.0 log, which code hosts and editors show beside the lines."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from annexa.base.diagnostics import Diagnostic, Label


def sarif_log(findings: Sequence[Diagnostic], version: str) -> dict[str, Any]:
    rules = [{"id": code} for code in sorted({finding.code for finding in findings})]
    run = {
        "tool": {"driver": {"name": "annexa", "version": version, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": [_result(finding) for finding in findings],
    }
    return {"version": "2.1.0", "runs": [run]}


def _result(finding: Diagnostic) -> dict[str, Any]:
    places = [{"id": n, **_location(label)} for n, label in enumerate(finding.labels)]
    facts = {"name": finding.name, "ref": finding.ref, "hint": finding.hint, **finding.details}
    return {
        "ruleId": finding.code,
        "level": finding.severity,
        "message": {"text": finding.message},
        "locations": places[:1] or [_whole_file(finding)],
        "relatedLocations": places[1:],
        "properties": facts,
    }


def _uri(file: str) -> str:
    path, here = Path(file).resolve(), Path.cwd().resolve()
    return quote(path.relative_to(here).as_posix()) if path.is_relative_to(here) else path.as_uri()


def _whole_file(finding: Diagnostic) -> dict[str, Any]:
    """Code hosts refuse a log in which a result has no location."""
    artifact = {"uri": _uri(finding.details.get("file", "."))}
    return {"physicalLocation": {"artifactLocation": artifact, "region": {"startLine": 1}}}


def _location(label: Label) -> dict[str, Any]:
    place = label.to_json()
    uri = _uri(place["file"])
    region = {
        "startLine": place["line"],
        "startColumn": place["column"],
        "endLine": place["end_line"],
        "endColumn": place["end_column"],
    }
    location = {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
    return {**location, "message": {"text": label.text}} if label.text else location
