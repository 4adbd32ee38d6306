"""Takes annex files out of a git commit."""

from __future__ import annotations

import io
import os
import posixpath
import subprocess
import tarfile
from pathlib import Path, PureWindowsPath

from annexa.base.diagnostics import refusal


def _git(*arguments: str, folder: Path | None = None) -> bytes | None:
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True, check=False)
    except OSError:
        return None
    return None if done.returncode else done.stdout


def is_commit(ref: str) -> bool:
    return (
        bool(ref)
        and not ref.startswith("-")
        and _git("rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}") is not None
    )


def _place(option: str) -> str:
    return os.fsdecode(_git("rev-parse", option) or b"").rstrip("\r\n")


def checked_out(given: str, folder: Path) -> Path:
    """Writes the annex files and examples of `REF` or `REF:PATH` under `folder`, and gives the path there."""
    ref, _, inner = given.replace("\\", "/").partition(":")
    top = Path(_place("--show-toplevel"))
    prefix = _place("--show-prefix") if inner.startswith(("./", "../")) else ""
    inner = posixpath.normpath(prefix + inner)
    archive = _git("archive", "--format=tar", ref, "--", ":(icase)*.annex", folder=top)
    examples = _git("archive", "--format=tar", ref, "--", ":(icase)*examples/*.toml", folder=top)
    for packed in filter(None, [archive, examples]):
        _unpack(packed, folder)
    if not (archive and _stays_inside(inner) and (folder / inner).exists()):
        hint = "give REF:PATH, with the path from the top of the repository"
        raise refusal("unreadable-file", f"git has no annex files at `{given}`", hint=hint)
    return folder / inner


def _stays_inside(name: str) -> bool:
    """By the rules of Windows, which knows both slashes and drives."""
    path = PureWindowsPath(name)
    return not path.anchor and ".." not in path.parts


def _unpack(archive: bytes, folder: Path) -> None:
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        for member in files:
            content = files.extractfile(member) if member.isfile() else None
            if content is None or not _stays_inside(member.name):
                continue
            target = folder / member.name
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                # Never over another: on most Windows and Mac disks, `A.annex` is `a.annex`.
                with target.open("xb") as file:
                    file.write(content.read())
            except OSError as error:
                message = f"cannot take {member.name} out of git: {error.strerror}"
                hint = "check that the disk has room, and that this system allows that file name"
                raise refusal("unwritable-file", message, hint=hint) from None
