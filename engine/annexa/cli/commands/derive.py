"""`annexa derive`."""

from __future__ import annotations

import argparse

from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    parser.add_argument("name", metavar="NAME", help="the quantity to derive")
    options.add_case(parser)
    parser.add_argument("--wrt", metavar="NAME", help="give the derivative with respect to this")
    options.add_repeated(parser, "--to", "NAME", "stop substituting at this quantity")
    options.add_members(parser)
    options.add_page_output(parser)


def run(arguments: argparse.Namespace) -> int:
    annex = options.annex_of(arguments)
    page = annex.derive(
        arguments.name,
        **options.dossier_of(arguments, annex),
        wrt=arguments.wrt,
        to=arguments.to,
        at=arguments.at,
        lang=arguments.lang,
    )
    output.deliver(page, arguments)
    found = page.to_json()
    if arguments.output:
        for undefined in found["undefined"]:
            output.say(undefined["message"])
    return output.ALL_WELL if found["ok"] else output.FOUND_SOMETHING
