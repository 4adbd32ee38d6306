"""Turns a case into the contents of a workbook's input cells, and its result cells into values."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from annexa.arithmetic.exact import Known
from annexa.base.language import tr
from annexa.conform.records import NoValue, Theirs
from annexa.conform.result_columns import CONDITION_WORDS
from annexa.conform.spreadsheet.book import Content, word_of
from annexa.conform.spreadsheet.calculation import Contents
from annexa.conform.spreadsheet.places import Cell
from annexa.conform.spreadsheet.sheet_map import SheetMap
from annexa.conform.spreadsheet.ties import Slot
from annexa.conform.spreadsheet.words import meaning_of
from annexa.dossier.values import Address, Gap, Missing
from annexa.evaluate.evaluation import Evaluation


class NotTakenError(Exception):
    """Says why the workbook cannot take a case."""


class Filling:
    """`defaults` gets the inputs whose default was typed in, since the case leaves them out.

    `unneeded` gets the cells that stay empty since the annex does without them, with their input.
    """

    def __init__(self, sheet_map: SheetMap, evaluation: Evaluation) -> None:
        self._map, self._evaluation = sheet_map, evaluation
        self._program, self._dossier = evaluation.program, evaluation.dossier
        self.defaults: set[str] = set()
        self.unneeded: dict[Cell, str] = {}

    @cached_property
    def compared(self) -> list[Address]:
        """A workbook may hold anything for a value that no output of this case rests on."""
        evaluation, program = self._evaluation, self._program
        conditions = [q.name for q in program.model.quantities.values() if q.is_condition]
        ends = [*program.model.outputs, *conditions]
        own = [a for name in ends for a in evaluation.addresses(name) if self._applies(a)]
        used, between = set(evaluation.upstream(own)), program.upstream(ends)
        return [
            address
            for name, slots in self._map.results.items()
            for address in ((name, at) for at in slots)
            if self._has(address)
            and (address in used or name not in between)
            and not isinstance(evaluation.value(address), Missing)
        ]

    def _applies(self, address: Address) -> bool:
        when = self._program.formulas[address[0]].when
        return when is None or self._evaluation.trace_of(when, address).value is True

    def _size(self, index: str) -> int:
        return 0 if self._dossier.absent_among([index]) else self._dossier.size(index)

    def _has(self, address: Address) -> bool:
        sizes = map(self._size, self._program.indices_of(address[0]))
        return all(at < size for at, size in zip(address[1], sizes, strict=True))

    def inputs(self) -> Contents:
        """Every input cell, also those that are cleared."""
        if self._program.model.revision != self._map.revision:
            name = self._program.model.revision.name
            raise NotTakenError(tr("its date selects another revision, {name}", name=name))
        self._require_room()
        if not self.compared:
            raise NotTakenError(tr("it gives none of the results that the map has"))
        needed = set(self._evaluation.upstream(self.compared))
        cells: dict[Cell, Content] = {}
        for name, slots in self._map.inputs.items():
            for at, slot in slots.items():
                is_there = self._has((name, at))
                cells[slot.cell] = self._typed((name, at), slot, needed) if is_there else None
        # Only now, since a choice that it lacks is the reason why it lacks that choice's inputs.
        for address in sorted(needed):
            if self._program.quantity(address[0]).is_input and address[0] not in self._map.inputs:
                self._require_as_assumed(address)
        for index, cell in self._map.counts.items():
            cells[cell] = float(self._size(index))
        for index, own in self._map.names.items():
            names = [self._member(index, name) for name in self._dossier.names(index)]
            cells |= {c: names[at] if at < self._size(index) else None for at, c in enumerate(own)}
        return cells

    def _require_room(self) -> None:
        for index, room in self._map.room.items():
            size = self._size(index)
            if size > room or (size < room and index in self._map.exact):
                raise NotTakenError(
                    tr(
                        "it has {size} of `{index}`, and the workbook has cells for {room}",
                        size=size,
                        index=index,
                        room=room,
                    )
                )

    def _require_as_assumed(self, address: Address) -> None:
        name, evaluation = address[0], self._evaluation
        value, default = evaluation.value(address), self._program.formulas[name].expression
        assumed = self._map.fixed.get(name)
        quantity = self._program.quantity(name)
        if quantity.is_link and self._size(quantity.type.name) == 1:
            return
        if assumed is None and default is not None:
            usual = evaluation.trace_of(default, address).value
            if address not in self._dossier.values or usual == value:
                return
        if value != assumed:
            stated = evaluation.stated(address, value)
            raise NotTakenError(tr("the map has no cell for {input}", input=stated))

    def _typed(self, address: Address, slot: Slot, needed: set[Address]) -> Content:
        name, value = address[0], self._evaluation.value(address)
        is_left_out = address not in self._dossier.values
        if isinstance(value, Missing) and address not in needed:
            self.unneeded[slot.cell] = name
        if isinstance(value, Gap) or (is_left_out and name in self._map.left_empty):
            return None
        if is_left_out and address in needed:
            self.defaults.add(name)
        declared = self._program.quantity(name).type
        if declared.kind == "member":
            return self._member(declared.name, value)
        if not isinstance(value, str | bool):
            return float((Fraction(value) - slot.offset) / slot.factor)
        words = [word for word, choice in self._map.words[name] if choice == value]
        if not words and address in needed:
            stated = self._evaluation.stated(address, value)
            raise NotTakenError(tr("the map has no word for {input}", input=stated))
        return words[0] if words else None

    def _member(self, index: str, name: Known) -> Content:
        """By its number, unless the workbook has cells for the names."""
        number = self._dossier.names(index).index(str(name)) + 1
        return str(name) if index in self._map.names and name != str(number) else float(number)

    def theirs(self, contents: Contents) -> dict[Address, Theirs]:
        slots = {address: self._map.results[address[0]][address[1]] for address in self.compared}
        return {at: self._read(at[0], slot, contents[slot.cell]) for at, slot in slots.items()}

    def _read(self, name: str, slot: Slot, content: Content) -> Theirs:
        quantity, word = self._program.quantity(name), word_of(content)
        found: Known | None = None
        if quantity.type.is_numeric:
            if isinstance(content, float):
                found = float(Fraction(content) * slot.factor + slot.offset)
        elif quantity.type.kind == "member":
            names = self._dossier.names(quantity.type.name)
            found = next((n for n in names if self._member(quantity.type.name, n) == content), None)
        else:
            own = [c for w, c in self._map.words[name] if word_of(w).lower() == word.lower()]
            word = CONDITION_WORDS.get(word, word) if quantity.is_condition else word
            found = own[0] if own else meaning_of(self._program, quantity, word)
        # A formula that gives an empty text has answered, unlike a column that nobody filled in.
        return NoValue(word or '""') if found is None else found
