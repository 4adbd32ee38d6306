"""Tables, functions and members in `explain`, `derive` and `report`. Expected values are worked by hand."""

import pytest
import sympy

import annexa
from support import ROOT

HOUSE = ROOT / "examples" / "house" / "house.annex"
GRID = """
input x : mm
input y : mm
table t : W by x across y at 0, 40, 100 =
  | 0:   0.9, 0.7, 0.4
  | 50:  0.6, 0.5, 0.2
  | 200: 0.3, 0.2, 0.05
  interpolate x, y
"""
LINE = "input x : m\ntable t : 1 by x =\n  | 0: 1\n  | 2: 5\n  | 4: 6\n  interpolate x {}\n"
POINTS = """
index point
input x[point] : 1
input y[point] : 1
input z : 1
eq v : 1 = interpolate(y over point by x at z {})
"""
THREE = {"x": [4, 0, 2], "y": [6, 1, 5]}
CALLS = """
index wall
input A[wall] : m2
function half(a : m2) : m2 = a / 2
  require a >= 0
  ref "Eq. 1"
function capped(a : m2, limit : m2) : m2 =
  | half(a)  if a < 10 [m2]
  | limit    otherwise
  ref "Eq. 2"
input most : m2
eq S : m2 = sum(capped(A, most) over wall)
"""


@pytest.fixture(scope="module")
def house():
    annex = annexa.load(HOUSE)
    return annex, annex.example("two_zones")


def last_step(annex, case, name, **options):
    page = annex.evaluate(case).explain(name, **options)
    return page.to_json()["steps"][-1], page.render()


def test_a_table_shows_its_row_and_no_other(load):
    annex = load(
        "input d : mm\ninput k : one of brick, timber, glass\ntable U : 1 by k, d =\n"
        '  | brick or timber, <= 90: 3.25 ref "Table 1"\n  | brick, > 90: 2.125\n'
    )
    step, text = last_step(annex, {"k": "timber", "d": "89.99999999999"}, "U")
    assert [(key["name"], key["unit"]) for key in step["table"]["keys"]] == [("k", ""), ("d", "mm")]
    (row,) = step["table"]["rows"]
    assert (row["keys"], row["value"], step["ref"]) == (
        ["brick or timber", "<= 90"],
        3.25,
        "Table 1",
    )
    assert "k is “timber” (brick or timber); d = 89.99999999999 [mm] (≤ 90)" in text
    assert "2.125" not in text
    step, text = last_step(annex, {"k": "glass", "d": 5}, "U")
    assert (step["table"]["rows"], step["why"]) == ([], [])
    assert "No row applies." in text
    assert "brick" not in text


def test_rows_that_disagree_are_both_shown(load):
    annex = load(
        "input d : 1\ninput e : 1\ntable U : 1 by d =\n  | <= 2: e\n  | >= 2: 7\n  | > 9: 8"
    )
    step, text = last_step(annex, {"d": 2, "e": 3}, "U")
    assert [row["value"] for row in step["table"]["rows"]] == [3, 7]
    assert "disagree" in text


def test_a_limit_that_is_a_quantity_is_shown_with_its_value(load):
    annex = load("input d : 1\ninput e : 1\ntable U : 1 by d =\n  | <= e: 1\n  | > e: 2")
    assert "d <= e (2 <= 3)" in last_step(annex, {"d": 2, "e": 3}, "U")[1]


def test_a_row_from_a_file_has_its_line(write):
    path = write('input k : count\ntable t : 1 by k from "t.csv"')
    path.with_name("t.csv").write_text("k;t\n1;0,5\n2;0,25\n")
    step, text = last_step(annexa.load(path), {"k": 2}, "t")
    assert (step["table"]["rows"][0]["file"], step["table"]["rows"][0]["line"]) == ("t.csv", 3)
    assert "t.csv, line 3" in text


