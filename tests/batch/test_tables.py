import csv

import numpy as np
import openpyxl
import pandas as pd
import pint
import polars as pl
import pytest

import annexa

ANNEX = """
    index room
    input depth : m
      require depth > 0
    input share : % = 50
    input lit : bool = false
    input kind : one of flat, round = flat
    input t[month] : degC = 10
    input area[room] : m2
    eq x : m = | depth * (share in 1) if kind = flat and not lit | depth otherwise
    eq total : m2 = sum(area over room)
    eq warm[month] : K = t - 10 [degC]
    eq half[room] : m2 = area / 2
    output x
"""


@pytest.fixture
def batch(write, run, tmp_path):
    annex = write(ANNEX)

    def run_batch(table, *flags, encoding="utf-8"):
        if isinstance(table, str):
            (tmp_path / "in.csv").write_bytes(table.encode(encoding))
        out = tmp_path / "out.csv"
        done = run(
            "batch",
            annex,
            tmp_path / "in.csv" if isinstance(table, str) else table,
            "-o",
            out,
            *flags,
        )
        done.rows = (
            list(csv.DictReader(out.read_text("utf-8").splitlines())) if done.status != 2 else None
        )
        return done

    return run_batch


def column(done, name="x [m]"):
    return [float(row[name]) if row[name] else None for row in done.rows]


BELGIAN = (
    "id;Depth [mm];share;lit;KIND\r\n007;1.250,5;25 %;ONWAAR;Flat\r\n"
    ";;;;\r\n é ; 2\u00a0000 ;;VRAI;\r\n9;1,250;10;nee;\r\n"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("head", ["", "sep=;\r\n", "Dossiers, 2026;;\r\n\r\n"])
def test_a_table_as_a_belgian_user_saves_it(batch, head, encoding):
    done = batch(head + BELGIAN, encoding=encoding)
    assert (done.status, [row["id"] for row in done.rows]) == (0, ["007", "é", "9"])
    assert column(done) == pytest.approx([0.312625, 2, 0.000125])


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("id;depth\n1;1.234\n2;0,5\n", "cell B2 (depth): `1.234` is ambiguous"),
        ("id;depth\n1;1.234\n2;1\n", "cell B2 (depth): `1.234` is ambiguous"),
        ('id,depth\n1,"1,234"\n2,1\n', "is ambiguous"),
        ("id,depth\n1,0,5\n2,1\n", "has 3 cells"),
        ("id,depth,share\n1,3\n2,1,1\n", "has 2 cells"),
        ('id,depth\n1,"3\n2,1\n', "quote that is not closed"),
        ("id,depth\n1,n/a\n2,1\n", "depth is not given"),
        ("id,depth\n1,nan\n2,1\n", "`nan` is not a number"),
        ("id,depth\n1,inf\n2,1\n", "not a finite number"),
        ("id,depth\n1,3 kg\n2,1\n", "declared in m"),
        ("id,depth\n1,-3\n2,1\n", "depth is not allowed: the value must be greater than 0"),
        ("id,depth,kind\n1,3,rond\n2,1,\n", "did you mean `round`"),
        ("id,depth\n1,\n2,1\n", "depth is not given"),
    ],
)
def test_a_bad_row_gets_its_reason_and_costs_no_other(batch, text, says):
    done = batch(text)
    assert (done.status, column(done)[0], done.rows[1]["status"]) == (1, None, "ok")
    assert says in done.rows[0]["message"]
    assert "2 dossiers: 1 ok" in done.err


def test_the_decimal_mark_can_be_stated(batch):
    assert column(batch("id;depth\n1;1.234\n", "--decimal", "point")) == [0.617]


@pytest.mark.parametrize(
    ("header", "says"),
    [
        ("shaer", "did you mean `share`"),
        ("t.jann", "did you mean `jan`"),
        ("share [kg]", "a mass"),
        ("DEPTH", "same input"),
    ],
)
def test_a_column_that_could_mislead_stops_the_run(batch, header, says):
    done = batch(f"id,depth,{header}\n1,2,3\n")
    assert done.status == 2
    assert says in done.err


def test_other_columns_are_named_once(batch):
    done = batch('id,depth,owner,shaer\n1,2,"a,\n""b""",3\n2,2,c,3\n', "--ignore", "shaer")
    assert (done.status, done.err.count("`owner`"), column(done)) == (0, 1, [1, 1])


def test_a_row_overrides_the_common_case(batch):
    done = batch("id,t.feb,t\n1,15,\n2,,12\n3,,\n", "--set", "t=11", "--get", "warm")
    assert (column(done, "warm.jan [K]"), column(done, "warm.feb [K]")) == ([1, 2, 1], [5, 2, 1])


def test_members_come_from_a_child_table(batch, tmp_path):
    rooms = tmp_path / "rooms.csv"
    rooms.write_text("id,area\n01,1\n1,10\n01,2\nd,oops\nlost,5\n")
    done = batch("id\n1\n01\nc\nd\n", "--table", f"room={rooms}", "--get", "total", "--get", "half")
    assert (column(done, "total [m2]"), column(done, "half.2 [m2]")) == (
        [10, 3, None, None],
        [None, 1, None, None],
    )
    assert [row["status"] for row in done.rows] == ["ok", "ok", "missing", "invalid"]
    assert "rooms.csv, cell B5" in done.rows[3]["message"]
    assert "`lost`" in done.err


