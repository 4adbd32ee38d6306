"""Splits the lines of a CSV file into cells."""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from annexa.base.language import tr, with_colon
from annexa.batch.chunks import CHUNK_ROWS, Chunk, polars
from annexa.batch.sheets.account import Account
from annexa.batch.sheets.columns import rows_without
from annexa.batch.sheets.plain_csv import Lines, plain_columns

_JOINT = "\x1f"
_DITTO = '"'
_LONGEST_ROW = 131_072
# Each chunk costs some time whatever its length, so a narrow table has longer ones.
_CHUNK_CELLS = 8_000_000


class Rows:
    def __init__(self, lines: Lines, separator: str, account: Account) -> None:
        self._lines, self._separator, self._account = lines, separator, account
        self._ahead: deque[str] = deque()
        self._count = 0
        self._widths = range(0)
        self._above: list[str] = []
        self._dittos: list[int] = []

    def first(self, count: int | None) -> list[list[str]]:
        """The rows down to the header, whose widths are not known."""
        rows: list[list[str]] = []
        while len(rows) != count and self._has_line(0):
            self._ahead[0] = self._ahead[0].lstrip("\ufeff").rstrip("\x1a")
            rows.append(self._row()[0])
        self._count += len(rows)
        return rows

    def chunks(self, least: int, most: int) -> Iterator[Chunk]:
        """The other rows. Each must have `least` cells, and may have up to `most`."""
        most = max(least, most)
        self._widths = range(least, most + 1)
        count = min(max(_CHUNK_CELLS // most, CHUNK_ROWS), 2 * CHUNK_ROWS)
        while stretch := "".join(self._ahead).encode() + self._lines.many(count):
            self._ahead.clear()
            columns, faults = plain_columns(stretch, self._separator, least, most), dict[int, str]()
            if columns is None:
                lines = [line.decode() for line in stretch.splitlines(keepends=True)]
                columns, faults = self._split(lines, least, most)
            else:
                self._above = [column[-1] or "" for column in columns]
            chunk = Chunk(columns, self._count + 1 + np.arange(len(columns[0])), faults)
            self._count += len(chunk)
            blank = np.setdiff1d(rows_without(r"\S", columns, len(chunk)), list(faults))
            yield chunk.taken(np.delete(np.arange(len(chunk)), blank)) if len(blank) else chunk
        if self._dittos:
            message = tr(
                "a ditto mark is read as the cell above, in {rows}",
                rows=self._account.lines(self._dittos),
            )
            self._account.note("table-layout", message)

    def _split(self, lines: list[str], least: int, most: int) -> tuple[list[Any], dict[int, str]]:
        """The columns of lines that may be anything, and the faults of their rows."""
        pl = polars()
        texts, separator = pl.Series(lines).str.strip_chars_end("\n\x1a"), self._separator
        faults: dict[int, str] = {}
        if texts.str.contains('"', literal=True).any():
            rows, faults = self._unquoted(lines)
            texts, separator = pl.Series(rows), _JOINT
        numbers = self._count + 1 + np.arange(len(texts))
        cells = texts.str.split(separator)
        self._above = cells[-1].to_list()
        lengths = cells.list.len().to_numpy()
        is_filled = texts.str.contains(rf"[^\s\x{{{ord(separator):x}}}]").to_numpy()
        surplus = cells.list.slice(least).list.join("").str.strip_chars()
        has_more = (surplus != "").to_numpy() & (lengths > most)
        if self._separator == ",":
            has_more |= surplus.str.contains(r"^[0-9]+$").to_numpy()
        for row in np.flatnonzero(is_filled & ((lengths < least) | has_more)).tolist():
            advice = (
                tr("a decimal comma needs quotes here")
                if has_more[row]
                else tr("it may be cut short")
            )
            fault = tr(
                "row {row} has {count} cells, and the header has {least}",
                row=numbers[row],
                count=lengths[row],
                least=least,
            )
            faults.setdefault(row, with_colon(fault, advice))
        columns = [cells.list.get(place, null_on_oob=True) for place in range(most)]
        return [column.replace("", None) for column in columns], faults

    def _unquoted(self, lines: list[str]) -> tuple[list[str], dict[int, str]]:
        """Each row's cells joined by a character that no text holds."""
        self._ahead.extend(lines)
        rows, faults, left = list[str](), dict[int, str](), len(lines)
        while left > 0:
            fields, used = self._row()
            line = self._count + len(rows) + 1
            if not used:
                faults[len(rows)] = tr("row {row} has a quote that is not closed", row=line)
            elif used > 1 and any(map(self._holds_rows, fields)):
                message = tr(
                    "a quoted cell in row {row} holds lines that look like dossiers", row=line
                )
                hint = tr("if they are, remove the quotes around them")
                self._account.note("unused-rows", message, hint, is_error=True)
            if _DITTO in fields and len(self._above) >= len(fields):
                pairs = zip(fields, self._above, strict=False)
                fields = [above if own == _DITTO and above.strip() else own for own, above in pairs]
                self._dittos.append(line)
            self._above = fields
            rows.append(_JOINT.join(fields))
            left -= used or 1
        return rows, faults

    def _holds_rows(self, cell: str) -> bool:
        lines = [line.split(self._separator) for line in cell.split("\n")[1:]]
        return any(
            len(line) in self._widths and any(text[:1].isdigit() for text in line[1:])
            for line in lines
        )

    def _has_line(self, ahead: int) -> bool:
        if len(self._ahead) <= ahead and (line := self._lines.one()):
            self._ahead.append(line)
        return len(self._ahead) > ahead

    def _row(self) -> tuple[list[str], int]:
        """The next row, and how many lines it takes: 0 for one whose quote is never closed."""
        line = self._ahead.popleft().rstrip("\n\x1a")
        plain = line.split(self._separator)
        if '"' not in line:
            return plain, 1
        fields = self._fields(line)
        if fields is not None and (len(fields) in self._widths or not self._widths):
            return fields, 1
        marked = self._with_dittos(plain)
        fits = marked is not None and (len(marked) in self._widths or not self._widths)
        if fields is None and not (fits and self._is_followed_by_a_row(len(plain))):
            fields, used = self._spanning(line)
            if fields is not None:
                return fields, used
        if marked is not None and fits:
            return marked, 1
        return (plain, 0) if fields is None else (fields, 1)

    def _is_followed_by_a_row(self, width: int) -> bool:
        return not self._has_line(0) or self._ahead[0].count(self._separator) + 1 >= width

    def _with_dittos(self, plain: list[str]) -> list[str] | None:
        """The cells, if each quote that stands alone is a ditto mark."""
        masked = [_JOINT if text.strip() == _DITTO else text for text in plain]
        fields = self._fields(self._separator.join(masked)) if _JOINT in masked else None
        return fields and [text.replace(_JOINT, _DITTO) for text in fields]

    def _spanning(self, line: str) -> tuple[list[str] | None, int]:
        """A row with a quoted cell that holds line ends."""
        text, taken = line + "\n", 0
        if self._fields(line + '"') is None:
            return None, 0  # a quote is out of place, and no further line can mend that
        while len(text) < _LONGEST_ROW and self._has_line(taken):
            following = self._ahead[taken]
            text, taken = text + following, taken + 1
            if '"' not in following or (fields := self._fields(text.rstrip("\n\x1a"))) is None:
                continue
            if self._widths and len(fields) not in self._widths:
                break
            for _ in range(taken):
                self._ahead.popleft()
            return fields, taken + 1
        return None, 0

    def _fields(self, line: str) -> list[str] | None:
        """None if a quote is left open, or is out of place."""
        tidy = re.sub(rf'" +(?={re.escape(self._separator)}|$)', '"', line)
        reader = csv.reader([tidy], delimiter=self._separator, strict=True, skipinitialspace=True)
        try:
            return next(reader, [])
        except csv.Error:
            return None
