"""Keeps a command from overwriting what it reads."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from annexa.base.files import protecting, refuse_overwriting

# The arguments that name files. Annexes and their modules are protected as they are read.
_WRITTEN = ("output", "record", "report")
_READ = ("case", "weather", "register", "results", "map")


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
