"""A formula that was written for a calculator is flagged, and an honest one is not."""

import math
import random
import re

import pytest

import annexa

INPUTS = """
index room
input Q : MJ = 36
input E : kWh = 5
input P : W = 1000
input P_k : kW = 2
input days : d = 31
input hours : h = 10
input TMP : kJ/m2K = 250
input HLP : W/m2K = 2
input D : mm = 200
input L : m = 4
input q : m3/h = 360
input A : m2 = 2
input rho : kg/m3 = 1.2
input c : kJ/kgK = 1
input dT : K = 10
input hot : degF = 212
input cold : degF = 32
input lam : W/mK = 0.04
input R : m2K/W = 1
input p : % = 80
input tilt : deg = 60
input n : rpm = 1500
input f : Hz = 50
input w : rad/s = 10
input M : N*m = 10
input x : 1 = 0.5
input k : count = 3
input E_d : kWh/d = 2
input X : g/kg = 8.26
input weeks : week = 46
const limit : 1 = 45
const three_six : 1 = 3.6
const stated : 1 = 3.6 [1]
"""

# The unit, the formula, and what a calculator gives, by hand.
FOR_A_CALCULATOR = [
    ("kWh", "0.024 * P * days", 744),
    ("kWh", "24 * P * days / 1000", 744),
    ("kWh", "0.9 * P * 24 * days * 10^-3", 669.6),
    ("kWh", "0.0216 * P * days", 669.6),
    ("kWh", "P * hours / 1000", 10),
    ("kWh", "0.0009 * P * hours", 9),
    ("MJ", "0.0864 * P * days", 2678.4),
    ("MJ", "3.6 * E", 18),
    ("kWh", "Q / 3.6", 10),
    ("kWh", "0.2778 * Q", 10.0008),
    ("kWh", "0.28 * Q", 10.08),
    ("kWh", "Q * 1000 / 3600", 10),
    ("kWh", "Q / three_six", 10),
    ("kWh", "E + 0.9 * Q / 3.6", 14),
    ("kWh", "max(E, Q / 3.6)", 10),
    ("kWh", "(Q + Q) / 3.6", 20),
    ("kWh", "sum(Q / 3.6 over month)", 120),
    ("1", "Q / (3.6 * E)", 2),
    ("h", "TMP / (3.6 * HLP)", 250 / 7.2),
    ("h", "8 * days", 248),
    ("kWh/yr", "8760 * P_k", 17520),
    ("kWh/yr", "2000 * P_k", 4000),
    ("kWh/yr", "365 * E_d", 730),
    ("m/s", "q / (3600 * A)", 0.05),
    ("m/s", "0.9 * q / 60 / 60 / A", 0.045),
    ("kW", "rho * c * q * dT / 3600", 1.2),
    ("m2", "pi * (D / 1000)^2 / 4", math.pi / 100),
    ("m2", "pi * D^2 / 4000000", math.pi / 100),
    ("m", "D / 2000", 0.1),
    ("m", "sqrt(A + D^2 / 10^6)", math.sqrt(2.04)),
    ("W/m2K", "1 / (R + D / (1000 * lam))", 1 / 6),
    ("K", "(hot - cold) * 5 / 9", 100),
    ("1", "exp(-hours / (24 * days))", math.exp(-10 / 744)),
    ("1", "floor(1000 * L / D)", 20),
    ("%", "100 * Q / (2 * Q)", 50),
    ("%", "round(100 * x, 2)", 50),
    ("%", "85 * x", 42.5),
    ("%", "84 + 2 * x", 85),
    ("%", "100 - p", 20),
    ("%", "p - 0.5", 79.5),
    ("%", "p + 1", 81),
    ("%", "min(p, 1)", 1),
    ("%", "100 / 8", 12.5),
    ("%", "round(p + 0.6 [%])", 81),
    ("%", "floor(p * x * 1.01)", 40),
    ("MJ", "Q * p / 100", 28.8),
    ("MJ", "Q * (1 - p / 100)", 7.2),
    ("MJ", "Q * (100 - p) / 100", 7.2),
    ("1", "1 - 0.005 * p", 0.6),
    ("1", "ln(p / 100)", math.log(0.8)),
    ("1", "cos(tilt * pi / 180)", 0.5),
    ("1", "cos(0.01745 * tilt)", math.cos(1.047)),
    ("1", "cos(tilt / 57.3)", math.cos(60 / 57.3)),
    ("1", "cos(3.14 * tilt / 180)", math.cos(3.14 / 3)),
    ("1", "cos(2 * pi * tilt / 360)", 0.5),
    ("1", "sin(90 - tilt)", 0.5),
    ("1", "tilt / 360", 1 / 6),
    ("1", "1 - 0.005 * tilt", 0.7),
    ("m2", "pi * L^2 * tilt / 360", math.pi * 16 / 6),
    ("deg", "90 - tilt", 30),
    ("deg", "arcsin(x) * 180 / pi", 30),
    ("deg", "23.45 * sin(pi * x)", 23.45),
    ("deg", "15 * (k - 1)", 30),
    ("deg", "round(arctan(x))", 27),
    ("deg", "15 * round(tilt / 15)", 60),
    ("rad", "tilt * pi / 180", math.pi / 3),
    ("rad/s", "2 * pi * n / 60", 50 * math.pi),
    ("rad/s", "pi * n / 30", 50 * math.pi),
    ("m/s", "pi * L * n / 60", 100 * math.pi),
    ("kW", "M * n / 9550", 15000 / 9550),
    ("bool", "Q / 3.6 > 2 * E", False),
    ("bool", "Q > 3.6 * E", True),
    ("bool", "p <= 1", False),
    ("bool", "tilt > 58", True),
    ("bool", "tilt > limit", True),
    ("deg", "tilt - 28", 32),
    ("1", "cos(tilt - 28)", math.cos(math.radians(32))),
    ("%", "p - 1", 79),
    ("1", "72 / p", 0.9),
    ("1", "0.5 + 0.1 * p", 8.5),
    ("1", "1 - 0.06 * p", -3.8),
    ("MJ", "Q * p / 1200", 2.4),
    ("g/kg", "X + 2", 10.26),
    ("g/kg", "round(X, 1)", 8.3),
    ("bool", "X > 7", True),
    ("kWh/yr", "80 * P_k", 160),
    ("h", "40 * weeks", 1840),
    ("m/s", "0.05236 * L * n", 314.16),
    ("kWh", "P * hours * (1 / 1000 - x / 1000)", 5),
    ("bool", "0 <= p <= 100", True),
    ("bool", "tilt > 1", True),
    ("bool", "100 * x < p", True),
]
WITHOUT_A_RIGHT_NUMBER = [
    ("rad/s", "n"),
    ("rad/s", "f"),
    ("rpm", "w"),
    ("W", "M * n"),
    ("N*m", "P / n"),
    ("deg", "n * hours"),
    ("1", "sin(f * hours)"),
    ("1", "tan(p)"),
    ("deg", "p"),
    ("%", "arctan(x)"),
    ("bool", "p > tilt"),
    ("1", "sin(360 * k / 365)"),
    ("1", "cos(30)"),
    ("1", "sin(23.45)"),
    ("1", "sin(15 * k)"),
    ("1", "sin(0.9863 * (284 + k))"),
    ("bool", "arctan(x) > 30"),
    ("1", "1 - arctan(x) / 90"),
    ("1", "2 / 15 * arccos(x)"),
    ("1", "cos(tilt in deg)"),
]
# The unit, the formula, and what it gives with units, by hand.
HONEST = [
    ("kWh", "0.9 * Q", 9),
    ("kWh", "Q", 10),
    ("kWh", "Q / 12", 10 / 12),
    ("kWh", "E + 0.25 * Q", 7.5),
    ("kWh", "100 * Q", 1000),
    ("kWh", "(1 - 0.28 * x) * Q", 8.6),
    ("kWh", "0.05 * P * days", 37.2),
    ("kWh", "24 * P_k * hours", 480),
    ("kWh", "P * 132 / 168 * hours", 55 / 7),
    ("kWh", "0.024 [kWh/(W*d)] * P * days", 744),
    ("kWh", "24 [h/d] * P * days", 744),
    ("kWh", "Q / 3.6 [MJ/kWh]", 10),
    ("kWh", "Q / 3.6 [1]", 10 / 3.6),
    ("kWh", "Q / stated", 10 / 3.6),
    ("Wh", "365 * E", 1825000),
    ("MJ", "3.6 * Q", 129.6),
    ("MJ", "1000 * Q / 24", 1500),
    ("m2", "pi * D^2 / 4", math.pi / 100),
    ("m", "2 * D + L / 100", 0.44),
    ("mm", "L / 1000", 4),
    ("Pa", "0.5 * rho * (q / A)^2", 0.0015),
    ("h", "2 * days", 1488),
    ("K", "(hot - cold) / 2", 50),
    ("bool", "L / D > 1000", False),
    ("bool", "Q / E < 3.6", True),
    ("MJ", "(1 - p) * Q", 7.2),
    ("MJ", "0.9 * p * Q", 25.92),
    ("MJ", "0.02 * p * Q", 0.576),
    ("MJ", "min(1, p) * Q", 28.8),
    ("MJ", "Q * (p in %) / 100", 28.8),
    ("1", "(1 + p / 12)^12", (1 + 0.8 / 12) ** 12),
    ("1", "ln(p)", math.log(0.8)),
    ("1", "ceil(p * k)", 3),
    ("%", "1 - p", 20),
    ("%", "100 [%] - p", 20),
    ("%", "1 - E / Q", 50),
    ("%", "0.9 * E / Q", 45),
    ("%", "round(x / 3, 3)", 16.7),
    ("%", "(round(p / 3 in %)) [%]", 27),
    ("%", "(round(p in 1)) [1]", 100),
    ("%", "max(0, p - 5 [%])", 75),
    ("%", "tan(tilt)", 100 * math.sqrt(3)),
    ("bool", "0 <= p <= 1 [1]", True),
    ("bool", "tilt < pi / 2", True),
    ("1", "cos(tilt)", 0.5),
    ("1", "sin(tilt / 2)", 0.5),
    ("1", "cos(90 [deg] - 0.5 * tilt)", 0.5),
    ("1", "sin(pi / 2 - tilt)", 0.5),
    ("1", "(1 + cos(tilt)) / 2", 0.75),
    ("1", "cos((tilt in deg) * pi / 180)", 0.5),
    ("1", "cos(2 * pi * 365 * k / 365)", 1),
    ("1", "tilt / (2 * pi)", 1 / 6),
    ("1", "tilt / 360 [deg]", 1 / 6),
    ("1", "cos(360 [deg] * 365 * k / 365)", 1),
    ("1", "cos(360 [deg] * k / 8760)", math.cos(2 * math.pi * 3 / 8760)),
    ("1", "cos(0.0172 * k)", math.cos(0.0516)),
    ("1", "1 - tilt / pi", 2 / 3),
    ("m", "1.5 * L * tilt", 2 * math.pi),
    ("kWh", "0.005 * P * hours", 0.05),
    ("kWh", "2.5 * Q / p", 31.25),
    ("kWh", "P_k * days * 16 / 24", 992),
    ("1", "D / L / 2300", 0.05 / 2300),
    ("1", "1 - X", 0.99174),
    ("deg", "(100 * p)^0", 180 / math.pi),
    ("m", "L * tilt", 4 * math.pi / 3),
    ("m2", "0.5 * L^2 * tilt", 8 * math.pi / 3),
    ("deg", "2 * arcsin(x)", 60),
    ("deg", "0.9 * arcsin(x)", 27),
    ("deg", "arctan(p / 0.8)", 45),
    ("deg", "p * 90 [deg]", 72),
    ("rad/s", "2 * pi * n", 50 * math.pi),
    ("rad/s", "n * 1 [rad/rev]", 25),
    ("Hz", "w / (2 * pi)", 5 / math.pi),
    ("W", "2 * pi * M * n", 500 * math.pi),
    ("W", "M * w", 100),
    ("m/s", "pi * L * n", 100 * math.pi),
    ("m3/s", "A * L * n", 200),
]


