"""A batch gives what single evaluations give: the values, the branches and the undefined ones."""

import random
from decimal import Decimal

import pytest

import annexa
from agreement import assert_agreement
from random_annexes import random_annex, random_dossier
from readback import random_formula


def varied(value, chance):
    """Mostly as it was; else rounded coarsely, which lands on thresholds, or zero, or left out."""
    if isinstance(value, dict):
        return {key: varied(item, chance) for key, item in value.items() if chance.random() > 0.004}
    if isinstance(value, list):
        items = (
            chance.choices(value, k=chance.randint(1, 4)) if isinstance(value[0], dict) else value
        )
        return [varied(item, chance) for item in items]
    if isinstance(value, str | bool) or chance.random() < 0.75:
        return value
    if chance.random() < 0.01:
        return 0
    return (
        Decimal(
            f"{float(value) * chance.uniform(0.8, 1.2):.{1 if isinstance(value, int) and value < 11 else 2}g}"
        )
        + 0
    )


@pytest.mark.parametrize("name", [annex["id"] for annex in annexa.list_annexes()])
@pytest.mark.parametrize("compiled", [False, True])
def test_all_shipped_annexes(name, compiled):
    annex, chance = annexa.load(name), random.Random(name)
    examples = [annex.example(example) for example in annex.examples]
    program = annex._program
    count = 3 if program.stages else 8 if program.loops else 150
    names = [name for name in annex.outputs if name not in ("z", "T_profile")]  # no series
    cases = examples + [varied(chance.choice(examples), chance) for _ in range(count)]
    assert "ok" in assert_agreement(annex, cases, names, compiled)


def test_random_formulas_on_round_numbers(load):
    chance = random.Random(9)
    lines = ["input a : 1", "input b : 1", "input c : 1"]
    for n in range(40):
        p, q, r = (random_formula(chance, 2) for _ in range(3))
        forms = [
            f"{p} / ({q})",
            f"floor(({p}) * 10)",
            f"round({p}, 1)",
            f"| {r} if {p} <= {q} | sqrt({r}) otherwise",
            f"| 1 if {p} < {q} | {r} if {p} >= {r}",
        ]
        lines.append(f"eq x{n} : 1 = {forms[n % 5]}")
    annex = load("\n".join(lines))
    cases = [{name: Decimal(chance.randint(-6, 8)) / 10 for name in "abc"} for _ in range(120)]
    assert_agreement(annex, cases, annex.outputs)
    for name in annex.outputs:
        assert_agreement(annex, cases, [name], compiled=True)


@pytest.mark.parametrize("seed", range(12))
def test_random_annexes_with_members_rules_and_errata(load, seed):
    chance = random.Random(seed)
    annex = load(random_annex(chance))
    cases = [random_dossier(chance) for _ in range(30)]
    for compiled in (False, True):
        assert_agreement(annex, cases, annex.outputs, compiled)


def test_dossiers_that_are_grouped_by_their_choices(monkeypatch):
    monkeypatch.setattr("annexa.batch.blocks._FEWEST_ROWS", 4)
    annex, chance = annexa.load("heat_recovery"), random.Random(3)
    examples = [annex.example(example) for example in annex.examples]
    cases = [varied(chance.choice(examples), chance) for _ in range(60)]
    assert {"ok", "missing", "violated"} <= assert_agreement(annex, cases, annex.outputs)


@pytest.mark.parametrize(
    "equation",
    [
        "(x - a)^3 = 0",
        "exp(40 * x) = 1e9 * a",
        "1 / (x - a) = 0",
        "floor(x * 1000) = 1000 * a + 0.5",
        "max(x - a, (x - a) * 1e6) = 0",
        "x - a - 1.885 = 0",
        "x - a + 2.115 = 0",
        "(x - a - 0.01)^2 = 0",
        "(x - a) * (x - a - 0.01) * (x - a - 0.03) = 0",
    ],
)
def test_roots_that_are_flat_steep_close_together_or_no_roots(load, equation):
    annex = load(f"input a : 1\nsolve x : 1 from {equation} between -1 and 3")
    assert_agreement(annex, [{"a": Decimal(n) / 1000} for n in range(7, 2500, 277)], ["x"])


