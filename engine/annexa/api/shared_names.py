"""Lets one register serve two revisions, where an input, an index or a result was only renamed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from annexa.api.loading import Choice, Loaded
from annexa.base.diagnostics import Diagnostic
from annexa.base.language import tr
from annexa.batch.chunks import Table
from annexa.batch.headers import Header, named
from annexa.graph.program import Program
from annexa.model.library import Entry
from annexa.model.records import Revision
from annexa.revise.renames import Pairing
from annexa.revise.renaming import renamed_program


class _Renamed(Choice):
    """The same revisions, with other names wherever those are free."""

    def __init__(self, choice: Choice, names: Mapping[str, str]) -> None:
        vars(self).update(vars(choice))
        self._names, self._renamed = names, cache(self._rename)

    def _load(self, entry: Entry, revision: Revision | None) -> Loaded:
        loaded = super()._load(entry, revision)
        return replace(loaded, program=self._renamed(loaded.program))

    def _rename(self, program: Program) -> Program:
        used = {*program.model.named, *program.model.indices}
        return renamed_program(program, {a: b for a, b in self._names.items() if b not in used})


def names_given(
    tables: Iterable[Table], indices: Iterable[str], cases: Iterable[Mapping[str, Any]]
) -> Iterator[str]:
    yield from (Header.of(header).name for table in tables for header in table.headers)
    yield from indices
    rows = list(cases)
    while rows:
        row = rows.pop()
        yield from (str(key).split(".")[0] for key in row)
        lists = (value for value in row.values() if isinstance(value, list))
        rows += [member for value in lists for member in value if isinstance(member, Mapping)]


def under_shared_names(
    first: Choice, second: Choice, given: Collection[str]
) -> tuple[Choice, Choice, list[Diagnostic]]:
    """Both sides under the names that are `given`. Where both names are, each keeps its own."""
    old, new = first.chosen().program, second.chosen().program
    pairing, notes = Pairing(old, new), []
    known = {name for p in (old, new) for name in (*p.model.quantities, *p.model.indices)}
    used = {named(word, known) for word in given}
    to_new, to_old = {}, {}
    for name, was in (pairing.indices | pairing.quantities).items():
        quantity = new.model.named.get(name)
        if name == was or {name, was} <= used:
            continue
        is_result = was in old.model.outputs or bool({name, was} & used)
        if quantity and not quantity.is_input and not is_result:
            continue
        if name in pairing.doubts or (quantity and not pairing.is_described_alike(name)):
            notes += [_not_shared(name, was)] * bool({name, was} & used)
        elif name in used:
            to_new[was] = name
        else:
            to_old[name] = was
    return _Renamed(first, to_new), _Renamed(second, to_old), notes


def _not_shared(name: str, was: str) -> Diagnostic:
    message = tr(
        "`{name}` may be something else than `{was}`, so neither is read for the other",
        name=name,
        was=was,
    )
    hint = tr("give both, or give them one description if they are the same")
    return Diagnostic("undecided", message, hint=hint, severity="warning", name=name)
