"""The heat-transfer correlations, against the independent `ht` library."""

import math
import random

import ht
import pytest

import annexa


def test_equation_13_is_the_crossflow_approximation():
    annex = annexa.load("heat_recovery")
    for width in (0.2, 0.5, 0.9):
        result = annex.evaluate(annex.example("single_crossflow"), overrides={"B_ser": width})
        for ntu, eta in (("NTU_ser1", "eta_ser1"), ("NTU_ref1", "eta_ahu_ref")):
            expected = ht.effectiveness_from_NTU(result.value(ntu), 1, "crossflow approximate")
            assert result.value(eta) == pytest.approx(expected, rel=1e-12)


def test_the_turbulent_nusselt_number_is_gnielinskis():
    annex = annexa.load("earth_air.dwelling")
    for flow in (50, 300, 2000):
        result = annex.evaluate({"V_hyg_cool": flow, "D_tube": 0.15, "n_tube": 1})
        reynolds = result.value("Re")
        darcy = (0.79 * math.log(reynolds) - 1.64) ** -2
        expected = ht.turbulent_Gnielinski(reynolds, 0.714, darcy)
        assert result.value("Nu_turb") == pytest.approx(expected, rel=1e-12)


def test_the_resistances_of_pipes():
    annex, chance = annexa.load("distribution_losses"), random.Random(4)
    for _ in range(10):
        inner, k, depth = (
            chance.uniform(0.01, 0.1),
            chance.uniform(0.02, 0.05),
            chance.uniform(0.3, 2),
        )
        outer = inner + chance.uniform(0.01, 0.1)
        pipe = {"D_i": inner, "D_e": outer, "lambda_insul": k, "location": "unheated"}
        segments = [{**pipe, "shape": "round"}, {**pipe, "shape": "buried", "H_E": depth}]
        insulation = ht.R_cylinder(inner, outer, k, 1)
        soil = 1 / (2 * ht.S_isothermal_pipe_to_plane(outer, depth, 1))
        expected = [insulation + 1 / (10 * math.pi * outer), insulation + soil]
        assert annex.evaluate({"segment": segments}).value("R_l") == pytest.approx(
            expected, rel=1e-12
        )
