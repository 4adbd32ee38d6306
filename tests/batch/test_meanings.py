"""From a table's headers and cells to the inputs of its dossiers."""

import csv
import random
import tomllib
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import annexa
from annexa.base.dates import readings_of
from support import ROOT

ANNEX = """
    index wall
    index door
    input L_tube : m = 1
      en "Length of one tube"
      nl "Lengte van één buis"
      fr "Longueur d'un tube"
    input A : m2 = 1
    input n : count = 1
    input price : EUR/kWh = 1
    input kind : one of flat, na = flat
    input theta_e[month] : degC = 0
    input A_wall[wall] : m2
    input A_door[door] : m2
    eq area : m2 = sum(A_wall over wall) + sum(A_door over door)
"""
DPE = Path("/work/shared/methods/dpe")


@pytest.fixture
def annex(load):
    return load(ANNEX)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="in.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(*rows, **sheets):
        book = openpyxl.Workbook()
        for title, own in {"Sheet": rows, **sheets}.items():
            sheet = book[title] if title in book else book.create_sheet(title)
            for row in own:
                sheet.append(row)
        book.save(tmp_path / "in.xlsx")
        return tmp_path / "in.xlsx"

    return save


def first(batch):
    return batch.table.to_series(1).to_list()


def notes(batch):
    return {note.code: note.message for note in batch.notes}


@pytest.mark.parametrize(
    ("header", "name", "expected"),
    [
        ("L_tube in meter", "L_tube", 80),
        ("L_tube en Centimètres", "L_tube", 0.8),
        ("L tube, cm", "L_tube", 0.8),
        ("L_tube_mm", "L_tube", 0.08),
        ("lengte van een buis (in cm)", "L_tube", 0.8),
        ("Longueur d’un tube [km]", "L_tube", 80_000),
        ("A in vierkante centimeter", "A", 0.008),
        ("A en mètres carrés", "A", 80),
        ("price in ct/(kWh)", "price", 0.8),
        ("theta_e (janv.) in graden Celsius", "theta_e", 80),
        ("theta_e [K].jan", "theta_e", -193.15),
    ],
)
def test_a_header_in_words(annex, workbook, header, name, expected):
    batch = annex.batch(workbook(["id", header], ["A", 80]), get=name)
    assert first(batch) == [pytest.approx(expected)]


@pytest.mark.parametrize("header", ["L_tube oud", "L_tube2", "L_tube min", "A_m", "kind 2020"])
def test_a_header_that_starts_like_an_input_stops_the_run(annex, header):
    with pytest.raises(annexa.AnnexaError, match="--ignore"):
        annex.batch({header: [80]}, get="A")
    assert annex.batch({header: [80]}, get="A", ignore=header).ok


def test_months_in_dutch_and_french(annex, workbook, saved):
    headers = ["id", "theta_e", "theta_e januari", "theta_e.mei", "theta_e.okt", "theta_e.août"]
    months = [3, 10, 10, 10, 13, 10, 10, 17, 10, 11, 10, 10]
    batch = annex.batch(workbook(headers, ["A", 10, 3, 13, 11, 17]), get="theta_e")
    assert list(batch.table.row(0)[1:13]) == months
    case = saved("theta_e.janvier = 3\ntheta_e.août = 17\ntheta_e.mei = 13", "case.toml")
    result = annex.evaluate(case, overrides={"theta_e.okt": 11})
    assert list(result.value("theta_e")) == [month * (month != 10) for month in months]


@pytest.mark.parametrize("header", ["Dossiernummer", "N° de dossier", "Dossier nr.", "Référence"])
def test_the_words_for_an_id(annex, workbook, header):
    assert annex.batch(workbook([header, "A"], ["x", 2]), get="A").table["id"].to_list() == ["x"]


def test_repeated_and_empty_ids_are_named(annex, workbook):
    found = notes(annex.batch(workbook(["id", "A"], ["x", 1], [None, 2], ["x", 3]), get="A"))
    assert "`x` (rows 2, 4)" in found["repeated-id"]
    assert "row 3" in found["empty-id"]
    assert "`7`" in notes(annex.batch(pl.DataFrame({"id": [7, 8, 7]}), get="A"))["repeated-id"]


