"""Which text holds on a day. All expected values are worked out by hand from these made-up texts."""

import datetime
from pathlib import Path

import polars as pl
import pytest

import annexa

BASE = """\
annex levy
  valid from 2020-01-01
section "§ 1"
input area : m2
  require area > 0
input kind : one of house, shop = house
table rate : 1/m2 by kind =
  | house: 2
  | shop: 3
eq due : 1 = rate * area
  ref "Eq. 1"
  nl "Verschuldigd"
eq half : 1 = due / 2
condition small = area <= 100 [m2]
output due, half
"""
FIRST = """\
amendment levy.first
  amends levy
  valid from 2022-01-01
add const base : 1 = 5
replace eq due : 1 = base + rate * area
repeal half, small
"""
SECOND = """\
amendment levy.second
  amends levy.first
  valid from 2024-07-01 until 2025-12-31
replace table rate : 1/m2 by kind =
  | house: 4
  | shop: 3
add input floors : count = 1
add condition low = floors <= 2
"""
DRAFT = """\
amendment levy.plan
  amends levy.second
  draft
  valid from 2025-01-01
replace const base : 1 = 1000
"""


@pytest.fixture(autouse=True)
def law(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ANNEXA_FORMULAS", "law")
    Path("law").mkdir()
    for name, text in {"base": BASE, "first": FIRST, "second": SECOND, "plan": DRAFT}.items():
        put(name, text)


def put(name, text):
    Path("law", f"{name}.annex").write_text(text, "utf-8")


def refusal_of(*arguments, **options):
    with pytest.raises(annexa.AnnexaError) as caught:
        annexa.load(*arguments, **options)
    return caught.value.diagnostics[0]


@pytest.mark.parametrize(
    ("day", "name", "due"),
    [
        ("2020-01-01", "levy@2020-01-01", 20),
        ("2021-12-31", "levy@2020-01-01", 20),
        ("2022-01-01", "levy.first", 25),
        ("30.06.2024", "levy.first", 25),
        ("2024-07-01", "levy.second", 45),
        ("2025-12-31", "levy.second", 45),  # the draft has started, and is not chosen
    ],
)
def test_each_way_to_give_a_date_selects_the_revision_in_force(run, day, name, due):
    for words in (["levy", "--on", day], [f"levy@{day}"], ["levy", "--set", f"date={day}"]):
        done = run("eval", *words, "--set", "area=10", "--get", "due")
        assert done.status == 0, done.err
        assert done.out.split()[:2] == ["due", str(due)] or f" {due} " in done.out
        assert name.split("@")[0] in done.out + done.err
    result = annexa.load("levy").evaluate({"area": 10, "date": day})
    assert (result.value("due"), result.to_json()["revision"]["name"]) == (due, name)


def test_a_case_file_may_have_a_toml_date():
    Path("case.toml").write_text("date = 2022-03-01\narea = 10\n")
    assert annexa.load("levy").evaluate("case.toml").value("due") == 25


def test_a_draft_is_taken_by_name_only():
    for name in ("levy@draft", "levy.plan", "law/plan.annex"):
        assert annexa.load(name).evaluate({"area": 10}).value("due") == 1040
    assert annexa.load("levy").revision["name"] == "levy.second"
    assert refusal_of("levy.plan", on="2025-06-01").code == "no-revision"


def test_a_draft_does_not_come_into_force_through_an_amendment_of_it():
    put("third", "amendment levy.third\n amends levy.plan\n valid from 2026-01-01\nrepeal low\n")
    found = refusal_of("levy", on="2026-02-01")
    assert found.code == "bad-amendment"
    assert "draft" in found.message


def test_what_is_repealed_goes_and_what_is_replaced_keeps_its_wording():
    first = annexa.load("levy.first")
    assert (first.names, first.outputs) == (["area", "kind", "rate", "due", "base"], ["due"])
    assert 'ref "Eq. 1"\n  nl "Verschuldigd"' in first.consolidated()


def test_an_added_condition_holds_from_its_date(run):
    words = ["eval", "levy", "--set", "area=10", "--set", "floors=3", "--on"]
    assert run(*words, "2024-07-01").status == 1
    assert "floors" in run(*words, "2024-06-30").err


@pytest.mark.parametrize(
    ("annex", "day", "code", "words"),
    [
        ("heat_recovery", "2018-02-19", "no-revision", "older revisions are not encoded"),
        ("levy", "2026-01-01", "no-revision", "2026-01-01"),
        ("levy", "01/07/2024", "bad-date", "ambiguous"),
        ("levy", "2023-02-30", "bad-date", "not a date"),
        ("levy", "", "bad-date", "not a date"),
        ("law/second.annex", "2023-01-01", "no-revision", "2023-01-01"),
    ],
)
def test_a_date_that_selects_nothing_is_refused(annex, day, code, words):
    found = refusal_of(annex, on=day)
    assert found.code == code
    assert words in found.message


def test_a_text_that_is_named_directly_ends_where_its_amendment_starts(monkeypatch, run):
    assert annexa.load("levy.first").revision["valid_until"] == "2024-06-30"
    monkeypatch.delenv("ANNEXA_FORMULAS")
    assert refusal_of("law/base.annex", on="2022-01-01").code == "no-revision"
    done = run("eval", "law/base.annex", "--set", "area=1", "--set", "date=2022-01-01")
    assert "other-revision" in done.out + done.err


def test_heat_recovery_holds_from_its_first_day():
    annex = annexa.load("heat_recovery", on=datetime.date(2018, 2, 20))
    assert annex.revision["valid_from"] == "2018-02-20"


def test_an_annex_without_dates_says_so(run):
    done = run("eval", "earth_air.dwelling", "--example", "turbulent", "--on", "2020-01-01")
    assert done.status == 0
    assert "dates-unknown" in done.out + done.err


@pytest.mark.parametrize(
    "text",
    [
        FIRST.replace("levy.first", "levy.rival").replace("2022", "2023"),
        FIRST.replace("= 5", "= 6"),
        BASE.replace("2020-01-01", "2021-01-01"),
        BASE.replace("2020-01-01", "2010-01-01 until 2020-01-01"),
    ],
)
def test_overlapping_periods_are_an_error(run, text):
    put("rival", text)
    assert refusal_of("levy", on="2020-06-01").code == "overlapping-revisions"
    done = run("check", "levy")
    assert done.status != 0
    assert "overlapping-revisions" in done.out + done.err


def test_whole_texts_may_follow_each_other():
    put("old", BASE.replace("2020-01-01", "2010-01-01 until 2019-12-31").replace(": 2", ": 1"))
    put("first", FIRST.replace("amends levy", "amends levy@2020-01-01"))
    days = ("original", "2019-12-31", "2020-01-01", "2022-01-01")
    dues = [annexa.load(f"levy@{day}").evaluate({"area": 10}).value("due") for day in days]
    assert dues == [10, 10, 20, 25]


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("replace eq due", "replace eq dua", "bad-amendment", "no `dua` to replace"),
        ("replace eq due", "add eq due", "bad-amendment", "there already"),
        ("replace eq due", "eq due", "bad-amendment", "adds or replaces"),
        ("repeal half", "repeal halve", "bad-amendment", "no `halve` to repeal"),
        ("repeal half", "repeal rate, half", "unknown-name", "rate"),
        ("  amends levy\n", "", "bad-amendment", "what it amends"),
        ("amends levy", "amends levy.second", "bad-amendment", "earlier amendment"),
        ("  valid from 2022-01-01\n", "", "bad-amendment", "needs its date"),
        ("2022-01-01", "2022-13-01", "bad-date", "2022-13-01"),
        ("2022-01-01", "2022-01-01 until 2021-01-01", "bad-date", "ends before"),
    ],
)
def test_a_bad_amendment_is_named_and_never_silently_skipped(run, old, new, code, words):
    put("first", FIRST.replace(old, new))
    found = [f for f in annexa.check("law/first.annex") if f.code == code and words in f.message]
    assert found and found[0].labels
    done = run("eval", "levy", "--on", "2023-01-01", "--set", "area=10")
    assert "first.annex" in done.out + done.err


