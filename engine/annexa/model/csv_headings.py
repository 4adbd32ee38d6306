"""What the headings of a table's file say: which key a column has, and in which unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from annexa.base.diagnostics import Span, refusal
from annexa.model.csv_cells import Field
from annexa.model.csv_units import LONGEST_HEADING
from annexa.syntax.tree import Word

_IN_SQUARE_BRACKETS = re.compile(r"\[([^\[\]]+)\]")
_IN_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))+\)")
_AFTER_A_WORD = re.compile(r"(?:\s(?:in|en|/)|,)\s+(\S+)$")
_LEADING_WORD = re.compile(r"^(?:in|en) +(?=\S)")
_Cell = TypeVar("_Cell")


@dataclass(frozen=True, slots=True)
class Heading:
    """`mentions` has the names among its words, as in `width b` or `b_mm`."""

    name: str
    unit: Word | None
    span: Span
    mentions: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Columns:
    """`order` has the column of each key of a row; `units`, that of each key and of the values."""

    order: Sequence[int]
    units: Sequence[Word | None]


class Headings:
    """`names` has those of the keys, and last that of the table."""

    def __init__(self, names: Sequence[str], is_unit: Callable[[str], bool]) -> None:
        self._names, self._is_unit = names, is_unit

    def of(self, field: Field) -> Heading:
        """As in `d [cm]`, `d (cm)`, `d in cm` or `d cm`."""
        text = " ".join(field.text[:LONGEST_HEADING].split())
        name, unit = self._parted(text)
        alike = [own for own in self._names if own.casefold() == name.casefold()]
        name = alike[0] if len(set(alike)) == 1 else name
        words = text.replace(unit, " ") if unit else text
        mentions = tuple(
            own
            for own in self._names
            if own == name or re.search(rf"(?<![^\W_]){re.escape(own)}(?![^\W_])", words)
        )
        return Heading(name, Word(unit, field.span) if unit else None, field.span, mentions)

    def _parted(self, text: str) -> tuple[str, str]:
        if found := _IN_SQUARE_BRACKETS.search(text):
            return text[: found.start()].strip(), _bare(found[1])
        name = text.partition("(")[0].strip()
        first, _, rest = name.partition(" ")
        units = [(name, _bare(found[1:-1])) for found in _IN_BRACKETS.findall(text)]
        units += [(text[: f.start()], f[1]) for f in _AFTER_A_WORD.finditer(text)]
        units += [(first, rest)] * (first in self._names)
        # A number in brackets is a footnote.
        real = (pair for pair in units if pair[1].strip("0123456789") and self._is_unit(pair[1]))
        return next(real, (name, ""))

    def of_a_list(self, top: Sequence[Field]) -> Columns:
        headings = list(map(self.of, top))
        order = self._order(headings, self._names)
        units = [heading.unit for heading in in_order(headings, order)]
        return Columns(order, (units + [None] * len(self._names))[: len(self._names)])

    def of_a_grid(self, corner: Sequence[Field]) -> Columns:
        """The last heading may also speak of the columns or the values: `x [cm] \\ y [cm]`."""
        *rows, across, values = self._names
        parts = list(map(self.of, [*corner[:-1], *self._halves(corner[-1])]))
        down, rest = parts[: len(rows)], parts[len(rows) :]
        if any(part.name == across for part in down) or any(part.name in rows for part in rest):
            message = f"this file does not have `{across}` along its first line, as the table says"
            hint = "exchange the keys after `by` and `across`"
            raise refusal("bad-table", message, corner[-1].span, hint)
        if rest and across not in rest[0].mentions:
            _refuse_exchanged(rest[:1], [across, *rows])
        if not rest and down[-1].unit and across in down[-1].mentions and down[-1].name != values:
            message = "it is not clear which key this unit belongs to"
            hint = f"write it like `{rows[-1]} [{down[-1].unit.text}] \\ {across} […]`"
            raise refusal("bad-table", message, corner[-1].span, hint)
        of_values = next((part.unit for part in parts if part.name == values), None)
        down = [Heading("", None, p.span, ()) if p.name == values else p for p in down]
        order = self._order(down, [*rows, values])
        of_columns = next((part.unit for part in rest if part.name != values), None)
        return Columns(
            order, [*(part.unit for part in in_order(down, order)), of_columns, of_values]
        )

    def of_captions(self, captions: Sequence[Field]) -> Columns:
        """Those that start the lines of a grid without `by`."""
        first, *rest = map(self.of, captions)
        if rest and self._names[0] in rest[0].mentions:
            _refuse_exchanged([first], self._names)
        return Columns((), [first.unit, next((own.unit for own in rest if own.unit), None)])

    def _halves(self, field: Field) -> list[Field]:
        halves = [Field(part, field.span) for part in field.text.split("/", 1)]
        read = list(map(self.of, halves))
        if read[1:] and (all(h.name in self._names for h in read) or all(h.unit for h in read)):
            return halves
        return [Field(part, field.span) for part in field.text.split("\\")]

    def _order(self, top: Sequence[Heading], wanted: Sequence[str]) -> list[int]:
        """Where the headings name all keys, they decide."""
        names, keys = [heading.name for heading in top], wanted[:-1]
        if all(names.count(key) == 1 for key in keys):
            return [names.index(key) for key in keys]
        for heading, name in zip(top, wanted, strict=False):
            if heading.name in wanted and heading.name != name:
                message = (
                    f"this column is headed `{heading.name}`, and the table expects `{name}` here"
                )
                hint = f"head the columns {', '.join(keys)}"
                raise refusal("bad-table", message, heading.span, hint)
        _refuse_exchanged(top, keys)
        return list(range(len(keys)))


def _bare(unit: str) -> str:
    """`(in cm)` speaks of no inches."""
    return _LEADING_WORD.sub("", unit.strip())


def _refuse_exchanged(headings: Sequence[Heading], keys: Sequence[str]) -> None:
    """A name among other words is too weak a sign to reorder the columns by."""
    for heading, key in zip(headings, keys, strict=False):
        others = [name for name in heading.mentions if name in keys]
        if others and key not in others:
            message = f"this heading speaks of `{others[0]}`, and the table expects `{key}` here"
            hint = f"write only `{key}` here, or exchange them"
            raise refusal("bad-table", message, heading.span, hint)


def in_order(line: Sequence[_Cell], order: Sequence[int]) -> list[_Cell]:
    """The keys first."""
    keys = [line[at] for at in order if at < len(line)]
    return keys + [cell for at, cell in enumerate(line) if at not in order]
