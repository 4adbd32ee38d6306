"""Exit statuses, and printing: results to standard output, the rest to standard error."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TextIO

from annexa.base.diagnostics import Diagnostic, refusal, render
from annexa.base.language import joined, tr, tr_count
from annexa.base.render import printable

if TYPE_CHECKING:
    from annexa import Page, Result

ALL_WELL = 0
FOUND_SOMETHING = 1
COULD_NOT = 2


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def wrote(*paths: object) -> None:
    say(tr_count("wrote {files}", "wrote {files}", len(paths), files=joined(list(map(str, paths)))))


def report(diagnostics: Iterable[Diagnostic], stream: TextIO | None = None) -> None:
    stream = stream or sys.stderr
    understands_colour = os.name != "nt" or "WT_SESSION" in os.environ
    colour = stream.isatty() and understands_colour and not os.environ.get("NO_COLOR")
    sys.stdout.flush()
    for diagnostic in diagnostics:
        print(render(diagnostic, colour), end="\n\n", file=stream)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def status_of(result: Result) -> int:
    return ALL_WELL if result.ok else FOUND_SOMETHING


def refuse_template(arguments: argparse.Namespace) -> None:
    if arguments.template:
        hint = tr("write to a file whose name ends in .docx, or leave the template out")
        raise refusal("usage", tr("a template is for a Word file only"), hint=hint)


def deliver(page: Page, arguments: argparse.Namespace) -> None:
    if arguments.output:
        page.save(arguments.output, template=arguments.template)
        wrote(arguments.output)
    else:
        refuse_template(arguments)
        print(page.render(arguments.format), end="")
