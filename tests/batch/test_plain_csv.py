"""Polars splits the plain stretches of a CSV file, and must read them as the careful reader does."""

import csv
import io
import random

import pytest

from annexa.batch.sheets import csv_rows
from annexa.batch.sheets.account import Account
from annexa.batch.sheets.plain_csv import Lines, plain_columns

PLAIN = ["", "", "1.5", "-2", "é €", "a b ", "x^", "\ufeffa", "#", "NA", "null", "\\"]
QUOTED = ['""', '"a"', '"1,5"', '"a;b"', '"x\t "']
ODD = [" ", " a", '"', '""""', '" ,"', '"a" ', 'a"b', '"a\nb"', '"a""b"', "\x1a", "\n", ",", ";"]


def read(text, separator, least, most):
    account = Account("t.csv")
    rows = csv_rows.Rows(Lines(io.StringIO(text)), separator, account)
    chunks = [
        (c.lines.tolist(), [column.to_list() for column in c.columns], c.faults)
        for c in rows.chunks(least, most)
    ]
    return chunks, account.notes


def test_both_readers_agree(monkeypatch):
    chance, taken = random.Random(5), []

    def noted(*arguments):
        taken.append(plain_columns(*arguments))
        return taken[-1]

    monkeypatch.setattr(csv_rows, "CHUNK_ROWS", 2)
    monkeypatch.setattr("annexa.batch.sheets.plain_csv._AT_ONCE", 16)
    for _ in range(150):
        separator, most = chance.choice(",;\t|"), chance.randint(1, 4)
        least = max(most - chance.choice([0, 0, 1]), 1)
        cells = PLAIN * 3 + QUOTED * chance.choice([0, 3]) + ODD * chance.choice([0, 1])
        lines = [separator.join(chance.choices(cells, k=most)) for _ in range(chance.randint(1, 8))]
        text = "\n".join(lines) + chance.choice(["", "\n"])
        monkeypatch.setattr(csv_rows, "plain_columns", noted)
        quick = read(text, separator, least, most)
        monkeypatch.setattr(csv_rows, "plain_columns", lambda *_: None)
        assert quick == read(text, separator, least, most), text
    assert 0.3 < taken.count(None) / len(taken) < 0.7


def test_quoted_cells_are_plain():
    text = '"Kerkstraat 1, Gent",2,""\n,"3,5",é\n'
    columns = plain_columns(text.encode(), ",", 3, 3)
    rows = [[cell or "" for cell in row] for row in zip(*columns, strict=True)]
    assert rows == list(csv.reader(io.StringIO(text)))


@pytest.mark.parametrize("text", ["1,2,3\n4\n", "1,2\n3\n", "1,2\n" + "3," * 257 + "4\n"])
def test_rows_of_another_width_are_not_plain(text):
    assert plain_columns(text.encode(), ",", 2, 2) is None


def test_a_map_may_say_what_an_empty_cell_stands_for(load, tmp_path):
    annex = load("input k : one of a, b\neq x : 1 = | 1 if k = a | 2 otherwise")
    (tmp_path / "in.csv").write_text("id,k\nh1,a\nh2,\n")
    table = annex.batch(tmp_path / "in.csv", map={"choices": {"k": {"": "b"}}}).table
    assert table["x"].to_list() == [1, 2]
