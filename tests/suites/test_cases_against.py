"""`annexa cases --against`: only the cases that tell two revisions apart."""

import random

import pytest

import annexa

OLD = """
input V : L
  require V > 0
  en "Capacity of the tank"
input k : W/L = 0.4 [W/L]
input kind : one of plain, lagged
table f : 1 by kind =
  | plain: 1
  | lagged: 0.8
eq P_tank : W =
  | k * V           if V <= 200 [L]
  | k * V + 15 [W]  otherwise
  ref "Eq. 1"
eq P : W = f * P_tank
output P
"""


@pytest.fixture
def apart(write):
    def cases(*edits, old=OLD):
        new = old
        for edit in edits:
            assert edit[0] in new
            new = new.replace(*edit)
        return annexa.load(write(new)).cases(against=write(old)).to_json(values=True)

    return cases


def number(case, name):
    return float(case["inputs"][name].split()[0])


def shown(found):
    return sorted(change["name"] for case in found["cases"] for change in case["changes"])


@pytest.mark.parametrize("limit", [random.Random(seed).randrange(20, 900) for seed in range(2)])
def test_a_moved_threshold_gets_a_value_between_the_two(apart, limit):
    (case,) = apart(("200 [L]", f"{limit} [L]"))["cases"]
    assert min(200, limit) < number(case, "V") <= max(200, limit)
    assert case["changes"] == [{"name": "P_tank", "ref": "Eq. 1"}]
    (difference,) = case["differences"]
    step = 15 * {"plain": 1, "lagged": 0.8}[case["inputs"]["kind"]]
    assert abs(difference["old"] - difference["new"]) == pytest.approx(step)


def test_a_strict_threshold_is_shown_on_it(apart):
    (case,) = apart(("<=", "<"))["cases"]
    assert number(case, "V") == 200


def test_each_change_has_a_case(apart):
    found = apart(("0.4 [", "0.5 ["), ("15 [W]", "25 [W]"), ("0.8", "0.7"))
    assert set(shown(found)) == {"P_tank", "f", "k"} and found["not_reached"] == []
    for case in found["cases"]:
        assert ("k" in case["inputs"]) != ("k" in [own["name"] for own in case["changes"]])


def test_each_changed_row_has_a_case(apart):
    found = apart(("plain: 1", "plain: 1.1"), ("0.8", "0.7"))
    assert {case["inputs"]["kind"] for case in found["cases"]} == {"plain", "lagged"}


def test_other_names_and_units_tell_nothing_apart(apart):
    found = apart(("V", "V_tank"), ("eq P : W", "eq P : kW"), ("f * P_tank", "P_tank * f"))
    assert found["cases"] == found["not_reached"] == []


def test_values_are_carried_over_to_another_name_and_unit(apart):
    found = apart(("V : L", "V : m3"), ("V", "V_tank"), ("P : W", "P : kW"), ("15 [", "25 ["))
    (case,) = found["cases"]
    assert number(case, "V_tank") > 0.2 and shown(found) == ["P_tank"]
    step = 0.01 * {"plain": 1, "lagged": 0.8}[case["inputs"]["kind"]]
    assert case["differences"][0]["new"] - case["differences"][0]["old"] == pytest.approx(step)
    assert [(own["name"], own["why"]) for own in found["not_reached"]] == [("V_tank", "unit")]


def test_an_input_that_only_one_revision_has(apart):
    extra = ("eq P : W = f * P_tank", "input P_pump : W\neq P : W = f * P_tank + P_pump")
    (case,) = apart(extra)["cases"]
    difference = case["differences"][0]
    assert difference["new"] - difference["old"] == pytest.approx(number(case, "P_pump"))
    (case,) = apart(extra[::-1], old=OLD.replace(*extra))["cases"]
    difference, pump = case["differences"][0], float(case["old_inputs"]["P_pump"].split()[0])
    assert difference["old"] - difference["new"] == pytest.approx(pump)


def test_a_new_choice_is_one_that_the_old_revision_refuses(apart):
    found = apart(("plain, lagged", "plain, lagged, foam"), ("0.8", "0.8\n  | foam: 0.6"))
    (case,) = found["cases"]
    assert case["refused_by_old"] and case["inputs"]["kind"] == "foam"


def test_a_change_that_no_output_shows_is_listed(apart):
    old = OLD.replace("f * P_tank", "f * P_tank\neq idle : W = 2 * P")
    found = apart(("2 * P", "3 * P"), old=old)
    assert found["cases"] == [] and [own["name"] for own in found["not_reached"]] == ["idle"]


def test_the_file_to_fill_in_gives_no_value_away(write, run, tmp_path):
    new, path = write(OLD.replace("15 [W]", "25 [W]")), tmp_path / "apart.csv"
    done = run("cases", new, "--against", write(OLD), "-o", path)
    assert done.status == 0 and "and is now" in done.out
    assert "and is now" in (tmp_path / "apart.expected.csv").read_text("utf-8")
    for own in (path, tmp_path / "apart.instructions.txt"):
        assert "P_tank" in own.read_text("utf-8") and "and is now" not in own.read_text("utf-8")


ROOMS = """
index zone
  en "Heated zone"
index wall in zone
input A[wall] : m2
  require A > 0
input dT[zone] : K
  require dT > 0
function U(x : m2) : W/(m2*K) = 0.3 [W/(m2*K)] + x * 0.001 [W/(m4*K)]
eq Q[zone] : W = dT * sum(U(A) * A over wall)
condition small = all(A <= 50 [m2] over wall)
output Q
"""


def test_a_function_a_condition_and_a_renamed_index(apart):
    found = apart(
        ("zone\n", "room\n"), ("[zone]", "[room]"), ("0.3 [", "0.4 ["), ("50 [", "60 ["), old=ROOMS
    )
    assert set(shown(found)) == {"U", "small"} and found["not_reached"] == []
    verdicts = [d for case in found["cases"] for d in case["differences"] if d["name"] == "small"]
    assert verdicts and {(own["old"], own["new"]) for own in verdicts} == {(False, True)}
