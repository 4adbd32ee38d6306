"""Columns of every type going in, and Parquet, pandas and workbooks coming out."""

import random
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from openpyxl.utils.escape import unescape

import annexa
from annexa.batch import read_parquet
from annexa.batch.chunks import DATE_CELL
from annexa.batch.typed_columns import column_of
from annexa.batch.writers import write_frames

WALL = "input A : m2\neq H : m2 = 1.5 * A"
ODD = [timedelta(hours=1), b"\xff\x00", [1, 2], {"a": 1}, time(12), date(2020, 1, 2)]


@pytest.fixture(params=["parquet", "polars", "pandas"])
def table(request, tmp_path):
    def made(**columns):
        if request.param == "parquet":
            pl.DataFrame(columns).write_parquet(tmp_path / "in [1].parquet")
            return tmp_path / "in [1].parquet"
        return (pl if request.param == "polars" else pd).DataFrame(columns)

    return made


def test_unused_columns_of_any_type_cost_a_note(load, table):
    others = {f"other{n}": [value, None] for n, value in enumerate(ODD)}
    batch = load(WALL).batch(table(A=[10, 2], **others))
    assert list(batch.table["H [m2]"]) == [15, 3]
    assert all(name in str(batch.notes[0]) for name in others)


def test_a_used_column_is_read_or_named(load, table):
    annex = load(WALL)
    for value in ODD:
        found = annex.batch(table(A=[value])).table
        assert list(found["status"]) == ["invalid"]
        assert "row 1, A" in found["message"][0]
    for value in (b"12", Decimal("12.000")):
        assert list(annex.batch(table(A=[value])).table["H [m2]"]) == [18]


def test_a_duration_is_a_time(load, table):
    spans = [timedelta(minutes=90), timedelta(milliseconds=1500)]
    found = load("input t : min\neq u : s = t").batch(table(t=spans)).table
    assert list(found["u [s]"]) == pytest.approx([5400, 1.5])


def test_a_date_is_that_on_the_local_clock():
    late = pl.Series([datetime(2019, 12, 31, 23, tzinfo=UTC)])
    for values in (
        [date(2020, 1, 1)],
        pl.Series([date(2020, 1, 1)]),
        late.dt.convert_time_zone("Europe/Brussels"),
        pd.Series([pd.Timestamp("2020-01-01", tz="Europe/Brussels")]),
        np.array(["2020-01-01"], "datetime64[ns]"),
    ):
        assert column_of(values).to_list() == [f"{DATE_CELL}2020-01-01"]


def test_a_date_that_stands_for_never_is_named():
    for kind, never in ((pl.Date, 2**31 - 1), (pl.Datetime("ms"), 2**62)):
        texts = column_of(pl.Series([0, never, None]).cast(kind)).to_list()
        assert texts == [f"{DATE_CELL}1970-01-01", "(a date outside the calendar)", None]


def test_parquet_goes_in_and_out_in_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(read_parquet, "_ROWS_AT_ONCE", 7)
    path = tmp_path / "out [1].parquet"
    write_frames(pl.DataFrame({"n": range(25)}).iter_slices(2), path)
    chunks = list(read_parquet.parquet_table(path).chunks())
    assert [n for chunk in chunks for n in chunk.columns[0]] == list(range(25))
    assert [n for chunk in chunks for n in chunk.lines] == list(range(1, 26))
    assert list(tmp_path.iterdir()) == [path]
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(annexa.AnnexaError, match="cannot be read as Parquet"):
        read_parquet.parquet_table(path)


def cells(path):
    rows = openpyxl.load_workbook(path).active.iter_rows(min_row=2, values_only=True)
    return [tuple(unescape(c) if isinstance(c, str) else c for c in row) for row in rows]


@pytest.mark.parametrize("zip_limit", [zipfile.ZIP64_LIMIT, 20_000])
def test_a_workbook_gives_back_what_went_in(tmp_path, monkeypatch, zip_limit):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", zip_limit)
    draw = random.Random(1)
    pieces = [*"=<&>\"' \n\r\t\x01é😀", "_x0041", "_", "]]>", "&amp;"]
    rows = [
        (
            "".join(draw.choices(pieces, k=5)),
            draw.choice([None, draw.uniform(-1, 1) * 10.0 ** draw.randint(-300, 300)]),
            draw.choice([None, True, False]),
            draw.choice([None, "ok"]),
        )
        for _ in range(300)
    ]
    write_frames(pl.DataFrame(rows, orient="row").iter_slices(70), tmp_path / "out.xlsx")
    assert cells(tmp_path / "out.xlsx") == rows


def test_a_text_too_long_for_a_cell_says_that_it_is_cut(tmp_path):
    write_frames([pl.DataFrame({"message": ["é" * 32_767, "😀" * 20_000]})], tmp_path / "out.xlsx")
    (whole,), (cut,) = cells(tmp_path / "out.xlsx")
    assert whole == "é" * 32_767
    assert "(cut" in cut
    assert len(cut.encode("utf-16-le")) <= 2 * 32_767