def result_of(load, unit, formula, clauses=""):
    return load(f"{INPUTS}\neq y : {unit} = {formula}\n{clauses}").evaluate(get="y")


@pytest.mark.parametrize(("unit", "formula", "by_hand"), FOR_A_CALCULATOR)
def test_a_formula_for_a_calculator_is_flagged_until_it_is_numeric(load, unit, formula, by_hand):
    (finding,) = result_of(load, unit, formula).findings
    assert (finding.code, finding.severity) == ("two-readings", "error")
    assert "`numeric`" in finding.hint
    assert finding.details["with_units"] != finding.details["with_a_calculator"]
    settled = result_of(load, unit, formula, "numeric")
    assert settled.ok
    assert settled.value("y") == pytest.approx(by_hand)
    # The other remedy, typed as it is given, has the same effect.
    remedy = finding.hint.partition(", or write ")[2].partition(". To keep")[0]
    for number, stated in re.findall(r"`([\d.]+) (\[[^]]*\])`", remedy):
        pattern = rf"(?<![\w.^]){re.escape(number)}(?![\d.^]| \[)"
        formula = re.sub(pattern, f"{number} {stated}", formula, count=int("once" in remedy))
    if "[" in formula and "[" in remedy and "round" not in remedy:
        with_units = result_of(load, unit, formula)
        assert (with_units.value("y"), with_units.ok) == (pytest.approx(by_hand), True)


