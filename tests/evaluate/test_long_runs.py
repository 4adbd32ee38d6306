"""A long run is computed in floats, by generated code, and must still give what the paper gives."""

import random
import re
import sys
from decimal import Decimal

import numpy as np
import pytest

import annexa
from annexa.arithmetic.functions import FUNCTIONS
from annexa.codegen import decisions, formulas, tables
from annexa.codegen.machine import MachineCode
from annexa.evaluate import evaluation
from annexa.runs import kernel
from random_annexes_with_units import random_annex, random_dossier
from random_methods import plain, random_case, random_method
from support import flat

LONG = 24_000
THRESHOLDS = """
index k = 0 to last
input last : count
input meter[k] : m3 = (1000 + 0.1 * k) [m3]
eq sunny[k] : bool = cos(k * 90 [deg]) > 0
eq tangent[k] : 1 = tan(k * 90 [deg])
eq used : m3 = meter[k = 1] - meter[k = 0]
condition ok = used <= 0.1 [m3]
eq n : count = 5 / 2
eq s[k] : 1 = n * k
eq first_sunny : bool = sunny[k = 1]
eq first_tangent : 1 = tangent[k = 1]
eq first_s : 1 = s[k = 1]
eq sunny_steps : count = sum(1 over k where sunny)
"""


@pytest.fixture(params=["llvmlite", "no llvmlite"])
def backend(request, monkeypatch):
    """Also checks that the one that was asked for did the work."""
    calls, call = [], MachineCode.__call__
    monkeypatch.setattr(MachineCode, "__call__", lambda *a: calls.append(call(*a)))
    monkeypatch.setattr(kernel, "_MOST_INTERPRETED", 0)
    if request.param == "no llvmlite":
        monkeypatch.setitem(sys.modules, "llvmlite.binding", None)
    yield
    assert bool(calls) == (request.param == "llvmlite")


@pytest.fixture
def both_ways(monkeypatch, backend):
    def check(annex, case, names):
        with monkeypatch.context() as patch:
            patch.setattr(evaluation, "_MOST_EXACT", -1)
            generated = annex.evaluate(case, get=names)
        exact = annex.evaluate(case, get=names)
        assert exact._evaluation.run.is_short
        assert not generated._evaluation.run.is_short
        for name in names:
            pairs = zip(flat(generated.value(name)), flat(exact.value(name)), strict=True)
            for found, expected in pairs:
                is_close = isinstance(expected, float) and found == pytest.approx(expected, 1e-9)
                assert is_close or found == expected, (name, case)

    return check


