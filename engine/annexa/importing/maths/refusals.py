"""Mathematics that the language has no form for, each with its reason."""

from __future__ import annotations

from annexa.base.language import tr
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.pieces import Piece, Row, shown, within
from annexa.importing.maths.symbols import symbol_of


def _reasons() -> dict[str, str]:
    return {
        "∫": tr("The formula holds an integral."),
        "∂": tr("The formula holds a derivative."),
        "±": tr("The formula holds ±, and so gives no single value."),
        "≈": tr("The formula is an approximation, and defines nothing."),
        "∝": tr("The formula holds ∝, which states a proportion and no value."),
        "\n": tr("The formula holds a matrix, or cases within a part of it."),
        "\ufffd": tr("The formula holds a part that cannot be read from the file."),
        "…": tr("The formula leaves out a part with dots."),
    }


def stray(sign: Piece) -> RefusedError:
    other = tr("`{text}` cannot be read at its place in the formula.", text=shown([sign]))
    return RefusedError(_reasons().get(sign.text, other))


def refuse_signs(row: Row) -> None:
    """These come first, as they say best why a formula is not read."""
    for piece in within(row):
        if piece.is_sign(*"∫∂±≈∝…"):
            raise stray(piece)


def refuse_derivative(row: Row, known: Known) -> None:
    for at, piece in enumerate(row):
        if piece.kind == "fraction":
            above, below = piece.parts
        elif piece.is_sign("/") and at:
            is_two = at > 1 and row[at - 2].text == "d"
            above, below = row[at - 1 - is_two : at], row[at + 1 : at + 3]
        else:
            continue
        is_operator = shown(above) in ("d", "d2")
        if _is_differential(below, known) and (is_operator or _is_differential(above, known)):
            raise RefusedError(_reasons()["∂"])


def _is_differential(row: Row, known: Known) -> bool:
    if not row or row[0].kind != "word":
        return False
    if row[0].text == "d":
        return not row[0].lower and len(row) > 1 and row[1].kind in ("word", "fence")
    return (
        len(row[0].text) == 2 and row[0].text[0] == "d" and symbol_of(row[0]) not in known.symbols
    )