def test_a_misspelt_target_is_pointed_out_beside_the_result(run):
    put("first", FIRST.replace("amends levy", "amends levi"))
    done = run("eval", "levy", "--on", "2023-01-01", "--set", "area=10")
    assert "first.annex is not applied" in done.out + done.err
    assert ["first.annex is not applied" in f.message for f in annexa.check("levy")].count(
        True
    ) == 1


def test_a_chain_may_have_200_amendments_and_no_more():
    for n in range(1, 202):
        target = f"step{n - 1}" if n > 1 else "levy"
        put(f"s{n}", f"amendment step{n}\n amends {target}\n draft\nreplace eq due : 1 = {n}\n")
    assert annexa.load("step200").evaluate().value("due") == 200
    assert refusal_of("step201").code == "limit"


@pytest.mark.parametrize(
    "name",
    [
        "levy@original",
        "levy.second",
        "levy@draft",
        "heat_recovery",
        "distribution_losses",
        "earth_air.dwelling",
        "earth_air.nonresidential",
    ],
)
def test_the_consolidated_text_is_the_same_annex(run, name):
    assert run("consolidate", name, "-o", "whole.annex").status == 0
    assert annexa.diff(name, "whole.annex").to_json()["changes"] == []
    assert run("fmt", "--check", "whole.annex").status == 0
    assert run("consolidate", name, "-o", "whole.annex").status == 2


