"""What the symbols of a text become in the draft."""

from __future__ import annotations

from dataclasses import dataclass

from annexa.importing.formula import Doubt
from annexa.importing.source import Place


@dataclass(frozen=True, slots=True)
class Index:
    """`letter` is the text's. `parent` names the index that it is nested in.

    One that `is_numbered` is read at a neighbour, as in `i+1`.
    """

    name: str
    letter: str
    parent: str = ""
    is_numbered: bool = False


@dataclass(frozen=True, slots=True)
class Quantity:
    """`symbol` is the text of a `symbol` clause, and empty if the name prints as the law has it.

    `indices` are those that the text prints. `unit` is empty if the text gives none, and `value` is
    a number in it. `place` is that of its legend, or else of its first use. `doubts` concern its
    unit or its value.
    """

    name: str
    place: Place
    symbol: str = ""
    indices: tuple[str, ...] = ()
    unit: str = ""
    description: str = ""
    notes: tuple[str, ...] = ()
    value: str = ""
    is_default: bool = False
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True, slots=True)
class Use:
    """A symbol at one place. `doubts` belong to the equation that it stands in.

    `shifts` has (index, 1) for `i+1`.
    """

    quantity: Quantity
    shifts: tuple[tuple[str, int], ...] = ()
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True, slots=True)
class Range:
    """The indices that a sum runs over. There are none if the text does not tell."""

    indices: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()
