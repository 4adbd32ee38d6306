"""What a walk through a text finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from annexa.importing.formula import Equation, Symbol
from annexa.importing.source import Picture, Place


@dataclass(frozen=True, slots=True)
class Summing:
    """A sentence such as "sum over all sectors i of the zone": its index letters, and its words."""

    indices: tuple[str, ...]
    words: str


@dataclass(frozen=True, slots=True)
class Found:
    """One definition, whose `equation` has its number, its whole condition and the doubts about both.

    With an `unknown`, the text solves the equation for that symbol. `section` is the number of the
    heading above it. One that is not `is_displayed` stands in a sentence or a list.
    """

    place: Place
    original: str
    equation: Equation
    is_displayed: bool = True
    section: str = ""
    unknown: Symbol | None = None
    summing: Summing | None = None


@dataclass(frozen=True, slots=True)
class Skipped:
    place: Place
    original: str
    reason: str
    ref: str = ""
    is_displayed: bool = True
    section: str = ""
    kind: Literal["native", "picture", "mathtype"] = "native"
    picture: Picture | None = None


@dataclass(frozen=True, slots=True)
class Findings:
    """In reading order. The paragraphs in `used` say nothing that these do not: they are no prose."""

    equations: tuple[Found, ...]
    skipped: tuple[Skipped, ...]
    used: frozenset[Place]
