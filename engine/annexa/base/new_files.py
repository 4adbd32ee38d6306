"""Writes files that must not exist yet: all of them, or none."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.files import unwritable, write_bytes
from annexa.base.language import tr


def _exists(path: Path) -> AnnexaError:
    message = tr("{path} already exists", path=path)
    return refusal(
        "unwritable-file", message, hint=tr("give -o another name, or move that file away")
    )


def refuse_existing(paths: Iterable[Path]) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise _exists(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()


def create_files(files: Mapping[Path, bytes]) -> None:
    """Each name is claimed first, so that a file that appears meanwhile is not replaced."""
    refuse_existing(files)
    with ExitStack() as undo:
        for path, content in files.items():
            try:
                for folder in reversed([own for own in path.parents if not own.exists()]):
                    folder.mkdir()
                    undo.callback(_remove, folder)
                path.touch(exist_ok=False)
            except FileExistsError as error:
                raise _exists(Path(error.filename)) from None
            except OSError as error:
                raise unwritable(path, error) from None
            undo.callback(_remove, path)
            write_bytes(path, content)
        undo.pop_all()