def test_two_axes_are_worked_out_in_two_stages(load):
    step, _ = last_step(load(GRID), {"x": 25, "y": 20}, "t")
    assert [(line["at"], line["filled"], line["value"]) for line in step["table"]["lines"]] == [
        ("x = 0", "0.9 + (0.7 - 0.9) * (20 - 0) / (40 - 0)", 0.8),
        ("x = 50", "0.6 + (0.5 - 0.6) * (20 - 0) / (40 - 0)", 0.55),
    ]
    assert step["filled"] == "(0.8 + (0.55 - 0.8) * (25 - 0) / (50 - 0)) [W]"
    step, _ = last_step(load(GRID), {"x": 50, "y": 70}, "t")
    assert step["filled"] == "(0.5 + (0.2 - 0.5) * (70 - 40) / (100 - 40)) [W]"


@pytest.mark.parametrize(
    ("beyond", "filled", "words"),
    [
        ("clamped", "6", "the nearest listed value holds"),
        ("extended", "5 + (6 - 5) * (7 - 2) / (4 - 2)", "the nearest line goes on"),
        ("", None, "outside the values that its table lists"),
    ],
)
def test_past_the_end_of_a_table(load, beyond, filled, words):
    step, text = last_step(load(LINE.format(beyond)), {"x": 7}, "t")
    assert step["filled"] == filled
    assert words in text


def test_an_interpolation_is_in_the_unit_that_the_table_lists(load):
    annex = load(
        "input T : degC\ntable t : 1 by T =\n  | 32 [degF]: 1\n  | 50 [degF]: 2\n  interpolate T"
    )
    assert last_step(annex, {"T": 5}, "t")[0]["filled"] == "1 + (2 - 1) * (41 - 32) / (50 - 32)"
    assert annex.derive("t", {"T": 5}, wrt="T").to_json()["expression"] == "0.1"


@pytest.mark.parametrize(
    ("beyond", "z", "how", "points", "filled"),
    [
        ("", 3, "between", ["3", "1"], "(5 + (6 - 5) * (3 - 2) / (4 - 2))"),
        ("", 2, "at", ["3"], "5"),
        ("clamped", -1, "clamped", ["2"], "1"),
        ("extended", -1, "extended", ["2", "3"], "(1 + (5 - 1) * (-1 - 0) / (2 - 0))"),
    ],
)
def test_which_points_are_used(load, beyond, z, how, points, filled):
    step, _ = last_step(load(POINTS.format(beyond)), {**THREE, "z": z}, "v")
    (used,) = step["selections"]
    assert (used["how"], [member["point"] for member in used["members"]]) == (how, points)
    assert step["filled"] == filled


def test_each_call_is_worked_out_once(load):
    step, text = last_step(load(CALLS), {"A": [4, 12, 4], "most": 7}, "S")
    assert step["filled"] == "(2 [m2] + 7 [m2] + 2 [m2])"
    assert [(c["call"], c["case"], c["filled"], c["ref"]) for c in step["calls"]] == [
        ("capped(4 [m2], limit)", 1, "2 [m2]", "Eq. 2"),
        ("half(4 [m2])", None, "4 [m2] / 2", "Eq. 1"),
        ("capped(12 [m2], 7 [m2])", 2, "7 [m2]", "Eq. 2"),
    ]
    assert text.count("4 [m2] / 2") == 1
    assert "a >= 10 [m2] (12 [m2] >= 10 [m2])" in text


def test_a_call_outside_its_range_says_so(load):
    step, text = last_step(load(CALLS), {"A": [-4]}, "S")
    assert step["calls"][-1]["why"] == [
        {"condition": "a >= 0", "filled": "-4 [m2] >= 0", "holds": False}
    ]
    assert "outside its range, which is: a ≥ 0" in text


def test_an_argument_has_the_digits_that_its_case_needs(load):
    annex = load(
        "input a : 1\nfunction f(x : 1) : 1 = | 1 if x < 1 | 2 otherwise\neq y : 1 = f(a / 3)"
    )
    assert last_step(annex, {"a": "2.99999999"}, "y")[0]["calls"][0]["call"] == "f(0.999999997)"


