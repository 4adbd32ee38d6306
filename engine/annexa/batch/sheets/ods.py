"""Reads an OpenDocument spreadsheet. Its formats and merges lie in the XML of the cells themselves."""

from __future__ import annotations

import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from annexa.base.language import tr
from annexa.batch.chunks import DATE_CELL
from annexa.batch.sheets.cells import NOT_CALCULATED, DamagedError, Merge, Sheet, cells_of
from annexa.batch.sheets.number_formats import as_shown, matters

_MOST_COLUMNS = 16_384
_MOST_REPEATED_CELLS = 5_000_000


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    """Where LibreOffice adds a second `value-type`, its own counts: it tells an error from a text."""
    return {_local(key): value for key, value in element.items()}


def _words(element: Element) -> Iterator[str]:
    yield " " if _local(element.tag) in ("s", "tab", "line-break") else element.text or ""
    for child in element:
        yield from _words(child)
        yield child.tail or ""


class OdsBook:
    def __init__(self, path: Path) -> None:
        self._sheets: dict[str, Sheet] = {}
        self._styles: dict[str, dict[str, str]] = {}
        self._number_styles: dict[str, Element] = {}
        self._codes: dict[str, str] = {}
        self._hidden: set[str] = set()
        self._start_sheet()
        with zipfile.ZipFile(path) as archive:
            for name in sorted({"styles.xml", "content.xml"} & {*archive.namelist()}, reverse=True):
                with archive.open(name) as part:
                    for _, element in iterparse(part):
                        self._take(element)
        self.titles = list(self._sheets)
        self.hidden: Collection[str] = self._hidden

    def sheet(self, title: str) -> Sheet:
        return self._sheets[title]

    def _start_sheet(self) -> None:
        self._cells: list[tuple[int, int, Any]] = []
        self._merges: list[Merge] = []
        self._columns: list[dict[str, str]] = []
        self._hidden_rows: list[int] = []
        self._row = 0

    def _take(self, element: Element) -> None:
        tag = _local(element.tag)
        if tag in ("p", "table-cell"):
            return
        own = _attributes(element)
        if tag == "table-row":
            self._take_row(element, own)
            element.clear()
        elif tag == "table-column":
            self._columns += [own] * min(int(own.get("number-columns-repeated", 1)), _MOST_COLUMNS)
        elif tag == "style":
            properties = element.find("{*}table-properties")
            further = {} if properties is None else _attributes(properties)
            self._styles[own["name"]] = own | further
        elif tag in ("number-style", "percentage-style", "currency-style", "text-style"):
            self._number_styles[own["name"]] = element
        elif tag == "table" and "name" in own:
            hidden = [at for at, column in enumerate(self._columns) if _is_hidden(column)]
            cells = cells_of(self._cells)
            self._sheets[own["name"]] = Sheet(cells, self._merges, self._hidden_rows, hidden)
            if self._styles.get(own.get("style-name", ""), {}).get("display") == "false":
                self._hidden.add(own["name"])
            self._start_sheet()

    def _take_row(self, element: Element, row: dict[str, str]) -> None:
        place, filled = 0, list[tuple[int, Any]]()
        for cell in element:
            own = _attributes(cell)
            count = int(own.get("number-columns-repeated", 1))
            is_filled = len(cell) or own.keys() & {"value-type", "formula"}
            if is_filled and _local(cell.tag) == "table-cell":
                for at in range(place, min(place + count, _MOST_COLUMNS)):
                    column = self._columns[at] if at < len(self._columns) else {}
                    usual = (column | row).get("default-cell-style-name", "")
                    filled.append((at, self._value(cell, own, own.get("style-name", usual))))
                down, across = (int(own.get(f"number-{s}-spanned", 1)) for s in ("rows", "columns"))
                if down * across > 1:
                    bottom, right = self._row + down - 1, place + across - 1
                    self._merges.append(Merge(self._row, place, bottom, right))
            place += count
        rows = range(self._row, self._row + int(row.get("number-rows-repeated", 1)))
        if len(rows) * len(filled) > _MOST_REPEATED_CELLS:
            raise DamagedError(
                tr("row {row} is repeated {count} times", row=self._row + 1, count=len(rows))
            )
        if filled:
            self._cells += [(at, place, value) for at in rows for place, value in filled]
            self._hidden_rows += rows if _is_hidden(row) else ()
        self._row = rows.stop

    def _value(self, cell: Element, own: dict[str, str], style: str) -> Any:
        kind = own.get("value-type")
        if kind in ("float", "percentage", "currency"):
            code = self._code(style)
            if not code and kind != "float":
                code = "0%" if kind == "percentage" else f'0 "{own.get("currency", "")}"'
            return as_shown(float(own["value"]), code) if code else float(own["value"])
        if kind == "boolean":
            return own["boolean-value"]
        if kind in ("date", "time"):
            return DATE_CELL + own[f"{kind}-value"].removesuffix("T00:00:00")
        text = "\n".join("".join(_words(line)) for line in cell.iterfind("{*}p"))
        if kind == "error":
            return "#" + text.removeprefix("#")
        return NOT_CALCULATED if "formula" in own and not kind and not len(cell) else text

    def _code(self, style: str) -> str:
        """A style's number format as Excel would write it, if it matters."""
        if style not in self._codes:
            own, self._codes[style] = self._styles.get(style, {}), ""
            element = self._number_styles.get(own.get("data-style-name", ""))
            if element is not None:
                maps = [_attributes(found) for found in element.iterfind("{*}map")]
                sections = [
                    f"[{found['condition'].removeprefix('value()').replace('!=', '<>')}]"
                    + _section(self._number_styles[found["apply-style-name"]])
                    for found in maps
                ]
                code = ";".join([*sections, _section(element)])
                self._codes[style] = code if matters(code) else ""
            elif "data-style-name" not in own and "parent-style-name" in own:
                self._codes[style] = self._code(own["parent-style-name"])
        return self._codes[style]


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("visibility", "visible") != "visible"


def _section(style: Element) -> str:
    code = ""
    for part in style:
        tag, own = _local(part.tag), _attributes(part)
        if tag in ("number", "scientific-number", "fraction"):
            is_whole = own.get("decimal-places", "0") == "0"
            code += "0" * max(int(own.get("min-integer-digits", 1)), 1) + ".0" * (not is_whole)
            code += "," * (own.get("display-factor", "").split(".")[0].count("0") // 3)
        elif tag in ("text", "currency-symbol"):
            code += "".join(f"\\{sign}" for sign in part.text or "")
    is_percentage = _local(style.tag) == "percentage-style"
    return code.replace("\\%", "%", 1) if is_percentage else code
