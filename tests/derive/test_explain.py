import pytest

import annexa
from support import PIPE, PIPE_CASE


def steps_of(result, *names, **options):
    return result.explain(*names, **options).to_json()["steps"]


def test_only_the_path_taken_appears():
    annex = annexa.load("heat_recovery")
    steps = {s["name"]: s for s in steps_of(annex.evaluate(annex.example("exchanger_alone")))}
    assert not {"eta_ahu_test", "eta_ser", "Delta_t_11"} & steps.keys()
    tested = steps["eta_test_tested"]
    assert (tested["ref"], tested["case"], tested["filled"]) == ("Eq. 2", 2, "0.85 * 0.775")
    assert tested["why"][0]["filled"] == "250 [m3/h] <= 300 [m3/h] and hx = hx"


def test_it_narrows_to_a_member_and_a_depth(load):
    result = load(PIPE).evaluate(PIPE_CASE)
    steps = steps_of(result, "Q", at=["jul", "segment=2"], depth=1)
    assert [(s["name"], s["origin"]) for s in steps] == [
        ("theta_water", "default"),
        ("l", "given"),
        ("R_l", "given"),
        ("t_on", "constant"),
        ("theta_amb", "cut"),
        ("Q", "computed"),
    ]
    assert steps[-2]["members"] == {"segment": "2", "month": "jul"}


def test_a_conversion_is_written_out(load):
    (step,) = steps_of(load("input Q : MJ\neq E : kWh = 2 * Q").evaluate({"Q": 9}), "E")[1:]
    assert (step["filled"], step["value"]) == ("(2 * 9 [MJ] / 3.6 [MJ/kWh])", 5)


def test_more_digits_are_shown_where_a_threshold_needs_them(load):
    annex = load("input a : 1\neq r : 1 = a / 3\neq x : 1 = | 1 if r < 1 | 2 otherwise")
    (why,) = steps_of(annex.evaluate({"a": "2.99999999"}), "x")[-1]["why"]
    assert why["filled"] == "0.999999997 < 1"


def test_the_command_flags_errata_conditions_and_undefined_values(run):
    wheel = run("explain", "heat_recovery", "--example", "static_flat")
    assert "! Erratum, Eq. 25" in wheel.out
    assert "not assessed" in wheel.out
    low = run("explain", "earth_air.dwelling", "--example", "low_flow", "--get", "Nu")
    assert low.status == 1
    assert "root of a negative number" in low.out


@pytest.mark.parametrize(
    ("form", "sign"), [("markdown", "$$"), ("latex", r"\frac"), ("json", '"filled"')]
)
def test_formats(run, form, sign):
    assert (
        sign in run("explain", "earth_air.dwelling", "--example", "laminar", "--format", form).out
    )


def test_a_fraction_is_shown_where_no_decimal_will_do(load):
    steps = steps_of(
        load("input a : 1\neq n : 1 = a / 3\neq x : 1 = floor(n * 3)").evaluate({"a": 1}), "x"
    )
    assert steps[-1]["filled"] == "floor((1 / 3) * 3)"
