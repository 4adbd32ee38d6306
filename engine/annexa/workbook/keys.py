"""The keys of a table as cells, and the tests that compare a value with all of them at once.

A key has one or more strips: columns beside the values, or rows above them if it runs across.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import cast

from annexa.arithmetic.exact import holds
from annexa.core.rows import Cell
from annexa.publish.words import Words
from annexa.workbook import arithmetic
from annexa.workbook.choices import Options
from annexa.workbook.terms import Term, call, infix, term, when
from annexa.workbook.values import Content

_SIGNS = {"=": "=", ">": ">", ">=": "≥", "<": "<", "<=": "≤", "!=": "≠"}
# Which alternative of an `or`, which sign, and how many limits with that sign come before it.
_Strip = tuple[int, str, int]


def every(tests: Iterable[Term]) -> Term:
    """AND, for each cell of a range."""
    return reduce(Term.__mul__, tests)


class WordKey:
    """One strip, whose cells list the choices that fit: `old or middle`."""

    def __init__(self, title: str, options: Options, cells: Iterable[Cell], words: Words) -> None:
        self.headings, self.options = [title], options
        values: tuple[bool | str, ...] = (True, False) if options.is_truth else options.words
        self._fitting = {cell: _fitting(cell, values) for cell in cells}
        taken, joint = {part for text in options.labels for part in text.split(" ")}, words["or"]
        while joint in taken:
            joint = f"({joint})"
        self._joint = f" {joint} "
        self._has_lists = any(len(found) > 1 for found in self._fitting.values())

    def contents(self, cell: Cell) -> list[Content]:
        found = self._fitting[cell]
        return [self._joint.join(str(self.options.shown(w)) for w in found)]

    def fits(self, word: Term, strips: Sequence[Term]) -> Term:
        if not self._has_lists:
            return call("EXACT", strips[0], word)
        # Unlike SEARCH, FIND minds letter case and knows no wildcards.
        sides = (infix(infix(self._joint, "&", s), "&", self._joint) for s in (word, strips[0]))
        return call("ISNUMBER", call("FIND", *sides))


def _fitting(cell: Cell, options: Sequence[bool | str]) -> list[bool | str]:
    if all(len(bounds) == 1 and bounds[0][0] == "=" for bounds in cell):
        return [cast("bool | str", bounds[0][1]) for bounds in cell]
    return [
        option
        for option in options
        if any(all(holds(sign, option, limit) for sign, limit in bounds) for bounds in cell)
    ]


class NumberKey:
    """A strip for each sign that its cells use, such as `d >` and `d ≤`. An empty cell is no limit."""

    def __init__(self, title: str, cells: Iterable[Cell], words: Words) -> None:
        self._limits = {cell: _limits(cell) for cell in cells}
        uses = Counter(strip for limits in self._limits.values() for strip in limits)
        self._strips = sorted(uses, key=lambda s: (s[0], list(_SIGNS).index(s[1]), s[2]))
        self._full = {strip for strip, count in uses.items() if count == len(self._limits)}
        self._fewest = min(map(len, self._limits))
        self.headings = []
        for at, (part, sign, _) in enumerate(self._strips):
            joint = f"{words['or']} " * (at > 0 and self._strips[at - 1][0] < part)
            is_plain = sign == "=" and len(self._strips) == 1
            self.headings.append(title if is_plain else f"{joint}{title} {_SIGNS[sign]}")

    def contents(self, cell: Cell) -> list[Content]:
        return list(map(self._limits[cell].get, self._strips))

    def fits(self, key: Term, strips: Sequence[Term]) -> Term:
        tests, filled = dict[int, list[Term]](), dict[int, list[Term]]()
        for strip, limits in zip(self._strips, strips, strict=True):
            test = arithmetic.compared(key, strip[1], limits)
            test = test if strip in self._full else when(call("ISBLANK", limits), True, test)
            tests.setdefault(strip[0], []).append(test)
            filled.setdefault(strip[0], []).append(call("ISNUMBER", limits))
        for part in range(self._fewest, len(tests)):
            tests[part].append(_some(filled[part]))
        return _some(list(map(every, tests.values())))


def _some(tests: Sequence[Term]) -> Term:
    return infix(reduce(Term.__add__, tests), ">", term(0)) if tests[1:] else tests[0]


def _limits(cell: Cell) -> dict[_Strip, float]:
    found: dict[_Strip, float] = {}
    for part, bounds in enumerate(cell):
        for at, (sign, limit) in enumerate(bounds):
            before = sum(earlier == sign for earlier, _ in bounds[:at])
            found[part, sign, before] = float(cast("Fraction", limit))
    return found
