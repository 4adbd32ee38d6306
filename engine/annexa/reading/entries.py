"""Takes a case apart: into an entry for each input, and each entry into single values."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from annexa.base.diagnostics import (
    Diagnostic,
    did_you_mean,
    rewordable,
)
from annexa.base.language import joined, tr
from annexa.base.numerals import plain
from annexa.dossier.dossier import Origin
from annexa.dossier.wording import index_said, ticked
from annexa.model.records import Model, Quantity
from annexa.reading.case_file import CaseFile, refuse_tight_commas
from annexa.reading.fields import is_field
from annexa.reading.nested import MEMBER_NAME_KEY
from annexa.reading.roll import Roll
from annexa.units.interop import is_pint_quantity

# An index, the position of a member, and what the case gives for it.
_Part = tuple[str, int, Any]


@dataclass(frozen=True, slots=True)
class Entry:
    """A value or a list for one input, with the members that its place in the case fixes."""

    quantity: Quantity
    members: Mapping[str, int]
    raw: Any
    origin: Origin
    case: int = 0  # which of the cases gives it


def as_items(raw: Any) -> list[Any] | None:
    if isinstance(raw, list | tuple):
        return list(raw)
    has_axes = getattr(raw.magnitude if is_pint_quantity(raw) else raw, "ndim", 0) > 0
    return list(raw) if has_axes else None


class Entries:
    def __init__(self, model: Model, roll: Roll) -> None:
        self._model, self._roll = model, roll

    def of(self, case: Mapping[str, Any]) -> Iterator[Entry]:
        """Values at the top come first, so that a member's own value overrides them."""
        keys = sorted(case, key=lambda key: (key in self._model.indices, "." in str(key)))
        homes: dict[str, str] = {}
        for key in itertools.filterfalse(is_field, keys):
            origin = Origin(str(key), case.span_of(key) if isinstance(case, CaseFile) else None)
            if self._model.numbered([key]):
                hint = tr("leave it out: the annex numbers its members")
                message = tr("`{name}` is a numbered index, and takes no value", name=key)
                self._roll.report("bad-case", message, origin, hint)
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
                        self._roll.report(
                            "bad-case", message, entry.origin, tr("give it under one"), name
                        )
                    yield entry
            else:
                yield from self._entry(str(key), case[key], {}, origin)

    def _table(self, index: str, case: Mapping[str, Any], origin: Origin) -> Iterator[Entry]:
        rows = [case[index]] if isinstance(case[index], Mapping) else as_items(case[index])
        if rows is None or not all(isinstance(row, Mapping) for row in rows):
            hint = tr("give each member its own table, under a line [[{index}]]", index=index)
            self._roll.report(
                "bad-case", tr("`{name}` is an index, and takes no value", name=index), origin, hint
            )
            return
        earlier = self._roll.members.get(index)
        if not self._roll.fits(index, len(rows), origin):
            return
        is_fixed = bool(self._model.indices[index].members)
        is_named = MEMBER_NAME_KEY not in self._model.quantities and not is_fixed
        positions, names = list(range(len(rows))), [str(row.get(MEMBER_NAME_KEY)) for row in rows]
        if is_named and earlier and sorted(earlier) == sorted(names):
            positions = list(map(earlier.index, names))
        elif is_named:
            self._roll.name_members(index, rows, origin)
        for at, (position, row) in enumerate(zip(positions, rows, strict=True)):
            for key, raw in row.items():
                if not (is_named and key == MEMBER_NAME_KEY):
                    span = case.span_of(key, (index, at)) if isinstance(case, CaseFile) else None
                    whole, path = (
                        Origin(str(key), span or origin.span),
                        f"{key} of {index} {position + 1}",
                    )
                    place = self._roll.origin_within(whole, path, index, position)
                    yield from self._entry(str(key), raw, {index: position}, place)

    def _entry(
        self, key: str, raw: Any, members: dict[str, int], origin: Origin
    ) -> Iterator[Entry]:
        name, *selectors = plain(key).strip().split(".")
        nested = (self._model.indices[index] for index in members)
        name = next((index.link for index in nested if index.parent == name), name)
        quantity = self._model.quantities.get(name)
        if not quantity:
            inputs = [known.name for known in self._model.inputs()]
            general = tr("`annexa inputs {annex}` lists the inputs", annex=self._model.id)
            hint = did_you_mean(name, [*inputs, *self._model.indices], general)
            message = tr("{annex} has no input `{name}`", annex=self._model.id, name=name)
            self._roll.report("unknown-input", message, origin, hint)
        elif not quantity.is_input:
            message = tr(
                "{name} is not an input: the annex defines it", name=ticked(self._model, name)
            )
            self._roll.report("unknown-input", message, origin, tr("remove it from the case"), name)
        elif foreign := [index for index in members if index not in quantity.indices]:
            hint = tr(
                "move it above the first line with [[…]]: all below such a line belongs to it"
            )
            called, index = ticked(self._model, name), index_said(self._model, foreign[0])
            message = tr("{name} has no value per {index}", name=called, index=index)
            self._roll.report("bad-case", message, origin, hint, name)
        else:
            for selector in reversed(selectors):
                raw = {selector: raw}
            yield Entry(quantity, members, raw, origin)

    def singles(self, entry: Entry) -> Iterator[Entry]:
        """Takes lists and tables by member apart, down to single values."""
        quantity, origin = entry.quantity, entry.origin
        free = [index for index in quantity.indices if index not in entry.members]
        items = as_items(entry.raw)
        if items is None and not isinstance(entry.raw, Mapping):
            yield entry
            return
        if not free:
            message = tr(
                "{name} takes one value here, not several",
                name=ticked(self._model, quantity.name, origin.said),
            )
            hint = tr("give one value, with a decimal point")
            self._roll.report("bad-case", message, origin, hint, quantity.name)
            return
        parts = self._by_name(entry, free) if items is None else self._by_order(entry, free, items)
        for index, position, raw in parts:
            path = f"{origin.path}[{self._roll.members[index][position]}]"
            place = self._roll.origin_within(origin, path, index, position)
            members = {**entry.members, index: position}
            yield from self.singles(Entry(quantity, members, raw, place, entry.case))

    def _by_order(self, entry: Entry, free: list[str], items: list[Any]) -> Iterator[_Part]:
        index = free[0]
        if len(free) > 1 and all(as_items(item) is None for item in items):
            sized = [name for name in free if len(self._roll.members.get(name, ())) == len(items)]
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
                self._roll.report("bad-case", message, entry.origin, hint, entry.quantity.name)
                return
            index = sized[0]
        if index not in self._roll.members and entry.origin.span:
            refuse_tight_commas(entry.origin.span)
        if self._roll.fits(index, len(items), entry.origin):
            yield from ((index, position, item) for position, item in enumerate(items))

    def _by_name(self, entry: Entry, free: list[str]) -> Iterator[_Part]:
        keys: dict[tuple[str, int], Any] = {}
        for key, raw in entry.raw.items():
            found = self._roll.member_called(str(key), free)
            if found:
                if keys.setdefault(found, key) != key:
                    self._roll.notes.append(
                        rewordable(partial(_repeated, entry.quantity, keys[found], key))
                    )
                yield *found, raw
            else:
                self._roll.report_stranger(str(key), free, entry.origin, entry.quantity.name)


def _repeated(quantity: Quantity, one: str, other: str) -> Diagnostic:
    message = tr(
        "`{one}` and `{other}` are one member, and the later one holds", one=one, other=other
    )
    return quantity.own(Diagnostic("repeated-member", message, (), tr("remove one"), "warning"))
