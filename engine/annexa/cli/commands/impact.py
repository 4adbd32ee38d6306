"""`annexa impact`."""

from __future__ import annotations

import argparse
from pathlib import Path

import annexa
from annexa.cli import options, output, tables
from annexa.cli.progress import progress_bar


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_revisions(parser)
    tables.add_register(parser)
    options.add_repeated(parser, "--limit", "RESULT=VALUE", "count the dossiers that cross this")
    options.add_output(
        parser,
        "a row for each dossier (.csv .xlsx .parquet), or the report (.html .pdf)",
        required=False,
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write the report")
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    is_report = arguments.output and arguments.output.suffix.lower() in (".html", ".pdf", ".docx")
    register = tables.register_of(arguments)
    with progress_bar("dossiers") as progress:
        impact = annexa.impact(
            *options.revisions_of(arguments),
            arguments.register,
            **register,
            formulas=arguments.formulas,
            limits=tables.pairs_of(arguments.limit, "--limit", "RESULT=VALUE"),
            output=None if is_report else arguments.output,
            progress=progress,
            lang=arguments.lang,
            weather=arguments.weather,
        )
    for path in filter(None, [arguments.report, arguments.output if is_report else None]):
        impact.report().save(path)
    if arguments.columns:
        tables.show_columns(impact.summary["columns"])
    output.report(impact.notes)
    print(impact.report(charts=False).render(arguments.format), end="")
    for path in filter(None, [arguments.output, arguments.report]):
        output.wrote(path)
    is_quiet = not any(
        impact.summary[key] for key in ("changed", "not_compared", "flagged")
    ) and all(note.severity != "error" for note in impact.notes)
    return output.ALL_WELL if is_quiet else output.FOUND_SOMETHING
