"""Reads the input columns of one table, a chunk at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.arrays.feed import Exactness
from annexa.base.diagnostics import Diagnostic
from annexa.base.language import tr
from annexa.batch.chunks import Chunk, as_text, polars
from annexa.batch.columns import Columns
from annexa.batch.decimal_mark import DecimalMark
from annexa.batch.numbers import ColumnReader
from annexa.batch.plain_numbers import PlainNumbers, plain_numbers
from annexa.batch.verdicts import Remark


class TableReader:
    def __init__(
        self, plan: Plan, columns: Columns, exactness: Mapping[str, Exactness], decimal: str | None
    ) -> None:
        self.table, self.id_position = columns.table, columns.id_position
        self._name_position, self.has_used_names = columns.name_position, columns.has_used_names
        self.mark = DecimalMark(self.table, decimal)
        # A column for one member overrides one for all.
        self.columns = sorted(columns.inputs_of(plan.program.model), key=lambda c: len(c.members))
        self._readers = []
        for column in self.columns:
            name = column.quantity.name
            words = columns.lexicon.map.words_for(name)
            self._readers.append(ColumnReader(plan, self.table, column, exactness[name], words))

    def names_in(self, chunk: Chunk) -> Any:
        """Of the members in a child table."""
        if self._name_position is None:
            return polars().repeat(None, len(chunk), dtype=polars().String, eager=True)
        return as_text(chunk.columns[self._name_position])

    def words(self, at: int, values: Array) -> Any:
        """The texts that were read as these values in a column of members."""
        pl = polars()
        texts = pl.Series(list(self._readers[at].member_words), dtype=pl.String)
        return texts.gather(pl.Series(values, nan_to_null=True).cast(pl.UInt32))

    def parse(self, chunk: Chunk) -> dict[int, PlainNumbers]:
        return plain_numbers((r.position for r in self._readers if r.is_numeric), chunk)

    def look_at(self, chunk: Chunk) -> dict[int, PlainNumbers]:
        """The plain numbers of each column of text, from which the decimal mark is learnt."""
        plain = self.parse(chunk)
        self.mark.learn(chunk, {at: numbers.unread for at, numbers in plain.items()})
        return plain

    def read(self, chunk: Chunk) -> tuple[list[Array], list[Remark]]:
        plain = self.look_at(chunk)
        marks = {position: self.mark.used_for(position, chunk) for position in plain}
        read = [r.read(chunk, marks.get(r.position), plain.get(r.position)) for r in self._readers]
        remarks = [
            Remark("invalid", tr("the row cannot be read"), np.array([row]), text)
            for row, text in chunk.faults.items()
        ]
        unread = [remark for _, found in read for remark in found]
        remarks += [remark for remark in unread if int(remark.rows[0]) not in chunk.faults]
        return [values for values, _ in read], remarks

    def notes(self) -> Iterator[Diagnostic]:
        yield from (note for reader in self._readers for note in reader.notes())
