"""Turns the cells of a column into floats in an input's declared unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from annexa.base.diagnostics import refusal
from annexa.base.numerals import CONFLICTING
from annexa.batch.chunks import NUMBER_CELL, Chunk, Table, polars
from annexa.batch.verdicts import Remark
from annexa.evaluate.given import GivenError, given_value, in_unit
from annexa.evaluate.vector.arithmetic import CANCELLED
from annexa.evaluate.vector.block import Plan
from annexa.evaluate.vector.cells import Array
from annexa.evaluate.vector.feed import Exactness
from annexa.model.arithmetic import Known
from annexa.model.records import Quantity
from annexa.units.spelling import UnitError, read_unit_for

_AMBIGUOUS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_SHOWS_ITS_MARK = r"^[-+−]?(?:[0-9.,' ]*[0-9])?{mark}[0-9]+(?:[^0-9.,]|$)"
_SAME = Fraction(1), Fraction(0)
_SAMPLED_ROWS = 5000
_STRAY_SHARE = 0.1


class DecimalMark:
    """The decimal mark of a table: the one that was stated, or that its clear numbers show."""

    def __init__(self, table: Table, stated: str | None) -> None:
        self._stated, self._usual = stated, table.usual_mark
        self._seen: Counter[str] = Counter()

    def learn(self, columns: Iterable[Any]) -> None:
        texts = [
            column.drop_nulls().head(_SAMPLED_ROWS)
            for column in columns
            if not isinstance(column, np.ndarray)
        ]
        if texts and not self._stated:
            cells = polars().concat(texts).str.strip_chars()
            clear = cells.filter(
                ~cells.str.contains(_AMBIGUOUS.removesuffix("$") + "(?:[^0-9.,]|$)")
            )
            for mark in ".,":
                self._seen[mark] += clear.str.contains(
                    _SHOWS_ITS_MARK.replace("{mark}", f"[{mark}]")
                ).sum()

    @property
    def mark(self) -> str | None:
        (mark, most), (_, fewest) = sorted(
            ((m, self._seen[m]) for m in ".,"), key=lambda pair: -pair[1]
        )
        if self._stated or not most:
            # Semicolons set cells apart where the comma is taken.
            return self._stated or ("," if self._usual == ";" else self._usual)
        return CONFLICTING if fewest > _STRAY_SHARE * most else mark


class ColumnReader:
    def __init__(
        self,
        plan: Plan,
        table: Table,
        position: int,
        quantity: Quantity,
        unit: str,
        exactness: Exactness,
    ) -> None:
        self._plan, self._table, self._position, self._quantity = plan, table, position, quantity
        self._exactness, self._unit = exactness, plan.program.units.get(quantity.name)
        self._conversion = _SAME
        if unit and self._unit:
            try:
                declared, self._unit = self._unit, read_unit_for(unit, self._unit)
                zero, one = (in_unit(Fraction(n), self._unit, declared) for n in (0, 1))
            except (UnitError, GivenError) as error:
                message = f"{table.name}, column `{table.headers[position]}`: {error.message}"
                raise refusal(error.code, message, hint=error.hint) from None
            self._conversion = one - zero, zero
        if self._conversion != _SAME and self._conversion not in exactness.conversions:
            exactness.conversions.append(self._conversion)

    def read(self, chunk: Chunk, mark: str | None) -> tuple[Array, list[Remark]]:
        """NaN stands for an empty cell, and for one that gets a remark."""
        column, kind = chunk.columns[self._position], self._quantity.type.kind
        if isinstance(column, np.ndarray) and self._quantity.type.is_numeric:
            values = column.astype(float, copy=False)
            is_odd = _is_odd(values, kind)
            odd = np.flatnonzero(is_odd) if is_odd is not None else np.zeros(0, int)
            texts = [f"{NUMBER_CELL}{value}" for value in values[odd].tolist()]
        else:
            values, odd, texts = self._plain_numbers(
                column, CONFLICTING if kind == "count" else mark
            )
        factor, offset = self._conversion
        if (factor, offset) != _SAME:
            given, values = values, values * float(factor) + float(offset)
        if offset:
            # Such as 32 °F, which floats do not bring to exactly 0 °C.
            cancelled = np.flatnonzero(np.abs(values) < CANCELLED * abs(float(offset)))
            cancelled = np.setdiff1d(cancelled, odd)
            odd = np.concatenate([odd, cancelled])
            texts += [f"{NUMBER_CELL}{value}" for value in given[cancelled].tolist()]
        if not len(odd):
            return values, []
        distinct, inverse = np.unique(np.array(texts, dtype=object), return_inverse=True)
        read = [self._one(text, mark) for text in distinct]
        values = values.copy()
        values[odd] = np.array(
            [np.nan if isinstance(found, GivenError) else found for found in read]
        )[inverse]
        is_refused = np.array([isinstance(found, GivenError) for found in read])[inverse]
        return values, [
            self._remark(chunk, row, read[at])
            for row, at in zip(odd[is_refused], inverse[is_refused], strict=True)
        ]

    def _plain_numbers(self, column: Any, mark: str | None) -> tuple[Array, Array, list[str]]:
        """What polars can read for certain, the rows that it cannot, and their texts."""
        pl = polars()
        if isinstance(column, np.ndarray):
            column = NUMBER_CELL + pl.Series(column, nan_to_null=True).cast(pl.String)
        text = column.str.strip_chars()
        is_filled = (text.str.len_bytes() > 0).fill_null(False).to_numpy()
        if not self._quantity.type.is_numeric:
            words = text.drop_nulls().unique().to_list()
            codes = {
                word: found
                for word in words
                if not isinstance(found := self._one(word, mark), GivenError)
            }
            values = (
                text.replace_strict(codes, default=None, return_dtype=pl.Float64).to_numpy()
                if codes
                else np.full(len(text), np.nan)
            )
            is_odd = is_filled & np.isnan(values)
        else:
            pointed = (
                text.str.replace(",", ".", literal=True) if mark in (",", CONFLICTING) else text
            )
            values = pointed.str.strip_prefix(NUMBER_CELL).cast(pl.Float64, strict=False).to_numpy()
            is_odd = is_filled & np.isnan(values)
            is_odd |= (
                False if (unusual := _is_odd(values, self._quantity.type.kind)) is None else unusual
            )
            if mark in (",", CONFLICTING):
                doubt = _AMBIGUOUS.replace("[.,]", "[.]") if mark == "," else _AMBIGUOUS
                is_odd |= text.str.contains(doubt).fill_null(False).to_numpy()
        odd = np.flatnonzero(is_odd)
        return values, odd, text.gather(odd).to_list()

    def _one(self, text: str, mark: str | None) -> Any:
        """One cell by the rules of a case file: a float, or the error."""
        is_number = text.startswith(NUMBER_CELL)
        text = text.removeprefix(NUMBER_CELL)
        if self._quantity.type.kind == "bool" and text in ("0", "1", "0.0", "1.0"):
            return float(text)
        if text.startswith("#"):
            return GivenError(
                "bad-value", f"it holds `{text[:70]}`", "mend the formula in the sheet"
            )
        try:
            value: Known = given_value(
                text, self._quantity.type, self._unit, "." if is_number else mark
            )
        except GivenError as error:
            return error
        if isinstance(value, str | bool):
            return float(self._plan.codes.number(value))
        return self._exactness.keep(value * self._conversion[0] + self._conversion[1])

    def _remark(self, chunk: Chunk, row: int, error: GivenError) -> Remark:
        cell = self._table.cell(self._position, int(chunk.lines[row]))
        kinds = {"ambiguous-number": "an ambiguous number", "unknown-choice": "an unknown choice"}
        cause = f"{self._quantity.name} has {kinds.get(error.code, 'a value that cannot be read')}"
        return Remark("invalid", cause, np.array([row]), f"{cell}: {error.message}; {error.hint}")


def _is_odd(values: Array, kind: str) -> Array | None:
    """Numbers that are no good as they stand. Infinities are looked for when a block is filled."""
    return (values < 0) | (np.floor(values) < values) if kind == "count" else None
