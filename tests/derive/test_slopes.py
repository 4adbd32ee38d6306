"""Derivatives where a formula alone would mislead. Each expected value is worked out by hand."""

import math

import pytest

WALLS = """
index wall
input U0 : 1
input U[wall] : 1 = 2 * U0
input A[wall] : 1
eq H : 1 = sum(U * A over wall)
"""
ROUNDED = """
input G : W
input L : W
eq gamma : 1 = round(G / L, 8)
eq eta : 1 = (1 - gamma^2) / (1 - gamma^3)
"""


def test_a_default_moves_only_the_members_that_take_it(load):
    case = {"U0": 1, "wall": [{"A": 10}, {"A": 5, "U": 3}]}
    page = load(WALLS).derive("H", case, wrt="U0")
    found = page.to_json()
    assert found["value"] == 20
    assert found["where"][0]["expression"] == "| 0 if given(U) | 2 otherwise"
    assert {e["input"]: e["change"] for e in found["effects"]} == {"U": 0.35, "A": 0.35, "U0": 0.2}
    assert "given" in page.render("html")


@pytest.mark.parametrize(
    ("formula", "x", "cause"),
    [
        ("ln(x)", -2, "domain"),
        ("x + 0 * ln(-1 - z)", 1, "domain"),
        ("x / x", 0, "division-by-zero"),
        ("| 1 if x > 0", -1, "no-case"),
        ("| x if x > 0 | 2 * x if x > 1", 2, "cases-disagree"),
        ("sqrt(x)", 0, "steep"),
        ("sqrt(x^2)", 0, "steep"),
        ("abs(x)", 0, "kink"),
        ("max(x, 1)", 1, "kink"),
        ("| x if x >= 1 | 1 otherwise", 1, "kink"),
        ("| x + 1 if x >= 1 | x otherwise", 1, "threshold"),
        ("| 1 if big | 0 otherwise", 1, "threshold"),
        ("| 1 if x = 1 | (x^2 - 1) / (x - 1) / 2 otherwise", 1, "threshold"),
        ("sum(1 over month where big)", 1, "threshold"),
        ("min(sum(1 over month where big), 5)", 1, "threshold"),
        ("| 5 if x = 1 | 6 if x = 2", 1, "isolated"),
    ],
)
def test_no_slope_is_given_where_there_is_none(run, write, formula, x, cause):
    path = write(f"input x : 1\ninput z : 1 = 0\neq big : bool = x >= 1\neq y : 1 = {formula}")
    words = ["derive", path, "y", "--wrt", "x", "--set", f"x={x}"]
    done, text = run(*words, "--format", "json"), run(*words)
    assert (done.status, text.status, done.json["value"]) == (1, 1, None)
    assert [found["cause"] for found in done.json["undefined"]] == [cause]
    assert done.json["undefined"][0]["reason"].replace("`", "") in text.out.replace("`", "")


@pytest.mark.parametrize(
    ("formula", "x", "slope"),
    [
        ("| x^2 if x >= 1 | 2 * x - 1 otherwise", 1, 2),
        ("| 3 * x if x >= 0", 0, 3),
        ("| 3 * x if floor(x) >= 2 | 0 otherwise", 2.5, 3),
        ("| 3 * x if z >= 0 | 0 otherwise", 1, 3),
        ("x * abs(x)", 0, 0),
        ("x + sqrt(max(0, x))", -1, 1),
        ("x + z^x", 2, 1),
        ("x^(z + 2)", 0, 0),
        ("tan(90 [deg] - x * 1 [deg])", 45, -math.pi / 90),
    ],
)
def test_a_slope_is_given_where_there_is_one(run, write, formula, x, slope):
    path = write(f"input x : 1\ninput z : 1 = 0\neq y : 1 = {formula}")
    done = run("derive", path, "y", "--wrt", "x", "--set", f"x={x}", "--format", "json")
    assert (done.status, done.json["value"]) == (0, pytest.approx(slope))


def test_a_count_moves_within_the_case_taken(load):
    annex = load("input n : count\neq y : 1 = | 5 * n if n = 2 | 0 otherwise")
    assert annex.derive("y", {"n": 2}, wrt="n").to_json()["value"] == 5


def test_a_kink_in_an_implicit_equation_is_one_in_its_root(load):
    annex = load("input x : 1\nsolve u : 1 from max(u, 2 * u - 1) = x between 0 and 9")
    slopes = [annex.derive("u", {"x": x}, wrt="x").to_json()["value"] for x in (0.5, 1, 3)]
    assert slopes == [pytest.approx(1), None, pytest.approx(0.5)]


def test_only_the_members_asked_for_set_the_exit_status(run, write, tmp_path):
    path = write("input x[month] : 1\neq y[month] : 1 = ln(x)")
    words = ["derive", path, "y", "--set", "x=2", "--set", "x.jul=-1"]
    assert run(*words, "--at", "jan").status == 0
    done = run(*words, "-o", tmp_path / "y.html")
    assert (done.status, "y is undefined for jul: ln needs" in done.err) == (1, True)


def test_effects_see_through_rounding_and_say_so(load):
    page = load(ROUNDED).derive("eta", {"G": 500, "L": 1000})
    found = page.to_json()
    # eta = (1 + g) / (1 + g + g^2) has the slope -20/49 at g = 1/2, and 1 % of g is 0.005.
    changes = {e["input"]: e["change"] for e in found["effects"]}
    assert changes == pytest.approx({"G": -0.1 / 49, "L": 0.1 / 49})
    assert found["notes"][0]["rounded"] == ["gamma"]
    assert "The rounding in gamma is seen through" in page.render()


@pytest.mark.parametrize("function", ["round", "floor", "ceil"])
def test_a_derivative_sees_through_rounding_and_says_so(load, function):
    annex = load(f"input x : 1\ninput z : 1\neq y : 1 = 2 * {function}(3 * x) + z")
    for case in ({}, {"x": 1, "z": 0}):
        found = annex.derive("y", case, wrt="x").to_json()
        assert (found["expression"], found.get("value", 6)) == ("6", 6)
        assert [note["code"] for note in found["notes"]] == ["rounding"]
    assert annex.derive("y", wrt="z").to_json()["notes"] == []


def test_a_member_on_a_threshold_is_named_beside_the_effect_on_the_others(load):
    annex = load("input x[month] : 1\neq y[month] : 1 = | 3 * x if x > 1 | 0 otherwise")
    page = annex.derive("y", {"x": [1, *[2] * 11]})
    assert page.to_json()["effects"][0]["change"] == 0.06
    assert "y[jan]: it is on the threshold of `x > 1`" in page.render()
    assert annex.derive("y", {"x": [1, *[0] * 11]}).to_json()["effects"][0]["change"] is None
