"""Pieces as a symbol."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.importing.formula import Symbol
from annexa.importing.maths.pieces import Piece, Row, shown, spelt

_MARKS = ("dot", "bar", "hat", "tilde", "star", "prime")
_SIGN_LABELS = {"+": "plus", "-": "minus"}


def subscripts(row: Row) -> tuple[str, ...]:
    """A subscript of a subscript is one more of them, but the 2 of CO₂ stays with its word."""
    text = re.sub(r" ?([^\w ]) ?", r"\1", _flat(row))
    parts = re.split(r"[,;](?![^()]*\))", text)
    return tuple(part.strip() for part in parts if part.strip())


def _flat(row: Row) -> str:
    text = ""
    for piece in row:
        lower = _flat(piece.lower).strip()
        is_chemical = lower.isdigit() and piece.text.isupper()
        own = shown([replace(piece, lower=[])]).replace("∞", "inf") + "'" * len(piece.marks)
        text += " " * bool(piece.gap) + spelt(own) + ("" if is_chemical or not lower else ",")
        text += lower
    return text


def symbol_of(word: Piece, prefix: str = "") -> Symbol:
    marks = tuple(sorted(word.marks, key=_MARKS.index))
    return Symbol(spelt(word.text), subscripts(word.lower), marks, prefix)


def extended(symbol: Symbol, more: Row) -> Symbol:
    """A label above a symbol, or its argument, is one more subscript."""
    added = tuple(_SIGN_LABELS.get(part, part.strip("()")) for part in subscripts(more))
    return replace(symbol, subscripts=symbol.subscripts + added)


def is_label(upper: Row) -> bool:
    """Whether a superscript has the looks of a name, rather than of a power."""
    if len(upper) == 1 and upper[0].is_sign(*_SIGN_LABELS):
        return True
    is_words = all((p.kind == "word" and p.is_bare) or p.is_sign(",") for p in upper)
    return is_words and any(len(p.text) > 1 or p.is_upright for p in upper)


def unglued(word: Piece, rest: Piece) -> Piece:
    """`T_in` as its writer meant it, though LaTeX lowers only the `i`."""
    return replace(word, lower=[*word.lower, replace(rest, upper=[])], upper=rest.upper)


def lone_symbol(row: Row) -> Symbol | None:
    while row and row[-1].is_sign(",", ";", ":", "."):
        row = row[:-1]
    prefix = ""
    if len(row) > 1 and row[0].text == "Δ" and row[0].is_bare and row[1].kind == "word":
        prefix, row = "Delta", row[1:]
    if not row or row[0].kind != "word":
        return None
    word = row[0]
    argument: Row = []
    for piece in row[1:]:
        if argument:
            return None
        if piece.is_glued and piece.kind == "word":
            word = unglued(word, piece)
        elif piece.kind == "word" and word.is_bare and _continues(word, piece):
            word = replace(piece, text=word.text + piece.text)
        elif piece.is_sign("*") and piece is row[-1]:
            word = replace(word, marks=(*word.marks, "star"))
        elif piece.text == "(" and piece.is_bare and is_argument(piece.parts[0]) and not piece.gap:
            argument = piece.parts[0]
        else:
            return None
    if word.upper and not is_label(word.upper):
        return None
    return extended(extended(symbol_of(word, prefix), word.upper), argument)


def _continues(word: Piece, piece: Piece) -> bool:
    return not piece.gap and word.text.isascii() and piece.text.isascii()


def is_argument(row: Row) -> bool:
    """Whether brackets hold symbols or numbers with no arithmetic, as those of `f(x, y)` do."""
    is_plain = all(
        (p.kind in ("word", "number") and not p.upper) or p.is_sign(",", ";") for p in row
    )
    words = sum(piece.kind == "word" and piece.text != "Δ" for piece in row)
    return bool(row) and is_plain and words <= 1 + sum(piece.kind == "sign" for piece in row)
