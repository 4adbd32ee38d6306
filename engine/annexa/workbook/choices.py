"""Lists of words, for drop-downs and to find a word's place.

MATCH, COUNTIF and `=` ignore letter case, and the first two take `*` for a wildcard or "01" for 1.
So words are compared with EXACT alone.
"""

from __future__ import annotations

from collections.abc import Mapping

from annexa.model.records import ValueType
from annexa.publish.words import Words
from annexa.workbook.grid import Label, Place, Sheet, a1
from annexa.workbook.terms import MISSING, Term, UnfitError, call, infix, term, valued, when
from annexa.workbook.values import Content, Fault


class Lists:
    def __init__(self, sheet: Sheet, words: Words, members: Mapping[str, tuple[str, ...]]) -> None:
        self._sheet, self._members = sheet, members
        self.truths = words["yes"], words["no"]
        self._ends: dict[tuple[str, ...], tuple[Place, Place]] = {}

    def options(self, type: ValueType) -> tuple[str, ...]:
        if type.kind == "member":
            return self._members[type.name]
        return self.truths if type.kind == "bool" else type.choices

    def shown(self, value: Content) -> Content:
        """As someone would type it."""
        return self.truths[not value] if isinstance(value, bool) else value

    def _list(self, options: tuple[str, ...], title: str) -> tuple[Place, Place]:
        if options not in self._ends:
            if "" in options:
                raise UnfitError("has a member whose name is empty")
            sheet, labels = self._sheet, [Label(about=title)] + [Label()] * (len(options) - 1)
            places = [(sheet.add_row(label), sheet.first) for label in labels]
            sheet.cells |= dict(zip(places, options, strict=True))
            self._ends[options] = places[0], places[-1]
        return self._ends[options]

    def drop_down(self, type: ValueType, owner: str) -> str:
        """The range that it offers, if there is anything to choose."""
        if not (options := self.options(type)):
            return ""
        first, last = self._list(options, type.name or ("" if type.kind == "bool" else owner))
        return f"={self._sheet.prefix}{a1(first, '$')}:{a1(last, '$')}"

    def place(self, options: tuple[str, ...], word: Term, title: str = "") -> Term:
        """From 1, or 0 if it is none of them."""
        if not options:
            return when(call("EXACT", word, ""), 0, 0)
        first, last = self._list(options, title)
        area = self._sheet.array(first, last)
        numbers = call("ROW", area) - call("ROW", self._sheet.array(first, first)) + 1
        found = call("SUMPRODUCT", call("EXACT", area, word) * numbers)
        if isinstance(word.value, Fault):
            return valued(found, word.value)
        return valued(found, options.index(word.value) + 1.0 if word.value in options else 0.0)

    def read(self, type: ValueType, entry: Term) -> Term:
        """A truth or a word, if the cell holds one: pasting gets past a cell's validation."""
        if type.kind == "bool":
            yes, no = (infix(entry, "=", word) for word in self.truths)
            value = when(call("ISLOGICAL", entry), entry, when(yes, True, when(no, False, MISSING)))
        else:
            # A choice such as "1" may have been typed as a number.
            is_listed = infix(self.place(self.options(type), entry), ">", 0)
            value = when(is_listed, infix(entry, "&", term("")), MISSING)
        return call("IFERROR", value, MISSING)
