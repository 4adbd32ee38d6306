"""Braces that group terms in the file, where the page shows no brackets."""

from __future__ import annotations

import re
from itertools import pairwise

from annexa.importing.maths.pieces import WIDE, Piece, Row, compares
from annexa.importing.maths.vocabulary import FUNCTIONS, TIMES

_FACTOR = re.compile(r" ?(?:[/*·×(]|[^\W_]|\\(?:cdot|times|div|frac|left)\b)")


def ungrouped(before: Piece | None, group: Row, after: str) -> Row:
    """What the page shows, marked where brackets would give another value. `after` is LaTeX."""
    depth, signs = 0, set()
    for first, piece in pairwise(group):
        depth += first.is_sign("(", "[", "{", "⟦") - first.is_sign(")", "]", "}", "⟧")
        signs |= {piece.text} if depth == 0 and piece.kind == "sign" else set()
    has_terms = bool(signs & {"+", "-"}) and not compares(group)
    if before and before.text == "exp" and group and group[0].is_sign("-") and not has_terms:
        return [Piece("sign", "("), *group, Piece("sign", ")")]
    if after.startswith("^") and group:
        if len(group) == 1 and group[0].upper:
            return [Piece("sign", "("), *group, Piece("sign", ")")]
        group[-1].hides_group |= (
            has_terms or "/" in signs or _is_open_call(group) or _is_product(group)
        )
    elif has_terms and before and (before.is_sign("∑", "∏") or before.text in FUNCTIONS):
        before.hides_group = True
    elif has_terms and (_binds(before, group[0]) or _FACTOR.match(after)):
        group[0].hides_group = True
    return group


def _is_open_call(group: Row) -> bool:
    return len(group) > 1 and group[0].text in FUNCTIONS and not group[-1].is_sign(")", "]")


def _is_product(group: Row) -> bool:
    """`{2a}^2`. Word often puts a factor with a sign under a power of its last symbol alone."""
    factors = [piece for piece in group if piece.text != "Δ"]
    return len(factors) > 1 and all(piece.kind != "sign" for piece in factors)


def _binds(before: Piece | None, first: Piece) -> bool:
    if not before or first.is_sign("+", "-"):
        return bool(before and before.is_sign("/", *TIMES))
    is_factor = before.ends_operand and not before.is_upright and first.gap < WIDE
    return is_factor or before.is_sign("-", "/", ")", *TIMES)
