"""Breaks a formula that is wider than its column over several lines."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from annexa.publish.maths.boxes import (
    THIN,
    WIDE,
    Atom,
    Box,
    Brace,
    Fence,
    Lines,
    Marked,
    Over,
    Radical,
    Row,
    Script,
    Under,
    is_compound,
    is_operator,
    operator,
    row,
    separated,
    unmarked,
    width,
    with_marks_joined,
)

_INDENT = 2
# In less room than this, a fraction is written with a slash.
_LEAST_FOR_A_BAR = 9


def broken(box: Box, room: float) -> list[Box]:
    """Lines of at most `room` em. Each further one starts with an operator, and is indented."""
    if width(box) <= room:
        return [box]
    pending = _opened(box, room - _INDENT - 3)
    lines: list[Box] = []
    while pending:
        cut = _best_cut(pending, room - _INDENT * bool(lines))
        lines.append(row(*[WIDE] * _INDENT * bool(lines), *with_marks_joined(pending[:cut])))
        pending = pending[cut:]
    return lines


def fitted(box: Box, room: float) -> Box:
    lines = broken(box, room)
    return lines[0] if len(lines) == 1 else Lines(tuple(lines))


def _bracketed(box: Box, room: float, opening: str = "(", closing: str = ")") -> list[Box]:
    return [Atom("bracket", opening), *_opened(box, room), Atom("bracket", closing)]


def _has_parts(box: Box) -> bool:
    is_unit = isinstance(box, Atom) and box.kind == "text" and is_compound(box.text)
    return is_unit or isinstance(box, Row | Over | Marked)


def _kept_apart(box: Row, room: float) -> Iterator[Box]:
    """A fraction that loses its bar needs brackets under a sum, and before a factor or a unit."""
    before, after = (None, *box.items[:-1]), (*box.items[1:], None)
    for earlier, item, later in zip(before, box.items, after, strict=True):
        runs_on = isinstance(earlier, Under) or later in (THIN, operator("·"))
        loses_bar = isinstance(unmarked(item), Over) and room < min(width(item), _LEAST_FOR_A_BAR)
        yield Fence(item) if loses_bar and runs_on else item


def _opened(box: Box, room: float) -> list[Box]:
    """The box as a run of pieces that each fit, with brackets opened and fractions on more lines."""
    if isinstance(box, Row):
        return [piece for item in _kept_apart(box, room) for piece in _opened(item, room)]
    if isinstance(box, Marked):
        return [replace(box, inner=piece) for piece in _opened(box.inner, room)]
    if width(box) <= room:
        return [box]
    match box:
        case Fence(inner=Brace()):
            return _opened(box.inner, room)
        case Fence():
            return _bracketed(box.inner, room, box.opening, box.closing)
        case Radical():
            half = row(Atom("number", "1"), operator("/"), Atom("number", "2"))
            return _opened(Script(Fence(box.inner), None, half), room)
        case Over() if room >= _LEAST_FOR_A_BAR:
            return [Over(fitted(box.above, room), fitted(box.below, room))]
        case Over():
            above, below = (
                _opened(Fence(part) if _has_parts(part) else part, room)
                for part in (box.above, box.below)
            )
            return [*above, operator("/"), *below]
        case Script(base=Fence() as base, upper=upper) if upper and width(upper) < room:
            *start, last = _bracketed(base.inner, room, base.opening, base.closing)
            return [*start, replace(box, base=last)]
        case Script(upper=upper) if upper:
            return [*_opened(box.base, room), operator("^"), *_bracketed(upper, room)]
        case Brace():
            rows = (row(value, WIDE, condition) for value, condition in box.rows)
            return _bracketed(separated(";", rows), room, "{", "}")
    return [box]


def _best_cut(pieces: list[Box], room: float) -> int:
    """Before an operator: late in the line, outside brackets, and at a sum rather than a product."""
    used, depth, cuts = 0.0, 0, list[tuple[float, int]]()
    for position, piece in enumerate(map(unmarked, pieces)):
        plain = piece.base if isinstance(piece, Script) else piece
        if position and is_operator(piece):
            is_separator = piece.text in (",", ";")
            cost = 6 * depth + 5 * (piece.text in ("·", "/", "^")) + 20 * (used < room / 4)
            cuts.append((used - cost, position + is_separator))
        if isinstance(plain, Atom) and plain.kind == "bracket":
            depth += 1 if plain.text in "({⌊⌈" else -1 if plain.text != "|" else 0
        used += width(piece)
        if used > room and cuts:
            return max(cuts)[1]
    return len(pieces)
