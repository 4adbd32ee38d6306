"""Reads text files as people save them, and writes files atomically."""

from __future__ import annotations

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from annexa.base import limits
from annexa.base.diagnostics import Source, refusal

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAVE_AS_TEXT = "save it as plain text in UTF-8"


def shipped_folder(name: str) -> Path:
    """`formulas` or `units`: inside the package when installed, beside `engine` in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "data" / name
    return installed if installed.is_dir() else package.parent.parent / name


def read_source(path: Path, limit: int = limits.FILE_BYTES) -> Source:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        hint = "check the path, and that no other program has the file locked"
        raise refusal("unreadable-file", f"cannot read {path}: {reason}", hint=hint) from None
    if len(data) > limit:
        message = f"{path} is larger than the limit of {limit // 10**6} MB"
        raise refusal("limit", message, hint="check that this is the right file, or split it")
    return source_of(decode(data, str(path)), str(path))


def source_of(text: str, path: str) -> Source:
    """Line ends made uniform; stray byte-order marks and a DOS end-of-file mark dropped."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Source(path, text.replace("\ufeff", "").rstrip("\x1a"))


def encodings_of(head: bytes) -> list[str]:
    """The encodings to try for a file that starts with these bytes, in order."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return [encoding]
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > min(len(head), 4096) // 4:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "cp1252"]


def decode(data: bytes, path: str) -> str:
    for encoding in encodings_of(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return text
    message = f"{path} is not text in UTF-8, UTF-16 or Windows-1252"
    raise refusal("unreadable-file", message, hint=_SAVE_AS_TEXT)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` only once the block has finished writing it."""
    scratch = path.parent / f".{path.stem}.{secrets.token_hex(4)}{path.suffix}"
    try:
        yield scratch
        os.replace(scratch, path)
    except OSError as error:
        hint = "check that the folder exists, and that no other program has the file open"
        message = f"cannot write {path}: {error.strerror or error}"
        raise refusal("unwritable-file", message, hint=hint) from None
    finally:
        if os.path.isfile(scratch):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)
