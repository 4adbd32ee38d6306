"""Keeps a command from overwriting what it reads, and from losing what it prints unnoticed."""

from __future__ import annotations

import argparse
import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from annexa.base.diagnostics import problem
from annexa.base.files import NO_ROOM, protecting, refuse_overwriting
from annexa.cli import output

# The arguments that name files. Annexes and their modules are protected as they are read.
_WRITTEN = ("output", "record", "report")
_READ = ("case", "weather", "register", "map")


def _paths(arguments: argparse.Namespace, names: tuple[str, ...]) -> list[Path]:
    given = [getattr(arguments, name, None) for name in names]
    lists = (value if isinstance(value, list) else [value] for value in given)
    return [Path(path) for paths in lists for path in paths if path]


@contextmanager
def inputs_protected(arguments: argparse.Namespace) -> Iterator[None]:
    if not hasattr(arguments, "output"):
        # Such as `fmt`, whose job is to replace what it reads.
        yield
        return
    children = (pair.partition("=")[2].strip() for pair in getattr(arguments, "table", ()))
    inputs = [*_paths(arguments, _READ), *map(Path, filter(None, children))]
    refuse_overwriting(_paths(arguments, _WRITTEN), inputs)
    with protecting(inputs):
        yield


def stand_in_for_closed_streams() -> None:
    """Python would drop the results without a word, and mix the remarks into them."""
    if sys.stdout is None:
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")


def output_failed(error: OSError) -> int:
    """Reports a full or closed output. Any other error is raised again."""
    has_reader_left = isinstance(error, BrokenPipeError)  # as `head` does, which is no fault
    if not has_reader_left and error.errno not in (*NO_ROOM, errno.EBADF):
        raise error
    # Python would try again, and complain, when it exits.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if not has_reader_left:
        message = f"cannot write {error.filename or 'the output'}: {error.strerror}"
        hint = "make room on the disk, or send the output elsewhere"
        with suppress(OSError):
            output.report([problem("unwritable-file", message, hint=hint)])
    return output.COULD_NOT
