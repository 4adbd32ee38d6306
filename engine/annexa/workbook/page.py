"""One sheet as it is written: its cells, its title, and how it prints."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

from annexa.base.language import tr
from annexa.publish.pages.naming import revision_text
from annexa.workbook.grid import Entry, Place, Sheet
from annexa.workbook.plan import Plan
from annexa.workbook.styles import Formats
from annexa.workbook.terms import Term
from annexa.workbook.typeset import LEVEL, runs, unmarked
from annexa.workbook.values import Content, Fault

ARRAY_MARK = "array:"
_LONGEST_TEXT, _LINE_HEIGHT, _TALLEST_ROW = 1500, 12.6, 409
# In the unit of a column's width: what an upright A4 holds at four fifths of full size.
_UPRIGHT, _LETTERS_PER_UNIT = 138, 1.08
# Excel takes 255 characters for the three parts of a header together.
_LONGEST_HEAD = 100
_ANY_NUMBER = {"validate": "decimal", "criteria": "between", "minimum": -1e300, "maximum": 1e300}


def lines_in(text: str, width: float, size: float = 10) -> int:
    """About how many lines it takes in a column."""
    letters, text = max(int(width * _LETTERS_PER_UNIT * 10 / size), 1), text[:_LONGEST_TEXT]
    if len(text) <= letters and "\n" not in text:
        return int(bool(text))
    return sum(len(textwrap.wrap(line, letters)) for line in unmarked(text).split("\n"))


class Page:
    def __init__(self, plan: Plan, sheet: Sheet, book: Any, formats: Formats) -> None:
        self.plan, self.sheet, self.formats = plan, sheet, formats
        self.page = book.add_worksheet(sheet.title)
        self.entries = {
            (row, column): entry
            for start, end, entry in sheet.rules
            for row in range(start[0], end[0] + 1)
            for column in range(start[1], end[1] + 1)
        }

    def text(self, place: Place, styles: Sequence[str], text: str, detail: str = "") -> None:
        """Never a formula, whatever it starts with. `detail` goes under it, in smaller letters."""
        text, detail = text[:_LONGEST_TEXT] + "\n" * bool(text and detail), detail[:_LONGEST_TEXT]
        parts = [((*styles, mark), part) for mark, part in runs(text)]
        parts += [((*styles, "detail", mark), part) for mark, part in runs(detail)]
        if parts[1:]:
            pieces = (piece for own, part in parts for piece in (self.formats(*own), part))
            self.page.write_rich_string(*place, *pieces, self.formats(*styles))
        elif parts:
            self.page.write_string(*place, parts[0][1], self.formats(*parts[0][0][:-1], LEVEL))
        else:
            self.page.write_blank(*place, None, self.formats(*styles))

    def value(self, place: Place, content: Term | Content, style: Any) -> None:
        if isinstance(content, Term):
            value = content.value.value if isinstance(content.value, Fault) else content.value
            text = self.sheet.formula(content).replace("=", "=" + ARRAY_MARK * content.is_array, 1)
            self.page.write_formula(*place, text, style, value)
        elif isinstance(content, str):
            self.page.write_string(*place, content, style)
        else:
            self.page.write(*place, content, style)

    def across(self, row: int, widths: Sequence[float], style: str, text: str) -> None:
        """A text over the whole width of the page."""
        self.page.merge_range(row, 0, row, len(widths) - 1, "", self.formats(style, "wrapped"))
        self.text((row, 0), (style, "wrapped"), text)
        size = {"title": 14, "heading": 11}.get(style, 10)
        self.set_height(row, lines_in(text, sum(widths), size) * size / 10)

    def set_height(self, row: int, lines: float) -> None:
        self.page.set_row(row, min(_TALLEST_ROW, 3 + _LINE_HEIGHT * max(lines, 1)))

    def finish(self, widths: Sequence[float], pages_wide: int = 1) -> None:
        """`widths` are those of the columns that print. One of 0 is hidden."""
        page, model, words = self.page, self.plan.program.model, self.plan.words
        title = model.title_in(words.language)
        revision = f"{words.label('Revision')} {revision_text(self.plan.pen)}"
        for row, line in enumerate((title, revision, self.sheet.remark)):
            self.across(row, widths, "quiet" if row else "title", line)
        for column, width in enumerate(widths):
            page.set_column(column, column, width or None, None, {"hidden": not width})
        # One rule for all the cells of an input or a table: Excel bounds the number of rules.
        for start, end, entry in self.sheet.rules:
            page.data_validation(*start, *end, _validation(entry))
        page.set_paper(9)  # A4
        page.set_landscape() if sum(widths) > _UPRIGHT else page.set_portrait()
        page.set_margins(0.4, 0.4, 0.7, 0.7)
        page.fit_to_pages(pages_wide, 0)
        if not page.hidden:  # LibreOffice prints a hidden sheet that has an area to print
            page.print_area(0, 0, self.sheet.height - 1, len(widths) - 1)
        page.set_header(f"&L{_in_the_margin(title)}&R{_in_the_margin(self.sheet.title)}")
        numbers = tr("page {number} of {total}", number="&P", total="&N")
        page.set_footer(f"&L{_in_the_margin(revision)}&R&8&K595959{numbers}")
        page.hide_gridlines(2)
        # Without a password: it keeps a row that is added by hand from being left out unseen.
        page.protect(options={"format_columns": True, "format_rows": True, "autofilter": True})


def _in_the_margin(text: str) -> str:
    """There, `&` starts a command, and `&[` one of XlsxWriter's."""
    text = textwrap.shorten(text, _LONGEST_HEAD, placeholder="…").replace("&[", "& [")
    return "&8&K595959" + text.replace("&", "&&")[: 2 * _LONGEST_HEAD].rstrip("&")


def _validation(entry: Entry) -> dict[str, Any]:
    if entry.options:
        rule, remedy = {"validate": "list", "source": entry.options}, tr("Choose from the list.")
    elif entry.quantity.type.kind == "count":
        whole: dict[str, Any] = {"validate": "integer", "criteria": ">=", "value": 0}
        rule, remedy = whole, tr("Give a whole number of 0 or more.")
    else:
        return _ANY_NUMBER | {"error_message": tr("Give a number, without its unit.")}
    return rule | {"error_message": remedy}
