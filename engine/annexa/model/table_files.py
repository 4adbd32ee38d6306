"""Reads the rows of a table from a CSV file beside its annex."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from annexa.base.diagnostics import AnnexaError, Diagnostic, Source, refusal
from annexa.model.csv_cells import Field, split
from annexa.model.csv_headings import Columns, Headings, in_order
from annexa.model.csv_units import StrayUnits, UnitWords
from annexa.model.csv_values import CellReader, decimal_mark
from annexa.model.library import Library
from annexa.model.records import Quantity, ValueType
from annexa.syntax import tree

Line = list[Field]
_MOST_ERRORS = 10
_OTHERWISE = "otherwise"


class TableFiles:
    def __init__(self, library: Library, words: UnitWords) -> None:
        self._library, self._words = library, words
        self._read: dict[str, Source] = {}

    @property
    def sources(self) -> tuple[Source, ...]:
        return tuple(self._read.values())

    def filled(
        self, layout: tree.Layout, keys: Sequence[ValueType], owner: Quantity
    ) -> tree.Layout:
        """`keys` has the type of each key; in a grid, the last is that of the columns."""
        file = layout.file
        assert file
        source = self._library.table_file(file)
        lines, separator = split(self._read.setdefault(source.path, source))
        count = len(layout.by)
        data = (f.text for line in lines for f in line if not f.text[:1].isalpha())
        mark = decimal_mark(data, separator)
        types = (*keys, owner.type)
        readers = [CellReader(type, mark) for type in types]
        titles = []
        while lines[1 if count else 2 :] and _is_title(lines[0], readers[0]):
            titles.append(lines.pop(0)[0])
        if not lines or len(lines[0]) <= count:
            message = f"{source.path} does not have a column for each key and for the values"
            hint = "save it with commas, semicolons or tabs between the cells"
            raise refusal("bad-table", message, lines[0][0].span if lines else file.span, hint)
        names = [*(key.text for key in (*layout.by, layout.across) if key), owner.name]
        headings, top = Headings(names, self._words.is_unit), lines[0]
        every = range(len(names))
        speaks_of: list[tuple[Field, Sequence[int]]] = []
        if layout.across and not count and not readers[0].fits(top[0]):
            # The lines start with a caption each.
            captions = [line.pop(0) for line in lines]
            columns = headings.of_captions(captions)
            speaks_of = [(field, [at]) for at, field in zip(every, captions, strict=False)]
        elif layout.across and count:
            _refuse_a_row_on_top(lines, layout, readers[0])
            columns = headings.of_a_grid(top[:count])
            speaks_of = [(field, every) for field in top[:count]]
        elif not layout.across and not _is_data(top, readers):
            columns = headings.of_a_list(lines.pop(0))
            ordered = in_order(top, columns.order)
            speaks_of = [(field, [at]) for at, field in zip(every, ordered, strict=False)]
        else:
            columns = Columns(range(count), [None] * len(types))
        strays = StrayUnits(self._words, names, types, columns.units)
        for title in titles:
            strays.refuse_in_title(title)
        for field, meant in speaks_of:
            strays.refuse(field, meant)
        if layout.across and count:
            strays.refuse_shared(top[count - 1])
        readers = [CellReader(t, mark, unit) for t, unit in zip(types, columns.units, strict=True)]
        if layout.across:
            layout = replace(layout, heading=_heading(lines.pop(0)[count:], readers[-2], layout))
        if not lines:
            raise refusal("bad-table", f"{source.path} has no rows", file.span, "fill it in")
        lines = [in_order(line, columns.order) for line in lines]
        return replace(layout, rows=_rows(lines, count, readers))


def _is_title(line: Line, first_key: CellReader) -> bool:
    return bool(line[0].text) and not any(f.text for f in line[1:]) and not first_key.fits(line[0])


def _is_data(line: Line, readers: Sequence[CellReader]) -> bool:
    """One cell that fits is enough: a slip in the first row must not make a heading of it."""
    return any(reader.fits(field) for reader, field in zip(readers, line, strict=False))


def _refuse_a_row_on_top(lines: Sequence[Line], layout: tree.Layout, reader: CellReader) -> None:
    """Its values would pass for the keys of the columns."""
    corner, *below = (line[0] for line in lines)
    # Some programs put a 0 in the corner. Where the first row has that key, it is no row.
    is_filler = corner.text == "0" and [field.text for field in below[:1]] == ["0"]
    if corner.text not in ("", layout.by[0].text) and reader.fits(corner) and not is_filler:
        message = "this is a row of values, and the line with the keys of the columns is lacking"
        hint = "put that line above it; if this is that line, empty its first cell"
        raise refusal("bad-table", message, corner.span, hint)


def _heading(top: Line, reader: CellReader, layout: tree.Layout) -> tuple[tree.Cell, ...]:
    cells = tuple(map(reader.key, top))
    if layout.heading:
        message, hint = "the first line of the file gives the columns", "remove `at` and its list"
        raise refusal("bad-table", message, layout.heading[0].span, hint)
    return cells


def _is_otherwise(keys: Line, readers: Sequence[CellReader]) -> bool:
    return any(
        f.text.lower() == _OTHERWISE and not r.fits(f) for r, f in zip(readers, keys, strict=False)
    )


def _rows(lines: Sequence[Line], count: int, readers: Sequence[CellReader]) -> tuple[tree.Row, ...]:
    rows, errors = [], list[Diagnostic]()
    for line in lines:
        places = [field.span for field in line]
        span = min(places, key=lambda own: own.start).to(max(places, key=lambda own: own.end))
        try:
            is_otherwise = line is lines[-1] and _is_otherwise(line[:count], readers)
            keys = [] if is_otherwise else line[:count]
            cells = tuple(reader.key(field) for reader, field in zip(readers, keys, strict=False))
            fields = (
                [f for f in line if f.text.lower() not in ("", _OTHERWISE)]
                if is_otherwise
                else line[count:]
            )
            rows.append(
                tree.Row(span, cells, tuple(map(readers[-1].value, fields)), "", is_otherwise)
            )
        except AnnexaError as error:
            errors += error.diagnostics
            if len(errors) >= _MOST_ERRORS:
                break
    if errors:
        raise AnnexaError(*errors)
    return tuple(rows)
