"""Writes the planned sheets to an .xlsx file. Only a `Term` becomes a formula, never a text."""

from __future__ import annotations

import io
import math
import re
import zipfile
from pathlib import Path
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.extras import optional
from annexa.base.files import write_bytes
from annexa.model.records import MONTHS, Quantity
from annexa.publish.maths.symbols import symbol_of
from annexa.units.money import is_amount
from annexa.workbook.grid import HEADER_ROW, Entry, Label, Place, Sheet
from annexa.workbook.plan import Plan
from annexa.workbook.roots import HEADINGS
from annexa.workbook.terms import Term
from annexa.workbook.values import Fault

_ABOUT_WIDTH, _LONGEST_TEXT, _LINE_HEIGHT, _TALLEST_ROW = 58, 1500, 14, 409
_LINE_LETTERS = 64
_EVERY_CELL = {"valign": "top", "font_size": 10}
_GREY = {"font_color": "#595959"}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "strong": {"bold": True},
    "quiet": _GREY,
    "title": {"bold": True, "font_size": 14},
    "header": {"bold": True, "font_color": "white", "bg_color": "#1F3864"},
    "heading": {"bold": True, "bg_color": "#DDE3F0"},
    "entry": {"bg_color": "#FFF9DB", "border": 1, "border_color": "#BFBFBF", "locked": False},
    # Typing 50% stores 0.5, which must then not be shown as 50%.
    "percent": {"num_format": 'General" %"'},
    "amount": {"num_format": "0.00"},
    # What someone typed is shown whole.
    "typed amount": {"num_format": "0.00######"},
    "wrapped": {"text_wrap": True},
    "right": {"align": "right", "indent": 1},
    "symbol": {"font_size": 12},
    "lower": {"font_script": 2},
    # Otherwise Excel stores the choice "0102" as the number 102.
    "text": {"num_format": "@"},
    "key heading": {"bold": True, "bg_color": "#F2F2F2", "bottom": 1, "text_wrap": True},
    "column key": {"bold": True, "bg_color": "#F2F2F2", "text_wrap": True},
    "key": {"text_wrap": True},
    "formula": _GREY | {"border": 1, "border_color": "#BFBFBF", "text_wrap": True},
    "note": _GREY,
}
_EMPTY_RESULT = re.compile(rb'(<c r="\w+" s="\d+")(><f>[^<]*</f><v></v>)')
_ARRAY_MARK = "array:"
_ARRAY = re.compile(rb'(<c r="(\w+)"[^>]*><f)>' + _ARRAY_MARK.encode())
_KEY_WIDTHS = 11, 30
_ANY_NUMBER = {"validate": "decimal", "criteria": "between", "minimum": -1e300, "maximum": 1e300}


