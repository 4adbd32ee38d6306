"""Reads the rows of a table from a CSV file beside its annex."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from annexa.base.diagnostics import AnnexaError, Diagnostic, Source, refusal
from annexa.model.csv_cells import Field, split
from annexa.model.csv_values import CellReader, decimal_mark
from annexa.model.library import Library
from annexa.model.records import ValueType
from annexa.syntax import tree
from annexa.syntax.tree import Word

Line = list[Field]
_HEADING = re.compile(r"(.*?)\s*(?:\[(.+)\]|\((.+)\))?", re.DOTALL)
_MOST_ERRORS = 10
_OTHERWISE = "otherwise"


class TableFiles:
    def __init__(self, library: Library, is_unit: Callable[[str], bool]) -> None:
        self._library, self._is_unit = library, is_unit
        self._read: dict[str, Source] = {}

    @property
    def sources(self) -> tuple[Source, ...]:
        return tuple(self._read.values())

    def filled(
        self, layout: tree.Layout, keys: Sequence[ValueType], value: ValueType
    ) -> tree.Layout:
        """`keys` has the type of each key; in a grid, the last is that of the columns."""
        file = layout.file
        assert file
        source = self._library.table_file(file)
        lines, separator = split(self._read.setdefault(source.path, source))
        count = len(layout.by)
        data = (f.text for line in lines for f in line if not f.text[:1].isalpha())
        mark = decimal_mark(data, separator)
        readers = [CellReader(type, mark) for type in (*keys, value)]
        while count and lines[1:] and _is_title(lines[0], readers[0]):
            del lines[0]
        if not lines or len(lines[0]) <= count:
            message = f"{source.path} does not have a column for each key and for the values"
            hint = "save it with commas, semicolons or tabs between the cells"
            raise refusal("bad-table", message, lines[0][0].span if lines else file.span, hint)
        has_heading = layout.across or not _is_data(lines[0], readers)
        top = lines.pop(0) if has_heading else []
        order = _order(top[:count] if layout.across else top, layout.by)
        top, *lines = (_in_order(line, order) for line in (top, *lines))
        if layout.across:
            skipped = not count and not readers[0].fits(top[0])
            top, lines = top[skipped:], [line[skipped:] for line in lines]
            layout = replace(layout, heading=_heading(top[count:], readers[-2], layout))
        elif top[count:]:
            named = zip((*keys, value), top, strict=False)
            readers = [CellReader(type, mark, self._unit_in(field)) for type, field in named]
        if not lines:
            raise refusal("bad-table", f"{source.path} has no rows", file.span, "fill it in")
        return replace(layout, rows=_rows(lines, count, readers))

    def _unit_in(self, heading: Field) -> Word | None:
        """As in `d [cm]` or `d (cm)`."""
        found = _HEADING.fullmatch(heading.text)
        unit = found and (found[2] or (found[3] and self._is_unit(found[3]) and found[3]))
        return Word(unit.strip(), heading.span) if unit and unit.strip() != "-" else None


def _is_title(line: Line, first_key: CellReader) -> bool:
    return bool(line[0].text) and not any(f.text for f in line[1:]) and not first_key.fits(line[0])


def _is_data(line: Line, readers: Sequence[CellReader]) -> bool:
    """One cell that fits is enough: a slip in the first row must not make a heading of it."""
    return any(reader.fits(field) for reader, field in zip(readers, line, strict=False))


def _order(top: Line, keys: Sequence[Word]) -> list[int]:
    """The column of each key. Where the heading names all keys, it decides."""
    names = [found[1] if (found := _HEADING.fullmatch(field.text)) else "" for field in top]
    wanted = [key.text for key in keys]
    if all(names.count(name) == 1 for name in wanted):
        return [names.index(name) for name in wanted]
    for field, name, key in zip(
        top, names, [*(f"`{key}`" for key in wanted), "the values"], strict=False
    ):
        if name in wanted and f"`{name}`" != key:
            message = f"this column is headed `{name}`, and the table expects {key} here"
            raise refusal("bad-table", message, field.span, f"head the columns {', '.join(wanted)}")
    return list(range(len(keys)))


def _in_order(line: Line, order: Sequence[int]) -> Line:
    """The keys first."""
    keys = [line[at] for at in order if at < len(line)]
    return keys + [field for at, field in enumerate(line) if at not in order]


def _heading(top: Line, reader: CellReader, layout: tree.Layout) -> tuple[tree.Cell, ...]:
    cells = tuple(map(reader.key, top))
    if layout.heading:
        message, hint = "the first line of the file gives the columns", "remove `at` and its list"
        raise refusal("bad-table", message, layout.heading[0].span, hint)
    return cells


def _is_otherwise(keys: Line, readers: Sequence[CellReader]) -> bool:
    return any(f.text == _OTHERWISE and not r.fits(f) for r, f in zip(readers, keys, strict=False))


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
                [f for f in line if f.text not in ("", _OTHERWISE)]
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