@pytest.mark.parametrize(("unit", "formula"), WITHOUT_A_RIGHT_NUMBER)
@pytest.mark.parametrize("clauses", ["", "numeric"])
def test_turns_and_shares_are_no_angles_in_either_reading(load, unit, formula, clauses):
    result = result_of(load, unit, formula, clauses)
    assert result.findings
    assert not result.ok


@pytest.mark.parametrize(("unit", "formula", "by_hand"), HONEST)
def test_an_honest_conversion_stands(load, unit, formula, by_hand):
    result = result_of(load, unit, formula)
    assert result.findings == []
    assert result.value("y") == pytest.approx(by_hand)


@pytest.mark.parametrize(
    "place",
    [
        "input y : kWh = Q / 3.6",
        "input y : kWh = 1\n require y < Q / 3.6",
        "input y : % = 0.1\n require y <= 1",
        "eq y : 1 = 1\n condition ok = p <= 90",
        "eq y : 1 = 1\n condition ok = x < 1\n when p > 0.9",
        "eq y : % = p\n expect y < 100",
        "eq y : 1 = | 1 if p > 50 | 0 otherwise",
        "table y : kWh by k = | 3: Q / 3.6 | otherwise: 0",
        "solve y : kWh from 3.6 * y = Q between 0 and 100",
        "const s : m = 200 [mm] / 1000\n eq y : m = s",
        "index t = 0 to 2\n eq z[t] : kWh = t * Q / 3.6\n eq y : kWh = sum(z over t)",
    ],
)
def test_it_holds_in_every_place_that_takes_a_formula(write, place):
    path = write(f"{INPUTS}\n{place}")
    assert [f.code for f in annexa.check(path) if f.severity == "error"] == ["two-readings"]
    annex = annexa.load(path)
    assert [f.code for f in annex.evaluate(get="y").findings] == ["two-readings"]
    for compiled in (False, True):
        row = annex.batch({"x": [0.5]}, get="y", compiled=compiled).table
        assert (row["status"][0], "two readings" in row["message"][0]) == ("flagged", True)


