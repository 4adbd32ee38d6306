"""The table and the plot of a sweep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from annexa.base.diagnostics import Diagnostic, refusal
from annexa.publish import document as doc
from annexa.publish.charts import line_chart
from annexa.publish.pages.pen import Pen, cells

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

    @property
    def heading(self) -> str:
        return self.label + f" [{self.unit}]" * bool(self.unit)


@dataclass(frozen=True, slots=True)
class Table:
    """The first column is the input that varies. There is a message for each row."""

    columns: list[Column]
    messages: list[str]


def _panels(pen: Pen, table: Table) -> dict[str, dict[str, Sequence[float | None]]]:
    """Results with one unit share a panel."""
    panels: dict[str, dict[str, Sequence[float | None]]] = {}
    members = Counter(column.name for column in table.columns)
    for column in table.columns[1:]:
        if pen.quantities[column.name].type.is_numeric and members[column.name] <= _MOST_LINES:
            panels.setdefault(column.unit or column.name, {})[column.label] = column.values
    return dict(list(panels.items())[:_MOST_PANELS])


def sweep_chart(pen: Pen, table: Table, kind: str = "svg") -> bytes:
    varied, panels = table.columns[0], _panels(pen, table)
    if not panels:
        raise refusal("usage", "there are no numbers to plot", hint="name a number with --get")
    return line_chart(varied.values, varied.heading, panels, pen.words, kind)


def _texts(pen: Pen, column: Column) -> list[str]:
    undefined = pen.words["undefined"]
    return [undefined if v is None else pen.value(v, unit=column.unit) for v in column.values]


def sweep_page(pen: Pen, table: Table, notes: Sequence[Diagnostic], charts: bool) -> doc.Document:
    words, (varied, *results) = pen.words, table.columns
    blocks: list[doc.Block] = [doc.Paragraph([words.label("Revision"), " ", pen.revision()])]
    if charts and _panels(pen, table):
        about = pen.about(pen.quantities[varied.name]) or varied.name
        blocks.append(doc.Chart(sweep_chart(pen, table).decode(), about))
    for start in range(0, max(len(results), 1), _MOST_COLUMNS):
        shown = [varied, *results[start : start + _MOST_COLUMNS]]
        rows = list(map(cells, *(_texts(pen, column) for column in shown)))
        heading = cells(*(column.heading for column in shown))
        blocks.append(doc.Table(heading, rows, [1 / len(shown)] * len(shown), range(len(shown))))
    blocks.append(pen.legend(dict.fromkeys(column.name for column in table.columns)))
    blocks += [doc.Paragraph([note.message]) for note in notes]
    title = f"{words['Effect of']} {varied.label} ({pen.program.model.id})"
    return doc.Document(title, blocks, words.language)
