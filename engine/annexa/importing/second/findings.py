"""What adding a second language reports."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Kind = Literal["formula", "condition", "unit", "symbol", "only-annex", "only-text", "unread"]


@dataclass(frozen=True, slots=True)
class Difference:
    """`annex` and `text` are what each version has. `name` is empty if the annex lacks it."""

    kind: Kind
    ref: str
    name: str
    reason: str
    annex: str = ""
    text: str = ""
    original: str = ""  # the LaTeX of the second text


@dataclass(frozen=True, slots=True)
class Unplaced:
    """Words of the second text that have no sure place in the annex."""

    ref: str
    text: str
    reason: str


@dataclass(frozen=True, slots=True)
class Addition:
    """`text` is the annex with the new language. `added` and `kept` count its pieces of wording."""

    text: str
    added: int
    kept: int
    differences: tuple[Difference, ...]
    unplaced: tuple[Unplaced, ...]
