"""Finds out from a table's clear numbers what `12.500` and `12,500` mean in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np

from annexa.arrays.cells import Array
from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.base.numerals import CONFLICTING, GROUPING
from annexa.batch.chunks import Chunk, Table, polars

_START = r"^(?:[-+−\s€$£ƒ]|EUR|NLG|BEF|USD|GBP)*"
_END = r"(?:[^0-9.,]|,-|$)"
_OTHER = {".": ",", ",": "."}
_FIRST_SAMPLE, _LATER_SAMPLE = 5000, 200
_STRAY_SHARE = 0.1


def doubtful(signs: str) -> str:
    """The pattern of a number in which one of `signs` may mark decimals or thousands."""
    return rf"{_START}[1-9][0-9]{{0,2}}[{signs}][0-9]{{3}}{_END}"


def _with_decimals(sign: str) -> str:
    return rf"{_START}(?:[0-9{_OTHER[sign]}'’\s]*[0-9])?[{sign}][0-9]+{_END}"


def _with_groups(sign: str) -> str:
    group = rf"[{sign}][0-9]{{3}}"
    return rf"{_START}[1-9][0-9]{{0,2}}(?:{group})+(?:{group}|[{_OTHER[sign]}][0-9-]+){_END}"


def signs_in_doubt(mark: str | None) -> str:
    """The signs that cannot be taken for the decimal mark without a closer look."""
    return {",": ".", GROUPING["."]: ".", CONFLICTING: ".,"}.get(mark or ".", ",")


class DecimalMark:
    """The decimal mark of a table: the one that was stated, or that its clear numbers show."""

    def __init__(self, table: Table, stated: str | None) -> None:
        self._table, self._stated = table, stated
        self._decimals: Counter[str] = Counter()
        self._grouped: dict[str, set[int]] = {".": set(), ",": set()}  # the columns that show it
        self._used: dict[tuple[int, str | None], int] = {}

    def learn(self, chunk: Chunk, unread: Mapping[int, Array]) -> None:
        """`unread` has, for each column of numbers in text, the rows that are no plain number.

        A number with grouped thousands is always among those, so none is missed by the sample.
        """
        if not unread:
            return
        is_known = bool(self._decimals.total())
        size = _LATER_SAMPLE if is_known or self._used else _FIRST_SAMPLE
        # Until a number shows the mark, even a nearly empty column is searched to its end.
        columns = [
            chunk.columns[at].head(_FIRST_SAMPLE if is_known else len(chunk)) for at in unread
        ]
        samples = [(c.drop_nulls() if c.has_nulls() else c).head(size) for c in columns]
        odd = {at: chunk.columns[at].gather(rows) for at, rows in unread.items() if len(rows)}
        cells = polars().concat([*samples, *(texts.head(size) for texts in odd.values())])
        clear = cells.filter(~cells.str.contains(doubtful(".,")))
        for sign in ".,":
            self._decimals[sign] += clear.str.contains(_with_decimals(sign)).sum()
            self._grouped[sign] |= {
                position
                for position, texts in odd.items()
                if texts.str.contains(_with_groups(sign)).any()
            }

    def of(self, position: int) -> str | None:
        """As `split_numeral` takes it, for one column."""
        for sign, other in _OTHER.items():
            is_shown = self._grouped[sign] and not self._grouped[other] and not self._stated
            if (is_shown or self._stated == other) and not self._decimals[sign]:
                return GROUPING[sign]
        if self._stated:
            return self._stated
        most, fewest = sorted(".,", key=lambda sign: -self._decimals[sign])
        if self._decimals[fewest] > _STRAY_SHARE * self._decimals[most]:
            return CONFLICTING
        if self._decimals[most]:
            return CONFLICTING if position in self._grouped[most] else most
        if self._grouped["."]:
            return CONFLICTING
        # Semicolons set cells apart where the comma is taken.
        return "," if self._table.usual_mark == ";" else self._table.usual_mark

    def used_for(self, position: int, chunk: Chunk) -> str | None:
        """The mark of a column, remembering up to which line it held."""
        mark = self.of(position)
        if len(chunk):
            self._used[position, mark] = int(chunk.lines[-1])
        return mark

    def require_one_reading(self) -> None:
        """A long table may show its habit only after some of its numbers were read another way."""
        for (position, mark), last_line in self._used.items():
            final = self.of(position)
            signs = {s for s in ".," if _reading(s, mark) not in (None, _reading(s, final))}
            if signs and (found := self._first(position, "".join(signs), last_line)):
                message = tr(
                    "{table}, {cell} may be misread: numbers further down use that sign in another way",
                    table=self._table.name,
                    cell=found,
                )
                hint = tr("run again with --decimal comma or --decimal point")
                raise refusal("ambiguous-number", message, hint=hint)

    def _first(self, position: int, signs: str, last_line: int) -> str | None:
        for chunk in self._table.chunks():
            column = chunk.columns[position]
            if isinstance(column, np.ndarray):
                continue
            rows = column.str.contains(doubtful(signs)).arg_true()
            if len(rows) and (line := int(chunk.lines[rows[0]])) <= last_line:
                return f"{self._table.cell(position, line)}: `{column[rows[0]]}`"
        return None


def _reading(sign: str, mark: str | None) -> str | None:
    """What a doubtful number with this sign is read as, or None if it is refused."""
    if mark == GROUPING[sign]:
        return "thousands"
    return None if sign in signs_in_doubt(mark) else "decimals"
