"""Ties one line of a map to cells: which member stands where, and in what unit."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from annexa.base import limits
from annexa.base.diagnostics import did_you_mean
from annexa.base.language import in_a_row, tr
from annexa.conform.spreadsheet.book import Book
from annexa.conform.spreadsheet.places import Area, Cell, area_in, split_sheet
from annexa.dossier.dossier import position_in
from annexa.graph.program import Program
from annexa.model.labels import choices_by_label
from annexa.model.records import Quantity
from annexa.reading.given import GivenError, in_unit
from annexa.units.spelling import UnitError, read_unit_for
from annexa.units.unit import ONE

_KEY = re.compile(r"([^.\[]*?)\s*((?:\.[^.\[]+?)*)\s*(?:\[(.*)\])?", re.S)
_PLACE = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\])?", re.S)


class MapError(Exception):
    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message)
        self.message, self.hint = message, hint


@dataclass(frozen=True, slots=True)
class Slot:
    """The number in the cell, times `factor` and plus `offset`, is that in the declared unit."""

    cell: Cell
    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)


Slots = dict[tuple[int, ...], Slot]


def name_in(key: str) -> str:
    found = _KEY.fullmatch(key)
    return found[1] if found else key


def slots_of(program: Program, book: Book, key: str, places: Sequence[str]) -> Slots:
    """`key` is such as `q`, `q.jan` or `q[month, part]`. Several places follow each other."""
    quantity, found = program.quantity(name_in(key)), _KEY.fullmatch(key)
    assert found is not None
    picked = _picked(program, quantity, found[2].split(".")[1:])
    free = [index for index in quantity.indices if index not in picked]
    order = [index.strip() for index in found[3].split(",")] if found[3] else free
    if sorted(order) != sorted(free):
        raise MapError(
            tr("the brackets do not list its indices"),
            tr(
                "write the index of the rows, then that of the columns: {names}",
                names=in_a_row(free),
            ),
        )
    if len(order) > 2:
        raise MapError(
            tr("a range holds two indices at most"),
            tr("give each member a line of its own, as in `{name}.1`", name=quantity.name),
        )
    blocks = [_block(program, book, quantity, place) for place in places]
    sizes = [len(program.model.index(index).members or ()) for index in order]
    if len(order) < 2:
        is_line = all(len(block) == 1 or len(block[0]) == 1 for block in blocks)
        rows = [[slot] for block in blocks for row in block for slot in row] if is_line else []
        sizes = [*sizes, 1, 1][:2]
    else:
        rows = blocks[0] if len(blocks) == 1 else [list(itertools.chain(*b)) for b in blocks]
        if len(blocks) == 1 and not found[3] and not _fits(rows, sizes):
            order, sizes = order[::-1], sizes[::-1]
    if not _fits(rows, sizes):
        raise _wrong_size(program, order, blocks)
    slots = {}
    for down, row in enumerate(rows):
        for right, slot in enumerate(row):
            at = picked | dict(zip(order, (down, right), strict=False))
            slots[tuple(at[index] for index in quantity.indices)] = slot
    return slots


def _fits(rows: Sequence[Sequence[Slot]], sizes: Sequence[int]) -> bool:
    """A size of 0 stands for any."""
    if len({len(row) for row in rows}) != 1:
        return False
    return sizes[0] in (0, len(rows)) and sizes[1] in (0, len(rows[0]))


def _wrong_size(program: Program, order: Sequence[str], blocks: list[list[list[Slot]]]) -> MapError:
    shapes = " + ".join(f"{len(block)} × {len(block[0])}" for block in blocks)
    sizes = ((index, program.model.index(index).members) for index in order)
    needed = " × ".join(f"{index} ({len(own)})" if own else index for index, own in sizes)
    hint = tr("give a cell for each member of {indices}", indices=needed)
    message = tr("the range has the wrong size, {size} cells", size=shapes)
    return MapError(message, hint if order else tr("give a single cell"))


def _picked(program: Program, quantity: Quantity, words: Sequence[str]) -> dict[str, int]:
    picked: dict[str, int] = {}
    for word in words:
        for index in (index for index in quantity.indices if index not in picked):
            own = program.model.index(index)
            if own.members:
                at = position_in(own.members, word, choices_by_label(program.model, index))
            else:
                at = int(word) - own.first if re.fullmatch(r"-?[0-9]{1,4}", word) else None
            if at is not None and at >= 0:
                picked[index] = at
                break
        else:
            raise MapError(
                tr("`{word}` is none of its members", word=word),
                tr("name a month or a fixed member, or give the number of a member"),
            )
    return picked


def area_at(book: Book, place: str) -> Area:
    title, rest = split_sheet(place.removeprefix("="))
    if title and not book.sheet_named(title):
        known = tr("its sheets are {names}", names=in_a_row(book.sheets))
        message = tr("{path} has no sheet `{sheet}`", path=book.name, sheet=title)
        raise MapError(message, did_you_mean(title, book.sheets, known))
    # A name that is for one sheet needs no more, if no other sheet has it.
    homes = [sheet for sheet, name in book.names if name == rest.lower()]
    homes = homes or book.sheets
    area = book.area(place, homes[0] if len(homes) == 1 else "")
    if area and area.size <= limits.INDEX_MEMBERS:
        return area
    hint = tr(
        "write a sheet and cells, as in {example}", example=f"{Cell(book.sheets[0], 2, 2)}:B13"
    )
    if not area and not area_in("", rest):
        hint = did_you_mean(rest, [name for name, _ in book.names.values()], hint)
    raise MapError(tr("`{place}` is no cell, short range or name of one", place=place), hint)


def _block(program: Program, book: Book, quantity: Quantity, text: str) -> list[list[Slot]]:
    found = _PLACE.fullmatch(text.strip())
    assert found is not None
    area, unit = area_at(book, found[1]), (found[2] or "").strip()
    factor, offset = conversion(program, quantity, unit)
    if (unit or quantity.type.unit_text) == "%" and area.first in book.percentages:
        raise MapError(
            tr("{cell} is formatted as a percentage, so it holds 0.5 for 50%", cell=area.first),
            tr("give it the unit [1]"),
        )
    slots, width = [Slot(cell, factor, offset) for cell in area.cells()], area.shape[1]
    return [slots[start : start + width] for start in range(0, len(slots), width)]


def conversion(program: Program, quantity: Quantity, unit: str) -> tuple[Fraction, Fraction]:
    if not unit:
        return Fraction(1), Fraction(0)
    if not quantity.type.is_numeric:
        raise MapError(tr("it is no number, and has no unit"), tr("remove the unit"))
    needed = program.units.get(quantity.name, ONE)
    try:
        own = read_unit_for(unit, needed, program.own_units)
        zero, one = (in_unit(Fraction(number), own, needed) for number in (0, 1))
    except (GivenError, UnitError) as error:
        raise MapError(error.message, error.hint) from None
    return one - zero, zero


def sizes_of(quantity: Quantity, slots: Mapping[tuple[int, ...], Slot]) -> dict[str, int]:
    """For how many members of each index it has room."""
    return {index: max(at[n] for at in slots) + 1 for n, index in enumerate(quantity.indices)}
