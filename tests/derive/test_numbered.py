"""Derivatives along an index without a recurrence. Each expected value is worked out by hand."""

import pytest
import sympy

import annexa
from numbered import BINS, NEIGHBOURS, OPEN_END


def test_a_sum_over_bins_has_a_formula_and_a_slope(load):
    annex = load(BINS)
    found = annex.derive("y", {"P": 2}, wrt="P").to_json()
    assert found["value"] == pytest.approx(-1 / 24)
    assert found["expression"] == "-sum(j over j) / sum(x over j)^2"
    j, x = sympy.Symbol("j"), sympy.IndexedBase("x")
    assert annex.sympy("x") == sympy.Symbol("P") * j
    assert annex.sympy("y").doit() == 1 / (x[1] + x[2] + x[3])


@pytest.mark.parametrize(
    ("name", "wrt", "t", "slope"),
    [
        ("rise", "a", 3, [None, 5, 7, 9]),
        ("ahead", "a", 3, [9, 16, 25, None]),
        ("total", "a", 3, 21),
        ("all_capped", "a", 3, 13),
        ("weighted", "a", 3, 2529),
        ("picked", "a", 3, 9),
        ("picked", "a", 6, None),
        ("picked", "t", 3, None),
        ("between", "a", 3.5, 12.5),
        ("between", "t", 3.5, 14),
        ("between", "t", 3, None),
    ],
)
def test_slopes_through_other_members(load, name, wrt, t, slope):
    assert load(NEIGHBOURS).derive(name, {"a": 2, "t": t}, wrt=wrt).to_json()["value"] == slope


def test_formulas_keep_their_positions_and_their_cases(load):
    def derived(name, wrt=None):
        return annex.derive(name, {"a": 2, "t": 3.5}, wrt=wrt).to_json()

    annex = load(NEIGHBOURS)
    assert derived("ahead")["expression"] == "x[j + 1]"
    assert derived("ahead", "a")["expression"] == "d(x)/d(a)[j + 1]"
    assert derived("between", "t")["expression"] == "x[j = k + 1] - x[j = k]"
    assert derived("all_capped")["where"][0]["expression"].endswith("if j < 4 | 10 otherwise")
    assert "<math" in annex.derive("between", wrt="a").render("html")


@pytest.mark.parametrize("name", ["total", "size"])
def test_there_is_no_slope_to_the_number_of_members(load, name):
    found = load(OPEN_END).derive(name, {"m": 2, "a": 1}, wrt="m").to_json()
    assert found["value"] is None
    assert "moves in steps" in found["undefined"][0]["message"]
    assert "decides which members count" in found["notes"][0]["message"]


def test_without_the_end_no_case_is_taken_and_no_value_given(load):
    annex = load(OPEN_END + "eq z[j] : 1 =\n  | a if j < 3\n  | 0 otherwise")
    assert annex.derive("z", {"a": 1}).to_json()["expression"] == "| a if j < 3 | 0 otherwise"
    assert not any(
        "value" in annex.derive(name, {"a": 1}).to_json() for name in ("z", "total", "fifth")
    )


def test_only_what_rests_on_a_recurrence_is_refused(load):
    annex = load(BINS + "eq s[j] : kW =\n  | x if j = 1\n  | s[j - 1] + x otherwise")
    assert annex.derive("x", {"P": 2}, wrt="P").to_json()["value"] == [1, 2, 3]
    with pytest.raises(annexa.AnnexaError, match="cannot handle stepping"):
        annex.derive("s")
