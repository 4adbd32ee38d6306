"""Nested indices, members, choices, weights and own units. Expected values are worked out by hand."""

import json
import tomllib

import pytest

import annexa

HOUSE = """
index zone
index wall in zone
index window in wall
input k[zone] : 1
input A[wall] : 1
input g[window] : 1
input twin[window] : wall
"""
CASE = {
    "zone": [
        {
            "name": "living",
            "k": 10,
            "wall": [
                {"name": "north", "A": 1, "window": [{"g": 100, "twin": "south"}]},
                {"name": "south", "A": 2, "window": [{"g": 200, "twin": "attic/north"}]},
            ],
        },
        {"name": "hall", "k": 20},
        {
            "name": "attic",
            "k": 30,
            "wall": {"name": "north", "A": 4, "window": [{"g": 400, "twin": "north"}]},
        },
    ]
}


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("y : 1 = sum(A * k over wall)", 150),
        ("y : 1 = sum(A over zone, wall)", 7),
        ("y : 1 = sum(A over wall, zone)", 7),
        ("y : 1 = product(A + 1 over wall) + count(wall) + count(A > 1 over wall)", 35),
        ("y[zone] : 1 = sum(A over wall)", [3, 0, 4]),
        ("y[zone] : 1 = sum(g * A over window)", [500, 0, 1600]),
        ("y[zone] : 1 = sum(A[other] over other in wall)", [7, 7, 7]),
        ("y[zone] : 1 = sum(sum(A over wall) * k over zone)", [150, 150, 150]),
        ("y[zone] : 1 = max(A over wall)", [2, None, 4]),
        ("y[wall] : 1 = sum(A over wall)", [3, 3, 4]),
        ("y[wall] : 1 = A * k / sum(k over zone) * 6", [1, 2, 12]),
        ("y[wall] : 1 = sum(sum(g over window) over wall)", [300, 300, 400]),
        (
            "y[wall] : 1 = count(over o in wall where zone[wall = o] = zone and o != wall)",
            [1, 1, 0],
        ),
        ("y[wall] : 1 = sum(A[o] over o in wall where zone[o] = zone)", [3, 3, 4]),
        ("y : 1 = sum(g[o] * k[zone = zone[wall = wall[o]]] over o in window)", 15000),
        ("y[window] : 1 = k + A + sum(A over wall)", [14, 15, 38]),
        ("y[wall] : 1 = sum(k * sum(g over window) over zone)", [15000, 15000, 15000]),
        ("y[window] : 1 = sum(A * g over zone, window)", [2100, 2100, 2100]),
        ("y[wall] : 1 = sum(A * count(window) over zone)", [3, 6, 12]),
        ("y : 1 = sum(k[z] * sum(A over wall where zone = z) over z in zone)", 150),
        ("y[window] : 1 = A[wall = twin]", [2, 4, 4]),
        ("y[window] : 1 = k[zone = zone[wall = twin]]", [10, 30, 30]),
        ("y[wall] : 1 = sum(g[o] over o in window where twin[o] = wall)", [0, 100, 600]),
    ],
)
def test_what_a_member_sees(load, equation, expected):
    assert load(f"{HOUSE}eq {equation}").evaluate(CASE).value("y") == expected


def test_a_template_and_a_record_give_the_same_dossier_back(write):
    path = write(HOUSE + "eq y[window] : 1 = k * g * A[wall = twin]")
    annex = annexa.load(path)
    template = annex.template(CASE)
    assert "[[zone.wall.window]]" in template
    for case in (CASE, tomllib.loads(template), annex.evaluate(CASE).record()["case"]):
        assert annex.evaluate(case).value("y") == [2000, 8000, 48000]
    assert annexa.verify(annex.evaluate(CASE).record(), annex=path) == []