def test_dates_and_cells_that_say_not_given(workbook):
    days = [45474, "1/7/24", "1 juli 2024", "2024-7-1", "1-jul-2024", datetime(2015, 2, 20)]
    words = ["n.v.t.", "-", "s.o.", "N/A", "–", None]
    rows = [[at, day, "fixed", "heat_pipe", words[at]] for at, day in enumerate(days)]
    path = workbook(["id", "Datum", "method", "exchanger", "t_11"], *rows)
    batch = annexa.load("heat_recovery").batch(path, get="eta_test")
    assert first(batch) == [0.3] * 5 + [None]
    assert "no revision" in batch.table["message"][5]


def test_every_way_to_write_a_day():
    dutch = (
        "januari februari maart april mei juni juli augustus september oktober november december"
    )
    french = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
    for count in random.Random(1).sample(range(20_000), 100):
        day = date(2000, 1, 1) + timedelta(count)  # which a spreadsheet numbers 36526
        texts = [36526 + count, f"{day:%d-%m-%y}", f"{day:%A, %B %d, %Y}", f"{day:%d-%b-%y}"]
        texts += [f"{day.day} {own.split()[day.month - 1]} {day.year}" for own in (dutch, french)]
        assert [readings_of(text) for text in texts] == [[day]] * len(texts)
    assert readings_of("1/7/24") == [date(2024, 7, 1), date(2024, 1, 7)]


@pytest.mark.parametrize("cell", [datetime(2024, 5, 1), "1/5/2024", "1-mei"])
def test_a_date_in_a_column_of_numbers(annex, workbook, cell):
    batch = annex.batch(workbook(["id", "A"], ["x", cell]), get="A")
    assert "cell B2 (A): it holds a date" in batch.table["message"][0]


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("A", ["12.500", "1.250.000", "1,250"], [12500, 1250000, 1.25]),
        ("A", ["12,500", "1,250.5", "1.250"], [12500, 1250.5, 1.25]),
        ("A", ["12.500", "1.250.000", "0.5"], [None, 1250000, 0.5]),
        ("n", ["1.000", "1.000.000"], [1000, 1000000]),
        ("price", ["€ 0,25", "EUR 2,-", "-€ 3/kWh", "ƒ 1", "€ -"], [0.25, 2, -3, None, None]),
        ("A", ["idem", "2", "〃", "idem", "", "idem"], [None, 2, 2, 2, 1, None]),
        ("kind", ["NA", "n/a"], ["na", "flat"]),
    ],
)
def test_cells(annex, saved, name, cells, expected):
    text = f"id;{name}\n" + "".join(f"{at};{cell}\n" for at, cell in enumerate(cells))
    assert first(annex.batch(saved(text), get=name)) == expected


def test_a_habit_that_shows_late_stops_the_run(annex, saved):
    path = saved("id,A\na,12.500\n" + "b,1\n" * 140_000 + "c,1.250.000\n")
    with pytest.raises(annexa.AnnexaError, match="cell B2"):
        annex.batch(path, get="A", output=path.with_name("out.csv"))
    assert not path.with_name("out.csv").exists()
    assert first(annex.batch(path, get="A", decimal="comma"))[0] == 12500


def test_grouped_thousands_in_a_case(annex, saved):
    case = saved('A = "12.500"\nL_tube = 1.250.000', "case.toml")
    assert [annex.evaluate(case).value(name) for name in ("A", "L_tube")] == [12500, 1250000]
    for given in (
        {"case": case, "overrides": {"A": "1.125"}},
        {"case": saved('A = 12.500\nL_tube = "1.250.000"', "bare.toml")},
    ):
        with pytest.raises(annexa.AnnexaError, match="ambiguous"):
            annex.evaluate(**given)


def test_an_id_on_the_first_child_row_alone(workbook):
    path = workbook(["id"], ["A"], sector=[["id", "V_hyg_cool"], ["A", 100], [None, 50]])
    assert first(annexa.load("earth_air.dwelling").batch(path, get="V_total")) == [150]