def test_a_bare_key_of_a_table_has_the_unit_of_its_name(load):
    annex = load(f"{INPUTS}\ntable y : 1 by p, tilt = | > 50, <= 60: 1 | otherwise: 0")
    assert (annex.evaluate(get="y").ok, annex.evaluate().value("y")) == (True, 1)


def test_only_what_rests_on_it_is_flagged(load):
    annex = load("""
        input Q : MJ
        input metered : bool
        input E : kWh = Q / 3.6
        eq used : kWh = | E if metered | 0 otherwise
        eq other : MJ = 2 * Q
    """)
    cases = [{"Q": 36, "metered": True}, {"Q": 36, "metered": False}, {"E": 1, "metered": True}]
    assert [annex.evaluate(case, get="used").ok for case in cases] == [False, True, True]
    assert annex.evaluate(cases[0], get="other").ok
    table = {"Q": [36, 36, 36], "metered": [True, False, True], "E": [math.nan, math.nan, 1]}
    assert list(annex.batch(table, get="used").table["status"]) == ["flagged", "ok", "ok"]


def test_the_finding_gives_both_numbers_and_both_remedies(run, write):
    path = write("input Q : W\ninput n : d\neq E : kWh = 0.024 * Q * n")
    done = run("eval", path, "--set", "Q=1000", "--set", "n=31")
    assert done.status == 1
    for words in ("17.856 kWh", "744 kWh", "`numeric`", "`0.024 [kWh/(W·d)]`"):
        assert words in done.err
    assert run("check", path).status == 1


