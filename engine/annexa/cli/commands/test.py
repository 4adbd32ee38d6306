"""`annexa test`."""

from __future__ import annotations

import argparse
from typing import Any

import annexa
from annexa.base.diagnostics import AnnexaError
from annexa.base.language import tr, tr_as
from annexa.base.render import printable
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annexes(parser)
    parser.add_argument(
        "--coverage",
        action="store_true",
        help="also say which equations, cases and thresholds the examples reach",
    )
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    names = options.annexes_of(arguments) or [
        annex["id"] for annex in annexa.list_annexes(formulas=arguments.formulas)
    ]
    annexes = [annexa.load(name, formulas=arguments.formulas) for name in names]
    tried = (_outcome(annex, example) for annex in annexes for example in annex.examples)
    outcomes = [outcome for outcome in tried if outcome]
    failed = sum(not outcome["passed"] for outcome in outcomes)
    for annex in annexes:
        if not annex.examples:
            output.say(
                tr(
                    "{annex} has no examples: put cases in a folder `examples` beside it",
                    annex=annex.id,
                )
            )
    covered = [annex.coverage() for annex in annexes if arguments.coverage and annex.examples]
    if arguments.format == "json":
        more = {"coverage": [own.to_json() for own in covered]} if arguments.coverage else {}
        output.print_json({"examples": outcomes, **more})
    else:
        marks = tr_as("test", "ok"), tr_as("test", "FAILED")
        width = max(map(len, marks))
        for outcome in outcomes:
            word = marks[0] if outcome["passed"] else marks[1]
            heading = f"{word:{width}} {outcome['annex']} {outcome['example']}"
            lines = [line for failure in outcome["failures"] for line in failure.splitlines()]
            print(printable(("\n " + " " * width).join([heading, *lines])))
        print(tr("{passed} passed, {failed} failed", passed=len(outcomes) - failed, failed=failed))
        for coverage in covered:
            print(printable(f"\n{coverage}"))
    if not outcomes:
        return output.COULD_NOT
    return output.FOUND_SOMETHING if failed else output.ALL_WELL


def _outcome(annex: annexa.Annex, example: str) -> dict[str, Any] | None:
    try:
        failures = annex.test(example)
    except AnnexaError as error:
        if error.diagnostics[0].code == "missing-extra":
            output.say(
                tr(
                    "skipped {annex} {example}: {reason}",
                    annex=annex.id,
                    example=example,
                    reason=error.diagnostics[0].message,
                )
            )
            return None
        failures = [str(diagnostic) for diagnostic in error.diagnostics]
    return {"annex": annex.id, "example": example, "passed": not failures, "failures": failures}
