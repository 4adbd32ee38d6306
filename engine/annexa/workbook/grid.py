"""Sheets as plain data. Months stand in columns, and the members of other indices in rows."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from annexa.base.language import tr
from annexa.model.records import Quantity
from annexa.workbook.terms import Term, UnfitError, call, term
from annexa.workbook.values import Content, Fault

MONTH, CASE = "month", "#case"  # no annex can have the second as an index
HEADER_ROW, STATUS = 3, 5
_LONGEST_FORMULA, _DEEPEST_FORMULA, _MOST_CELLS = 8192, 64, 500_000
# Excel holds a formula in 16,384 bytes, and an operator with its operand takes about 12.
_MOST_OPERATORS = 1300

Members = Mapping[str, int]
Place = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Label:
    """What stands to the left of a row's values. `name` is the quantity whose symbol is shown."""

    name: str = ""
    about: str = ""
    detail: str = ""
    member: str = ""
    unit: str = ""
    ref: str = ""
    style: str = "plain"


@dataclass(frozen=True, slots=True)
class Entry:
    """What may be typed in a cell: a value of this quantity, from a range if it has a drop-down."""

    quantity: Quantity
    options: str


@dataclass(eq=False)
class Sheet:
    """`first` is the column of a single value. The twelve months follow it.

    That is so on every sheet, with a status or without, since a monthly name means its own column.

    Cells that stand free of any label have their own `styles`. `rules` are for the ranges to fill in.
    """

    title: str
    remark: str = ""
    first: int = STATUS + 1
    height: int = HEADER_ROW + 1
    labels: dict[int, Label] = field(default_factory=dict)
    cells: dict[Place, Term | Content] = field(default_factory=dict)
    styles: dict[Place, str] = field(default_factory=dict)
    rules: list[tuple[Place, Place, Entry]] = field(default_factory=list)

    @property
    def prefix(self) -> str:
        return f"{self.title}!" if self.title.isascii() else f"'{self.title}'!"

    def add_row(self, label: Label) -> int:
        self.labels[self.height] = label
        self.height += 1
        return self.height - 1

    def add_heading(self, title: str, under: Sequence[Quantity]) -> None:
        if under:
            self.add_row(Label(about=title, style="heading"))

    def formula(self, content: Term) -> str:
        return "=" + content.text.replace(self.prefix, "")

    def put(self, place: Place, content: Term | Content) -> Term:
        """Fills a cell, and gives a reference to it."""
        if isinstance(content, Term):
            if len(self.formula(content)) > _LONGEST_FORMULA:
                raise UnfitError(
                    tr(
                        "needs more than Excel's {limit} characters in a cell",
                        limit=_LONGEST_FORMULA,
                    )
                )
            if sum(map(content.text.count, "+-*/^,<>=")) > _MOST_OPERATORS:
                raise UnfitError(
                    tr("needs more than {limit} operators in a cell", limit=_MOST_OPERATORS)
                )
            if content.depth > _DEEPEST_FORMULA:
                raise UnfitError(
                    tr("needs more than Excel's {limit} nested functions", limit=_DEEPEST_FORMULA)
                )
        self.make_room(1)
        self.cells[place] = content
        return self.cell(place)

    def make_room(self, cells: int) -> None:
        if max(len(self.cells), self.height) + cells > _MOST_CELLS:
            raise UnfitError(tr("takes a sheet over the limit of {limit} cells", limit=_MOST_CELLS))

    def value(self, place: Place) -> Content:
        content = self.cells.get(place)
        return content.value if isinstance(content, Term) else content

    def cell(self, place: Place) -> Term:
        return Term(self.prefix + a1(place), self.value(place))

    def area(self, start: Place, end: Place) -> Term:
        places = itertools.product(range(start[0], end[0] + 1), range(start[1], end[1] + 1))
        return Term(f"{self.prefix}{a1(start)}:{a1(end)}", list(map(self.value, places)))

    def array(self, start: Place, end: Place) -> Term:
        """A range for an array formula, without its values."""
        text = a1(start) if start == end else f"{a1(start)}:{a1(end)}"
        return Term(self.prefix + text, Fault.WRONG_KIND)


def a1(place: Place, mark: str = "") -> str:
    letters, rest = "", place[1] + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{mark}{letters}{mark}{place[0] + 1}"


def combinations(sizes: Members, indices: Sequence[str]) -> Iterator[dict[str, int]]:
    for position in itertools.product(*(range(sizes[index]) for index in indices)):
        yield dict(zip(indices, position, strict=True))


class Block:
    """The rows that hold one value for each combination of members."""

    def __init__(self, sheet: Sheet, sizes: Members) -> None:
        self.sheet, self.sizes, self.top = sheet, sizes, sheet.height
        self.row_indices = [index for index in sizes if index != MONTH]
        self.column_indices = [index for index in sizes if index == MONTH]
        sheet.make_room(math.prod(sizes.values()))

    def rows(self) -> Iterator[dict[str, int]]:
        return combinations(self.sizes, self.row_indices)

    def place(self, members: Members) -> Place:
        row = 0
        for index in self.row_indices:
            row = row * self.sizes[index] + members[index]
        return self.top + row, self.sheet.first + (members[MONTH] + 1 if MONTH in self.sizes else 0)

    def status_place(self, members: Members) -> Place:
        return self.place({**members, MONTH: 0})[0], STATUS

    def months(self, members: Members) -> list[dict[str, int]]:
        """The members of each cell in one row."""
        return [{**members, **month} for month in combinations(self.sizes, self.column_indices)]

    def put(self, members: Members, content: Term | Content) -> Term:
        return self.sheet.put(self.place(members), content)

    def cell(self, members: Members) -> Term:
        return self.sheet.cell(self.place(members))

    def area(self, members: Members, over: Sequence[str]) -> Term:
        """The cells of all members of `over`, which are the last of this block's indices."""
        start = self.place({**members, **dict.fromkeys(over, 0)})
        end = self.place({**members, **{index: self.sizes[index] - 1 for index in over}})
        return self.sheet.area(start, end)

    def picked(self, members: Members, places: Mapping[str, Term]) -> Term:
        """The cell of `members`, but along some indices that of a place which the sheet computes."""
        start = {**members, **dict.fromkeys(places, 0)}
        top = self.place(start)
        end = self.place({**members, **{index: self.sizes[index] - 1 for index in places}})
        row = term(1)
        for index in (index for index in places if index != MONTH):
            stride = self.place({**start, index: 1})[0] - top[0]
            row = (places[index] * stride if stride > 1 else places[index]) + row
        column = [places[MONTH] + 1] if MONTH in places else []
        # Its value is left to the caller: the cells may not be filled yet.
        return call("INDEX", self.sheet.array(top, end), row, *column)
