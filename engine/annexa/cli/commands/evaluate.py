"""`annexa eval`."""

from __future__ import annotations

import argparse

from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_case(parser)
    options.add_get(parser)
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    result = options.result_of(arguments)
    if arguments.format == "json":
        output.print_json(result.to_json())
    else:
        print(result.table(arguments.lang))
        remarks = [*result.problems, *result.notes]
        if remarks:
            print()
            output.report(remarks)
    return output.status_of(result)
