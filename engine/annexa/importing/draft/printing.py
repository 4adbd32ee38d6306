"""Writes a formula in the language, with the brackets that its meaning needs."""

from __future__ import annotations

import re
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from annexa.importing.formula import Call, Comparison, Formula, Operation


class Level(IntEnum):
    """How tightly a piece holds together."""

    OR = 1
    AND = 2
    NOT = 3
    COMPARISON = 4
    SUM = 5
    PRODUCT = 6
    SIGNED = 7
    POWER = 8
    ATOM = 9


class Piece(NamedTuple):
    text: str
    level: Level = Level.ATOM

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


_OPPOSITES = {"<": ">=", ">=": "<", ">": "<=", "<=": ">", "=": "!=", "!=": "="}
_LEVELS = {
    "or": Level.OR,
    "and": Level.AND,
    "+": Level.SUM,
    "-": Level.SUM,
    "*": Level.PRODUCT,
    "/": Level.PRODUCT,
}


def ungrouped(formula: Formula) -> Formula:
    while isinstance(formula, Operation) and formula.sign == "()":
        formula = formula.operands[0]
    return formula


def without_not(formula: Formula) -> Formula:
    """`not a > b` is `a <= b`."""
    match formula:
        case Operation("not", (inner,)) if isinstance(test := ungrouped(inner), Comparison):
            if len(test.signs) == 1:
                return Comparison((_OPPOSITES[test.signs[0]],), test.operands)
    return formula


def printed(formula: Formula, other: Callable[[Formula], Piece]) -> Piece:
    """`other` writes what needs a name: symbols, numbers, sums and circumstances."""
    match formula := without_not(formula):
        case Call():
            arguments = (printed(ungrouped(part), other).text for part in formula.arguments)
            return Piece(f"{formula.function}({', '.join(arguments)})")
        case Comparison():
            first, *rest = (printed(part, other).within(Level.SUM) for part in formula.operands)
            pairs = zip(formula.signs, rest, strict=True)
            return Piece(first + "".join(f" {s} {side}" for s, side in pairs), Level.COMPARISON)
        case Operation():
            operands = [printed(part, other) for part in formula.operands]
            last = formula.operands[-1]
            if formula.sign == "*" and isinstance(last, Operation) and last.sign == "/":
                # So that a · b/c is published as it was printed, with `a` beside the fraction.
                operands[-1] = Piece(operands[-1].within(Level.ATOM))
            return _operation(formula.sign, operands)
    return other(formula)


def _operation(sign: str, operands: list[Piece]) -> Piece:
    first, *rest = operands
    if sign == "()":
        return Piece(first.within(Level.ATOM))
    if sign == "not":
        return Piece(f"not {first.within(Level.ATOM)}", Level.NOT)
    if sign == "^":
        power = rest[0] if len(rest) == 1 else _operation(sign, rest)
        is_signed_number = re.fullmatch(r"-[\d.]+", power.text)
        exponent = power.text if is_signed_number else power.within(Level.ATOM)
        exponent = re.sub(r"^\((\d+) / (\d+)\)$", r"(\1/\2)", exponent)
        return Piece(f"{first.within(Level.ATOM)}^{exponent}", Level.POWER)
    if not rest and sign == "-":
        inner = _after_a_sign(first, Level.PRODUCT)
        is_product = first.level == Level.PRODUCT and inner == first.text
        return Piece(f"-{inner}", Level.PRODUCT if is_product else Level.SIGNED)
    if not rest:
        return first
    level = _LEVELS[sign]
    later = (_after_a_sign(piece, level + (sign in ("-", "/"))) for piece in rest)
    return Piece(f" {sign} ".join([first.within(level), *later]), level)


def _after_a_sign(piece: Piece, level: int) -> str:
    is_negative = piece.text.startswith("-") and level >= Level.SUM
    return f"({piece.text})" if is_negative else piece.within(level)