def require_workbook_name(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        message = f"a workbook cannot be written as `{path.name}`"
        raise refusal("usage", message, hint="end the name in .xlsx")


def write_workbook(plan: Plan, path: Path) -> None:
    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with optional("xlsxwriter", "batch", "writing a workbook").Workbook(data, options) as book:
        writer = _Writer(plan, book)
        for sheet in plan.sheets:
            if sheet.labels or sheet is plan.inputs:
                writer.write(sheet)
        for name, cells in plan.definitions().items():
            book.define_name(name, cells)
    write_bytes(path, _mended(data))


def _mended(data: io.BytesIO) -> bytes:
    """XlsxWriter stores an empty text as a number without digits, which could be shown as 0.

    Beside an array formula it cannot store an error or a text of digits, so those are marked here.
    """
    mended = io.BytesIO()
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(mended, "w") as new:
        for part in old.infolist():
            xml = _EMPTY_RESULT.sub(rb'\1 t="str"\2', old.read(part))
            new.writestr(part, _ARRAY.sub(rb'\1 t="array" ref="\2">', xml))
    return mended.getvalue()


class _Writer:
    def __init__(self, plan: Plan, book: Any) -> None:
        self._plan, self._book, self._words = plan, book, plan.words
        self._formats: dict[tuple[str, ...], Any] = {}

    def _format(self, *styles: str) -> Any:
        if styles not in self._formats:
            merged = {key: value for style in styles for key, value in _STYLES[style].items()}
            self._formats[styles] = self._book.add_format(_EVERY_CELL | merged)
        return self._formats[styles]

    def write(self, sheet: Sheet) -> None:
        page = self._page = self._book.add_worksheet(sheet.title)
        self._title(sheet)
        self._entries = {
            (row, column): entry
            for start, end, entry in sheet.rules
            for row in range(start[0], end[0] + 1)
            for column in range(start[1], end[1] + 1)
        }
        if sheet is self._plan.tables:
            self._tables(sheet)
        else:
            self._rows(sheet)
        # One rule for all the cells of an input or a table: Excel bounds the number of rules.
        for start, end, entry in sheet.rules:
            page.data_validation(*start, *end, self._validation(entry))
        page.set_landscape()
        page.set_paper(9)  # A4
        page.fit_to_pages(1, 0)
        # Without a password: it keeps a row that is added by hand from being left out unseen.
        page.protect(options={"format_columns": True, "format_rows": True})

    def _title(self, sheet: Sheet) -> None:
        model, words = self._plan.program.model, self._words
        revision = f"{words.label('Revision')} {self._plan.pen.revision()}"
        lines = (model.title.get(words.language) or model.id, revision, sheet.remark)
        for row, line in enumerate(lines):
            style = self._format("quiet" if row else "title")
            self._page.write_string(row, 0, line[:_LONGEST_TEXT], style)

    def _rows(self, sheet: Sheet) -> None:
        page, last = self._page, self._head(sheet)
        for row, label in sheet.labels.items():
            self._label(row, label, last)
        for place in sheet.cells:
            self._cell(sheet, place)
        alarm = self._book.add_format({"font_color": "#9C0006", "bg_color": "#FFC7CE"})
        for word in ("invalid", "violated", "unexpected", "flagged"):
            rule = {"type": "cell", "criteria": "==", "value": f'"{self._words[word]}"'}
            page.conditional_format(HEADER_ROW, 5, sheet.height, last, rule | {"format": alarm})
        page.freeze_panes(HEADER_ROW + 1, 1)
        page.repeat_rows(HEADER_ROW)

    def _tables(self, sheet: Sheet) -> None:
        page, widths, lines = self._page, dict[int, int](), dict[int, int]()
        for place, content in sheet.cells.items():
            styles, entry = [sheet.styles[place], "right"], self._entries.get(place)
            styles += ["text"] * bool(entry and entry.options)
            if isinstance(content, str):
                page.write_string(*place, content, self._format(*styles))
            else:
                page.write(*place, content, self._format(*styles))
            width = len(content) + 3 if isinstance(content, str) else 0
            widths[place[1]] = max(widths.get(place[1], _KEY_WIDTHS[0]), min(width, _KEY_WIDTHS[1]))
            if width > _KEY_WIDTHS[1]:
                # Lines break between words, and so are not full.
                needed = math.ceil(width / (_KEY_WIDTHS[1] - 6))
                lines[place[0]] = max(lines.get(place[0], 1), needed)
        for row, count in lines.items():
            page.set_row(row, min(_TALLEST_ROW, _LINE_HEIGHT * count))
        for column, width in widths.items():
            page.set_column(column, column, width)
        for row, label in sheet.labels.items():
            if label.about:
                self._label(row, label, max(*widths, 7))

    def _head(self, sheet: Sheet) -> int:
        """Gives the last column."""
        plan, page, words = self._plan, self._page, self._words
        titles = ["Symbol", "Meaning", "Member", "Unit", "Reference"]
        if sheet is plan.iteration:
            titles += HEADINGS
        else:
            has_months = any(column > sheet.first for _, column in sheet.cells)
            titles += ["Status"] * (sheet is plan.inputs) + ["Value", *MONTHS * has_months]
        for column, title in enumerate(titles):
            side = "right" if column >= 5 else "plain"
            page.write_string(HEADER_ROW, column, words[title], self._format("header", side))
        labels = sheet.labels.values()
        for column, field in ((0, "name"), (2, "member"), (3, "unit"), (4, "ref")):
            longest = max((len(getattr(label, field)) for label in labels), default=0)
            page.set_column(column, column, min(24, 1 + max(longest, len(words[titles[column]]))))
        page.set_column(1, 1, _ABOUT_WIDTH)
        page.set_column(5, len(titles) - 1, 18)
        if MONTHS[0] in titles:
            # A number with fixed decimals that does not fit is shown as ####.
            has_amounts = any(is_amount(label.unit) for label in labels)
            page.set_column(sheet.first + 1, len(titles) - 1, 16 if has_amounts else 11)
        return len(titles) - 1

    def _label(self, row: int, label: Label, last: int) -> None:
        page, style = self._page, self._format(label.style, "wrapped")
        about, detail = label.about[:_LONGEST_TEXT], label.detail[:_LONGEST_TEXT]
        if label.style == "heading":
            for column in range(last + 1):
                page.write_blank(row, column, None, self._format("heading"))
            page.write_string(row, 0, about, self._format("heading"))
            return
        if label.name:
            self._symbol(row, self._plan.program.model.quantities[label.name], label.style)
        quiet = self._format("quiet", "wrapped")
        if about and detail:
            page.write_rich_string(row, 1, style, about + "\n", quiet, detail, style)
        elif about or detail:
            page.write_string(row, 1, about or detail, style if about else quiet)
        for column, text in enumerate((label.member, label.unit, label.ref), 2):
            if text:
                page.write_string(row, column, text[:_LONGEST_TEXT], style)
        paragraphs = f"{about}\n{detail}".split("\n")
        lines = sum(math.ceil(len(text) / _LINE_LETTERS) for text in paragraphs)
        page.set_row(row, min(_TALLEST_ROW, 4 + _LINE_HEIGHT * max(lines, 1)))

    def _symbol(self, row: int, quantity: Quantity, style: str) -> None:
        symbol, plain = symbol_of(quantity), self._format(style)
        base = symbol.prefix + symbol.base + "\u0307" * symbol.is_dotted + symbol.upper
        if symbol.lower:
            plain = self._format(style, "symbol")
            lower = self._format(style, "symbol", "lower")
            self._page.write_rich_string(row, 0, plain, base, lower, symbol.lower, plain)
        else:
            self._page.write_string(row, 0, base, plain)

    def _cell(self, sheet: Sheet, place: Place) -> None:
        content, page = sheet.cells[place], self._page
        entry, label = self._entries.get(place), sheet.labels[place[0]]
        digits = "percent" if entry and label.unit == "%" else "plain"
        if is_amount(label.unit) and sheet is not self._plan.iteration:
            digits = "typed amount" if entry else "amount"
        digits = "text" if entry and entry.options else digits
        style = self._format("entry" if entry else label.style, "right", digits)
        if isinstance(content, Term):
            value = content.value.value if isinstance(content.value, Fault) else content.value
            text = sheet.formula(content).replace("=", "=" + _ARRAY_MARK * content.is_array, 1)
            page.write_formula(*place, text, style, value)
        elif isinstance(content, str):
            page.write_string(*place, content, style)
        else:
            page.write(*place, content, style)

    def _validation(self, entry: Entry) -> dict[str, Any]:
        if entry.options:
            return {"validate": "list", "source": entry.options}
        if entry.quantity.type.kind == "count":
            return {"validate": "integer", "criteria": ">=", "value": 0}
        return _ANY_NUMBER | {"error_message": self._words["Give a number, without its unit."]}
