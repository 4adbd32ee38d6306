"""Digits with their commas, points and spaces, by the habit of the text."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.formula import Doubt, Number
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.pieces import BLANK, SPACE, Piece, Row, shown
from annexa.importing.maths.vocabulary import TIMES

_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")


def with_groups_joined(row: Row) -> Row:
    """`1 000` and `0,000 25` are one number each."""
    joined: Row = []
    last_group = ""
    for piece in row:
        before = joined[-1] if joined else piece
        is_next = joined and before.kind == piece.kind == "number" and before.is_bare
        if is_next and piece.gap in (BLANK, SPACE) and _is_next_group(before, last_group, piece):
            joined[-1] = replace(piece, text=before.text + piece.text, gap=before.gap)
        else:
            joined.append(piece)
        last_group = piece.text
    return joined


def is_power_of_ten(number: Piece) -> bool:
    """`2.10^3`, as French and Dutch texts write 2 × 10³."""
    return number.kind == "number" and bool(number.upper) and number.text.endswith(".10")


def with_tens_apart(row: Row, known: Known, doubts: list[Doubt]) -> Row:
    apart: Row = []
    for piece in row:
        start = piece.text.removesuffix("10")
        if is_power_of_ten(piece):
            start = start.removesuffix(".")
            if start.isdigit() and ("." in known.marks or known.mark == "."):
                reason = tr("The point in `{text}` may be decimal.", text=piece.text)
                doubts.append(Doubt(reason, f"{start} * 10", piece.text))
        elif piece.upper and start != piece.text and _has_lost_times(piece, start, known):
            doubts.append(_power_of_ten(f"{start} * 10", shown([piece])))
        else:
            apart.append(piece)
            continue
        ten = Piece("number", "10", upper=piece.upper)
        product = [replace(piece, text=start, upper=[]), Piece("sign", "·"), ten]
        if apart and apart[-1].is_sign("/"):
            product = [Piece("fence", "(", [product])]
        apart += product
    return apart


def _has_lost_times(piece: Piece, start: str, known: Known) -> bool:
    """Word shows no blank in `2.5 10^3`."""
    if piece.kind == "word":
        return start in known.bases and piece.text not in known.bases and not piece.lower
    return bool(re.search("[.,][0-9]+$", start))


def _power_of_ten(taken: str, text: str, other: str = "") -> Doubt:
    return Doubt(tr("`{text}` may hold a power of ten.", text=text), taken, other or text)


def with_exponents_joined(row: Row, known: Known, doubts: list[Doubt]) -> Row:
    """Word spreads `2E-3` over four pieces, and `× 10-3` may have lost its superscript."""
    joined: Row = []
    for piece in row:
        joined.append(piece)
        if len(joined) < 4 or not (
            piece.kind == "number" and re.fullmatch("[0-9]{1,2}", piece.text)
        ):
            continue
        first, base, sign, _ = joined[-4:]
        if not (base.is_bare and piece.is_bare and sign.is_sign("+", "-")):
            continue
        text = shown(joined[-3:])
        if first.is_sign(*TIMES) and base.text == "10" and sign.text == "-":
            doubts.append(_power_of_ten(text, text, f"10^-{piece.text}"))
        is_letter = (
            base.text == "E" or (base.text, base.gap) == ("e", 0)
        ) and base.text not in known.bases
        if first.kind == "number" and first.is_bare and is_letter:
            whole = first.text + text.replace(" ", "")
            joined[-4:] = [replace(first, text=whole)]
            doubts.append(_power_of_ten(whole, whole, f"{first.text} * {text}"))
    return joined


def _is_next_group(number: Piece, last: str, piece: Piece) -> bool:
    if number.text.isdigit():
        return len(last) <= 3 and bool(re.match(r"[0-9]{3}(?![0-9])", piece.text))
    return bool(re.search(r"(?<![0-9])[0-9]{3}$", last) and re.fullmatch("[0-9]{1,3}", piece.text))


def number_of(text: str, unit: str, known: Known, doubts: list[Doubt]) -> Number:
    text = text.replace("{,}", ",").lower()
    decimal = Number(text.replace(",", "."), unit)
    grouped = _GROUPED.fullmatch(text)
    signs = text.count(",") + text.count(".")
    if not grouped:
        if signs > 1:
            raise RefusedError(tr("`{text}` is not a number.", text=text))
        return decimal
    sign = grouped[2]
    whole = Number(grouped[1].replace(sign, "") + (f".{grouped[3]}" if grouped[3] else ""), unit)
    if signs > 1:
        return whole
    if sign == known.mark and (sign in known.marks or not known.marks):
        return decimal
    if sign != known.mark and known.marks == {known.mark} and text.endswith("00"):
        return whole
    is_round = text.endswith("00")
    if known.marks == {sign} and not is_round:
        return decimal
    is_decimal = not is_round and (sign in known.marks or sign == known.mark or sign == ".")
    reason = tr("The sign in `{text}` may mark decimals or thousands.", text=text)
    doubts.append(Doubt(reason, *((decimal, whole) if is_decimal else (whole, decimal))))
    return decimal if is_decimal else whole


def with_arguments_parted(row: Row, known: Known, doubts: list[Doubt]) -> Row:
    """What the brackets of `max` hold, with a comma between digits as a sign where it is one."""
    commas = [p for p in row if p.kind == "number" and "," in p.text and "{" not in p.text]
    if not commas or any(piece.is_sign(";") for piece in row):
        return row
    after = [row[at + 1] for at, piece in enumerate(row[:-1]) if piece.is_sign(",")]
    uses_points = known.marks == {"."} or (not known.marks and known.mark == ".")
    is_parted = not after or (uses_points and not any(piece.gap for piece in after))
    if is_parted:
        has_points = uses_points or all("." in piece.text for piece in commas)
        is_sure = has_points and not any(_GROUPED.fullmatch(piece.text) for piece in commas)
    else:
        is_sure = not uses_points and all(piece.gap for piece in after)
    if not is_sure:
        text = commas[0].text
        reason = tr("The comma in `{text}` may be decimal, or stand between two values.", text=text)
        readings = text.replace(",", "; "), text.replace(",", ".")
        doubts.append(Doubt(reason, readings[not is_parted], readings[is_parted]))
    if not is_parted:
        return row
    parted: Row = []
    for piece in row:
        *firsts, last = piece.text.split(",") if any(piece is c for c in commas) else [piece.text]
        for first in firsts:
            parted += [Piece("number", first, gap=piece.gap), Piece("sign", ";")]
        parted.append(replace(piece, text=last))
    return parted