def test_a_call_that_is_not_made_is_not_shown(load):
    annex = load("input a : 1\nfunction f(x : 1) : 1 = 1 / x\neq y : bool = a = 0 or f(a) > 1")
    assert last_step(annex, {"a": 0}, "y")[0]["calls"] == []


def test_two_annexes_with_the_same_call_stay_apart(load):
    for factor in (2, 3):
        annex = load(f"input a : 1\nfunction f(x : 1) : 1 = {factor} * x\neq y : 1 = f(a) + 1")
        assert last_step(annex, {"a": 5}, "y")[0]["filled"] == f"{5 * factor} + 1"


def test_a_zone_is_worked_out_with_its_own_walls(house):
    page = house[0].evaluate(house[1]).explain("H", at=["attic"])
    assert page.to_json()["steps"][-1]["filled"] == "(1 [W/(m2*K)] * 9 [m2])"
    assert "gable" in page.render()
    assert "living" not in page.render()


def test_a_pick_names_its_member(house):
    step, _ = last_step(*house, "U_around")
    assert (step["with_calls"], step["filled"]) == ("U[wall = gable]", "1 [W/(m2*K)]")


def test_a_short_numbered_index_is_worked_out_whole(load):
    annex = load("index j = -1 to 1\ninput a : 1\neq x[j] : 1 = a * j")
    steps = annex.evaluate({"a": 2}).explain("x").to_json()["steps"]
    assert [step["filled"] for step in steps[1:]] == ["2 * -1", "2 * 0", "2 * 1"]


@pytest.mark.parametrize(
    ("language", "form"), [("en", "html"), ("nl", "latex"), ("fr", "markdown")]
)
def test_names_of_members_stay_text(house, language, form):
    annex, case = house
    name = r"<b>$\x$ *a*"
    first, *others = case["zone"]
    result = annex.evaluate({**case, "zone": [{**first, "name": name}, *others]})
    text = result.explain(lang=language).render(form)
    assert "attic" in text
    assert name not in text


def test_a_function_is_substituted_where_the_case_decides_it(load):
    annex = load(CALLS)
    found = annex.derive("S", {"A": [4, 6]}).to_json()
    assert found["expression"] == "sum(A / 2 over wall)"
    assert (found["steps"][-1]["functions"], found["steps"][-1]["ref"]) == (
        ["capped", "half"],
        "Eq. 2; Eq. 1",
    )
    found = annex.derive("S", {"A": [4, 16], "most": 7}).to_json()
    assert found["expression"] == "sum(capped(A, most) over wall)"
    assert found["where"][0]["expression"] == "| a / 2 if a < 10 [m2] | limit otherwise"
    assert annex.derive("S", {"A": [4]}, to="capped").to_json()["where"] == []


def test_a_piece_of_a_table_is_substituted(load):
    page = load(LINE.format("") + "eq w : 1 = 2 * t").derive("w", {"x": 3})
    assert page.to_json()["expression"] == "x + 8"
    assert "2 <= x <= 4" in page.render()


def test_a_long_table_is_abridged(load):
    rows = "".join(f"  | {n}: {n * n}\n" for n in range(50))
    annex = load(
        f"input a : 1\neq x : 1 = 2 * a\ntable t : 1 by x =\n{rows}  interpolate x\neq w : 1 = t + 1"
    )
    assert annex.derive("w").to_json()["where"][0]["expression"] == "table(2 * a)"
    assert annex.derive("w", wrt="a").to_json()["expression"] == "2 * slope(t, x)"
    assert annex.derive("w", {"a": 1.25}, wrt="a").to_json()["expression"] == "10"


def test_without_a_case_nothing_is_taken_for_not_given(house):
    assert "given(U_measured)" in house[0].derive("U").to_json()["expression"]


