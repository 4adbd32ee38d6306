"""Pieces of spreadsheet formulas. Each carries its text and the value that it has now."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from annexa.base.language import tr
from annexa.workbook.values import Content, Fault, outcome

_COMPARISON, _JOIN, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_RANKS = {"&": _JOIN, "+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
LONGEST_WORD, _MOST_ARGUMENTS = 255, 255
# A text is cut here, so that nothing later takes it for a sheet, a function or an escaped character.
_MISLEADING = re.compile(r"(?<=.)(?=!)|(?<=[A-Z])(?=\()|(?<=_)(?=x[0-9A-Fa-f]{4}_)")


class UnfitError(Exception):
    """A workbook cannot hold this. The message goes after the name of the quantity."""


@dataclass(frozen=True, slots=True)
class Term:
    """`rank` says how tightly it binds, and `depth` how many functions are nested in it.

    An `is_array` term works on each cell of a range in turn, and needs a cell of its own.
    """

    text: str
    value: Content
    rank: int = _ATOM
    depth: int = 0
    is_array: bool = False

    def bracketed(self) -> Term:
        return replace(self, text=f"({self.text})", rank=_ATOM)

    def at_least(self, rank: int = _ATOM) -> Term:
        return self if self.rank >= rank else self.bracketed()

    def __add__(self, other: Operand) -> Term:
        return infix(self, "+", other)

    def __sub__(self, other: Operand) -> Term:
        return infix(self, "-", other)

    def __mul__(self, other: Operand) -> Term:
        return infix(self, "*", other)

    def __rmul__(self, other: Operand) -> Term:
        return infix(other, "*", self)

    def __truediv__(self, other: Operand) -> Term:
        return infix(self, "/", other)

    def __pow__(self, other: Operand) -> Term:
        """Excel takes a^b^c from the left, so each side is one piece."""
        return infix(self.at_least(), "^", other)

    def __neg__(self) -> Term:
        """Excel takes -2^2 for 4, so the operand is one piece."""
        value = outcome("-", [0.0, self.value])
        return Term(f"-{self.at_least().text}", value, _PRODUCT, self.depth)

    def __abs__(self) -> Term:
        if isinstance(self.value, float) and self.text[0].isdigit() and self.rank == _ATOM:
            return self
        return call("ABS", self)


Operand = Term | float | bool | str


def term(operand: Operand) -> Term:
    if isinstance(operand, Term):
        return operand
    if isinstance(operand, bool):
        return Term(str(operand).upper(), operand)
    if isinstance(operand, str):
        if len(operand) > LONGEST_WORD:
            raise UnfitError(tr("has a word of more than Excel's 255 characters"))
        pieces = ['"{}"'.format(piece.replace('"', '""')) for piece in _MISLEADING.split(operand)]
        return Term("&".join(pieces), operand, _JOIN if pieces[1:] else _ATOM)
    number = float(operand)
    return -term(-number) if number < 0 else Term(repr(number).removesuffix(".0").upper(), number)


def infix(left: Operand, sign: str, right: Operand) -> Term:
    rank = _RANKS.get(sign, _COMPARISON)
    a, b = term(left).at_least(max(rank, _JOIN)), term(right).at_least(rank + 1)
    value = outcome(sign, [a.value, b.value])
    return Term(f"{a.text}{sign}{b.text}", value, rank, max(a.depth, b.depth))


def call(name: str, *operands: Operand) -> Term:
    if len(operands) > _MOST_ARGUMENTS:
        raise UnfitError(
            tr("needs more than Excel's {limit} arguments in one function", limit=_MOST_ARGUMENTS)
        )
    terms = list(map(term, operands))
    text = f"{name}({','.join(part.text for part in terms)})"
    depth = 1 + max((part.depth for part in terms), default=0)
    return Term(text, outcome(name, [part.value for part in terms]), depth=depth)


def when(test: Operand, then: Operand, otherwise: Operand) -> Term:
    return call("IF", test, then, otherwise)


def valued(content: Term, value: Content) -> Term:
    """With a value that the caller knows better."""
    return replace(content, value=value)


def over_ranges(content: Term, value: Content) -> Term:
    """An array formula. What it gives is worked out by the caller, who need not visit every cell."""
    return replace(content, value=value, is_array=True)


MISSING = call("NA")
UNDEFINED = Term(Fault.UNDEFINED.value, Fault.UNDEFINED)
