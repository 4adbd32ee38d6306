"""Tables, functions, members and points, recalculated in one start of LibreOffice."""

import json
import random
import re

import openpyxl
import pytest

import annexa
from annexa.workbook.grid import combinations
from annexa.workbook.values import Fault
from random_methods import random_case, random_method
from support import ROOT, SHARED, flat
from workbook.methods import LINES, MEMBERS, ROOTS, TABLES, line_case, member_case, table_rows
from workbook.office import Book, recalculate

EXAMPLES = ROOT / "examples"
ONE_HOUSE = SHARED / "methods" / "dpe" / "one_house.json"
UNDEFINED, MISSING = Fault.UNDEFINED, Fault.MISSING
EDITED = """
input kind : one of brick, timber
input d : mm
table U(thickness : mm) : W/(m2*K) by kind across thickness at 0, 100, 200 =
  | brick:  2.5, 0.7, 0.3
  | timber: 1.5, -, 0.25
  interpolate thickness
  en "Walls"
  ref "Table 7"
table factor : 1 by d =
  | <= 60: 1.1
  | > 60 and < 90: 1.2
  | otherwise: 1.3
eq thin : W/(m2*K) = U(d) * factor
eq thick : W/(m2*K) = U(3 * d)
"""
# All are in Excel 2007 already.
FUNCTIONS = {
    *("ABS", "AND", "COLUMN", "COS", "COUNT", "COUNTBLANK", "COUNTIF", "EXACT", "FIND", "IF"),
    *("IFERROR", "INDEX", "INT", "ISBLANK", "ISERROR", "ISLOGICAL", "ISNA", "ISNUMBER", "LEFT"),
    *("LOG10", "MATCH", "MAX", "MIN", "MOD", "NA", "NOT", "OR", "PI", "PRODUCT", "ROUND", "ROW"),
    *("SIGN", "SUM", "SUMIF", "SUMPRODUCT", "SQRT", "EXP", "SIN", "CHOOSE", "LOWER"),
}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("methods")

    def load(name, text):
        (folder / f"{name}.annex").write_text(f"annex {name}\n{text}", "utf-8")
        return annexa.load(folder / f"{name}.annex")

    house = annexa.load(EXAMPLES / "house" / "house.annex")
    scop = annexa.load(EXAMPLES / "scop" / "scop.annex")
    points = ["30 4", "2 1", "20 3", "20 3", "10 2"]
    members = member_case(["W*", "01", "w*"], "aaA", measured=0, coldest="jan", gas=2)
    moved = member_case(["01", "w*", "01"], "AaA", measured=2, coldest="dec", gas=3)
    found = {
        "house": Book(house, house.example("two_zones"), is_labelled=True),
        "scop": Book(scop, scop.example("annex_h")),
        "tables": Book(load("tables", TABLES), {"n": table_rows(0)}, "nl"),
        "lines": Book(load("lines", LINES), line_case(0, points)),
        "members": Book(load("members", MEMBERS), members),
        "roots": Book(load("roots", ROOTS), {"a": 0.5}).retyped({"a": 1}),
    }
    found["other tables"] = found["tables"].retyped({"n": table_rows(3)})
    clashing = ["20 4", "20 5", "30 6", "5 2", "2 -1"]
    found["other lines"] = found["lines"].retyped(line_case(2, clashing))
    found["other members"] = found["members"].retyped(moved)
    walls = Book(load("edited", EDITED), {"kind": "brick", "d": 50})
    amended = load("amended", EDITED.replace("0.7", "0.9").replace("60", "40", 1))
    found["edited"] = walls.with_table_cells({0.7: 0.9}, amended)
    found["edited"].edited[min(p for p, c in walls.plan.tables.cells.items() if c == 60)] = 40
    found["spoilt"] = walls.with_table_cells({0.3: "0,3"})
    for seed in (1, 7):
        annex = annexa.load(random_method(seed).write(folder / str(seed)))
        found[seed] = Book(annex, random_case(random.Random(seed)))
    if ONE_HOUSE.exists():
        dpe, case = annexa.load(EXAMPLES / "dpe" / "house.annex"), annexa.read_case(ONE_HOUSE)
        found["dpe"] = Book(dpe, case).retyped({**case, "zone": "h3", "period": "p8"})
    recalculate(list(found.values()), folder)
    return found


def values(book, name):
    indices = book.plan.program.indices_of(name)
    return [book.value(name, **members) for members in combinations(book.plan.sizes, indices)]


def test_all_agree_with_the_engine(books):
    found = {name: book.disagreements() for name, book in books.items() if name != "spoilt"}
    assert found == {name: [] for name in found}


def test_the_house_gives_its_hand_calculation(books):
    wanted = json.loads((EXAMPLES / "house" / "examples" / "two_zones.json").read_text())
    for name, value in wanted.items():
        assert values(books["house"], name) == pytest.approx(flat(value), rel=1e-12), name


def test_choices_are_told_apart_as_text(books):
    book = books["tables"]
    assert values(book, "by_word")[:8] == [12, 11, 15, 15, 13, 15, 14, 15]
    assert values(book, "rank")[:14] == [*range(1, 14), MISSING]
    assert values(book, "is_odd")[10:13] == [False, True, True]


