"""How LaTeX is read. Each expected reading is written out by hand, with all its brackets."""

import random

import pytest

from annexa.importing.formula import (
    Aggregate,
    Call,
    Circumstance,
    Comparison,
    Number,
    Operation,
    Symbol,
)
from annexa.importing.maths.found import Condition, Equations, Expression, Refusal
from annexa.importing.maths.known import Known
from annexa.importing.maths.reading import as_tex, read_condition, read_maths, read_symbol
from annexa.importing.source import Maths, Words

LISTED = ["a", "b", "c", "m", "t", "y", "z", "Re", "Pr", "NTU", "T_{in}", "c_p", "T"]
KNOWN = Known(map(read_symbol, LISTED), "nl", ["0,5"])


def said(formula):
    match formula:
        case Symbol(base, subscripts, marks, prefix):
            return "_".join((prefix + base, *marks, *subscripts))
        case Number(digits, unit):
            return digits + f"[{unit}]" * bool(unit)
        case Operation("()", (inner,)):
            return said(inner)
        case Operation(sign, operands):
            return f"({sign * (len(operands) == 1)}{f' {sign} '.join(map(said, operands))})"
        case Call(function, arguments):
            return f"{function}({'; '.join(map(said, arguments))})"
        case Aggregate(function, body, index, first, last):
            bounds = f"={said(first)}..{said(last)}" if first else ""
            return f"{function}<{index}{bounds}>({said(body)})"
        case Comparison(signs, (first, *rest)):
            return said(first) + "".join(s + said(o) for s, o in zip(signs, rest, strict=True))
        case Circumstance(words):
            return f"'{words}'"
    return "otherwise"


def read(tex, known=KNOWN):
    found = read_maths(tex, known)
    assert isinstance(found, Equations), found
    return " | ".join(
        f"{e.ref}: " * bool(e.ref)
        + f"{said(e.left)} = {said(e.right)}"
        + f" if {said(e.condition)}" * bool(e.condition)
        + f" in {e.unit}" * bool(e.unit)
        + " ?" * bool(e.doubts)
        for e in found.equations
    )


def table(text):
    return [tuple(map(str.strip, line.split("⟹"))) for line in text.strip().splitlines()]


