"""Compares the results that dossiers declare with those that the annex gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from annexa.arrays.block import Plan
from annexa.arrays.cells import Array
from annexa.arrays.feed import Exactness
from annexa.base.diagnostics import did_you_mean, refusal
from annexa.base.language import tr
from annexa.base.numerals import NumeralError, split_numeral
from annexa.batch.chunks import Chunk, Table
from annexa.batch.columns import InputColumn
from annexa.batch.decimal_mark import DecimalMark
from annexa.batch.headers import Header, column_named
from annexa.batch.numbers import ColumnReader
from annexa.batch.plain_numbers import plain_numbers
from annexa.batch.results import ResultColumn
from annexa.batch.verdicts import Remark
from annexa.dossier.wording import mentioned

# So that a difference of exactly the tolerance passes, as on paper.
_ROUNDING = 1e-10


@dataclass(frozen=True, slots=True)
class Tolerance:
    size: float
    is_relative: bool

    @classmethod
    def of(cls, given: str | float) -> Tolerance:
        try:
            size, rest = split_numeral(str(given), "," if "," in str(given) else None)
        except NumeralError:
            size, rest = None, ""
        if size is None or size < 0 or rest not in ("", "%"):
            hint = tr(
                "give a number in the result's unit, such as 0.005, or a percentage, such as 1%"
            )
            raise refusal("usage", tr("`{given}` is not a tolerance", given=given), hint=hint)
        return cls(float(size) / 100 if rest else float(size), bool(rest))


class Claim:
    def __init__(
        self,
        plan: Plan,
        table: Table,
        column: str,
        result: str,
        results: Mapping[str, ResultColumn],
        tolerance: Tolerance,
    ) -> None:
        position = column_named(column, table.headers)
        if position is None:
            hint = did_you_mean(column, table.headers, tr("name one of its headers"))
            raise refusal(
                "usage",
                tr("{table} has no column `{column}`", table=table.name, column=column),
                hint=hint,
            )
        if result not in results:
            hint = did_you_mean(
                result, results, tr("name a result, as in eta_test or W_precool.jan")
            )
            raise refusal(
                "usage", tr("`{result}` is not one value per dossier", result=result), hint=hint
            )
        self.position, self.result, self._tolerance = position, results[result], tolerance
        self._model = plan.program.model
        unit = Header.of(table.headers[position]).unit
        claimed = InputColumn(position, self.result.quantity, {}, unit)
        self._reader = ColumnReader(plan, table, claimed, Exactness())

    def judged(
        self, chunk: Chunk, mark: DecimalMark, computed: Array
    ) -> tuple[Array, list[Remark]]:
        """The claimed values, and the rows that disagree. An empty cell claims nothing."""
        plain = plain_numbers([self.position] * self._reader.is_numeric, chunk).get(self.position)
        own_mark = mark.used_for(self.position, chunk) if plain else None
        claimed, unread = self._reader.read(chunk, own_mark, plain)
        size = self._tolerance.size * (np.abs(computed) if self._tolerance.is_relative else 1)
        allowed = size + _ROUNDING * np.abs(computed) if self.result.quantity.type.is_numeric else 0
        claim = mentioned(self._model, self.result.quantity.name, self.result.label)
        remarks = [
            replace(
                r, status="disagrees", cause=tr("the claimed {result} cannot be read", result=claim)
            )
            for r in unread
        ]
        rows = np.flatnonzero(np.abs(claimed - computed) > allowed)
        return claimed, [
            *remarks,
            Remark("disagrees", tr("the claimed {result} disagrees", result=claim), rows),
        ]
