"""`annexa cases`."""

from __future__ import annotations

import argparse

from annexa.api.cases import require_target
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_output(
        parser, "a folder of examples, or a register to fill in (.xlsx .csv)", required=False
    )
    parser.add_argument(
        "--against",
        metavar="OLD",
        help="only the cases that tell the annex from this revision, named as for `annexa diff`",
    )
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.output:
        require_target(arguments.output)
    cases = options.annex_of(arguments).cases(against=arguments.against)
    written = cases.save(arguments.output) if arguments.output else []
    output.report(cases.notes)
    if arguments.format == "json":
        output.print_json(cases.to_json() | {"files": list(map(str, written))})
    else:
        print(cases)
    if written:
        output.wrote(*written)
    return output.ALL_WELL