# A reading that ends in `?` is a doubt.
RIGHT_SIDES = r"""
NTU^{0,22} Re Pr ⟹ (((NTU ^ 0.22) * Re) * Pr)
N T U ⟹ NTU
ab ⟹ (a * b)
2 \cdot ab ⟹ (2 * ab) ?
kq ⟹ kq ?
dsc\_ factor \times a ⟹ (dsc_factor * a)
T_in + c_pT ⟹ (T_in + (c_p * T))
C_r^{*-1.93} ⟹ (C_star_r ^ (-1.93))
Q^{\text{max}} + a^{b} ⟹ (Q_max + (a ^ b))
a^{n} ⟹ (a ^ n) ?
a² · b₁ − ṁ × ΔT ⟹ (((a ^ 2) * b_1) - (m_dot * DeltaT))
a x b x 2x3 ⟹ (((a * b) * 2) * 3)
a.b * c ⟹ ((a * b) * c)
-a^2 + a^-b + a^(b+c) ⟹ (((-(a ^ 2)) + (a ^ (-b))) + (a ^ (b + c)))
{a \times 10}^{- 6} ⟹ (a * (10 ^ (-6)))
a - -b ⟹ (a - (-b)) ?
{a + b}^2 ⟹ (a + (b ^ 2)) ?
{2a}^2 ⟹ (2 * (a ^ 2)) ?
{\Delta T}^2 ⟹ (DeltaT ^ 2)
a + 10\% ⟹ (a + 10[%]) ?
a (1 - 5‰) ⟹ (a * (1 - 5[‰]))
\left( \begin{array}{c} a \\ -b \end{array} \right) ⟹ (a - b) ?
c (a - b)^+ ⟹ (c * max((a - b); 0))
\cot a ⟹ (cos(a) / sin(a))
\operatorname{artanh}(a) ⟹ (ln(((1 + a) / (1 - a))) / 2)
\sinh^{-1}(a) ⟹ ln((a + sqrt(((a ^ 2) + 1))))
{(a + b)}^2 ⟹ ((a + b) ^ 2)
\ln{a + b} ⟹ (ln(a) + b) ?
2 \cdot aNTU ⟹ ((2 * a) * NTU) ?
2,5.10^{-3} + 2.10^3 ⟹ ((2.5 * (10 ^ (-3))) + (2 * (10 ^ 3)))
a / 1000\ \text{kW} ⟹ (a / 1000[kW]) ?
a \quad \text{(rounded down)} ⟹ a ?
a/bc ⟹ (a / (b * c)) ?
a / b \cdot c ⟹ ((a / b) * c) ?
a \cdot b / c ⟹ ((a * b) / c)
a (b + c) ⟹ (a * (b + c))
a(t) ⟹ a_t ?
a(t - 1) ⟹ (a * (t - 1)) ?
(1 - b) (2) ⟹ ((1 - b) * 2) ?
2\frac{1}{2} ⟹ (2 * (1 / 2)) ?
1\,000{,}5 + 1 000 + 1.000 + 1,205 ⟹ (((1000.5 + 1000) + 1000) + 1.205)
1.205 ⟹ 1.205 ?
\max(0,5) ⟹ max(0; 5) ?
\max(0,a) + \min(1; 0,5) ⟹ (max(0; a) + min(1; 0.5))
\sqrt[3]{a} \sqrt b ⟹ ((a ^ (1 / 3)) * sqrt(b))
e^{a} b ⟹ (exp(a) * b)
\log a ⟹ log10(a) ?
\log_2 a ⟹ (ln(a) / ln(2))
\ln Re - 3 ⟹ (ln(Re) - 3)
\ln a \cdot b ⟹ (ln(a) * b) ?
\sin^2 a \cos^{-1}(b) ⟹ ((sin(a) ^ 2) * arccos(b))
|a - |b|| \lfloor c \rfloor ⟹ (abs((a - abs(b))) * floor(c))
\sum_i a_i \cdot b + c ⟹ (sum<i>((a_i * b)) + c)
\sum_i a_i + b_i ⟹ (sum<i>(a_i) + b_i) ?
\sum_i {a_i + c} ⟹ (sum<i>(a_i) + c) ?
\sum a \cdot b + c ⟹ (sum<>((a * b)) + c) ?
\sum_{i=1}^{n} a_i / \sum_i b_i ⟹ (sum<i=1..n>(a_i) / sum<i>(b_i))
\prod_i a_i \cdot c ⟹ product<i>((a_i * c)) ?
2 \text{ kW} \cdot a + 5\% ⟹ ((2[kW] * a) + 5[%]) ?
20\,^{\circ}\mathrm{C} - a ⟹ (20[°C] - a)
2 m ⟹ (2 * m)
2 \text{ m} ⟹ 2[m]
9.81\ m/s^2 ⟹ 9.81[m/s2] ?
a \cdot (m) ⟹ (a * m)
a \quad (m) ⟹ a in m
a [-]. ⟹ a in -
a b \text{ W} ⟹ (a * b) in W
a \quad (^\circ C) ⟹ a in °C
c \cdot {a + b} ⟹ ((c * a) + b) ?
\frac{1}{a + b} \cdot e^{a + b} c ⟹ (((1 / (a + b)) * exp((a + b))) * c)
{\sin a}^2 ⟹ sin((a ^ 2)) ?
U(1 - a) ⟹ (U * (1 - a))
\sum_i a_i + c + b_i ⟹ ((sum<i>(a_i) + c) + b_i) ?
2\ _{}^{10}{\log a} ⟹ (2 * log10(a))
{a + b} / c ⟹ (a + (b / c)) ?
\underbrace{a + b}_{\text{loss}} + {c \over 2} ⟹ ((a + b) + (c / 2))
{a^2}^3 \exp{-b c} ⟹ (((a ^ 2) ^ 3) * exp(((-b) * c)))
\cos a (t - b) ⟹ (cos(a) * (t - b)) ?
\ln 2\,t ⟹ ln((2 * t)) ?
e^-a/b ⟹ (exp((-a)) / b) ?
a^1/2 ⟹ ((a ^ 1) / 2) ?
a⁰·⁵ + b^0,5 + ½ c + .5 ⟹ ((((a ^ 0.5) + (b ^ 0.5)) + ((1 / 2) * c)) + 0.5)
b ³√a \cdot {}^{10}\log c ⟹ ((b * (a ^ (1 / 3))) * log10(c))
a / 3,6.10^6 ⟹ (a / (3.6 * (10 ^ 6)))
a10^{-3} ⟹ (a * (10 ^ (-3))) ?
a \cdot 10-3 ⟹ ((a * 10) - 3) ?
1,5E - 3 ⟹ 1.5e-3 ?
0·5 ⟹ (0 * 5) ?
a / b \times 100 ⟹ ((a / b) * 100)
sina ⟹ sin(a)
\operatorname* { m a x } ( a ^ { 1 2 } , b ) ⟹ max((a ^ 12); b)
\max\left\{\begin{matrix} a \\ b \end{matrix}\right\} ⟹ max(a; b)
\max_m (a_m) \cdot t_m ⟹ max<m>((a_m * t_m)) ?
\sum_{1 \le i \le 3} a_i + \sum_{i=2..4} b_i ⟹ (sum<i=1..3>(a_i) + sum<i=2..4>(b_i))
(a + 2)\,\mathrm{kW} + b ⟹ (((a + 2) * 1[kW]) + b)
"""

