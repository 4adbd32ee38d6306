"""`annexa sweep`."""

from __future__ import annotations

import argparse
from pathlib import Path

from annexa.base.language import tr
from annexa.cli import options, output
from annexa.cli.progress import progress_bar


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_case(parser)
    parser.add_argument(
        "--vary", required=True, metavar="INPUT", help="such as flow or theta_e.jul"
    )
    parser.add_argument("--from", required=True, dest="start", metavar="VALUE", help="the first")
    parser.add_argument("--to", required=True, dest="stop", metavar="VALUE", help="the last")
    parser.add_argument("--points", type=int, default=11, metavar="N", help="11 by default")
    options.add_get(parser)
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        type=Path,
        metavar="PATH",
        help="the table (.csv .xlsx .parquet), the plot (.svg .png) or both (.html .pdf .docx)",
    )
    parser.add_argument("--decimal-comma", action="store_true", help="in a CSV file")
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    annex = options.annex_of(arguments)
    with progress_bar(tr("points")) as progress:
        sweep = annex.sweep(
            arguments.vary,
            arguments.start,
            arguments.stop,
            points=arguments.points,
            **options.dossier_of(arguments, annex),
            get=arguments.get,
            lang=arguments.lang,
            progress=progress,
        )
    print(sweep.report(charts=False).render(arguments.format), end="")
    for path in arguments.output:
        sweep.save(path, decimal_comma=arguments.decimal_comma)
        output.wrote(path)
    return output.ALL_WELL if sweep.ok else output.FOUND_SOMETHING
