"""A text as sections of lines, with the cells of its tables in reading order."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from annexa.importing.context.lines import SLOT, Line, joined_lines, line_of
from annexa.importing.source import Heading, Paragraph, Place, Source, Table

_CLAUSE_NUMBER = re.compile(r"[A-Z]?\d*(?:\.\d+)+\.?")
_TYPED_NUMBER = re.compile(r"\d+(?:\.\d+)+\.\s+")


@dataclass(eq=False, slots=True)
class Section:
    """What stands under a heading or a numbered clause, up to the next."""

    number: str
    title: str
    level: int
    parent: Section | None
    lines: list[Line] = field(default_factory=list)

    def path(self) -> list[Section]:
        return [*self.parent.path(), self] if self.parent else [self]


def sections_of(source: Source) -> list[Section]:
    headed = Section("", source.title, -1, None)
    sections = [headed]
    for number, block in enumerate(source.blocks):
        if isinstance(block, Heading):
            while headed.parent and headed.level >= block.level:
                headed = headed.parent
            title = line_of(Place(number), block.inlines)
            headed = Section(block.number, title.plain(title.text), block.level, headed)
            sections.append(headed)
        elif isinstance(block, Paragraph):
            line = line_of(Place(number), block.inlines, block.marker, block.depth)
            typed = _TYPED_NUMBER.match(line.text)
            if clause := _CLAUSE_NUMBER.fullmatch(block.marker) or typed:
                sections.append(Section(clause[0].rstrip(". \t"), "", headed.level + 1, headed))
                line.text = line.text[typed.end() :] if typed else line.text
                line.marker, line.depth = "", 0
            sections[-1].lines.append(line)
        elif isinstance(block, Table):
            sections[-1].lines += _table_lines(number, block)
    for section in sections:
        section.lines = joined_lines(line for line in section.lines if line.text)
    return sections


def _table_lines(number: int, table: Table) -> Iterator[Line]:
    grid = [
        [
            [
                line_of(Place(number, row, column, count), part.inlines, part.marker, part.depth)
                for count, part in enumerate(cell.paragraphs)
            ]
            for column, cell in enumerate(cells)
        ]
        for row, cells in enumerate(table.rows)
    ]
    holds = [[any(line.has_equation() for line in cell) for cell in cells] for cells in grid]
    top = next((row for row, cells in enumerate(holds) if any(cells)), 0)
    is_grid = any(sum(cells) > 1 for cells in holds)
    plain = [
        cells for cells in grid[:top] if not any(line.formulas for cell in cells for line in cell)
    ]
    above = _column_headings(grid[:top] if top <= 3 else plain[-1:]) if is_grid else {}
    carried: dict[int, list[Line]] = {}
    for row, cells in enumerate(grid):
        own = [column for column, cell in enumerate(table.rows[row]) if not cell.is_repeat]
        if not any(holds[row]):
            yield from (
                _in_a_row([cells[column] for column in own]) if row >= top or not above else ()
            )
            continue
        first = holds[row].index(True)
        for column in range(first):
            if any(line.text for line in cells[column]) or column == first - 1:
                carried[column] = cells[column]
        beside = _heading([carried.get(column, []) for column in range(first)])
        if (
            beside
            and re.fullmatch(SLOT, beside.text)
            and not re.search(r"[<>≤≥]|\\[lg]e", beside.tex(beside.text))
        ):
            beside = None
            yield from _in_a_row([cells[column] for column in own])
            continue
        columns = [column for column in own if column >= first]
        for column in columns:
            for line in cells[column]:
                line.headings = (beside, above.get(column))
        kept = [cells[column] for column in columns]
        yield from (line for cell in kept for line in cell) if above else _in_a_row(kept)


def _in_a_row(cells: Sequence[list[Line]]) -> list[Line]:
    """Each cell goes on in the line on which the one before it ends."""
    lines: list[Line] = []
    for cell in cells:
        filled = [line for line in cell if line.text]
        if lines and filled and not filled[0].marker:
            lines[-1].extend(filled.pop(0), "\t")
        lines += filled
    return lines


def _column_headings(rows: Sequence[list[list[Line]]]) -> dict[int, Line | None]:
    """An empty cell above other headings continues the one to its left."""
    columns: dict[int, list[list[Line]]] = {}
    for row, cells in enumerate(rows):
        carried: list[Line] = []
        for column, cell in enumerate(cells):
            if any(line.text for line in cell) or row == len(rows) - 1:
                carried = cell
            columns.setdefault(column, []).append(carried)
    return {column: _heading(cells) for column, cells in columns.items()}


def _heading(cells: Sequence[list[Line]]) -> Line | None:
    heading, seen = Line([]), set()
    for line in (line for cell in cells for line in cell):
        if line.text and line.plain(line.text) not in seen:
            seen.add(line.plain(line.text))
            heading.extend(line, " " if heading.text else "")
    return heading if heading.text else None
