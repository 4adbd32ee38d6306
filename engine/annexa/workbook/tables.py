"""The sheet of tables. Each stands there once, as it is printed, however often it is called."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.core.rows import Cell
from annexa.model.records import Quantity
from annexa.syntax.scoped import spoken
from annexa.workbook.grid import Entry, Label, Place
from annexa.workbook.keys import NumberKey, WordKey
from annexa.workbook.overlaps import has_holes, has_rival_lines
from annexa.workbook.plan import Plan, content_of
from annexa.workbook.printed import printed_table
from annexa.workbook.terms import MISSING, Term, UnfitError, call, infix, valued, when
from annexa.workbook.values import Content

_MOST_COLUMNS, _LONGEST_TEXT, _MOST_STRIPS = 16_384, 32_000, 24


class TableRange:
    """An entry is a place in the table's `values`. None stands for all of them at once.

    A value that is a formula is computed where the table is called. Its cell only shows it, after a mark.
    """

    def __init__(self, plan: Plan, node: core.Lookup, owner: Quantity) -> None:
        self._plan, self._sheet, self._rows, self.owner = plan, plan.tables, node.rows, owner
        self._printed = printed = printed_table(node)
        self._options = plan.lists.of(owner.name)
        self._entry = Entry(owner, plan.lists.drop_down(owner.name))
        self.formulas = [at for at in printed.formulas if at < len(node.rows)]
        self._mark = "= "
        while any(choice.startswith(self._mark) for choice in self._options.labels):
            self._mark = "=" + self._mark
        self.keys = [self._key(at, name) for at, name in enumerate(printed.keys)]
        self._across = len(self.keys) - 1 if printed.is_grid else None
        self._height = 1 + max(row for row, _ in printed.places)
        self._width = 1 + max(column for _, column in printed.places)
        self._lay_out(node.values)

    def is_listed(self, entry: int) -> bool:
        return entry not in self._printed.formulas

    @property
    def has_listed_values(self) -> bool:
        return len(self.formulas) < len(self._rows)

    @cached_property
    def has_holes(self) -> bool:
        return has_holes(self._rows)

    @cached_property
    def is_searched(self) -> bool:
        """Otherwise the keys stand in the formulas, with a case for each stretch."""
        is_narrow = sum(len(key.headings) for key in self.keys) <= _MOST_STRIPS
        return is_narrow and not (self._rows.axes and has_rival_lines(self._rows))

    def _key(self, at: int, name: str) -> WordKey | NumberKey:
        program, words = self._plan.program, self._plan.words
        column, parameters = self._rows.columns[at], self.owner.parameters
        found = next((p for p in parameters if spoken(p.name) == name), None)
        found = found or program.model.quantities.get(name)
        owner = found.name if found else name
        title = self._plan.wording.name(owner)
        if column.is_numeric:
            unit = (
                self._plan.pen.unit_label(owner) if found and self._printed.in_own_unit[at] else ""
            )
            return NumberKey(title + f" [{unit}]" * bool(unit), column.rows, words)
        return WordKey(title, self._plan.lists.of(owner), column.rows, words)

    def _lay_out(self, values: Sequence[core.Node]) -> None:
        plan, sheet, printed = self._plan, self._sheet, self._printed
        beside = [key for at, key in enumerate(self.keys) if at != self._across]
        headings = [heading for key in beside for heading in key.headings]
        self._left = max(len(headings), 1)
        if self._left + self._width >= _MOST_COLUMNS:
            raise UnfitError(
                tr("has a table of more than Excel's {limit} columns", limit=_MOST_COLUMNS)
            )
        sheet.height += bool(sheet.labels)
        unit = plan.pen.unit_label(self.owner.name)
        sheet.add_row(Label(about=plan.wording.table_title(self.owner, unit), style="heading"))
        self._head = sheet.height
        for heading in self.keys[-1].headings if printed.is_grid else ():
            self._write((sheet.add_row(Label()), self._left - 1), [heading], "key heading")
        if headings:
            own = plan.wording.name(self.owner.name) + f" [{unit}]" * bool(unit)
            line = [*headings, *([None] * self._width if printed.is_grid else [own])]
            self._write((sheet.add_row(Label()), 0), line, "key heading")
        self._top = sheet.height
        sheet.height += self._height
        self._write_keys()
        for row in range(self._top, self._top + self._height):
            self._write((row, self._left), [None] * self._width, "plain")
        if len(values) > len(self._rows):
            self._write((sheet.add_row(Label()), self._left - 1), [plan.words["otherwise"]], "key")
        self._write_values(values)

    def _write(self, start: Place, contents: Sequence[Content], style: str) -> None:
        self._sheet.make_room(len(contents))
        for column, content in enumerate(contents, start[1]):
            if isinstance(content, str) and len(content) > _LONGEST_TEXT:
                raise UnfitError(
                    tr(
                        "has a table with more than {limit} characters in a cell",
                        limit=_LONGEST_TEXT,
                    )
                )
            self._sheet.cells[start[0], column] = content
            self._sheet.styles[start[0], column] = style

    def _write_keys(self) -> None:
        lines: dict[int, tuple[Cell, ...]] = {}
        columns: dict[int, Cell] = {}
        for (row, column), cells in zip(self._printed.places, self._rows.cells, strict=True):
            lines[row], columns[column] = cells, cells[-1]
        for row, cells in lines.items():
            beside = zip(self.keys[: self._across], cells, strict=False)
            contents = [content for key, cell in beside for content in key.contents(cell)]
            self._write((self._top + row, 0), contents, "key")
        for column, cell in columns.items() if self._printed.is_grid else ():
            for row, content in enumerate(self.keys[-1].contents(cell), self._head):
                self._write((row, self._left + column), [content], "column key")

    def _write_values(self, values: Sequence[core.Node]) -> None:
        sheet, printed = self._sheet, self._printed
        corner = self._top + self._height - 1, self._left + self._width - 1
        if self.has_listed_values and self.is_searched:
            for row in range(self._top, corner[0] + 1):
                sheet.styles |= {(row, at): "entry" for at in range(self._left, corner[1] + 1)}
        sheet.rules.append(((self._top, self._left), corner, self._entry))
        for entry, value in enumerate(values):
            place = self._place(entry)
            if self.is_listed(entry) and isinstance(value, core.Constant):
                self._write(place, [self._options.shown(content_of(value.value))], "entry")
            else:
                self._write(place, [self._mark + self._formula_text(entry)], "formula")
            if printed.refs[entry]:
                ref = self._plan.words.ref(printed.refs[entry])
                self._write((place[0], corner[1] + 1), [ref], "note")
        if len(values) > len(self._rows):
            sheet.rules.append((place, place, self._entry))

    def _formula_text(self, entry: int) -> str:
        return self._plan.wording.formula(self._printed.formulas[entry])

    def _place(self, entry: int) -> Place:
        is_otherwise = entry == len(self._rows)
        row, column = (self._height, 0) if is_otherwise else self._printed.places[entry]
        return self._top + row, self._left + column

    def _ends(self, entry: int | None) -> tuple[Place, Place]:
        if entry is not None:
            return self._place(entry), self._place(entry)
        return (self._top, self._left), (self._top + self._height - 1, self._left + self._width - 1)

    def values(self, entry: int | None = None) -> Term:
        return self._sheet.array(*self._ends(entry))

    def strips(self, key: int, entry: int | None = None) -> list[Term]:
        (top, left), (bottom, right) = self._ends(entry)
        count, array = len(self.keys[key].headings), self._sheet.array
        if key == self._across:
            return [array((at, left), (at, right)) for at in range(self._head, self._head + count)]
        start = sum(len(earlier.headings) for earlier in self.keys[:key])
        return [array((top, at), (bottom, at)) for at in range(start, start + count)]

    def is_filled(self) -> Term:
        return infix(self.values(), "<>", "")

    def is_no_formula(self) -> Term:
        return infix(call("LEFT", self.values(), len(self._mark)), "<>", self._mark)

    def numbers(self) -> Term:
        """Of its cells, from 1, along each row in turn."""
        values, first = self.values(), self._sheet.array(*[(self._top, self._left)] * 2)
        down, along = (call(name, values) - call(name, first) for name in ("ROW", "COLUMN"))
        if self._width > 1 and self._height > 1:
            return down * self._width + along + 1
        return (along if self._width > 1 else down) + 1

    def number_of(self, entry: int) -> float:
        row, column = self._printed.places[entry]
        return row * self._width + column + 1.0

    def at(self, number: Term, entry: int | None) -> Term:
        """The content of the cell with this number, which is now that of `entry`."""
        places = [number]
        if self._width > 1 and self._height > 1:
            row = call("INT", (number - 1) / self._width) + 1
            places = [row, call("MOD", number - 1, self._width) + 1]
        elif self._width > 1:
            places = [Term("1", 1.0), number]
        found = call("INDEX", self.values(), *places)
        return valued(found, None if entry is None else self.cell(entry).value)

    def cell(self, entry: int) -> Term:
        return self._sheet.cell(self._place(entry))

    def read(self, cell: Term) -> Term:
        """Its content, unless someone has typed something of the wrong kind."""
        if self.owner.type.is_numeric:
            return when(call("ISNUMBER", cell), cell, MISSING)
        return self._plan.lists.read(self.owner.name, cell)

    def keys_of(self, entry: int) -> str:
        cells = zip(self.keys, self._rows.cells[entry], strict=True)
        texts = (
            str(key.contents(cell)[0]) if isinstance(key, WordKey) else typed
            for (key, cell), typed in zip(cells, self._printed.labels[entry], strict=True)
        )
        return ", ".join(texts)

    def point(self, entry: int, key: int) -> float:
        limit = self._rows.cells[entry][key][0][0][1]
        assert isinstance(limit, Fraction)
        return float(limit)
