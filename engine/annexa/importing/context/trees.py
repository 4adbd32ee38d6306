"""Small operations on formulas."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from annexa.importing.formula import (
    Formula,
    Operation,
    Symbol,
    walk,
)


def symbols(formula: Formula) -> dict[str, Symbol]:
    return {spelling(part): part for part in walk(formula) if isinstance(part, Symbol)}


def spelling(formula: Formula) -> str:
    """The same for two symbols that differ only in the commas and spaces of their subscripts."""
    if not isinstance(formula, Symbol):
        return repr(formula)
    below = "".join(formula.subscripts).replace(" ", "")
    return "_".join((formula.prefix, formula.base, below, *formula.marks))


def joined(sign: Literal["and", "or"], formulas: Iterable[Formula | None]) -> Formula | None:
    operands: list[Formula] = []
    for formula in formulas:
        if isinstance(formula, Operation) and formula.sign == sign:
            operands += formula.operands
        elif formula is not None:
            operands.append(formula)
    distinct = tuple(dict.fromkeys(operands))
    return Operation(sign, distinct) if len(distinct) > 1 else next(iter(distinct), None)


def none_of(formulas: Iterable[Formula | None]) -> Formula | None:
    either = joined("or", formulas)
    if isinstance(either, Operation) and either.sign == "not":
        return either.operands[0]
    return None if either is None else Operation("not", (either,))