def test_walls_that_stand_apart_keep_their_order(load):
    annex = load(HOUSE + "eq y[wall] : 1 = A * k")
    walls = [{"A": 1, "zone": "b"}, {"A": 2, "zone": 1}, {"A": 3, "zone": "b"}]
    case = {"zone": [{"name": "a", "k": 10}, {"name": "b", "k": 20}], "wall": walls}
    assert annex.evaluate(case).value("y") == [20, 20, 60]
    assert annex.evaluate(tomllib.loads(annex.template(case))).value("y") == [20, 20, 60]
    assert annex.evaluate({"k": 5, "A": [1, 2]}).value("y") == [5, 10]


@pytest.mark.parametrize(
    ("case", "says"),
    [
        (
            "[[zone]]\n[[zone.wall]]\nname = 'a'\n[[window]]\ntwin = 'b'",
            "`b` is no member of `wall`",
        ),
        ("[[wall]]\nname = 7\n[[wall]]\nname = 8\n[[window]]\ntwin = 1", "`1` is no member"),
        ("[[zone]]\n[[zone.wall]]\n[[wall]]", "both within a zone and outside"),
        ("[[zone]]\n[[zone]]\n[[zone.wall]]\nzone = 1", "names another zone"),
        ("[[zone]]\nwall = 3", "takes no value"),
        ("zone = []\n[[wall]]\nA = 1", "no zone for them"),
        ("k = [1, 2]\n[[wall]]\nA = 1", "[[zone.wall]]"),
        ("[[zone]]\n[[zone.wall]]\nA = 'x'", "case.toml:3"),
        (
            "[[zone]]\n[[zone.wall]]\nname = 'n'\n[[zone]]\n[[zone.wall]]\nname = 'n'\n[[window]]\ntwin = 'n'",
            "write `1/n` or `2/n`",
        ),
    ],
)
def test_a_faulty_case_says_what_is_wrong(write, run, tmp_path, case, says):
    (tmp_path / "case.toml").write_text(case)
    done = run("eval", write(HOUSE + "eq y : 1 = sum(A * k over wall)"), tmp_path / "case.toml")
    assert done.status == 2
    assert says in done.err


def test_choices_compare_by_their_order(load):
    annex = load("""
        choices grade = "A+", A, "0102C", worst
        input g : grade
        input h : grade
        input start : month
        eq order : bool = g < h
        eq between : bool = "A+" < g <= "0102C"
        eq place : 1 = number(h)
        eq months : 1 = count(month >= start over month) + count(jun <= month < sep over month)
        table t : 1 by g =
          | <= A: 1
          | > A and < worst: 2
          | worst: 3
    """)
    result = annex.evaluate({"g": "0102C", "h": "worst", "start": "nov"})
    assert [result.value(name) for name in result] == [True, True, 4, 5, 2]


def test_a_default_is_not_given(load):
    annex = load(
        "index w\ninput a[w] : degF = 3\ninput b : 1\neq y[w] : bool = given(a) or given(b)"
    )
    assert annex.evaluate({"w": [{"a": 3}, {}]}).value("y") == [True, False]
    assert {need["name"]: need["status"] for need in annex.inputs()}["b"] == "optional"


def test_an_index_does_not_take_a_unit_its_name(load):
    annex = load("""
        index day
        input long : day
        input best : member of day
        input x[day] : 1
        eq y : h = long * x[day = best]
    """)
    assert annex.evaluate({"long": 2, "x": [1, 3], "best": 2}).value("y") == 144


def test_a_negative_index_is_picked_by_its_own_numbers(load):
    result = load("index j = -3 to 0\neq y[j] : 1 = 2 * j").evaluate()
    assert result["y", -2] == -4
    with pytest.raises(annexa.AnnexaError, match="not a member"):
        result["y", 2]


