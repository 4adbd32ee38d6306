"""`annexa diff`."""

from __future__ import annotations

import argparse

import annexa
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_revisions(parser, new_is_optional=True)
    options.add_page_output(parser)


def run(arguments: argparse.Namespace) -> int:
    page = annexa.diff(
        *options.revisions_of(arguments), formulas=arguments.formulas, lang=arguments.lang
    )
    output.deliver(page, arguments)
    return output.FOUND_SOMETHING if page.to_json()["changes"] else output.ALL_WELL
