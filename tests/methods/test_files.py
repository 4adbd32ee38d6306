"""Tables from CSV files, as people save them."""

import pytest

import annexa
from annexa.api.workbench.catalogue import Catalogue

GRID = """
input k : one of old, "A+"
table y[month] : 1 by k across month from "t.csv"
"""
LIST = """
input x : mm
input wet : bool
table y : % by wet, x from "t.csv"
"""
PLANE = """
input a : mm
input b : mm
table y : % by a across b from "t.csv"
  interpolate a, b
"""
ACROSS = PLANE.replace("by a across b", "across a").replace("a, b", "a")
LINE = PLANE.replace(" across b", "").replace("a, b", "a")


@pytest.fixture
def with_file(write):
    def written(text, content, name="t.csv"):
        path = write(text)
        data = content if isinstance(content, bytes) else content.encode()
        (path.parent / name).write_bytes(data)
        return path

    return written


@pytest.mark.parametrize(
    "content",
    [
        "k,jan,feb\nold,0.5,-1250.5\nA+,2,\n",
        "k;januari;Février\r\nOld;0,5;-1.250,5\r\nA+;2;-\r\n;;\r\n".encode("cp1252"),
        "\tjan\tfeb\nold\t0,5\t−1 250,5\nA+\t2\t".encode("utf-16"),
        '\ufeffsep=;\n"k; or so";1;2\n"old";"0.5";"-1,250.5"\n"A+";2E+00;\n',
        'Table 3,,,\n,,,\n"k \\ month",jan,feb,\nold,"0,5","-1250,5",\n\nA+, 2 ,—,\n',
        ";k;jan;feb\r;old;50%;-1250,5\r;A+;2;\r",
    ],
)
def test_each_way_of_saving_a_grid_gives_the_same(with_file, content):
    annex = annexa.load(with_file(GRID, content))
    assert annex.evaluate({"k": "old"}).value("y")[:3] == [0.5, -1250.5, None]
    assert annex.evaluate({"k": "A+"}).value("y")[:2] == [2, None]


@pytest.mark.parametrize(
    "content",
    [
        "true,<= 10,1\ntrue,> 10 and < 20,2\notherwise,,3",
        "Nat;Dikte;Waarde\nWAAR;≤ 10;1%\nWAAR;> 10 en < 20;2%\nOtherwise;;3",
        "y,,x,wet\n1,,<= 10,true\n2,,> 10 and < 20,true\n3,,otherwise,",
        "x [cm],wet,y [1]\n<= 1,vrai,0.01\n> 1 and < 2,vrai,0.02\notherwise,,0.03",
        "wet,x (m),y (measured)\nyes,<= 0.01,1\nyes,> 0.01 and < 0.02,2\notherwise,3",
    ],
)
def test_each_way_of_saving_a_list_gives_the_same(with_file, content):
    annex = annexa.load(with_file(LIST, content))
    assert [annex.evaluate({"x": x, "wet": True}).value("y") for x in (10, 15, 20)] == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "content"),
    [
        (PLANE, "a [cm] \\ b (m);0;0,04\n0;0;8\n10;4;12"),
        (PLANE, "dikte in cm;0;40\n0;0;8\n10;4;12"),
        (PLANE, "a [mm]/b [cm];0;4\n0;0;8\n100;4;12"),
        (PLANE, "a [cm] \\ b;0;40\n0;0;8\n10;4;12"),
        (PLANE, "0;0;40\n0;0;8\n100;4;12"),
        (PLANE, "y [-];0;40\n0;0;0,08\n100;0,04;0,12"),
        (ACROSS, "a cm;0;10\ny [‰];20;60"),
        (LINE, "épaisseur en cm;y (1)\n0;2\n10;6"),
        (LINE, "a / cm;y (‰) *\n0;20\n10;60"),
        (LINE, "a (in cm);y [en ‰]\n0;20\n10;60"),
        (LINE, "Walls of 2 m, U in W/(m.K);\na_mm;y in a wall\n0;2\n100;6"),
        (LINE, "Sizes in cm;\na [mm];y\n0;2\n100;6"),
        (PLANE, "dikte [cm] / breedte [cm];0;4\n0;0;8\n10;4;12"),
        (ACROSS, "Tabel;;\na [cm];0;10\ny;2;6"),
        (LINE, "waarde;A\n2;0\n6;100"),
        (LINE + "unit duim = 25 [mm]", "a (duim);y\n0;2\n4;6"),
    ],
)
def test_a_heading_gives_its_unit(with_file, text, content):
    assert annexa.load(with_file(text, content)).evaluate({"a": 50, "b": 10}).value("y") == 4


