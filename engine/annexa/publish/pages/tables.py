"""Prints a table of an annex, with the rule by which it is read."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from annexa.model.axes import point_of
from annexa.model.records import MONTHS, Quantity
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Paragraph, Phrase, joined_phrases
from annexa.publish.maths.boxes import Lines
from annexa.publish.pages.grids import Column, folded, grid
from annexa.publish.pages.interpolation import interpolation_rule
from annexa.publish.pages.pen import Pen
from annexa.publish.writing_out import with_unit
from annexa.syntax import tree
from annexa.syntax.printer import choice_text
from annexa.syntax.scoped import owned
from annexa.syntax.tree import Entry, Node

# A row's tests and its reference, and then its value in each column.
_RowKey = tuple[tuple[int, ...], str]
_Row = tuple[tuple[int, ...], str, list[Node | None]]

_LONG = 16  # rows, past which a list is set compactly
_MOST_PIVOTED = 40  # columns
_COLUMNS_ON_A_PAGE = 13
_DASH = "–"
_SIGNS = {"=": "", "<=": "≤", ">=": "≥", "!=": "≠"}
_AT_A_DASH = (
    "A dash marks a combination that is not listed.",
    "A dash marks a combination that is not listed; the line passes over it.",
    "A dash marks a combination that is not listed; nothing is interpolated next to it.",
)


def table_blocks(pen: Pen, quantity: Quantity, table: tree.Table) -> Iterator[Block]:
    return TablePrinter(pen, quantity, table).blocks()


class TablePrinter:
    def __init__(self, pen: Pen, quantity: Quantity, table: tree.Table) -> None:
        self._pen, self._words, self._quantity, self._table = pen, pen.words, quantity, table
        self._listed = [entry for entry in table.entries if entry.tests]
        self._otherwise = [entry for entry in table.entries if not entry.tests]
        self._has_dashes = False

    def blocks(self) -> Iterator[Block]:
        table, is_long = self._table, len(self._listed) > _LONG
        if table.columns and self._listed:
            rows = [(e.tests[:-1], e.ref, values) for e, values in table.lines() if e.tests]
            yield from self._grid(len(table.keys) - 1, table.columns, rows)
        elif self._is_a_row_of_months():
            yield from self._pivoted(0)
        elif is_long and (across := self._key_to_pivot()) is not None:
            yield from self._pivoted(across)
        else:
            yield from self._long_list() if is_long else [self._short_list()]
        if notes := self._notes():
            yield Paragraph(notes)

    def _is_a_row_of_months(self) -> bool:
        table, entries = self._table, self._listed
        is_plain = all(tree.bare_number(table.value(e)) is not None and not e.ref for e in entries)
        is_each = len({entry.tests for entry in entries}) == len(entries) == len(MONTHS)
        return [key.text for key in table.keys] == ["month"] and is_each and is_plain

    def _notes(self) -> list[Inline]:
        pen, table, notes = self._pen, self._table, list[Phrase]()
        if table.axes:
            undefined = "otherwise" if self._otherwise else ""
            axes = [(self._key(at), beyond or undefined) for at, beyond in table.axes]
            notes.append(interpolation_rule(pen, axes))
        notes += [[self._words[_AT_A_DASH[len(table.axes)]]]] * self._has_dashes
        if table.file:
            notes.append(pen.from_file(table))
        return joined_phrases(notes, " ")

    def _short_list(self) -> Block:
        pen, words, count = self._pen, self._words, len(self._table.keys)
        rows: list[list[Phrase]] = []
        for entry in self._table.entries:
            keys = [self.labels[at] for at in entry.tests] or [[words["otherwise"]]] * count
            node, name = with_unit(self._table.value(entry), self._quantity), self._quantity.name
            value = self.cell(node) if pen.is_worded(name) else [pen.large(node, doc.HALF_WIDTH)]
            rows.append([*keys, value, [words.ref(entry.ref)]])
        heading = [self.key_heading(key) for key in range(count)]
        heading += [[self.head()], [words.ref(self._quantity.ref)]]
        return doc.Table(heading, rows, [*[0.36 / count] * count, 0.48, 0.16], [count + 1])

    def head(self) -> Inline:
        name = self._quantity.name
        if self._quantity.type.kind == "bool":
            return self._words["This is so"]
        return self._word(name) if self._pen.is_worded(name) else self._pen.head(name)

    def _word(self, name: str) -> str:
        return self._pen.short_name(name) or self._pen.called(name)

    def _long_list(self) -> Iterator[Block]:
        entries, table = self._listed, self._table
        columns = self._key_columns(range(len(table.keys)), [entry.tests for entry in entries])
        values = [self.cell(table.value(entry)) for entry in entries]
        name = self._quantity.name
        head = self.head() if self._pen.is_worded(name) else self._pen.symbol(name)
        columns.append(Column(self.in_unit(head, name), values, True))
        if self._quantity.parameters or self._quantity.ref:
            yield Paragraph([self.head(), self._tag()], leads=True)
        yield from folded(columns + self._references([entry.ref for entry in entries]))
        yield from self._otherwise_line()

    def _key_to_pivot(self) -> int | None:
        """The key that gives the fewest rows, if at least half of the cells then have a value."""
        entries, count = self._listed, len(self._table.keys)
        if count < 2 or len({entry.tests for entry in entries}) < len(entries):
            return None
        options = []
        for key in range(count):
            columns = len({entry.tests[key] for entry in entries})
            rows = len({_without(entry, key) for entry in entries})
            if 1 < columns <= _MOST_PIVOTED and rows * columns <= 2 * len(entries):
                options.append((rows * math.ceil(columns / _COLUMNS_ON_A_PAGE), -key))
        return -min(options)[1] if options else None

    def _pivoted(self, across: int) -> Iterator[Block]:
        table = self._table
        columns = list(dict.fromkeys(entry.tests[across] for entry in self._listed))
        points = {at: point for at in columns if (point := point_of(table.tests[at]))}
        if len(points) == len(columns):
            columns.sort(key=lambda at: points[at][::-1])
        place, rows = {at: n for n, at in enumerate(columns)}, dict[_RowKey, list[Node | None]]()
        for entry in self._listed:
            row = rows.setdefault(_without(entry, across), [None] * len(columns))
            row[place[entry.tests[across]]] = table.value(entry)
        return self._grid(across, columns, [(*key, values) for key, values in rows.items()])

    def _grid(self, across: int, columns: Sequence[int], rows: Sequence[_Row]) -> Iterator[Block]:
        name, others = self._quantity.name, [k for k in range(len(self._table.keys)) if k != across]
        keys = self._key_columns(others, [tests for tests, _, _ in rows])
        keys += self._references([ref for _, ref, _ in rows])
        values = [
            Column(self.labels[test], [self.cell(row[at]) for _, _, row in rows], True)
            for at, test in enumerate(columns)
        ]
        banner = [*self.in_unit(self.head(), name), f" {self._words['against']} "]
        yield from grid([*banner, *self.key_heading(across), self._tag()], keys, values)
        yield from self._otherwise_line()

    def _otherwise_line(self) -> Iterator[Block]:
        for entry in self._otherwise:
            value = with_unit(self._table.value(entry), self._quantity)
            if self._pen.is_worded(self._quantity.name):
                yield Paragraph([self._words.label("Otherwise"), " ", *self.cell(value), "."])
                continue
            yield Paragraph([self._words.label("Otherwise")], leads=True)
            equation = self._pen.defining(self._quantity.name, value)
            yield doc.Equation(equation, self._words.ref(entry.ref))

    def _tag(self) -> str:
        return f" ({self._words.ref(self._quantity.ref)})" * bool(self._quantity.ref)

    def _references(self, refs: Sequence[str]) -> list[Column]:
        cells = [[self._words.ref(ref)] for ref in refs] if any(refs) else []
        return [Column([self._words["Reference"]], cells)] * bool(cells)

    def _key_columns(self, keys: Sequence[int], rows: Sequence[Sequence[int]]) -> list[Column]:
        return [
            Column(self.key_heading(key), [self.labels[tests[at]] for tests in rows])
            for at, key in enumerate(keys)
        ]

    def _subject(self, key: int) -> str:
        """The quantity, parameter or index that a key names."""
        word = self._table.keys[key].text
        parameter = owned(word, self._quantity.name)
        return parameter if self._quantity.parameters and parameter in self._pen.named else word

    def _key(self, key: int) -> Inline:
        name, pen = self._subject(key), self._pen
        if pen.is_worded(name):
            return self._word(name)
        return pen.symbol(name) if name in pen.named else pen.index(name)

    def key_heading(self, key: int) -> Phrase:
        return self.in_unit(self._key(key), self._subject(key))

    def in_unit(self, symbol: Inline, name: str) -> list[Inline]:
        unit = self._pen.unit_label(name)
        return [symbol, f" [{unit}]" * bool(unit)]

    @cached_property
    def labels(self) -> list[Phrase]:
        return [self._label(test) for test in self._table.tests]

    def _label(self, test: Node) -> list[Inline]:
        if isinstance(test, tree.Logic):
            word = f" {self._words[test.operators[0]]} "
            joints = [", " if _lists_choices(test) else word] * (len(test.operands) - 1) + [word]
            labels = zip(joints, map(self._label, test.operands), strict=True)
            parts = [inline for joint, label in labels for inline in (joint, *label)][1:]
        else:
            assert isinstance(test, tree.Compare)
            sign = _SIGNS.get(test.operators[0], test.operators[0])
            key, value = test.operands
            owner = key.name if isinstance(key, tree.Name) else getattr(key, "index", "")
            parts = [f"{sign}\u00a0" * bool(sign), *self.cell(value, owner)]
        texts = [part for part in parts if isinstance(part, str)]
        return ["".join(texts)] if len(texts) == len(parts) else parts

    def cell(self, node: Node | None, owner: str = "") -> Phrase:
        """Plain text where that says it all, since thousands of formulas take long to set."""
        match node:
            case None:
                self._has_dashes = True
                return [_DASH]
            case tree.Number() if node.text.replace(".", "").isdigit() and node.text[0] != ".":
                return [self._words.decimal(node.text)]
            case tree.Negate(inner=tree.Number()) if isinstance(n := self.cell(node.inner)[0], str):
                return [f"−{n}"]
            case tree.Choice():
                label = self._pen.choice(node.name, owner or self._quantity.name)
                # In quotes where it could be taken for a number or a formula.
                return [
                    label if label != node.name or choice_text(label) == label else f"“{label}”"
                ]
            case tree.Boolean():
                return [self._pen.value(node.value)]
        if not owner and self._quantity.type.kind == "bool":
            return self._pen.sentence("if: {}", self._pen.said(node))
        formula = self._pen.large(node, doc.HALF_WIDTH)
        return [formula if isinstance(formula.box, Lines) else replace(formula, is_large=False)]


def _without(entry: Entry, key: int) -> _RowKey:
    """The row of an entry, once `key` runs across."""
    return entry.tests[:key] + entry.tests[key + 1 :], entry.ref


def _lists_choices(test: tree.Logic) -> bool:
    """Between numbers, a comma could be taken for a decimal one."""
    values = (
        part.operands[-1] if isinstance(part, tree.Compare) else None for part in test.operands
    )
    return test.operators[0] == "or" and all(isinstance(value, tree.Choice) for value in values)