STATEMENTS = r"""
\text{Eq. 3 } y = a; ⟹ Eq. 3: y = a
y = a \quad [W] \qquad (12) ⟹ Eq. 12: y = a in W
y = a \tag{3.1} ⟹ Eq. 3.1: y = a
\begin{array}{r} y = a\#(4) \end{array} ⟹ Eq. 4: y = a
\frac{1}{y} = a + b \quad [m/W] ⟹ y = (1 / (a + b)) in 1/(m/W)
y = \begin{cases} a \\ + c & b < 1 \\ 0 \\ \text{if } b > 2 \end{cases} ⟹ y = (a + c) if b<1 | y = 0 if b>2
y = z = 0 ⟹ y = 0 | z = 0
y = 1, z = 2 ⟹ y = 1 | z = 2
y = 2a = b + c ⟹ y = (2 * a) ?
y = 2a \le 3 ⟹ y = (2 * a) ?
y = a \text{ met } a = 2 ⟹ y = a | a = 2
y = a \text{ voor elke maand } m ⟹ y = a
y = a \quad \text{als } 0 < b \le 1 \text{ of } c = 1 ⟹ y = a if (0<b<=1 or c=1)
\text{Si } b > 0 \text{, alors } y = 1 \text{ sinon } y = 2 ⟹ y = 1 if b>0 | y = 2 if otherwise
y = 1 \text{ if } b > 0; 2 \text{ otherwise} ⟹ y = 1 if b>0 | y = 2 if otherwise
y = 2 \begin{cases} a + b, & b = 1 \end{cases} ⟹ y = (2 * (a + b)) if b=1
y = \begin{cases} a & b = 1 \\ 0 & \text{in all other cases} \end{cases} ⟹ y = a if b=1 | y = 0 if otherwise
y = \left\{ \begin{array}{r} a,\ \&b < 0 \\ b,\ \&b \geq 0 \end{array} \right. ⟹ y = a if b<0 | y = b if b>=0
y = \left\{ \begin{matrix} a & \text{voor een woning} \end{matrix} \right. ⟹ y = a if 'voor een woning'
y = \left\{ \begin{array}{ll} a & : b \in [0, 2] \\ b > 2 : & c \end{array} \right\} ⟹ y = a if 0<=b<=2 | y = c if b>2
\begin{aligned} y &= a + \\ &+ b \\ &- c \\ z &= b \end{aligned} ⟹ y = ((a + b) - c) | z = b
"""

