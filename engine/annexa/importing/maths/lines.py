"""Several lines, or one long one, as statements that each have at most one condition."""

from __future__ import annotations

from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.maths.conditions import parted, role, with_phrases_joined
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.margins import trimmed, without_number
from annexa.importing.maths.pieces import COLUMN, Piece, Row, compares, split
from annexa.importing.maths.vocabulary import COMPARISONS, FUNCTIONS, TIMES

_OPERATORS = ("+", "-", "·", "*", "/", *COMPARISONS)
_MATRICES = ("pmatrix", "bmatrix", "vmatrix", "Bmatrix", "Vmatrix")
_CONDITIONS = ("IF", "OTHERWISE")


def is_brace(piece: Piece) -> bool:
    return piece.kind == "rows" and "cases" in piece.text


def unwrapped(row: Row) -> Row:
    """Without the environments that only align lines, and with no line ending within brackets."""
    flat: Row = []
    for piece in row:
        inner = piece.parts[0] if piece.kind == "rows" else []
        is_one_line = not any(p.is_sign("\n") or p.gap == COLUMN for p in trimmed(inner))
        is_whole = not flat or flat[-1].ends_operand or flat[-1].is_sign("\n")
        if flat and (listed := _stacked_arguments(flat[-1], piece)):
            flat.append(listed)
        elif piece.kind != "rows":
            parts = [_continued(unwrapped(part), piece.kind == "fence") for part in piece.parts]
            flat.append(replace(piece, parts=parts) if parts else piece)
        elif piece.text in _MATRICES or not piece.is_bare:
            raise RefusedError(tr("The formula holds a matrix, or cases within a part of it."))
        elif is_brace(piece):
            is_system = not flat and compares(inner)
            flat += unwrapped(inner) if is_system else [replace(piece, parts=[unwrapped(inner)])]
        elif is_one_line or "matrix" not in piece.text or (is_whole and compares(inner)):
            flat += unwrapped(inner)
        else:
            flat.append(piece)
    return flat


def _stacked_arguments(before: Piece, piece: Piece) -> Piece | None:
    """After `max`, each line of a stack is an argument."""
    stack = piece.parts[0] if piece.kind == "fence" else [piece]
    if FUNCTIONS.get(before.text.lower()) not in ("min", "max") or [p.kind for p in stack] != [
        "rows"
    ]:
        return None
    inner = unwrapped(stack[0].parts[0])
    lines = [line for line in split(inner, lambda p: p.is_sign("\n")) if line]
    runs_on = any(line[-1].is_sign(*_OPERATORS) or line[0].is_sign("+", *TIMES) for line in lines)
    if len(lines) < 2 or runs_on or compares(inner):
        return None
    if any(line[0].is_sign("-") for line in lines[1:]):
        raise RefusedError(tr("A line that starts with a minus sign may go on from the one above."))
    listed = [p for line in lines for p in (*trimmed(line), Piece("sign", ";"))]
    return replace(piece, kind="fence", text="(", parts=[listed[:-1]])


def _continued(row: Row, may_be_column: bool = False) -> Row:
    """A line that starts or ends with an operator runs on. One that is repeated counts once."""
    joined: Row = []
    is_broken = False
    for piece in row:
        if piece.is_sign("\n"):
            is_broken = bool(joined)
            continue
        if is_broken and joined[-1].is_sign(*_OPERATORS):
            is_broken = False
            if piece.is_sign(joined[-1].text):
                continue
        elif is_broken and not piece.is_sign(*_OPERATORS):
            joined.append(Piece("sign", "\n"))
        elif is_broken:
            piece = replace(piece, gap=0, opens_line=may_be_column)
        joined.append(piece)
        is_broken = False
    return joined


def lines_of(row: Row) -> list[Row]:
    return [trimmed(line) for line in split(row, lambda p: p.is_sign("\n")) if trimmed(line)]


def cases_of(row: Row, known: Known) -> list[Row]:
    """The lines of a brace. A value may run on in the next line, or have its condition there."""
    cases: list[Row] = []
    for line in lines_of(with_phrases_joined(row)):
        before = cases[-1] if cases else []
        is_open = before and not parted(before, known, is_case=True)[1]
        goes_on = line[0].is_sign("+", *TIMES) or not parted(line, known, is_case=True)[0]
        if before and (before[-1].is_sign(*_OPERATORS) or (is_open and goes_on)):
            joined = _continued([*before, Piece("sign", "\n"), *line])
            cases[-1] = [piece for piece in joined if not piece.is_sign("\n")]
        else:
            cases.append(line)
    return cases


def statements(row: Row, known: Known) -> list[tuple[Row, str]]:
    """Each with its number. One that starts with `=` has the left side of the one before it."""
    found: list[tuple[Row, str]] = []
    for numbered in lines_of(with_phrases_joined(row)):
        line, ref = without_number(numbered)
        if line and line[0].is_sign("-") and line[1:] and role(line[1], known) in _CONDITIONS:
            line = line[1:]
        before, earlier = found[-1] if found else ([], "")
        if before and (not line or _runs_on(before, line, known)):
            found[-1] = _continued([*before, Piece("sign", "\n"), *line]), earlier or ref
            found[-1] = [p for p in found[-1][0] if not p.is_sign("\n")], earlier or ref
        else:
            found.append((line, ref))
    refs = {ref for _, ref in found if ref}
    shared = refs.pop() if len(refs) == 1 else ""
    return [(part, ref or shared) for line, ref in found if line for part in _cut(line, known)]


def _runs_on(before: Row, line: Row, known: Known) -> bool:
    has_condition = any(role(piece, known) in _CONDITIONS for piece in before)
    if before[-1].is_sign(*_OPERATORS):
        return True
    if line[0].is_sign(*_OPERATORS):
        return not has_condition
    is_only_condition = not any(role(piece, known) == "THEN" for piece in line)
    return role(line[0], known) == "IF" and is_only_condition and not has_condition


def _cut(line: Row, known: Known) -> list[Row]:
    """`a = 1 if c, a = 2 otherwise` is two statements, and so is `a = 2 b with b = 3`."""
    parts: list[Row] = [[]]
    has_condition, separator = False, 0
    for at, piece in enumerate(line):
        own, part = role(piece, known), parts[-1]
        if own == "WITH" and part and compares(line[at:]):
            parts.append([])
            has_condition, separator = False, 0
            continue
        is_joined = bool(part) and role(part[-1], known) in ("AND", "OR")
        if own in _CONDITIONS and has_condition and not is_joined:
            if own == "OTHERWISE" and at < len(line) - 1 and not line[at + 1].is_sign(",", ";"):
                parts.append([])
            elif separator:
                parts[-1:] = [part[:separator], part[separator:]]
            separator = 0
        has_condition |= own in _CONDITIONS
        parts[-1].append(piece)
        is_before_word = at + 1 < len(line) and role(line[at + 1], known) in _CONDITIONS
        if has_condition and piece.is_sign(",", ";") and not (is_before_word and separator):
            separator = len(parts[-1])
    return [trimmed(part) for part in parts if trimmed(part)]
