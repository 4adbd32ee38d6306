"""Turns the cells of a column into floats in an input's declared unit."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from annexa.arithmetic.exact import Known
from annexa.arithmetic.floats import CANCELLED
from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.arrays.feed import Exactness
from annexa.base.diagnostics import Diagnostic, listed, noted, refusal
from annexa.base.language import tr, with_colon
from annexa.base.letters import folded
from annexa.base.numerals import CONFLICTING, GROUPING, doubtful_digits
from annexa.batch.cell_faults import cause_of, ditto_error, sheet_error
from annexa.batch.cell_words import choices_like, is_ditto, says_not_given
from annexa.batch.chunks import DATE_CELL, NUMBER_CELL, Chunk, Table, in_column, polars
from annexa.batch.columns import InputColumn
from annexa.batch.decimal_mark import doubtful, signs_in_doubt
from annexa.batch.plain_numbers import NO_ROWS, PlainNumbers
from annexa.batch.qualifiers import is_known_unit
from annexa.batch.verdicts import Remark, advised
from annexa.dossier.dossier import word_among
from annexa.dossier.wording import mentioned
from annexa.model.labels import choices_by_label
from annexa.reading.given import GivenError, date_error, given_for, given_value, in_unit
from annexa.units.money import is_amount
from annexa.units.spelling import UnitError, read_unit, read_unit_for

_SAME = Fraction(1), Fraction(0)
# What a number format may say is counted, as in `0 "buizen"`. Not a word that multiplies.
_COUNTED = re.compile(
    r" (?!duizend|thousand|honderd|hundred|cent|mil|mln|mio|mld|doz|douz|paar|pair)[^\W\d]{2,}\.?$",
    re.I,
)


def _is_given(column: Any) -> Array:
    return ~np.asarray(np.isnan(column) if isinstance(column, np.ndarray) else column.is_null())


class ColumnReader:
    """`words` are the user's own words for its choices, folded."""

    def __init__(
        self,
        plan: Plan,
        table: Table,
        column: InputColumn,
        exactness: Exactness,
        words: Mapping[str, str] | None = None,
    ) -> None:
        self._plan, self._table, self._words = plan, table, words or {}
        self.position, self._quantity = column.position, column.quantity
        self._exactness, self._unit = exactness, plan.program.units.get(column.quantity.name)
        self.is_numeric, self._conversion = column.quantity.type.is_numeric, _SAME
        self._own_units, model = plan.program.own_units, plan.program.model
        self._labels = choices_by_label(model, column.quantity.name)
        self._called = mentioned(model, column.quantity.name)
        # A member's name is read as its place here, until it is known whose dossier it is in.
        self.member_words: dict[str, float] = {}
        self._last_row: tuple[int, float] = (-1, np.nan)
        self._readings: dict[str, str] = {}  # by the code of a note, its first instance
        if column.unit and self._unit:
            try:
                declared, self._unit = (
                    self._unit,
                    read_unit_for(column.unit, self._unit, self._own_units),
                )
                zero, one = (in_unit(Fraction(n), self._unit, declared) for n in (0, 1))
            except (UnitError, GivenError) as error:
                message = in_column(table.name, table.headers[self.position], error.message)
                raise refusal(error.code, message, hint=error.hint) from None
            self._conversion = one - zero, zero
        if self._conversion != _SAME and self._conversion not in exactness.conversions:
            exactness.conversions.append(self._conversion)

    def read(
        self, chunk: Chunk, mark: str | None, plain: PlainNumbers | None
    ) -> tuple[Array, list[Remark]]:
        """NaN stands for an empty cell, and for one that gets a remark."""
        column = chunk.columns[self.position]
        if not self.is_numeric:
            # The user's words may say what an empty cell stands for.
            is_read = _is_given(column) | ("" in self._words)
            values, odd = np.full(len(chunk), np.nan), np.flatnonzero(is_read)
        elif plain:
            values, odd = self._converted(plain.values, self._doubts(column, plain, mark))
        else:
            values, odd = self._converted(column.astype(float, copy=False), NO_ROWS)
        remarks = []
        if len(odd):
            values = values.copy()
            remarks = self._read_singly(chunk, odd, mark, values)
        if len(chunk):
            self._last_row = int(chunk.lines[-1]), values[-1]
        return values, remarks

    def notes(self) -> Iterator[Diagnostic]:
        for code, reading in self._readings.items():
            header = self._table.headers[self.position]
            yield noted(code, in_column(self._table.name, header, reading))

    def _doubts(self, column: Any, plain: PlainNumbers, mark: str | None) -> Array:
        """The rows whose plain reading cannot be trusted."""
        signs = signs_in_doubt(CONFLICTING if self._quantity.type.kind == "count" else mark)
        may_have_one = ("," in signs and plain.has_commas) or (
            "." in signs and column.str.contains(".", literal=True).any()
        )
        if not may_have_one:
            return plain.unread
        return np.union1d(plain.unread, column.str.contains(doubtful(signs)).arg_true().to_numpy())

    def _converted(self, values: Array, odd: Array) -> tuple[Array, Array]:
        """In the declared unit, and the rows to read singly. A block looks for infinities itself."""
        if self._quantity.type.kind == "count":
            odd = np.union1d(odd, np.flatnonzero((values < 0) | (np.floor(values) < values)))
        factor, offset = self._conversion
        if (factor, offset) != _SAME:
            values = values * float(factor) + float(offset)
        if offset:
            # Such as 32 °F, which floats do not bring to exactly 0 °C.
            odd = np.union1d(odd, np.flatnonzero(np.abs(values) < CANCELLED * abs(float(offset))))
        return values, odd

    def _read_singly(
        self, chunk: Chunk, rows: Array, mark: str | None, values: Array
    ) -> list[Remark]:
        """Fills in these rows of `values`, reading each distinct text once."""
        pl, column = polars(), chunk.columns[self.position]
        if isinstance(column, np.ndarray):
            texts = NUMBER_CELL + pl.Series(column[rows], nan_to_null=True).cast(pl.String)
        else:
            texts = column.drop_nulls() if len(rows) == column.count() else column.gather(rows)
        texts = texts.fill_null("") if texts.has_nulls() else texts
        distinct = texts.unique().sort()
        inverse = texts.cast(pl.Enum(distinct)).to_physical().to_numpy()
        read = [self._one(text.strip(), mark) for text in distinct]
        is_refused = np.array([isinstance(found, GivenError) for found in read])
        values[rows] = np.array([np.nan if isinstance(f, GivenError) else f for f in read])[inverse]
        remarks = []
        for at in np.flatnonzero(is_refused[inverse]).tolist() if is_refused.any() else ():
            row, error = int(rows[at]), read[inverse[at]]
            if error.code == "ditto":
                values[row] = self._above(chunk, row, values)
            if np.isnan(values[row]):
                remarks.append(self._remark(chunk, row, error))
            else:
                self._readings.setdefault("ditto", tr("a ditto mark is read as the value above it"))
        return remarks

    def _above(self, chunk: Chunk, row: int, values: Array) -> float:
        line, value = (chunk.lines[row - 1], values[row - 1]) if row else self._last_row
        return float(value) if line + 1 == chunk.lines[row] else np.nan

    def _one(self, text: str, mark: str | None) -> Any:
        """One cell by the rules of a case file: a float, or the error."""
        if text.startswith(DATE_CELL):
            return date_error(text.removeprefix(DATE_CELL))
        if text.startswith(NUMBER_CELL):
            text, mark = text.removeprefix(NUMBER_CELL), "."
            if len(alike := choices_like(text, self._quantity.type.choices, self._labels)) > 1:
                message = tr(
                    "it holds the number {number}, which may be {choices}",
                    number=text,
                    choices=listed(alike, "or"),
                )
                return GivenError(
                    "unknown-choice", message, tr("format the cell as text, and retype it")
                )
            text = alike[0] if alike and not self._is_own_word(text) else text
            word = _COUNTED.search(text) if self._quantity.type.kind == "count" else None
            if word and not is_known_unit(word[0].strip(), self._own_units):
                text = text[: word.start()]
        if self._words:
            text = self._words.get(folded(text), self._words.get(text.removesuffix(".0"), text))
        if not text:
            return np.nan
        if self._quantity.type.kind == "bool" and text in ("0", "1", "0.0", "1.0"):
            return float(text)
        if self._quantity.type.kind == "member":
            return self._member(text)
        if text.startswith("#") and not word_among(self._quantity.type.choices, text, self._labels):
            return sheet_error(text)
        try:
            value = self._value(text, mark)
        except GivenError as error:
            if not says_not_given(text):
                return ditto_error() if is_ditto(text) else error
            self._readings.setdefault("not-given", tr("`{text}` is read as not given", text=text))
            return np.nan
        if isinstance(value, str | bool):
            return float(self._plan.codes.number(value))
        if (digits := doubtful_digits(text)) and mark == GROUPING[digits[-4]]:
            reading = tr(
                "`{digits}` is read as {first}{last}, and others likewise",
                digits=digits,
                first=digits[:-4],
                last=digits[-3:],
            )
            self._readings.setdefault("grouped-thousands", reading)
        return self._exactness.keep(value * self._conversion[0] + self._conversion[1])

    def _is_own_word(self, text: str) -> bool:
        return folded(text) in self._words or text.removesuffix(".0") in self._words

    def _member(self, text: str) -> Any:
        if is_ditto(text):
            return ditto_error()
        return self.member_words.setdefault(text, float(len(self.member_words)))

    def _value(self, text: str, mark: str | None) -> Known:
        if not self.is_numeric:
            return given_for(self._plan.program, self._quantity, text)
        try:
            return given_value(text, self._quantity.type, self._unit, self._own_units, mark)
        except GivenError as error:
            # A price per kWh is shown with its currency alone.
            symbols = self._unit.symbols if self._unit and error.code == "unit-mismatch" else ()
            for symbol in (s for s, power in symbols if power == 1 and is_amount(s)):
                with suppress(GivenError):
                    unit = read_unit(symbol, self._own_units)
                    return given_value(text, self._quantity.type, unit, self._own_units, mark)
            raise

    def _remark(self, chunk: Chunk, row: int, error: GivenError) -> Remark:
        cell = self._table.cell(self.position, int(chunk.lines[row]))
        cause = cause_of(error, self._called)
        return Remark(
            "invalid", cause, np.array([row]), with_colon(cell, advised(error.message, error.hint))
        )
