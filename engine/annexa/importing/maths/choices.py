"""Notation that can mean two things: an `x`, an `e`, a superscript, brackets after a symbol."""

from __future__ import annotations

import re

from annexa.base.language import tr
from annexa.importing.formula import Doubt, Symbol
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.pieces import SPACE, Piece, Row, shown
from annexa.importing.maths.symbols import extended, is_argument, is_label, symbol_of
from annexa.importing.maths.vocabulary import (
    FUNCTIONS,
    LETTERS,
    WORDS,
)

_STEP = re.compile(r"[hijkmnt] ?[-+] ?([0-9]|Δ ?t)")


def is_times(row: Row, at: int, known: Known, doubts: list[Doubt], has_times: bool) -> bool:
    if not 0 < at < len(row) - 1 or row[at - 1].text in FUNCTIONS:
        return False
    word, after = row[at], row[at + 1]
    is_known = symbol_of(word) in known.symbols
    if not row[at - 1].ends_operand or (after.kind == "sign" and not after.is_sign("∑", "√")):
        return False
    is_set_apart = word.is_upright or min(word.gap, after.gap) >= SPACE
    if after.kind == "number" or (is_set_apart and not is_known):
        return True
    if not (word.gap and after.gap) or (is_known and not is_set_apart):
        return False
    if is_known or has_times or not known.symbols or word.text == "X":
        readings = tr("a symbol"), tr("a multiplication sign")
        reason = tr("`x` may be a symbol or a multiplication sign.")
        doubts.append(Doubt(reason, readings[not is_known], readings[is_known]))
    return not is_known


def is_labelled(symbol: Symbol, upper: Row, known: Known, doubts: list[Doubt]) -> bool:
    labelled, first = extended(symbol, upper), upper[0]
    words = [piece for piece in upper if piece.kind == "word"]
    are_known = all(p.text == "π" or symbol_of(p) in known.symbols for p in words)
    is_order = len(upper) == 1 and first.text == "(" and is_argument(first.parts[0])
    if is_label(upper):
        if labelled in known.symbols or not words or (first.is_upright and not are_known):
            return True
        if are_known:
            return False
        if len(first.text) > 2 and not set(first.text) <= known.bases:
            return True
        is_taken = symbol not in known.symbols or len(first.text) > 2
    elif is_order or shown(upper) == "0":
        is_taken = True
    elif len(upper) == 1 and words and not are_known and not first.lower:
        is_taken = False
    else:
        return False
    readings = tr("a power"), tr("a label")
    reason = tr("The superscript `{text}` may be a power or a label.", text=shown(upper))
    doubts.append(Doubt(reason, readings[is_taken], readings[not is_taken]))
    return is_taken


def is_applied(symbol: Symbol, fence: Piece, known: Known, doubts: list[Doubt]) -> bool:
    """Whether `f(x)` is a value of f. It is then a symbol of its own."""
    inner = fence.parts[0]
    text = shown(inner)
    is_listed = any(piece.is_sign(",", ";") for piece in inner)
    is_taken = is_argument(inner) or is_listed or bool(_STEP.fullmatch(text))
    is_taken &= symbol not in known.symbols or is_argument(inner) or symbol in known.functions
    is_unknown = symbol not in known.symbols and not symbol.subscripts
    if is_unknown and len(symbol.base) > 2 and symbol.base.islower() and symbol.base not in LETTERS:
        raise RefusedError(tr("The function `{name}` is not known.", name=symbol.base))
    is_function = symbol in known.functions or (
        symbol in (Symbol("f"), Symbol("g")) and not fence.gap
    )
    is_letter = len(symbol.base) == 1 or symbol.base in LETTERS
    is_unknown &= not (is_letter and text.startswith("1-"))
    if is_taken or is_unknown or is_function or _STEP.fullmatch(text):
        reason = tr("`({text})` may be a factor, or say where a value is taken.", text=text)
        value, product = extended(symbol, inner), tr("a factor")
        doubts.append(Doubt(reason, value, product) if is_taken else Doubt(reason, product, value))
    return is_taken


def doubt_apart(before: Piece, piece: Piece, doubts: list[Doubt]) -> None:
    if not {WORDS.get(p.text.lower()) for p in (before, piece)} & {"AND", "OR"}:
        text = shown([piece])
        reason = tr("`{text}` stands apart, and may be no part of the formula.", text=text)
        doubts.append(Doubt(reason, tr("a factor"), tr("a remark")))


def doubt_mixed_number(number: Piece, fraction: Piece, doubts: list[Doubt]) -> None:
    text = f"{number.text} {shown([fraction])}"
    if re.fullmatch(r"[0-9]+ [0-9]{1,2}/[0-9]{1,2}", text):
        reason = tr("`{text}` may be a product or a mixed number.", text=text)
        doubts.append(Doubt(reason, text.replace(" ", " * "), text.replace(" ", " + ")))


def is_symbol_e(word: Piece, is_known: bool, doubts: list[Doubt]) -> bool:
    is_symbol = shown(word.upper).isdigit() and (is_known or not word.is_upright)
    if is_known != is_symbol:
        readings = tr("the base of the natural logarithm"), tr("a symbol")
        reason = tr("`e` may be a symbol or the base of the natural logarithm.")
        doubts.append(Doubt(reason, readings[is_symbol], readings[not is_symbol]))
    return is_symbol
