"""Reads an .xlsx workbook: the values with calamine, and what it leaves out from the XML."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from annexa.batch.chunks import polars
from annexa.batch.sheets.cells import Sheet, calamine, cells_in
from annexa.batch.sheets.number_formats import BUILT_IN, matters, with_formats
from annexa.batch.sheets.sheet_xml import PACKED_WIDTH, SheetXml

_BOOK, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
# Calamine takes many times the memory of the XML, so it gets a large sheet in parts.
_BLOCKS_AT_ONCE = 24


class XlsxBook:
    def __init__(self, path: Path) -> None:
        self._path = path
        with zipfile.ZipFile(path) as archive:
            shared = r"_rels/\.rels|xl/(_rels/)?(workbook|styles|sharedstrings)[^/]*"
            names = [name for name in archive.namelist() if re.fullmatch(shared, name, re.I)]
            self._shared = {name: archive.read(name) for name in names}
        targets = {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
            for link in self._elements(_LINKS, "Relationship")
            if link.get("Type", "").endswith("/worksheet")
        }
        self._parts, hidden = dict[str, str](), set[str]()
        for sheet in self._elements(_BOOK, "sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            if link in targets:
                self._parts[sheet.attrib["name"]] = targets[link]
                if sheet.get("state", "visible") != "visible":
                    hidden.add(sheet.attrib["name"])
        self.titles = list(self._parts)
        self.hidden: Collection[str] = hidden
        # A program that calculates nothing stores 0 for a formula, and leaves the work to Excel.
        self._doubts_zeros = any(
            settings.get("fullCalcOnLoad") in ("1", "true")
            or (settings.get("calcId"), settings.get("calcOnSave")) == ("124519", "0")
            for settings in self._elements(_BOOK, "calcPr")
        )
        self._formats = self._formats_that_matter()

    def _elements(self, part: str, path: str) -> Iterator[ElementTree.Element]:
        """In any namespace: a strict workbook has its own."""
        if part in self._shared:
            root = ElementTree.fromstring(self._shared[part])
            yield from root.iterfind(".//{*}" + path.replace("/", "/{*}"))

    def _formats_that_matter(self) -> dict[str, str]:
        """The format of each style that has one."""
        codes = BUILT_IN | {
            int(found.attrib["numFmtId"]): found.get("formatCode", "")
            for found in self._elements("xl/styles.xml", "numFmts/numFmt")
        }
        styles = self._elements("xl/styles.xml", "cellXfs/xf")
        used = (codes.get(int(style.get("numFmtId", 0)), "") for style in styles)
        return {str(style): code for style, code in enumerate(used) if matters(code)}

    def sheet(self, title: str) -> Sheet:
        pl = polars()
        with zipfile.ZipFile(self._path) as archive, archive.open(self._parts[title]) as part:
            xml = SheetXml(part, self._doubts_zeros)
        if xml.is_sparse():
            places, blocks = xml.packed()
            at = pl.col("row") * PACKED_WIDTH + pl.col("place")
            packed = self._values(title, blocks).select("number", "text", at=at)
            cells = places[packed["at"]].hstack(packed.drop("at"))
        else:
            starts = range(0, len(xml.blocks) or 1, _BLOCKS_AT_ONCE)
            parts = (xml.blocks[start : start + _BLOCKS_AT_ONCE] for start in starts)
            cells = pl.concat([self._values(title, blocks) for blocks in parts])
        if self._formats:
            styled = xml.styled(self._formats)
            code = pl.col("style").replace_strict(self._formats, return_dtype=pl.String)
            cells = with_formats(cells, styled.select("row", "place", code=code))
        return Sheet(cells, xml.merges(), xml.hidden_rows(), xml.hidden_columns())

    def _values(self, title: str, blocks: list[bytes]) -> Any:
        """Calamine gets a workbook with these rows alone."""
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for name, data in self._shared.items():
                archive.writestr(name, data)
            with archive.open(self._parts[title], "w") as part:
                part.writelines([b"<worksheet><sheetData>", *blocks, b"</sheetData></worksheet>"])
        copy.seek(0)
        with calamine().CalamineWorkbook.from_filelike(copy) as book:
            return cells_in(book.get_sheet_by_name(title))
