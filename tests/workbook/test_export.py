"""The command, and the file as it is written."""

from dataclasses import dataclass, replace

import openpyxl
import pytest

import annexa
from annexa.core import nodes as core
from annexa.workbook.build import planned
from annexa.workbook.names import defined_names
from support import PIPE, PIPE_CASE


def named(path, name, stored=True):
    book = openpyxl.load_workbook(path, data_only=stored)
    ((sheet, cell),) = book.defined_names[name].destinations
    return book[sheet][cell].value


def texts(sheet):
    return "\n".join(str(value) for row in sheet.values for value in row if value is not None)


def test_it_opens_with_the_engines_values_beside_readable_formulas(run, tmp_path):
    path = tmp_path / "x.xlsx"
    words = "earth_air.dwelling", "--example", "turbulent", "--set", "D_tube=250 mm"
    assert run("export", *words, "-o", path).status == 0
    wanted = run("eval", *words, "--format", "json").json["values"]["Nu"]["value"]
    assert named(path, "Nu") == wanted
    assert named(path, "D_tube") == 0.25
    assert named(path, "A_wt", stored=False) == "=PI()*D_tube*L_tube*n_tube"
    assert [file.name for file in tmp_path.iterdir()] == ["x.xlsx"]


def test_without_a_case_in_dutch(run, tmp_path):
    path = tmp_path / "x.xlsx"
    assert (
        run("export", "heat_recovery", "--lang", "nl", "--on", "2019-01-01", "-o", path).status == 0
    )
    assert named(path, "eta_test") == "#N/A"
    book = openpyxl.load_workbook(path)
    assert "vanaf 2018-02-20" in texts(book["Invoer"])
    sources = [rule.formula1 for rule in book["Invoer"].data_validations.dataValidation]
    ranges = [book["Keuzes"][s.split("!")[1]] for s in sources if s.startswith("Keuzes")]
    lists = [[cell.value for (cell,) in cells] for cells in ranges]
    assert any("warmtewiel" in labels and "wheel" not in labels for labels in lists)
    assert ["ja", "nee"] in lists
    (humidity,) = (row[6] for row in book["Invoer"].rows if row[3].value == "%")
    assert (humidity.number_format, humidity.protection.locked) == ('General" %"', False)


def test_as_printed_and_get(run, write, tmp_path):
    annex = write("""
        input v : m/s
        input other : 1
        eq flow : m/h = 3600 [s/h] * v
          printed = v
          erratum "The speed is per second."
        eq apart : 1 = other
    """)
    path = tmp_path / "x.xlsx"
    for flags, value, said in (([], 7200, "Our reading"), (["--as-printed"], 2, "printed form")):
        done = run("export", annex, "--set", "v=2", "--get", "flow", *flags, "-o", path)
        assert "erratum" in done.err
        assert named(path, "flow") == value
        book = openpyxl.load_workbook(path)
        assert said in texts(book["Results"])
        assert "other" not in book.defined_names


def test_an_undefined_result_is_reported_and_stored_as_an_error(run, write, tmp_path):
    annex = write("input a : 1\neq inverse : 1 = 1 / a")
    done = run("export", annex, "--set", "a=0", "-o", tmp_path / "x.xlsx")
    assert (done.status, named(tmp_path / "x.xlsx", "inverse")) == (1, "#DIV/0!")


def test_text_stays_text(load, tmp_path):
    annex = load(PIPE.replace("Mean outdoor temperature", "=1+1").replace("Eq. 321", "{=2+2}"))
    segments = [row | {"name": f"={n}+3"} for n, row in enumerate(PIPE_CASE["segment"])]
    annex.export(tmp_path / "x.xlsx", PIPE_CASE | {"segment": segments})
    book = openpyxl.load_workbook(tmp_path / "x.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows(max_col=5) for cell in row]
    assert {"=0+3", "{=2+2}"} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}


def test_names_that_excel_would_misread():
    names = ["L", "l", "Q1", "R2_x", "RC", "waar", "eta", "Eta", "_L"]
    chosen = ["_L", "_l_", "_Q1", "_R2_x", "_RC", "_waar", "eta", "Eta_", "__L"]
    assert list(defined_names(names).values()) == chosen


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        (" * ".join(["1.0000000001"] * 700), "8192 characters"),
        (" * ".join(["a"] * 1400), "1300 operators"),
        (f"max({', '.join(['a'] * 256)})", "255 arguments"),
        ("(1e20 + a) - 1e20", "would be 0.0 in a sheet's arithmetic"),
    ],
    ids=["long", "many", "wide", "inexact"],
)
def test_what_does_not_fit_is_refused_by_name(formula, reason, run, write, tmp_path):
    path = tmp_path / "x.xlsx"
    path.write_text("earlier")
    done = run("export", write(f"input a : 1 = 1\neq big : 1 = {formula}"), "-o", path)
    assert (done.status, path.read_text()) == (2, "earlier")
    assert "`big` cannot be exported" in done.err
    assert reason in done.err


def test_an_unknown_construct_is_refused_by_name(load):
    @dataclass(frozen=True)
    class Novel(core.Node):
        pass

    evaluation = load("eq x : 1 = sqrt(4)")._evaluation()
    formula = evaluation.program.formulas["x"]
    call = formula.expression
    for node in (Novel(call.written), replace(call, function="erf")):
        evaluation.program.formulas["x"] = replace(formula, expression=node)
        with pytest.raises(annexa.AnnexaError, match=r"`x` cannot be exported.*(Novel|erf)"):
            planned(evaluation, ["x"], True, "en")


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["-o", "x.xls"], "usage"),
        (["-o", "nowhere/x.xlsx"], "unwritable-file"),
        (["-o", "x.xlsx", "--set", "D_tube=-1"], "out-of-range"),
        (["-o", "x.xlsx", "--get", "Nuu"], "unknown-name"),
    ],
)
def test_bad_usage(words, code, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run("export", "earth_air.dwelling", *words)
    assert (done.status, list(tmp_path.iterdir())) == (2, [])
    assert f"error[{code}]" in done.err
