"""`annexa verify`."""

from __future__ import annotations

import argparse
from typing import Any

import annexa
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
            print(f"note: {_text(note)}")
        print(_conclusion(differences, differences.notes))
    return output.FOUND_SOMETHING if differences else output.ALL_WELL


def _text(found: dict[str, Any]) -> str:
    if found["kind"] == "finding":
        return printable(found["found"])
    recorded, now = ("none" if found[key] is None else found[key] for key in ("recorded", "found"))
    return printable(f"{found['kind']} {found['name']}\n  recorded: {recorded}\n  found:    {now}")


def _conclusion(differences: list[dict[str, Any]], notes: list[dict[str, Any]]) -> str:
    if differences:
        is_edited = any(found["kind"] == "hash" for found in differences)
        edited = ": the record was edited after it was written" * is_edited
        return output.counted(len(differences), "difference") + edited
    changed = [note["name"] for note in notes if note["kind"] != "finding"]
    flagged = " Its results carry a finding." * (len(changed) < len(notes))
    if not changed:
        return f"The record holds.{flagged}"
    names = printable(", ".join(dict.fromkeys(changed)))
    since = f"What differs since the record was written: {names}."
    return f"The recorded values still hold. {since}{flagged}"