EDGES = """
    index part
    input a : 1
    input b : 1 = 2 * a
    input w[part] : 1
    input t : degC
    input q : m3/s
    eq hot : bool = t - 15.6 [degC] <= 2 [K] and q <= 100 [m3/h]
    eq kind : one of low, high = | low if a + 0.2 <= 0.3 | high otherwise
    eq n : count = a / 0.1
    eq share[part] : 1 = w / sum(w over part)
    eq top : 1 = max(w over part where w < a)
    eq middle : 1 = mean(w * b over part, month)
    eq every : bool = all(1 / w > 0 over part) or any(w = a over part)
    eq odd : 1 = (a - 0.2)^(b * 5) + arcosh(a * 3 / 0.3) + tan(a * 900 [deg])
    solve x : 1 from x^2 - x = a between 0 and 3
    solve y : 1 from ln(y) = a * 10 between 0 and 100
"""


@pytest.mark.parametrize(
    "name", ["hot", "kind", "n", "share", "top", "middle", "every", "odd", "x", "y"]
)
def test_each_construct_at_its_edges(load, name):
    chance = random.Random(10)
    tenths = [Decimal(n) / 10 for n in range(-3, 5)]
    cases = [
        {
            "a": chance.choice(tenths),
            "t": chance.choice(["17.6", "290.75 K", "63.68 °F", "17.6000000001"]),
            "q": chance.choice(["100 m3/h", "100.0000000001 m3/h"]),
            "part": [{"w": chance.choice(tenths)} for _ in range(chance.randint(1, 4))],
        }
        for _ in range(60)
    ]
    for compiled in (False, True):
        assert_agreement(load(EDGES), cases, [name], compiled)


def test_a_unit_in_the_header_tips_no_threshold(load):
    table = {"t [°F]": [63.68, 63.68, 63.68000001], "q [m³/h]": [100, 100.00000001, 100]}
    assert load(EDGES).batch(table, get="hot").table["hot"].tolist() == [True, False, False]


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    "rest",
    [
        "d - c",
        "(d * 2) / 2 - c",
        "max(d, 0) - c",
        "either - c",
        "mean(d over month) - c",
        "min(monthly over month) - c",
        "sum(monthly - c over month) / 12",
    ],
)
def test_digits_lost_in_several_sums_add_up(load, rest, compiled):
    """1000.1 * 1.1 - 1100.09 is 0.02, and each step alone keeps enough digits."""
    annex = load(f"""
        input a : 1
        input b : 1
        input c : 1
        eq d : 1 = a * 1.1 - b
        eq either : 1 = | d if a > 0 | 0 otherwise
        eq monthly[month] : 1 = | d if month = jan | a * 1.1 - b otherwise
        eq rest : 1 = {rest}
        eq is_within : bool = rest <= 0.000001
    """)
    table = {"a": [1000.1], "b": [1100.09], "c": [0.019999]}
    got = annex.batch(table, get=["rest", "is_within"], compiled=compiled).table
    assert got["rest"].tolist() == [pytest.approx(1e-6, rel=1e-10, abs=0)]
    assert got["is_within"].tolist() == [True]


@pytest.mark.parametrize("compiled", [False, True])
def test_digits_lost_to_the_offset_of_a_header(load, compiled):
    annex = load("input t : degC\neq c : 1 = (t in degC)\neq rest : 1 = c - 0.009999")
    for header, cells in {
        "t [K]": [273.15, 273.15001, 273.16],
        "t [°F]": [32, 32.000018, 32.018],
    }.items():
        got = annex.batch({header: cells}, compiled=compiled).table
        assert got["c"].tolist() == pytest.approx([0, 0.00001, 0.01], rel=1e-10, abs=0)
        assert got["rest"][2] == pytest.approx(1e-6, rel=1e-10, abs=0)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("formula", "x", "expected"),
    [
        ("x * x * 1e300", 1e-170, 1e-40),
        ("x * x / x / x", 1e-200, 1),
        ("x * 1e-300 * 1e300", 1e-25, 1e-25),
    ],
)
def test_a_product_too_small_for_a_float(load, formula, x, expected, compiled):
    got = load(f"input x : 1\neq y : 1 = {formula}").batch({"x": [x]}, compiled=compiled).table
    assert got["y"].tolist() == [pytest.approx(expected, rel=1e-10, abs=0)]


def test_a_deep_chain(load):
    annex = load("\n".join(["input x0 : 1", *(f"eq x{n + 1} : 1 = x{n} + 1" for n in range(1500))]))
    assert annex.batch({"x0": [1, 2]}, get="x1500").table["x1500"].tolist() == [1501, 1502]
