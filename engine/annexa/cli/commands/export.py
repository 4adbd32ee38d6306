"""`annexa export`."""

from __future__ import annotations

import argparse

from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_case(parser)
    options.add_get(parser)
    options.add_output(parser, "the workbook (.xlsx)")
    options.add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    annex = options.annex_of(arguments)
    dossier = options.dossier_of(arguments, annex)
    result = annex.export(arguments.output, **dossier, get=arguments.get, lang=arguments.lang)
    # Missing inputs are no finding here: the workbook is where they get filled in.
    findings = result.problems
    output.report([*result.notes, *findings])
    output.wrote(arguments.output)
    return output.FOUND_SOMETHING if findings else output.ALL_WELL
