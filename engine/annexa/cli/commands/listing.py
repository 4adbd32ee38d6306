"""`annexa list`."""

from __future__ import annotations

import argparse
import textwrap

import annexa
from annexa.base.language import tr
from annexa.base.render import columns
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    annexes = annexa.list_annexes(formulas=arguments.formulas, lang=arguments.lang)
    if arguments.format == "json":
        output.print_json({"annexes": annexes})
        return output.ALL_WELL
    rows = []
    for annex in annexes:
        rows.append([annex["id"], annex["title"]])
        examples = textwrap.wrap(
            tr("examples: {names}", names=", ".join(annex["examples"])), 72, subsequent_indent="  "
        )
        days = (
            f"{r['name']} ({tr('draft') if r['draft'] else r['valid_from'] or tr('dates unknown')})"
            for r in annex["revisions"]
        )
        rows.append(["", tr("revisions: {names}", names=", ".join(days))])
        rows += [["", line] for line in examples if annex["examples"]]
    print(columns(rows))
    return output.ALL_WELL
