"""What the commands of LaTeX print."""

from __future__ import annotations

from annexa.publish.maths.symbols import GREEK


def _pairs(text: str) -> dict[str, str]:
    words = text.split()
    return dict(zip(words[::2], words[1::2], strict=True))


LETTERS = GREEK | _pairs("varepsilon ε vartheta θ varphi φ varrho ρ varsigma σ ell l")
OPERATORS = _pairs(
    "cdot · bullet · times × le ≤ leq ≤ leqslant ≤ ge ≥ geq ≥ geqslant ≥ ne ≠ neq ≠ approx ≈ "
    "in ∈ to → rightarrow → Leftrightarrow ⇔ lt < gt > ast · sum ∑ prod ∏"
)
# Only these are passed on as operators, which the formats do not escape.
OPERATOR_SIGNS = {sign: sign for sign in "+=<>·×≤≥≠≈∈→⇔−∑∏"} | _pairs("- − ⋅ · ∙ · – −")
SIGNS = _pairs(
    "pm ± mp ∓ div ÷ infty ∞ partial ∂ int ∫ circ ° degree ° prime ′ ldots … dots … cdots … "
    "sim ~ simeq ≃ cong ≅ equiv ≡ propto ∝ nabla ∇ forall ∀ star ∗ Rightarrow ⇒ ll ≪ gg ≫ "
    "lbrack [ rbrack ] lbrace { rbrace } { { } } lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉ vert | lvert | "
    "rvert | mid | | | % % & & # # _ _ $ $ backslash \\ langle ⟨ rangle ⟩ land ∧ lor ∨ colon :"
)
FUNCTIONS = frozenset(
    {"min", "max", "exp", "ln", "log", "lg", "lim", "sin", "cos", "tan", "cot"}
    | {"arcsin", "arccos", "arctan", "sinh", "cosh", "tanh"}
)
ACCENTS = _pairs(
    "bar \u0304 overline \u0304 hat \u0302 widehat \u0302 tilde \u0303 widetilde \u0303 "
    "ddot \u0308 vec \u20d7"
)
PROSE = frozenset({"text", "textrm", "textit", "textbf", "textsf", "textnormal", "mbox", "tag"})
UPRIGHT = frozenset({"mathrm", "operatorname", "mathsf", "mathtt"})
FONTS = frozenset({"mathit", "mathbf", "boldsymbol", "bm", "mathcal", "mathbb", "underline"})
SILENT = frozenset(
    {"displaystyle", "textstyle", "limits", "nolimits", "nonumber", "notag", "rm", "it", "bf", "!"}
    | {size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")}
    | {"middle"}
)