def test_a_refusal_says_that_its_range_has_two_readings(load):
    with pytest.raises(annexa.AnnexaError, match="two readings"):
        load("input p : %\n require p >= 5").evaluate({"p": 30})


@pytest.mark.parametrize(
    "definition",
    [
        "Q + E + E + E",
        "E + Q + Q",
        "| Q if x < 1 | 2 * Q if x > 1 | 3 * Q otherwise",
        "sqrt(Q * Q)",
        "| Q / 3.6 if x < 1 | Q / 3.6 otherwise",
    ],
)
def test_one_missing_factor_gives_one_finding(write, definition):
    found = annexa.check(
        write(f"input Q : MJ\ninput E : kWh\ninput x : 1\neq y : kWh = {definition}")
    )
    assert len([f for f in found if f.code in ("scale", "two-readings")]) == 1


SIZES = [
    {"J": 1, "kJ": 1e3, "MJ": 1e6, "GJ": 1e9, "Wh": 3600, "kWh": 3.6e6, "kcal": 4186.8},
    {"s": 1, "min": 60, "h": 3600, "d": 86400, "yr": 31536000},
    {"mm": 0.001, "cm": 0.01, "m": 1, "ft": 0.3048},
    {"m3/h": 1 / 3600, "L/s": 0.001, "m3/s": 1, "L/min": 1 / 60000},
]


@pytest.mark.parametrize("seed", range(40))
def test_any_conversion_by_hand_is_seen(load, seed):
    chance = random.Random(seed)
    (source, a), (target, b) = chance.sample(sorted(chance.choice(SIZES).items()), 2)
    step = chance.choice([f"x * {a / b:.4g}", f"x / {b / a:.4g}"])
    formula = chance.choice(["{}", "0.85 * {}", "z + {}", "max(z, {}) * 1.1", "(z - {}) / 2"])
    head = f"input x : {source} = 2\ninput z : {target} = 1\neq y : {target} = "
    assert not load(head + formula.format(step)).evaluate().ok
    assert load(head + formula.format("x")).evaluate().ok
    assert load(head + formula.format(step) + "\nnumeric").evaluate().ok


@pytest.mark.parametrize(
    ("inputs", "declaration", "by_hand"),
    [
        ("Q_out : MJ = 8, Q_in : MJ = 10", "eq y : % = 100 * Q_out / Q_in", 80),
        ("p : % = 84.6", "eq y : % = round(p)", 85),
        ("leak : % = 3", "condition y = leak <= 0.5", False),
    ],
)
def test_percentages_as_printed(load, inputs, declaration, by_hand):
    text = "".join(f"input {line}\n" for line in inputs.split(", ")) + declaration
    assert load(text).evaluate(get="y").findings
    assert load(f"{text}\nnumeric").evaluate().value("y") == by_hand
