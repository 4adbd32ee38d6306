"""Finds the rows of the header among the first rows of a table."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import zip_longest

from annexa.batch.sheets.account import shown
from annexa.batch.sheets.cells import Merge
from annexa.batch.sheets.words import Words, is_blank_unit, is_label, is_number
from annexa.reading.binding import MEMBER_NAME_KEY

HEAD_ROWS = 60
_ROWS_ABOVE = 2
_ROWS_BELOW = 3
_MONTHS = 12


class Head:
    def __init__(
        self, rows: Sequence[Sequence[str]], words: Words, merges: Sequence[Merge] = ()
    ) -> None:
        self.rows, self.words = rows or [[]], words
        self._merges = [merge for merge in merges if merge.top < len(rows)]

    def text(self, row: int, place: int) -> str:
        texts = self.rows[row]
        return texts[place].strip() if place < len(texts) else ""

    def filled(self, row: int) -> list[str]:
        return [text for text in self.rows[row] if text.strip()]

    def merge_at(self, row: int, place: int) -> Merge:
        found = (m for m in self._merges if m.top <= row <= m.bottom and m.left <= place <= m.right)
        return next(found, Merge(row, place, row, place))

    def _names_in(self, texts: Collection[str]) -> int:
        return sum(bool(self.words.role(text)) for text in texts)

    @cached_property
    def anchor(self) -> int:
        """The row with the names: the first good one, since a second table may have more."""
        counts = [self._names_in(row) for row in self.rows]
        enough = min(max(counts), 2)

        def merits(row: int) -> tuple[bool, ...]:
            # A title block has labels too, such as `date`, with their values beside them.
            texts = self.filled(row)
            has_input = any(self.words.role(text) == "input" for text in texts)
            return counts[row] >= enough, has_input, sum(map(is_number, texts)) < counts[row]

        row = max(range(len(counts)), key=merits)
        while row + 1 < len(counts) and counts[row + 1] > counts[row]:
            row += 1
        return next((above for above in range(row) if self._heads_members(above, row)), row)

    def _heads_members(self, top: int, last: int) -> bool:
        """Whether the rows under it, down to `last`, are members whose ids and names read as headers."""
        texts = self.rows[top]
        ids = [place for place, text in enumerate(texts) if self.words.role(text) == "id"]
        if not ids or not any(map(self.words.heads_names, texts)):
            return False
        return all(
            not is_label(self.text(row, ids[0]))
            and self.words.role(self.text(row, ids[0])) != "id"
            and all(self.text(top, at) for at, text in enumerate(self.rows[row]) if text.strip())
            for row in range(top + 1, last + 1)
        )

    @cached_property
    def _side(self) -> set[str]:
        """The texts of that one of the first columns which has the most names."""
        columns = ({*filter(str.strip, texts)} for texts in zip_longest(*self.rows, fillvalue=""))
        return max([column for column in columns if column][:3], key=self._names_in, default=set())

    @cached_property
    def is_transposed(self) -> bool:
        side, across = self._side, self.filled(self.anchor)
        if not any(self.words.role(text) == "input" for text in side):
            return False
        has_name = any(text.strip().casefold() == MEMBER_NAME_KEY for text in across[1:])
        if has_name or self._heads_members(self.anchor, self.anchor):
            return False  # members may be called as inputs are
        names, names_across = self._names_in(side), self._names_in(across)
        return names > names_across and names / len(side) > names_across / len(across)

    def strength(self) -> tuple[int, int]:
        """How well a separator splits it."""
        across = self.rows[self.anchor]
        return max(self._names_in(across), self._names_in(self._side)), len(across)

    def roles(self) -> set[str]:
        texts = self._side if self.is_transposed else self.rows[self.anchor]
        return {self.words.role(text) for text in texts} - {""}

    def band(self) -> range:
        """The rows that may give a column its name, its members and its unit."""
        top, start = self.anchor, self.anchor + 1
        while top > max(self.anchor - _ROWS_ABOVE, 0) and self.filled(top - 1):
            top -= 1
        while start < min(self.anchor + _ROWS_BELOW + 1, len(self.rows)) and self._continues(start):
            start += 1
        return range(top, start)

    def _continues(self, row: int) -> bool:
        """Whether this row is more of the header, and not the first dossier."""
        words = self.words
        if not self.filled(row):  # it may set the units apart from the names
            has_units = row + 1 < len(self.rows) and any(map(words.is_unit, self.filled(row + 1)))
            return has_units and self._continues(row + 1)
        ids, texts, has_names = [], [], False
        for place in range(max(map(len, self.rows[: row + 1]))):
            own, text = self.text(self.anchor, place), self.text(row, place)
            role = words.role(own or self.text(max(self.anchor - 1, 0), place))
            if role == "id":
                ids.append(text)
            elif text and (role == "input" or not own):
                texts.append(text)
                has_names |= words.heads_names(own) and not is_blank_unit(text)
        has_values = any(map(words.is_value, texts))
        if ids and (is_label(ids[0]) or words.role(ids[0]) == "id"):
            has_words = self._names_in(self.rows[row]) > 0 or not all(map(is_number, texts))
            return _counts_months(texts) or (has_words and not has_values)
        telling = [
            t
            for t in texts
            if words.is_unit(t) or words.is_unit(t.lower()) or words.is_member(t) or words.role(t)
        ]
        has_values |= has_names
        return not has_values and 2 * len(telling) > sum(not is_blank_unit(t) for t in texts)


def _counts_months(texts: Sequence[str]) -> bool:
    numbers = [shown(text) for text in texts if is_number(text)]
    months = [str(at % _MONTHS + 1) for at in range(max(len(numbers), _MONTHS))]
    return numbers == months
