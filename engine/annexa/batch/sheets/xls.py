"""Reads an .xls workbook: the values with calamine, and what it leaves out from the records."""

from __future__ import annotations

import io
import struct
from collections.abc import Collection, Iterator
from pathlib import Path

from annexa.base.language import tr
from annexa.batch.chunks import polars
from annexa.batch.sheets.cells import DamagedError, Merge, Sheet, calamine, cells_in, cells_of
from annexa.batch.sheets.number_formats import BUILT_IN, matters, with_formats

# The record types of [MS-XLS], the Excel Binary File Format.
_FORMULA, _END, _COLUMNS, _SHEET, _NUMBERS, _STYLE = 0x6, 0xA, 0x7D, 0x85, 0xBD, 0xE0
_NUMBER, _TRUTH_OR_ERROR, _ROW = 0x203, 0x205, 0x208
_SHORT_NUMBER, _FORMAT, _START = 0x27E, 0x41E, 0x809
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


def _integers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(data: bytes, size: int, following: list[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < _LAST_SECTOR:
        if len(parts) > len(following):
            raise DamagedError(tr("it is damaged"))
        parts.append(data[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(parts)


def _workbook_stream(file: bytes) -> bytes:
    """From a compound file, as [MS-CFB] lays it out."""
    size = 1 << struct.unpack_from("<H", file, 30)[0]
    directory, _, _, small_table, _, further, count = _integers(file[48:76])
    data, tables = file[size:], _integers(file[76:512])
    for _ in range(min(count, len(data) // size)):
        *more, further = _integers(data[further * size : (further + 1) * size])
        tables += more
    following = _integers(b"".join(data[at * size : (at + 1) * size] for at in tables))
    entries = _chain(data, size, following, directory)
    for at in range(0, len(entries), 128):
        name = entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0]
        first, length = _integers(entries[at + 116 : at + 124])
        if name.lower() == "workbook" and length >= _SMALL_STREAM:
            return _chain(data, size, following, first)
        if name.lower() == "workbook":
            small = _chain(data, size, following, _integers(entries[116:120])[0])
            table = _integers(_chain(data, size, following, small_table))
            return _chain(small, _SMALL_SECTOR, table, first)
    raise DamagedError(
        tr("it has a password, is older than Excel 97, or is another kind of document")
    )


def _string(data: bytes, length: int) -> str:
    width, encoding = (2, "utf-16-le") if data[0] & 1 else (1, "latin-1")
    return data[1 : 1 + width * length].decode(encoding)


class XlsBook:
    def __init__(self, path: Path) -> None:
        file = path.read_bytes()
        self._stream = _workbook_stream(file)
        self._values = calamine().CalamineWorkbook.from_filelike(io.BytesIO(file))
        self._starts, hidden, codes, styles = dict[str, int](), set[str](), dict(BUILT_IN), []
        for kind, data in self._records(0):
            if kind == _FORMAT:
                number, length = struct.unpack_from("<HH", data)
                codes[number] = _string(data[4:], length)
            elif kind == _STYLE:
                styles.append(struct.unpack_from("<H", data, 2)[0])
            elif kind == _SHEET and data[5] == 0:
                title = _string(data[7:], data[6])
                self._starts[title] = _integers(data[:4])[0]
                if data[4] & 3:
                    hidden.add(title)
        self._formats = {at: codes[n] for at, n in enumerate(styles) if matters(codes.get(n, ""))}
        self.titles = list(self._starts)
        self.hidden: Collection[str] = hidden

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """Those of one part, without the charts that lie within it."""
        depth = 0
        while True:
            kind, length = struct.unpack_from("<HH", self._stream, at)
            depth += (kind == _START) - (kind == _END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, self._stream[at + 4 : at + 4 + length]
            at += 4 + length

    def sheet(self, title: str) -> Sheet:
        pl, values = polars(), self._values.get_sheet_by_name(title)
        styled, errors, hidden_rows, hidden_columns = [], [], [], list[int]()
        for kind, data in self._records(self._starts[title]):
            row, place, style = struct.unpack_from("<3H", data.ljust(6))
            if kind in (_NUMBER, _SHORT_NUMBER, _FORMULA):
                styled.append((row, place, style))
            if kind == _NUMBERS:
                numbers = enumerate(struct.iter_unpack("<HI", data[4:-2]), start=place)
                styled += [(row, at, own) for at, (own, _) in numbers]
            elif kind == _TRUTH_OR_ERROR and data[7]:
                errors.append((row, place, _ERRORS.get(data[6], "#N/A")))
            elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                errors.append((row, place, _ERRORS.get(data[8], "#N/A")))
            elif kind == _ROW and data[12] & 0x20:
                hidden_rows.append(row)
            elif kind == _COLUMNS and data[8] & 1:
                hidden_columns += range(row, place + 1)
        codes = [(row, at, self._formats[own]) for row, at, own in styled if own in self._formats]
        schema = {"row": pl.Int64, "place": pl.Int64, "code": pl.String}
        formats = pl.DataFrame(codes, schema=schema, orient="row")
        cells = pl.concat([with_formats(cells_in(values), formats), cells_of(errors)])
        merges = [Merge(*first, *last) for first, last in values.merged_cell_ranges or ()]
        return Sheet(cells, merges, hidden_rows, hidden_columns)
