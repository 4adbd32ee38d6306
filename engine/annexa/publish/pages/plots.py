"""The plots of a dossier's results: by month, or along a numbered index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from annexa.base.language import tr
from annexa.evaluate.evaluation import Evaluation
from annexa.publish import document as doc
from annexa.publish.charts import Label, Panel, bar_chart, line_chart
from annexa.publish.pages.naming import capitalised, members_text, other_members, title_of_quantity
from annexa.publish.pages.pen import Pen

_MOST_BARS = 6
_MOST_LINES = 12
_Series = dict[Label, list[float | None]]


def axis_label(pen: Pen, name: str, before: str = "") -> Label:
    unit = pen.unit_label(name)
    return Label(f" [{unit}]" * bool(unit), pen.symbol(name).box, f"{before}, " * bool(before))


def plots(pen: Pen, evaluation: Evaluation, names: Sequence[str]) -> Iterator[doc.Chart]:
    numbers = [name for name in names if pen.quantities[name].type.is_numeric]
    numbered = [n for n in numbers if pen.program.model.numbered(pen.quantities[n].indices)]
    monthly = [n for n in numbers if "month" in pen.quantities[n].indices and n not in numbered]
    series = {name: _lines(pen, evaluation, name, "month") for name in monthly}
    panels = [
        _panel(pen, name, own) for name, own in series.items() if _can_be_drawn(own, _MOST_BARS)
    ]
    months = [pen.member("month", month) for month in evaluation.dossier.members.get("month", ())]
    # Two simple ones fit side by side.
    simple = [panel for panel in panels if len(panel.lines) == 1]
    rows = [simple[at : at + 2] for at in range(0, len(simple), 2)]
    for row in (*rows, *([panel] for panel in panels if panel not in simple)):
        yield doc.Chart(bar_chart(months, row, pen.words), tr("Results by month"))
    yield from filter(None, (_along_steps(pen, evaluation, name, names) for name in numbered))


def _can_be_drawn(series: _Series, most: int) -> bool:
    return len(series) <= most and any(v is not None for line in series.values() for v in line)


def _panel(pen: Pen, name: str, series: _Series) -> Panel:
    return Panel(title_of_quantity(pen, name), axis_label(pen, name), series)


def _lines(pen: Pen, evaluation: Evaluation, name: str, along: str) -> _Series:
    """The values along one index, for each member of the others."""
    series: dict[tuple[tuple[str, str], ...], list[float | None]] = {}
    for address in evaluation.addresses(name):
        others = other_members(evaluation, address, along)
        value = evaluation.value(address)
        number = float(value) if isinstance(value, Fraction | float) else None
        series.setdefault(others, []).append(number)
    return {Label(members_text(pen, [dict(others)])): line for others, line in series.items()}


def _along_steps(
    pen: Pen, evaluation: Evaluation, name: str, results: Sequence[str]
) -> doc.Chart | None:
    """Against the first result that only rises along the same index, such as a depth."""
    along = pen.program.model.numbered(pen.quantities[name].indices)[-1]
    series = _lines(pen, evaluation, name, along)
    if not _can_be_drawn(series, _MOST_LINES):
        return None
    places = [float(member) for member in evaluation.dossier.members[along]]
    across = Label(capitalised(pen.index(along)))
    for other in (other for other in results if pen.quantities[other].indices == (along,)):
        (line,) = _lines(pen, evaluation, other, along).values()
        values = [value for value in line if value is not None]
        if len(results) > 1 and len(values) == len(places) and values == sorted(set(values)):
            if other == name:
                return None
            places, across = values, axis_label(pen, other, title_of_quantity(pen, other))
            break
    picture = line_chart(places, across, [_panel(pen, name, series)], pen.words)
    return doc.Chart(picture.decode(), tr("Results by {index}", index=pen.index(along)))
