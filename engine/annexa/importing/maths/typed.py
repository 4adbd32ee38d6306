"""Raised digits, special spaces and other habits of the keyboard, as LaTeX."""

from __future__ import annotations

import re
import unicodedata

_RAISED, _LOWERED = re.compile("[⁰¹²³⁴-⁹⁺⁻ⁿ]+"), re.compile("[₀-₉ₐ-ₜᵢⱼ]+")
_ALIKE = str.maketrans(
    {"∆": "Δ", "℃": "°C", "″": "′′", "ϵ": "ε", "ϕ": "φ", "ϑ": "θ", "µ": "μ", "\u2126": "Ω"}
    | dict.fromkeys("\u200b\u2061\u2062\u2063\ufeff\u00ad")
    | dict.fromkeys("\u00a0\u2002\u2004\u2005\u2006\u2009\u200a\u202f\u205f", "~")
    | dict.fromkeys("\u2001\u2003", r"\quad ")
    | {"ṁ": r"\dot{m}", "Ẇ": r"\dot{W}", "Ė": r"\dot{E}"}
)


def as_latex(tex: str) -> str:
    tex = _RAISED.sub(lambda m: f"^{{{_ordinary(m)}}}", tex.translate(_ALIKE))
    tex = _LOWERED.sub(lambda m: f"_{{{_ordinary(m)}}}", tex)
    tex = re.sub("[\U0001d400-\U0001d7ffℎ]", _ordinary, tex)
    tex = re.sub(r"(?<=[0-9])x(?=[0-9])", " x ", tex)
    tex = re.sub(r"(?<=[0-9])\\(?:text|mathrm)\{([.,])\}(?=[0-9])", r"\1", tex)
    return re.sub(r"(?<=[\w)}]) ?\*\* ?(?=[\w(-])", "^", tex)


def _ordinary(found: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", found[0])