def test_a_sum_over_all_walls_is_not_put_into_a_zone(load):
    annex = load(
        "index zone\nindex wall in zone\ninput A[wall] : 1\n"
        "eq all_walls : 1 = sum(A over wall)\neq share[zone] : 1 = sum(A over wall) / all_walls"
    )
    assert annex.derive("share").to_json()["expression"] == "sum(A over wall) / all_walls"


@pytest.mark.parametrize(
    ("beyond", "x", "slope", "sides"),
    [
        ("", 1, 2, None),
        ("", 2, None, (2, 0.5)),
        ("", 4, 0.5, None),
        ("clamped", 4, None, (0.5, 0)),
        ("clamped", 0, None, (0, 2)),
        ("clamped", 5, 0, None),
        ("extended", 4, 0.5, None),
        ("extended", -3, 2, None),
    ],
)
def test_the_slope_of_a_piece(load, beyond, x, slope, sides):
    for page in (
        load(LINE.format(beyond)).derive("t", {"x": x}, wrt="x"),
        load(POINTS.format(beyond)).derive("v", {**THREE, "z": x}, wrt="z"),
    ):
        found = page.to_json()
        assert found["value"] == slope
        assert [(s["below"], s["above"]) for s in found["one_sided"]] == [sides] * bool(sides)
        assert ("kink" in page.render()) == bool(sides)


def test_a_count_on_a_listed_key_has_two_slopes(load):
    found = (
        load(LINE.format("clamped").replace(": m", ": count"))
        .derive("t", {"x": 4}, wrt="x")
        .to_json()
    )
    assert found["one_sided"] == [{"members": {}, "below": 0.5, "above": 0}]


def test_slopes_to_the_points(load):
    annex = load(
        POINTS.format("") + "input k : 1\neq w : 1 = interpolate(k * y over point by k * x at z)"
    )
    case = {**THREE, "z": 3, "k": 1}
    assert [annex.derive("v", case, wrt=wrt).to_json()["value"] for wrt in "xy"] == [-0.5, 1]
    assert annex.derive("w", case, wrt="k").to_json()["value"] == 4  # 4 k + z / 2


@pytest.mark.parametrize(("factors", "slope"), [([2, 3, 4], 26), ([0, 3, 4], 12), ([0, 0, 4], 0)])
def test_the_slope_of_a_product(load, factors, slope):
    annex = load("index i\ninput f[i] : 1\neq p : 1 = product(f over i)")
    assert annex.derive("p", {"f": factors}, wrt="f").to_json()["value"] == slope


def test_a_pick_that_changes_has_no_slope(load):
    annex = load(
        "input a : 1\ninput t[month] : 1\neq m : month = | jan if a < 1 | jul otherwise\n"
        "eq y : 1 = a * t[month = m]"
    )
    slopes = (
        annex.derive("y", {"a": a, "t": [*range(12)]}, wrt="a").to_json()["value"] for a in (1, 2)
    )
    assert list(slopes) == [None, 6]


def test_points_in_sympy(load):
    expression = load(POINTS.format("clamped")).sympy("v").subs(sympy.Symbol("#point"), 3).doit()
    places = {sympy.IndexedBase("x")[n]: x for n, x in enumerate(THREE["x"], 1)}
    y = sympy.IndexedBase("y")
    assert expression.subs({**places, "z": 3}) == (y[1] + y[3]) / 2
    assert expression.subs({**places, "z": 9}) == y[1]


def test_a_truth_by_cases_in_sympy(load):
    annex = load(
        "input a : 1\nfunction big(x : 1) : bool = | x > 5 if x > 0 | x < -5 otherwise\n"
        "eq y : 1 = | 1 if big(a) and a != 7 | 0 otherwise"
    )
    assert [annex.sympy("y").subs("a", a) for a in (-6, 1, 6, 7)] == [1, 0, 1, 0]
