"""`annexa explain`."""

from __future__ import annotations

import argparse

from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_case(parser)
    options.add_get(parser)
    options.add_members(parser)
    parser.add_argument(
        "--depth", type=int, metavar="N", help="work out only N levels below the result"
    )
    options.add_page_output(parser)


def run(arguments: argparse.Namespace) -> int:
    result = options.result_of(arguments)
    output.deliver(
        result.explain(at=arguments.at, depth=arguments.depth, lang=arguments.lang), arguments
    )
    return output.status_of(result)
