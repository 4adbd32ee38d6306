"""`annexa docs`."""

from __future__ import annotations

import argparse

import annexa
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annexes(parser)
    options.add_output(parser, "a folder for a site, or a file: .html .pdf .docx .md .tex")
    options.add_template(parser)
    options.add_language(parser)
    parser.add_argument(
        "--official",
        action="store_true",
        help="the law alone: no ranges, notes, errata or auxiliary quantities",
    )


def run(arguments: argparse.Namespace) -> int:
    departures = annexa.write_docs(
        arguments.output,
        *options.annexes_of(arguments),
        formulas=arguments.formulas,
        lang=arguments.lang,
        official=arguments.official,
        template=arguments.template,
    )
    output.report(departures)
    output.wrote(arguments.output)
    return output.ALL_WELL
