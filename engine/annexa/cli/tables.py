"""What the commands that take a register of dossiers share."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from annexa.base.diagnostics import refusal
from annexa.cli import options, output
from annexa.publish.columns import columns

if TYPE_CHECKING:
    from annexa import Batch


def add_register(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "register", metavar="TABLE", help="a row for each dossier: CSV, .xlsx or .parquet"
    )
    parser.add_argument("--case", metavar="COMMON", help="a case file with values for all rows")
    options.add_weather(parser)
    options.add_settings(parser)
    parser.add_argument(
        "--table",
        action="append",
        default=[],
        metavar="INDEX=TABLE",
        help="the members of an index, joined on id",
    )
    parser.add_argument(
        "--sheet", metavar="NAME", help="the sheet with the dossiers; the first by default"
    )
    options.add_get(parser)
    parser.add_argument(
        "--ignore", action="append", default=[], metavar="COLUMN", help="a column that is no input"
    )
    parser.add_argument(
        "--decimal",
        choices=["point", "comma"],
        help="the table's decimal mark, if its numbers do not show it",
    )
    parser.add_argument(
        "--decimal-comma", action="store_true", help="write CSV with semicolons and decimal commas"
    )


def pairs_of(
    words: Sequence[str], flag: str, form: str, alone_is_both: bool = False
) -> dict[str, str]:
    pairs = {}
    for word in words:
        key, sign, value = (part.strip() for part in word.partition("="))
        if not key or key in pairs or not (value or (alone_is_both and not sign)):
            raise refusal(
                "usage",
                f"{flag} {word} is not {form}, or comes twice",
                hint=f"write it once, as {form}",
            )
        pairs[key] = value or key
    return pairs


def register_of(arguments: argparse.Namespace, outputs: Sequence[Path | None]) -> dict[str, Any]:
    """The keyword arguments that say how to read the register."""
    children = pairs_of(arguments.table, "--table", "INDEX=TABLE")
    return {
        "case": arguments.case,
        "overrides": options.overrides_of(arguments),
        "tables": children,
        "sheet": arguments.sheet,
        "get": arguments.get,
        "ignore": arguments.ignore,
        "decimal": arguments.decimal,
        "decimal_comma": arguments.decimal_comma,
    }


def summarise(batch: Batch) -> None:
    output.report(batch.notes)
    counts = ", ".join(f"{count} {status}" for status, count in batch.statuses.items())
    output.say(
        output.counted(sum(batch.statuses.values()), "dossier") + f": {counts}" * bool(counts)
    )
    if batch.causes:
        output.say(
            columns(
                [[f"  {cause['rows']}", cause["status"], cause["cause"]] for cause in batch.causes],
                right=[0],
            )
        )
