"""`conform --workbook`: somebody's own spreadsheet, its map, and what is refused."""

import hashlib
import re
import shlex
import tomllib

import pytest
import xlsxwriter
from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

import annexa
from annexa.api import spreadsheets
from annexa.base import limits
from annexa.conform.spreadsheet import worker
from annexa.conform.spreadsheet.book import read_book
from annexa.conform.spreadsheet.calculation import Calculation
from annexa.conform.spreadsheet.places import Cell
from engineers_workbook import earth_air_workbook
from support import ROOT

WALLS = """
index wall
input A[wall] : m2
input kind : one of light, heavy, glass
input margin : 1 = 1.1
eq U : W/(m2*K) =
  | 2  if kind = light
  | 3  if kind = heavy
  | 5  if kind = glass
eq H : W/K = margin * U * sum(A over wall)
output H
"""
CELLS = {"A1": 20000, "B1": "licht", "C1": '=1.1*IF(B1="licht",2,3)*SUM(A1:A2)/10000'}
MAP = {
    "inputs": {"A": "S!A1:A2 [cm²]", "kind": "S!B1"},
    "results": {"H": "S!C1"},
    "choices": {"kind": {"licht": "light", "zwaar": "heavy"}},
}
DOUBLE = "input x : 1\neq y : 1 = 2 * x\noutput y"
DOUBLE_MAP = {"inputs": {"x": "S!A1"}, "results": {"y": "S!B1"}}


@pytest.fixture
def workbook(tmp_path):
    def saved(cells, change=None, **names):
        book = Workbook()
        book.active.title = "S"
        for cell, content in cells.items():
            book.active[cell] = content
        for name, text in names.items():
            book.defined_names[name] = DefinedName(name, attr_text=text)
        if change:
            change(book.active)
        book.save(tmp_path / "own.xlsx")
        return tmp_path / "own.xlsx"

    return saved


@pytest.fixture
def cases(tmp_path):
    def folder(**texts):
        (tmp_path / "cases").mkdir()
        for name, text in texts.items():
            (tmp_path / "cases" / f"{name}.toml").write_text(text)
        return tmp_path / "cases"

    return folder


@pytest.mark.slow
def test_the_wrong_constant_and_the_month_on_the_threshold_are_found(run, tmp_path, monkeypatch):
    path = earth_air_workbook(tmp_path / "own.xlsx", gnielinski=12.8, gap="C{row}-D{row}")
    before, command = path.read_bytes(), ("conform", "earth_air.dwelling", "--workbook", path)
    draft = tmp_path / "own.map.toml"
    assert run(*command).status == 2
    assert tomllib.loads(draft.read_text("utf-8"))["inputs"]["D_tube"] == "D_tube [mm]"
    suites, build = [], spreadsheets.build_suite

    def built_once(*given, **bounds):
        """Both workbooks have one map, and so one suite."""
        suites[:] = suites or [build(*given, **bounds)]
        return suites[0]

    monkeypatch.setattr(spreadsheets, "build_suite", built_once)
    found = run(*command, "--map", draft, "--format", "json")
    first = {entry["name"]: entry for entry in found.json["first"]}
    assert found.status == 1
    assert set(first) == {"Nu_turb", "w_soil_air"}
    assert "jul" in first["w_soil_air"]["members"]
    assert any(name.startswith("case_") for name in first["w_soil_air"]["ids"])
    assert "float noise decides a threshold" in found.out
    assert path.read_bytes() == before
    earth_air_workbook(path)
    assert run(*command, "--map", draft).status == 0
    draft.write_text("# mine")
    assert run(*command).status == 2
    assert draft.read_text() == "# mine"