@pytest.mark.parametrize(
    ("walls", "expected"),
    [
        ("7,50\n8.0,60\n9,1\n", [50, 60, 1]),
        (",5\n7,50\n8,60\n9,1\n", [None, 60, 1]),
        ("7,20\n7,30\n,5\n8,60\n9,1\n", [None, None, 1]),
        ("7,50\n8,6,0\n9,1\n", [50, None, 1]),
        ("7,50\n7;5\n8,60\n9,1\n", [None, None, 1]),
    ],
)
def test_child_rows_reach_their_dossier(annex, saved, walls, expected):
    tables = {"wall": saved("id,A_wall\n" + walls, "walls.csv")}
    assert first(annex.batch(saved("id\n007\n8\n9\n"), tables=tables, none="door")) == expected


def test_a_dossier_with_no_doors(annex, saved):
    main = saved("id\nh1\nh2\n")
    tables = {
        "wall": saved("id,A_wall\nh1,50\nh2,60\n", "walls.csv"),
        "door": saved("id,A_door\nh1,2\n", "doors.csv"),
    }
    batch = annex.batch(main, tables=tables)
    assert (first(batch), "--none door" in batch.notes[0].hint) == ([52, None], True)
    assert first(annex.batch(main, tables=tables, none="door")) == [52, 60]
    with pytest.raises(annexa.AnnexaError, match="did you mean `door`"):
        annex.batch(main, none="doors")


def test_a_map_and_its_draft(run, write, saved, tmp_path):
    annex, draft, out = write(ANNEX), tmp_path / "draft.toml", tmp_path / "out.csv"
    words = [annex, saved("id;Lengte buis (cm);kind;Koud\nx;80;plat;41\n")]
    words += ["--table", "wall=" + str(saved("id;Opp.\nx;3\n", "walls.csv"))]
    assert [run("map", *words, "-o", draft).status for _ in range(2)] == [0, 2]
    text = draft.read_text("utf-8")
    assert tomllib.loads(text)["columns"] == {"id": "id", "kind": "kind"}
    text = text.replace('# "Lengte', '"Lengte').replace('# "plat', '"plat')
    text = text.replace('# "Koud" = ""', '"Koud" = "theta_e.jan [degF]"')
    saved(text.replace('# "Opp." = ""', '"Opp." = "A_wall"'), "draft.toml")
    words += ["--map", draft, "--none", "door", "--columns", "-o", out, "--format", "json"]
    done = run("batch", *words, "--get", "L_tube", "--get", "area", "--get", "theta_e")
    assert (done.status, pl.read_csv(out).row(0)[:4]) == (0, ("x", 0.8, 3, 5))
    assert "L_tube [cm]" in done.err
    assert done.json["columns"][3]["members"] == ["jan"]
    impact = annexa.impact(annex, annex, words[1], map=draft, none=["wall", "door"], get="L_tube")
    assert impact.table["new L_tube [m]"].to_list() == [0.8]


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ({"columns": {"x": "L_tub"}}, "did you mean `L_tube`"),
        ({"x": "L_tube"}, "not a section"),
        ({"choices": {"kind": {"plat": "flot"}}}, "did you mean `flat`"),
        ({"tables": {"walls": {}}}, "did you mean `wall`"),
    ],
)
def test_a_faulty_map(annex, content, says):
    with pytest.raises(annexa.AnnexaError, match=says):
        annex.batch({"x": [1]}, map=content)


@pytest.mark.skipif(not DPE.is_dir(), reason="the real dossiers are not shipped")
@pytest.mark.parametrize("folder", [DPE, ROOT / "examples" / "dpe"])
def test_a_real_register_needs_no_padding(folder):
    tables = {path.stem: path for path in (DPE / "register").glob("*.csv")}
    main = tables.pop("main")
    expected = list(csv.DictReader((DPE / "computed.csv").read_text("utf-8").splitlines()))
    headers = list(expected[0])[1:-1]
    batch = annexa.load(folder / "house.annex", formulas=folder).batch(
        main, tables=tables, none=list(tables), get=[header.split()[0] for header in headers]
    )
    for key in ("id", "status"):
        assert batch.table[key].to_list() == [row[key] for row in expected]
    for header in headers:
        numbers = [float(row[header] or "nan") for row in expected]
        assert batch.table[header].to_numpy() == pytest.approx(numbers, rel=1e-9, nan_ok=True)
