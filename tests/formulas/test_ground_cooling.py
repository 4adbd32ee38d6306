"""The report's own figures, and the physics that any correct solver must show."""

import math

import ht
import numpy as np
import pytest

import annexa
from bench_stepping import arguments_from, plain_loop
from support import SHARED

DE_BILT = SHARED / "weather" / "knmi_260_2013.txt"
REEK = {"flow": 1, "n_tube": 8, "D_tube": 0.2}


@pytest.fixture(scope="module")
def dynamic():
    return annexa.load("ground_cooling.dynamic")


@pytest.fixture(scope="module")
def de_bilt(dynamic):
    if not DE_BILT.is_file():
        pytest.skip("the weather of De Bilt is not beside the project")
    return dynamic.with_weather(DE_BILT, REEK)


@pytest.mark.parametrize(
    ("changes", "name", "printed", "tolerance"),
    [
        ({"flow": 0.2}, "P_cool", 3.5, 0.12),
        ({"flow": 1}, "P_cool", 16, 0.12),
        ({"flow": 1.5}, "P_cool", 23, 0.12),
        ({"flow": 0.5}, "dp", 20, 0.3),
        ({"flow": 1}, "dp", 70, 0.3),
        ({"flow": 0.5, "D_tube": 0.1}, "dp", 500, 0.3),
    ],
)
def test_the_static_model_meets_the_report(changes, name, printed, tolerance):
    result = annexa.load("ground_cooling.static").evaluate(REEK | changes)
    assert result.value(name) == pytest.approx(printed, rel=tolerance)


@pytest.mark.parametrize("outdoor", [-10, 10, 20])
def test_the_three_flows_are_equal_and_follow_the_logarithmic_mean(outdoor):
    value = annexa.load("ground_cooling.static").evaluate(REEK | {"T_outdoor": outdoor}).value
    assert [value("Q_2"), value("Q_3")] == pytest.approx([value("Q_1")] * 2, abs=1e-7)
    assert value("Nu") == pytest.approx(
        ht.turbulent_Gnielinski(value("Re"), value("Pr"), value("f_tube"))
    )
    if outdoor != 10:
        mean = ht.LMTD(outdoor, value("T_outlet"), value("T_soil"), value("T_soil"))
        assert value("Q_1") == pytest.approx(value("A_wall") * mean / value("R_tot"))


@pytest.mark.parametrize(
    ("n_tube", "diameter", "flow", "cold", "peak"),
    [
        (8, 0.2, 0.5, 10300, 10.1),
        (8, 0.2, 1, 17800, 18.5),
        (10, 0.125, 0.5, 10600, 11.1),
        (10, 0.125, 1, 18100, 18.9),
    ],
)
def test_table_1(dynamic, de_bilt, n_tube, diameter, flow, cold, peak):
    result = dynamic.evaluate(
        de_bilt, overrides={"n_tube": n_tube, "D_tube": diameter, "flow": flow}
    )
    assert result.value("Q_cool") == pytest.approx(cold, rel=0.15)
    assert result.value("P_peak") == pytest.approx(peak, rel=0.3)
    assert sum(result.value("Q_month")) == pytest.approx(result.value("Q_cool"))


def test_without_regeneration_the_soil_warms_up(dynamic, de_bilt):
    result = dynamic.evaluate(de_bilt, overrides={"regeneration": False})
    assert result.value("T_tubes") == pytest.approx(16.5, abs=2)
    assert result.value("T_probe") == pytest.approx(14, abs=2)


def test_the_run_agrees_with_a_loop_written_by_hand(dynamic):
    result = dynamic.evaluate(REEK | {"years": 2})
    assert result.value("Q_cool") == pytest.approx(plain_loop(*arguments_from(result), 2), rel=1e-9)


def test_the_soil_holds_the_heat_that_the_tubes_gave(dynamic):
    result = dynamic.evaluate(REEK | {"years": 1})
    warming = result["T", 8760].magnitude - 10
    stored = 2 / 1.2e-6 * 450 * np.dot(warming, result.value("dz"))
    assert sum(result.value("dz")) == pytest.approx(40)
    assert stored == pytest.approx(3600 * sum(result.value("Q_1")[1:]), rel=1e-9)


