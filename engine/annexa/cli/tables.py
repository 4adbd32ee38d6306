"""What the commands that take a register of dossiers share."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from annexa.base.diagnostics import refusal
from annexa.base.language import tr, tr_count, translatable, with_colon
from annexa.base.render import columns
from annexa.cli import options, output

if TYPE_CHECKING:
    from annexa import Batch


_ROLES = {
    "id": translatable("id"),
    "date": translatable("date"),
    "name": translatable("name"),
    "claim": translatable("claim"),
    "ignored": translatable("ignored"),
    "unused": translatable("unused"),
}


def add_tables(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "register", metavar="TABLE", help="a row for each dossier: CSV, a workbook or .parquet"
    )
    _add_layout(parser)


def _add_layout(parser: argparse.ArgumentParser) -> None:
    options.add_repeated(parser, "--table", "INDEX=TABLE", "the members of an index, joined on id")
    parser.add_argument(
        "--sheet", metavar="NAME", help="the sheet with the dossiers; the first by default"
    )


def add_register(parser: argparse.ArgumentParser) -> None:
    add_tables(parser)
    options.add_get(parser)
    _add_cells(parser)
    parser.add_argument(
        "--decimal-comma", action="store_true", help="write CSV with semicolons and decimal commas"
    )


def add_reading(parser: argparse.ArgumentParser) -> None:
    """All that says how a register is read, but not the register."""
    _add_layout(parser)
    _add_cells(parser)


def _add_cells(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--case", metavar="COMMON", help="a case file with values for all rows")
    options.add_weather(parser)
    options.add_settings(parser)
    options.add_repeated(
        parser, "--none", "INDEX", "a dossier with no child rows has no members of this index"
    )
    parser.add_argument(
        "--map", metavar="FILE", help="ties your own headers and words to inputs; see `annexa map`"
    )
    parser.add_argument("--columns", action="store_true", help="print how each column was read")
    options.add_repeated(parser, "--ignore", "COLUMN", "a column that is no input")
    parser.add_argument(
        "--decimal",
        choices=["point", "comma"],
        help="the table's decimal mark, if its numbers do not show it",
    )


def pairs_of(
    words: Sequence[str], flag: str, form: str, alone_is_both: bool = False
) -> dict[str, str]:
    pairs = {}
    for word in words:
        key, sign, value = (part.strip() for part in word.partition("="))
        if not key or key in pairs or not (value or (alone_is_both and not sign)):
            message = tr(
                "{flag} {word} is not {form}, or comes twice", flag=flag, word=word, form=form
            )
            raise refusal("usage", message, hint=tr("write it once, as {form}", form=form))
        pairs[key] = value or key
    return pairs


def children_of(arguments: argparse.Namespace) -> dict[str, str]:
    return pairs_of(arguments.table, "--table", "INDEX=TABLE")


def register_of(arguments: argparse.Namespace) -> dict[str, Any]:
    return reading_of(arguments) | {"get": arguments.get, "decimal_comma": arguments.decimal_comma}


def reading_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that say how to read the register."""
    as_typed = ("case", "sheet", "ignore", "decimal", "map", "none")
    given = {name: getattr(arguments, name) for name in as_typed}
    return given | {"tables": children_of(arguments), "overrides": options.overrides_of(arguments)}


def show_columns(readings: Sequence[dict[str, Any]]) -> None:
    for index, own in groupby(readings, key=lambda reading: reading["index"]):
        output.say(tr("the table of {index}:", index=index) if index else tr("the main table:"))
        output.say(columns([[f"  {' '.join(r['column'].split())}", _read_as(r)] for r in own]))


def _read_as(reading: dict[str, Any]) -> str:
    if not reading["input"]:
        return f"({tr(_ROLES[reading['role']])})"
    unit = "" if reading["unit"] in (None, "1") else f" [{reading['unit']}]"
    return ".".join([reading["input"], *reading["members"]]) + unit


def summarise(batch: Batch) -> None:
    output.report(batch.notes)
    counts = ", ".join(counted(status, count) for status, count in batch.statuses.items())
    total = tr_count("{count} dossier", "{count} dossiers", sum(batch.statuses.values()))
    output.say(with_colon(total, counts) if counts else total)
    rows = []
    for cause in batch.causes:
        count, _, status = counted(cause["status"], cause["rows"]).partition(" ")
        rows.append([f"  {count}", status, cause["cause"]])
    if rows:
        output.say(columns(rows, right=[0]))


def counted(status: str, count: int) -> str:
    """So many dossiers with this status. The number comes first."""
    return {
        "ok": tr_count("{count} ok", "{count} ok", count),
        "flagged": tr_count("{count} flagged", "{count} flagged", count),
        "violated": tr_count("{count} violated", "{count} violated", count),
        "disagrees": tr_count("{count} disagrees", "{count} disagrees", count),
        "undefined": tr_count("{count} undefined", "{count} undefined", count),
        "missing": tr_count("{count} missing", "{count} missing", count),
        "invalid": tr_count("{count} invalid", "{count} invalid", count),
    }[status]
