"""Takes annex files out of a git commit."""

from __future__ import annotations

import io
import subprocess
import tarfile
from pathlib import Path, PurePosixPath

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


def checked_out(given: str, folder: Path) -> Path:
    """Writes the annex files and examples of `REF` or `REF:PATH` under `folder`, and gives the path there."""
    ref, _, inner = given.partition(":")
    top = Path((_git("rev-parse", "--show-toplevel") or b".").decode().strip())
    prefix = (
        (_git("rev-parse", "--show-prefix") or b"").decode().strip()
        if inner.startswith("./")
        else ""
    )
    archive = _git("archive", "--format=tar", ref, "--", "*.annex", folder=top)
    examples = _git("archive", "--format=tar", ref, "--", "*examples/*.toml", folder=top)
    for packed in filter(None, [archive, examples]):
        with tarfile.open(fileobj=io.BytesIO(packed)) as files:
            for member in (
                member
                for member in files
                if member.isfile() and ".." not in PurePosixPath(member.name).parts
            ):
                content, target = files.extractfile(member), folder / member.name
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(content.read() if content else b"")
    path = folder / prefix / inner
    if not archive or not path.exists():
        hint = "give REF:PATH, with the path from the top of the repository"
        raise refusal("unreadable-file", f"git has no annex files at `{given}`", hint=hint)
    return path
