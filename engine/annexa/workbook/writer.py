"""Writes the planned sheets to an .xlsx file. Only a `Term` becomes a formula, never a text."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.extras import optional
from annexa.base.files import write_bytes
from annexa.base.language import speaking, tr
from annexa.workbook.page import ARRAY_MARK, Page, lines_in
from annexa.workbook.plan import Plan
from annexa.workbook.rows import Rows
from annexa.workbook.styles import FONT, Formats
from annexa.workbook.typeset import unmarked

_EMPTY_RESULT = re.compile(rb'(<c r="\w+" s="\d+")(><f>[^<]*</f><v></v>)')
_ARRAY = re.compile(rb'(<c r="(\w+)"[^>]*><f)>' + ARRAY_MARK.encode())
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")
_KEY_WIDTHS, _NARROWEST_PAGE, _WIDEST_PAGE = (9, 30), 100, 200


def require_workbook_name(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        message = tr("a workbook cannot be written as `{name}`", name=path.name)
        raise refusal("usage", message, hint=tr("end the name in .xlsx"))


def write_workbook(plan: Plan, path: Path) -> None:
    data = io.BytesIO()
    options: dict[str, Any] = {
        "in_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
    }
    xlsxwriter = optional("xlsxwriter", "batch", tr("writing a workbook"))
    options["default_format_properties"] = FONT
    with speaking(plan.words.language), xlsxwriter.Workbook(data, options) as book:
        formats = Formats(book)
        for sheet in plan.sheets:
            if sheet.labels or sheet is plan.inputs:
                (_Tables if sheet is plan.tables else Rows)(plan, sheet, book, formats).write()
        for name, cells in plan.definitions().items():
            book.define_name(name, cells)
    write_bytes(path, _mended(data))


def _mended(data: io.BytesIO) -> bytes:
    """XlsxWriter stores an empty text as a number without digits, which could be shown as 0.

    Beside an array formula it cannot store an error or a text of digits, so those are marked here.
    It escapes control characters in a cell's text, but not in a formula or its stored result.
    """
    mended = io.BytesIO()
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(mended, "w") as new:
        for part in old.infolist():
            xml = _EMPTY_RESULT.sub(rb'\1 t="str"\2', old.read(part))
            xml = _NOT_IN_XML.sub(lambda found: b"_x%04X_" % ord(found[0].decode()), xml)
            new.writestr(part, _ARRAY.sub(rb'\1 t="array" ref="\2">', xml))
    return mended.getvalue()


class _Tables(Page):
    def write(self) -> None:
        sheet, widths, lines = self.sheet, dict[int, float](), dict[int, int]()
        for place, content in sheet.cells.items():
            style, entry = sheet.styles[place], self.entries.get(place)
            styles = [style, "right", *["text", "wrapped"] * bool(entry and entry.options)]
            if isinstance(content, str) and style in ("key heading", "formula"):
                self.text(place, styles, content)
            else:
                self.value(place, content, self.formats(*styles))
            width = len(unmarked(content)) + 2 if isinstance(content, str) else 0
            widths[place[1]] = max(widths.get(place[1], _KEY_WIDTHS[0]), min(width, _KEY_WIDTHS[1]))
            if width > _KEY_WIDTHS[1]:
                needed = lines_in(str(content), _KEY_WIDTHS[1], 11)
                lines[place[0]] = max(lines.get(place[0], 1), needed)
        for row, count in lines.items():
            self.set_height(row, count)
        columns = [widths.get(column, _KEY_WIDTHS[0]) for column in range(max(widths) + 1)]
        while sum(columns) < _NARROWEST_PAGE:
            columns.append(_KEY_WIDTHS[0])
        for row, label in sheet.labels.items():
            if label.about:
                self.across(row, columns[: _on_the_first_page(columns)], "heading", label.about)
        self.finish(columns, math.ceil(sum(columns) / _WIDEST_PAGE))


def _on_the_first_page(widths: Sequence[float]) -> int:
    return sum(reached <= _WIDEST_PAGE for reached in accumulate(widths))
