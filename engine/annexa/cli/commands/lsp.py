"""`annexa lsp`."""

from __future__ import annotations

import argparse

from annexa.base.extras import optional
from annexa.cli import output


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stdio",
        action="store_true",
        help="talk over standard input and output, as it always does",
    )


def run(arguments: argparse.Namespace) -> int:
    optional("pygls", "lsp", "the language server")
    from annexa.lsp.server import build_server

    build_server(arguments.formulas).start_io()
    return output.ALL_WELL
