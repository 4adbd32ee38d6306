"""The ways in: a symbol, a formula, a condition."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from annexa.base.language import tr
from annexa.importing.formula import Doubt, Equation, Symbol
from annexa.importing.maths.conditions import condition_of, parted, role, with_phrases_joined
from annexa.importing.maths.equations import equations_of, left_side
from annexa.importing.maths.found import (
    Condition,
    Equations,
    Expression,
    Found,
    Refusal,
    RefusedError,
)
from annexa.importing.maths.known import Known
from annexa.importing.maths.lines import statements, unwrapped
from annexa.importing.maths.margins import without_number
from annexa.importing.maths.parsing import parsed
from annexa.importing.maths.pieces import Row, compares, fenced, split
from annexa.importing.maths.products import unreadable
from annexa.importing.maths.refusals import refuse_signs
from annexa.importing.maths.scanning import scanned
from annexa.importing.maths.symbols import lone_symbol
from annexa.importing.maths.units import without_unit
from annexa.importing.source import Inline, Maths, Words

_AS_TEXT = str.maketrans({sign: "\\" + sign for sign in "{}_%#"} | dict.fromkeys("\\$&~", " "))


def read_symbol(tex: str) -> Symbol | None:
    """The symbol that it is, if it is one and nothing more. A run of letters is one symbol."""
    with suppress(RefusedError):
        return lone_symbol(fenced(scanned(tex)))
    return None


def read_maths(tex: str, known: Known) -> Found:
    """A formula that runs on in a next paragraph is read by joining the two with `\\\\`."""
    ref = ""
    try:
        row = unwrapped(fenced(scanned(tex)))
        found = statements(row, known)
        ref = found[0][1] if found else without_number(row)[1]
        refuse_signs(row)
        return _read(found, known)
    except RefusedError as error:
        return Refusal(str(error), ref)


def _read(found: list[tuple[Row, str]], known: Known) -> Found:
    equations: list[Equation] = []
    left: Row = []
    for statement, ref in found:
        row, condition = parted(statement, known)
        if left and row and condition and (row[0].is_sign("=") or not compares(row)):
            row = left + row[row[0].is_sign("=") :]
        left = left_side(row)
        if left and (condition or len(found) > 1 or not _is_test(row, known)):
            equations += equations_of(row, condition, ref, known)
        elif len(found) > 1 or (row and condition):
            raise RefusedError(tr("A part of the formula is not an equation."))
        else:
            doubts: list[Doubt] = []
            if condition or compares(row):
                return Condition(condition_of(statement, known, doubts), tuple(doubts), ref)
            row, unit = without_unit(row, known, doubts)
            return Expression(parsed(row, known, doubts), tuple(doubts), ref, unit)
    if not equations:
        raise unreadable()
    return Equations(tuple(equations))


def _is_test(row: Row, known: Known) -> bool:
    """`a = 1 or b = 2` defines nothing, and nor does `a = 1 and b < 2`."""
    roles = {role(piece, known) for piece in row}
    options = split(row, lambda piece: role(piece, known) == "OR")
    is_choice = len(options) > 1 and all(map(compares, options))
    return is_choice or ("AND" in roles and any(p.is_sign(*"<>≤≥≠") for p in row))


def read_condition(tex: str, known: Known) -> Condition | Refusal:
    """Here `a = 1` is a comparison, and words with no comparison are a `Circumstance`."""
    doubts: list[Doubt] = []
    try:
        row = with_phrases_joined(unwrapped(fenced(scanned(tex))))
        refuse_signs(row)
        return Condition(condition_of(row, known, doubts), tuple(doubts))
    except RefusedError as error:
        return Refusal(str(error))


def as_tex(inlines: Iterable[Inline]) -> str:
    """One piece of LaTeX for a formula or a condition that is spread over words and maths."""
    return "".join(
        f"{{{part.tex} }}" if isinstance(part, Maths) else _as_text(part)
        for part in inlines
        if isinstance(part, Maths | Words)
    )


def _as_text(words: Words) -> str:
    return rf"\text{{{words.text.translate(_AS_TEXT)}}}"
