"""Runs pandoc on bytes, without access to files or the network, and within bounds."""

from __future__ import annotations

import json
import subprocess
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.extras import optional
from annexa.base.language import tr
from annexa.importing.readers import limits

_OUT_OF_MEMORY = 251


def parsed(data: bytes, form: str) -> dict[str, Any]:
    """Pandoc's tree of a document in that form."""
    try:
        tree: dict[str, Any] = json.loads(converted(data, f"--from={form}", "--to=json"))
    except RecursionError:
        raise limits.too_deep() from None
    return tree


def converted(data: bytes, *options: str) -> bytes:
    heap = ["+RTS", f"-M{limits.PANDOC_MEGABYTES}m", "-A32m", "-RTS"]
    command = [pandoc_program(), *heap, "--sandbox", "--quiet", *options]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=limits.PANDOC_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        message = tr(
            "reading the text takes more than {count} seconds", count=limits.PANDOC_SECONDS
        )
        raise limits.past_limit(message) from None
    except OSError as error:
        message = tr("cannot start pandoc: {reason}", reason=error.strerror)
        raise refusal("missing-extra", message, hint=_reinstall()) from None
    if done.returncode == _OUT_OF_MEMORY:
        message = tr("reading the text takes more than {size} MB", size=limits.PANDOC_MEGABYTES)
        raise limits.past_limit(message)
    if done.returncode:
        reason = " ".join(done.stderr.decode(errors="replace").split())[:300]
        hint = tr("open it in the program that made it, mend it and save it again")
        message = tr("the text cannot be read: {reason}", reason=reason)
        raise refusal("unreadable-file", message, hint=hint)
    return done.stdout


def pandoc_program() -> str:
    """The one that we ship comes first: another on the machine may be too old."""
    pypandoc = optional("pypandoc", "import", tr("Importing a text"))
    for name in ("pandoc", "pandoc.exe"):
        if (shipped := Path(pypandoc.__file__).parent / "files" / name).is_file():
            return str(shipped)
    return str(pypandoc.get_pandoc_path())


def _reinstall() -> str:
    return tr("in Annexa's folder, run: {command}", command='pip install ".[import]"')