def test_without_a_child_table_a_column_is_one_member(batch):
    assert column(batch("id,area\n1,4\n", "--get", "total"), "total [m2]") == [4]


@pytest.mark.parametrize(
    ("tolerance", "statuses"), [("0.01", "ok disagrees ok"), ("2%", "ok ok ok")]
)
def test_claimed_values(batch, tolerance, statuses):
    done = batch(
        "id,depth,said [cm]\n1,2,101\n2,2,101.1\n3,2,\n",
        "--claim",
        "said=x",
        "--tolerance",
        tolerance,
    )
    assert [row["status"] for row in done.rows] == statuses.split()
    assert column(done, "claimed x [m]") == pytest.approx([1.01, 1.011, None])


def test_text_never_becomes_a_formula(batch, write, tmp_path):
    assert [row["id"] for row in batch("id,depth\n=1+1,2\n@x,2\n").rows] == ["'=1+1", "'@x"]
    annexa.load(write(ANNEX)).batch(tmp_path / "in.csv", output=tmp_path / "out.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_the_template_can_be_filled_in(batch, run, write, tmp_path):
    path = tmp_path / "fill.xlsx"
    assert (
        run("inputs", write(ANNEX), "--get", "x", "--get", "total", "--template", path).status == 0
    )
    book = openpyxl.load_workbook(path)
    sheet = book["dossiers"]
    at = {cell.value.split()[0]: cell.column for cell in sheet[2]}
    for row, values in enumerate(
        [("007", 1.234, 0.25), ("8", "0,5", None), ("9", "=1+1", None)], start=3
    ):
        for name, value in zip(("id", "depth", "share"), values, strict=True):
            sheet.cell(row, at[name], value)
    sheet.cell(3, at["share"]).number_format = "0%"
    for row in (["007", 1], [8, 2], ["007", 3]):
        book["room"].append(row)
    book.save(path)
    done = batch(path, "--get", "x", "--get", "total")
    assert (column(done), column(done, "total [m2]")) == ([0.3085, 0.25, None], [4, 2, None])
    assert "formula without a stored value" in done.rows[2]["message"]


def test_frames_arrays_and_parquet(load, tmp_path):
    annex, data = load(ANNEX), {"id": ["a", "b"], "depth": [2.0, None], "lit": [None, True]}
    assert annex.batch(pl.DataFrame(data)).table["x [m]"].to_list() == [1, None]
    assert annex.batch(pd.DataFrame(data, index=[5, 7])).table.loc[5, "x [m]"] == 1
    pl.DataFrame(data).write_parquet(tmp_path / "in.parquet")
    annex.batch(tmp_path / "in.parquet", output=tmp_path / "out.parquet")
    assert pl.read_parquet(tmp_path / "out.parquet")["status"].to_list() == ["ok", "missing"]
    arrays = {
        "depth": pint.Quantity(np.array([200, np.nan]), "cm"),
        "t": np.full((2, 12), 17.6, np.float32),
    }
    table = annex.batch(arrays, get=["x", "warm"]).table
    assert (table["x"].tolist(), table["warm"][1].tolist()) == (
        [1, None],
        pytest.approx([7.6] * 12, rel=1e-12),
    )


def test_a_long_table_streams_in_order_and_an_interrupt_leaves_nothing(load, tmp_path):
    annex, count, folder = load(ANNEX), 150_000, tmp_path / "out"
    folder.mkdir()
    (tmp_path / "in.csv").write_text(
        "id,depth\n" + "".join(f"{n},{2 * n}\n" for n in range(1, count))
    )
    assert annex.batch(tmp_path / "in.csv").table["x [m]"].to_list() == list(range(1, count))

    def interrupt(_):
        raise KeyboardInterrupt

    for name in ("a.csv", "a.parquet"):
        with pytest.raises(KeyboardInterrupt):
            annex.batch(tmp_path / "in.csv", output=folder / name, progress=interrupt)
    assert list(folder.iterdir()) == []


def test_an_empty_table_and_belgian_output(batch, write, tmp_path):
    assert batch("id,depth\n").rows == []
    annexa.load(write(ANNEX)).batch({"depth": [1]}, output=tmp_path / "be.csv", decimal_comma=True)
    assert (tmp_path / "be.csv").read_text("utf-8-sig").splitlines() == [
        "id;x [m];status;message;revision",
        "1;0,5;ok;;sample",
    ]


def test_a_claimed_choice_keeps_its_word_under_each_revision(write):
    grade = """eq grade : one of {} =
      | good if a > 1
      | poor otherwise
    """
    path = write(
        "annex sample\n  valid from 2020-01-01\ninput a : 1\n" + grade.format("good, poor")
    )
    path.with_name("later.annex").write_text(
        "amendment sample.later\n  amends sample\n  valid from 2030-01-01\nreplace "
        + grade.format("bad, poor, good")
    )
    table = {"date": ["2021-01-01", "2031-01-01"], "a": [2, 2], "said": ["good", "good"]}
    annex = annexa.load("sample", formulas=[path.parent])
    found = annex.batch(pl.DataFrame(table), get="grade", claims={"said": "grade"}).table
    assert found["revision"].n_unique() == 2
    assert found["claimed grade"].to_list() == found["grade"].to_list() == ["good", "good"]
