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
