"""Provisions that the texts give in words, beside their equations."""

import pytest

import annexa

MATRIX = {
    "plates": "flat",
    "b_ref": 0.002,
    "b_ser": "2 mm",
    "delta_ref": 0.0001,
    "delta_ser": 0.0001,
    "c_w_ref": 0.9,
    "c_w_ser": 0.9,
    "rho_w_ref": 2700,
    "rho_w_ser": 2700,
}


def same_wheel(changes):
    annex = annexa.load("heat_recovery")
    return annex.evaluate(annex.example("wheel_same_matrix"), overrides=changes)


@pytest.mark.parametrize(
    "difference",
    [
        {"plates_ser": "corrugated"},
        {"b_ser": 0.0021},
        {"delta_ser": 0.0002},
        {"c_w_ser": 0.5},
        {"rho_w_ser": 7800},
    ],
)
def test_a_matrix_that_is_called_the_same_but_differs_violates_a_condition(difference):
    result = same_wheel(MATRIX | difference)
    assert result.conditions["matrix_matches"] == "violated"
    assert result.value("eta_test") == same_wheel({}).value("eta_test")


@pytest.mark.parametrize(
    ("given", "status"),
    [
        (MATRIX, "met"),
        ({}, "not assessed"),
        ({"b_ref": 0.002, "b_ser": 0.003}, "violated"),
    ],
)
def test_the_matrices_are_compared_as_far_as_the_dossier_describes_them(given, status):
    assert same_wheel(given).conditions["matrix_matches"] == status


def test_each_unit_takes_the_common_plates_unless_it_has_its_own():
    """Eq. 32 gives (2.7 / 3)², and Eq. 37 gives 0.9 / 1."""
    sizes = {"b_ref": "1.35 mm", "b_ser": "0.9 mm", "delta_ref": "0.1 mm", "delta_ser": "0.1 mm"}
    case = sizes | {"plates": "corrugated", "plates_ser": "flat"}
    value = annexa.load("heat_recovery").evaluate(case).value
    assert [value("sigma_ref"), value("sigma_ser")] == pytest.approx([0.81, 0.9])


@pytest.mark.parametrize(("left_out", "loss"), [(False, 135 + 1350), (True, 0)])
def test_a_segment_counts_unless_it_serves_only_other_parts(left_out, loss):
    annex = annexa.load("distribution_losses")
    result = annex.evaluate(annex.example("other_parts"), overrides={"only_other_parts": left_out})
    assert result.value("Q_distr") == pytest.approx([loss] * 12)


@pytest.mark.parametrize(
    ("given", "mode"),
    [
        ({"T_outdoor": 9}, "recovery_with_soil"),
        ({"T_outdoor": 9, "T_preheat": 0}, "recovery_direct"),
        ({"T_outdoor": -1, "T_preheat": 0}, "recovery_with_soil"),
        ({"T_outdoor": 11, "T_preheat": 15}, "recovery_direct"),
    ],
)
def test_the_soil_preheats_by_either_rule_of_the_report(given, mode):
    case = {"office_hours": True, "T_indoor": 20, "T_soil": 10} | given
    assert annexa.load("ground_cooling.control").evaluate(case).value("mode") == mode
