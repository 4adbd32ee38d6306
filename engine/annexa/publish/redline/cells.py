"""Works two versions of a table into one, with the cells that differ marked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from annexa.base.language import tr, tr_count
from annexa.model.records import Quantity
from annexa.publish.document import Block, Paragraph, Phrase, Styled
from annexa.publish.pages.grids import Column, grid
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.tables import TablePrinter
from annexa.publish.redline.prose import marked_whole, marked_words, signs_of
from annexa.syntax import tree

Key = TypeVar("Key")
Row = tuple[str, ...]  # its keys as they are typed
# A table that is no larger is shown whole.
_MOST_ROWS, _MOST_COLUMNS = 12, 8


@dataclass
class _Cells:
    """The rows and the columns have their headings."""

    keys: list[Phrase] = field(default_factory=list)
    banner: Phrase = ()
    rows: dict[Row, list[Phrase]] = field(default_factory=dict)
    columns: dict[str, Phrase] = field(default_factory=dict)
    values: dict[tuple[Row, str], Phrase] = field(default_factory=dict)


def _cells(pen: Pen, quantity: Quantity, order: Sequence[int], is_grid: bool) -> _Cells:
    """With its keys in this `order`. In a grid the last runs across."""
    table = quantity.expression
    assert isinstance(table, tree.Table)
    printer, down = TablePrinter(pen, quantity, table), order[: len(order) - is_grid]
    head = printer.in_unit(printer.head(), quantity.name)
    found = _Cells([printer.key_heading(key) for key in down])
    if is_grid:
        found.banner = [*head, f" {tr('against')} ", *printer.key_heading(order[-1])]
    for entry in table.entries:
        tests = [entry.tests[key] for key in order] if entry.tests else []
        row = tuple(table.labels[at] for at in tests[: len(down)])
        labels = [printer.labels[at] for at in tests[: len(down)]]
        found.rows.setdefault(row, labels or [[tr("otherwise")]] * len(down))
        column = table.labels[tests[-1]] if is_grid and tests else ""
        heading = printer.labels[tests[-1]] if column else [tr("otherwise")] if is_grid else head
        found.columns.setdefault(column, heading)
        earlier = found.values.get((row, column), ())
        value = printer.cell(table.value(entry))
        found.values[row, column] = [*earlier, "; ", *value] if earlier else value
        if entry.ref:
            found.columns["\0ref"] = [tr("Reference")]
            found.values[row, "\0ref"] = [pen.words.ref(entry.ref)]
    return found


def table_changes(
    pens: Sequence[Pen], quantities: Sequence[Quantity | None], keys: Sequence[int] | None
) -> Iterator[Block]:
    """Of those that are tables. `keys` has the old place of each new key, if they are the same keys."""
    tables = [q.expression if q else None for q in quantities]
    sides = []
    for at, (pen, quantity, table) in enumerate(zip(pens, quantities, tables, strict=True)):
        if quantity and isinstance(table, tree.Table):
            order = keys if keys and not at else range(len(table.keys))
            is_grid = bool(getattr(tables[1] if keys else table, "columns", ()))
            sides.append(_cells(pen, quantity, order, is_grid))
        else:
            sides.append(_Cells())
    old, new = sides
    for pair in [(old, new)] if keys else [(old, _Cells()), (_Cells(), new)]:
        yield from _merged(*pair)


def _in_order(old: Sequence[Key], new: Sequence[Key]) -> list[Key]:
    """The new ones, and each that went after the one that it followed."""
    kept, last = set(new), None
    followers: dict[Key | None, list[Key]] = {}
    for key in old:
        if key in kept:
            last = key
        else:
            followers.setdefault(last, []).append(key)
    return [*followers.get(None, ()), *(k for key in new for k in (key, *followers.get(key, ())))]


def _heading(old: Phrase | None, new: Phrase | None) -> Phrase:
    return new if old and new else marked_words(old or (), new or ())


def _merged(old: _Cells, new: _Cells) -> Iterator[Block]:
    changed = {
        place
        for place in {*old.values, *new.values}
        if old.values.get(place) != new.values.get(place)
        and signs_of(old.values.get(place, ())) != signs_of(new.values.get(place, ()))
    }
    if not changed:
        return
    every = _in_order(list(old.rows), list(new.rows))
    columns = _in_order(list(old.columns), list(new.columns))
    touched = [set(own) for own in zip(*changed, strict=True)]
    rows = [row for row in every if len(every) <= _MOST_ROWS or row in touched[0]]
    across = [own for own in columns if len(columns) <= _MOST_COLUMNS or own in touched[1]]

    def key(row: Row, at: int) -> Phrase:
        before, after = (side.rows[row][at] if row in side.rows else None for side in (old, new))
        return _heading(before, after)

    def value(row: Row, column: str) -> Phrase:
        before, after = (side.values.get((row, column), ()) for side in (old, new))
        if (row, column) not in changed:
            return after
        gap = [" "] * bool(before and after)
        return [*marked_whole(before, "removed"), *gap, *marked_whole(after, "added")]

    own = new if new.values else old
    keys = [Column(title, [key(row, at) for row in rows]) for at, title in enumerate(own.keys)]
    values = [
        Column(_heading(old.columns.get(c), new.columns.get(c)), [value(r, c) for r in rows], True)
        for c in across
    ]
    yield from grid(own.banner, keys, values)
    if hidden := len(old.values.keys() & new.values.keys()) - sum(
        (row, column) in old.values and (row, column) in new.values
        for row in rows
        for column in across
    ):
        said = tr_count(
            "One more value stays as it is.", "{count} more values stay as they are.", hidden
        )
        yield Paragraph([Styled("quiet", said)])
