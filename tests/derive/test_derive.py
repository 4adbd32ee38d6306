import math
import random
import re

import pytest

import annexa
from readback import random_formula
from support import flat


def test_a_derivation_gives_the_same_value_at_each_step(load):
    chance, values = random.Random(7), {"a": 1.7, "b": 0.6, "c": -1.3}
    inputs, checked = "input a : 1\ninput b : 1\ninput c : 1\n", 0
    for _ in range(30):
        parts = [("p", "abc"), ("q", "abp"), ("x", "pqc")]
        text = inputs + "".join(
            f"eq {name} : 1 = {random_formula(chance, 2, uses)}\n" for name, uses in parts
        )
        annex = load(text)
        expected = annex.evaluate(values).value("x")
        if expected is not None:
            lines = [step["expression"] for step in annex.derive("x").to_json()["steps"]]
            again = load(
                text + "".join(f"eq y{n} : 1 = {line}\n" for n, line in enumerate(lines))
            ).evaluate(values)
            assert [again.value(f"y{n}") for n in range(len(lines))] == pytest.approx(
                [expected] * len(lines)
            )
            checked += len(lines) > 1
    assert checked > 10


def test_it_stops_at_chosen_names_and_resolves_cases():
    annex = annexa.load("heat_recovery")
    settings = {"method": "series", "exchanger": "single_crossflow"}
    found = annex.derive("eta_ser", overrides=settings, to="NTU_ser1").to_json()
    assert found["expression"] == "0.9 - 0.9 * exp(NTU_ser1^0.22 * (exp(-NTU_ser1^0.78) - 1))"
    assert [step["ref"] for step in found["steps"]] == ["Eq. 7", "Eq. 13"]


def test_common_parts_keep_their_names(load):
    chain = "\n".join(f"eq x{n + 1} : 1 = x{n} * (1 - x{n}) + sqrt(x{n})" for n in range(60))
    found = load(f"input x0 : 1\n{chain}").derive("x60", wrt="x0")
    assert len(found.render()) < 30_000
    assert len(load(f"input x0 : 1\n{chain}").derive("x60").to_json()["where"]) == 59


def test_a_derivative_has_its_unit(run):
    found = run("derive", "earth_air.dwelling", "A_wt", "--wrt", "D_tube", "--format", "json").json
    assert (found["expression"], found["unit"]) == ("pi * L_tube * n_tube", "m")


def shifted(case, name, step):
    if isinstance(case, list):
        return [shifted(item, name, step) for item in case]
    if not isinstance(case, dict):
        return float(case) + step if name is None else case
    return {key: shifted(value, None if key == name else name, step) for key, value in case.items()}


@pytest.mark.parametrize(
    ("name", "example", "result", "inputs"),
    [
        ("earth_air.dwelling", "turbulent", "r_precool", "D_tube V_hyg_cool lambda_tube"),
        ("earth_air.nonresidential", "three_parts", "W_precool", "f_vent_cool L_tube"),
        ("distribution_losses", "water_and_air", "eta_distr", "t_heat D_e theta_e H_E"),
        ("heat_recovery", "counterflow_by_B", "eta_test", "t_22 q_v11_test B_ser"),
        ("heat_recovery", "single_crossflow", "eta_test", "t_12 P_elec_ahu_test"),
        ("heat_recovery", "wheel_corrugated_detailed", "eta_test", "b_ref N_ser"),
    ],
)
def test_derivatives_agree_with_finite_differences(name, example, result, inputs):
    annex, step = annexa.load(name), 1e-7
    case = annex.example(example)
    for wrt in inputs.split():
        above, below = (
            flat(annex.evaluate(shifted(case, wrt, s)).value(result)) for s in (step, -step)
        )
        expected = [(a - b) / (2 * step) for a, b in zip(above, below, strict=True)]
        assert any(expected)
        assert flat(annex.derive(result, case, wrt=wrt).to_json()["value"]) == pytest.approx(
            expected, rel=1e-4, abs=1e-8
        )


def test_random_derivatives_agree_with_finite_differences(load):
    chance, values = random.Random(8), {"b": 0.6, "c": -1.3}
    for _ in range(40):
        annex = load(
            f"input a : 1\ninput b : 1\ninput c : 1\neq x : 1 = {random_formula(chance, 3)}"
        )
        above, below = (
            annex.evaluate({**values, "a": a}).value("x") for a in ("1.700001", "1.699999")
        )
        slope = annex.derive("x", {**values, "a": 1.7}, wrt="a").to_json().get("value")
        if None not in (above, below, slope) and abs(above) < 1e4:
            assert slope == pytest.approx((above - below) / 2e-6, rel=1e-4, abs=1e-5)


def test_inputs_are_ranked_by_their_effect(load):
    annex = load(
        "input r : m\ninput h : m\ninput t : degC\neq V : m3 = pi * r^2 * h * (1 + (t in degC) / 1000)"
    )
    effects = annex.derive("V", {"r": 1, "h": 2, "t": 0}).to_json()["effects"]
    assert [(e["input"], e["increase"]) for e in effects] == [
        ("r", "1 %"),
        ("h", "1 %"),
        ("t", "1 K"),
    ]
    assert [e["change"] for e in effects] == pytest.approx(
        [2 * math.pi * share for share in (0.02, 0.01, 0.001)]
    )


@pytest.mark.parametrize("name", [annex["id"] for annex in annexa.list_annexes()])
def test_every_output_has_a_readable_derivation(name):
    annex = annexa.load(name)
    for output in (output for output in annex.outputs if not annex._program.is_numerical(output)):
        found = annex.derive(output).to_json()
        assert (
            max(len(re.findall(r"[\w.]+", p["expression"])) for p in [found, *found["where"]]) < 120
        )


def test_a_picked_member_decides_no_case_inside_a_sum(load):
    annex = load(
        "input t[month] : 1\neq h[month] : 1 = | 2 * t if t > 0 | 0 otherwise\neq y : 1 = sum(h over month)"
    )
    assert (
        annex.derive("y", {"t": [-1] * 6 + [1] * 6}, at="jul").to_json()["expression"]
        == "sum(h over month)"
    )


def test_a_default_counts_only_where_it_is_used(load):
    annex = load("input a : m\ninput b : m = 2 * a\neq y : m2 = a * b")
    assert [
        annex.derive("y", case, wrt="a").to_json()["value"] for case in ({"a": 3, "b": 5}, {"a": 3})
    ] == [5, 12]


def test_a_kink_has_no_derivative(load):
    annex = load("index s\ninput a : 1\ninput k[s] : 1\neq y : 1 = max(a * k over s)")
    assert [
        annex.derive("y", {"a": a, "k": [1, 2]}, wrt="a").to_json()["value"] for a in (1, 0)
    ] == [2, None]


def test_odd_constants_stay_readable(load):
    annex = load(
        "input a : deg\neq b : 1 = 999\neq y : 1 = 7^b\neq s : 1 = sin(a)\neq z : 1 = 2 * s"
    )
    assert annex.derive("y").to_json()["expression"] == "7^999"
    assert annex.derive("z").to_json()["expression"] == "2 * sin(pi * a / 180)"
