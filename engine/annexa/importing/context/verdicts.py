"""Whether a formula that could be read is a definition, and if not, why."""

from __future__ import annotations

import re

from annexa.base.language import tr
from annexa.importing.context.lines import SLOT, Line
from annexa.importing.context.sentences import Stated
from annexa.importing.context.trees import symbols
from annexa.importing.context.words import Vocabulary
from annexa.importing.formula import Equation, Symbol
from annexa.importing.maths.found import Condition, Equations, Expression, Refusal
from annexa.importing.maths.reading import read_symbol


def is_example(around: str, read: Equations, words: Vocabulary) -> bool:
    return not any(symbols(part.right) for part in read.equations) and bool(
        words.find(around, "example")
    )


def is_meant(line: Line, item: Stated, read: Equations) -> bool:
    """In passing, a value is only mentioned, unless it has a label. Arithmetic may define."""
    first = read.equations[0]
    is_value = not symbols(first.right) or isinstance(first.right, Symbol)
    return isinstance(first.left, Symbol) and (
        bool(item.guards and not item.before) or not is_value or is_term(line, first)
    )


def is_term(line: Line, equation: Equation) -> bool:
    """Whether the line is the legend's entry for the symbol that the equation defines."""
    return bool(re.match(SLOT, line.text)) and read_symbol(line.tex(line.text[0])) == equation.left


def reason_for(read: Equations | Condition | Expression | Refusal) -> str:
    if isinstance(read, Refusal):
        return read.reason
    if isinstance(read, Condition):
        return tr("It is a requirement or a comparison, and defines no quantity.")
    if isinstance(read, Expression):
        return tr("The formula has no left side, so it defines no quantity.")
    return tr("It is part of a worked example.")
