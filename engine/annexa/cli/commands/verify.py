"""`annexa verify`."""

from __future__ import annotations

import argparse
from typing import Any

import annexa
from annexa.base.language import current_language, decimal, tr, tr_as, tr_count, with_colon
from annexa.base.render import printable
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD", help="an audit record from `annexa report`")
    parser.add_argument(
        "--annex", metavar="ANNEX", help="the annex's file, if it is not on the formula paths"
    )
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    differences = annexa.verify(
        arguments.record, annex=arguments.annex, formulas=arguments.formulas
    )
    if arguments.format == "json":
        output.print_json({"differences": differences, "notes": differences.notes})
    else:
        for found in differences:
            print(_text(found))
        for note in differences.notes:
            print(with_colon(tr_as("severity", "note"), _text(note)))
        print(_conclusion(differences, differences.notes))
    return output.FOUND_SOMETHING if differences else output.ALL_WELL


def _text(found: dict[str, Any]) -> str:
    if found["kind"] == "finding":
        return printable(found["found"])
    sides = {
        tr("recorded:"): found["recorded"],
        tr("found:"): found["found"],
    }
    width = max(map(len, sides))
    lines = [f"  {word:{width}} {_side(found['kind'], value)}" for word, value in sides.items()]
    return printable("\n".join([f"{_kinds()[found['kind']]} {found['name']}", *lines]))


def _kinds() -> dict[str, str]:
    return {
        "hash": tr_as("difference", "hash"),
        "field": tr_as("difference", "field"),
        "formula": tr_as("difference", "formula"),
        "input": tr_as("difference", "input"),
        "value": tr_as("difference", "value"),
        "condition": tr_as("difference", "condition"),
    }


def _side(kind: str, value: Any) -> str:
    if value is None:
        return tr_as("difference", "none")
    if kind == "condition" and value in ("met", "violated", "not assessed"):
        return tr(value)
    if isinstance(value, bool) and current_language() != "en":
        return tr("yes") if value else tr("no")
    return decimal(str(value)) if isinstance(value, float) else str(value)


def _conclusion(differences: list[dict[str, Any]], notes: list[dict[str, Any]]) -> str:
    if differences:
        count = tr_count("{count} difference", "{count} differences", len(differences))
        if any(found["kind"] == "hash" for found in differences):
            return with_colon(count, tr("the record was edited after it was written"))
        return count
    changed = [note["name"] for note in notes if note["kind"] != "finding"]
    verdict = tr("The record holds.")
    if changed:
        verdict = tr(
            "The recorded values still hold. What differs since the record was written: {names}.",
            names=printable(", ".join(dict.fromkeys(changed))),
        )
    if len(changed) < len(notes):
        verdict += " " + tr("Its results carry a finding.")
    return verdict
