import pytest

import annexa
from support import PIPE


def test_what_a_result_needs_and_what_an_input_affects(load):
    annex = load(PIPE)
    assert annex.needs("theta_amb") == ["theta_e", "location"]
    assert annex.affects("location") == ["theta_amb", "Q", "Q_year"]
    assert annex.needs("NTU") == ["eta"]


def test_a_deep_chain_written_backwards_evaluates(load):
    lines = [f"eq x{n} : m = x{n - 1} + 1 [m]" for n in range(3000, 0, -1)]
    annex = load("\n".join([*lines, "input x0 : m"]))
    assert annex.evaluate({"x0": 0.5}).value("x3000") == 3000.5


def test_a_long_cycle_is_shown_in_short(load):
    with pytest.raises(annexa.AnnexaError) as raised:
        load("\n".join(f"eq x{n} : 1 = x{(n + 1) % 2000}" for n in range(2000)))
    assert "x0 -> x1 -> x2" in str(raised.value)
    assert len(str(raised.value).splitlines()) < 100
