"""Binds the names, lists and tables of a case to the inputs and indices of an annex."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.base import limits
from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    in_file_order,
    rewordable,
)
from annexa.base.language import tr, with_colon
from annexa.base.numerals import common_mark
from annexa.dossier.dossier import Dossier, Origin
from annexa.dossier.values import Address
from annexa.dossier.wording import mentioned, ticked
from annexa.graph.program import Program
from annexa.model.records import Model
from annexa.reading.entries import Entries, Entry, as_items
from annexa.reading.fields import fields_in
from annexa.reading.given import GivenError, given_for, given_member
from annexa.reading.nested import MEMBER_NAME_KEY as MEMBER_NAME_KEY
from annexa.reading.nested import flattened
from annexa.reading.roll import Numbered, Roll
from annexa.reading.thousands import Habit


def bind(program: Program, *cases: Mapping[str, Any], numbered: Numbered | None = None) -> Dossier:
    """The dossier that these cases give together. A later one overrides an earlier one.

    Values along a numbered index are left out unless `numbered` has its members.
    """
    return _Binder(program, numbered or {}).dossier(cases)


class _Binder:
    def __init__(self, program: Program, numbered: Numbered) -> None:
        self._program, self._model = program, program.model
        self._roll = Roll(self._model, numbered)
        self._entries = Entries(self._model, self._roll)
        self._unsized = set(self._model.numbered(self._model.indices)) - numbered.keys()

    def dossier(self, cases: Sequence[Mapping[str, Any]]) -> Dossier:
        entries = [
            replace(entry, case=number)
            for number, case in enumerate(cases)
            for entry in self._entries.of(flattened(case, self._model))
        ]
        series = [entry for entry in entries if self._unsized & {*entry.quantity.indices}]
        entries = [entry for entry in entries if self._unsized.isdisjoint(entry.quantity.indices)]
        self._roll.notes += [note for case in cases for note in getattr(case, "notes", ())]
        # A list for one index settles its size before a list for several is read.
        simple_first = sorted(range(len(entries)), key=lambda at: len(entries[at].quantity.indices))
        taken_apart = {at: list(self._entries.singles(entries[at])) for at in simple_first}
        singles = [single for at in range(len(entries)) for single in taken_apart[at]]
        for entry in series:
            self._count_members(entry)
        for single in (*singles, *series):
            for index in set(single.quantity.indices) - self._unsized:
                self._roll.members.setdefault(index, ("1",))
        absent = frozenset(self._model.indices.keys() - self._roll.members.keys())
        members = self._roll.members | dict.fromkeys(absent, ("1",))
        absent -= self._unsized
        numbers = [single for single in singles if single.quantity.type.is_numeric]
        mark = common_mark(single.raw for single in numbers if isinstance(single.raw, str))
        habits = [Habit([s.raw for s in numbers if s.case == at], mark) for at in range(len(cases))]
        values: dict[Address, Known] = {}
        origins: dict[Address, Origin] = {}
        for single in singles:
            value = self._value(single, habits[single.case])
            if value is not None:
                for address in self._addresses(single):
                    values[address], origins[address] = value, single.origin
        values = self._only_parents() | values
        if self._roll.errors:
            raise AnnexaError(*in_file_order(self._roll.errors))
        fields = fields_in(cases, self._model)
        return Dossier(members, absent, values, origins, tuple(self._roll.notes), fields)

    def _only_parents(self) -> dict[Address, Known]:
        """With one zone, a wall need not say that it lies in it."""
        links: dict[Address, Known] = {}
        for index in self._model.indices.values():
            own, parents = (
                self._roll.members.get(index.name, ()),
                self._roll.members.get(index.parent),
            )
            if parents and not parents[1:]:
                links |= {(index.link, (at,)): parents[0] for at in range(len(own))}
            elif own and parents == ():
                message = tr(
                    "there are members of `{index}`, and no {parent} for them",
                    index=index.name,
                    parent=index.parent,
                )
                hint = tr("add a table [[{index}]]", index=index.parent)
                self._roll.report("bad-case", message, Origin(index.parent), hint)
        return links

    def _count_members(self, series: Entry) -> None:
        """A series that is left out still says how many members its other indices have."""
        items = as_items(series.raw)
        free = [index for index in series.quantity.indices if index not in series.members]
        for at, index in enumerate(free, start=1):
            inner = next(filter(None, map(as_items, items or ())), None)
            if not items or (not inner and at < len(free)):
                return
            if index not in self._unsized:
                self._roll.fits(index, len(items), series.origin)
            items = inner

    def _value(self, single: Entry, habit: Habit) -> Known | None:
        name = single.quantity.name
        if single.raw is None:
            return None
        is_number = single.quantity.type.is_numeric
        if is_number and (remark := habit.remark_on(single.quantity, single.raw, single.origin)):
            found = self._roll.errors if remark.severity == "error" else self._roll.notes
            found.append(remark)
        try:
            declared = single.quantity.type
            if declared.kind == "member":
                return given_member(
                    single.raw, declared.name, self._roll.members.get(declared.name, ())
                )
            return given_for(self._program, single.quantity, single.raw, habit.mark)
        except GivenError as error:
            message = with_colon(mentioned(self._model, name, single.origin.said), error.message)
            self._roll.report(error.code, message, single.origin, error.hint, name)
            return None

    def _addresses(self, single: Entry) -> Iterator[Address]:
        quantity, origin = single.quantity, single.origin
        ranges = []
        for index in quantity.indices:
            size = len(self._roll.members[index])
            ranges.append([single.members[index]] if index in single.members else range(size))
            is_open = self._model.indices[index].is_open
            if is_open and not single.members and size != 1:
                self._roll.notes.append(
                    rewordable(partial(_shared, self._model, quantity.name, origin, index, size))
                )
        if math.prod(map(len, ranges)) > (limit := limits.VALUES_PER_QUANTITY):
            message = tr(
                "`{name}` has more than the limit of {limit} values",
                name=quantity.name,
                limit=limit,
            )
            self._roll.report("limit", message, origin, tr("use fewer members"), quantity.name)
            return
        yield from ((quantity.name, position) for position in itertools.product(*ranges))


def _shared(model: Model, name: str, origin: Origin, index: str, size: int) -> Diagnostic:
    message = tr(
        "{name} is given once, and holds for each of {size} members of {index}",
        name=ticked(model, name, origin.said),
        size=size,
        index=ticked(model, index),
    )
    hint = tr("`{name}.1` gives it for the first alone", name=name)
    return Diagnostic("shared-value", message, (), hint, "note", name)
