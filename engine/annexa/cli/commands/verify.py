"""`annexa verify`."""

from __future__ import annotations

import argparse

import annexa
from annexa.base.render import printable
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD", help="an audit record from `annexa report`")
    parser.add_argument(
        "--annex", metavar="ANNEX", help="the annex's file, if it is not on the formula paths"
    )
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    differences = annexa.verify(
        arguments.record, annex=arguments.annex, formulas=arguments.formulas
    )
    if arguments.format == "json":
        output.print_json({"differences": differences})
    else:
        for found in differences:
            recorded, now = (
                "none" if found[key] is None else found[key] for key in ("recorded", "found")
            )
            print(
                printable(
                    f"{found['kind']} {found['name']}\n  recorded: {recorded}\n  found:    {now}"
                )
            )
        print(
            output.counted(len(differences), "difference") if differences else "The record holds."
        )
    return output.FOUND_SOMETHING if differences else output.ALL_WELL