WEIGHTS = """
index z
input A[z] : m2 = 1
input B[z] : cm2 = 1
input T[z] : degC = 20
input F : degF = 50
input f : % = 25
input H : W/K = 2
eq share[z] : 1 = A / sum(A over z)
"""


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("degC = sum(A * T over z) / sum(A over z)", 19),
        ("degF = sum(share * T over z)", 66.2),
        ("degC = mean(A * T over z) / mean(A over z)", 19),
        ("degC = sum(A * T over z where A > 1 [m2]) / sum(A over z where A > 1 [m2])", 20),
        ("degC = f * F + (1 - f) * max(T over z)", 17.5),
        ("degC = (sum(B * T over z) + 0.0002 [m2] * F) / (sum(B over z) + 2 [cm2])", 14),
        ("degC = sum(T over z) / count(over z)", 18),
        ("K = sum(A * T over z) / sum(A over z) - F", 9),
        ("W = H * max(T over z) - H * F", 20),
    ],
)
def test_weights_that_total_one_give_a_temperature(load, formula, expected):
    result = load(f"{WEIGHTS}eq y : {formula}").evaluate({"A": [3, 1], "T": [20, 16]})
    assert result.value("y") == pytest.approx(expected)


@pytest.mark.parametrize(
    "formula",
    [
        "sum(A * T over z) / sum(B over z)",
        "sum(A * T over z) / sum(A over z where A > 1 [m2])",
        "sum(A * T over z) / mean(A over z)",
        "sum(A * B * T over z) / (sum(A over z) * mean(B over z))",
        "sum(f * T over z) / (2 * f)",
        "f * F + f * F",
        "f * F",
    ],
)
def test_other_weights_do_not(load, formula):
    with pytest.raises(annexa.AnnexaError, match=r"error\[temperature\]"):
        load(f"{WEIGHTS}eq y : degC = {formula}")


def test_the_walls_of_all_zones_weigh_as_much_as_all_walls(load):
    text = HOUSE + "eq T[zone] : degC = (k) [degC]\neq own[zone] : 1 = sum(A over wall)\n"
    annex = load(text + "eq y : degC = sum(own * T over zone) / sum(A over wall)")
    assert annex.evaluate(CASE).value("y") == pytest.approx((3 * 10 + 4 * 30) / 7)
    with pytest.raises(annexa.AnnexaError, match=r"error\[temperature\]"):
        load(text + "eq y[zone] : degC = sum(own * T over zone) / sum(A over wall)")


def test_own_units_convert_in_formulas_cases_and_records(write):
    text = """
        unit kgCO2
        unit tCO2 = 1000 [kgCO2]
        unit therm = {} [MJ]
        input gas : MJ
        input k : kgCO₂/therm
        eq y : tCO2 = k * gas
    """
    path = write(text.format(100))
    result = annexa.load(path).evaluate({"gas": "30 therms", "k": "0.05 kgCO2/MJ"})
    assert result.value("y") == 0.15
    assert result["y"].magnitude == 150
    assert annexa.load(write(text.format(50))).evaluate({"gas": 100, "k": 500}).value("y") == 1
    record = json.loads(json.dumps(result.record()))
    assert annexa.verify(record, annex=path) == []
    assert "unit therm" in [
        found["name"] for found in annexa.verify(record, annex=write(text.format(50)))
    ]


@pytest.mark.parametrize("tiny", ["product(x^40 over month)", "x^240 * x^240"])
def test_a_register_keeps_what_is_too_small_for_a_float(load, tiny):
    annex = load(f"input x : 1\neq tiny : 1 = {tiny}\neq y : 1 = tiny * 1e300 * 1e300")
    assert annex.batch({"x": [0.1, 0]}, get="y").table["y"].tolist() == pytest.approx([1e120, 0])


def test_a_register_overflows_only_where_the_order_of_the_text_does(load):
    annex = load("input x : 1\neq y : 1 = x * 1e200 * 1e200")
    rows = annex.batch({"x": [1e-200, 1]}, get="y").table
    assert rows["y"][0] == pytest.approx(1e200)
    assert list(rows["status"]) == ["ok", "undefined"]
