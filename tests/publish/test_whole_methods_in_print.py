"""Functions, members, choices and own units, as mathematics."""

import html
import re

import pytest

from annexa.publish.maths.mathml import mathml
from annexa.publish.maths.setter import Setter
from annexa.publish.words import Words

DECLARED = """
unit kgCO2
unit therm = 105.5 [MJ]
choices grade = "A+", A, "1"
index zone
index wall in zone
index layer in wall
input theta_i[zone] : degC
input A[wall] : m2
input d[layer] : mm
input f[wall] : 1
input label : grade
input x : 1
function eta_u(gamma : 1) : 1 = 1 / (1 + gamma)
"""
PRINTED = [
    (": 1 = eta_u(x + 1)", "en", "η u ( x + 1 )"),
    ("(gamma : 1, x : 1) : 1 = gamma * x", "en", "γ · x"),
    (": bool = given(x)", "nl", "opgegeven ( x )"),
    ("[month] : 1 = number(month)", "fr", "numéro ( mois )"),
    ("[month] : bool = jun <= month <= oct", "nl", "de maand is een van jun tot en met okt"),
    (": 1 = count(over wall where f > 0.5)", "nl", "aantal ( wall : f > 0,5 )"),
    (": 1 = product(f over wall) + 1", "en", "( ∏ wall f ) + 1"),
    (": m2 = sum(A over wall)", "en", "∑ wall A"),
    ("[zone] : m2 = sum(A over wall)", "en", "∑ wall within zone A"),
    ("[wall] : m2 = sum(A over wall)", "fr", "∑ wall dans zone A"),
    ("[zone] : mm = sum(d over layer)", "en", "∑ layer within zone d"),
    ("[layer] : mm = sum(d over layer)", "en", "∑ layer within wall d"),
    ("[layer] : degC = theta_i", "en", "θ i"),
    ("[layer] : 1 = f^2", "en", "f 2"),
    (
        "[wall] : m2 = sum(A[other] over other in wall where zone[wall = other] = zone)",
        "en",
        "∑ other ∈ {wall} : zone [ wall = other ] = zone ( A [ wall = other ] )",
    ),
    (
        ": m2 = interpolate(A over wall by f at x clamped)",
        "nl",
        "interpoleer wall ( A volgens f bij x ; begrensd )",
    ),
    (
        ': bool = label >= "A+" and label != "1"',
        "en",
        "label is “A+”, “A” or “1” and label is not “1”",
    ),
    (": kgCO2 = 2 [kgCO2/therm] * 3 [therm]", "en", "( 2 kgCO2/therm ) · 3 therm"),
]


def test_each_construct_prints_as_a_reader_expects(load):
    lines = (
        f"{'function' if text[0] == '(' else 'eq'} y{n}{text}"
        for n, (text, *_) in enumerate(PRINTED)
    )
    program = load(DECLARED + "\n".join(lines))._program
    for n, (_, language, expected) in enumerate(PRINTED):
        setter, name = Setter(program.model, Words(language)), f"y{n}"
        for source in program.model.named, {**program.checked, **program.functions}:
            signs = re.findall(r">([^<]+)<", mathml(setter.box(source[name].expression)))
            assert html.unescape(" ".join(signs)) == expected


@pytest.mark.parametrize(("symbol", "alike"), [("a_b", False), ("c", True)])
def test_a_parameter_does_not_print_like_another_quantity(load, symbol, alike):
    text = f'input k : 1\n  symbol "{symbol}"\nfunction f(a_b : 1) : 1 = a_b * k\neq y : 1 = f(1)'
    setter = Setter(load(text)._program.model, Words())
    assert ("<msub>" in mathml(setter.symbol("a_b of f"))) == alike