@pytest.mark.parametrize(
    ("text", "content", "place", "says"),
    [
        (GRID, "k,jan,feb\nold,1\nA+,1,2", "t.csv:2:1", "1 value(s), and the table has 2"),
        (GRID, "k,jan,feb\nold,0,5,2", "t.csv:2:1", "3 value(s)"),
        (PLANE, "b \\ a,0,40\n0,1,2", "t.csv:1:1", "`b` along its first line"),
        (PLANE, "B,0,40\n0,1,2", "t.csv:1:1", "`b` along its first line"),
        *(
            (LINE, f"{heading};y\n0;1\n1;2", "t.csv:1:1", "write `a [cm]` or `a [mm]`")
            for heading in ("a/cm", "a_cm", "dikte cm", "a (CM)", "a in cm.", "a (dikte, cm)", "cm")
        ),
        (LINE, "Tabel 3 (cm);\na;y\n0;1\n1;2", "t.csv:1:1", "`a` in cm"),
        *(
            (LINE, f"a;y {factor}\n0;1\n1;2", "t.csv:1:3", "a factor in a heading")
            for factor in ("(x 10)", "[%] × 1000", "(10⁻³)", "(10 procent)")
        ),
        (PLANE, "a \\ b [cm];0;4\n0;1;2", "t.csv:1:1", "`a` in cm"),
        (PLANE, "[cm];0;4\n0;1;2", "t.csv:1:1", "`b` in cm"),
        (PLANE, "0;1;2\n50;3;4\n100;5;6", "t.csv:1:1", "keys of the columns is lacking"),
        (LINE, "a (cms);y\n0;1\n1;2", "t.csv:1:1", "`a` in cm"),
        (LINE, "a;y (fractie)\n0;0,1\n1;0,2", "t.csv:1:3", "write `y [1]` or `y [%]`"),
        (LINE, "a;deel ‰\n0;1\n1;2", "t.csv:1:3", "`y` in ‰"),
        (LINE + "unit duim = 25 [mm]", "dikte duim;y\n0;1\n1;2", "t.csv:1:1", "`a` in duim"),
        (PLANE, "dikte [cm] x breedte [cm];0;4\n0;1;2", "t.csv:1:1", "`b` in cm"),
        (PLANE, "a en b in cm;0;4\n0;1;2", "t.csv:1:1", "which key this unit"),
        (PLANE, "b→ \\ a↓;0;4\n0;1;2", "t.csv:1:1", "speaks of `a`"),
        (PLANE.replace(" across", ","), "b_mm;a_mm;y\n0;1;2", "t.csv:1:1", "speaks of `b`"),
        (ACROSS, "y;2;6\na;0;100", "t.csv:1:1", "speaks of `y`"),
        (LINE, "y,depth\n0,1\n1,2", "t.csv:1:1", "expects `a`"),
        (GRID, "old,1,2\nA+,3,4", "t.csv:1:1", "keys of the columns is lacking"),
        (GRID, "k,jan,jan\nold,1,2", "t.csv:1:3", "two columns"),
        (GRID, "k,jan,feb\nolt,1,2", "t.csv:2:1", "did you mean `old`"),
        (GRID, "k,jan,feb\n,1,2", "t.csv:2:1", "merged cells"),
        (GRID, "k;jan;feb\nold;1.250;2", "t.csv:2:5", "ambiguous"),
        (GRID, "k;jan;feb\nold;1-mei;2", "t.csv:2:5", "made a date"),
        (GRID, "k,jan,feb\nold,=A1,2", "t.csv:2:5", "not a number"),
        (GRID, "k,jan,feb\nold,1 m,2", "t.csv:2:5", "a length"),
        (GRID, "k jan feb\nold 1 2", "t.csv", "commas, semicolons or tabs"),
        (GRID, "k,jan,feb\n", "sample.annex:3", "no rows"),
        (GRID, "", "sample.annex:3", "a column for each key"),
        (GRID, b"PK\x03\x04\x00\x00\x81\x00", "sample.annex:3", "not text"),
        (LIST, "true,10,1.2x\ntrue,20,2", "t.csv:1:9", "not a known unit"),
        (LIST, "true,10-20,1", "t.csv:1:6", ">= 10 and < 20"),
        (LIST, "x,moist,y\n10,true,1", "t.csv:1:1", "expects `wet`"),
        (GRID.replace("t.csv", "T2.csv"), "", "sample.annex:3", "did you mean `t.csv`"),
        (GRID.replace("t.csv", "../t.csv"), "", "sample.annex:3", "outside the folder"),
        (GRID.replace("t.csv", "C:\\t.csv"), "", "sample.annex:3", "outside the folder"),
        (GRID.replace("t.csv", "t.xlsx"), "", "sample.annex:3", "save the sheet as CSV"),
    ],
)
def test_a_faulty_file_gets_one_error_at_its_place(with_file, text, content, place, says):
    with pytest.raises(annexa.AnnexaError) as raised:
        annexa.load(with_file(text, content))
    (error,) = raised.value.diagnostics
    assert place in str(error)
    assert says in str(error)


def test_a_link_does_not_lead_out_of_the_folder(write, tmp_path):
    path = write(GRID)
    (tmp_path / "other.csv").write_text("k,jan\nold,1")
    try:
        (path.parent / "t.csv").symlink_to(tmp_path / "other.csv")
    except OSError:
        pytest.skip("this account cannot make links")
    with pytest.raises(annexa.AnnexaError, match="outside the folder"):
        annexa.load(path)


def test_the_file_counts_in_the_hash_of_a_record(with_file):
    first, second = (with_file(GRID, f"k,jan\nold,1\nA+,{value}") for value in (2, 3))
    records = [annexa.load(path).evaluate({"k": "old"}).record() for path in (first, second)]
    assert records[0]["formulas_sha256"] != records[1]["formulas_sha256"]
    assert [note["name"] for note in annexa.verify(records[0], annex=second).notes] == ["y"]


def test_the_workbench_sees_that_a_file_has_changed(with_file):
    path = with_file(GRID, "k,jan\nold,1")
    catalogue = Catalogue([str(path.parent)])

    def listed():
        return catalogue.on("sample", "").program.formulas["y"].expression.values[0].value

    assert listed() == 1
    path.with_name("t.csv").write_text("k,jan\nold,25")
    assert listed() == 25
