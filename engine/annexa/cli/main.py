"""Reads the command line, runs one command, and turns its errors into an exit status."""

from __future__ import annotations

import argparse
import atexit
import gc
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from importlib import import_module

from annexa import __version__
from annexa.base import progress
from annexa.base.diagnostics import AnnexaError, did_you_mean, problem
from annexa.base.language import speaking
from annexa.cli import guards, output, shell, streams, usage

# Each command's module in `annexa.cli.commands`, and its line in the help.
COMMANDS = {
    "list": ("listing", "list the annexes and their examples"),
    "inputs": ("inputs", "show what a case still needs, or write a case file to fill in"),
    "eval": ("evaluate", "compute the results of one case"),
    "check": ("check", "find what is wrong in an annex, without data"),
    "explain": ("explain", "work out a result step by step, with the numbers filled in"),
    "sweep": ("sweep", "vary one input over a range, for a table and a plot"),
    "derive": ("derive", "derive a formula or its derivative symbolically"),
    "import": ("importing", "draft an annex from its text in Word, Markdown or LaTeX"),
    "docs": ("docs", "publish annexes as a site, HTML, PDF, Word, Markdown or LaTeX"),
    "report": ("report", "write the report or the audit record of one case"),
    "export": ("export", "write a workbook with live formulas"),
    "verify": ("verify", "recompute an audit record"),
    "batch": ("batch", "compute a table of dossiers"),
    "map": ("column_map", "draft the file that ties a table's own headers to inputs"),
    "serve": ("serve", "open the workbench in a browser, on this computer"),
    "diff": ("diff", "compare two revisions by meaning"),
    "impact": ("impact", "run two revisions over a table of dossiers"),
    "conform": ("conform", "find where another program's results leave the annex"),
    "consolidate": ("consolidate", "print an annex with its amendments worked in"),
    "fmt": ("fmt", "lay annex files out in the standard way"),
    "lsp": ("lsp", "run the language server for an editor"),
    "cases": ("cases", "write a test suite, for approving another program"),
    "test": ("test", "run the examples beside the formulas"),
}
_EXIT_STATUSES = "Exit status: 0 all well; 1 the work found something; 2 it could not be done."
_OBJECTS_PER_COLLECTION = 100_000
_INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    lines = [f"  {name:13}{summary}" for name, (_, summary) in COMMANDS.items()]
    parser = argparse.ArgumentParser(
        prog="annexa",
        description="Check and evaluate the equations of building-energy law.",
        epilog="\n".join(["commands:", *lines, "", _EXIT_STATUSES]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"annexa {__version__}")
    parser.add_argument(
        "--formulas", action="append", default=[], dest="leading_formulas", help=argparse.SUPPRESS
    )
    parser.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="one of those below")
    parser.add_argument(
        "rest", nargs=argparse.REMAINDER, metavar="...", help="see annexa COMMAND --help"
    )
    return parser


def _shown(what: str, share: progress.Share) -> AbstractContextManager[None]:
    from annexa.cli.progress import polled_bar

    return polled_bar(what, share)


def _run(words: Sequence[str]) -> int:
    parser = build_parser()
    if not words:
        parser.print_help(sys.stderr)
        return output.COULD_NOT
    if not words[0].startswith("-") and words[0] not in COMMANDS:
        parser.error(
            f"there is no command `{words[0]}`; {did_you_mean(words[0], COMMANDS, 'see --help')}"
        )
    chosen = parser.parse_args(words)
    module_name, summary = COMMANDS[chosen.command]
    command = import_module(f"annexa.cli.commands.{module_name}")
    own = usage.Parser(prog=f"annexa {chosen.command}", description=summary, allow_abbrev=False)
    command.configure(own)
    own.add_argument(
        "--formulas",
        action="append",
        default=chosen.leading_formulas,
        metavar="DIR",
        help="also search this folder for annexes",
    )
    with speaking(usage.language_asked(chosen.rest)):
        arguments = own.parse_intermixed_args(chosen.rest)
    progress.watcher.set(_shown)
    try:
        with speaking(getattr(arguments, "lang", "en")), guards.inputs_protected(arguments):
            return int(command.run(arguments))
    except AnnexaError as error:
        output.report(error.diagnostics)
        if getattr(arguments, "format", None) == "json":
            output.print_json(
                {"errors": [diagnostic.to_json() for diagnostic in error.diagnostics]}
            )
        return output.COULD_NOT


def main(words: Sequence[str] | None = None) -> int:
    # Loading the libraries makes many objects and no garbage, and each collection looks at them all.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    meant = [shell.as_meant(word) for word in (sys.argv[1:] if words is None else words)]
    with streams.guarded_messages():
        try:
            with streams.guarded_output():
                return _run(meant)
        except KeyboardInterrupt:
            output.say("annexa: interrupted")
            return _INTERRUPTED
        except streams.OutputError as error:
            if not error.reader_left:  # as `head` does, which is no fault
                message = f"cannot write to standard output: {error}"
                hint = "what was written is incomplete; make room on the disk, or write elsewhere"
                output.say(str(problem("unwritable-file", message, hint=hint)))
            return output.COULD_NOT
