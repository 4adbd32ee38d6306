"""Each place where an equation has a symbol."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from annexa.importing.formula import (
    Aggregate,
    Call,
    Comparison,
    Equation,
    Formula,
    Number,
    Operation,
    Symbol,
)
from annexa.importing.source import Place
from annexa.publish.maths.symbols import GREEK


@dataclass(frozen=True, slots=True)
class Occurrence:
    """`equation` is a position in the text's list. `sums` has each letter that is summed over here,
    with a number that tells its sum from the others of that equation."""

    symbol: Symbol
    place: Place
    equation: int
    is_defined: bool = False
    sums: tuple[tuple[str, int], ...] = ()


def occurrences(
    equations: Sequence[tuple[Place, Equation]], unknowns: Mapping[int, Symbol]
) -> Iterator[Occurrence]:
    for number, (place, equation) in enumerate(equations):
        left = equation.left
        while isinstance(left, Operation) and left.sign == "()":
            left = left.operands[0]
        defined = unknowns.get(number, left)
        if isinstance(defined, Symbol):
            yield Occurrence(defined, place, number, is_defined=True)
        for side in (
            None if defined == left and isinstance(left, Symbol) else left,
            equation.right,
            equation.condition,
        ):
            for symbol, sums in symbols_in(side):
                yield Occurrence(symbol, place, number, sums=sums)


def symbols_in(
    formula: Formula | None, sums: tuple[tuple[str, int], ...] = ()
) -> Iterator[tuple[Symbol, tuple[tuple[str, int], ...]]]:
    parts: Sequence[Formula | None] = ()
    match formula:
        case Symbol():
            yield formula, sums
        case Operation() | Comparison():
            parts = formula.operands
        case Call():
            parts = formula.arguments
        case Aggregate():
            own = tuple((letter, id(formula)) for letter in letters_under(formula))
            yield from symbols_in(formula.body, (*sums, *own))
            parts = (formula.first, formula.last)
    for part in parts:
        yield from symbols_in(part, sums)


def is_bare_letter(symbol: Symbol) -> bool:
    return symbol == Symbol(symbol.base) and (len(symbol.base) == 1 or symbol.base in GREEK)


def selector(equation: Equation) -> Symbol | None:
    """The k of a case "k = 1", if it does no more than number the case."""
    match equation.condition:
        case Comparison(("=",), (Symbol() as letter, Number())):
            return None if letter in dict(symbols_in(equation.right)) else letter
    return None


def letters_under(aggregate: Aggregate) -> list[str]:
    """Of "sec i, m" these are i and m."""
    return [part.split()[-1] for part in re.split("[,;]", aggregate.index) if part.strip()]