REFUSED = r"""
y = \int_0^1 a ⟹ integral
y = \frac{da}{dt} ⟹ derivative
y = \begin{pmatrix} a \\ b \end{pmatrix} ⟹ matrix
y = a \pm b ⟹ ±
y \approx a ⟹ approximation
y = a_1 + \dots + a_n ⟹ dots
y = \input{a} ⟹ \input
y = \operatorname{sgn}(a) ⟹ sgn
y = (a + b ⟹ brackets
y = a + ⟹ incomplete
y = a \times nominal\ voltage ⟹ nominal
y = \sum_{i \ne j} a_i ⟹ condition
y = \sum_{m=10}^{3} a_m ⟹ members
y = \sum_{m=1,12} a_m ⟹ members
y = \sum_{m=jan}^{dec} a_m ⟹ members
y = \overline{a^2} ⟹ bar
"""


@pytest.mark.parametrize(("tex", "expected"), table(RIGHT_SIDES))
def test_a_formula_is_read_or_doubted(tex, expected):
    assert read(f"y = {tex}") == f"y = {expected}"


@pytest.mark.parametrize(("tex", "expected"), table(STATEMENTS))
def test_numbers_conditions_and_cases_are_told_from_the_formula(tex, expected):
    assert read(tex) == expected


@pytest.mark.parametrize(("tex", "word"), table(REFUSED))
def test_a_refusal_says_what_is_not_read(tex, word):
    found = read_maths(tex + r" \tag{7}", KNOWN)
    assert word in found.reason


def test_a_symbol_is_the_same_however_it_is_typed():
    expected = Symbol("eta", ("distr", "sec i", "m"))
    assert (
        read_symbol(r"\eta_{\text{distr, sec } i ,m}")
        == read_symbol(r"η_{distr,sec\ i,m}")
        == expected
    )
    assert read_symbol(r"{\mathrm{\Delta}M}_{{CO}_{2},{orig}_{i + 1}}") == Symbol(
        "M", ("CO2", "orig", "i+1"), prefix="Delta"
    )
    assert read_symbol(r"\overline{C_j}'") == Symbol("C", ("j",), ("bar", "prime"))
    assert [read_symbol(tex) for tex in ("a + b", "v^2", "2", "", r"\foo", "a b")] == [None] * 6


@pytest.mark.parametrize(
    ("language", "habit", "expected"),
    [("en", "0.5", "1500"), ("fr", "0,5", "1.500"), ("fr", "1", "1.500"), ("en", "1", "1500 ?")],
)
def test_thousands_follow_the_language_and_the_habit_of_the_text(language, habit, expected):
    assert read("y = 1,500", Known((), language, [habit])) == f"y = {expected}"


def test_a_condition_may_be_spread_over_words_and_maths():
    inlines = [
        Words("indien "),
        Maths("T_{in}"),
        Words(" ≥ 0,5 °C en "),
        Maths("b = 1"),
        Words(":"),
    ]
    assert said(read_condition(as_tex(inlines), KNOWN).formula) == "(T_in>=0.5[°C] and b=1)"
    assert isinstance(read_maths(r"a = 1 \text{ of } b = 2", KNOWN), Condition)
    assert read_maths("NTU", KNOWN) == Expression(Symbol("NTU"))


@pytest.mark.parametrize(
    "part", ["(", "{", r"\sqrt", r"\frac", "a^{", r"\sum ", r"\ln ", "a+", "a^("]
)
@pytest.mark.parametrize("count", [900, 20_000])
def test_a_formula_past_the_limits_is_refused(part, count):
    closing = {"(": ")", "{": "}"}.get(part[-1], "")
    assert isinstance(read_maths("y = " + part * count + " a" + closing * count, KNOWN), Refusal)


def test_any_jumble_gets_an_answer():
    chance = random.Random(1)
    lines = table(RIGHT_SIDES) + table(STATEMENTS) + table(REFUSED)
    words = [word for tex, _ in lines for word in tex.split()] + list("=_^{}()|,.&'") * 9
    for _ in range(3000):
        tex = chance.choice(["", "y = "]) + " ".join(chance.choices(words, k=chance.randint(0, 6)))
        assert isinstance(
            read_maths(tex, Known([], "en", [tex])), Equations | Condition | Expression | Refusal
        )
        assert isinstance(read_condition(tex, KNOWN), Condition | Refusal)
