"""The `expect` lines of the shipped annexes hold for sound dossiers, and catch common slips."""

import pytest

import annexa
import registers

SHIPPED = {annex["id"]: annex["examples"] for annex in annexa.list_annexes()}
# A choice, a quantity of either sign, or a series whose scalar summaries have a range.
WITHOUT_RANGE = {"mode", "payback", "Q_month", "z", "T_profile"}


def outside_range(annex, case, overrides=None):
    """The quantities behind the outputs that break an `expect` line."""
    evaluation = annex.evaluate(case, overrides=overrides)._evaluation
    formulas = evaluation.program.formulas
    addresses = [address for name in annex.outputs for address in evaluation.addresses(name)]
    return {
        address[0]
        for address in evaluation.upstream(addresses)
        for test in formulas[address[0]].expects
        if evaluation.trace_of(test, address).value is False
    }


@pytest.mark.parametrize("name", SHIPPED)
def test_every_output_has_a_range_and_the_examples_lie_within_it(name):
    annex = annexa.load(name)
    for output in set(annex.outputs) - WITHOUT_RANGE:
        assert annex._program.formulas[output].expects, output
    for example in SHIPPED[name]:
        assert outside_range(annex, annex.example(example)) == set(), example


def test_random_dwellings_raise_no_false_alarm():
    annex, columns = annexa.load("earth_air.dwelling"), registers.dwellings(30)
    for row in range(30):
        case = {name: column[row].tolist() for name, column in columns.items()}
        assert outside_range(annex, case) == set(), case


@pytest.mark.parametrize(
    ("name", "example", "slip", "flagged"),
    [
        # Eq. 59 gives 25.5/20, and its mean with 16.5/20 is 1.05.
        ("heat_recovery", "standard_test", {"t_22": 31}, {"eta_ahu_test_sup", "eta_test"}),
        # Eq. 59 gives 20.5/20, which the mean of 0.925 hides.
        ("heat_recovery", "standard_test", {"t_22": 26}, {"eta_ahu_test_sup"}),
        # Eq. 63 gives -3/20.
        ("heat_recovery", "exchanger_alone", {"t_12": 31}, {"eta_hx_test_eha"}),
        # Eq. 22 gives 0.1, so Eq. 21 gives 1 - 85/9.
        ("heat_recovery", "wheel_other_plates", {"N_ser": 0.019}, {"C_f", "eta_ser", "eta_test"}),
        ("distribution_losses", "other_parts", {"t_heat": 15}, {"t_heat_netw"}),
        ("distribution_losses", "other_parts", {"theta_e": 48}, {"Q_distr", "eta_distr"}),
        ("earth_air.dwelling", "turbulent", {"theta_e": 27.6}, {"r_precool"}),
        ("ground_cooling.static", "reek", {"flow": 3600}, {"v_tube", "v_duct"}),
        ("ground_cooling.static", "reek", {"T_indoor": 298}, {"P_cool"}),
        ("ground_cooling.dynamic", "reek", {"RH_e": 80, "years": 1}, {"m_water"}),
        ("ground_cooling.economics", "energy_optimal", {"t_cool": 14200}, {"E_tot"}),
    ],
)
def test_a_slip_shows(name, example, slip, flagged):
    annex = annexa.load(name)
    assert outside_range(annex, annex.example(example), slip) == flagged
