"""Whether a formula that could be read is a definition, and if not, why."""

from __future__ import annotations

import re

from annexa.base.language import tr
from annexa.importing.context.lines import SLOT, Line
from annexa.importing.context.sentences import Stated
from annexa.importing.context.trees import symbols
from annexa.importing.context.words import Vocabulary, compiled
from annexa.importing.formula import Equation, Symbol
from annexa.importing.maths.found import Condition, Equations, Expression, Refusal
from annexa.importing.maths.reading import read_symbol

_CONSTANT = re.compile(r"const(?:ante?)?|cst|cs?te|konstant", re.IGNORECASE)


def is_example(around: str, read: Equations, words: Vocabulary) -> bool:
    return not any(symbols(part.right) for part in read.equations) and bool(
        words.find(around, "example")
    )


def opens_example(text: str, words: Vocabulary) -> bool:
    """As "Example 2:" and "An example follows", but not "For example, …"."""
    start = rf"(?:(?:an|een|un) )?{words.pattern('example')}(?![,.])"
    return bool(compiled(start).match(text)) and not re.search(r"(?i)\bfigu", text)


def is_invariance(read: Equations) -> bool:
    """As in "p·V = constant"."""
    return any(
        isinstance(part.right, Symbol)
        and not part.right.subscripts
        and _CONSTANT.fullmatch(part.right.base)
        for part in read.equations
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
    if is_invariance(read):
        return tr("It says that a value stays the same, and does not give it.")
    return tr("It is part of a worked example.")
