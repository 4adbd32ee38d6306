"""The map of a workbook: where its inputs and results are, and what it takes for granted."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import AnnexaError, Diagnostic, did_you_mean, problem
from annexa.base.language import tr, with_colon
from annexa.conform.spreadsheet.book import Book
from annexa.conform.spreadsheet.places import Cell
from annexa.conform.spreadsheet.ties import MapError, Slots, area_at, name_in, sizes_of, slots_of
from annexa.conform.spreadsheet.words import Words, words_for
from annexa.graph.program import Program
from annexa.model.records import Quantity, Revision
from annexa.reading.case_file import read_case_file
from annexa.reading.given import GivenError, given_for
from annexa.syntax.scoped import index_behind

GivenMap = Mapping[str, Any] | str | os.PathLike[str]
_SECTIONS = ("inputs", "results", "fixed", "defaults", "members", "choices")


@dataclass
class SheetMap:
    """`room` has the most members of each index that is not fixed; an `exact` one takes no fewer.

    `counts` and `names` have the cells for the number and the names of an index's members.
    `left_empty` are the inputs for which the workbook itself supplies the default.
    `typed_over` are the cells of results that hold a value, where those beside them have a formula.
    """

    revision: Revision
    inputs: dict[str, Slots] = field(default_factory=dict)
    results: dict[str, Slots] = field(default_factory=dict)
    fixed: dict[str, Known] = field(default_factory=dict)
    left_empty: set[str] = field(default_factory=set)
    words: dict[str, Words] = field(default_factory=dict)
    room: dict[str, int] = field(default_factory=dict)
    exact: set[str] = field(default_factory=set)
    counts: dict[str, Cell] = field(default_factory=dict)
    names: dict[str, list[Cell]] = field(default_factory=dict)
    typed_over: list[Cell] = field(default_factory=list)


def read_sheet_map(program: Program, book: Book, given: GivenMap) -> SheetMap:
    """Raises with all that is wrong in it."""
    if isinstance(given, Mapping):
        return _Reader(program, book, tr("the map"), given).read()
    return _Reader(program, book, Path(given).name, read_case_file(Path(given))).read()


class _Reader:
    def __init__(self, program: Program, book: Book, name: str, content: Mapping[str, Any]) -> None:
        self._program, self._book, self._name, self._content = program, book, name, content
        self._map, self._faults, self._owners = (
            SheetMap(program.model.revision),
            list[Diagnostic](),
            dict[Cell, str](),
        )

    def read(self) -> SheetMap:
        for title, section in self._content.items():
            with self._line(f"[{title}]"):
                if title not in _SECTIONS or not isinstance(section, Mapping):
                    names = ", ".join(f"[{own}]" for own in _SECTIONS)
                    hint = tr("the map of a workbook has the sections {names}", names=names)
                    raise MapError(tr("this is no section of the map of a workbook"), hint)
        self._stop_at_faults()
        steps = (self._input, self._result, self._fixed, self._default, self._members)
        for title, step in zip(_SECTIONS, steps, strict=False):
            for key, value in _lines(self._content.get(title, {})):
                with self._line(f"[{title}] {key}"):
                    step(key, value)
        self._stop_at_faults()
        tied, choices = self._map.inputs | self._map.results, self._content.get("choices", {})
        for name, slots in tied.items():
            with self._line(name):
                self._measure(self._program.quantity(name), slots)
        for name in {**tied, **choices}:
            with self._line(f"[choices.{name}]"):
                quantity, cells = self._program.quantity(name), tied.get(name, {}).values()
                first = next((slot.cell for slot in cells), None)
                if name in choices or quantity.type.kind in ("bool", "choice"):
                    own = words_for(self._program, self._book, quantity, first, choices.get(name))
                    self._map.words[name] = own
        with self._line("[results]"):
            if self._map.results.keys() <= self._program.constants.keys():
                hint = tr(
                    'add a line such as {name} = "Sheet1!B9"', name=self._program.model.outputs[0]
                )
                raise MapError(tr("no result is tied to a cell"), hint)
        self._stop_at_faults()
        return self._map

    @contextmanager
    def _line(self, where: str) -> Iterator[None]:
        try:
            yield
        except (MapError, GivenError, AnnexaError) as error:
            own = error.diagnostics[0] if isinstance(error, AnnexaError) else error
            message = with_colon(f"{self._name}, {where}", own.message)
            self._faults.append(problem("bad-map", message, hint=own.hint))

    def _stop_at_faults(self) -> None:
        if self._faults:
            raise AnnexaError(*self._faults)

    def _tie(self, tied: dict[str, Slots], key: str, value: Any) -> list[Cell]:
        places = value if isinstance(value, list) else [value]
        if not places or not all(isinstance(place, str) for place in places):
            hint = tr(
                'write the cells in quotes, as in "Sheet1!B2 [mm]"; a value goes under [fixed]'
            )
            raise MapError(tr("it is not tied to cells"), hint)
        slots = slots_of(self._program, self._book, key, places)
        if slots.keys() & tied.setdefault(name_in(key), {}).keys():
            raise MapError(tr("it is tied twice"), tr("remove one"))
        tied[name_in(key)] |= slots
        return [slot.cell for slot in slots.values()]

    def _require_input(self, key: str) -> Quantity:
        quantity = self._program.quantity(name_in(key))
        if not quantity.is_input:
            raise MapError(tr("the annex computes it"), tr("move it to [results]"))
        return quantity

    def _claim(self, key: str, cells: list[Cell]) -> None:
        for cell in cells:
            if cell in self._book.formulas:
                message = tr("{cell} holds a formula, where an input belongs", cell=cell)
                raise MapError(message, tr("name the cell in which the value is typed"))
            if cell in self._owners:
                message = tr(
                    "{cell} is already tied to `{name}`", cell=cell, name=self._owners[cell]
                )
                raise MapError(message, tr("give each input cells of its own"))
            self._owners[cell] = key

    def _input(self, key: str, value: Any) -> None:
        self._require_input(key)
        self._claim(key, self._tie(self._map.inputs, key, value))

    def _result(self, key: str, value: Any) -> None:
        if self._program.quantity(name_in(key)).is_input:
            raise MapError(tr("it is an input of the annex"), tr("move it to [inputs]"))
        # A constant may well be typed.
        is_constant = not any(map(self._is_input, self._program.needs(name_in(key))))
        cells, formulas = self._tie(self._map.results, key, value), self._book.formulas
        for cell in (cell for cell in cells if cell not in formulas):
            is_typed = cell in self._book.values and cell not in self._owners
            if is_typed and is_constant:
                continue
            # Among formulas, a typed value is a fault of the workbook and not of its map.
            if is_typed and any(own in formulas for own in cells):
                self._map.typed_over.append(cell)
            else:
                message = tr("{cell} holds no formula, where a result belongs", cell=cell)
                raise MapError(message, tr("name the cell in which it is computed"))

    def _is_input(self, name: str) -> bool:
        return self._program.quantity(name).is_input

    def _fixed(self, key: str, value: Any) -> None:
        quantity = self._require_input(key)
        if key in self._map.inputs:
            raise MapError(tr("it is tied twice"), tr("remove one"))
        if key != quantity.name or isinstance(value, list) or quantity.type.kind == "member":
            hint = tr("tie it to its cells under [inputs]")
            raise MapError(tr("a fixed value is one number or choice, for all members"), hint)
        self._map.fixed[key] = given_for(self._program, quantity, value)

    def _default(self, key: str, value: Any) -> None:
        if value != "empty" or key not in self._map.inputs:
            hint = tr("it says that the workbook takes an empty cell for the default")
            raise MapError(tr('only "empty" fits here, for an input under [inputs]'), hint)
        self._map.left_empty.add(key)

    def _members(self, key: str, value: Any) -> None:
        indices = [index.name for index in self._program.model.indices.values() if index.is_open]
        if key not in indices:
            message = tr("`{index}` is not an index whose members a dossier gives", index=key)
            raise MapError(message, did_you_mean(key, indices, tr("remove that line")))
        for own in value if isinstance(value, list) else [value]:
            if isinstance(own, int) and own > 0:
                self._map.exact.add(key)
                self._make_room(key, own)
                continue
            cells = area_at(self._book, str(own)).cells()
            self._claim(key, cells)
            if cells[1:]:
                self._map.names[key] = cells
                self._make_room(key, len(cells))
            else:
                self._map.counts[key] = cells[0]

    def _make_room(self, index: str, size: int) -> None:
        if (other := self._map.room.setdefault(index_behind(index), size)) != size:
            message = tr(
                "it has cells for {size} of `{index}`, and an earlier line for {other}",
                size=size,
                index=index,
                other=other,
            )
            raise MapError(message, tr("make the ranges equally long"))

    def _measure(self, quantity: Quantity, slots: Slots) -> None:
        sizes = sizes_of(quantity, slots)
        for index, size in sizes.items():
            if members := self._program.model.index(index).members:
                sizes[index] = len(members)
            else:
                self._make_room(index, size)
        if len(slots) != math.prod(sizes.values()):
            hint = tr("give a cell for each member of {indices}", indices=" × ".join(sizes))
            raise MapError(tr("some of its members have no cell"), hint)


def _lines(section: Mapping[str, Any], before: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads `theta_e.jan` without quotes as a section within the section."""
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _lines(value, f"{before}{key}.")
        else:
            yield before + key, value
