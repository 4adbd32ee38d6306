"""Reads a CSV file as people save it, a chunk at a time. A broken row costs no other."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Callable, Collection, Iterator
from io import TextIOWrapper
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from annexa.base.diagnostics import refusal
from annexa.base.files import encodings_of
from annexa.batch.chunks import CHUNK_ROWS, Chunk, Table, polars
from annexa.batch.headers import recognised

HEADER_ROWS = 50
_SEPARATORS = ",;\t|"
_MOST_LINES_IN_A_ROW = 50
_JOINT = "\x1f"


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        for encoding in encodings_of(file.read(4096)):
            file.seek(0)
            decoder = codecs.getincrementaldecoder(encoding)()
            try:
                if not any(
                    "\x00" in decoder.decode(block)
                    for block in iter(lambda: file.read(1 << 22), b"")
                ):
                    decoder.decode(b"", final=True)
                    return encoding
            except UnicodeError:
                continue
    message = f"{path} is not text in UTF-8, UTF-16 or Windows-1252"
    raise refusal("unreadable-file", message, hint="save it as CSV UTF-8, or as .xlsx")


def _fields(line: str, separator: str) -> list[str] | None:
    """None if a quote is left open, or is out of place."""
    try:
        tidy = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
        return next(csv.reader([tidy], delimiter=separator, strict=True, skipinitialspace=True), [])
    except csv.Error:
        return None


def csv_table(path: Path, names: Collection[str]) -> Table:
    encoding = _encoding(path)
    with path.open(encoding=encoding) as file:
        head = [line.rstrip("\n").lstrip("\ufeff") for line in islice(file, HEADER_ROWS)]
    stated = re.fullmatch(r'\s*"?sep=(.)"?[,;\s]*', head[0], re.I) if head else None
    readings = [
        (recognised(fields, names), -number, len(fields), separator, fields)
        for number, line in enumerate(head)
        for separator in (stated[1] if stated else _SEPARATORS)
        if (fields := _fields(line, separator))
    ]
    score, number, _, separator, headers = max(
        readings, key=lambda r: r[:3], default=(0, 0, 0, "", [])
    )
    if not score:
        hint = "give it a row with `id` and the names of inputs; `annexa inputs --template x.xlsx` writes one"
        raise refusal("bad-table", f"{path} has no header that names an input", hint=hint)
    while not headers[-1].strip():
        headers.pop()

    def chunks() -> Iterator[Chunk]:
        size = max(path.stat().st_size, 1)
        with path.open("rb") as raw, TextIOWrapper(raw, encoding) as file:
            reader = _Rows(file, separator, len(headers), skip=1 - number, shift=bool(stated))
            while (chunk := reader.chunk(lambda: min(raw.tell() / size, 1))) is not None:
                yield chunk

    return Table(path.name, headers, chunks, {",": ".", ";": ";"}.get(separator), is_file=True)


class _Rows:
    def __init__(self, file: IO[str], separator: str, width: int, skip: int, shift: bool) -> None:
        self._file, self._separator, self._width = file, separator, width
        self._ahead: list[str] = []
        # A spreadsheet does not show the `sep=` line, so it does not count.
        self._line = len(list(islice(file, skip))) - shift

    def chunk(self, progress: Callable[[], float]) -> Chunk | None:
        pl = polars()
        lines, self._ahead = self._ahead + list(islice(self._file, CHUNK_ROWS)), []
        if not lines:
            return None
        texts, separator = pl.Series(lines).str.strip_chars_end("\n\x1a"), self._separator
        faults: dict[int, str] = {}
        if texts.str.contains('"', literal=True).any():
            rows, faults = self._unquoted(lines)
            texts, separator = pl.Series(rows), _JOINT
        numbers = self._line + 1 + np.arange(len(texts))
        self._line += len(texts)
        cells = texts.str.split(separator)
        lengths = cells.list.len().to_numpy()
        is_filled = texts.str.contains(rf"[^\s\x{{{ord(separator):x}}}]").to_numpy()
        for row in np.flatnonzero(is_filled & (lengths != self._width)).tolist():
            if lengths[row] < self._width or "".join(cells[row][self._width :]).strip():
                advice = (
                    "a decimal comma needs quotes here"
                    if lengths[row] > self._width
                    else "it may be cut short"
                )
                faults.setdefault(
                    row,
                    f"row {numbers[row]} has {lengths[row]} cells, and the header has {self._width}: {advice}",
                )
        columns = [cells.list.get(position, null_on_oob=True) for position in range(self._width)]
        chunk = Chunk(columns, numbers, faults, progress())
        return chunk if is_filled.all() else chunk.taken(np.flatnonzero(is_filled))

    def _unquoted(self, lines: list[str]) -> tuple[list[str], dict[int, str]]:
        """Each row's cells joined by a character that no text holds. A quoted cell may span lines."""
        rows, faults, at, count = list[str](), dict[int, str](), 0, len(lines)
        while at < count:
            line = lines[at].rstrip("\n")
            fields, used = (
                _fields(line, self._separator) if '"' in line else line.split(self._separator),
                1,
            )
            if fields is None:
                lines += islice(self._file, max(0, at + _MOST_LINES_IN_A_ROW - len(lines)))
                fields, used = self._spanning(lines[at : at + _MOST_LINES_IN_A_ROW])
            if fields is None:
                faults[len(rows)] = (
                    f"row {self._line + len(rows) + 1} has a quote that is not closed"
                )
                fields = line.split(self._separator)
            rows.append(_JOINT.join(fields))
            at += used
        self._ahead = lines[at:]
        return rows, faults

    def _spanning(self, lines: list[str]) -> tuple[list[str] | None, int]:
        for used in range(2, len(lines) + 1):
            fields = _fields("".join(lines[:used]).rstrip("\n"), self._separator)
            if fields is not None:
                return (fields, used) if len(fields) == self._width else (None, 1)
        return None, 1
