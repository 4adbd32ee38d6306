"""Lets polars split a stretch of a CSV file, if there is only one way to read it."""

from __future__ import annotations

from io import BytesIO
from typing import Any, TextIO

import numpy as np

from annexa.batch.chunks import polars

_AT_ONCE = 1 << 20
_LINE_END, _QUOTE = b'\n"'


class Lines:
    """The lines of a file: one by one, or many at once without a string for each."""

    def __init__(self, file: TextIO) -> None:
        self._file, self._held = file, BytesIO()

    def one(self) -> str:
        return self._held.readline().decode() or self._file.readline()

    def many(self, count: int) -> bytes:
        """In UTF-8."""
        parts = []
        while count and (part := self._held.read() or self._more()):
            ends = np.flatnonzero(np.frombuffer(part, np.uint8) == _LINE_END)[:count]
            count -= len(ends)
            cut = len(part) if count else ends[-1] + 1
            parts.append(part[:cut])
            self._held = BytesIO(part[cut:])
        return b"".join(parts)

    def _more(self) -> bytes:
        return (self._file.read(_AT_ONCE) + self._file.readline()).encode()


def plain_columns(lines: bytes, separator: str, least: int, most: int) -> list[Any] | None:
    """None unless each line has `most` cells, of which only the first `least` hold anything."""
    pl = polars()
    if not _is_plain(lines if lines.endswith(b"\n") else lines + b"\n", separator, most):
        return None
    # Under a header, polars takes no first bytes for the mark of an encoding or of an archive.
    header = separator.join(map(str, range(most))).encode() + b"\n"
    empty = [""] if _QUOTE in lines else None
    frame = pl.read_csv(header + lines, separator=separator, infer_schema=False, null_values=empty)
    columns: list[Any] = frame.get_columns()
    return None if any(column.count() for column in columns[least:]) else columns


def _is_plain(lines: bytes, separator: str, width: int) -> bool:
    if separator not in ",;\t|" or b"\x1a" in lines:
        return False
    characters = np.frombuffer(lines, np.uint8)
    is_separator = characters == ord(separator)
    if _QUOTE in lines:
        mark = rf"\x{ord(separator):02x}"
        cell = rf'(?:[^ "\n\x1f{mark}][^"\n\x1f{mark}]*|"(?:[^ "\n\x1f][^"\n\x1f]*)?")?'
        if not polars().Series([lines.decode()]).str.contains(rf"\A(?:{cell}[{mark}\n])*\z").item():
            return False
        is_separator &= ~np.logical_xor.accumulate(characters == _QUOTE)
    starts = np.append(0, np.flatnonzero(characters[:-1] == _LINE_END) + 1)
    # Counting in one byte is several times quicker. The total shows if a count has gone round.
    counts = np.add.reduceat(is_separator.view(np.uint8), starts, dtype=np.uint8)
    total = np.count_nonzero(is_separator)
    return bool((counts == (width - 1) % 256).all() and total == len(starts) * (width - 1))
