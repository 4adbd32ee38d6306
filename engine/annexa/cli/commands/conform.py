"""`annexa conform`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.cli import options, output, tables

if TYPE_CHECKING:
    from annexa import Annex


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    parser.add_argument(
        "register",
        metavar="TABLE",
        nargs="?",
        help="a row for each case, with inputs and the other program's values; or a folder of examples",
    )
    parser.add_argument(
        "--workbook",
        metavar="FILE",
        help="run the suite, or the cases of TABLE, through this spreadsheet; without --map, draft its map",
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


def _draft_map(annex: Annex, workbook: Path, wanted: str | None) -> NoReturn:
    """It ends as an error, since nothing was compared."""
    is_named = wanted is not None and Path(wanted).suffix == ".toml"
    path = Path(str(wanted)) if is_named else workbook.parent / f"{workbook.stem}.map.toml"
    message = tr("{path} needs a map, which says where its inputs and results are", path=workbook)
    if path.exists():
        raise refusal(
            "usage",
            message,
            hint=tr("add --map {path}, or move that file away to get a new draft", path=path),
        )
    annex.write_map(path, workbook=workbook)
    hint = tr("a draft was written to {path}: check it, and give it with --map", path=path)
    raise refusal("usage", message, hint=hint)


def run(arguments: argparse.Namespace) -> int:
    annex, reading = options.annex_of(arguments), tables.reading_of(arguments)
    if arguments.workbook and not arguments.map:
        _draft_map(annex, Path(arguments.workbook), arguments.output)
    if arguments.weather:
        reading["case"] = annex.with_weather(arguments.weather, arguments.case)
    found = annex.conform(
        arguments.register,
        **reading,
        workbook=arguments.workbook,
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
