import pytest


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("floor(1.5 [m] / 200 [mm])", "1", 7),
        ("1 [m] + 200 [mm]", "cm", 120),
        ("sqrt(4 [m] * 250 [mm])", "mm", 1000),
        ("(8 [L])^(1/3)", "cm", 20),
        ("(2 [mm])^2", "m2", 4e-6),
        ("(50 [%])^2", "%", 25),
        ("2^(200 [%])", "1", 4),
        ("max(0, 1 [kW] - 1200 [W])", "W", 0),
        ("min(1 [h], 50 [min])", "s", 3000),
        ("1 [kWh/yr] * 365 [d]", "MJ", 3.6),
        ("-5", "degC", -5),
        ("-5 [degC]", "degF", 23),
        ("212 [degF] - 10 [degC]", "K", 90),
        ("(10 [degC] + 20 [degC]) / 2", "degC", 15),
        ("0.25 * 10 [degC] + 75 [%] * 20 [degC]", "degC", 17.5),
        ("500 [mK] + 10 [degC]", "degC", 10.5),
        ("max(10 [degC], 68 [degF])", "degC", 20),
        ("(20 [degC] in K)", "1", 293.15),
        ("(8 + 0.6 * (122 [degF] in degC)) [degC]", "degC", 38),
        ("(round(1.2345 [m] in mm)) [mm]", "m", 1.235),
    ],
)
def test_units_convert_exactly(value, formula, unit, expected):
    assert value(formula, unit) == expected


def test_named_constants_serve_as_weights_and_exponents(load):
    annex = load("""
        eq mix : degC = w * a + (1 - w) * b
        eq area : m2 = side^n
        eq year : degC = sum(a over month) / 12
        const w : % = 25
        const n : 1 = 2
        input a : degC
        input b : degF
        input side : cm
    """)
    result = annex.evaluate({"a": 20, "b": 32, "side": 50})
    assert [result.value(name) for name in ("mix", "area", "year")] == [5, 0.25, 20]
