"""Takes annex files out of a git commit."""

from __future__ import annotations

import io
import os
import posixpath
import re
import subprocess
import tarfile
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.files import read_source, reason_of
from annexa.base.folders import files_in
from annexa.base.language import tr
from annexa.base.letters import composed

_TABLE_FILE = re.compile(r'\bfrom\s*(?:#.*\s*)*["“„]([^"“”\n]+)["“”]')
_FILES_AT_ONCE = 50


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
    """Writes the annexes, tables and examples of `REF` or `REF:PATH` under `folder`, and gives the path there."""
    ref, _, inner = given.replace("\\", "/").partition(":")
    top = Path(_place("--show-toplevel"))
    prefix = _place("--show-prefix") if inner.startswith(("./", "../")) else ""
    inner = posixpath.normpath(prefix + inner)
    archive = _git("archive", "--format=tar", ref, "--", ":(icase)*.annex", folder=top)
    examples = _git("archive", "--format=tar", ref, "--", ":(icase)*examples/*.toml", folder=top)
    for packed in filter(None, [archive, examples]):
        _unpack(packed, folder)
    tables = _tables_named(folder, _git("ls-tree", "-rz", "--name-only", ref, folder=top) or b"")
    for start in range(0, len(tables), _FILES_AT_ONCE):
        paths = (f":(literal){name}" for name in tables[start : start + _FILES_AT_ONCE])
        if found := _git("archive", "--format=tar", ref, "--", *paths, folder=top):
            _unpack(found, folder)
    if not (archive and _stays_inside(inner) and (folder / inner).exists()):
        hint = tr("give REF:PATH, with the path from the top of the repository")
        raise refusal(
            "unreadable-file", tr("git has no annex files at `{place}`", place=given), hint=hint
        )
    return folder / inner


def _tables_named(folder: Path, listing: bytes) -> list[str]:
    """Those of a commit's files that its annexes read. Its other CSV files may be huge registers."""
    patterns = set()
    for file in files_in(folder, ".annex"):
        with suppress(AnnexaError):
            for name in _TABLE_FILE.findall(read_source(file).text):
                home = file.parent.relative_to(folder).as_posix()
                path = posixpath.normpath(posixpath.join(home, re.sub(r"\\+", "/", name)))
                patterns.add(".*".join(map(re.escape, re.split(r"\{[^{}]*\}", path))))
    wanted = re.compile("|".join(sorted(patterns)), re.IGNORECASE)
    names = map(os.fsdecode, listing.split(b"\0"))
    return [n for n in names if n and wanted.fullmatch(composed(n)) and not (folder / n).exists()]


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
                message = tr(
                    "cannot take {file} out of git: {reason}",
                    file=member.name,
                    reason=reason_of(error),
                )
                hint = tr(
                    "check that the disk has room, and that this system allows that file name"
                )
                raise refusal("unwritable-file", message, hint=hint) from None
