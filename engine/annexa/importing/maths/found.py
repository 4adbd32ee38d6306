"""What a piece of LaTeX turns out to be."""

from __future__ import annotations

from dataclasses import dataclass

from annexa.importing.formula import Doubt, Equation, Formula


@dataclass(frozen=True, slots=True)
class Equations:
    """One or more definitions, each with the condition, number and unit that stand in the LaTeX."""

    equations: tuple[Equation, ...]


@dataclass(frozen=True, slots=True)
class Condition:
    """A comparison that defines nothing, several joined by words, or `Otherwise`."""

    formula: Formula
    doubts: tuple[Doubt, ...] = ()
    ref: str = ""


@dataclass(frozen=True, slots=True)
class Expression:
    """A lone symbol, a number or arithmetic, with no sign of comparison."""

    formula: Formula
    doubts: tuple[Doubt, ...] = ()
    ref: str = ""
    unit: str = ""


@dataclass(frozen=True, slots=True)
class Refusal:
    """`reason` is a sentence in the user's language."""

    reason: str
    ref: str = ""


Found = Equations | Condition | Expression | Refusal


class RefusedError(Exception):
    """Ends the reading of one formula. Its text is the reason, in the user's language."""
