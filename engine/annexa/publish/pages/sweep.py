"""The table and the plot of a sweep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from annexa.base.dates import month_number
from annexa.base.diagnostics import Diagnostic, refusal
from annexa.base.language import tr
from annexa.model.records import MONTHS
from annexa.publish import document as doc
from annexa.publish.charts import Label, Panel, line_chart
from annexa.publish.pages.naming import (
    Members,
    basis,
    grouped,
    members_text,
    message_phrase,
    page_title,
    quantity_label,
    title_of_quantity,
    value_text,
)
from annexa.publish.pages.pen import Pen, cells
from annexa.publish.pages.plots import axis_label

_MOST_COLUMNS = 6
_MOST_PANELS = 6
_MOST_LINES = 24


@dataclass(frozen=True, slots=True)
class Column:
    """`label` is the quantity's `name` with its members."""

    name: str
    label: str
    unit: str
    values: list[Any]
    members: Members = field(default_factory=dict)

    @property
    def heading(self) -> str:
        return self.label + f" [{self.unit}]" * bool(self.unit)


@dataclass(frozen=True, slots=True)
class Table:
    """The first column is the input that varies. There is a message for each row."""

    columns: list[Column]
    messages: list[str]


def _members(pen: Pen, column: Column) -> str:
    """The input that varies has its members as they were typed, as in `theta_e.jul`."""
    typed = [] if column.members else column.label.split(".")[1:]
    months = (month_number(word) if not word.isdigit() else None for word in typed)
    words = [
        pen.member("month", MONTHS[n - 1]) if n else w for w, n in zip(typed, months, strict=True)
    ]
    return ", ".join(words) or members_text(pen, [column.members])


def _panels(pen: Pen, table: Table) -> list[Panel]:
    """Results with one unit share a panel."""
    members = Counter(column.name for column in table.columns)
    drawn = (
        column
        for column in table.columns[1:]
        if pen.quantities[column.name].type.is_numeric and members[column.name] <= _MOST_LINES
    )
    groups = grouped(drawn, lambda column: column.unit or column.name).values()
    return [_panel(pen, columns) for columns in groups][:_MOST_PANELS]


def _panel(pen: Pen, columns: Sequence[Column]) -> Panel:
    name, *others = names = dict.fromkeys(column.name for column in columns)
    title = " / ".join(filter(None, (title_of_quantity(pen, own) for own in names)))
    if not others:
        lines = {Label(_members(pen, column)): column.values for column in columns}
        return Panel(title, axis_label(pen, name), lines)
    lines = {Label(f" {_members(pen, c)}", pen.symbol(c.name).box): c.values for c in columns}
    return Panel(title, Label(f"[{pen.unit(name)}]"), lines)


def sweep_chart(pen: Pen, table: Table, kind: str = "svg") -> bytes:
    varied, panels = table.columns[0], _panels(pen, table)
    if not panels:
        message, hint = tr("there are no numbers to plot"), tr("name a number with --get")
        raise refusal("usage", message, hint=hint)
    return line_chart(varied.values, _across(pen, varied), panels, pen.words, kind)


def _across(pen: Pen, varied: Column) -> Label:
    about = ", ".join(filter(None, [title_of_quantity(pen, varied.name), _members(pen, varied)]))
    return axis_label(pen, varied.name, about)


def _texts(pen: Pen, column: Column) -> list[str]:
    undefined = pen.words["undefined"]
    return [undefined if v is None else value_text(pen, column.name, v) for v in column.values]


def _heading(pen: Pen, column: Column) -> doc.Phrase:
    members = _members(pen, column)
    return [*quantity_label(pen, column.name), f" {members}" * bool(members)]


def sweep_page(pen: Pen, table: Table, notes: Sequence[Diagnostic], charts: bool) -> doc.Document:
    words, (varied, *results) = pen.words, table.columns
    title = page_title(pen, f"Effect of {varied.label}", tr("Effect of an input"), varied.name)
    blocks: list[doc.Block] = [*basis(pen)]
    for panel in _panels(pen, table) if charts else ():
        picture = line_chart(varied.values, _across(pen, varied), [panel], words)
        blocks.append(doc.Chart(picture.decode(), title))
    for start in range(0, max(len(results), 1), _MOST_COLUMNS):
        shown = [varied, *results[start : start + _MOST_COLUMNS]]
        rows = list(map(cells, *(_texts(pen, column) for column in shown)))
        heading = [_heading(pen, column) for column in shown]
        blocks.append(doc.Table(heading, rows, [1 / len(shown)] * len(shown), range(len(shown))))
    blocks.append(pen.legend(dict.fromkeys(column.name for column in table.columns)))
    blocks += [doc.Paragraph(message_phrase(pen, note.message)) for note in notes]
    return doc.Document(title, blocks, words.language)
