"""Registers under an annex that steps."""

import csv

import openpyxl
import pytest

import annexa

SAVINGS = """
index year = 0 to n
index account
input n : count = 2
input rate : 1
  require rate <= 1
input start[account] : EUR
input paid[year, account] : EUR = 0
eq saved[year, account] : EUR = | start if year = 0 | saved[year - 1] * (1 + rate) + paid otherwise
eq last[account] : EUR = saved[year = n]
eq growth : 1 = sum(last over account) / sum(start over account)
  erratum "Made up."
condition grows = growth >= 1
output saved, last, growth
"""
DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
ERRATUM = "rests on our reading of growth (erratum)"


def test_each_row_has_its_own_steps_members_and_status(load):
    table = {
        "id": [*"abcdefg"],
        "n": [None, 3, 1, 1, 1, 1, 5_000_000],
        "rate [%]": [10, 100, -50, 150, None, 10, 1],
    }
    accounts = {"id": [*"abbcdefg"], "start": [100, 1, 2, 8, 1, 1, 0, 1]}
    batch = load(SAVINGS).batch(table, tables={"account": accounts})
    got = batch.table
    expected = [[pytest.approx(121), None], [8, 16], [4, None], *[[None] * 2] * 2, [0, None]]
    assert got["last"].tolist() == [*expected, [None, None]]
    assert got["growth"].tolist() == [pytest.approx(1.21), 8, 0.5, None, None, None, None]
    assert got["status"].tolist() == [
        *["ok", "ok", "violated", "invalid", "missing", "undefined", "invalid"]
    ]
    assert got["message"][:5].tolist() == [
        ERRATUM,
        ERRATUM,
        f"grows is violated; {ERRATUM}",
        "`rate` is 1.5, but the value must be at most 1",
        "rate is not given",
    ]
    assert got["message"][5].startswith("growth is undefined")
    assert "from 0 to 5000000" in got["message"][6]
    assert [note.message for note in batch.notes] == [
        "left out, as a row cannot hold a series: `saved`"
    ]


def test_a_series_comes_from_the_common_case(load):
    table = {"id": ["a", "b", "c"], "n": [2, 2, 3], "rate": [0, 1, 0]}
    accounts = {"id": [*"aabc"], "start": [1, 2, 1, 1]}
    batch = load(SAVINGS).batch(
        table, tables={"account": accounts}, case={"paid": [0, 10, 100]}, get="last"
    )
    assert batch.table["last"].tolist() == [[111, 112], [124, None], [None, None]]
    assert batch.table["status"].tolist() == ["ok", "ok", "invalid"]


@pytest.mark.parametrize(
    ("table", "get", "words"),
    [
        ({"rate": [1]}, "saved", "a row cannot hold `saved`"),
        ({"paid": [1]}, "last", "`paid` has a value for each year"),
        ({"paid.1": [1]}, "last", "`paid` has a value for each year"),
    ],
)
def test_a_row_holds_no_series(load, table, get, words):
    with pytest.raises(annexa.AnnexaError, match=words):
        load(SAVINGS).batch(table, get=get)


def test_the_template_has_no_series(load, tmp_path):
    load(SAVINGS).write_template(tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    headers = [[cell.value for cell in sheet[2]] for sheet in book]
    assert headers == [["id", "n", "rate"], ["id", "start [EUR]"]]


def test_an_impact_names_the_change(write):
    old = write(SAVINGS)
    new = write(SAVINGS.replace("(1 + rate)", "(1 + 2 * rate)"))
    table = annexa.impact(old, new, {"rate": [0, 1], "start": [1, 1]}).table
    assert table["change in growth"].to_list() == [0, 9 - 4]
    assert table["causes"].to_list() == [None, "saved"]


def test_weather_is_common_to_all_rows(write, run, tmp_path):
    annex = write("""
        index record = 1 to n
        input n : count = 8760
          weather hours
        input T_e[record] : degC = 0
          weather temperature
        input limit : degC
        eq cold : count = sum(1 over record where T_e < limit)
    """)
    hours = [(m, d, h) for m, days in enumerate(DAYS, 1) for d in range(days) for h in range(24)]
    lines = [f"2001,{m},{d + 1},{h + 1},0,?,{h}" for m, d, h in hours]
    weather, table, output = (tmp_path / name for name in ("w.epw", "in.csv", "out.csv"))
    weather.write_text("\n".join(["LOCATION,Made up", *["HEADER"] * 7, *lines]))
    table.write_text("limit\n1\n12\n")

    def rows(*options):
        done = run("batch", annex, table, "-o", output, *options)
        assert done.status == 0, done.err
        found = csv.DictReader(output.read_text("utf-8-sig").splitlines())
        return [(float(row["cold"]), row["message"]) for row in found]

    assert rows("--weather", weather) == [(365, ""), (365 * 12, "")]
    assert rows() == [(8760, "rests on synthetic weather")] * 2
    doubled = write(annex.read_text("utf-8").replace("sum(1 ", "sum(2 "))
    assert run("impact", annex, doubled, table, "--weather", weather, "-o", output).status == 1
    moved = csv.DictReader(output.read_text("utf-8-sig").splitlines())
    assert [float(row["change in cold"]) for row in moved] == [365, 365 * 12]


PAYMENTS = """
index y = 0 to 2
index p
input k : 1
input w[p] : 1 = 1
input paid[y, p] : 1 = 0
eq s[y, p] : 1 = | w if y = 0 | s[y - 1] + paid otherwise
eq each[p] : 1 = k * s[y = 2]
output each
"""
PAID = {"paid": [[0, 0], [1, 10], [2, 20]]}


@pytest.mark.parametrize(
    ("case", "expected"), [(PAID, [4, 31]), (PAID | {"w": 2}, [5, 32]), ({"paid": 5}, [11])]
)
def test_a_common_series_says_how_many_members_there_are(load, case, expected):
    assert load(PAYMENTS).batch({"k": [1]}, case=case).table["each"].tolist() == [expected]


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ({"w": [1]}, {"case": PAID}, "both the common case and the table"),
        ({}, {"case": PAID, "tables": {"p": {"id": [1], "w": [1]}}}, "both the common case"),
        ({}, {"case": {"paid": {"1": [1, 10]}}}, "2 members of `p` in a series"),
        ({}, {"case": {"paid": "abc"}}, "`abc` is not a number"),
        ({}, {"case": {"paid": [[1], [2]]}}, "`y` has 3 member"),
    ],
)
def test_a_fault_of_the_common_case_stops_the_batch(load, table, options, words):
    with pytest.raises(annexa.AnnexaError, match=words):
        load(PAYMENTS).batch({"id": [1], "k": [1], **table}, **options)


def test_a_numbered_index_that_only_a_rule_uses(load):
    annex = load("""
        index y = 1 to 3
        input r : 1
          require all(r >= y over y) and any(r = y over y)
        eq m : 1 = 2 * r
    """)
    assert annex.batch({"r": [2, 3]}).table["m"].tolist() == [None, 6]
    assert annex.evaluate({"r": 3}).value("m") == 6
    with pytest.raises(annexa.AnnexaError, match="`r` is 2, but this must hold"):
        annex.evaluate({"r": 2})