def test_consolidating_as_printed_keeps_the_reading_and_the_printed_form():
    Path("whole.annex").write_text(annexa.load("heat_recovery@printed").consolidated(), "utf-8")
    assert annexa.diff("heat_recovery", "whole.annex").to_json()["changes"] == []


@pytest.mark.parametrize("day", ["2020-05-05", "2022-05-05", "2025-05-05"])
def test_a_record_is_verified_under_its_own_revision(day):
    record = annexa.load("levy").evaluate({"area": 10, "date": day}).record()
    put("later", "amendment levy.later\n amends levy.second\n valid from 2026-01-01\nrepeal low\n")
    assert annexa.verify(record) == []
    put("base", BASE.replace("area > 0", "area > 11 [m2]"))
    assert annexa.verify(record) != []


def test_a_register_with_mixed_dates_uses_the_revision_of_each_row(run):
    days = ["2025-01-01", "2020-01-01", "15/03/2022", "2019-01-01", "", "soon", "2021-12-31"]
    rows = "".join(f"d{n},{day},{n + 1}\n" for n, day in enumerate(days))
    Path("in.csv").write_text(f"id,date,area\n{rows}")
    assert run("batch", "levy", "in.csv", "-o", "out.csv").status == 1
    table = pl.read_csv("out.csv")
    assert table["due"].to_list() == [9, 4, 11, None, None, None, 14]
    base = "levy@2020-01-01"
    assert table["revision"].to_list() == ["levy.second", base, "levy.first", *[None] * 3, base]
    assert table["status"].to_list() == ["ok"] * 3 + ["invalid"] * 3 + ["ok"]
    assert "not encoded" in table["message"][3]


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_cells_that_are_dates_select_too(suffix):
    days = [datetime.date(2021, 12, 31), datetime.date(2022, 1, 1), datetime.date(2024, 7, 1)]
    frame = pl.DataFrame({"date": days, "area": [10, 10, 10]})
    (frame.write_excel if suffix == "xlsx" else frame.write_parquet)(f"in.{suffix}")
    for source in (f"in.{suffix}", frame, frame.to_pandas()):
        assert list(annexa.load("levy").batch(source).table["due"]) == [20, 25, 45]


def test_a_named_revision_holds_for_every_row_and_says_so():
    batch = annexa.load("levy.first").batch({"date": ["2020-01-01"], "area": [10]})
    assert list(batch.table["due"]) == [25]
    assert "not checked" in batch.notes[0].message


def test_an_impact_takes_the_old_revision_from_each_row():
    register = pl.DataFrame({"date": ["2020-06-01", "2022-06-01", "2025-06-01"], "area": [10] * 3})
    table = annexa.impact("levy", "levy.second", register).table
    assert table["change in due"].to_list() == [25, 20, 0]
    assert table["causes"].to_list() == ["rate (§ 1); due (Eq. 1)", "rate (§ 1)", None]
