"""Raised digits, special spaces and other habits of the keyboard, as LaTeX."""

from __future__ import annotations

import re
import unicodedata

_RAISED = re.compile("[⁰¹²³⁴-⁹⁺⁻ⁿ]+(?:[.,·˙/ᐟ][⁰¹²³⁴-⁹]+)?")
_LOWERED = re.compile("[₀-₉ₐ-ₜᵢⱼ]+")
_IN_A_POWER = str.maketrans("·˙ᐟ", "../")
_ALIKE = str.maketrans(
    {"∆": "Δ", "℃": "°C", "″": "′′", "ϵ": "ε", "ϕ": "φ", "ϑ": "θ", "µ": "μ", "\u2126": "Ω"}
    | dict.fromkeys("\u200b\u2061\u2062\u2063\ufeff\u00ad")
    | dict.fromkeys("\u00a0\u2002\u2004\u2005\u2006\u2009\u200a\u202f\u205f", "~")
    | dict.fromkeys("\u2001\u2003", r"\quad ")
    | {"ṁ": r"\dot{m}", "Ẇ": r"\dot{W}", "Ė": r"\dot{E}"}
    | {"∛": " ³√", "∜": " ⁴√"}
    | {
        sign: r"\frac " + unicodedata.normalize("NFKC", sign).replace("⁄", " ") + " "
        for sign in "¼½¾⅓⅔⅛"
    }
)
_SPELLINGS = (
    (r"(?<=[0-9])x(?=[0-9])", " x "),
    (r"(?<=[0-9])\\(?:text|mathrm)\{([.,])\}(?=[0-9])", r"\1"),
    (r"(?<=[\w)}]) ?\*\* ?(?=[\w(-])", "^"),
    (r"(?<=[0-9])['’](?=[0-9]{3}(?![0-9]))", "~"),
    (r"((?:[-+=(/<>×·]|\\cdot|\\times) ?)(?=\.[0-9])", r"\1 0"),
    # What is raised before a logarithm or a root is its base or its degree.
    (r"(?:_?\{\}|(?<=[=(~])|(?<=[-+=·×] ))\^(\{\w+\}|\w) ?(?:\\!)?(\{?)\\?log", r"\2\\log_\1 "),
    (r"(?<![\w)}])\^\{(\w)\}√ ?(\([^()]*\)|\w(?![\w_]))", r"\\sqrt[\1]{\2}"),
    (r"(?<![\w)}])\^\{\w\}√", "∛"),
    (r"\{([^{}]*)\\over(?![a-z])([^{}]*)\}", r"{\\frac{\1}{\2}}"),
    (r"\\operatorname ?\*", r"\\operatorname"),
)
# Scanners set a blank between all characters, even within braces.
_SCANNED = re.compile(r"[_^] \{ |\\(?:frac|mathrm|operatorname\*?) \{ ")
_SPREAD = re.compile(
    r"(?<![\w\\])(?:[0-9](?: (?:\. )?[0-9])+|(?<=\{ )[A-Za-z](?: [A-Za-z])+(?= \}))(?!\w)"
)


def as_latex(tex: str) -> str:
    if _SCANNED.search(tex):
        tex = _SPREAD.sub(lambda m: m[0].replace(" ", ""), tex)
    tex = tex.translate(_ALIKE)
    tex = _RAISED.sub(lambda m: f"^{{{_plain(m[0].translate(_IN_A_POWER))}}}", tex)
    tex = _LOWERED.sub(lambda m: f"_{{{_plain(m[0])}}}", tex)
    tex = re.sub("[\U0001d400-\U0001d7ffℎ]", lambda m: _plain(m[0]), tex)
    for spelling, usual in _SPELLINGS:
        tex = re.sub(spelling, usual, tex)
    return tex


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text)
