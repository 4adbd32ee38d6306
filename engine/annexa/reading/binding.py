"""Binds the names, lists and tables of a case to the inputs and indices of an annex."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from annexa.arithmetic.exact import Known
from annexa.base import limits
from annexa.base.diagnostics import (
    AnnexaError,
    Diagnostic,
    did_you_mean,
    in_file_order,
    problem,
    rewordable,
)
from annexa.base.language import current_language, joined, tr, tr_count, with_colon
from annexa.base.numerals import common_mark, plain
from annexa.dossier.dossier import Dossier, Origin, position_in
from annexa.dossier.typed import likely_meant, offered
from annexa.dossier.values import Address
from annexa.dossier.wording import index_said, members_said, mentioned, ticked
from annexa.graph.program import Program
from annexa.model.labels import choices_by_label
from annexa.model.records import Model, Quantity
from annexa.reading.case_file import CaseFile, refuse_tight_commas
from annexa.reading.fields import fields_in, is_field
from annexa.reading.given import GivenError, given_for, given_member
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


def _repeated(quantity: Quantity, one: str, other: str) -> Diagnostic:
    message = tr(
        "`{one}` and `{other}` are one member, and the later one holds", one=one, other=other
    )
    return quantity.own(Diagnostic("repeated-member", message, (), tr("remove one"), "warning"))


def _shared(model: Model, name: str, origin: Origin, index: str, size: int) -> Diagnostic:
    message = tr(
        "{name} is given once, and holds for each of {size} members of {index}",
        name=ticked(model, name, origin.said),
        size=size,
        index=ticked(model, index),
    )
    hint = tr("`{name}.1` gives it for the first alone", name=name)
    return Diagnostic("shared-value", message, (), hint, "note", name)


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
                message = tr(
                    "there are members of `{index}`, and no {parent} for them",
                    index=index.name,
                    parent=index.parent,
                )
                hint = tr("add a table [[{index}]]", index=index.parent)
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
                hint = tr("leave it out: the annex numbers its members")
                message = tr("`{name}` is a numbered index, and takes no value", name=key)
                self._report("bad-case", message, origin, hint)
            elif key in self._model.indices:
                for entry in self._table(key, case, origin):
                    name = entry.quantity.name
                    if homes.setdefault(name, key) != key:
                        message = tr(
                            "`{name}` is given under both [[{one}]] and [[{other}]]",
                            name=name,
                            one=homes[name],
                            other=key,
                        )
                        self._report(
                            "bad-case", message, entry.origin, tr("give it under one"), name
                        )
                    yield entry
            else:
                yield from self._entry(str(key), case[key], {}, origin)

    def _table(self, index: str, case: Mapping[str, Any], origin: Origin) -> Iterator[_Entry]:
        rows = [case[index]] if isinstance(case[index], Mapping) else _as_list(case[index])
        if rows is None or not all(isinstance(row, Mapping) for row in rows):
            hint = tr("give each member its own table, under a line [[{index}]]", index=index)
            self._report(
                "bad-case", tr("`{name}` is an index, and takes no value", name=index), origin, hint
            )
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
                    wording = partial(self._of_member, str(key), index, position)
                    place = Origin(f"{key} of {index} {position + 1}", span or origin.span, wording)
                    yield from self._entry(str(key), raw, {index: position}, place)

    def _of_member(self, key: str, index: str, position: int) -> str:
        if current_language() == "en":
            return f"{key} of {index} {position + 1}"
        return f"{key}[{self._member_said(index, position)}]"

    def _member_said(self, index: str, position: int) -> str:
        return members_said(self._model, {index: self._members[index][position]})

    def _name_members(self, index: str, rows: list[Any], origin: Origin) -> None:
        old = self._members[index]
        names = tuple(str(row.get(MEMBER_NAME_KEY, old[at])) for at, row in enumerate(rows))
        moved = (name for at, name in enumerate(names) if name != old[at] and name in old)
        if len(set(names)) < len(names) or not all(name.isdigit() for name in moved):
            message = tr("two members of `{index}` have one name", index=index)
            self._report("bad-case", message, origin, tr("rename one"))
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
            general = tr("`annexa inputs {annex}` lists the inputs", annex=self._model.id)
            hint = did_you_mean(name, [*inputs, *self._model.indices], general)
            self._report(
                "unknown-input",
                tr("{annex} has no input `{name}`", annex=self._model.id, name=name),
                origin,
                hint,
            )
        elif not quantity.is_input:
            message = tr(
                "{name} is not an input: the annex defines it", name=ticked(self._model, name)
            )
            self._report("unknown-input", message, origin, tr("remove it from the case"), name)
        elif foreign := [index for index in members if index not in quantity.indices]:
            hint = tr(
                "move it above the first line with [[…]]: all below such a line belongs to it"
            )
            self._report(
                "bad-case",
                tr(
                    "{name} has no value per {index}",
                    name=ticked(self._model, name),
                    index=index_said(self._model, foreign[0]),
                ),
                origin,
                hint,
                name,
            )
        else:
            for selector in reversed(selectors):
                raw = {selector: raw}
            yield _Entry(quantity, members, raw, origin)

    def _fits(self, index: str, count: int, origin: Origin) -> bool:
        """Whether `index` has `count` members. The first to say so for an open index decides."""
        if count > limits.INDEX_MEMBERS and not self._model.indices[index].range:
            message = tr(
                "`{index}` has more than the limit of {limit} members",
                index=index,
                limit=limits.INDEX_MEMBERS,
            )
            self._report("limit", message, origin, tr("split the dossier"))
            return False
        members = self._members.setdefault(index, tuple(map(str, range(1, count + 1))))
        if len(members) != count:
            self._report("bad-case", *self._misfit(index, len(members), count, origin))
        return len(members) == count

    def _misfit(self, index: str, size: int, count: int, origin: Origin) -> tuple[str, Origin, str]:
        has = tr_count(
            "{index} has {count} member",
            "{index} has {count} members",
            size,
            index=ticked(self._model, index),
        )
        if origin.path == index:
            message = tr_count(
                "{has}, and gets {count} table", "{has}, and gets {count} tables", count, has=has
            )
            hint = tr("give a table for each member; overrides cannot add or remove members")
            return message, origin, hint
        message = tr_count(
            "`{name}` has {count} value, and {has}",
            "`{name}` has {count} values, and {has}",
            count,
            name=origin.said,
            has=has,
        )
        hint = tr("give {size}, or one value without brackets for all of them", size=size)
        if count > size:
            hint = tr("{hint}; write decimals with a point", hint=hint)
        return message, origin, hint

    def _singles(self, entry: _Entry) -> Iterator[_Entry]:
        """Takes lists and tables by member apart, down to single values."""
        quantity, origin = entry.quantity, entry.origin
        free = [index for index in quantity.indices if index not in entry.members]
        items = _as_list(entry.raw)
        if items is None and not isinstance(entry.raw, Mapping):
            yield entry
            return
        if not free:
            message = tr(
                "{name} takes one value here, not several",
                name=ticked(self._model, quantity.name, origin.said),
            )
            hint = tr("give one value, with a decimal point")
            self._report("bad-case", message, origin, hint, quantity.name)
            return
        parts = self._by_name(entry, free) if items is None else self._by_order(entry, free, items)
        for index, position, raw in parts:
            path = f"{origin.path}[{self._members[index][position]}]"
            place = Origin(path, origin.span, partial(self._picked, path, origin, index, position))
            members = {**entry.members, index: position}
            yield from self._singles(_Entry(quantity, members, raw, place, entry.case))

    def _picked(self, path: str, whole: Origin, index: str, position: int) -> str:
        if current_language() == "en":
            return path
        return f"{whole.said}[{self._member_said(index, position)}]".replace("][", ", ")

    def _by_order(self, entry: _Entry, free: list[str], items: list[Any]) -> Iterator[_Part]:
        index = free[0]
        if len(free) > 1 and all(_as_list(item) is None for item in items):
            sized = [name for name in free if len(self._members.get(name, ())) == len(items)]
            if len(sized) != 1:
                indices = joined([index_said(self._model, name) for name in free])
                message = tr(
                    "`{name}` is one list of {count}, for {indices}",
                    name=entry.origin.said,
                    count=len(items),
                    indices=indices,
                )
                hint = tr(
                    "give a list of lists: one list for each {index}",
                    index=index_said(self._model, index),
                )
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
                    self._notes.append(
                        rewordable(partial(_repeated, entry.quantity, keys[found], key))
                    )
                yield *found, raw
                continue
            known: dict[str, str] = {}
            labels: dict[str, str] = {}
            for index in free:
                members = self._members.get(index, ())
                is_fixed = self._model.indices[index].members
                known |= (
                    offered(self._model, index, members) if is_fixed else {m: m for m in members}
                )
                labels |= choices_by_label(self._model, index)
            general = tr("give [[{index}]] tables", index=free[0])
            if known:
                general = tr("the members are {members}", members=", ".join([*known.values()][:20]))
            indices = joined([index_said(self._model, index) for index in free], "or")
            message = tr("`{word}` is not a member of {indices}", word=key, indices=indices)
            hint = likely_meant(str(key), known, labels) or general
            self._report("bad-case", message, entry.origin, hint, entry.quantity.name)

    def _member_called(self, word: str, indices: list[str]) -> tuple[str, int] | None:
        """A member's own name goes before the label of a member of another index."""
        own = ((index, self._members.get(index, ())) for index in indices)
        if named := next(
            (
                (i, members.index(word))
                for i, members in own
                if word in members and not word.isdecimal()
            ),
            None,
        ):
            return named
        found = (
            (
                index,
                position_in(
                    self._members.get(index, ()), word, choices_by_label(self._model, index)
                ),
            )
            for index in indices
        )
        return next(((index, position) for index, position in found if position is not None), None)

    def _value(self, single: _Entry, habit: Habit) -> Known | None:
        name = single.quantity.name
        if single.raw is None:
            return None
        is_number = single.quantity.type.is_numeric
        if is_number and (remark := habit.remark_on(single.quantity, single.raw, single.origin)):
            found = self._errors if remark.severity == "error" else self._notes
            found.append(remark)
        try:
            declared = single.quantity.type
            if declared.kind == "member":
                return given_member(single.raw, declared.name, self._members.get(declared.name, ()))
            return given_for(self._program, single.quantity, single.raw, habit.mark)
        except GivenError as error:
            message = with_colon(mentioned(self._model, name, single.origin.said), error.message)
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
                self._notes.append(
                    rewordable(partial(_shared, self._model, quantity.name, origin, index, size))
                )
        if math.prod(map(len, ranges)) > (limit := limits.VALUES_PER_QUANTITY):
            message = tr(
                "`{name}` has more than the limit of {limit} values",
                name=quantity.name,
                limit=limit,
            )
            self._report("limit", message, origin, tr("use fewer members"), quantity.name)
            return
        yield from ((quantity.name, position) for position in itertools.product(*ranges))
