"""Writes a sheet whose rows each have a label: all but that of the tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from annexa.base.language import tr
from annexa.model.records import MONTHS
from annexa.units.money import is_amount
from annexa.workbook.gates import UNUSED
from annexa.workbook.grid import HEADER_ROW, STATUS, Label, Place, a1
from annexa.workbook.page import Page, lines_in
from annexa.workbook.roots import HEADINGS
from annexa.workbook.statuses import for_an_empty_cell
from annexa.workbook.styles import (
    ALARM,
    Rules,
    digit_rules,
    digits_for,
    entry_rules,
    faded,
    unused_rules,
    verdict_rules,
)
from annexa.workbook.typeset import unmarked

_NARROW, _MONTH = 11, 6.7
# The widest for a symbol, a meaning, a member, a unit, a reference, a status and a value.
_WIDEST, _WIDEST_BESIDE_MONTHS = (12, 54, 18, 11, 11, 19, 21), (11, 38, 13, 8, 9, 14, 14)
_TOP = HEADER_ROW + 1


class Rows(Page):
    def write(self) -> None:
        plan, sheet, words = self.plan, self.sheet, self.plan.words
        self._has_status = sheet in (plan.inputs, plan.calculation)
        self._has_months = any(column > sheet.first for _, column in sheet.cells)
        self._is_read = self._has_status or sheet is plan.results
        titles = [
            "Symbol",
            "Meaning",
            "Member",
            "Unit",
            "Reference",
            "Status",
        ]
        if sheet is plan.iteration:
            titles += HEADINGS
        elif sheet is plan.choices:
            titles += ["Value", "Name"]
        else:
            titles += ["Value", *MONTHS * self._has_months]
        titles = [words[title] for title in titles]
        self._widths = widths = self._measured(titles)
        for column, title in enumerate(titles):
            side = "right" if column >= sheet.first else "plain"
            self.text((HEADER_ROW, column), ("header", side, "shrunk"), title)
        for row, label in sheet.labels.items():
            self._row(row, label)
        for place in sheet.cells:
            self._cell(place)
        if self._has_status:
            self._names(len(widths))
            self.page.autofilter(HEADER_ROW, STATUS, sheet.height - 1, STATUS)
        if self._is_read:
            self._colour()
        else:
            self.page.hide()
        self.page.freeze_panes(_TOP, 0)
        self.page.repeat_rows(HEADER_ROW)
        self.finish(widths)

    def _symbol(self, label: Label) -> str:
        quantity = self.plan.program.model.quantities.get(label.name)
        return self.plan.wording.symbol(quantity) if quantity else ""

    def _texts_in(self, place: Place) -> Sequence[str]:
        """Those that the cell holds now or may come to hold."""
        name, value = self.sheet.labels[place[0]].name, self.sheet.value(place)
        quantity = self.plan.program.model.quantities.get(name)
        if self._is_read and quantity and not quantity.type.is_numeric:
            is_verdict = quantity.is_condition
            return [tr("not applicable")] if is_verdict else self.plan.lists.of(name).labels
        return [value] if isinstance(value, str) else []

    def _measured(self, titles: Sequence[str]) -> list[float]:
        sheet, labels = self.sheet, self.sheet.labels.values()

        widest = _WIDEST_BESIDE_MONTHS if self._has_months and self._is_read else _WIDEST
        statuses = for_an_empty_cell() if sheet is self.plan.inputs else [tr("not used")]
        values = {t for at in sheet.cells if at[1] == sheet.first for t in self._texts_in(at)}
        columns = [
            ["–", *map(self._symbol, {label.name: label for label in labels}.values())],
            [" " * 99],
            *([getattr(label, field) for label in labels] for field in ("member", "unit", "ref")),
            statuses * self._has_status,
            [" " * _NARROW, *(f"{text}  " for text in values)],
        ]
        longest = (max((len(unmarked(text)) for text in texts), default=0) for texts in columns)
        widths: list[float] = [
            letters and min(limit, 1 + 0.9 * max(letters, len(title)))
            for letters, limit, title in zip(longest, widest, titles, strict=False)
        ]
        has_words = any(
            self._texts_in(at)
            for at in sheet.cells
            if at[1] == sheet.first + 1 and sheet.value(at) != ""
        )
        month = _MONTH if self._is_read and not has_words else _NARROW
        return widths + [month] * (len(titles) - len(widths))

    def _row(self, row: int, label: Label) -> None:
        widths, first = self._widths, self.sheet.first
        if label.style == "heading":
            self.across(row, widths, "heading", label.about)
            return
        styles = (label.style, "wrapped", *self._ruled(label))
        symbol = self._symbol(label)
        self.text((row, 0), styles, symbol)
        self.text((row, 1), styles, label.about, label.detail)
        size = 11 if label.style == "strong" else 10
        lines = [
            lines_in(label.about, widths[1], size) + lines_in(label.detail, widths[1], 9) * 0.95
        ]
        for column, text in enumerate((label.member, label.unit, label.ref), 2):
            self.text((row, column), (*styles, "small"), text)
            lines.append(lines_in(text, widths[column], 9))
        lines.append(lines_in(symbol, widths[0], 7))
        for column in range(STATUS, len(widths)) if self._is_read else ():
            if (row, column) not in self.sheet.cells:
                self.text((row, column), styles, "")
            elif column in (first, first + 1):
                lines += (lines_in(t, widths[column] - 1) for t in self._texts_in((row, column)))
        if self.sheet is self.plan.inputs:
            lines.append(lines_in(str(self.sheet.value((row, STATUS))), widths[STATUS], 9))
        self.set_height(row, max(lines))

    def _ruled(self, label: Label) -> tuple[str, ...]:
        """A line above the first row of each quantity."""
        return ("ruled",) * bool(self._is_read and label.about)

    def _cell(self, place: Place) -> None:
        sheet, entry = self.sheet, self.entries.get(place)
        label, value, digits = sheet.labels[place[0]], sheet.value(place), ""
        styles = ["entry"] if entry else [label.style, *self._ruled(label)]
        if self._has_status and place[1] == STATUS:
            styles += ["small", "wrapped"] if label.name else ["unseen"]
        elif entry and entry.options:
            styles += ["right", "wrapped", "text"]
        elif self._is_read and any(self._texts_in(place)):
            styles += ["right", "wrapped"]
        elif is_amount(label.unit) and sheet is not self.plan.iteration:
            styles += ["number", "typed amount" if entry else "amount"]
        else:
            styles += ["number", *["percent"] * bool(entry and label.unit == "%")]
            is_rounded = self._is_read and not entry
            digits = digits_for(value) if is_rounded and isinstance(value, float) else ""
        self.value(place, sheet.cells[place], self.formats(*styles, digits=digits))

    def _names(self, column: int) -> None:
        """Of the revision and the quantities, as they are typed. They do not print."""
        self.text((HEADER_ROW, column), ("header",), tr("Name"))
        self.page.set_column(column, column, 24)
        self.text((1, column), ("detail",), self.plan.program.model.revision.name)
        for row, label in self.sheet.labels.items():
            if label.name:
                self.text((row, column), ("detail",), label.name)

    def _follow(self, rows: Iterable[int], left: int, right: int, rules: Rules) -> None:
        # The verdict of a condition is its value.
        status = STATUS if self._has_status else self.sheet.first
        runs = groupby(enumerate(rows), lambda pair: pair[1] - pair[0])
        ends = [[row for _, row in run] for _, run in runs]
        areas = [f"{a1((own[0], left))}:{a1((own[-1], right))}" for own in ends]
        for test, look in rules if areas and left <= right else ():
            cells = {"cell": a1((ends[0][0], left)), "status": f"${a1((ends[0][0], status))}"}
            rule = {"type": "formula", "criteria": test.format(**cells), "stop_if_true": True}
            rule |= {"format": self.formats.overlay(look), "multi_range": " ".join(areas)}
            self.page.conditional_format(areas[0], rule)

    def _colour(self) -> None:
        """No two areas overlap: offices differ in what they then do."""
        sheet, last, labels = self.sheet, len(self._widths) - 1, self.sheet.labels
        if sheet is self.plan.inputs:
            self._follow(labels, 0, STATUS - 1, faded(for_an_empty_cell()[UNUSED]))
            # A row has either one value or twelve.
            for left, right in ((STATUS, STATUS), (sheet.first,) * 2, (sheet.first + 1, last)):
                rows = (row for row in labels if (row, left) in sheet.cells)
                self._follow(rows, left, right, entry_rules())
            return
        idle = tr("not used") if self._has_status else tr("not applicable")
        self._follow(labels, 0, sheet.first - 1, faded(idle))
        rules = unused_rules(idle) if self._has_status else verdict_rules()
        counts = [row for row, label in labels.items() if label.style == "count"]
        amounts = [row for row, label in labels.items() if is_amount(label.unit)]
        self._follow(counts, sheet.first, sheet.first, [("{cell}>0", ALARM)])
        self._follow(amounts, sheet.first, last, rules)
        others = sorted(labels.keys() - {*counts, *amounts})
        self._follow(others, sheet.first, last, [*rules, *digit_rules()])
