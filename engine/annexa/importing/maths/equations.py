"""Statements as equations: lists, chains of `=` and braces of cases."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.formula import (
    Circumstance,
    Comparison,
    Doubt,
    Equation,
    Formula,
    Number,
    Operation,
    Symbol,
)
from annexa.importing.maths.conditions import condition_of, parted, role
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.lines import cases_of, is_brace
from annexa.importing.maths.margins import trimmed, without_number
from annexa.importing.maths.names import doubt_product
from annexa.importing.maths.parsing import parsed
from annexa.importing.maths.pieces import WIDE, Piece, Row, compares, shown, split
from annexa.importing.maths.products import unreadable
from annexa.importing.maths.symbols import lone_symbol
from annexa.importing.maths.units import without_unit
from annexa.importing.maths.vocabulary import COMPARISONS, EACH_MEMBER


def left_side(row: Row) -> Row:
    """With its `=`. Empty if the first comparison is another."""
    for at, piece in enumerate(row):
        if piece.is_sign(*COMPARISONS):
            return row[: at + 1] if piece.text == "=" else []
    return []


def equations_of(row: Row, condition: Row, ref: str, known: Known) -> list[Equation]:
    doubts: list[Doubt] = []
    row, unit = without_unit(row, known, doubts)
    if condition and not unit:
        condition, unit = _without_own_unit(condition, known, doubts)
    is_general = not condition or re.fullmatch(EACH_MEMBER, shown(condition).lower())
    test = None if is_general else condition_of(condition, known, doubts)
    braces = [at for at, piece in enumerate(row) if is_brace(piece)]
    if len(braces) > 1 or (braces and test):
        raise RefusedError(tr("The formula holds a matrix, or cases within a part of it."))
    if braces:
        found = _cases(row, braces[0], known)
    else:
        listed = _listed(row, known)
        found = [each for part in listed for each in _chain(part, known)]
        if test and len(listed) > 1:
            reason = tr("One condition stands beside several equations.")
            doubts.append(Doubt(reason, tr("it holds for all"), tr("it holds for the nearest")))
    found = [
        replace(
            each,
            condition=each.condition or test,
            ref=each.ref or ref,
            unit=each.unit or unit,
            doubts=tuple(dict.fromkeys((*each.doubts, *doubts))),
        )
        for each in found
    ]
    return [_solved(each) for each in found]


def _solved(equation: Equation) -> Equation:
    """`1/U = R` defines U. A unit beside it is that of 1/U."""
    match equation.left:
        case Operation("/", (Number("1", "") as one, Symbol() as symbol)):
            unit = equation.unit if equation.unit in ("", "-") else f"1/({equation.unit})"
            right = Operation("/", (one, equation.right))
            return replace(equation, left=symbol, right=right, unit=unit)
    return equation


def _without_own_unit(condition: Row, known: Known, doubts: list[Doubt]) -> tuple[Row, str]:
    """A unit after a condition is that of the equation only if it stands well apart."""
    if condition[-1].kind == "fence" and condition[-1].gap >= WIDE:
        return without_unit(condition, known, doubts)
    return condition, ""


def _listed(row: Row, known: Known) -> list[Row]:
    parts = split(row, lambda piece: piece.is_sign(",", ";") or role(piece, known) == "AND")
    listed: list[Row] = []
    for part in filter(None, parts):
        listed.append([])
        for at, piece in enumerate(part):
            is_apart = piece.gap >= WIDE and piece.kind == "word" and part[at - 1].ends_operand
            if is_apart and left_side(listed[-1]) and left_side(part[at:]):
                raise RefusedError(
                    tr("An equation stands beside another, and may be its condition.")
                )
            listed[-1].append(piece)
    if not all(map(left_side, listed)):
        raise RefusedError(tr("A comma or “and” joins parts that are not all equations."))
    return listed


def _chain(row: Row, known: Known) -> list[Equation]:
    doubts: list[Doubt] = []
    row, unit = without_unit(row, known, doubts)
    size = len(left_side(row)) - 1
    left, own_unit = without_unit(row[:size], known, doubts)
    # What stands alone on the left is one symbol, whatever its letters spell.
    symbol = lone_symbol(left) if left and left[-1].kind == "word" else None
    if symbol and symbol.base != "pi":
        row = [Piece("number", "0"), *row[size:]]
        doubt_product(left[-1], known, doubts)
    else:
        symbol, row = None, left + row[size:]
    chain = parsed(row, known, doubts)
    if not isinstance(chain, Comparison):
        raise unreadable()
    sides = [symbol or chain.operands[0], *chain.operands[1:]]
    equal = next((at for at, sign in enumerate(chain.signs) if sign != "="), len(chain.signs))
    if equal < len(chain.signs):
        reason = tr("A limit follows the formula. It may be a requirement, or cap the value.")
        limit = Comparison(chain.signs[equal:], (sides[0], *sides[equal + 1 :]))
        doubts.append(Doubt(reason, tr("the formula without the limit"), limit))
    pairs = _definitions(sides[: equal + 1], doubts)
    return [Equation(*pair, unit=unit or own_unit, doubts=tuple(doubts)) for pair in pairs]


def _definitions(sides: list[Formula], doubts: list[Doubt]) -> list[tuple[Formula, Formula]]:
    """`a = b = 0` defines both. `y = f = g` defines y once."""
    count = next((at for at, side in enumerate(sides) if not isinstance(side, Symbol)), len(sides))
    count = min(max(count, 1), len(sides) - 1)
    value = sides[count]
    if count < len(sides) - 1:
        reason = tr("The equation gives more than one form of the same value.")
        doubts.append(Doubt(reason, value, sides[-1]))
    elif count > 1 and isinstance(value, Symbol):
        reason = tr("Several symbols are equal, and any of them may give the others.")
        doubts.append(Doubt(reason, value, sides[0]))
    return [(side, value) for side in sides[:count]]


def _cases(row: Row, at: int, known: Known) -> list[Equation]:
    before, after = row[:at], row[at + 1 :]
    found: list[Equation] = []
    for numbered in cases_of(row[at].parts[0], known):
        line, ref = without_number(numbered)
        value, condition = parted(line, known, is_case=True)
        if not (condition and value) or compares(value) or not left_side(before):
            raise RefusedError(tr("A line in the brace is not a value with its condition."))
        if len(trimmed(value)) > 1 and (after or not before[-1].is_sign("=")):
            value = [Piece("fence", "(", [trimmed(value)])]
        else:
            value = [replace(piece, gap=0) for piece in value[:1]] + value[1:]
        value = [Piece("sign", "·")] * before[-1].ends_operand + value
        found += equations_of(before + value + after, condition, ref, known)
    rivals = tuple(e.condition.words for e in found if isinstance(e.condition, Circumstance))
    return [
        replace(each, condition=replace(each.condition, rivals=rivals))
        if isinstance(each.condition, Circumstance) and len(rivals) > 1
        else each
        for each in found
    ]
