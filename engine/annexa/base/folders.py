"""Finds users' files in a folder, among what systems and office programs leave there."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from annexa.base.letters import composed

# Archives made on a Mac, and the bin at the top of a Windows drive, hold files under real endings.
_SYSTEM_FOLDERS = ("__macosx", "$recycle.bin")


def is_clutter(name: str) -> bool:
    """Hidden files, which include a Mac's `._` twins; Office's lock files; system folders."""
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_FOLDERS


def names_a_file(text: str) -> bool:
    return text.lower().endswith(".annex") or "/" in text or "\\" in text


def files_in(
    folder: Path, ending: str | tuple[str, ...], with_subfolders: bool = True
) -> Iterator[Path]:
    """The files with this ending in any letter case, in the same order on every system."""
    for parent, subfolders, names in os.walk(folder):
        wanted = sorted(name for name in subfolders if not is_clutter(name))
        subfolders[:] = wanted if with_subfolders else []
        for name in sorted(names, key=composed):
            if name.lower().endswith(ending) and not is_clutter(name):
                yield Path(parent, name)
