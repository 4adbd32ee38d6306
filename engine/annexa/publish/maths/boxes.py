"""Typeset mathematics, in no notation in particular."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, TypeGuard


@dataclass(frozen=True, slots=True)
class Atom:
    """A `letter` is italic. A `word` is an upright name, and `text` is prose or a unit."""

    kind: Literal["letter", "word", "number", "operator", "bracket", "function", "text", "space"]
    text: str


@dataclass(frozen=True, slots=True)
class Row:
    items: tuple[Box, ...]


@dataclass(frozen=True, slots=True)
class Over:
    above: Box
    below: Box


@dataclass(frozen=True, slots=True)
class Script:
    base: Box
    lower: Box | None = None
    upper: Box | None = None


@dataclass(frozen=True, slots=True)
class Radical:
    inner: Box


@dataclass(frozen=True, slots=True)
class Fence:
    inner: Box
    opening: str = "("
    closing: str = ")"


@dataclass(frozen=True, slots=True)
class Under:
    """A sum sign, or a word such as max, with its range under it."""

    sign: Atom
    range: Box


@dataclass(frozen=True, slots=True)
class Dotted:
    base: Box


@dataclass(frozen=True, slots=True)
class Brace:
    """Cases: a value and its condition on each row."""

    rows: tuple[tuple[Box, Box], ...]


@dataclass(frozen=True, slots=True)
class Lines:
    rows: tuple[Box, ...]


@dataclass(frozen=True, slots=True)
class Linked:
    """A symbol, with the name of its quantity for formats that can link to it."""

    inner: Box
    name: str


@dataclass(frozen=True, slots=True)
class Marked:
    """Terms of a redline: struck out, or underlined."""

    inner: Box
    change: Literal["removed", "added"]


Box = (
    Atom | Row | Over | Script | Radical | Fence | Under | Dotted | Brace | Lines | Linked | Marked
)

THIN, WIDE = Atom("space", "thin"), Atom("space", "wide")
_SCRIPT_SIZE = 0.74


def row(*items: Box) -> Box:
    flat = tuple(
        part for item in items for part in (item.items if isinstance(item, Row) else (item,))
    )
    return flat[0] if len(flat) == 1 else Row(flat)


def operator(sign: str) -> Atom:
    return Atom("operator", sign)


def is_operator(box: Box) -> TypeGuard[Atom]:
    return isinstance(box, Atom) and box.kind == "operator"


def unmarked(box: Box) -> Box:
    return box.inner if isinstance(box, Marked) else box


def with_marks_joined(pieces: Iterable[Box]) -> Iterator[Box]:
    for change, run in groupby(pieces, lambda p: p.change if isinstance(p, Marked) else None):
        bare = list(map(unmarked, run))
        yield from [Marked(row(*bare), change)] if change else bare


def separated(sign: str, items: Iterable[Box]) -> Box:
    return row(*[part for item in items for part in (operator(sign), item)][1:])


def is_compound(unit: str) -> bool:
    """Whether a printed unit has signs of its own, as m/s has."""
    return "/" in unit or "·" in unit


def width(box: Box | None) -> float:
    """An estimate in em, on the generous side."""
    match box:
        case Atom(kind="operator"):
            return 0.8 if box.text in "·,/" else 1.35
        case Atom(kind="space"):
            return 0.25 if box == THIN else 1.0
        case Atom():
            return sum(
                0.8 if c.isupper() or c in "mw" else 0.3 if c in ".,il() " else 0.54
                for c in box.text
            )
        case Row():
            return sum(map(width, box.items))
        case Over():
            return max(width(box.above), width(box.below)) + 0.3
        case Script():
            return width(box.base) + _SCRIPT_SIZE * max(width(box.lower), width(box.upper)) + 0.1
        case Radical() | Fence():
            return width(box.inner) + 1.15
        case Under():
            return max(1.5, width(box.sign), _SCRIPT_SIZE * width(box.range)) + 0.2
        case Dotted():
            return width(box.base)
        case Brace():
            return sum(max(map(width, column)) for column in zip(*box.rows, strict=True)) + 2.5
        case Lines():
            return max(map(width, box.rows))
        case Linked() | Marked():
            return width(box.inner)
    return 0
