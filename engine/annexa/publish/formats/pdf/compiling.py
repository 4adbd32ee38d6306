"""Runs Typst."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Literal

from annexa.base.diagnostics import refusal
from annexa.base.extras import optional
from annexa.base.files import scratch_folder
from annexa.base.language import tr
from annexa.publish.words import asset

_UNPRINTABLE = re.compile(r'error: PDF/A\S* error: the (?:text|PDF contains the \w+) `"(.+?)"`')
_TRIES = 8
PIXELS_PER_INCH = 260


def compiled(source: str, pictures: Mapping[str, bytes], kind: Literal["pdf", "png"]) -> bytes:
    compiler = optional("typst", "publish", f"writing {kind.upper()}")
    options = {"pdf_standards": ["a-2a"]} if kind == "pdf" else {"ppi": PIXELS_PER_INCH}
    files = {**pictures, "main.typ": (asset("document.typ") + source).encode(errors="replace")}
    # A folder of its own as the root, so that the compiler can read nothing else.
    with scratch_folder() as root:
        for _ in range(_TRIES):
            for name, data in files.items():
                (root / name).write_bytes(data)
            try:
                main = str(root / "main.typ")
                return bytes(compiler.compile(main, root=str(root), format=kind, **options))
            except RuntimeError as error:
                reason, lacking = str(error), _unprintable(getattr(error, "diagnostic", ""))
            if not lacking:
                break
            files = {name: _spelled_out(name, data, lacking) for name, data in files.items()}
    message = tr("this document cannot be typeset: {reason}", reason=reason)
    raise refusal("unwritable-file", message, hint=tr("write it as .html instead"))


def _unprintable(report: str) -> set[str]:
    escaped = "".join(_UNPRINTABLE.findall(report))
    letters = re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), escaped)
    return {letter for letter in letters if not (letter.isascii() and letter.isprintable())}


def _spelled_out(name: str, data: bytes, letters: set[str]) -> bytes:
    """PDF/A allows no blank for a letter that no font has: its number stands in for it."""
    if not name.endswith((".typ", ".svg")):
        return data
    return data.decode().translate({ord(c): f"[U+{ord(c):04X}]" for c in letters}).encode()
