"""`annexa consolidate`."""

from __future__ import annotations

import argparse

from annexa.api.consolidation import warnings_of, write_consolidated
from annexa.base.render import printable
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_output(parser, "write a new .annex file instead", required=False)


def run(arguments: argparse.Namespace) -> int:
    annex = options.annex_of(arguments)
    output.report(warnings_of(annex))
    if arguments.output:
        output.wrote(*write_consolidated(annex, arguments.output))
    else:
        print(printable(annex.consolidated()), end="")
    return output.ALL_WELL
