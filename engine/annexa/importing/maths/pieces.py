"""A formula as the eye sees it: words, numbers and signs in a row, each with its scripts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from annexa.base.language import tr
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.vocabulary import BRACKETS, COMPARISONS, UNIT_SIGNS
from annexa.publish.maths.symbols import GREEK_NAMES

LENGTH = 10_000
NESTING = 30

# What stands before a piece. A blank is in the source only, and LaTeX does not show it.
TIGHT, BLANK, SPACE, WIDE, COLUMN = range(5)


@dataclass(slots=True)
class Piece:
    """A `fence` has its opening bracket as `text`. `is_glued` is the `n` of `T_in`.

    A piece `hides_group` if the file groups other terms at it than the page shows.
    """

    kind: Literal["word", "number", "sign", "fraction", "root", "fence", "rows"]
    text: str = ""
    parts: list[list[Piece]] = field(default_factory=list)
    gap: int = TIGHT
    is_upright: bool = False
    is_glued: bool = False
    hides_group: bool = False
    opens_line: bool = False
    lower: list[Piece] = field(default_factory=list)
    upper: list[Piece] = field(default_factory=list)
    marks: tuple[str, ...] = ()

    def is_sign(self, *signs: str) -> bool:
        return self.kind == "sign" and self.text in signs

    @property
    def is_bare(self) -> bool:
        return not (self.lower or self.upper or self.marks)

    @property
    def ends_operand(self) -> bool:
        return self.kind != "sign" or self.text in UNIT_SIGNS


Row = list[Piece]


def too_deep() -> RefusedError:
    return RefusedError(tr("The formula is nested more than {limit} levels deep.", limit=NESTING))


def within(row: Row) -> Iterator[Piece]:
    """Each piece at any depth, but for those in scripts."""
    for piece in row:
        yield piece
        for part in piece.parts:
            yield from within(part)


def compares(row: Row) -> bool:
    return any(piece.is_sign(*COMPARISONS) for piece in within(row))


def split(row: Row, is_cut: Callable[[Piece], bool]) -> list[Row]:
    parts: list[Row] = [[]]
    for piece in row:
        if is_cut(piece):
            parts.append([])
        else:
            parts[-1].append(piece)
    return parts


def fenced(row: Row, depth: int = 0) -> Row:
    """With each pair of brackets as one piece, at any depth."""
    rows: list[Row] = [[]]
    opened: Row = []
    for piece in row:
        level = depth + len(opened) + 1
        if level > NESTING:
            raise too_deep()
        piece.parts = [fenced(part, level) for part in piece.parts]
        piece.upper = fenced(piece.upper, level)
        sign = piece.text if piece.kind == "sign" else ""
        if sign == "|":
            closes = opened and opened[-1].text == "⟦" and rows[-1] and rows[-1][-1].ends_operand
            sign = "⟧" if closes else "⟦"
        if sign in BRACKETS:
            opened.append(Piece("fence", sign, gap=piece.gap))
            rows.append([])
        elif sign == "}" and rows[-1] and rows[-1][-1].text == "cases" and not opened:
            continue
        elif sign in BRACKETS.values():
            if not opened or BRACKETS[opened[-1].text] != sign:
                raise _unpaired()
            fence = opened.pop()
            fence.parts = [rows.pop()]
            fence.lower, fence.upper, fence.marks = piece.lower, piece.upper, piece.marks
            rows[-1].append(fence)
        elif piece.kind == "rows" and opened and opened[-1].text == "{" and not rows[-1]:
            piece.text, piece.gap = "cases", opened.pop().gap
            rows.pop()
            rows[-1].append(piece)
        else:
            rows[-1].append(piece)
    if opened:
        raise _unpaired()
    return rows[0]


def _unpaired() -> RefusedError:
    return RefusedError(tr("The brackets of the formula do not pair up."))


def shown(row: Row) -> str:
    """As plain text, for a unit, a label or a message."""
    return "".join(" " * (piece.gap >= SPACE or _parts_words(row, at)) + _shown(piece)
                   for at, piece in enumerate(row)).strip()  # fmt: skip


def _parts_words(row: Row, at: int) -> bool:
    pair = row[at - 1 : at + 1]
    return at > 0 and row[at].gap == BLANK and all(p.kind in ("word", "number") for p in pair)


def _shown(piece: Piece) -> str:
    parts = [shown(part) for part in piece.parts]
    if piece.kind == "fence":
        text = piece.text + parts[0] + BRACKETS.get(piece.text, "")
    elif piece.kind == "fraction":
        text = parts[0] + "/" + (f"({parts[1]})" if len(piece.parts[1]) > 1 else parts[1])
    else:
        text = "√" * (piece.kind == "root") + " ".join(parts) if parts else piece.text
    lower, upper = shown(piece.lower), shown(piece.upper)
    power = upper if upper in ("2", "3") and piece.kind == "word" else f"^{upper}" * bool(upper)
    return text.replace("{,}", ",") + f"_{lower}" * bool(lower) + power


def spelt(text: str) -> str:
    return "".join(GREEK_NAMES.get(letter, letter) for letter in text)
