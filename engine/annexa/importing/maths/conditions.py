"""The condition under which a formula holds, and where it stands beside that formula."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import reduce

from annexa.base.language import tr
from annexa.importing.formula import Circumstance, Comparison, Doubt, Formula, Operation, Otherwise
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.margins import trimmed
from annexa.importing.maths.parsing import parsed
from annexa.importing.maths.pieces import WIDE, Piece, Row, compares, shown, split
from annexa.importing.maths.products import operation, unreadable
from annexa.importing.maths.refusals import stray
from annexa.importing.maths.vocabulary import OTHERWISE_PHRASES, WORDS

_MOST_TESTS = 50
_SIGN_ROLES = {"→": "THEN", ":": "THEN", "∧": "AND", "∨": "OR"}


def role(piece: Piece, known: Known) -> str:
    """`IF`, `AND` and so on, for a word of the sentence around a formula."""
    if piece.kind == "sign":
        return _SIGN_ROLES.get(piece.text, "")
    if piece.kind != "word" or not piece.is_bare or piece.text in known.bases:
        return ""
    is_short_name = len(piece.text) == 2 and not piece.is_upright and not piece.text.islower()
    return (
        ""
        if is_short_name and piece.text not in ("If", "Si")
        else WORDS.get(piece.text.lower(), "")
    )


def with_phrases_joined(row: Row) -> Row:
    """`in all other cases` becomes one word."""
    joined: Row = []
    for piece in row:
        joined.append(piece)
        if piece.kind == "word" and piece.text in ("cases", "gevallen", "niet", "cas", "contraire"):
            for size in range(min(5, len(joined)), 1, -1):
                if re.fullmatch(OTHERWISE_PHRASES, shown(joined[-size:]).lower()):
                    joined[-size:] = [Piece("word", "otherwise", is_upright=True)]
                    break
    return joined


def condition_of(row: Row, known: Known, doubts: list[Doubt]) -> Formula:
    row = trimmed(row)
    if len(row) == 1 and row[0].text == "(" and row[0].is_bare:
        row = with_phrases_joined(row[0].parts[0])
    while row and role(row[-1], known) == "THEN":
        row = trimmed(row[:-1])
    if [role(piece, known) for piece in row] == ["OTHERWISE"]:
        return Otherwise()
    row = _with_intervals_compared(row)
    if not compares(row):
        if not any(piece.kind == "word" and not role(piece, known) for piece in row):
            raise unreadable()
        return Circumstance(shown(row))
    options = split(row, lambda piece: role(piece, known) == "OR")
    listed = [split(option, lambda piece: role(piece, known) == "AND") for option in options]
    if len(options) > 1 and any(len(tests) > 1 for tests in listed):
        reason = tr("The condition has both “and” and “or”, without brackets.")
        doubts.append(Doubt(reason, "(a and b) or c", "a and (b or c)"))
    return _joined("or", [_joined("and", [_test(t, known, doubts) for t in o]) for o in listed])


def _with_intervals_compared(row: Row) -> Row:
    """`a ∈ [0; 2]` is `0 ≤ a ≤ 2`."""
    for at, piece in enumerate(row[:-1]):
        if piece.is_sign("∈") and row[at + 1].kind == "fence" and row[at + 1].text != "{":
            ends = split(row[at + 1].parts[0], lambda p: p.is_sign(",", ";"))
            is_alone = at == 1 or (at > 1 and row[at - 2].text.lower() in WORDS)
            if len(ends) != 2 or not is_alone:
                raise stray(piece)
            sign = Piece("sign", "≤" if row[at + 1].text == "[" else "<")
            test = [*ends[0], sign, replace(row[at - 1], gap=0), sign, *ends[1]]
            return row[: at - 1] + test + _with_intervals_compared(row[at + 2 :])
    return row


def _joined(sign: str, tests: list[Formula]) -> Formula:
    if len(tests) > _MOST_TESTS:
        raise RefusedError(
            tr("The formula has more than {limit} operations in a row.", limit=_MOST_TESTS)
        )
    return reduce(lambda left, right: operation(sign, left, right), tests)


def _test(row: Row, known: Known, doubts: list[Doubt]) -> Formula:
    row = trimmed(row)
    if not compares(row):
        # In `x = 1 or 2`, the 2 is no condition in words.
        if sum(piece.kind == "word" and len(piece.text) > 1 for piece in row) < 2:
            raise unreadable()
        return Circumstance(shown(row))
    row = row[1:] if role(row[0], known) == "IF" else row
    tests = split(row, lambda piece: piece.is_sign(",", ";"))
    if len(tests) > 1 and all(map(compares, tests)):
        both = _joined("and", [_test(test, known, doubts) for test in tests])
        reason = tr("A comma stands between two conditions.")
        doubts.append(Doubt(reason, both, tr("one of them is enough")))
        return both
    formula = parsed(row, known, doubts)
    if not is_test(formula):
        raise unreadable()
    return formula


def is_test(formula: Formula) -> bool:
    if isinstance(formula, Operation) and formula.sign in ("()", "and", "or"):
        return all(map(is_test, formula.operands))
    return isinstance(formula, Comparison)


def parted(row: Row, known: Known, is_case: bool = False) -> tuple[Row, Row]:
    """A formula, and the condition before or after it. In a brace of cases it needs no `if`."""
    roles = [role(piece, known) for piece in row]
    if roles[:1] == ["OTHERWISE"]:
        rest = row[1:]
        return rest[1:] if rest and rest[0].is_sign(":", ",") else rest, row[:1]
    if roles[:1] == ["IF"]:
        for cuts in (
            [at for at, each in enumerate(roles) if each == "THEN"],
            [at for at, piece in enumerate(row) if piece.is_sign(",", ";")],
        ):
            if cuts:
                return row[cuts[-1] + 1 :], row[: cuts[0]]
        wide = [at for at, piece in enumerate(row) if at > 1 and _is_apart(row, at)]
        return (row[wide[-1] :], row[: wide[-1]]) if wide else ([], row)
    for at, piece in enumerate(row):
        inner = piece.parts[0] if piece.text == "(" and at == len(row) - 1 else []
        is_remark = inner and (compares(inner) or role(inner[0], known) in ("IF", "OTHERWISE"))
        if roles[at] in ("IF", "OTHERWISE") or (is_remark and at and piece.gap):
            return trimmed(row[:at]), row[at:]
        if roles[at] == "THEN" and compares(row[:at]) and (is_case or compares(row[at:])):
            return row[at + 1 :], row[:at]
        if is_case and piece.is_sign(":"):
            return trimmed(row[:at]), row[at + 1 :]
    start = 0 if is_case else next((at for at, p in enumerate(row) if p.is_sign("=")), len(row))
    for at in range(start + 1, len(row)):
        is_cut = _is_apart(row, at) or row[at - 1].is_sign(",", ";")
        if is_cut and (is_case or _is_inequality(row[at:])):
            return trimmed(row[:at]), row[at:]
    return row, []


def _is_apart(row: Row, at: int) -> bool:
    is_start = row[at].kind != "sign" or row[at].is_sign("-")
    return row[at].gap >= WIDE and row[at - 1].ends_operand and is_start


def _is_inequality(row: Row) -> bool:
    return compares(row) and not any(piece.is_sign("=") for piece in row)
