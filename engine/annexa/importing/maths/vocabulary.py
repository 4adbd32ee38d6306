"""The commands, signs and words that formulas are written in."""

from __future__ import annotations

from annexa.publish.maths.symbols import GREEK


def _table(**spellings: str) -> dict[str, str]:
    return {each: name for name, listed in spellings.items() for each in listed.split()}


def _set(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


LETTERS = (
    GREEK
    | {f"var{name}": GREEK[name] for name in ("epsilon", "phi", "theta", "rho", "sigma", "kappa")}
    | {f"up{name}": letter for name, letter in GREEK.items()}
    | {"varDelta": "Δ", "varPhi": "Φ", "triangle": "Δ", "ell": "l"}
)

# Each sign in the one form that the later steps know. A bar that opens is ⟦, and ⟧ closes it.
SIGNS = {
    each: sign
    for sign, listed in {
        "·": r"\cdot \cdotp \times \bullet \centerdot \textperiodcentered × ⋅ ∙ • ⨯ ✕",
        "*": r"\ast \star ∗",
        "/": r"\div \slash ÷ ∕ ⁄",
        "-": "− – ‐ ‑ ‒ —",
        "=": r"\coloneqq \equiv \triangleq := ≔ ≡",
        "<": r"\lt \textless",
        ">": r"\gt \textgreater",
        "≤": r"\le \leq \leqslant \leqq <= ⩽ ≦",
        "≥": r"\ge \geq \geqslant \geqq >= ⩾ ≧",
        "≠": r"\ne \neq <> !=",
        "(": r"\lparen",
        ")": r"\rparen",
        "[": r"\lbrack",
        "]": r"\rbrack",
        "{": r"\{ \lbrace",
        "}": r"\} \rbrace",
        "|": r"\vert \mid \textbar ∣",
        "⟦": r"\lvert",
        "⟧": r"\rvert",
        "⌊": r"\lfloor",
        "⌋": r"\rfloor",
        "⌈": r"\lceil",
        "⌉": r"\rceil",
        "∑": r"\sum",
        "∏": r"\prod",
        "°": r"\circ \degree \textdegree ∘ º ˚",
        "′": r"\prime ' ’",
        "%": r"\%",
        "‰": r"\permil \textperthousand",
        "#": r"\#",
        ":": r"\colon",
        "∧": r"\land \wedge",
        "∨": r"\lor \vee",
        "→": r"\to \rightarrow \Rightarrow \implies ⇒",
        "∈": r"\in",
        "∞": r"\infty",
        "∫": r"\int \iint \iiint \oint ∬ ∮",
        "∂": r"\partial \nabla ∇",
        "±": r"\pm \mp ∓",
        "≈": r"\approx \simeq \cong \sim ≅ ≃ ∼",
        "∝": r"\propto",
        "…": r"\dots \ldots \cdots \vdots \dotsc \dotsb ... ⋯ ⋮",
    }.items()
    for each in listed.split()
}
COMPARISONS = {"=": "=", "≠": "!=", "<": "<", "≤": "<=", ">": ">", "≥": ">="}
TIMES = ("·", "*", ".")
UNIT_SIGNS = ("°", "%", "‰")
BRACKETS = {"(": ")", "[": "]", "{": "}", "⌊": "⌋", "⌈": "⌉", "⟦": "⟧"}

TEXTS = _set("text textrm textit textbf textsf texttt textnormal textup mbox hbox emph")
UPRIGHT = _set("mathrm operatorname mathsf mathtt mathup si unit")
FONTS = _set(
    "mathit mathbf boldsymbol bm mathnormal mathcal ensuremath boxed mathop mathrel mathbin smash"
)
FRACTIONS = _set("frac dfrac tfrac cfrac nicefrac sfrac")
SIZES = _set("left right middle big Big bigg Bigg bigl Bigl biggl Biggl bigr Bigr biggr Biggr")
IGNORED = _set(
    "mathstrut strut displaystyle textstyle scriptstyle limits nolimits nonumber notag rm it bf ! allowbreak"
)
IGNORED_WITH_ARGUMENT = _set("label vphantom phantom hphantom color textcolor")
SPACES = _set(", ; : > thinspace enspace space medspace thickspace") | {" ", "\n", "\t", ""}
WIDE_SPACES = _set("quad qquad hfill eqno")
ACCENTS = _table(
    dot="dot \u0307", bar="bar overline \u0304 \u0305", hat="hat widehat \u0302",
    tilde="tilde widetilde \u0303",
)  # fmt: skip

FUNCTIONS = _table(
    min="min minimum",
    max="max maximum",
    abs="abs",
    sqrt="sqrt",
    exp="exp",
    ln="ln",
    log="log",
    log10="lg log10",
    floor="floor",
    ceil="ceil",
    round="round",
    sin="sin",
    cos="cos",
    tan="tan tg",
    cot="cot cotg cotan",
    arcsin="arcsin asin bgsin",
    arccos="arccos acos bgcos",
    arctan="arctan atan arctg bgtan bgtg",
    sinh="sinh",
    cosh="cosh",
    tanh="tanh",
    coth="coth",
    arsinh="arsinh arcsinh asinh argsh argsinh",
    artanh="artanh arctanh atanh argth argtanh",
    arcosh="arcosh arccosh acosh argch argcosh",
)
INVERSES = {
    "sin": "arcsin",
    "cos": "arccos",
    "tan": "arctan",
    "sinh": "arsinh",
    "cosh": "arcosh",
    "tanh": "artanh",
}
# Commands of LaTeX that only print their name. Scanners also make them of subscripts.
NAMED = _set("sec csc sup inf lim det dim deg arg gcd Pr Re")

WORDS = _table(
    IF="if when for whenever als indien voor wanneer si pour lorsque quand",
    OTHERWISE="otherwise else elsewhere anders zoniet sinon autrement",
    THEN="then dan alors",
    AND="and en et",
    OR="or of ou",
    WITH="with where met waarbij waarin avec où",
)
OTHERWISE_PHRASES = (
    r"(in )?(all )?other cases|in (alle|de) (andere|overige) gevallen|zo niet"
    r"|dans (tous )?les autres cas|dans le cas contraire"
)
EACH_MEMBER = r"(for (all|each|every)|voor (alle|elke?|iedere?)|pour (tout|chaque))( \w+)? [a-z]"
NUMBER_WORDS = r"Eqn|Eq|Éq|Equation|Équation|Vgl|Verg|Vergelijking|Formule|Formula"
PERCENT_WORDS = r"per ?cent|procent|pour ?cent"
