"""`annexa fmt`."""

from __future__ import annotations

import argparse
from pathlib import Path

from annexa.api.formatting import format_file
from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.folders import files_in
from annexa.cli import output, shell


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        default=[Path()],
        metavar="PATH",
        help=".annex files, or folders of them; * and ? are wildcards",
    )
    parser.add_argument(
        "--check", action="store_true", help="change nothing; name the files that would change"
    )


def run(arguments: argparse.Namespace) -> int:
    files, status = _annex_files(arguments.paths), output.ALL_WELL
    if not files:
        raise refusal("usage", "there are no .annex files here", hint="name a file or a folder")
    for file in files:
        try:
            if format_file(file, arguments.check):
                print(f"{'would change' if arguments.check else 'changed'} {file}")
                status = max(status, output.FOUND_SOMETHING * arguments.check)
        except AnnexaError as error:
            output.report(error.diagnostics)
            status = output.COULD_NOT
    return status


def _annex_files(paths: list[Path]) -> list[Path]:
    found = (
        sorted(files_in(path, ".annex")) if path.is_dir() else [path]
        for path in shell.expanded_paths(paths)
    )
    return list(dict.fromkeys(file for files in found for file in files))
