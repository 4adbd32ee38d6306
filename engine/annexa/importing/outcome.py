"""What became of each equation of a text, and the draft that holds them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from annexa.importing.source import Picture, Place

Status = Literal["imported", "doubtful", "skipped"]


@dataclass(frozen=True, slots=True)
class Reading:
    """A doubt as a reader sees it: `taken` and `other` are in the language, or in words."""

    reason: str
    taken: str
    other: str


@dataclass(frozen=True, slots=True)
class Outcome:
    """One equation of the text, or one definition of several that share a line.

    `ref` is its number, or else its section. `original` is its LaTeX. `formula` and `condition` are
    ours, in the language, and `name` is the quantity that it defines; a skipped one has none of them.
    Where several sections define that quantity, `part` names the one that holds this formula.
    """

    ref: str
    status: Status
    original: str
    name: str = ""
    formula: str = ""
    condition: str = ""
    reason: str = ""
    doubts: tuple[Reading, ...] = ()
    is_displayed: bool = True
    kind: Literal["native", "picture", "mathtype"] = "native"
    picture: Picture | None = None
    part: str = ""
    place: Place | None = None


@dataclass(frozen=True, slots=True)
class Draft:
    """`files` are the figures and tables that the annex names, by their path from its folder."""

    text: str
    language: str
    equations: tuple[Outcome, ...]
    files: Mapping[str, bytes]
    notes: tuple[str, ...] = ()
