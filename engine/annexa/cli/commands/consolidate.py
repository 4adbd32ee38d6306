"""`annexa consolidate`."""

from __future__ import annotations

import argparse

from annexa.base.diagnostics import refusal
from annexa.base.files import write_text
from annexa.base.render import printable
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_output(parser, "write a new .annex file instead", required=False)


def run(arguments: argparse.Namespace) -> int:
    text = options.annex_of(arguments).consolidated()
    if not arguments.output:
        print(printable(text), end="")
    elif arguments.output.exists():
        raise refusal(
            "unwritable-file", f"{arguments.output} already exists", hint="choose another name"
        )
    else:
        write_text(arguments.output, text)
        output.wrote(arguments.output)
    return output.ALL_WELL
