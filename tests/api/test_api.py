import pickle
import subprocess
import sys

import numpy as np
import pint
import pytest

import annexa
from support import PIPE, PIPE_CASE


def test_importing_does_no_work():
    code = "import sys, annexa; print({'lark', 'pint', 'sympy', 'networkx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_it_takes_and_gives_pint_quantities(load):
    own = pint.UnitRegistry()
    case = {**PIPE_CASE, "theta_e": own.Quantity(np.full(12, 50.0), "degF")}
    result = load(PIPE).evaluate(case, overrides={"l.1": own.Quantity(1000, "cm")})
    assert result["Q_year"] + pint.Quantity(36, "MJ") == pint.Quantity(510, "kWh")
    assert result["theta_amb"].magnitude.shape == (2, 12)
    assert result["theta_amb", 1, "may"].to("K").magnitude == pytest.approx(288.15)


def test_a_result_can_go_back_in(load):
    annex = load("input a : EUR/yr\neq b : EUR/d = a")
    assert annex.evaluate({"a": annex.evaluate({"a": 730})["b"]}).value("a") == 730


def test_a_missing_input_is_raised_only_for_what_needs_it():
    result = annexa.load("earth_air.dwelling").evaluate({"D_tube": 1, "L_tube": 1, "n_tube": 1})
    assert result.value("A_wt") == pytest.approx(np.pi)
    assert not result.ok
    with pytest.raises(annexa.AnnexaError, match="`V_hyg_cool` is not given"):
        result["Re"]


def test_a_loaded_annex_pickles(load):
    assert pickle.loads(pickle.dumps(load(PIPE))).evaluate(PIPE_CASE).value("Q_year") == 500


def test_the_noise_of_a_pint_conversion_tips_no_threshold(load):
    annex = load("""
        input t : degC
        input u : degC
        input q : m3/s
        eq on : bool = t - u = 2 [K] and q = 100 [m3/h]
    """)
    for tenths in range(-50, 50):
        t = pint.Quantity(273.15 + tenths / 10, "K").to("degC")
        q = pint.Quantity(100, "m**3/hour").to(["L/s", "ft**3/min"][tenths % 2])
        assert annex.evaluate({"t": t, "u": (tenths - 20) / 10, "q": q}).value("on") is True


@pytest.mark.parametrize(("unit", "given"), [("degC", "delta_degC"), ("rpm", "rad/s")])
def test_a_quantity_of_another_meaning_is_refused(load, unit, given):
    with pytest.raises(annexa.AnnexaError):
        load(f"input a : {unit}").evaluate({"a": pint.Quantity(5, given)})


def test_a_hint_names_a_module_once_in_however_many_folders_it_lies(tmp_path):
    (tmp_path / "tube.annex").write_text("module earth_air.tube\n", encoding="utf-8")
    (tmp_path / "own.annex").write_text("annex own\nuse earth_air.tubes\n", encoding="utf-8")
    with pytest.raises(annexa.AnnexaError) as caught:
        annexa.load(tmp_path / "own.annex")
    assert caught.value.diagnostics[0].hint == "did you mean `earth_air.tube`?"
