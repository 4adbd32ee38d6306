"""Values by month or by member, in the table that takes the fewest lines."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType

from annexa.base.language import tr
from annexa.dossier.values import Address
from annexa.evaluate.evaluation import Evaluation
from annexa.explain.totals import yearly_total
from annexa.publish import document as doc
from annexa.publish.document import Block, Inline, Phrase, Styled
from annexa.publish.pages.naming import (
    are_numbers,
    grouped,
    members_text,
    other_members,
    quantity_label,
    title_of_quantity,
    title_phrase,
    value_text,
)
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.table_room import column_rooms, height_of, in_bands, in_panels, room_for

# In em.
_WIDEST_HEAD, _WIDEST_SYMBOL, _LEAST_FOR_A_MEANING = 4.5, 8.0, 11.0
_MOST_NAMED_IN_FULL = 6


@dataclass(frozen=True, slots=True)
class Series:
    """The texts of one quantity along an index. `others` names its members of the other indices."""

    name: str
    others: str
    texts: Mapping[str, str]
    total: str = ""  # of the year


def index_across(indices: Sequence[str]) -> str:
    return "month" if "month" in indices else indices[-1]


def series_of(
    pen: Pen,
    evaluation: Evaluation,
    addresses: Sequence[Address],
    digits: int = 6,
    marks: Mapping[Address, str] = MappingProxyType({}),
) -> list[Series]:
    """Of one quantity. Members with the same values throughout share a series."""
    name = addresses[0][0]
    index = index_across(pen.named[name].indices)

    def line(own: Sequence[Address]) -> tuple[tuple[tuple[str, str], ...], str]:
        values = list(map(evaluation.value, own))
        texts = tuple(
            (
                evaluation.members(at)[index],
                value_text(pen, name, value, digits) + marks.get(at, ""),
            )
            for at, value in zip(own, values, strict=True)
        )
        return texts, total_text(pen, name, yearly_total(pen.program, name, values), digits)

    groups = grouped(addresses, lambda address: other_members(evaluation, address, index))
    lines = {rest: line(own) for rest, own in groups.items()}
    return [
        Series(name, members_text(pen, list(map(dict, rests))), dict(texts), total)
        for (texts, total), rests in grouped(lines, lines.__getitem__).items()
    ]


def total_text(pen: Pen, name: str, total: Fraction | None, digits: int) -> str:
    return "" if total is None else value_text(pen, name, total, digits)


def value_tables(
    pen: Pen, index: str, order: Sequence[str], series: Sequence[Series], explained: bool = False
) -> Iterator[Block]:
    """`order` has all members of the index. An `explained` table also says what its symbols mean."""
    used = {member for own in series for member in own.texts}
    layout = _Layout(pen, index, [member for member in order if member in used], series)
    if explained and (table := layout.with_meanings()):
        yield table
        return
    across, down = layout.across(), layout.down()
    yield from min(down, across, key=lambda tables: sum(map(height_of, tables)))
    names = dict.fromkeys(own.name for own in series) if explained else {}
    rows = [[quantity_label(pen, n)[:1], about] for n in names if (about := _meaning(pen, n))]
    yield from [doc.Table((), rows, (0.25, 0.75))] if rows else []


def _meaning(pen: Pen, name: str) -> list[Inline]:
    """Unless its label says the same."""
    title = title_of_quantity(pen, name)
    is_said = not title or quantity_label(pen, name) == [title.removesuffix(".")]
    return [] if is_said else title_phrase(pen, name)


def _kept_together(members: str) -> str:
    """No line ends between `sector` and its number."""
    return f" {re.sub(r' (?=[0-9])', chr(0xA0), members)}" * bool(members)


class _Layout:
    def __init__(self, pen: Pen, index: str, members: list[str], series: Sequence[Series]) -> None:
        self._pen, self._series = pen, series
        is_bare = are_numbers(members) and len(members) > _MOST_NAMED_IN_FULL
        self._corner: Phrase = [pen.index(index) if is_bare else ""]
        self._members: list[Phrase] = [[m if is_bare else pen.member(index, m)] for m in members]
        self._cells: list[list[Phrase]] = [[[s.texts.get(m, "")] for m in members] for s in series]
        if any(own.total for own in series):
            self._members.append([tr("Total")])
            for line, own in zip(self._cells, series, strict=True):
                line.append([Styled("strong", own.total)])
        self._labels: list[Phrase] = [
            [*quantity_label(pen, own.name), Styled("quiet", _kept_together(own.others))]
            for own in series
        ]
        if len({own.name for own in series}) == 1 and series[1:] and not is_bare:
            self._corner = quantity_label(pen, series[0].name)
            self._labels = [[own.others] for own in series]

    def across(self) -> list[doc.Table]:
        """The members side by side, in as many bands as they need."""
        return in_bands(self._corner, self._members, self._labels, self._cells)

    def down(self) -> list[doc.Table]:
        cells = [list(line) for line in zip(*self._cells, strict=True)]
        return in_panels(self._corner, self._labels, self._members, cells)

    def with_meanings(self) -> doc.Table | None:
        """If there is room for them beside the values. A name in words gives way to its meaning."""
        pen, names = self._pen, [own.name for own in self._series]
        if not any(pen.named[name].description for name in names):
            return None
        rows: list[list[Phrase]] = []
        for at, (name, label) in enumerate(zip(names, self._labels, strict=True)):
            is_replaced = pen.is_worded(name) and title_of_quantity(pen, name)
            own = [self._series[at].others] if is_replaced else label
            meaning = [] if names[at - 1 : at] == [name] else title_phrase(pen, name)
            rows.append([own, meaning, *self._cells[at]])
        heading = [self._corner, [tr("Meaning")], *self._members]
        sizes = column_rooms(heading, rows, _WIDEST_HEAD)
        sizes[0] = max(room_for(row[0], _WIDEST_SYMBOL) for row in (heading, *rows))
        sizes[1] += doc.GRID_WIDTH - sum(sizes)
        if sizes[1] < _LEAST_FOR_A_MEANING:
            return None
        shares = [size / doc.GRID_WIDTH for size in sizes]
        return doc.Table(heading, rows, shares, range(2, len(shares)), "small")
