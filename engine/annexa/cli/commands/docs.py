"""`annexa docs`."""

from __future__ import annotations

import argparse

import annexa
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annexes(parser)
    options.add_output(parser, "a folder for a site, or a file: .html .pdf .docx .md .tex")
    options.add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    annexa.write_docs(
        arguments.output,
        *options.annexes_of(arguments),
        formulas=arguments.formulas,
        lang=arguments.lang,
    )
    output.wrote(arguments.output)
    return output.ALL_WELL