def test_thresholds_overlaps_and_keys_without_a_value(books):
    book = books["tables"]
    # 17.6 - 15.6 is 2, where two rows agree; 0.3 - 0.1 is 0.2, where two do not.
    assert values(book, "meeting")[:5] == [42, UNDEFINED, 41, UNDEFINED, UNDEFINED]
    assert values(book, "banded")[:3] == [pytest.approx(33.34), UNDEFINED, UNDEFINED]
    assert values(book, "two_keys")[8] is MISSING
    # No row is for `recent`, so `x` is not needed.
    assert values(book, "two_keys")[22] == 54


def test_interpolation_and_its_endings(books):
    book = books["lines"]
    # At x = 3 on the row with one point, and at x = 4 on the row that has points at 1 and 3.
    ends = [values(book, f"t_{end}") for end in ("open", "clamped", "extended")]
    assert [found[2] for found in ends] == [UNDEFINED, 9, UNDEFINED]
    assert [found[8] for found in ends] == [UNDEFINED, 0.5, -0.25]
    # The points end at (2, 3) and (3, 4).
    assert [values(book, f"p_{end}")[8] for end in ("clamped", "extended")] == [4, 5]
    # Beside the hole at (3, 0), and on the last row.
    assert values(book, "z_both")[3] == pytest.approx(12)
    assert values(book, "pole")[1] is UNDEFINED


def test_members_can_be_moved(books):
    assert values(books["members"], "A_zone") == [30, 60]
    book = books["other members"]
    assert values(book, "A_zone") == [20, 70]
    assert values(book, "twin_measured") == [True, False, True]
    assert values(book, "winter") == [12 + 4, 24 + 4, 12 + 4]
    assert values(books["roots"], "r") == [pytest.approx(2), pytest.approx(0.5)]


def test_a_changed_cell_changes_every_call(books):
    assert books["edited"].value("thin") == pytest.approx((2.5 + 0.9) / 2 * 1.3)
    assert books["edited"].value("thick") == pytest.approx((0.9 + 0.3) / 2)
    assert books["spoilt"].value("thick") is MISSING
    assert books["spoilt"].value("thin") == pytest.approx((2.5 + 0.7) / 2 * 1.1)


def test_only_functions_of_excel_2016(books):
    texts = (re.sub(r'"[^"]*"', "", text) for book in books.values() for text in book.formulas())
    assert {name for text in texts for name in re.findall(r"([\w.]+)\(", text)} <= FUNCTIONS


def test_a_whole_house_takes_few_formulas(books):
    if "dpe" not in books:
        pytest.skip("the reference material is absent")
    assert len(books["dpe"].formulas()) <= 15_000


def test_a_grid_stands_once_as_a_grid(load, tmp_path):
    load(EDITED).export(tmp_path / "x.xlsx", {"kind": "brick", "d": 50})
    sheet = openpyxl.load_workbook(tmp_path / "x.xlsx")["Tables"]
    rows = [row[:4] for row in sheet.values]
    (top,) = (at for at, row in enumerate(rows) if str(row[0]).startswith("U("))
    assert all(word in rows[top][0] for word in ("W/(m²·K)", "Walls", "Table 7", "interpolate"))
    assert rows[top + 1 : top + 5] == [
        ("thickness [mm]", 0, 100, 200),
        ("kind", None, None, None),
        ("brick", 2.5, 0.7, 0.3),
        ("timber", 1.5, None, 0.25),
    ]
    assert [cell.protection.locked for cell in sheet[top + 5][:4]] == [True, False, False, False]


def test_formulas_do_not_grow_with_the_rows(load):
    def count(rows):
        lines = "".join(f"  | > {n} and <= {n + 1}: {n * n}\n" for n in range(rows))
        return len(Book(load(f"input x : 1\ntable y : 1 by x =\n{lines}"), {"x": 2}).formulas())

    assert count(200) == count(3)


def test_a_member_is_chosen_from_a_list_and_stays_text(load, tmp_path):
    case = member_case(["W*", "01", "w*"], "aaA", measured=0)
    load(MEMBERS).export(tmp_path / "x.xlsx", case, get=["A_zone", "theta_twin"])
    book, offered = openpyxl.load_workbook(tmp_path / "x.xlsx"), []
    for rule in book["Inputs"].data_validations.dataValidation:
        if rule.type == "list":
            cells = [cell for (cell,) in book["Inputs"][str(rule.sqref)]]
            assert {cell.number_format for cell in cells} == {"@"}
            options = [cell.value for (cell,) in book["Choices"][rule.formula1.split("!")[1]]]
            offered.append(([cell.value for cell in cells], options))
    assert (["a", "a", "A"], ["a", "A"]) in offered
    assert (["W*", "01", "w*"], ["w*", "W*", "01"]) in offered


def test_long_and_deep_formulas_are_split(load):
    calls = " + ".join(f"f(a + {n})" for n in range(200))
    tests = " or ".join(f"a / b = {n}" for n in range(300))
    annex = load(f"""
        input a : 1 = 2
        input b : 1 = 1
        function f(x : 1) : 1 = round(x / 3) * b
        eq long : 1 = {calls}
        eq deep : 1 = {"abs(" * 70}a{")" * 70}
        eq wide : bool = {tests}
    """)
    formulas = Book(annex, {}).formulas()
    assert max(map(len, formulas)) < 8192
    assert max(text.count("ABS(ABS(") for text in formulas) < 32