def assert_thresholds_hold(load, last):
    names = ["first_sunny", "first_tangent", "first_s", "sunny_steps"]
    case = {"last": last, "meter.0": 1000, "meter.1": Decimal("1000.1")}
    result = load(THRESHOLDS).evaluate(case, get=names)
    assert [result.value(name) for name in names] == [False, None, None, last // 4 + 1]
    assert {found.details["cause"] for found in result.undefined} == {
        "division-by-zero",
        "not-a-count",
    }
    assert result.conditions == {"ok": "met"}


def test_thresholds_in_a_short_run(load):
    assert_thresholds_hold(load, 1)


def test_thresholds_in_a_long_run(load, backend):
    assert_thresholds_hold(load, LONG)


def test_rounding_does_not_add_up_to_cross_a_threshold(load, backend):
    annex = load(f"""
        index t = 1 to {LONG}
        eq clock[t] : 1 = | 0.1 if t = 1 | clock[t - 1] + 0.1 otherwise
        eq on_time : bool = all(clock = t / 10 over t)
        eq thirds : bool = sum(1 / 3 over t) = {LONG // 3}
        eq noons : count = sum(1 over t where sin(2 * pi * t / 24) = 0)
    """)
    result = annex.evaluate()
    assert [result.value(name) for name in ("on_time", "thirds", "noons")] == [
        True,
        True,
        LONG // 12,
    ]


def test_where_the_system_forbids_machine_code(load, monkeypatch):
    def forbidden():
        raise PermissionError("cannot allocate executable memory")

    monkeypatch.setattr("llvmlite.binding.check_jit_execution", forbidden)
    annex = load(f"index t = 1 to {LONG}\neq total : 1 = sum(t over t)")
    assert annex.evaluate().value("total") == LONG * (LONG + 1) / 2


def test_every_operation_at_its_edges(load, both_ways):
    forms = [f"{name}(x)" for name, function in FUNCTIONS.items() if function.fewest == 1]
    forms += ["1 / ln(x)", "floor(log10(abs(x) * 1000))", "round(x + 0.005, 2)", "round(7.25, x)"]
    forms += ["(-2)^x", "0^x", "x^0", "x^-2", "x^0.5", "1^(1 / x)", "10^(400 * x)", "0 * (1 / x)"]
    forms += ["x[t = 5 + x]", "x[t - 1]", "min(x, 1 / x)", "| 1 if x >= 1 | x if x <= 1.5"]
    forms += ["| 1 if x = 0 | 2 if 1 / x > 0", "| 1 if 1 / x > 0 | 2 otherwise"]
    forms += [f"{name}(x * w over part)" for name in ("sum", "mean", "min")]
    forms += ["sum(w over part where 1 / x > w)"]
    tests = [
        "any(w = 1 over part where 1 / (w - 2 - x) < 0)",
        "all(w = 1 over part where 1 / x > 0)",
    ]
    tests += ["x = 0 or 1 / x > 1", "x != 1", "not (1 / x > 1 and x != 0)"]
    typed = [*(("1", form) for form in forms), *(("bool", test) for test in tests), ("count", "x")]
    head = (
        "index t = 0 to 8\nindex part\ninput w[part] : 1\neq x[t] : 1 = (t - 4) * 0.1 * 3 / 0.6\n"
    )
    annex = load(head + "\n".join(f"eq y{at}[t] : {u} = {f}" for at, (u, f) in enumerate(typed)))
    for case in ({"w": [1, 2]}, {"part": []}):
        both_ways(annex, case, [f"y{at}" for at in range(len(typed))])


def test_a_recurrence_for_each_of_any_number_of_members(load, both_ways):
    annex = load("""
        index part
        index t = 1 to 40
        input rate[part] : 1
        eq x[part, t] : 1 = | 1 if t = 1 | x[t - 1] * rate + sum(x[t - 1] over part) / 7 otherwise
        eq total[t] : 1 = sum(x over part)
    """)
    for case in ({"rate": [0.5, -0.25, 1]}, {"part": []}):
        both_ways(annex, case, ["total"])


@pytest.mark.parametrize("seed", range(6))
def test_random_annexes_agree_with_the_exact_evaluator(load, both_ways, seed):
    chance = random.Random(seed)
    text, scopes = random_annex(chance, "hour", equations=10)
    annex = load(text)
    for _ in range(4):
        both_ways(annex, random_dossier(chance, "hour"), list(scopes))


def test_a_sum_that_all_steps_share_is_undefined_for_each_of_them(load):
    annex = load("""
index k = 1 to 3
input x[month] : 1
eq y[k] : 1 = k * max(x over month where x > 5)
""")
    (found,) = annex.evaluate({"x": 1}, get="y").undefined
    assert found.details["members"] == [{"k": "1"}, {"k": "2"}, {"k": "3"}]


@pytest.mark.parametrize("seed", range(4))
def test_random_methods_step_as_the_manual_says(tmp_path, monkeypatch, backend, seed):
    monkeypatch.setattr(evaluation, "_MOST_EXACT", -1)
    monkeypatch.setattr(formulas, "_MOST_TESTED_ROWS", 8 * (seed % 2))
    monkeypatch.setattr(tables, "_MOST_PAIRS", 1000 * (seed > 0))
    method, chance = random_method(seed, 6, "recurrent"), random.Random(seed)
    annex = annexa.load(method.write(tmp_path))
    for case in (random_case(chance, fewest) for fewest in (1, 0, 0)):
        result = annex.evaluate(case)
        for name, expected in method.expected(case).items():
            assert result.value(name) == plain(expected, within=1e-9), name


TABLES = """
index t = -12 to 12
input kind : one of a, b, c
eq x[t] : 1 = t * 0.1 * 3 / 0.6
eq hole[t] : 1 = 1 / t
table overlapping[t] : 1 by x = | < 1: 5 | > -1 and < 3: 5 | > 2: 6 | 4 or 5: x + 2 | -6: hole
table unequal[t] : 1 by kind, x = | != a, != 2: 1 | a, > 0: 2 | otherwise: 3
table ruled_out[t] : 1 by hole, x = | > 0, > 1: 1 | < 0, < -1: 2 | otherwise: 3
table left_open[t] : 1 by hole, x = | > 0, > -1: 1 | < 0, < -1: 2 | otherwise: 3
table converted[t] : kWh by x = | < 0: 1 [MJ] | >= 0: 2 [MJ]
table word[t] : one of low, high by x = | < 0.5: low | > 0.5: high
table twice[t] : 1 by kind, x = | a or b, 0: 0 | a or b, 4: 8 | b or c, 0: 0 | b or c, 2: 5
  interpolate x extended
table holed[t] : 1 by x across t at -8, 0, 4, 8 = | -4: 1, 2, 3, - | 0: 2, 5, -, 1 | 2: 0, 3, 7, 2 | 4: -, 1, 1, 9
  interpolate x, t clamped
"""


def test_tables_as_data_at_their_edges(load, both_ways, monkeypatch):
    monkeypatch.setattr(formulas, "_MOST_TESTED_ROWS", 0)
    annex = load(TABLES)
    for kind in "abc":
        both_ways(annex, {"kind": kind}, re.findall(r"table (\w+)", TABLES))


def test_a_large_table_in_a_year_of_steps_is_compiled(write, backend):
    path = write("""
        index hour = 1 to 8760
        table curve(x : 1) : 1 by x from "curve.csv"
          interpolate x
        eq s[hour] : 1 = | 0 if hour = 1 | s[hour - 1] + curve(hour / 9) otherwise
        eq last : 1 = s[hour = 8760]
    """)
    xs, ys = np.arange(1000), np.random.default_rng(0).integers(100, size=1000)
    np.savetxt(path.with_name("curve.csv"), np.column_stack([xs, ys]), "%d", ",")
    expected = np.interp(np.arange(2, 8761) / 9, xs, ys).sum()
    assert annexa.load(path).evaluate(get="last").value("last") == pytest.approx(expected, 1e-12)


def test_a_table_whose_rows_all_overlap_is_tested_row_by_row(load, both_ways, monkeypatch):
    monkeypatch.setattr(decisions, "_FREE_WORK", 0)
    monkeypatch.setattr(decisions, "_MOST_WORK_PER_ROW", 2)
    rows = " ".join(f"| > {limit}: {1 + (limit > 8)}" for limit in range(12))
    both_ways(load(f"index t = 0 to 12\ntable y[t] : 1 by t = {rows}"), {}, ["y"])


def test_members_that_change_from_step_to_step(load, both_ways):
    annex = load("""
        index t = -1 to 1
        index pump
        input power[pump] : 1
        input first : pump
        input duty[t] : pump = first
        eq used[t] : 1 = | 0 if t = -1 | used[t - 1] + power[pump = duty] otherwise
        eq is_own[t] : bool = given(duty)
        eq earlier[t] : 1 = product(1 + used[other] over other in t where other < t)
    """)
    pumps = [{"name": "p", "power": 3}, {"name": "q", "power": 5}]
    case = {"pump": pumps, "first": "q", "duty.0": "p"}
    both_ways(annex, case, ["used", "duty", "is_own", "earlier"])
    assert annex.evaluate(case).value("used") == [0, 3, 8]


def test_a_solve_and_a_condition_between_two_runs(load, both_ways):
    annex = load("""
        index t = -1 to 2
        eq x[t] : 1 = | 1 if t = -1 | x[t - 1] + 2 * t + 3 otherwise
        solve root[t] : 1 from root^2 = x between 0 and 10
        eq total[t] : 1 = | root if t = -1 | total[t - 1] + root otherwise
        condition small[t] = total < 7
    """)
    both_ways(annex, {}, ["total", "small"])
    result = annex.evaluate()
    assert result.value("total") == pytest.approx([1, 3, 6, 10])
    assert result.conditions == {"small": "violated"}
