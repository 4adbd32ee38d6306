"""`annexa serve`."""

from __future__ import annotations

import argparse
import webbrowser

from annexa.base.extras import optional
from annexa.cli import output


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, default=8765, metavar="N", help="8765 by default; 0 takes a free one"
    )
    parser.add_argument("--open", action="store_true", help="also open it in your browser")
    parser.add_argument(
        "--time-limit",
        type=float,
        default=120,
        metavar="SECONDS",
        help="stop a request that takes longer; 120 by default",
    )


def run(arguments: argparse.Namespace) -> int:
    for module in ("fastapi", "uvicorn", "python_multipart"):
        optional(module, "serve", "the workbench")
    from annexa.web.server import serve

    def announce(address: str) -> None:
        print(f"The workbench is at {address} (Ctrl+C stops it)", flush=True)
        if arguments.open:
            webbrowser.open(address)

    serve(arguments.formulas, arguments.port, arguments.time_limit, announce)
    return output.ALL_WELL
