import math
import random

import pytest

import annexa
from annexa.evaluate import evaluation
from annexa.runs.kernel import StageKernel

SAVINGS = """
index year = 0 to n
input n : count
input rate : 1
input paid[year] : EUR = 0
eq interest[year] : EUR = | 0 if year = 0 | rate * saved[year - 1] otherwise
eq saved[year] : EUR = | paid if year = 0 | saved[year - 1] + interest + paid otherwise
eq last : EUR = saved[year = n]
"""


@pytest.mark.parametrize("n", [3, 40_000], ids=["exact", "compiled"])
def test_a_recurrence_matches_its_closed_form(load, n):
    result = load(SAVINGS).evaluate({"n": n, "rate": "0.01%", "paid": 100})
    assert result.value("last") == pytest.approx(100 * (1.0001 ** (n + 1) - 1) / 0.0001, rel=1e-10)


def test_random_recurrences_agree_with_a_python_loop(load):
    chance = random.Random(2)
    for _ in range(10):
        lag, a, limit = chance.randint(1, 3), chance.randint(-9, 9) / 10, chance.randint(0, 5)
        given = [chance.randint(-9, 9) for _ in range(20)]
        annex = load(f"""
            index t = 1 to 20
            input u[t] : cm
            eq x[t] : m = | u if t <= {lag} | ({a}) * y[t - {lag}] + u otherwise
            eq y[t] : m = | x if u > {limit} [cm] | x / 2 otherwise
            eq spread : m = max(abs(y - middle) over t)
            eq middle : m = total / 20
            eq total : m = sum(y over t)
        """)
        y = []
        for t, u in enumerate(given):
            y.append((u / 100 + (a * y[t - lag] if t >= lag else 0)) / (1 if u > limit else 2))
        result = annex.evaluate({"u": given})
        assert result.value("y") == pytest.approx(y, abs=1e-13)
        assert result.value("spread") == pytest.approx(max(abs(v - sum(y) / 20) for v in y))


def test_a_threshold_is_met_as_on_paper(load):
    annex = load("index t = 1 to 3\neq x[t] : 1 = t * 0.1\neq y[t] : bool = x <= 0.3")
    assert annex.evaluate().value("y") == [True, True, True]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("| 3 if t = 1 | sqrt(x[t - 1] - 1) otherwise", "x is undefined for t 4: sqrt needs"),
        ("x[t - 1] + 1", "x is undefined for t 1: there is no t 0"),
        ("| 9 if t = 1 | x[t - 1]^9 otherwise", "x is undefined for t 4"),
    ],
)
def test_an_undefined_value_is_traced_to_where_it_began(load, formula, message):
    result = load(f"index t = 1 to 900\neq x[t] : 1 = {formula}\neq y : 1 = x[t = 900]").evaluate(
        get="y"
    )
    assert result.value("y") is None
    assert message in result.undefined[0].message


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("eq x[t] : 1 = x[t + 1]", "cycle"),
        ("eq x[t] : 1 = x[t = 1]", "cycle"),
        ("eq x[t] : 1 = y\neq y[t] : 1 = x + y[t - 1]", "cycle"),
        ("eq x[t] : 1 = sum(x[t - 1] over t)", "cycle"),
        ("input x[t] : m\neq y[t] : s = x[t - 1]", "unit-mismatch"),
        ("input x[t] : m\neq y : m = x[t - 1]", "free-index"),
        ("input x[t] : m\neq y : m = x[t = 1 [s]]", "unit-mismatch"),
        ("input x[month] : m\neq y[month] : m = x[month - 1]", "bad-reference"),
        ("solve x[t] : 1 from x = x[t - 1] between 0 and 9", "bad-solve"),
        ("index s = 1 to 2.5", "bad-step"),
        ("index s = 1 to n\neq n : count = sum(1 over t)", "bad-step"),
        ("input x[t] : degC\n  weather temprature", "bad-clause"),
        (
            "input x[t] : m\neq f : 1 = | 1 if sum(x over t) > 1 [m] | 2 if sum(x over t) > 0",
            "case-gap",
        ),
        ("input x[t] : degC\neq f : 1 = | 1 if mean(x over t) > 1 [degC]", "case-gap"),
        ("input x[t] : 1 = | 1 if t < 3", "case-gap"),
        ("eq x[t] : 1 = | 1 if t < 3 | 2 if t > 3", "case-gap"),
    ],
)
def test_faults_are_found_without_data(write, text, code):
    assert code in {finding.code for finding in annexa.check(write(f"index t = 1 to 5\n{text}"))}


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"rate": 1}, "`n` is not given"),
        ({"n": 2}, "`rate` is not given"),
        ({"n": 2, "rate": 1, "paid": [1, 2]}, "has 2 value"),
        ({"n": 10**9, "rate": 1}, "would run from 0 to"),
    ],
)
def test_a_bad_case_is_refused(load, case, message):
    with pytest.raises(annexa.AnnexaError, match=message):
        load(SAVINGS).evaluate(case, get="last")


def test_a_step_is_explained_with_the_values_of_the_run(load):
    result = load(SAVINGS).evaluate({"n": 9, "rate": 0.1, "paid.0": 100})
    assert "110 [EUR] + 11 [EUR] + 0 [EUR]" in result.explain("saved", at="year=2").render()
    assert math.isclose(result["saved", 2].magnitude, 121)


