"""`annexa conform`."""

from __future__ import annotations

import argparse

from annexa.cli import options, output, tables


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    parser.add_argument(
        "register",
        metavar="TABLE",
        help="a row for each case, with inputs and the other program's values; or a folder of examples",
    )
    parser.add_argument(
        "--results", metavar="TABLE", help="their values, if TABLE has only inputs; joined on id"
    )
    options.add_repeated(
        parser,
        "--tolerance",
        "[NAME=]SIZE",
        "how far a value may be off: 0.005, 1%%, or `rounded` for half its last digit",
    )
    parser.add_argument(
        "--against", metavar="OLD", help="an older revision that the program may still follow"
    )
    tables.add_reading(parser)
    options.add_output(parser, "write the report: .html .pdf .docx .md .json", required=False)
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    annex, reading = options.annex_of(arguments), tables.reading_of(arguments)
    if arguments.weather:
        reading["case"] = annex.with_weather(arguments.weather, arguments.case)
    found = annex.conform(
        arguments.register,
        **reading,
        results=arguments.results,
        tolerance=arguments.tolerance,
        against=arguments.against,
    )
    if arguments.columns:
        tables.show_columns(found.to_json()["columns"])
    if arguments.format == "json":
        output.print_json(found.to_json())
    else:
        output.report(found.notes)
        print(found)
    if arguments.output:
        found.report().save(arguments.output)
        output.wrote(arguments.output)
    return output.ALL_WELL if found.ok else output.FOUND_SOMETHING
