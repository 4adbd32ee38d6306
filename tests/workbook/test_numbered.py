"""Workbooks along an index without a recurrence, recalculated by LibreOffice."""

import pytest

import annexa
from annexa.workbook.values import Fault
from numbered import BINS, NEIGHBOURS, OPEN_END
from workbook.office import Book, recalculate

GRID = """
index p = 0 to 2
index q = 1 to 4
input u : 1
input v : 1
input w[month] : 1 = 1
eq z[p, q, month] : 1 = (10 * p + q) * w
eq one[month] : 1 = z[p = u, q = v]
eq row[q, month] : 1 = z[p = u]
eq mixed[p, month] : 1 = z[p - 1, q = v]
"""


def test_bins_and_other_members(load, tmp_path):
    annex, case = load(NEIGHBOURS), {"a": 2, "t": 3}
    typed = [{"a": 3, "t": t} for t in (1, 2, 3.5, 5, 6)] + [{"a": 3}]
    grid = Book(load(GRID), {"u": 0, "v": 1}).retyped({"u": 2, "v": 3, "w": list(range(1, 13))})
    books = [Book(load(BINS), {"P": 2}), grid, Book(annex, case), Book(annex, {})]
    books += map(books[2].retyped, typed)
    bins, grid, plain, *_ = recalculate(books, tmp_path)
    assert [book.disagreements() for book in books] == [[]] * len(books)
    assert bins.value("y") == pytest.approx(1 / 12)
    assert grid.value("one", month=1) == 46
    assert [plain.value("rise", j=j) for j in range(4)] == [Fault.UNDEFINED, 10, 14, 18]


def test_another_end_gives_no_number(load, tmp_path):
    annex, case = load(OPEN_END), {"m": 2, "a": 1}
    books = [Book(annex, case).retyped({"m": 2, "a": 3})]
    books += [Book(annex, case, typed={("m", ()): m}) for m in (1, 3, None)]
    same, *changed = recalculate(books, tmp_path)
    assert same.shown(same.plan.results, "total") == 30
    for book in changed:
        assert {book.value(name) for name in ("total", "size", "fifth")} == {Fault.MISSING}
        assert book.shown(book.plan.results, "total") is Fault.MISSING
        assert book.shown(book.plan.results, "n") == "invalid"


def test_the_case_must_settle_the_end(load, tmp_path):
    with pytest.raises(annexa.AnnexaError, match="which ends at `n`"):
        load(OPEN_END).export(tmp_path / "open.xlsx")


def test_only_what_rests_on_a_recurrence_is_refused(load, tmp_path):
    annex = load(BINS + "eq s[j] : kW =\n  | x if j = 1\n  | s[j - 1] + x otherwise")
    assert annex.export(tmp_path / "y.xlsx", {"P": 2}, get="y").value("y") == 1 / 12
    with pytest.raises(annexa.AnnexaError, match="cannot handle stepping"):
        annex.export(tmp_path / "all.xlsx", {"P": 2})