def test_a_record_of_a_run_verifies(write):
    path = write(SAVINGS)
    record = annexa.load(path).evaluate({"n": 2, "rate": 0.1, "paid": [1, 2, 3]}).record()
    assert annexa.verify(record, annex=path) == []
    path.write_text(path.read_text("utf-8").replace("0 to n", "0 to 3"), "utf-8")
    assert annexa.verify(record, annex=path)


def test_commands_that_cannot_step_say_so(write, run, tmp_path):
    path = write(SAVINGS)
    for words in (["export", path, "-o", tmp_path / "out.xlsx"], ["derive", path, "last"]):
        done = run(*words)
        assert done.status == 2
        assert "cannot handle stepping" in done.err


def test_complete_cases_are_proved_from_ranges_and_across_sums(write):
    path = write("""
        index t = 1 to 2
        input x[t] : degC
          require x >= 0 [degC]
        input cap : degC
          require cap >= max(x over t)
        eq a[t] : 1 = | 1 if t = 1 | 2 if t = 2 and x >= 0 [degC]
        eq b : 1 = | 1 if mean(x - cap over t) > 1 [K] | 2 if mean(x - cap over t) <= 1 [K]
    """)
    assert annexa.check(path) == []


def test_each_member_has_its_own_reason(load):
    result = load("index t = 0 to 3\neq x[t] : 1 = 1 / (t - 1) + ln(3 - t)").evaluate()
    assert [found.details["members"] for found in result.undefined] == [[{"t": "1"}], [{"t": "3"}]]


@pytest.mark.parametrize("n", [1, 40_000], ids=["exact", "compiled"])
def test_an_overflow_is_undefined_whatever_follows_it(load, n):
    forms = ["{} + 1", "min({}, 5)", "({})^-0.5", "0.5^({})", "| 1 if {} <= 5 | 2 otherwise"]
    forms += ["min(w * x * x * t over side)"]
    lines = [f"eq y{at}[t] : 1 = {form.format('x * x * t')}" for at, form in enumerate(forms)]
    lines += [f"eq last{at} : 1 = y{at}[t = n]" for at in range(len(forms))]
    head = "index t = 1 to n\nindex side = l, r\ninput n : count\ninput x : 1\ninput w[side] : 1"
    result = load("\n".join([head, *lines])).evaluate({"n": n, "x": 1e200, "w": [0, 9]})
    assert [result.value(f"last{at}") for at in range(len(forms))] == [None] * len(forms)


OPTIONAL = """
index t = 1 to 3
index part
input one : 1
input other : 1
input w[part] : 1
input m[t] : 1
eq twice[part] : 1 = 2 * w
eq rising[t] : 1 = one * t
eq has_one : bool = given(one)
function either(has : bool, p : 1, q : 1) : 1 = | p if has | q otherwise
eq x[t] : 1 = | 0 if t = 1 | x[t - 1] + {} otherwise
eq last : 1 = x[t = 3]
"""


@pytest.mark.parametrize("most_exact", [5000, -1], ids=["exact", "generated"])
@pytest.mark.parametrize(
    ("term", "case", "expected"),
    [
        ("either(given(one), one, 5)", {}, 10),
        ("either(given(one), one, other)", {"one": 2}, 4),
        ("either(given(one), one, other)", {}, "other"),
        ("either(has_one, rising + other, 5)", {}, 10),
        ("either(has_one, rising + other, 5)", {"one": 2}, "other"),
        ("either(not given(one) or one < 0, 5, one)", {}, 10),
        ("either(given(one) or t > 2, one, 5)", {}, "one"),
        ("either(given(m), m, 5)", {"m.2": 1}, 6),
        ("either(given(m), m[t - 1], 5)", {"m.2": 1}, "m"),
        ("either(given(m[t - 1]), m[t - 1], 5)", {"m.2": 1}, 6),
        ("sum(twice over part where given(w))", {}, 12),
        ("sum(either(given(w), sum(w over part), 0) over part)", {}, "w"),
    ],
)
def test_a_run_needs_no_input_that_given_rules_out(
    load, monkeypatch, most_exact, term, case, expected
):
    monkeypatch.setattr(evaluation, "_MOST_EXACT", most_exact)
    annex, case = load(OPTIONAL.format(term)), {"part": [{"w": 3}, {"name": "bare"}], **case}
    if isinstance(expected, str):
        with pytest.raises(annexa.AnnexaError, match=f"`{expected}` is not given"):
            annex.evaluate(case, get="last")
    else:
        result = annex.evaluate(case, get="last")
        assert (result.value("last"), result.ok) == (expected, True)


def test_the_rows_of_a_register_share_their_generated_code(load, monkeypatch):
    made, make = [], StageKernel.__init__
    monkeypatch.setattr(StageKernel, "__init__", lambda *a: made.append(make(*a)))
    annex = load("""
        index t = 1 to 60
        input a : 1
        input unused : 1
        eq u[t] : 1 = | a if t > 0 | unused otherwise
        eq x[t] : 1 = | u if t = 1 | x[t - 1] + u otherwise
        eq last : 1 = max(x over t)
    """)
    for spare in ({}, {"unused": 0}):
        assert annex.batch({"a": [1, 2, 3]}, case=spare, get="last").table["last"].tolist() == [
            60,
            120,
            180,
        ]
    assert len(made) == 2
