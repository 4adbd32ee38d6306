"""Symbols that were typed as ordinary text, such as `η_{test}` or a letter with a subscript."""

from __future__ import annotations

import re
import unicodedata

from annexa.importing.readers.lines import EMPHASIS, END, OBJECT, STRONG, SUB, SUPER, Shelf
from annexa.importing.source import Maths

_LETTER = r"[A-Za-zΑ-ωϑϕϵµ∆]"
_GREEK = r"[Α-ωϑϕϵ∆]"
_GROUP = r"\{(?:[^{}]|\{[^{}]{0,80}\}){1,120}\}"
_MARKED = f"[{SUB}{SUPER}][^{SUB}{SUPER}{END}]{{1,120}}{END}"
_PLAIN_SUB = rf"_(?:{_LETTER}|\d)+(?:[_,](?:{_LETTER}|\d)+)*"
SCRIPT = rf"(?:{_MARKED}|[_^]{_GROUP}|{_PLAIN_SUB}|\^(?:\*|[-−]?\d+(?:[.,]\d+)?|{_LETTER}\b))"
_BASE = rf"(?:{_LETTER}[\u0304\u0305\u0307]?){{1,24}}\d?['′]?"
SYMBOL = (
    rf"(?<![\w\\@])(?:{_BASE}(?:{SCRIPT}['′]?)+|{_LETTER}[\u0304\u0305\u0307]"
    rf"|{_GREEK}{{1,2}}[A-Za-z]?(?![^\W²³¹⁰⁴-⁹]))"
)

_RAISED = str.maketrans("0123456789-−+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺")
POWER = "[²³¹⁰⁴-⁹⁻]+(?:[.,·/][²³¹⁰⁴-⁹]+)?"
_UNIT_POWER = re.compile(
    rf"(?<![^\W\d])([kcdm]?m|s|(?:K|h|kg|min)(?=[{SUPER}^]\{{?[-−])) ?"
    rf"(?:{SUPER} ?([-−]?[1-4]) ?{END}|\^([-−]?[1-4])(?![.,]?\d)|\^\{{([-−]?[1-4])\}}|([²³]))"
    r"(?: (?=/))?"
)
_ORDINAL = re.compile(f"{SUPER}(th|st|nd|rd|e|er|re|ère|ème|de|ste){END}")
_DEGREE = re.compile(f"(?:{SUPER}[oº°]{END}|\\^\\{{?\\\\circ\\}}?) ?(?=C\\b)")
_SIGNS = {
    **dict.fromkeys("·⋅∙•*∗", r"\cdot "),
    **dict.fromkeys("−–", "-"),
    "×": r"\times ",
    "÷": "/",
    "≤": r"\leq ",
    "≥": r"\geq ",
    "≠": r"\neq ",
    "≈": r"\approx ",
    "±": r"\pm ",
    "∆": r"\Delta ",
    "µ": r"\mu ",
    "ϕ": r"\phi ",
    "ϑ": r"\vartheta ",
    "ϵ": r"\epsilon ",
    "∑": r"\sum ",
    "′": "'",
    "%": r"\%",
    "#": r"\#",
    "&": r"\&",
    "\xa0": " ",
}
_GREEK_NAMES = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_ACCENTS = {"\u0307": "dot", "\u0304": "bar", "\u0305": "bar"}


def tidied(text: str) -> str:
    """Scripts that follow each other are made one, and the powers of units ordinary signs."""
    for style in (EMPHASIS, STRONG):
        text = text.replace(style * 2, "")
    if END in text:
        text = re.sub(f"[{SUB}{SUPER}][^{END}]{{0,200}}{END}", _tidy_script, text)
        for mark in (SUB, SUPER):
            script = f"{mark}[^{SUB}{SUPER}{END}]*{END}"
            text = re.sub(f"{script}(?:[{EMPHASIS}{STRONG}]*{script})+", _as_one_script, text)
        text = re.sub(rf"([{SUB}{SUPER}])([^{SUB}{SUPER}{END}]*){END}", _without_edges, text)
        text = re.sub(rf"(?<=\b[A-Za-zΑ-ω]) (?={SUB})", "", text)
        text = _ORDINAL.sub(_ordinal, text)
    text = re.sub("(?<=[A-Za-zΑ-ω])[₀-₉ₐ-ₜᵢⱼ]+", lambda f: SUB + _on_the_line(f[0]) + END, text)
    text = re.sub("[ṁṀṅṄẆḢĖ]", lambda found: unicodedata.normalize("NFD", found[0]), text)
    text = _DEGREE.sub("°", text)
    return _UNIT_POWER.sub(lambda f: f[1] + f[f.lastindex or 0].translate(_RAISED), text)


def _on_the_line(script: str) -> str:
    return unicodedata.normalize("NFKC", script).replace("·", ".")


def _as_one_script(found: re.Match[str]) -> str:
    return _tidy_script(found).replace(END + found[0][0], "")


def _tidy_script(found: re.Match[str]) -> str:
    styles = "".join(style for style in (EMPHASIS, STRONG) if found[0].count(style) % 2)
    return found[0].replace(EMPHASIS, "").replace(STRONG, "") + styles


def _without_edges(found: re.Match[str]) -> str:
    """A space or a comma is often lowered along with the subscript before it."""
    inner = found[2].rstrip(" \xa0\t,;.:")
    script = found[1] + inner.strip() + END if inner.strip() else ""
    return script + found[2][len(inner) :]


def _ordinal(found: re.Match[str]) -> str:
    before = found.string[found.start() - 1 : found.start()]
    return found[1] if len(found[1]) > 1 or before.isdigit() else found[0]


def as_tex(text: str, shelf: Shelf) -> str:
    text = text.replace(SUB, "_{").replace(SUPER, "^{").replace(END, "}")
    text = re.sub(_PLAIN_SUB, lambda found: "_{" + found[0][1:].replace("_", ",") + "}", text)
    text = re.sub(r"\^([-−]?\d+(?:[.,]\d+)?)", r"^{\1}", text)
    text = re.sub(r"\^(\((?:[^()]|\([^()]*\))*\))", r"^{\1}", text)
    text = re.sub(POWER, lambda f: "^{" + _on_the_line(f[0]) + "}", text)
    text = re.sub("(.)([\u0304\u0305\u0307])", lambda f: f"\\{_ACCENTS[f[2]]}{{{f[1]}}}", text)
    text = re.sub(r"\^\{?\*\}?", "\0", text.replace("^{*}", "\0").replace("^*", "\0"))
    text = "".join(map(_sign, text)).replace("\0", "^*")
    text = re.sub(r"(?<=[a-z]) (?=[_^},])", "", re.sub(r"\s+", " ", text))
    return " ".join(re.sub(OBJECT, lambda found: shelf.tex(found[0]) + " ", text).split())


def _sign(character: str) -> str:
    if character in _GREEK_NAMES:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"\\{name.title() if character.isupper() else name} "
    return _SIGNS.get(character, character)


def typed(text: str, shelf: Shelf) -> Maths:
    return Maths(as_tex(text, shelf), is_typed=True)


def as_words(text: str) -> str:
    """A script that belongs to no symbol, as in 10⁵, must not fall onto the line."""
    text = re.sub(f"{SUPER}([-−+]?\\d+){END}", lambda found: found[1].translate(_RAISED), text)
    text = re.sub(f"{SUPER}([*,]+|\\(\\w{{1,2}}\\)){END}", r"\1", text)
    return text.replace(SUB, "_{").replace(SUPER, "^{").replace(END, "}")