def test_the_spreadsheet_of_the_manual_conforms(run, workbook, tmp_path, monkeypatch):
    page = (ROOT / "docs/conformance.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"file=(tank\.\S+)\n(.*?)```", page, re.S):
        (tmp_path / name).write_text(text, "utf-8")
    cells = {}
    for row, label, value, unit in re.findall(r"\| (\d) \| (\w) \| `(.*)` \| (\S+) \|", page):
        content = value if value.startswith("=") else float(value)
        cells |= {f"A{row}": label, f"B{row}": content, f"C{row}": unit}
    (tmp_path / "far").mkdir()
    path = workbook(cells, lambda sheet: setattr(sheet, "title", "Tank")).rename("far/tank.xlsx")
    words = shlex.split(re.search(r"annexa (conform .*--workbook.*)", page)[1])
    assert run(*(path if word == path.name else word for word in words)).status == 0
    for read in (path, tmp_path / "tank.map.toml"):
        digest = hashlib.sha256(read.read_bytes()).hexdigest()
        assert digest in (tmp_path / "report.html").read_text("utf-8")


def test_a_number_typed_over_one_month_is_a_fault(load, workbook, tmp_path):
    annex = load("input theta_e[month] : K\neq y[month] : K = 2 * theta_e\noutput y")
    cells = {"A1": "θe", "B1": "y"}
    for row in range(2, 14):
        cells |= {f"A{row}": row, f"B{row}": f"=2*A{row}"}
    path = workbook(cells | {"B8": 16})
    annex.write_map(tmp_path / "m.toml", workbook=path)
    found = annex.conform({"theta_e": [3]}, workbook=path, map=tmp_path / "m.toml")
    assert [first["members"] for first in found.to_json()["first"]] == [["jul"]]
    assert any("typed in S!B8" in note.message for note in found.notes)


def test_a_result_that_is_always_blank_does_not_pass(load, workbook):
    annex = load(DOUBLE + ", z\neq z : 1 = 3 * x")
    path = workbook({"B1": "=2*A1", "C1": '=IFERROR(3*A1/Z9,"")'})
    own = DOUBLE_MAP | {"results": {"y": "S!B1", "z": "S!C1"}}
    assert not annex.conform({"x": [1]}, workbook=path, map=own).ok


def test_a_workbook_may_want_a_value_that_the_annex_does_without(load, workbook, cases):
    annex = load("input x : 1\ninput w : 1\neq y : 1 =\n  | w if x > 1\n  | x otherwise\noutput y")
    own, folder = DOUBLE_MAP | {"inputs": {"x": "S!A1", "w": "S!A2"}}, cases(a="x = 0.5")
    path = workbook({"A2": 7, "B1": '=IF(A2="","",IF(A1>1,A2,A1))'})
    found = annex.conform(folder, workbook=path, map=own)
    assert found.ok
    assert "unneeded-inputs" in [note.code for note in found.notes]
    path = workbook({"A2": 7, "B1": '=IF(A2="","",A2)'})
    assert not annex.conform(folder, workbook=path, map=own).ok


def test_a_range_that_is_too_short_is_pointed_out(load, workbook, cases):
    own = MAP | {"inputs": MAP["inputs"] | {"A": "S!A1 [cm²]"}}
    folder = cases(a='kind = "light"\nA = [4]')
    found = load(WALLS).conform(folder, workbook=workbook(CELLS | {"A2": 7}), map=own)
    assert any("leaves the numbers in S!A2" in note.message for note in found.notes)
    assert found.to_json()["narrowed"] == ["margin", "wall"]


def test_an_exported_workbook_conforms_under_its_drafted_map(run, tmp_path):
    path, annex = tmp_path / "ours.xlsx", annexa.load("earth_air.nonresidential")
    run("export", annex.id, "--example", "three_parts", "-o", path)
    annex.write_map(tmp_path / "map.toml", workbook=path)
    examples = annex._path.parent / "examples"
    found = annex.conform(examples, workbook=path, map=tmp_path / "map.toml").to_json()
    assert found["disagree"] == 0
    assert "reproduces all saved values" in str(found["notes"])
    assert "one_part" in str(found["skipped"])


def test_cases_that_do_not_fit_are_not_run_and_rows_are_cleared(load, workbook, cases):
    folder = cases(
        a='kind = "heavy"\nA = [1, 2]',
        b='kind = "light"\nA = [4]',
        c='kind = "light"\nA = [1, 2, 3]',
        d='kind = "glass"\nA = [1]',
        e='kind = "light"\nA = [1]\nmargin = 1.2',
        f='kind = "light"\nA = [1]\nmargin = 1.1',
    )
    found = load(WALLS).conform(folder, workbook=workbook(CELLS), map=MAP)
    assert not found.ok
    assert found.to_json()["disagree"] == 0
    assert {own.id: own.reason for own in found._comparison.skipped} == {
        "c": "it has 3 of `wall`, and the workbook has cells for 2",
        "d": "the map has no word for kind = glass",
        "e": "the map has no cell for margin = 1.2",
    }


def test_the_suite_keeps_to_what_the_map_fixes(load, workbook):
    path = workbook(CELLS | {"C1": "=1.2*3*SUM(A1:A2)/10000"})
    own = {"inputs": {"A": "S!A1:A2 [cm²]"}, "results": {"H": "S!C1"}}
    annex = load(WALLS)
    found = annex.conform(workbook=path, map=own | {"fixed": {"kind": "heavy", "margin": 1.2}})
    assert found.ok
    assert re.search("does not let these vary: kind.*margin", str(found))
    assert not annex.conform(workbook=path, map=own | {"fixed": {"kind": "heavy"}}).ok


def test_a_grid_may_have_the_months_either_way(load, workbook, cases):
    annex = load("index z\ninput q[z, month] : kWh\neq t[z] : kWh = sum(q over month)\noutput t")
    path = workbook({"A13": "=SUM(A1:A12)", "B13": "=SUM(B1:B12)"})
    own = {"inputs": {"q": "S!A1:B12 [MJ]"}, "results": {"t": "S!A13:B13 [MJ]"}}
    folder = cases(a=f"[[z]]\nq = {list(range(12))}\n[[z]]\nq = 7")
    assert annex.conform(folder, workbook=path, map=own).ok


@pytest.mark.parametrize(
    ("section", "lines", "said"),
    [
        ("inputs", {"A": "T!A1"}, "has no sheet `T`"),
        ("inputs", {"A": "S!C1"}, "S!C1 holds a formula"),
        ("inputs", {"A": "S!A1:B2"}, "wrong size, 2 × 2"),
        ("inputs", {"A": "S!A1 [kg]"}, "declared in m"),
        ("inputs", {"A": "S!A1", "margin": "S!A1"}, "already tied to `A`"),
        ("inputs", {"H": "S!A1"}, "the annex computes it"),
        ("results", {"H": "S!D1"}, "S!D1 holds no formula"),
        ("results", {}, "no result is tied"),
        ("choices", {}, "words of its own"),
        ("columns", {}, "no section"),
    ],
)
def test_a_bad_map_is_explained(load, workbook, section, lines, said):
    with pytest.raises(annexa.AnnexaError, match=said):
        load(WALLS).conform(workbook=workbook(CELLS), map=MAP | {section: lines})


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("=IFERROR(MyMacro(A1),0)", "macro MYMACRO"),
        ("=IFERROR(nowhere,0)", "unknown name or reference nowhere"),
        ("=hidden", "macro MYMACRO"),
        ("=IF(TRUE,0,MyMacro())", "macro MYMACRO"),
        ("=SUBTOTAL(109,A1:A3)", "SUBTOTAL over hidden rows"),
        ("=0*RAND()", "volatile function RAND"),
        ('=INDIRECT("A1")', "volatile function INDIRECT"),
        ("=[1]Sheet1!A1", "another file"),
        ("=_xlfn.WEBSERVICE(A1)", "WEBSERVICE, which reaches outside"),
        ("=IFERROR(B1,0)", "circular reference"),
        ("=SUMPRODUCT(COUNTIF(A1:A2,A1:A2))", "COUNTIF with a range"),
    ],
)
def test_what_cannot_be_recalculated_is_refused_by_name(load, workbook, formula, said):
    cells = {"A1": 1, "B1": "=2*A1+C1", "C1": formula}
    path = workbook(cells, lambda s: s.row_dimensions.group(3, hidden=True), hidden="MyMacro(1)")
    with pytest.raises(annexa.AnnexaError, match=f"S!C1.*{said}"):
        load(DOUBLE).conform(workbook=path, map=DOUBLE_MAP)


def test_saved_values_must_be_reproduced_unless_they_are_placeholders(load, tmp_path):
    def conform(saved):
        with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
            sheet = book.add_worksheet("S")
            sheet.write("A1", 4)
            sheet.write_formula("B1", "=2*A1", None, saved)
            sheet.write_formula("C1", "=MyMacro(NOW())")
        return load(DOUBLE).conform({"x": [1.5]}, workbook=tmp_path / "own.xlsx", map=DOUBLE_MAP)

    found = conform(0)
    assert found.ok
    assert "unsaved-workbook" in [note.code for note in found.notes]
    with pytest.raises(annexa.AnnexaError, match="S!B1 has 9, and comes out as 8"):
        conform(9)


def test_formulas_mean_what_they_do_in_a_spreadsheet(workbook):
    cells = {"A1": "a", "A2": 1, "A3": 4, "A4": 9}
    expected = {
        "B3": ("=column*2", 8),
        "B4": ("=same_row+1", 10),
        "C1": ("=SUM(T[a])-(2-1)", 13),
        "C2": ("=SUMPRODUCT(SQRT(A2:A4)*ROW(A2:A4))", 20),
        "C3": ("=FLOOR(0.3,0.1)", 0.3),
        "C4": ("=-2^2+50%+Z9", 4.5),
        "D1": (ArrayFormula("D1:D3", "=A2:A4*2"), 2),
        "E1": ("=D3", 18),
    }
    path = workbook(
        cells | {cell: formula for cell, (formula, _) in expected.items()},
        lambda sheet: sheet.add_table(Table(displayName="T", ref="A1:A4")),
        column="S!$A$2:$A$4",
        same_row="S!$A1",
    )
    book = read_book(path)
    wanted = {book.area(cell, "S").first: value for cell, (_, value) in expected.items()}
    changed, found = Calculation(book, wanted).run([{Cell("S", 4, 1): v} for v in (16.0, 9.0)])
    assert found == pytest.approx(wanted)
    assert changed[Cell("S", 1, 5)] == 32


def test_a_draft_takes_in_spare_rows_and_the_months_of_one_member(load, workbook, tmp_path):
    annex = load("index z\ninput A[z] : m\ninput q[z, month] : m\neq y[z] : m = A\noutput y")
    cells = {"A1": "A", "A2": 1, "A3": 2, "B1": "y", "E1": "q"}
    cells |= {f"B{row}": f"=A{row}" for row in range(2, 6)} | {f"E{n}": n for n in range(2, 14)}
    annex.write_map(tmp_path / "m.toml", workbook=workbook(cells))
    text = (tmp_path / "m.toml").read_text("utf-8")
    assert tomllib.loads(text)["inputs"] == {"A": "S!A2:A5"}
    assert '# q = "S!E2:E13"' in text


def test_a_draft_marks_its_guesses_and_follows_the_months(load, workbook, tmp_path):
    annex = load("""
        input L : m
          nl "Lengte van de leiding"
        input heated : bool
        input t[month] : degC
        eq y : m = L
        output y
    """)
    months = ["okt", "nov", "dec", "jan", "feb", "mrt", "apr", "mei", "jun", "jul", "aug", "sep"]
    cells = {"A1": "Lengte leiding", "B1": 3, "C1": "cm", "A2": "heated", "B2": "ja", "F1": "t"}
    for row, month in enumerate(months, start=2):
        cells |= {f"E{row}": month, f"F{row}": row}
    rule = DataValidation("list", formula1='"ja,soms"', sqref="B2")
    annex.write_map(
        tmp_path / "m.toml", workbook=workbook(cells, lambda s: s.add_data_validation(rule))
    )
    text = (tmp_path / "m.toml").read_text("utf-8")
    assert '# L = "S!B1 [cm]"  # a guess' in text
    assert tomllib.loads(text)["inputs"]["t"][0] == "S!F5"
    assert tomllib.loads(text)["choices"] == {"heated": {"ja": "true"}}


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"no workbook", "cannot be read as an .xlsx"),
        (b"\xd0\xcf\x11\xe0", "has the format .xls"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "is encrypted"),
        (b"PKmimetypeapplication/vnd.oasis.opendocument.spreadsheet", "has the format .ods"),
    ],
    ids=["damaged", "old", "encrypted", "ods"],
)
def test_a_file_that_is_no_workbook_is_refused(run, write, tmp_path, data, said):
    (path := tmp_path / "own.xlsx").write_bytes(data)
    found = run("conform", write(DOUBLE), "--workbook", path)
    assert found.status == 2
    assert said in found.err


def test_members_that_name_a_member_and_defaults_of_the_workbook(load, workbook, cases):
    annex = load("""
        index zone
        index wall in zone
        input t[zone] : K
        input A[wall] : m2 = 5 [m2]
        eq q[wall] : m2*K = A * t
        output q
    """)
    formula = '=IF(D{0}="",5,D{0})*VLOOKUP(C{0},A1:B2,2,FALSE)'
    path = workbook({f"E{row}": formula.format(row) for row in (1, 2, 3)})
    own = {
        "inputs": {"t": "S!B1:B2", "zone of wall": "S!C1:C3", "A": "S!D1:D3"},
        "results": {"q": "S!E1:E3"},
        "members": {"zone": "S!A1:A2"},
        "defaults": {"A": "empty"},
    }
    zones = '[[zone]]\nname = "up"\nt = 2\n[[zone]]\nname = "down"\nt = 3\n'
    folder = cases(a=zones + '[[wall]]\nzone = "down"\nA = 7\n[[wall]]\nzone = "up"')
    assert annex.conform(folder, workbook=path, map=own).ok
    assert annex.conform(workbook=path, map=own).ok


def test_a_recalculation_that_breaks_off_or_takes_too_long_is_refused(load, workbook, monkeypatch):
    annex, path = load(DOUBLE), workbook({"B1": "=2*A1"})
    with monkeypatch.context() as patch:
        patch.setattr(limits, "WORKBOOK_SECONDS", 0)
        with pytest.raises(annexa.AnnexaError, match="limit of 0 seconds"):
            annex.conform(workbook=path, map=DOUBLE_MAP)
    monkeypatch.setattr(worker, "__file__", str(path.with_name("absent.py")))
    with pytest.raises(annexa.AnnexaError, match="broke off"):
        annex.conform(workbook=path, map=DOUBLE_MAP)


def test_a_workbook_saved_by_a_program_that_compares_15_digits_is_run_so(load, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        sheet = book.add_worksheet("S")
        sheet.write("A1", 17.6)
        sheet.write_formula("B1", "=IF(A1-15.6<=2,1,3)", None, 1)  # as LibreOffice saves it
    annex = load("input x : 1\neq y : 1 =\n  | 1 if x - 15.6 <= 2\n  | 3 otherwise\noutput y")
    found = annex.conform({"x": [17.6, 17.7]}, workbook=tmp_path / "own.xlsx", map=DOUBLE_MAP)
    assert found.ok
    assert "float-threshold" in [note.code for note in found.notes]
