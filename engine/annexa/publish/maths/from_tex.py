"""Sets a user's LaTeX as boxes, as it looks and whatever it means. None of it is passed on as code."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import groupby

from annexa.publish.maths import tex_signs as signs
from annexa.publish.maths.boxes import (
    THIN,
    WIDE,
    Atom,
    Box,
    Brace,
    Dotted,
    Fence,
    Lines,
    Over,
    Radical,
    Row,
    Script,
    Under,
    operator,
    row,
)

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|.", re.DOTALL)
_NOTHING = Atom("text", "\u00a0")
_PARTNERS = {"(": ")", "[": "]", "|": "|", "⌊": "⌋", "⌈": "⌉"}
_BREAKS = ("&", "\\\\")
_LONGEST, _DEEPEST = 5000, 40


class _UnknownError(Exception):
    pass


def typeset(tex: str) -> Box | None:
    """None if it holds a command that is not known here, or is not whole."""
    if tex.strip() and len(tex) <= _LONGEST:
        with suppress(_UnknownError):
            return _lines(_Reader(tex).grid(""))
    return None


def _row(items: list[Box]) -> Box:
    """Digits in a row are one number, and upright letters one word."""
    joined: list[Box] = []
    for kind, run in groupby(items, lambda box: box.kind if isinstance(box, Atom) else ""):
        own = list(run)
        text = "".join(box.text for box in own if isinstance(box, Atom))
        if kind in ("word", "text"):
            own = [Atom("word" if kind == "word" else "text", text)]
        elif kind == "number":
            own = [Atom("number", text)]
        elif kind == "space":
            own = [WIDE if own[2:] or WIDE in own else THIN]
        joined += own
    return row(*joined) if joined else _NOTHING


def _is_letters(box: Box) -> bool:
    return isinstance(box, Atom) and box.kind == "word" and box.text.isalpha()


def _lines(grid: list[list[Box]]) -> Box:
    lines = [_row([cell for cell in cells if cell != _NOTHING]) for cells in grid]
    return Lines(tuple(lines)) if lines[1:] else lines[0]


class _Reader:
    def __init__(self, tex: str) -> None:
        self._tokens, self._depth = _TOKEN.findall(tex.strip())[::-1], 0

    def _next(self) -> str:
        while self._tokens and self._tokens[-1].isspace():
            self._tokens.pop()
        return self._tokens[-1] if self._tokens else ""

    def _take(self) -> str:
        if not self._next():
            raise _UnknownError
        return str(self._tokens.pop())

    def grid(self, end: str, is_upright: bool = False) -> list[list[Box]]:
        """The rows of cells up to `end`, which is taken too."""
        rows: list[list[Box]] = [[]]
        while True:
            items: list[Box] = []
            while self._next() not in (end, *_BREAKS):
                self._add(items, is_upright)
            rows[-1].append(_row(items))
            token = self._take() if self._next() else ""
            if token == end:
                return [cells for cells in rows if cells != [_NOTHING]] or rows[:1]
            rows += [[]] if token != "&" else []

    def _add(self, items: list[Box], is_upright: bool) -> None:
        if self._next() not in ("_", "^"):
            is_decimal = self._next() in ",." and "".join(self._tokens[-2:-1]).isdigit()
            is_decimal |= self._tokens[-3:] == ["}", ",", "{"]
            box = self._single(is_upright)
            if (
                is_decimal
                and items
                and isinstance(last := items[-1], Atom)
                and last.kind == "number"
            ):
                box = Atom("number", getattr(box, "text", ","))
            items += [box] if box else []
            return
        base, scripts = items.pop() if items else _NOTHING, dict[str, Box]()
        while items and isinstance(base, Atom) and _is_letters(base) and _is_letters(items[-1]):
            base = Atom("word", getattr(items.pop(), "text", "") + base.text)
        while self._next() in ("_", "^") and self._next() not in scripts:
            place = self._take()
            scripts[place] = self._argument(is_upright or place == "_")
        if isinstance(base, Script):  # its scripts stay beside it, however many follow
            items.append(base)
            base = _NOTHING
        if isinstance(base, Atom) and base.text in ("∑", "∏") and "^" not in scripts:
            items.append(Under(base, scripts["_"]))
        else:
            items.append(Script(base, scripts.get("_"), scripts.get("^")))

    def _argument(self, is_upright: bool) -> Box:
        return self._single(is_upright) or _NOTHING

    def _single(self, is_upright: bool) -> Box | None:
        token, self._depth = self._take(), self._depth + 1
        if self._depth > _DEEPEST or token in ("}", "_", "^"):
            raise _UnknownError
        box: Box | None
        if token == "{":
            box = _lines(self.grid("}", is_upright))
        elif token.startswith("\\"):
            box = self._command(token[1:], is_upright)
        else:
            box = THIN if token == "~" else _character(token, is_upright)
        self._depth -= 1
        return None if box == _NOTHING else box

    def _command(self, name: str, is_upright: bool) -> Box | None:
        if name in ("frac", "dfrac", "tfrac", "cfrac"):
            return Over(self._argument(is_upright), self._argument(is_upright))
        if name in signs.UPRIGHT | signs.FONTS:
            return self._argument(is_upright or name in signs.UPRIGHT)
        if name in signs.PROSE:
            return self._prose()
        if name.startswith("begin{"):
            return self._environment(name[6:-1])
        if name in ("sqrt", "left", "dot", "underset", "overset", "label", *signs.ACCENTS):
            return self._construct(name, is_upright)
        return _sign(name, is_upright)

    def _construct(self, name: str, is_upright: bool) -> Box | None:
        if name == "left":
            return self._fenced(is_upright)
        has_degree = name == "sqrt" and self._next() == "[" and self._take()
        degree = _lines(self.grid("]")) if has_degree else None
        inner = self._prose() if name == "label" else self._argument(is_upright)
        if name == "sqrt":
            return row(Script(_NOTHING, None, degree), Radical(inner)) if degree else Radical(inner)
        if name in ("underset", "overset"):
            base = self._argument(is_upright)
            return Script(base, inner) if name == "underset" else Script(base, None, inner)
        if name in signs.ACCENTS:
            return _accented(inner, signs.ACCENTS[name])
        return Dotted(inner) if name == "dot" else None

    def _fenced(self, is_upright: bool) -> Box:
        opening, grid, closing = self._take(), self.grid("\\right", is_upright), self._take()
        opening, closing = (signs.SIGNS.get(sign[1:], sign) for sign in (opening, closing))
        inner = _lines(grid)
        if _PARTNERS.get(opening) == closing:
            return Fence(inner, opening, closing)
        if (opening, closing) == ("{", ".") and isinstance(inner, Lines):
            return Brace(tuple((line, _NOTHING) for line in inner.rows))
        before, after = ([Atom("word", sign)] * (sign != ".") for sign in (opening, closing))
        return row(*before, inner, *after)

    def _environment(self, name: str) -> Box:
        if name == "array":
            self._prose()
        grid = self.grid(f"\\end{{{name}}}")
        if name.endswith("cases"):
            return Brace(tuple((cells[0], _row(cells[1:])) for cells in grid))
        if not name.startswith(("align", "split", "eqnarray")):
            grid = [[part for cell in cells for part in (WIDE, cell)][1:] for cells in grid]
        return Fence(_lines(grid)) if name in ("pmatrix", "bmatrix") else _lines(grid)

    def _prose(self) -> Box:
        text, depth = "", 1
        if self._take() != "{":
            raise _UnknownError
        while self._tokens:
            token = self._tokens.pop()
            depth += (token == "{") - (token == "}")
            if not depth:
                return Atom("text", re.sub(r"\s+", "\u00a0", text)) if text else _NOTHING
            if token.startswith("\\"):
                sign = _sign(token[1:], True) if token[1:] not in signs.PROSE else None
                text += " " if sign in (THIN, WIDE) else sign.text if sign else ""
            elif token not in "{}$":
                text += token.replace("~", " ")
        raise _UnknownError


def _accented(inner: Box, accent: str) -> Box:
    if isinstance(inner, Script):
        return Script(_accented(inner.base, accent), inner.lower, inner.upper)
    atoms = inner.items if isinstance(inner, Row) else (inner,)
    texts = [own.text for own in atoms if isinstance(own, Atom) and own.kind != "space"]
    if len(texts) < len(atoms):
        raise _UnknownError
    return Atom("text", "".join(sign + accent for sign in "".join(texts)))


def _sign(name: str, is_upright: bool) -> Atom | None:
    if name in ("quad", "qquad", ",", ";", ":", " "):
        return WIDE if "quad" in name else THIN
    if name in signs.FUNCTIONS:
        return Atom("function", name)
    if sign := signs.LETTERS.get(name) or signs.OPERATORS.get(name) or signs.SIGNS.get(name):
        return _character(sign, is_upright)
    if name not in signs.SILENT:
        raise _UnknownError
    return None


def _character(sign: str, is_upright: bool) -> Atom:
    if sign in signs.OPERATOR_SIGNS:
        return operator(signs.OPERATOR_SIGNS[sign])
    if sign in "0123456789":
        return Atom("word" if is_upright else "number", sign)
    is_letter = (sign.isascii() and sign.isalpha()) or sign in signs.LETTERS.values()
    return Atom("letter" if is_letter and not is_upright else "word", sign.replace("'", "′"))
