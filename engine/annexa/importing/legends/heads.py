"""The symbols with which an entry of a legend begins."""

from __future__ import annotations

import re
from dataclasses import dataclass

from annexa.importing.formula import Symbol
from annexa.importing.legends.lines import MATHS, Formulas
from annexa.importing.legends.words import AND, ARTICLE, COPULA, PARTICIPLE, VERB, is_empty

_ONE = rf"(?:[Δ∆] ?)?(?:{MATHS}+|[^\W\d_][\w]{{0,15}}(?:,\w+)*['′*]?)"
_BETWEEN = rf" ?(?:,(?: {AND})? |, ?(?={MATHS})| {AND} )"
_HEAD = re.compile(rf"[-–•]? ?({_ONE}(?:{_BETWEEN}{_ONE}){{0,7}})")
_LINK = re.compile(rf"\s*(?:[:=–—]|-(?=\s))?\s*({COPULA})?\s*:?\s*")
_SHORT_WORD = re.compile(
    r"(?i:er|il|on|si|if|it|as|we|ce|zo|nb|ou|or|no|ne|je|zie|see|als|dit|for)"
)


@dataclass(frozen=True, slots=True)
class Head:
    """`rest` has the words. One that `is_clear` reads as an entry wherever it stands."""

    symbols: tuple[Symbol, ...]
    rest: str
    is_clear: bool
    is_maths: bool


def read_head(text: str, formulas: Formulas) -> Head | None:
    head = _HEAD.match(text)
    if not head:
        return None
    parts = re.split(_BETWEEN, head[1])
    link = _LINK.match(text, head.end())
    assert link
    rest = text[link.end() :]
    is_set_off = bool(re.search(r"[\t:=–—-]", link[0]))
    if re.match(VERB, rest) or (link[1] and not is_set_off and re.match(PARTICIPLE, rest)):
        return None
    is_clear = bool(is_set_off or link[1] or re.match(ARTICLE, rest, re.IGNORECASE))
    symbols = [_symbol(part, formulas, "\t" in link[0], is_clear or not rest) for part in parts]
    if None in symbols or (rest and not re.match(rf"[\w(\[“\"']|{MATHS}", rest)):
        return None
    is_maths = bool(re.search(MATHS, head[1]))
    return Head(tuple(filter(None, symbols)), rest, is_clear, is_maths)


def _symbol(part: str, formulas: Formulas, is_in_column: bool, is_clear: bool) -> Symbol | None:
    if re.search(MATHS, part):
        tex = re.sub(MATHS, lambda sign: formulas.tex(sign[0]) + " ", part).strip()
        # "g = 9.81" and "m =" are explained by the words after them.
        sign = formulas.sign(re.sub(r"\s*=[^=]*$", "", tex) if _is_valued(tex) else tex)
        return formulas.symbol(sign) if re.match(MATHS, sign) else None
    is_word = part[1:].islower() and part.isalpha() and len(part) > 2
    is_word |= bool(_SHORT_WORD.fullmatch(part)) or (len(part) > 1 and is_empty(part.lower()))
    if (is_word and not is_in_column) or not (is_clear or (part not in "AaIUÀ" and len(part) == 1)):
        return None
    if part.isascii() and part.isalpha():
        return Symbol(part)
    sign = formulas.sign(re.sub(r"_([\w,]+)", r"_{\1}", part))
    return formulas.symbol(sign) if re.match(MATHS, sign) else None


def _is_valued(tex: str) -> bool:
    return bool(re.search(r"=[\s\\]*(?:$|-?\d[^=_]*$)", tex))
