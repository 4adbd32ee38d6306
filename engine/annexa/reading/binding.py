"""Binds the names, lists and tables of a case to the inputs and indices of an annex."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, Diagnostic, did_you_mean, in_file_order, problem
from annexa.base.numerals import common_mark, plain
from annexa.dossier.dossier import Dossier, Origin, position_in
from annexa.dossier.values import Address
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.reading.case_file import CaseFile, refuse_tight_commas
from annexa.reading.fields import fields_in, is_field
from annexa.reading.given import GivenError, given_member, given_value
from annexa.reading.nested import MEMBER_NAME_KEY as MEMBER_NAME_KEY
from annexa.reading.nested import flattened
from annexa.reading.thousands import Habit
from annexa.units.interop import is_pint_quantity

_MOST_ERRORS = 50
# The members of each numbered index.
Numbered = Mapping[str, tuple[str, ...]]
# An index, the position of a member, and what the case gives for it.
_Part = tuple[str, int, Any]


@dataclass(frozen=True, slots=True)
class _Entry:
    """A value or a list for one input, with the members that its place in the case fixes."""

    quantity: Quantity
    members: Mapping[str, int]
    raw: Any
    origin: Origin
    case: int = 0  # which of the cases gives it


def bind(program: Program, *cases: Mapping[str, Any], numbered: Numbered | None = None) -> Dossier:
    """The dossier that these cases give together. A later one overrides an earlier one.

    Values along a numbered index are left out unless `numbered` has its members.
    """
    return _Binder(program, numbered or {}).dossier(cases)


def _as_list(raw: Any) -> list[Any] | None:
    if isinstance(raw, list | tuple):
        return list(raw)
    has_axes = getattr(raw.magnitude if is_pint_quantity(raw) else raw, "ndim", 0) > 0
    return list(raw) if has_axes else None


class _Binder:
    def __init__(self, program: Program, numbered: Numbered) -> None:
        self._program, self._model = program, program.model
        indices = self._model.indices.values()
        self._members = {index.name: index.members for index in indices if index.members}
        self._members |= numbered
        self._unsized = set(self._model.numbered(self._model.indices)) - numbered.keys()
        self._errors: list[Diagnostic] = []
        self._notes: list[Diagnostic] = []

    def dossier(self, cases: Sequence[Mapping[str, Any]]) -> Dossier:
        entries = [
            replace(entry, case=number)
            for number, case in enumerate(cases)
            for entry in self._entries(flattened(case, self._model))
        ]
        series = [entry for entry in entries if self._unsized & {*entry.quantity.indices}]
        entries = [entry for entry in entries if self._unsized.isdisjoint(entry.quantity.indices)]
        self._notes += [note for case in cases for note in getattr(case, "notes", ())]
        # A list for one index settles its size before a list for several is read.
        simple_first = sorted(range(len(entries)), key=lambda at: len(entries[at].quantity.indices))
        taken_apart = {at: list(self._singles(entries[at])) for at in simple_first}
        singles = [single for at in range(len(entries)) for single in taken_apart[at]]
        for entry in series:
            self._count_members(entry)
        for single in (*singles, *series):
            for index in set(single.quantity.indices) - self._unsized:
                self._members.setdefault(index, ("1",))
        absent = frozenset(self._model.indices.keys() - self._members.keys())
        members = self._members | dict.fromkeys(absent, ("1",))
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
        if self._errors:
            raise AnnexaError(*in_file_order(self._errors))
        fields = fields_in(cases, self._model)
        return Dossier(members, absent, values, origins, tuple(self._notes), fields)

    def _only_parents(self) -> dict[Address, Known]:
        """With one zone, a wall need not say that it lies in it."""
        links: dict[Address, Known] = {}
        for index in self._model.indices.values():
            own, parents = self._members.get(index.name, ()), self._members.get(index.parent)
            if parents and not parents[1:]:
                links |= {(index.link, (at,)): parents[0] for at in range(len(own))}
            elif own and parents == ():
                message = f"there are members of `{index.name}`, and no {index.parent} for them"
                hint = f"add a table [[{index.parent}]]"
                self._report("bad-case", message, Origin(index.parent), hint)
        return links

    def _count_members(self, series: _Entry) -> None:
        """A series that is left out still says how many members its other indices have."""
        items = _as_list(series.raw)
        free = [index for index in series.quantity.indices if index not in series.members]
        for at, index in enumerate(free, start=1):
            inner = next(filter(None, map(_as_list, items or ())), None)
            if not items or (not inner and at < len(free)):
                return
            if index not in self._unsized:
                self._fits(index, len(items), series.origin)
            items = inner

    def _report(self, code: str, message: str, origin: Origin, hint: str, name: str = "") -> None:
        error = problem(code, message, origin.span, hint)
        self._errors.append(self._model.quantities[name].own(error) if name else error)
        if len(self._errors) >= _MOST_ERRORS:
            raise AnnexaError(*self._errors)

    def _entries(self, case: Mapping[str, Any]) -> Iterator[_Entry]:
        """Values at the top come first, so that a member's own value overrides them."""
        keys = sorted(case, key=lambda key: (key in self._model.indices, "." in str(key)))
        homes: dict[str, str] = {}
        for key in itertools.filterfalse(is_field, keys):
            origin = Origin(str(key), case.span_of(key) if isinstance(case, CaseFile) else None)
            if self._model.numbered([key]):
                hint = f"it follows from `{self._model.indices[key].declaration}`"
                message = f"`{key}` is a numbered index, and takes no value"
                self._report("bad-case", message, origin, hint)
            elif key in self._model.indices:
                for entry in self._table(key, case, origin):
                    name = entry.quantity.name
                    if homes.setdefault(name, key) != key:
                        message = f"`{name}` is given under both [[{homes[name]}]] and [[{key}]]"
                        self._report("bad-case", message, entry.origin, "give it under one", name)
                    yield entry
            else:
                yield from self._entry(str(key), case[key], {}, origin)

    def _table(self, index: str, case: Mapping[str, Any], origin: Origin) -> Iterator[_Entry]:
        rows = [case[index]] if isinstance(case[index], Mapping) else _as_list(case[index])
        if rows is None or not all(isinstance(row, Mapping) for row in rows):
            hint = f"give each member its own table, under a line [[{index}]]"
            self._report("bad-case", f"`{index}` is an index, and takes no value", origin, hint)
            return
        earlier = self._members.get(index)
        if not self._fits(index, len(rows), origin):
            return
        is_fixed = bool(self._model.indices[index].members)
        is_named = MEMBER_NAME_KEY not in self._model.quantities and not is_fixed
        positions, names = list(range(len(rows))), [str(row.get(MEMBER_NAME_KEY)) for row in rows]
        if is_named and earlier and sorted(earlier) == sorted(names):
            positions = list(map(earlier.index, names))
        elif is_named:
            self._name_members(index, rows, origin)
        for at, (position, row) in enumerate(zip(positions, rows, strict=True)):
            for key, raw in row.items():
                if not (is_named and key == MEMBER_NAME_KEY):
                    span = case.span_of(key, (index, at)) if isinstance(case, CaseFile) else None
                    place = Origin(f"{key} of {index} {position + 1}", span or origin.span)
                    yield from self._entry(str(key), raw, {index: position}, place)

    def _name_members(self, index: str, rows: list[Any], origin: Origin) -> None:
        old = self._members[index]
        names = tuple(str(row.get(MEMBER_NAME_KEY, old[at])) for at, row in enumerate(rows))
        moved = (name for at, name in enumerate(names) if name != old[at] and name in old)
        if len(set(names)) < len(names) or not all(name.isdigit() for name in moved):
            message = f"two members of `{index}` have one name"
            self._report("bad-case", message, origin, "rename one")
        self._members[index] = names

    def _entry(
        self, key: str, raw: Any, members: dict[str, int], origin: Origin
    ) -> Iterator[_Entry]:
        name, *selectors = plain(key).strip().split(".")
        nested = (self._model.indices[index] for index in members)
        name = next((index.link for index in nested if index.parent == name), name)
        quantity = self._model.quantities.get(name)
        if not quantity:
            inputs = [known.name for known in self._model.inputs()]
            general = f"`annexa inputs {self._model.id}` lists the inputs"
            hint = did_you_mean(name, [*inputs, *self._model.indices], general)
            self._report("unknown-input", f"{self._model.id} has no input `{name}`", origin, hint)
        elif not quantity.is_input:
            message = f"`{name}` is not an input: the annex defines it"
            self._report("unknown-input", message, origin, "remove it from the case", name)
        elif foreign := [index for index in members if index not in quantity.indices]:
            hint = "move it above the first line with [[…]]: all below such a line belongs to it"
            self._report("bad-case", f"`{name}` has no value per {foreign[0]}", origin, hint, name)
        else:
            for selector in reversed(selectors):
                raw = {selector: raw}
            yield _Entry(quantity, members, raw, origin)

    def _fits(self, index: str, count: int, origin: Origin) -> bool:
        """Whether `index` has `count` members. The first to say so for an open index decides."""
        if count > limits.INDEX_MEMBERS and not self._model.indices[index].range:
            message = f"`{index}` has more than the limit of {limits.INDEX_MEMBERS} members"
            self._report("limit", message, origin, "split the dossier")
            return False
        members = self._members.setdefault(index, tuple(map(str, range(1, count + 1))))
        if len(members) != count:
            has = f"`{index}` has {len(members)} member(s)"
            message = f"`{origin.path}` has {count} value(s), and {has}"
            hint = f"give {len(members)}, or one value without brackets for all of them"
            hint += "; write decimals with a point" if count > len(members) else ""
            if origin.path == index:
                message = f"{has}, and gets {count} table(s)"
                hint = "give a table for each member; overrides cannot add or remove members"
            self._report("bad-case", message, origin, hint)
        return len(members) == count

    def _singles(self, entry: _Entry) -> Iterator[_Entry]:
        """Takes lists and tables by member apart, down to single values."""
        quantity, origin = entry.quantity, entry.origin
        free = [index for index in quantity.indices if index not in entry.members]
        items = _as_list(entry.raw)
        if items is None and not isinstance(entry.raw, Mapping):
            yield entry
            return
        if not free:
            message = f"`{origin.path}` takes one value here, not several"
            hint = "give one value, with a decimal point"
            self._report("bad-case", message, origin, hint, quantity.name)
            return
        parts = self._by_name(entry, free) if items is None else self._by_order(entry, free, items)
        for index, position, raw in parts:
            place = Origin(f"{origin.path}[{self._members[index][position]}]", origin.span)
            members = {**entry.members, index: position}
            yield from self._singles(_Entry(quantity, members, raw, place, entry.case))

    def _by_order(self, entry: _Entry, free: list[str], items: list[Any]) -> Iterator[_Part]:
        index = free[0]
        if len(free) > 1 and all(_as_list(item) is None for item in items):
            sized = [name for name in free if len(self._members.get(name, ())) == len(items)]
            if len(sized) != 1:
                indices = " and ".join(free)
                message = f"`{entry.origin.path}` is one list of {len(items)}, for {indices}"
                hint = f"give a list of lists: one list for each {index}"
                self._report("bad-case", message, entry.origin, hint, entry.quantity.name)
                return
            index = sized[0]
        if index not in self._members and entry.origin.span:
            refuse_tight_commas(entry.origin.span)
        if self._fits(index, len(items), entry.origin):
            yield from ((index, position, item) for position, item in enumerate(items))

    def _by_name(self, entry: _Entry, free: list[str]) -> Iterator[_Part]:
        keys: dict[tuple[str, int], Any] = {}
        for key, raw in entry.raw.items():
            found = self._member_called(str(key), free)
            if found:
                if keys.setdefault(found, key) != key:
                    message = f"`{keys[found]}` and `{key}` are one member, and the later one holds"
                    note = Diagnostic("repeated-member", message, (), "remove one", "warning")
                    self._notes.append(entry.quantity.own(note))
                yield *found, raw
                continue
            known = [member for index in free for member in self._members.get(index, ())]
            members = ", ".join(known[:20])
            general = f"the members are {members}" if known else f"give [[{free[0]}]] tables"
            message = f"`{key}` is not a member of {' or '.join(free)}"
            hint = did_you_mean(str(key), known, general)
            self._report("bad-case", message, entry.origin, hint, entry.quantity.name)

    def _member_called(self, word: str, indices: list[str]) -> tuple[str, int] | None:
        found = ((index, position_in(self._members.get(index, ()), word)) for index in indices)
        return next(((index, position) for index, position in found if position is not None), None)

    def _value(self, single: _Entry, habit: Habit) -> Known | None:
        name = single.quantity.name
        if single.raw is None:
            return None
        is_number = single.quantity.type.is_numeric
        if is_number and (remark := habit.remark_on(single.raw, single.origin)):
            found = self._errors if remark.severity == "error" else self._notes
            found.append(single.quantity.own(remark))
        try:
            unit, declared = self._program.units.get(name), single.quantity.type
            if declared.kind == "member":
                return given_member(single.raw, declared.name, self._members.get(declared.name, ()))
            return given_value(single.raw, declared, unit, self._program.own_units, habit.mark)
        except GivenError as error:
            message = f"{single.origin.path}: {error.message}"
            self._report(error.code, message, single.origin, error.hint, name)
            return None

    def _addresses(self, single: _Entry) -> Iterator[Address]:
        quantity, origin = single.quantity, single.origin
        ranges = []
        for index in quantity.indices:
            size = len(self._members[index])
            ranges.append([single.members[index]] if index in single.members else range(size))
            is_open = self._model.indices[index].is_open
            if is_open and not single.members and size != 1:
                message = f"`{origin.path}` is given once, and holds for each of {size} members of `{index}`"
                hint = f"`{quantity.name}.1` gives it for the first alone"
                note = Diagnostic("shared-value", message, (), hint, "note", quantity.name)
                self._notes.append(note)
        if math.prod(map(len, ranges)) > (limit := limits.VALUES_PER_QUANTITY):
            message = f"`{quantity.name}` has more than the limit of {limit} values"
            self._report("limit", message, origin, "use fewer members", quantity.name)
            return
        yield from ((quantity.name, position) for position in itertools.product(*ranges))
