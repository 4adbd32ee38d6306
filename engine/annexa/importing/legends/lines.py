"""A paragraph as one string, in which each formula is a single character."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from annexa.importing.formula import Symbol
from annexa.importing.maths.reading import read_symbol
from annexa.importing.source import Inline, Maths, Words
from annexa.publish.maths.symbols import GREEK

_FIRST, _LAST = 0xF0000, 0x10FFFD
MATHS = f"[{chr(_FIRST)}-{chr(_LAST)}]"
UNREADABLE = "\ufffc"
QUOTED = re.compile("⟦([^⟦⟧]*)⟧")
_SIGNS = GREEK | {
    "cdot": "·", "times": "×", "circ": "°", "degree": "°", "textdegree": "°", "leq": "≤", "le": "≤",
    "geq": "≥", "ge": "≥", "lbrack": "[", "rbrack": "]", "quad": " ", "qquad": " ", "min": "min",
    "deg": "deg", "euro": "€", "per": "/", "squared": "²", "cubed": "³", "percent": "%",
    "celsius": "°C", "degreeCelsius": "°C", "bullet": "·", "ast": "*", "prime": "′",
}  # fmt: skip
_LAYOUT = re.compile(
    r"\\(?:text(?:rm|it|bf|normal)?|math(?:rm|it|bf|sf)|operatorname|mbox|rm|left|right|si|unit)\b\s*"
)
_SENTENCE_END = re.compile(
    r"(?<!\b[a-zA-Z])(?<!\b(?:bv|cf|Eq|eq|nr|No|ex|ca))(?<!\b(?:Fig|fig|cfr|art|vgl))"
    rf"(?<!\b(?:bijv|resp|incl))\.\s+(?=[A-ZÀ-Ý]|{MATHS})|(?<=[ /][a-zA-Z])\.\s+(?=[A-ZÀ-Ý][a-zà-ÿ'’])"
    r"|(?<=°C)\.\s+"
)


@lru_cache(maxsize=4096)
def plain(tex: str) -> str:
    """LaTeX as one would type it."""
    text = _LAYOUT.sub("", tex)
    text = re.sub(
        r"\\[dt]?frac\s*\{((?:[^{}]|\{[^{}]*\})*)\}\s*\{((?:[^{}]|\{[^{}]*\})*)\}",
        r"(\1)/(\2)",
        text,
    )
    text = re.sub(r"\\([A-Za-z]+)\s*", lambda word: _SIGNS.get(word[1], f"{word[1]} "), text)
    text = re.sub(r"\\[ ,;:!]|~", " ", text)
    text = re.sub(r"[{}\\]", "", text)
    return " ".join(re.sub(r"\^\s*°\s*", "°", text).split())


class Formulas:
    """The formulas of one text, each with the character that stands for it."""

    def __init__(self) -> None:
        self._signs: dict[str, str] = {}
        self._texs: list[str] = []
        self._symbols: dict[str, Symbol | None] = {}

    def line(self, inlines: Iterable[Inline]) -> str:
        text = "".join(map(self._masked, inlines))
        return re.sub(r"[^\S\t]+", " ", text).strip(" ")

    def tex(self, sign: str) -> str:
        return self._texs[ord(sign) - _FIRST]

    def symbol(self, sign: str) -> Symbol | None:
        if sign not in self._symbols:
            self._symbols[sign] = read_symbol(self.tex(sign))
        return self._symbols[sign]

    def sign(self, tex: str) -> str:
        if tex not in self._signs:
            if _FIRST + len(self._texs) > _LAST:
                return UNREADABLE
            self._signs[tex] = chr(_FIRST + len(self._texs))
            self._texs.append(tex)
        return self._signs[tex]

    def typed(self, text: str) -> str:
        return re.sub(MATHS, lambda sign: plain(self.tex(sign[0])), text)

    def quoted(self, text: str) -> str:
        """With each symbol as `⟦tex⟧`, for whoever knows its name."""

        def one(sign: re.Match[str]) -> str:
            tex = self.tex(sign[0])
            is_symbol = len(plain(tex)) > 1 and self.symbol(sign[0])
            return f"⟦{tex}⟧" if is_symbol or "_" in tex else plain(tex)

        return re.sub(r" (?=[,.)])", "", " ".join(re.sub(MATHS, one, text).split()))

    def holds_equation(self, text: str) -> bool:
        return UNREADABLE in text or any("=" in self.tex(sign) for sign in re.findall(MATHS, text))

    def _masked(self, inline: Inline) -> str:
        if isinstance(inline, Words):
            return re.sub(f"{MATHS}|[⟦⟧]", "\ufffd", inline.text)
        if not isinstance(inline, Maths):
            return UNREADABLE
        typed = plain(inline.tex)
        is_number = re.fullmatch(r"-?\d[\d.,]*(?: ?[×·] ?10\^-?\d+)?(?: ?°C)?", typed)
        return typed if is_number else self.sign(inline.tex)


def sentences(text: str) -> list[str]:
    return _SENTENCE_END.split(text)


def first_sentence(text: str) -> tuple[str, str]:
    """And all that follows it."""
    end = _SENTENCE_END.search(text)
    return (text[: end.start()], text[end.end() :]) if end else (text, "")
