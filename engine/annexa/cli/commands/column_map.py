"""`annexa map`."""

from __future__ import annotations

import argparse

from annexa.base.language import tr
from annexa.cli import options, output, tables


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    tables.add_tables(parser)
    options.add_output(parser, "the map to write, in TOML; it never overwrites a file")
    options.add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    options.annex_of(arguments).write_map(
        arguments.output,
        arguments.register,
        tables=tables.children_of(arguments),
        sheet=arguments.sheet,
        lang=arguments.lang,
    )
    output.say(
        tr(
            "wrote {path}: check it, and give it to `annexa batch` with --map",
            path=arguments.output,
        )
    )
    return output.ALL_WELL
