"""Turns the names in a register's columns of members into positions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from annexa.arrays.cells import Array
from annexa.arrays.plan import Plan
from annexa.base.diagnostics import Diagnostic, noted
from annexa.base.language import tr, with_colon
from annexa.batch.children import ChildTable
from annexa.batch.chunks import Chunk, Table, polars
from annexa.batch.columns import InputColumn
from annexa.batch.naming import Naming, Roster, Unnamed
from annexa.batch.table_reader import TableReader
from annexa.batch.verdicts import Remark
from annexa.dossier.dossier import Dossier
from annexa.dossier.wording import index_said, mentioned
from annexa.model.nesting import ancestors
from annexa.model.records import Index, Model


class References:
    """Those of the child tables are settled at once. `counts` are of the indices without a table."""

    def __init__(
        self,
        plan: Plan,
        children: Mapping[str, ChildTable],
        counts: Mapping[str, int],
        common: Dossier,
    ) -> None:
        model, self._codes = plan.program.model, plan.codes
        self._children, self._naming = children, Naming(model)
        self._model = model
        self._by_number: dict[str, None] = {}
        if not any(quantity.type.kind == "member" for quantity in model.inputs()):
            return
        indices = [index for index in model.indices.values() if not index.range]
        for index in sorted(indices, key=lambda index: len(ancestors(model.indices, index.name))):
            self._naming.rosters[index.name] = (
                self._of_table(index)
                if index.name in children
                else self._alike_for_all(index, counts.get(index.name), common)
            )
        for name, child in children.items():
            for at, column in enumerate(child.columns):
                if column.quantity.type.kind == "member" and not column.quantity.is_link:
                    self._settle(child, at, {name: child.places})

    def _alike_for_all(self, index: Index, count: int | None, common: Dossier) -> Roster:
        names = index.members or common.members[index.name][: max(count or 0, 0)]
        links = (common.values.get((index.link, (at,))) for at in range(len(names)))
        is_known = index.parent and index.parent not in self._children
        parents = [
            common.place(index.parent, link) if is_known and link else None for link in links
        ]
        return Roster(
            lambda ids: (np.zeros(len(ids), int), np.full(len(ids), len(names))),
            polars().Series(names, dtype=polars().String),
            np.array(parents, float),
        )

    def _of_table(self, index: Index) -> Roster:
        child, pl = self._children[index.name], polars()
        parents = np.full(len(child.places), np.nan)
        for at, column in enumerate(child.columns):
            if column.quantity.is_link and column.quantity.type.kind == "member":
                self._settle(child, at, {})
                parents = child.values[at]
            elif column.quantity.is_link:
                words = column.quantity.type.choices
                places = {self._codes.of_word[word]: n for n, word in enumerate(words)}
                parents = np.array([places.get(code) for code in child.values[at].tolist()], float)
        if index.parent:
            _, counts = self._naming.rosters[index.parent].spans(child.owners)
            parents = np.where(counts == 1, 0, parents)
        numbers = pl.Series(child.places + 1).cast(pl.String)
        names = child.names.zip_with(child.names.is_not_null(), numbers)
        return Roster(child.spans, names.gather(child.order), parents[child.order])

    def _settle(self, child: ChildTable, at: int, own: Mapping[str, Array]) -> None:
        column, words = child.columns[at], child.reader.words(at, child.values[at])
        # A row of no dossier is reported as that.
        words = words.set(child.owners.is_null(), None)
        child.values[at], faults = self._positions(column, child.owners, words, own)
        for fault in faults:
            remark = _remark(
                self._model, child.reader.table, column, int(child.lines[fault.row]), fault
            )
            child.add_remark(remark)

    def _positions(
        self, column: InputColumn, ids: Any, words: Any, own: Mapping[str, Array]
    ) -> tuple[Array, list[Unnamed]]:
        index = column.quantity.type.name
        child = self._children.get(index)
        if child and child.names.is_null().all() and child.most_members > 1 and words.count():
            self._by_number[index] = None
        return self._naming.positions(index, ids, words, own)

    def settle_main(
        self, reader: TableReader, chunk: Chunk, ids: Callable[[], Any], values: list[Array]
    ) -> Iterator[Remark]:
        for at, column in enumerate(reader.columns):
            if column.quantity.type.kind == "member":
                values[at], faults = self._positions(
                    column, ids(), reader.words(at, values[at]), {}
                )
                yield from (
                    _remark(self._model, reader.table, column, int(chunk.lines[f.row]), f)
                    for f in faults
                )

    def notes(self) -> Iterator[Diagnostic]:
        for index in self._by_number:
            message = tr(
                "{table} has no names, so each dossier's rows count from 1",
                table=self._children[index].name,
            )
            hint = tr(
                "if a column names or numbers them, call it `name`, or tie it to that with --map"
            )
            yield noted("members-by-number", message, hint)


def _remark(model: Model, table: Table, column: InputColumn, line: int, fault: Unnamed) -> Remark:
    name, index = (
        mentioned(model, column.quantity.name),
        index_said(model, column.quantity.type.name),
    )
    cause = tr(fault.fault, name=name, index=index)
    message = with_colon(table.cell(column.position, line), fault.message)
    return Remark("invalid", cause, np.array([fault.row]), message)
