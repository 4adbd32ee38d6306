"""`annexa batch`."""

from __future__ import annotations

import argparse

from annexa.cli import options, output, tables
from annexa.cli.progress import progress_bar


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    tables.add_register(parser)
    options.add_output(parser, "the results: .csv, .xlsx or .parquet")
    options.add_repeated(
        parser, "--claim", "COLUMN=RESULT", "a column that declares a result, to be checked"
    )
    parser.add_argument(
        "--tolerance", default="0", metavar="SIZE", help="how far a claim may be off: 0.005 or 1%%"
    )
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    register = tables.register_of(arguments)
    annex = options.annex_of(arguments)
    if arguments.weather:
        register["case"] = annex.with_weather(arguments.weather, arguments.case)
    claims = tables.pairs_of(arguments.claim, "--claim", "COLUMN=RESULT", alone_is_both=True)
    with progress_bar("dossiers") as progress:
        batch = annex.batch(
            arguments.register,
            **register,
            claims=claims,
            tolerance=arguments.tolerance,
            output=arguments.output,
            progress=progress,
        )
    if arguments.columns:
        tables.show_columns(batch.columns)
    if arguments.format == "json":
        output.print_json(batch.to_json())
    else:
        tables.summarise(batch)
        output.wrote(arguments.output)
    return output.ALL_WELL if batch.ok else output.FOUND_SOMETHING
