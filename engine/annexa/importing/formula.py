"""A formula as the text has it: in symbols, before they have names, indices or units."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Symbol:
    """η with the subscript "distr, sec i,m" is `Symbol("eta", ("distr", "sec i", "m"))`.

    Fonts and spaces around commas are gone; a space between two words stays. Greek letters are spelt
    out. `marks` are `dot`, `bar`, `hat`, `tilde`, `star` and `prime`, and `prefix` is `Delta` or empty.
    """

    base: str
    subscripts: tuple[str, ...] = ()
    marks: tuple[str, ...] = ()
    prefix: str = ""


@dataclass(frozen=True, slots=True)
class Number:
    """With the digits of the text and a decimal point, or `pi`. `unit` is as printed after it."""

    digits: str
    unit: str = ""


@dataclass(frozen=True, slots=True)
class Operation:
    """`-` with one operand is a minus sign. `()` keeps the brackets of the text."""

    sign: Literal["+", "-", "*", "/", "^", "()", "and", "or", "not"]
    operands: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Call:
    """`function` is the language's name for it."""

    function: str
    arguments: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Aggregate:
    """`index` is what stands under the sign, and is empty if the text leaves it to its words."""

    function: Literal["sum", "product", "min", "max"]
    body: Formula
    index: str = ""
    first: Formula | None = None
    last: Formula | None = None


@dataclass(frozen=True, slots=True)
class Comparison:
    """A chain, with the language's signs: one fewer than its operands."""

    signs: tuple[str, ...]
    operands: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Circumstance:
    """A condition in words, such as "for a crossflow exchanger".

    `rivals` are all the conditions of its list, itself included, if they exclude each other.
    """

    words: str
    rivals: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Otherwise:
    """The condition of the case that applies when no other does."""


Formula = Symbol | Number | Operation | Call | Aggregate | Comparison | Circumstance | Otherwise


@dataclass(frozen=True, slots=True)
class Doubt:
    """A guess, and what else the text may mean. `reason` is in the user's language.

    Where the two readings are formulas, `taken` is a part of the equation and `other` can replace it.
    """

    reason: str
    taken: Formula | str
    other: Formula | str


@dataclass(frozen=True, slots=True)
class Equation:
    """One definition. A brace of cases or `a = b = 0` gives several.

    `unit` is as printed beside it, and `ref` is its number, such as `Eq. 3`.
    """

    left: Formula
    right: Formula
    condition: Formula | None = None
    ref: str = ""
    unit: str = ""
    doubts: tuple[Doubt, ...] = ()


def parts_of(formula: Formula) -> tuple[Formula, ...]:
    match formula:
        case Operation() | Comparison():
            return formula.operands
        case Call():
            return formula.arguments
        case Aggregate():
            return tuple(filter(None, (formula.body, formula.first, formula.last)))
    return ()


def walk(*formulas: Formula | None) -> Iterator[Formula]:
    waiting = [formula for formula in reversed(formulas) if formula]
    while waiting:
        yield (formula := waiting.pop())
        waiting += reversed(parts_of(formula))