def wave_error(dynamic, n_top):
    """Below the tubes, a yearly wave must shrink and lag as exp(-(1 + i) z / d)."""
    phase = 2 * math.pi * np.arange(1, 8761) / 8760
    always = {"T_limit": -99, "h_open": 0, "h_close": 24, "n_top": n_top}
    result = dynamic.evaluate(REEK | always | {"T_e": np.round(10 + 8 * np.sin(phase), 6)})
    waves = np.exp(-1j * phase) @ result._evaluation.run.array("T")[-8760:]
    below = np.array(result.value("z"))[n_top : 5 * n_top] - 1
    damping_depth = math.sqrt(2 * 1.2e-6 * 8760 * 3600 / (2 * math.pi))
    exact = np.exp(-(1 + 1j) * below / damping_depth)
    return abs(waves[n_top : 5 * n_top] / waves[n_top] - exact).max()


def test_the_damped_wave_is_met_better_as_the_grid_is_refined(dynamic):
    coarse, usual = wave_error(dynamic, 2), wave_error(dynamic, 4)
    assert usual < 0.003
    assert usual < coarse / 2.5


def test_the_yearly_cold_hardly_depends_on_the_grid(dynamic):
    cold = [dynamic.evaluate(REEK | {"n_top": n, "years": 2}).value("Q_cool") for n in (2, 4, 8)]
    assert cold[:2] == pytest.approx([cold[2]] * 2, rel=0.01)


def test_a_grid_on_which_the_steps_would_be_unstable_is_refused(dynamic):
    with pytest.raises(annexa.AnnexaError, match=r"`n_top` .* is 12, but"):
        dynamic.evaluate(REEK | {"n_top": 12})


@pytest.mark.parametrize(
    ("given", "printed"),
    [
        ((0.5, 10300, 20, 40, 540), (71, 9, 80, 128)),
        ((1, 17800, 70, 140, 450), (498, 52, 550, 32)),
        ((0.5, 10600, 80, 40, 500), (142, 33, 176, 60)),
        ((1, 18100, 170, 140, 410), (735, 116, 850, 21)),
    ],
)
def test_table_2(given, printed):
    """The table rounds its hours to tens, which is worth up to 0.4%, and its results to ones."""
    case = dict(zip(("flow", "Q_cool", "dp_tubes", "dp_other", "t_regen"), given, strict=True))
    result = annexa.load("ground_cooling.economics").evaluate(case | {"t_cool": 1420})
    for name, expected in zip(("E_cool", "E_regen", "E_tot", "SPF"), printed, strict=True):
        assert result.value(name) == pytest.approx(expected, abs=0.5 + 0.004 * expected)


@pytest.mark.parametrize(("example", "years"), [("energy_optimal", 5.5), ("cost_effective", 3.3)])
def test_the_printed_paybacks(example, years):
    annex = annexa.load("ground_cooling.economics", as_printed=True)
    assert annex.evaluate(annex.example(example)).value("payback") == pytest.approx(years, abs=0.05)


def test_the_printed_subtotal_adds_energy_to_money():
    errors = [
        f
        for f in annexa.check("ground_cooling.economics", as_printed=True)
        if f.severity == "error"
    ]
    assert [(f.code, f.name) for f in errors] == [
        ("unit-mismatch", "C_year"),
        ("unit-mismatch", "C_year_conv"),
    ]


@pytest.mark.parametrize(
    ("is_open", "indoor", "outdoor", "mode"),
    [
        (True, 23, 25, "cooling"),
        (True, 22, 5, "recovery_with_soil"),
        (True, 21, 14, "recovery_direct"),
        (False, 24, 20, "night_ventilation"),
        (False, 24, 21, "off"),
        (False, 20, 3, "regeneration"),
        (False, 20, 4, "off"),
    ],
)
def test_the_control_strategy(is_open, indoor, outdoor, mode):
    case = {"office_hours": is_open, "T_indoor": indoor, "T_outdoor": outdoor, "T_soil": 10}
    assert annexa.load("ground_cooling.control").evaluate(case).value("mode") == mode


def test_the_strategy_is_proved_complete_and_would_not_be_with_a_case_less(write):
    assert annexa.check("ground_cooling.control") == []
    text = annexa.load("ground_cooling.control").consolidated()
    text = text[text.index("\nannex ") :]
    gapped = write(text.replace("and T_outdoor <= T_soil\n", "and T_outdoor < T_soil\n"))
    assert "case-gap" in {finding.code for finding in annexa.check(gapped)}
