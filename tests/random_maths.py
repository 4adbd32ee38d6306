"""Seeded formulas with their values, in the language and in the LaTeX of several kinds of writer."""

import math
import operator
from dataclasses import dataclass
from typing import NamedTuple

# Its name in an annex, and its LaTeX.
SYMBOLS = {
    "a": "a",
    "b_1": "b_{1}",
    "NTU": "NTU",
    "eta_gen": r"\eta_{\text{gen}}",
    "q_v_ref": r"q_{v, \mathrm{ref}}",
    "lambda_soil": r"\lambda_{soil}",
    "Re": r"\mathrm{Re}",
}
FUNCTIONS = {"exp": math.exp, "ln": math.log, "tanh": math.tanh, "arctan": math.atan}
SUM, PRODUCT, POWER, ATOM = range(4)
BRACKETS = [("(", ")"), (r"\left( ", r" \right)"), (r"\left[ ", r" \right]"), (r"\{", r"\}")]


@dataclass(frozen=True)
class Style:
    """`times` is empty for a writer who leaves the sign out where that is clear."""

    language: str
    times: str
    mark: str
    between: str
    words: tuple[str, str, str]


STYLES = [
    Style("en", "", ".", ", ", ("where:", "if", "otherwise")),
    Style("nl", r" \cdot ", ",", "; ", ("met:", "als", "anders")),
    Style("fr", r"\ \times \ ", "{,}", r"\,;\,", ("où :", "si", "sinon")),
]


class Part(NamedTuple):
    annex: str
    tex: str
    value: float
    level: int = ATOM


class Writer:
    def __init__(self, chance, style):
        self.chance, self.style = chance, style
        self.values = {name: chance.randint(11, 39) / 10 for name in SYMBOLS}

    def definition(self):
        """One that has a value of an everyday size."""
        while True:
            try:
                part = self._cases() if self.chance.random() < 0.2 else self._formula(4)
            except (ArithmeticError, ValueError):
                continue
            if 1e-3 < abs(part.value) < 1e6:
                return part

    def _cases(self):
        first, last, test = self._formula(2), self._formula(2), self._symbol()
        _, when, otherwise = self.style.words
        tex = (
            rf"\begin{{cases}} {first.tex} & \text{{{when} }} {test.tex} \leq 2 \\"
            rf" {last.tex} & \text{{{otherwise}}} \end{{cases}}"
        )
        annex = f"\n  | {first.annex} if {test.annex} <= 2\n  | {last.annex} otherwise"
        return Part(annex, tex, first.value if test.value <= 2 else last.value)

    def _symbol(self):
        name = self.chance.choice(list(SYMBOLS))
        return Part(name, SYMBOLS[name], self.values[name])

    def _number(self):
        digits = self.chance.choice(["2", "3", "12", "0.5", "1.25", "0.034", "3600"])
        return Part(digits, digits.replace(".", self.style.mark), float(digits))

    def _at_least(self, level, part):
        opening, closing = self.chance.choice(BRACKETS)
        return part.tex if part.level >= level else opening + part.tex + closing

    def _formula(self, depth):
        if depth <= 0:
            return self._symbol() if self.chance.random() < 0.7 else self._number()
        forms = [self._sum, self._product, self._quotient] * 2 + [self._power, self._call]
        a, b = self._formula(depth - 1), self._formula(self.chance.randrange(depth))
        part = self.chance.choice([*forms, self._extreme, self._enclosed])(a, b)
        if not 1e-4 < abs(part.value) < 1e7:
            raise ValueError(part.value)
        return part

    def _sum(self, a, b):
        sign, function = self.chance.choice([("+", operator.add), ("-", operator.sub)])
        tex = f"{a.tex} {sign} {self._at_least(PRODUCT, b)}"
        return Part(f"({a.annex} {sign} {b.annex})", tex, function(a.value, b.value), SUM)

    def _product(self, a, b):
        left, right = self._at_least(PRODUCT, a), self._at_least(POWER, b)
        is_clear = b.annex in SYMBOLS or right.startswith((r"\sqrt", r"\exp", r"\ln"))
        times = self.style.times or (self.chance.choice([" ", r"\,"]) if is_clear else " * ")
        return Part(f"({a.annex} * {b.annex})", left + times + right, a.value * b.value, PRODUCT)

    def _quotient(self, a, b):
        annex, value = f"({a.annex} / {b.annex})", a.value / b.value
        if self.chance.random() < 0.3:
            tex = f"{self._at_least(PRODUCT, a)} / {self._at_least(POWER, b)}"
            return Part(annex, tex, value, SUM)
        return Part(annex, rf"\frac{{{a.tex}}}{{{b.tex}}}", value, POWER)

    def _power(self, a, _):
        power = self.chance.choice(["2", "3", "-1", "0.78", "-1.93"])
        tex = f"{self._at_least(ATOM, a)}^{{{power.replace('.', self.style.mark)}}}"
        return Part(f"({a.annex}^({power}))", tex, math.pow(a.value, float(power)), POWER)

    def _call(self, a, _):
        name = self.chance.choice(list(FUNCTIONS))
        tex = rf"\{name}\left( {a.tex} \right)"
        tex = f"e^{{{a.tex}}}" if name == "exp" and a.level < ATOM else tex
        return Part(f"{name}({a.annex})", tex, FUNCTIONS[name](a.value), POWER)

    def _extreme(self, a, b):
        function = self.chance.choice([min, max])
        name, tex = function.__name__, a.tex + self.style.between + b.tex
        value = function(a.value, b.value)
        return Part(f"{name}({a.annex}, {b.annex})", rf"\{name}({tex})", value, POWER)

    def _enclosed(self, a, _):
        size = abs(a.value)
        return self.chance.choice(
            [
                Part(f"abs({a.annex})", rf"\left| {a.tex} \right|", size),
                Part(f"(-{a.annex})", f"-{self._at_least(PRODUCT, a)}", -a.value, SUM),
                Part(f"sqrt({a.annex})", rf"\sqrt{{{a.tex}}}", math.sqrt(a.value), POWER),
                Part(f"({a.annex}^(1/3))", rf"\sqrt[3]{{{a.tex}}}", size ** (1 / 3), POWER),
            ]
        )
