"""The columns of a table that hold another program's values, and what their cells say."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.arrays.feed import Exactness
from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.batch.chunks import Chunk, as_text, in_column
from annexa.batch.column_members import members_named
from annexa.batch.columns import Columns, InputColumn
from annexa.batch.decimal_mark import DecimalMark
from annexa.batch.lexicon import Meaning
from annexa.batch.numbers import ColumnReader
from annexa.batch.plain_numbers import plain_numbers
from annexa.conform.precision import Conversion
from annexa.conform.records import NoValue, Theirs
from annexa.dossier.wording import index_said
from annexa.model.records import Model, Quantity

EMPTY = NoValue()
_NUMBER = re.compile("-?[0-9]{1,9}")
CONDITION_WORDS = {"met": "true", "violated": "false", "not applicable": "", "not assessed": ""}


@dataclass(frozen=True, slots=True)
class ResultColumn:
    """`members` has the position for each index that the header names."""

    position: int
    header: str
    quantity: Quantity
    members: dict[str, int]
    reader: ColumnReader
    conversion: Conversion


def _members(
    model: Model, quantity: Quantity, meaning: Meaning, home: str
) -> dict[str, int] | None:
    """As the results of a batch have them, such as `Q.2.jan`. None if the words do not fit."""
    words, members = list(meaning.members), {}
    free = [index for index in quantity.indices if index != home]
    counted = [index for index in free if not model.indices[index].members]
    if len(words) == len(free):
        numbers = [word for word in words if _NUMBER.fullmatch(word)]
        in_order = [word for index, word in zip(free, words, strict=True) if index in counted]
        own = in_order if all(map(_NUMBER.fullmatch, in_order)) else numbers[: len(counted)]
        for index, word in zip(counted, own, strict=False):
            members[index] = int(word) - (
                model.indices[index].first if model.numbered([index]) else 1
            )
            words.remove(word)
    named = members_named(model, quantity, words)
    members |= dict(filter(None, named))
    # A dossier with one sector need not number it.
    is_whole = all(index in members or model.indices[index].is_open for index in free)
    return members if all(named) and is_whole and min(members.values(), default=0) >= 0 else None


class ResultColumns:
    def __init__(self, plan: Plan, columns: Columns) -> None:
        self._plan, self._table, self.columns = plan, columns.table, list[ResultColumn]()
        for position, meaning in enumerate(columns.meanings):
            quantity = plan.program.model.quantities.get(meaning.name)
            if columns.is_result(meaning) and quantity and not quantity.is_input:
                self.columns.append(self._column(columns, position, quantity))

    def _column(self, columns: Columns, position: int, quantity: Quantity) -> ResultColumn:
        model, name, home = self._plan.program.model, quantity.name, columns.home
        header, meaning = self._table.headers[position], columns.meanings[position]
        members = _members(model, quantity, meaning, home)
        if home and home not in quantity.indices:
            fault = tr(
                "`{name}` has no value per {index}", name=name, index=index_said(model, home)
            )
        elif quantity.type.kind == "member":
            fault = tr(
                "`{name}` names a member, which a batch does not give as a result", name=name
            )
        elif members is None:
            own = [(model.indices[i].members or "1")[0] for i in quantity.indices if i != home]
            fault = tr(
                "one value of `{name}` is headed as `{example}`",
                name=name,
                example=".".join([name, *own]),
            )
        elif any(c.quantity is quantity and c.members == members for c in self.columns):
            fault = tr("an earlier column gives the same value")
        else:
            words = columns.lexicon.map.words_for(name)
            words = (CONDITION_WORDS if quantity.is_condition else {}) | words
            column, exactness = (
                InputColumn(position, _lenient(quantity), {}, meaning.unit),
                Exactness(),
            )
            reader = ColumnReader(self._plan, self._table, column, exactness, words)
            factor, offset = next(iter(exactness.conversions), (1, 0))
            return ResultColumn(
                position, header, quantity, members, reader, (float(factor), float(offset))
            )
        hint = tr('rename it, or add --ignore "{header}"', header=header)
        raise refusal("bad-table", in_column(self._table.name, header, fault), hint=hint)

    def learn(self, chunk: Chunk, mark: DecimalMark) -> None:
        """The inputs may all be whole numbers, and show no decimal mark."""
        plain = plain_numbers((c.position for c in self.columns if c.reader.is_numeric), chunk)
        mark.learn(chunk, {at: numbers.unread for at, numbers in plain.items()})

    def read(
        self, chunk: Chunk, mark: DecimalMark
    ) -> Iterator[tuple[list[Theirs], dict[int, str]]]:
        """For each column, its values, and the rows whose number could be read in two ways."""
        for column in self.columns:
            at, reader = column.position, column.reader
            plain = plain_numbers([at] * reader.is_numeric, chunk).get(at)
            numbers, unread = reader.read(chunk, mark.used_for(at, chunk) if plain else None, plain)
            values = decoded(numbers, column.quantity, self._plan.codes.words)
            rows = {int(remark.rows[0]): remark.message for remark in unread}
            odd = [*rows, *np.flatnonzero(np.isinf(numbers)).tolist()]
            texts = as_text(chunk.columns[at]) if odd else []
            for row in odd:
                values[row] = NoValue(texts[row] or "")
            yield values, {row: said for row, said in rows.items() if _is_figure(texts[row] or "")}


def _is_figure(text: str) -> bool:
    """What starts as a number is our failure to read it, and no error of their program."""
    return text.lstrip("+-−")[:1].isdecimal() and "#" not in text


def _lenient(quantity: Quantity) -> Quantity:
    """A count that is not whole is a difference like any other."""
    is_count = quantity.type.kind == "count"
    return replace(quantity, type=replace(quantity.type, kind="number")) if is_count else quantity


def decoded(numbers: Array, quantity: Quantity, words: Sequence[str]) -> list[Theirs]:
    values: list[Theirs] = numbers.astype(float).tolist()
    known = np.isfinite(numbers)
    for row in np.flatnonzero(~known).tolist():
        values[row] = EMPTY
    for row in () if quantity.type.is_numeric else np.flatnonzero(known).tolist():
        values[row] = words[int(numbers[row])] if quantity.type.choices else bool(numbers[row])
    return values
