from pathlib import Path

import polars as pl
import pytest

import annexa
from registers import heat_recovery_units


def test_the_errata_of_heat_recovery_move_only_regenerators_through_eq_23_and_25():
    units = heat_recovery_units(600)
    impact = annexa.impact("heat_recovery@printed", "heat_recovery", units)
    moved = units.hstack(impact.table.select("changed", "causes")).filter("changed")
    assert set(moved["exchanger"]) == {"wheel", "static_regenerator"}
    assert set(moved["method"]) == {"series"}
    assert {cause["ref"] for cause in impact.summary["causes"]} == {"Eq. 23", "Eq. 25"}
    # Eq. 23 is only read for a dossier that gives its heat capacity in detail.
    assert moved.filter(pl.col("causes").str.contains("Eq. 23"))["detailed_capacity"].all()
    old, new = (
        annexa.load(name).batch(units).table["eta_test"]
        for name in ("heat_recovery@printed", "heat_recovery")
    )
    assert impact.table["changed"].to_list() == old.ne_missing(new).to_list()


OLD = """\
input x : 1
input big : bool
eq a : 1 = | 10 if big | 0 otherwise
  ref "Eq. 1"
eq b : 1 = x
  ref "Eq. 2"
eq r : m = (a + b) [m]
output r
"""
NEW = OLD.replace("10 if", "4 if").replace("1 = x", "1 = | x if x < 5 | 2 * x if 5 <= x < 50")
ROWS = "id,x,big\nsame,1,false\ndown,2,true\nup,7,false\nboth,9,true\nlost,50,false\n"


@pytest.fixture
def words(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text(ROWS)
    return ["impact", write(OLD), write(NEW), "in.csv"]


def test_a_cause_is_described_in_the_readers_language(write, words):
    old = OLD.replace('ref "Eq. 1"', 'ref "Table 1"\n  fr "Forfait"')
    new = old.replace("10 if", "4 if")
    impact = annexa.impact(write(old), write(new), "in.csv", lang="fr")
    assert impact.table["causes"][1] == "Forfait (Tableau 1)"
    assert impact.summary["causes"] == [{"name": "a", "ref": "Table 1", "rows": 2}]


def test_counts_limits_movers_and_causes_agree_with_a_hand_calculation(run, words):
    done = run(*words, "--limit", "r=1000 cm", "-o", "out.csv", "--format", "json")
    summary, table = done.json, pl.read_csv("out.csv")
    assert (done.status, summary["rows"], summary["changed"]) == (1, 5, 4)
    assert table["old r [m]"].to_list() == [1, 12, 7, 19, 50]
    assert table["change in r [m]"].to_list() == [0, -6, 7, 3, None]
    assert table["crosses"].to_list() == [None, "r down", "r up", None, None]
    a, b = "a (Eq. 1)", "b (Eq. 2)"
    assert table["causes"].to_list() == [None, a, b, f"{a}; {b}", b]
    effect = summary["results"]["r"]
    counts = [effect[key] for key in ("changed", "became_undefined", "crossed_up", "crossed_down")]
    assert counts == [3, 1, 1, 1]
    assert [effect[key] for key in ("least", "median", "greatest")] == [-6, 3, 7]
    assert [mover["id"] for mover in effect["movers"]] == ["up", "down", "both"]
    assert summary["statuses"] == [{"old": "ok", "new": "undefined", "rows": 1}]


def test_the_report_has_a_histogram_and_keeps_ids_as_text(run, words):
    Path("in.csv").write_text(ROWS.replace("both", "<i>both</i>"))
    assert run(*words, "--report", "report.html", "--lang", "nl").status == 1
    html = Path("report.html").read_text("utf-8")
    assert "image/svg" in html
    assert "&lt;i&gt;both&lt;/i&gt;" in html
    assert "Grootste veranderingen" in html
    assert ">undefined<" not in html


def test_another_unit_alone_moves_nobody(run, words, write):
    words[2] = write(OLD.replace("r : m", "r : mm"))
    done = run(*words, "--format", "json")
    assert (done.status, done.json["changed"]) == (0, 0)


def test_an_empty_register_has_no_impact(run, words):
    Path("in.csv").write_text("id,x,big\n")
    assert run(*words, "--format", "json").json["rows"] == 0


def test_an_output_that_the_new_revision_lacks_is_not_passed_over(run, words, write):
    words[2] = write(NEW.replace("eq r", "eq total").replace("output r", "output total"))
    done = run(*words)
    assert done.status == 2
    assert "`r`" in done.err
    words[1] = write(OLD.replace("output r", "output r, a"))
    assert "`r`" in run(*words).err


def test_results_of_another_dimension_are_not_subtracted(run, words, write):
    words[2] = write(OLD.replace("r : m", "r : s").replace("[m]", "[s]"))
    done = run(*words)
    assert done.status == 2
    assert "`r`" in done.err


def test_a_new_condition_or_range_is_named_as_the_cause(words, write):
    new = OLD.replace("x : 1\n", "x : 1\n require x < 20\n") + "condition small = x != 7\n"
    table = annexa.impact(words[1], write(new), "in.csv").table
    assert table["new status"].to_list() == ["ok", "ok", "violated", "ok", "invalid"]
    assert table["causes"].to_list() == [None, None, "small", None, "x"]


def test_dossiers_that_cannot_be_compared_are_counted(run, words):
    Path("in.csv").write_text("id,x\none,1\ntwo,2\n")
    done = run(*words, "--format", "json")
    assert (done.status, done.json["not_compared"]) == (1, 2)


def test_monthly_results_count_with_the_month_that_moves_most(write):
    old = "input x[month] : 1\neq r[month] : 1 = x"
    impact = annexa.impact(write(old), write(old + " * 2"), pl.DataFrame({"x": [1], "x.jul": [5]}))
    (mover,) = impact.summary["results"]["r"]["movers"]
    assert (mover["result"], mover["change"]) == ("r.jul", 5)


@pytest.mark.parametrize(
    "more", [["--limit", "r=3 kg"], ["--limit", "q=3"], ["--limit", "r"], ["-o", "a.xyz"]]
)
def test_bad_options_are_refused(run, words, more):
    done = run(*words, *more)
    assert (done.status, "error[" in done.err) == (2, True)


def test_a_constant_in_a_range_is_a_cause(write):
    old = "const most : 1 = 2\ninput x : 1\n require x < most\neq r : 1 = x\noutput r"
    impact = annexa.impact(write(old), write(old.replace("2", "3")), pl.DataFrame({"x": [1, 2]}))
    assert impact.table["causes"].to_list() == [None, "most"]


def test_a_result_that_is_a_choice_is_compared_by_its_word(write):
    old = "input x : 1\neq r : one of p, q = | p if x > 0 | q otherwise"
    new = "input x : 1\neq r : one of z, q, p = | z if x > 1 | p if 0 < x <= 1 | q otherwise"
    table = annexa.impact(write(old), write(new), pl.DataFrame({"x": [0, 1, 2]})).table
    assert table.select("old r", "new r", "causes").rows() == [
        ("q", "q", None),
        ("p", "p", None),
        ("p", "z", "r"),
    ]
