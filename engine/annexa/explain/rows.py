"""The rows of a table that one value rests on, and the interpolation between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import PurePath
from typing import Any, cast

from annexa.arithmetic.exact import Known, Real, holds
from annexa.base.diagnostics import Span
from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.dossier.values import Gap, Undefined, Value, json_value
from annexa.exact.computation import Trace
from annexa.explain.filling import Met, agrees, filled
from annexa.explain.literals import DIGITS, literal, on_line
from annexa.explain.places import Place
from annexa.model.axes import point_of
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node, Word


@dataclass(frozen=True, slots=True)
class Key:
    """`shown` is None for a key without a value. `beyond` is set where it lies past the listed ones."""

    name: Node
    value: Value
    unit: str
    shown: Node | None
    beyond: str = ""


@dataclass(frozen=True, slots=True)
class Row:
    """One value of the table. `cells` are its keys as typed; `otherwise` has none."""

    number: int
    cells: tuple[str, ...]
    value: Value
    formula: Node | None
    filled: Node | None
    ref: str
    file: str
    line: int


@dataclass(frozen=True, slots=True)
class Line:
    """The value along the second of two axes, where the first is `at` a listed key."""

    at: str
    filled: Node
    value: Value
    shown: Node


@dataclass(frozen=True, slots=True)
class Lookup:
    """`axes` has the places of the keys that are interpolated, and `filled` that interpolation."""

    keys: tuple[Key, ...]
    rows: tuple[Row, ...]
    axes: tuple[int, ...] = ()
    lines: tuple[Line, ...] = ()
    filled: Node | None = None

    def to_json(self) -> dict[str, Any]:
        keys = [
            {
                "name": written(key.name),
                "value": plain(key.value),
                "unit": key.unit,
                "beyond": key.beyond or None,
            }
            for key in self.keys
        ]
        rows = [
            {
                "keys": list(row.cells),
                "value": plain(row.value),
                "formula": row.formula and written(row.formula),
                "filled": row.filled and written(row.filled),
                "ref": row.ref,
                "file": row.file or None,
                "line": row.line if row.file else None,
            }
            for row in self.rows
        ]
        lines = [
            {"at": line.at, "filled": written(line.filled), "value": plain(line.value)}
            for line in self.lines
        ]
        return {"keys": keys, "rows": rows, "lines": lines}


def plain(value: Value) -> float | bool | str | None:
    return None if isinstance(value, Gap) else json_value(value)


def looked_up(place: Place, table: tree.Table, trace: Trace, met: Met) -> Lookup:
    node = place.reader.core_of(table)
    assert isinstance(node, core.Lookup | core.Cases)
    taken = [] if trace.case is None else [trace.case]
    if isinstance(trace.value, Undefined) and trace.value.node is node:
        taken = _holding(place, node)  # none, or those that disagree
    keys = list(_keys(place, table, node))
    if isinstance(node, core.Cases):
        return Lookup(tuple(keys), tuple(_row(place, table, at, met) for at in taken))
    numbers = list(dict.fromkeys(row for at in taken for row in node.rows_in(at)))
    if not table.axes or len(taken) != 1 or taken[0] == len(node.stretches):
        return Lookup(tuple(keys), tuple(_row(place, table, at, met) for at in numbers))
    return _interpolated(place, table, node, keys, numbers, trace.value, met)


def _holding(place: Place, node: core.Lookup | core.Cases) -> list[int]:
    if isinstance(node, core.Cases):
        return [at for at, test in enumerate(node.tests) if place.run(test).value is True]
    values = (place.run(key).value for key in node.keys)
    return node.stretches.matching([None if isinstance(v, Gap) else v for v in values])[0]


def _keys(place: Place, table: tree.Table, node: core.Node) -> Iterator[Key]:
    for number, at in enumerate(table.entries[0].tests):
        test = next(part for part in tree.walk(table.tests[at]) if isinstance(part, tree.Compare))
        key, factor, offset = test.operands[0], Fraction(1), Fraction(0)
        while isinstance(key, tree.Convert | tree.Rank):
            if isinstance(key, tree.Convert):
                factor, offset = factor * key.factor, offset + factor * key.offset
            key = key.inner
        named = tree.picked(key)
        known = place.reader.program.model.named
        unit = known[named.name].type.unit_text if isinstance(named, tree.Name) else ""
        value, digits = place.value(key), DIGITS[0]
        if isinstance(node, core.Lookup) and isinstance(value, Fraction | float):
            # Rounded, it must not seem to fit another row.
            slot = node.rows.columns[number].slot
            own = slot(value * factor + offset)
            fitting = (n for n in DIGITS if slot(_rounded(key, value, n) * factor + offset) == own)
            digits = next(fitting, 0)
        shown = None if isinstance(value, Gap) else literal(key.span, value, unit, digits)
        yield Key(key, value, unit, shown)


def _rounded(place: Node, value: Real, digits: int) -> Fraction:
    found = core.fixed_number(lowered(literal(place.span, value, "", digits)))
    return Fraction(value) if found is None else found


def _row(place: Place, table: tree.Table, number: int, met: Met) -> Row:
    entry, as_written = table.entries[number], cast("tree.Table", place.owner.expression)
    cell, source = table.value(entry), entry.span.source
    formula = None if _is_data(cell) else as_written.value(entry)
    # An amendment may have replaced the row.
    is_saved = table.file and PurePath(source.path).name == PurePath(table.file).name
    return Row(
        number,
        tuple(table.labels[at] for at in entry.tests),
        place.value(cell),
        formula,
        formula and filled(place, cell, met),
        entry.ref,
        table.file if is_saved else "",
        source.position(entry.span.start)[0],
    )


def _is_data(cell: Node) -> bool:
    cell = cell.inner if isinstance(cell, tree.WithUnit) else cell
    return isinstance(cell, tree.Choice | tree.Boolean) or tree.bare_number(cell) is not None


def _interpolated(
    place: Place,
    table: tree.Table,
    node: core.Lookup,
    keys: list[Key],
    corners: list[int],
    value: Value,
    met: Met,
) -> Lookup:
    """In the numbers that the table lists. On a listed key, the rows beside it do not count."""
    as_written, lines = cast("tree.Table", place.owner.expression), []
    for key, beyond in table.axes:
        at = cast("Real", place.run(node.keys[key]).value)
        limits = {row: cast("Fraction", node.rows.cells[row][key][0][0][1]) for row in corners}
        low, high = limits[corners[0]], limits[corners[-1]]
        if holds("<", at, low) or holds(">", at, high):
            keys[key] = replace(keys[key], beyond=beyond)
        on_it = [row for row in corners if holds("=", limits[row], at)]
        if on_it and not isinstance(value, Gap):
            corners = on_it
        elif low != high:
            tests = (as_written.tests[table.entries[corners[n]].tests[key]] for n in (0, -1))
            first, last = (cast("tuple[Fraction, str]", point_of(test))[0] for test in tests)
            lines.append((key, first + (last - first) * (at - low) / (high - low), first, last))
    rows = tuple(_row(place, table, number, met) for number in corners)
    axes = tuple(key for key, _ in table.axes)
    if not lines or isinstance(value, Gap):
        return Lookup(tuple(keys), rows, axes)
    for digits in DIGITS:
        steps, result = _lines(place, table.span, rows, lines, digits)
        if agrees(place.run(lowered(result)).value, value):
            break
    unit = place.owner.type.unit_text
    if unit != "1":
        result = tree.WithUnit(table.span, tree.Group(table.span, result), Word(unit, table.span))
    return Lookup(tuple(keys), rows, axes, steps, result)


def _lines(
    place: Place,
    span: Span,
    rows: Sequence[Row],
    axes: Sequence[tuple[int, Real, Fraction, Fraction]],
    digits: int,
) -> tuple[tuple[Line, ...], Node]:
    def number(value: Value) -> Node:
        return literal(span, cast("Known", value), "", digits)

    def line(axis: int, first: Node, second: Node) -> Node:
        _, at, low, high = axes[axis]
        return on_line(number(at), number(low), number(high), first, second)

    values = [number(row.value) for row in rows]
    if len(axes) == 1:
        return (), line(0, values[0], values[1])
    steps = []
    for start in (0, 2):
        numbers = line(1, values[start], values[start + 1])
        value, key = place.run(lowered(numbers)).value, axes[0][0]
        at = f"{cast('tree.Table', place.definition).keys[key].text} = {rows[start].cells[key]}"
        steps.append(Line(at, numbers, value, number(value)))
    return tuple(steps), line(0, steps[0].shown, steps[1].shown)
