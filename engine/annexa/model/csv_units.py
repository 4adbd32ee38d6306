"""Finds a unit that a table's file mentions and that no column was read in."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from annexa.base.diagnostics import refusal
from annexa.model.csv_cells import Field
from annexa.model.records import ValueType
from annexa.syntax.tree import Word

LONGEST_HEADING = 300
_LONGEST_UNIT = 30
_PLAIN_WORDS = ("in", "a")
_FRACTIONS = ("fraction", "fractie")
_START = re.compile(r"(?<![^\W_])(?:[^\W\d_]|[%‰°€])")
_END = re.compile(r"(?<=[^\W_]|[%‰°€)])(?![^\W_])")
_FACTOR = re.compile(r"(?:[(\[] *[x*]|[×·]) ?10|\b10(?:\^|[⁻²³⁴-⁹])|[(\[]10+ +[^\W\d]")
_MEASURE = re.compile(r"(?<!\w)[0-9]+ ?[^\s(\[]+")


@dataclass(frozen=True, slots=True)
class UnitWords:
    """`differ_in_size` says whether two texts are units of one dimension that need converting."""

    is_unit: Callable[[str], bool]
    differ_in_size: Callable[[str, str], bool]


class StrayUnits:
    """`names`, `types` and `taken` have those of each key, and last those of the values."""

    def __init__(
        self,
        words: UnitWords,
        names: Sequence[str],
        types: Sequence[ValueType],
        taken: Sequence[Word | None],
    ) -> None:
        self._words, self._names, self._types, self._taken = words, names, types, taken

    def refuse_in_title(self, title: Field) -> None:
        """The unit of a measure, as in `walls of 2 m`, is that of no column."""
        text = _MEASURE.sub("", title.text[:LONGEST_HEADING])
        self.refuse(Field(text, title.span), range(len(self._names)))

    def refuse(self, heading: Field, columns: Sequence[int]) -> None:
        """It speaks of these columns, whose numbers would pass for those in the declared unit."""
        text = heading.text[:LONGEST_HEADING]
        if _FACTOR.search(text) and any(self._types[at].is_numeric for at in columns):
            message = "a factor in a heading is not applied to the numbers"
            hint = "remove it, and work it into the numbers or the unit"
            raise refusal("bad-table", message, heading.span, hint)
        for unit in self._taken:
            if unit and unit.span == heading.span:
                text = text.replace(unit.text, " ", 1)
        bare = [at for at in columns if self._types[at].is_numeric and not self._taken[at]]
        for found in (unit for word in text.split() if bare for unit in self._units_in(word)):
            self._refuse_doubt(found, heading, bare)

    def refuse_shared(self, corner: Field) -> None:
        """In `a \\ b [cm]`, or in `[cm]` alone, the unit may be meant for all keys of a grid."""
        keys = range(len(self._names) - 1)
        bare = [at for at in keys if self._types[at].is_numeric and not self._taken[at]]
        for at in keys:
            unit = self._taken[at]
            if unit and (at == keys[-1] or corner.text.strip("[]() ") == unit.text):
                self._refuse_doubt(unit.text, corner, bare)

    def _refuse_doubt(self, found: str, heading: Field, columns: Sequence[int]) -> None:
        for at in columns:
            name, declared = self._names[at], self._types[at].unit_text
            if self._words.differ_in_size(found, declared):
                message = f"it is not clear whether this gives `{name}` in {found}"
                hint = f"write `{name} [{found}]` or `{name} [{declared}]` in its heading"
                raise refusal("bad-table", message, heading.span, hint)

    def _units_in(self, word: str) -> Iterator[str]:
        """The longest that can be read, so `W/m` has no `m`. A name may come first: `d/cm`."""
        ends = [end.start() for end in _END.finditer(word)]
        done = max((end for end in ends if word[:end].lstrip("([") in self._names), default=0)
        for start in (found.start() for found in _START.finditer(word)):
            for end in (end for end in reversed(ends) if 0 < end - start <= _LONGEST_UNIT):
                if start >= done and (unit := self._spelled(word[start:end])):
                    done = end
                    yield unit

    def _spelled(self, text: str) -> str | None:
        if text.casefold() in _PLAIN_WORDS:
            return None
        if text.casefold() in _FRACTIONS:
            return "1"
        spellings = [text, text.lower()] if text[1:] else [text]
        spellings += [text.lower().removesuffix("s")] * bool(text[2:])  # as in `cms`
        return next(filter(self._words.is_unit, spellings), None)
