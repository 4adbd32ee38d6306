"""Paragraphs as lines of text in which each formula is one character, so that patterns can read them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from annexa.importing.formula import Symbol
from annexa.importing.maths.reading import read_symbol
from annexa.importing.source import Inline, Maths, Place, Unreadable, Words

_FIRST = 0xF0000
_MOST = 0xFFF0
SLOT = "[\U000f0000-\U000fffff]"
NUMBER = r"[-−]?\d+(?:[.,]\d+)?"
RELATION = re.compile(
    r"[=<>≤≥≠≈]|\\(?:[lg]eq?(?:slant)?|neq?|[lg]t|approx|equiv|coloneqq)(?![a-zA-Z])"
)

_NAMED = r"(?:Eq|Eqn|Éq|Equation|Équation|Vgl|Vergelijking|Formule|Formula)\.?\s*"
_COUNT = r"(?:[A-Z]{1,2}[.-]?)?\d{1,4}(?:[.-]\d{1,3}){0,3}[a-z]?"
REF = re.compile(rf"[(\[]?{_NAMED}[(\[]?({_COUNT})[)\]]?|\(\s?({_COUNT})\s?\)")
_OWN_REF = re.compile(rf"\\tag|\{{\s*{_NAMED}\d|\\q?quad\s*\({_COUNT}\)\s*$")

_BASE = (
    r"(?:[kMGmcdµh]?(?:Wh|W|J|Pa|m|g|s|l|L|N|V|Ah|A|Hz|mol|bar)|K|h|min|°C|°|%|ppm|rpm|per cent)"
)
_FACTOR = rf"{_BASE}(?:\^?[-⁻]?[1-4¹²³])?"
UNIT = rf"{_FACTOR}(?:[/.·]\(?(?:{_FACTOR}){{1,2}}(?:[.·]{_FACTOR}){{0,3}}\)?){{0,3}}(?![\w'/])"
BRACKETED_UNIT = rf"[(\[]\s?(-|–|{UNIT})\s?[)\]]"

_SIGN = r"[=<>≤≥≠+×*·/−–]|\s-\s"
_TEX_SIGN = r"[=<>+*/×·-]|\\(?:times|cdot|[lg]eq?)(?![a-zA-Z])"
_SPACE = r"(?:\s|\\[ ,;!]|\\q?quad|&)"
_STARTS = re.compile(rf"{_SPACE}*({_TEX_SIGN})")
_ENDS = re.compile(rf"(?<![\^_])({_TEX_SIGN})(?:{_SPACE}|\\$)*$")
_GLUE = re.compile(rf"\s*(?:{_SIGN})\s*(?:{NUMBER}\s*(?:{_SIGN})\s*)*")
_TAIL = re.compile(rf"(?:\s*(?:{_SIGN})\s*{NUMBER})+")
_HEAD = re.compile(rf"(?<![\w.,])(?:{NUMBER}\s*(?:{_SIGN})\s*){{1,4}}$")
_VALUE = re.compile(rf"(?:{RELATION.pattern}){_SPACE}*-?{_SPACE}*[\d.,]+{_SPACE}*$")


@dataclass(eq=False, slots=True)
class Line:
    """`places` are the paragraphs that make it up. `headings` are those of its row and its column."""

    places: list[Place]
    text: str = ""
    formulas: list[Maths | Unreadable] = field(default_factory=list)
    marker: str = ""
    depth: int = 0
    ref: str = ""
    headings: tuple[Line | None, Line | None] = (None, None)

    def add(self, part: Inline) -> None:
        if isinstance(part, Words):
            self.text += re.sub(SLOT, "\ufffd", part.text).replace("\xa0", " ").replace("’", "'")
        else:
            self.text += self.slot(part)

    def slot(self, formula: Maths | Unreadable) -> str:
        """The character that stands for `formula` from now on."""
        if len(self.formulas) >= _MOST:
            return "\ufffd"
        self.formulas.append(formula)
        return chr(_FIRST + len(self.formulas) - 1)

    def at(self, slot: str) -> Maths | Unreadable:
        return self.formulas[ord(slot) - _FIRST]

    def tex(self, slot: str) -> str:
        formula = self.at(slot)
        return formula.tex if isinstance(formula, Maths) else ""

    def plain(self, text: str) -> str:
        """A part of the line as one would type it."""
        typed = re.sub(SLOT, lambda slot: _typed(self.tex(slot[0])), text)
        return " ".join(typed.split()).strip(" ,;:.")

    def extend(self, other: Line, between: str = " ") -> None:
        self.text += between + re.sub(SLOT, lambda slot: self.slot(other.at(slot[0])), other.text)
        self.places += other.places

    def symbols(self, text: str) -> list[Symbol]:
        """Those that stand by themselves in a part of the line."""
        return [found for slot in re.findall(SLOT, text) if (found := read_symbol(self.tex(slot)))]

    def is_equation(self, slot: str) -> bool:
        return isinstance(self.at(slot), Unreadable) or "=" in self.tex(slot)

    def has_equation(self) -> bool:
        return any(map(self.is_equation, re.findall(SLOT, self.text)))

    def is_bare(self) -> bool:
        """Whether it has formulas and, but for a number and a unit, no words."""
        return bool(self.formulas) and is_label(re.sub(SLOT, "", self.text))


def is_label(text: str) -> bool:
    """Whether there is at most the number and the unit of an equation."""
    return not re.sub(BRACKETED_UNIT, "", REF.sub("", text)).strip(" \t\n,;.")


def cited(found: re.Match[str]) -> str:
    return f"Eq. {found[1] or found[2]}"


def line_of(place: Place, inlines: Iterable[Inline], marker: str = "", depth: int = 0) -> Line:
    line = Line([place], marker=marker, depth=depth)
    for part in _whole_formulas(inlines):
        line.add(part)
    line.text = line.text.strip()
    if not line.text and REF.fullmatch(marker):
        line.text, line.marker = marker, ""
    return line


def _typed(tex: str) -> str:
    for command, sign in ((r"\leq", "≤"), (r"\geq", "≥"), (r"\times", "×"), (r"\cdot", "·")):
        tex = tex.replace(command, sign)
    return re.sub(r"\\(?:text|mathrm|left|right)|[{}\\]", "", tex)


def _whole_formulas(inlines: Iterable[Inline]) -> list[Inline]:
    """Joins a formula that was typed partly as text, or as several objects."""
    joined: list[Inline] = []
    for part in _runs(inlines):
        last = joined[-1] if joined else None
        if isinstance(part, Words) and isinstance(last, Maths):
            joined[-1], rest = _with_tail(last, part.text)
            joined += [Words(rest)] if rest else []
        elif isinstance(part, Maths):
            _append(joined, part)
        else:
            joined.append(part)
    return joined


def _runs(inlines: Iterable[Inline]) -> list[Inline]:
    runs: list[Inline] = []
    for part in inlines:
        if isinstance(part, Maths) and REF.fullmatch(_typed(part.tex).strip()):
            part = Words(" " + _typed(part.tex))
        if isinstance(part, Words) and runs and isinstance(runs[-1], Words):
            runs[-1] = Words(runs[-1].text + part.text)
        else:
            runs.append(part)
    return runs


def _with_tail(formula: Maths, text: str) -> tuple[Maths, str]:
    tex = formula.tex
    is_open = _ENDS.search(tex[-40:])
    tail = re.match(rf"\s*{NUMBER}", text) if is_open else _TAIL.match(text)
    if tail:
        tex, text = f"{tex} {tail[0].strip()}", text[tail.end() :]
    if _VALUE.search(tex[-60:]) and (unit := re.match(rf"\s?({UNIT})", text)):
        written = unit[1].replace("%", r"\%")
        tex, text = rf"{tex} \text{{ {written}}}", text[unit.end() :]
    return Maths(tex, formula.is_displayed, formula.is_typed), text


def _append(joined: list[Inline], formula: Maths) -> None:
    words = joined[-1].text if joined and isinstance(joined[-1], Words) else None
    start = len(joined) - (1 if words is None else 2)
    before = joined[start] if start >= 0 else None
    if isinstance(before, Maths):
        between = (words or "").strip()
        tex = f"{before.tex} {between} {formula.tex}" if _GLUE.fullmatch(words or "") else None
        if tex := tex or (None if between else continued(before.tex, formula.tex)):
            joined[start:] = [Maths(tex, before.is_displayed or formula.is_displayed)]
            return
    if words and (head := _HEAD.search(words[-60:])):
        joined[-1] = Words(words[: -len(head[0])])
        formula = Maths(f"{head[0]} {formula.tex}", formula.is_displayed, formula.is_typed)
    joined.append(formula)


def continued(first: str, second: str) -> str | None:
    """The two as one formula, if the one goes on in the other. A sign at the break may be repeated."""
    end, start = _ENDS.search(first[-40:]), _STARTS.match(second)
    if end:
        first = first[: len(first) - len(end[0])] + end[1]
        return f"{first} {second[start.end() :] if start and start[1] == end[1] else second}"
    if start and (start[1] != "-" or not RELATION.search(second)):
        return f"{first} {second}"
    return None


def joined_lines(lines: Iterable[Line]) -> list[Line]:
    """Gives each formula the lines that only continue it or hold its number or unit."""
    joined: list[Line] = []
    for line in lines:
        last = joined[-1] if joined else None
        if last is None or not (_continues(last, line) or _labels(last, line)):
            if last and not last.formulas and REF.fullmatch(last.text) and line.has_equation():
                line.ref = cited(next(REF.finditer(last.text)))
                line.places += joined.pop().places
            joined.append(line)
    return joined


def _continues(last: Line, line: Line) -> bool:
    end = last.text.rstrip()[-1:]
    if not (
        re.fullmatch(SLOT, end) and re.match(SLOT, line.text) and (line.is_bare() or last.is_bare())
    ):
        return False
    before, after = last.at(end), line.at(line.text[0])
    if not (isinstance(before, Maths) and isinstance(after, Maths)):
        return False
    tex = continued(before.tex, after.tex)
    if tex:
        last.formulas[ord(end) - _FIRST] = Maths(tex, before.is_displayed or after.is_displayed)
        line.text = line.text[1:]
        last.extend(line)
    return bool(tex)


def _labels(last: Line, line: Line) -> bool:
    if (
        line.formulas
        or not is_label(line.text)
        or not last.has_equation()
        or last.text.endswith(":")
    ):
        return False
    has_ref = (
        last.ref
        or REF.search(last.text[-20:])
        or _OWN_REF.search(last.tex(re.findall(SLOT, last.text)[-1]))
    )
    if has_ref and REF.search(line.text):
        return False
    last.extend(line, "\t")
    return True
