"""What stands beside a formula: its number, a full stop."""

from __future__ import annotations

import re

from annexa.importing.maths.pieces import SPACE, WIDE, Row, shown
from annexa.importing.maths.vocabulary import FUNCTIONS, NUMBER_WORDS

_NUMBER = r"(?:[A-Z]{1,2}[.-]?)?[0-9]+(?:[.-][0-9]+)*(?:\.?[a-z]|bis|ter)?"
_NAMED = re.compile(rf"(?i:{NUMBER_WORDS})\.? ?\(?({_NUMBER})\)?")
_BRACKETED = re.compile(rf"[(\[]({_NUMBER})[)\]]")


def trimmed(row: Row) -> Row:
    end = len(row)
    while end and row[end - 1].is_sign(".", ",", ";", ":", "#", "\n"):
        end -= 1
    return row[:end]


def without_number(row: Row) -> tuple[Row, str]:
    """The formula, and its number as `Eq. 3`."""
    row = trimmed(row)
    for size in range(min(len(row), 7), 0, -1):
        rest = row[size:]
        is_apart = not rest or rest[0].gap >= SPACE or rest[0].is_sign(":")
        if is_apart and (ref := _number(row[:size], not rest or rest[0].gap >= WIDE)):
            return rest[1:] if rest and rest[0].is_sign(":") else rest, ref
        rest, end = row[:-size], row[-size:]
        if not rest or rest[-1].text.lower() in FUNCTIONS:
            continue
        is_after = rest[-1].is_sign(",", ".", ";", "#") and (end[0].gap > 0 or rest[-1].text != ".")
        is_apart = is_after or end[0].gap == WIDE or (end[0].gap >= SPACE and rest[-1].ends_operand)
        is_decimal = end[0].gap < WIDE and "." in shown(end) and not rest[-1].is_sign("#")
        is_named = rest[-1].is_sign(".") and _NAMED.fullmatch(shown(row[-size - 2 :]))
        if not is_named and (ref := _number(end, is_apart and not is_decimal)):
            return trimmed(rest), ref
    return row, ""


def _number(row: Row, may_be_bare: bool) -> str:
    if row[0].kind not in ("word", "fence") or any(p.lower or p.upper for p in row):
        return ""
    text = shown(row)
    found = _NAMED.fullmatch(text) or _NAMED.fullmatch(text[1:-1] * (row[0].kind == "fence"))
    found = found or (_BRACKETED.fullmatch(text) if may_be_bare else None)
    return f"Eq. {found[1]}" if found else ""
