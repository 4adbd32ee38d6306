"""Which symbols a run of letters stands for: `NTU` is one, and `Av` may be two."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.formula import Doubt
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.pieces import SPACE, Piece, Row, shown, spelt
from annexa.importing.maths.symbols import symbol_of, unglued
from annexa.importing.maths.vocabulary import FUNCTIONS, NAMED, WORDS

_LONGEST_PRODUCT = 12
_LONGEST_JOIN = 6
# Word drops the blank of `sin a`.
_CALL = re.compile(r"(sin|cos|tan|ln|log|exp)([A-Za-z]+)")


def with_names_joined(row: Row, known: Known, doubts: list[Doubt]) -> Row:
    """Words that make one known symbol, as in `N T U` or `T_in`, become one piece."""
    joined: Row = []
    at = 0
    while at < len(row):
        piece, size = _known_run(row[at : at + _LONGEST_JOIN], known)
        at += size
        call = piece.text not in FUNCTIONS and _CALL.fullmatch(piece.text)
        if call and (call[2] in known.bases or call[2].istitle()) and piece.text not in known.bases:
            joined += [Piece("word", call[1], gap=piece.gap), replace(piece, text=call[2], gap=0)]
            continue
        before = joined[-1] if joined else piece
        if joined and piece.kind == before.kind == "word" and piece.is_glued:
            whole = unglued(before, piece)
            is_whole = symbol_of(whole) in known.symbols
            is_two = symbol_of(before) in known.symbols and spelt(piece.text) in known.bases
            if is_whole == is_two and piece.text.isascii() and not piece.lower:
                doubts.append(one_or_product(shown([whole]), [before, piece], is_whole))
            if is_whole:
                joined[-1] = whole
                continue
        is_last = at == len(row) or row[at].is_sign("·", "/", "=", "*", "<", ">", "≤", "≥")
        if joined and before.kind == "word" and piece.is_sign("*") and not piece.gap:
            starred = replace(before, marks=(*before.marks, "star"))
            if is_last and not (at < len(row) and row[at].is_sign("*")):
                joined[-1] = starred
                continue
            if symbol_of(starred) in known.symbols:
                reason = tr("The star after `{text}` may belong to it.", text=shown([before]))
                doubts.append(Doubt(reason, symbol_of(before), symbol_of(starred)))
        joined.append(piece)
    return joined


def _known_run(run: Row, known: Known) -> tuple[Piece, int]:
    best, text, are_known = (run[0], 1), "", True
    for size, piece in enumerate(run, 1):
        if piece.kind != "word" or piece.text == "Δ" or (size > 1 and piece.gap >= SPACE):
            break
        text += piece.text
        are_known &= spelt(piece.text) in known.bases
        if size > 1 and not are_known and spelt(text) in known.bases:
            best = replace(piece, text=text, gap=run[0].gap), size
        if not piece.is_bare:
            break
    return best


def is_prose(word: Piece, known: Known) -> bool:
    """Whether it may be a word of a sentence: long, bare, and neither a symbol nor a function."""
    is_name = word.text in known.bases or word.text.lower() in FUNCTIONS
    if word.kind != "word" or len(word.text) < 2 or not word.is_bare or is_name:
        return False
    is_mixed = not (word.text.islower() or word.text.istitle() or word.text.isupper())
    return not (is_mixed and len(word.text) <= _LONGEST_PRODUCT and _ways(word.text, known))


def refuse_words(row: Row, known: Known) -> None:
    """Words side by side are a sentence, and no product."""
    for at, piece in enumerate(row):
        if not is_prose(piece, known) or WORDS.get(piece.text.lower()) in ("AND", "OR"):
            continue
        before, after = row[max(at - 1, 0) : at], row[at + 1 : at + 3]
        if piece.text in NAMED - {"Pr", "Re"} and piece.is_upright:
            raise RefusedError(tr("The function `{name}` is not known.", name=piece.text))
        is_spaced = (piece.gap >= SPACE and any(p.ends_operand for p in before)) or any(
            p.gap >= SPACE and p.kind != "sign" for p in after[:1]
        )
        is_short_form = len(after) == 2 and after[0].is_sign(".") and after[1].gap > after[0].gap
        is_typed = len(piece.text) > 3 and any(p.kind == "word" for p in before + after[:1])
        is_spaced &= piece.text.islower() or len(piece.text) > 3
        if is_spaced or is_short_form or is_typed or piece.text in WORDS:
            raise RefusedError(tr("Words stand in the formula: `{text}`.", text=piece.text))


def factors_of(word: Piece, known: Known, has_times: bool, doubts: list[Doubt]) -> Row:
    """`has_times`: the formula writes its products with a sign."""
    text = word.text
    is_plain = text.isalpha() and 1 < len(text) <= _LONGEST_PRODUCT
    if not is_plain or word.is_upright or symbol_of(word) in known.symbols:
        return [word]
    ways = [_as_pieces(word, way) for way in _ways(text, known)]
    exact = [way for way in ways if all(symbol_of(piece) in known.symbols for piece in way)]
    if text in known.bases and not exact:
        return [word]
    if exact and not has_times and not text.isupper() and text not in known.bases:
        if len(exact) > 1 or len(text) > 3 or text in NAMED:
            doubts.append(one_or_product(shown([word]), exact[0], False))
        return exact[0]
    letters = _as_pieces(word, list(text))
    is_partly_known = any(symbol_of(piece) in known.symbols for piece in letters)
    is_short = len(text) <= 3 and text not in NAMED and (is_partly_known or not has_times)
    if not (exact or is_short or (ways and len(text) <= 4)):
        return [word]
    factors = (exact or ways or [letters])[0]
    is_one = has_times or text.isupper() or text in known.bases or not (ways or is_partly_known)
    is_one &= not (exact and any(len(factor.text) > 1 for factor in factors)) or text in known.bases
    doubts.append(one_or_product(shown([word]), factors, is_one))
    return [word] if is_one else factors


def doubt_product(word: Piece, known: Known, doubts: list[Doubt]) -> None:
    """`mv = p` may define a symbol of two letters, or relate two that the legends list."""
    letters = _as_pieces(word, list(word.text))
    is_name = word.is_upright or word.text.isupper() or word.text in NAMED
    is_listed = all(symbol_of(letter) in known.listed for letter in letters)
    if is_listed and not is_name and symbol_of(word) not in known.listed:
        doubts.append(one_or_product(shown([word]), letters, True))


def _ways(text: str, known: Known) -> list[list[str]]:
    """A few ways to write it as two or more known bases."""
    ways: list[list[list[str]]] = [[[]]]
    for end in range(1, len(text) + 1):
        starts = [start for start in range(end) if text[start:end] in known.bases]
        ways.append([[*way, text[start:end]] for start in starts for way in ways[start]][:8])
    return [way for way in ways[-1] if len(way) > 1]


def _as_pieces(word: Piece, texts: list[str]) -> Row:
    return [*(Piece("word", text) for text in texts[:-1]), replace(word, text=texts[-1])]


def one_or_product(text: str, factors: Row, is_one: bool) -> Doubt:
    product = " * ".join(shown([factor]) for factor in factors)
    reason = tr("`{text}` may be one symbol or a product.", text=text)
    return Doubt(reason, *((text, product) if is_one else (product, text)))
