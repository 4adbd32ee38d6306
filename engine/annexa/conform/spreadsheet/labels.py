"""Finds where a workbook may have each quantity, from its defined names and its labels."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from annexa.base.letters import folded
from annexa.batch.descriptions import descriptions_of
from annexa.batch.draft_map import LIKELY, likeness
from annexa.batch.headers import named
from annexa.batch.lexicon import Lexicon
from annexa.batch.qualifiers import suits, unit_at_the_end
from annexa.conform.spreadsheet.book import Book, word_of
from annexa.conform.spreadsheet.headings import Headings
from annexa.conform.spreadsheet.places import Area, Cell, area_in, split_sheet
from annexa.conform.spreadsheet.words import meaning_of
from annexa.dossier.dossier import word_among
from annexa.graph.program import Program
from annexa.model.labels import choices_by_label
from annexa.model.records import Quantity
from annexa.publish.maths.symbols import GREEK_NAMES

_RIGHT, _DOWN = (0, 1), (1, 0)
_REFERENCE = re.compile(r"('(?:[^']|'')+'!|\w+!|)([$\w]+(?::[$\w]+)?)")
_REACH = 6  # cells between a label and its value
_GUESSED_LENGTHS, _MOST_GUESSES, _MOST_MEMBERS = range(4, 80), 3000, 200
BY_NAME, BY_HEADING, BY_LABEL = 4.0, 3.0, 2.0  # a likeness is at most 1


@dataclass(frozen=True)
class Finding:
    """`clue` is the name or the label. `place` is as a map has it, and `unit` what stands near."""

    quantity: Quantity
    area: Area
    place: str
    clue: str
    weight: float
    unit: str
    members: tuple[str, ...] = ()


class Finder:
    def __init__(self, program: Program, book: Book) -> None:
        self._program, self._book = program, book
        self._lexicon = Lexicon(program.model, own_units=program.own_units)
        self._headings, self._unknown = (
            Headings(program.model, book),
            list[tuple[str, Cell | Area]](),
        )

    def findings(self) -> Iterator[Finding]:
        """From the names and labels that the annex knows."""
        book, quantities = self._book, self._program.model.quantities
        for (sheet, _), (name, _) in book.names.items():
            if not (area := book.area(name, sheet)) or name.startswith("_xlnm"):
                continue
            if own := named(name, quantities) or named(name.strip("_"), quantities):
                quantity, place = quantities[own], str(area) if sheet else name
                yield Finding(quantity, area, place, name, BY_NAME, self._unit(quantity, area))
            else:
                self._unknown.append((name.replace("_", " "), area))
        for cell in book.values:
            if not (text := self._label(cell)):
                continue
            meaning = self._lexicon.meaning(text, None)
            if meaning.name not in quantities or meaning.doubt:
                spelled = self._lexicon.meaning(_spelled_out(text), None)
                meaning = spelled if spelled.name in quantities else meaning
            if meaning.name in quantities and meaning.role in ("input", "result"):
                weight = LIKELY if meaning.doubt else BY_LABEL
                yield from self._at(quantities[meaning.name], cell, text, weight, meaning.members)
            elif len(text) in _GUESSED_LENGTHS and not self._lexicon.is_member(text):
                self._unknown.append((text, cell))

    def guesses(self, quantities: Iterable[Quantity]) -> Iterator[Finding]:
        """From the other names and labels, once `findings` has gone through all."""
        texts = {
            q.name: " ".join([q.name, *descriptions_of(self._program.model, q)]) for q in quantities
        }
        stems = {name: _stems(text) for name, text in texts.items()}
        pairs = (
            (text, where, self._program.quantity(name))
            for text, where in self._unknown
            for own in [_stems(text)]
            for name in stems
            if own & stems[name]
        )
        for text, where, quantity in islice(pairs, _MOST_GUESSES):
            is_placed = any(self._at(quantity, where, text, 0))
            if is_placed and (weight := likeness(text, quantity)) >= LIKELY:
                yield from self._at(quantity, where, text, weight)

    def _label(self, cell: Cell) -> str:
        text = None if cell in self._book.formulas else self._book.values.get(cell)
        return re.split(r"\s=\s|\n", text)[0].strip() if isinstance(text, str) else ""

    def _at(
        self,
        quantity: Quantity,
        where: Cell | Area,
        clue: str,
        weight: float,
        members: tuple[str, ...] = (),
    ) -> Iterator[Finding]:
        indices = quantity.indices[len(members) :]
        if isinstance(where, Area):
            areas = [where] * self._suits(quantity, where.first)
        elif headed := self._headings.area_for(indices, where):
            areas, weight = [headed], BY_HEADING if weight == BY_LABEL else weight
        else:
            ways = (_DOWN, _RIGHT) if indices else (_RIGHT, _DOWN)
            found = (self._beside(quantity, indices, where, way) for way in ways)
            areas = list(filter(None, found))[:1]
        for area in areas:
            unit = self._unit(quantity, area)
            yield Finding(quantity, area, str(area), clue, weight, unit, members)

    def _suits(self, quantity: Quantity, cell: Cell) -> bool:
        book, value = self._book, self._book.values.get(cell)
        if cell in book.formulas:
            return not quantity.is_input
        if quantity.type.is_numeric:
            return isinstance(value, float) and (quantity.is_input or quantity.kind == "const")
        is_choice = value is not None and quantity.type.kind != "member"
        is_choice = is_choice and meaning_of(self._program, quantity, value) is not None
        return quantity.is_input and (is_choice or bool(book.options(cell)))

    def _beside(
        self, quantity: Quantity, indices: tuple[str, ...], label: Cell, way: tuple[int, int]
    ) -> Area | None:
        """The values after a label, past its symbol, description and unit."""
        sizes = [len(self._program.model.index(index).members or ()) for index in indices]
        # One line of months serves for the only member of another index.
        size, cell = max(sizes, default=0), label
        if sizes[1:] and (not size or sum(sizes) > size or sizes[2:]):
            return None

        def suits(cell: Cell) -> bool:
            """A number may have been typed over one month's formula."""
            is_number = isinstance(self._book.values.get(cell), float)
            return self._suits(quantity, cell) or bool(size and is_number and not quantity.is_input)

        for _ in range(_REACH if way == _RIGHT else 3):
            if suits(cell := cell.moved(*way)):
                break
            text = self._label(cell)
            other = self._lexicon.quantity_of(text) if len(text) > 2 else None
            if (cell in self._book.values and not text) or other not in (None, quantity):
                return None
        else:
            return None
        if not indices:
            # The first of a series is no constant.
            is_series = quantity.kind == "const" and self._is_typed_number(cell.moved(*way))
            return None if is_series else Area.around(cell)
        line = [cell]
        while len(line) != (size or _MOST_MEMBERS):
            if not suits(following := line[-1].moved(*way)):
                break
            line.append(following)
        if size:
            return Area.around(*line) if len(line) == size else None
        return self._as_read(cell) or self._with_spare(Area.around(*line), way)

    def _is_typed_number(self, cell: Cell) -> bool:
        return cell not in self._book.formulas and isinstance(self._book.values.get(cell), float)

    def _with_spare(self, line: Area, way: tuple[int, int]) -> Area:
        """With the empty cells after it for which formulas stand ready."""
        while (cell := line.last.moved(*way)) not in self._book.values:
            if Area.around(cell) not in self._read:
                break
            line = Area.around(line.first, cell)
        return line

    @cached_property
    def _read(self) -> dict[Area, None]:
        """The cells and ranges that formulas name, in their order."""
        found = (
            area_in(split_sheet(title)[0] or cell.sheet, corners)
            for cell, formula in self._book.formulas.items()
            for title, corners in _REFERENCE.findall(formula.text)
        )
        return dict.fromkeys(filter(None, found))

    def _as_read(self, first: Cell) -> Area | None:
        """The range from this cell that a formula reads, which takes in the rows still empty."""
        lines = (a for a in self._read if 1 in a.shape and 1 < a.size < _MOST_MEMBERS)
        return next((area for area in lines if area.first == first), None)

    def _unit(self, quantity: Quantity, area: Area) -> str:
        if not quantity.type.is_numeric:
            return ""
        if area.first in self._book.percentages:
            return "1"
        across = [area.last.moved(0, 1), *(area.first.moved(0, -n) for n in range(1, _REACH))]
        above = [area.first.moved(-n, 0) for n in range(1, 4)]
        near = above if area.shape[0] > 1 else across
        if own_cell := self._headings.unit_cell(area.first):
            near = across = [own_cell]
        if area.size == 1 and not own_cell and not any(map(self._label, across)):
            near = above
        for text in filter(None, map(self._label, near)):
            own = self._program.own_units
            for unit in (text.strip("[]"), unit_at_the_end(text, quantity.type, own)):
                if unit and suits(unit, quantity.type, own):
                    return "1" if unit in ("-", "–") else unit
        return ""

    def member_order(self, index: str, area: Area) -> list[int] | None:
        """The member that each cell of a line is labelled with, if they all are."""
        model, cells = self._program.model, area.cells()
        members, labels = model.index(index).members or (), choices_by_label(model, index)
        is_column = area.shape[1] == 1
        for step in range(1, min(area.left if is_column else area.top, _MOST_MEMBERS)):
            heads = (cell.moved(0, -step) if is_column else cell.moved(-step, 0) for cell in cells)
            words = (word_of(self._book.values.get(head)).strip(". ") for head in heads)
            found = [word_among(members, word, labels) for word in words]
            if set(found) == set(members):
                return [members.index(word) for word in found if word]
        return None


def _spelled_out(text: str) -> str:
    """`θe` as `theta_e`. Only at the start, since a unit may follow."""
    if not (name := GREEK_NAMES.get(text[:1])):
        return text
    return name + "_" * text[1:2].isalnum() + text[1:]


def _stems(text: str) -> set[str]:
    """Each four letters in a row, so that a part of a compound counts too."""
    return set(re.findall(r"(?=([^\W\d_]{4}))", folded(text)))
