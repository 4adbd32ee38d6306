"""Layouts and cell formats. The annex copies its inputs, so each expected value is in the sheet."""

import random
import re
import shutil
import subprocess
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter

import annexa
from annexa.batch.sheets.number_formats import as_shown
from annexa.cli.main import main

ANNEX = """
    index room
    input depth : m = 7
    input share : % = 100
    input price : NLG = 1
    input kind : one of flat, round = flat
    input t[month] : degC = 0
    input area[room] : m2
    eq x : m = depth * (share in 1)
    eq paid : NLG = price
    eq own[month] : degC = t
    eq total : m2 = sum(area over room)
    output x
"""
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
TWELVE = list(range(1, 13))
HEADER = ["id", "depth", "share"]


@pytest.fixture
def annex(load):
    return load(ANNEX)


@pytest.fixture
def save(tmp_path):
    """A cell may be a value with its number format. `edit` gets the workbook before it is saved."""

    def saved(rows, kind="xlsx", merges=(), edit=None, **sheets):
        path = tmp_path / f"in.{kind}"
        if kind == "csv":
            width = max(map(len, rows))
            padded = ([*row, *[None] * (width - len(row))] for row in rows)
            lines = (";".join("" if cell is None else str(cell) for cell in row) for row in padded)
            path.write_text("\n".join(lines) + "\n", "utf-8")
            return path
        book = openpyxl.Workbook()
        for title, own in {"Sheet": rows, **sheets}.items():
            sheet = book.active if title == "Sheet" else book.create_sheet(title)
            for line, row in enumerate(own, start=1):
                for place, cell in enumerate(row, start=1):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.cell(line, place, value).number_format = code
        for merge in merges:
            book.active.merge_cells(merge)
        if edit:
            edit(book)
        book.save(path)
        return path

    return saved


def values(batch):
    return {row[0]: row[1] for row in batch.table.rows()}


def said(batch):
    return "\n".join([*map(str, batch.notes), *batch.table["message"].drop_nulls()])


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, change(name, text))


both = pytest.mark.parametrize("kind", ["xlsx", "csv"])


@both
@pytest.mark.parametrize(
    ("head", "merges"),
    [
        ([["id", "t"]], ["B1:M1"]),
        ([["id", "t"], [None, *MONTHS]], ["B1:M1"]),
        ([["id", "t"], [None, *MONTHS]], []),
        ([["id", "t"], [None, *TWELVE]], ["A1:A2", "B1:M1"]),
        ([["id", "t"], [None, *MONTHS], [None, *["°C"] * 12]], ["B1:M1"]),
        ([[None, "t [degC]"], ["id", *MONTHS]], ["B1:M1"]),
        ([[None, *MONTHS], ["id", *["t"] * 12]], []),
    ],
)
def test_a_name_over_twelve_months(annex, save, kind, head, merges):
    batch = annex.batch(save([*head, ["A", *TWELVE]], kind, merges), get="own")
    assert [row[:14] for row in batch.table.rows()] == [("A", *TWELVE, "ok")]


@both
@pytest.mark.parametrize(
    ("rows", "merges", "says"),
    [
        ([["id", "t"], ["A", 1, 2, 3]], ["B1:D1"], "`t` stands over 3 cells"),
        ([["id", "depth [m]"], [None, "cm"], ["A", 1]], [], "cell B2 gives"),
        ([HEADER, [None, "duimen", "%"], ["A", 1, 1]], [], "duimen"),
    ],
)
def test_a_header_in_doubt_stops_the_run(annex, save, kind, rows, merges, says):
    with pytest.raises(annexa.AnnexaError, match=says):
        annex.batch(save(rows, kind, merges))


@both
@pytest.mark.parametrize(
    ("head", "merges"),
    [
        ([HEADER, [None, "cm", "%"]], []),
        ([HEADER, ["eenheid", "[cm]", "-"]], []),
        ([HEADER, ["tekst", "(cm)", None]], []),
        ([HEADER, [], [None, "in cm"]], []),
        ([HEADER, [None, "How deep it is", "What part counts"], [None, "cm", "%"]], []),
        ([HEADER, [None, "Diepte van de put (cm)", "Het deel dat telt"]], []),
        ([[None, "cm", "%"], HEADER], []),
        ([[None, "Diepte (cm)", "Deel (A)"], HEADER], []),
        ([HEADER, [None, "Centimeter", "Percent"]], []),
        ([HEADER, ["N° de dossier", "Profondeur", "Part"], [None, "cm", "%"]], []),
        ([["id", "Buis"], [None, "depth [cm]", "share"]], ["A1:A2", "B1:C1"]),
        ([["Register"], ["date", 2024, "id", 5], [], HEADER, [None, "cm"]], []),
    ],
)
def test_headers_of_several_rows(annex, save, kind, head, merges):
    batch = annex.batch(save([*head, ["A", 500, 50]], kind, merges))
    assert (values(batch), batch.ok) == ({"A": 2.5}, True)


@both
@pytest.mark.parametrize(
    ("last", "says"),
    [
        (["Totaal", 5], "a total: row 5 `Totaal`"),
        (["Total général :", 99], "a total: row 5"),
        (["Totaal Gent", 5], "a total: row 5"),
        (["Gent Totaal", 5], "a total: row 5"),
        (["Totaal (2 dossiers)", 2.5], "a total: row 5"),
        (["Gem.", 2.5], "a total: row 5"),
        ([None, 5], "a total: row 5"),
        (["* gemeten in 2024"], "a remark: row 5"),
        (["Bron: het kadaster"], "a remark: row 5"),
        (["Alle maten zijn ter plaatse genomen"], "a remark: row 5"),
        (HEADER, "a repeated header: row 5"),
        ([None, None, None, None, "x"], "no header, and are not used: E5"),
    ],
)
def test_what_is_no_dossier_is_named(annex, save, kind, last, says):
    batch = annex.batch(save([HEADER, ["A", 2], ["B", 3], [], last], kind))
    assert (values(batch), batch.ok) == ({"A": 2, "B": 3}, True)
    assert says in said(batch)


@both
def test_dossiers_that_only_look_like_something_else(annex, save, kind):
    rows = [["m"], ["Tottenham", 2], ["Total Energies", 4], ["Sommer", 6], [], ["Dossier 5"]]
    batch = annex.batch(save([HEADER, *rows], kind))
    assert (list(values(batch).values()), batch.notes) == ([7, 2, 4, 6, 7], [])


@both
@pytest.mark.parametrize(
    "second",
    [
        [["id", "share", "depth"]],
        [HEADER, [None, "cm"]],
        [["naam", "aantal ramen"]],
        [[None, "cm"]],
    ],
)
def test_a_second_table_is_not_read_under_the_first_header(annex, save, kind, second):
    batch = annex.batch(save([HEADER, ["A", 2], [], *second, ["B", 3, 4]], kind))
    assert (values(batch), batch.ok) == ({"A": 2}, False)
    assert "a second table, with other headers, is not read: row 4" in said(batch)


def test_a_member_that_may_be_a_total_is_not_dropped_in_silence(annex, save):
    rooms = [["id", "area"], ["A", 10], ["A", 10], [None, 20]]
    batch = annex.batch(save([["id"], ["A"]], room=rooms), get="total")
    assert not batch.ok
    assert "row 4 has no id" in said(batch)


@pytest.mark.parametrize(
    ("again", "labels"),
    [
        (True, [["A", "Totaal"], ["B", "Totaal"]]),
        (False, [[None, "Totaal A"], [None, "Totaal B"]]),
        (True, [["A Totaal", None], ["B Totaal", None]]),
    ],
)
def test_subtotals_are_no_members(annex, save, again, labels):
    rooms = [["id", "name", "area"], ["A", "x", 100], ["A" if again else None, "y", 50]]
    rooms += [[*labels[0], 150], ["B", "x", 70], [*labels[1], 70]]
    batch = annex.batch(save([["id"], ["A"], ["B"]], room=rooms), get="total")
    assert (values(batch), batch.ok) == ({"A": 150, "B": 70}, True)


@pytest.mark.parametrize(
    "rooms",
    [
        [["A", "x", 100], [None, "y", 50], [None, None, 150], ["B", "x", 70]],
        [["B", "x", 70], ["A", "x", 40], [None, "y", 110]],
        [["A", "x", 40], [None, None, 40], ["B", "x", 70]],
        [["A", "x", 40], ["A", "totaal vernieuwd", 40], ["B", "x", 70]],
    ],
)
def test_a_doubtful_total_makes_its_dossier_invalid(annex, save, rooms):
    path = save([["id"], ["A"], ["B"]], room=[["id", "name", "area"], *rooms])
    assert values(annex.batch(path, get="total")) == {"A": None, "B": 70}


def test_equal_members_stay_members(annex, save):
    rooms = [["id", "name", "area"], ["A", "maximum", 40], ["A", "minimum", 40], ["A", "x", 80]]
    batch = annex.batch(save([["id"], ["A"]], room=rooms), get="total")
    assert (values(batch), batch.notes) == ({"A": 160}, [])


@both
def test_dossiers_without_numbers(annex, save, kind):
    rows = [["A", 2], ["B", None, None, "datum", "x"], ["Woning Jan De Smet"], ["C", 3]]
    batch = annex.batch(save([[*HEADER, "remark", "type"], *rows], kind))
    assert list(values(batch).values()) == [2, 7, 7, 3]


@both
@pytest.mark.parametrize("own", ["Gem. diepte", "Put (diepte)"])
def test_a_mapped_header_over_a_row_of_units(annex, save, kind, own):
    path = save([["id", own], [None, "cm"], ["A", 500]], kind)
    assert values(annex.batch(path, map={"columns": {own: "depth"}})) == {"A": 5}


def test_a_draft_serves_a_table_with_a_row_of_units(annex, save, tmp_path):
    path, draft = save([["Put", "Diepte"], [None, "cm"], ["A", 500]]), tmp_path / "map.toml"
    annex.write_map(draft, path)
    key = re.search(r'"(Diepte.*)" = ', draft.read_text("utf-8"))[1]
    assert values(annex.batch(path, map={"columns": {"Put": "id", key: "depth"}})) == {"A": 5}


@both
def test_a_claim_has_the_unit_under_it(annex, save, kind):
    rows = [["id", "depth", "Opg. waarde"], [None, "m", "cm"], ["A", 5, 500], ["B", 5, 5]]
    batch = annex.batch(save(rows, kind), claims={"Opg. waarde": "x"})
    assert batch.table["status"].to_list() == ["ok", "disagrees"]


def test_what_is_counted(load, save):
    annex = load("input n : count\neq twice : 1 = 2 * n")
    rows = [["id", "n"], [None, "st."], ["A", (2, '0 "buizen"')], ["B", (2, '0 "duizend"')]]
    assert values(annex.batch(save(rows))) == {"A": 4, "B": None}


@pytest.mark.parametrize("language", ["en", "nl", "fr"])
def test_a_filled_in_template_gives_no_note(tmp_path, language):
    annex, path = annexa.load("earth_air.dwelling"), tmp_path / "in.xlsx"
    main(["inputs", "earth_air.dwelling", "--template", str(path), "--lang", language])
    book = openpyxl.load_workbook(path)
    given = {"id": "A", "D_tube [m]": 0.2, "L_tube [m]": 50, "n_tube": 2, "V_hyg_cool [m3/h]": 9}
    for sheet in book:
        sheet.append([given.get(cell.value) for cell in sheet[2]])
    book.save(path)
    batch = annex.batch(path, get="A_wt")
    assert (values(batch), batch.notes) == ({"A": pytest.approx(62.83185)}, [])


def test_a_description_up_to_its_comma(save):
    path = save([["id", "Gemiddelde buitentemperatuur van de maand"], ["A", 4]])
    assert values(annexa.load("earth_air.dwelling").batch(path, get="theta_e")) == {"A": 4}


def test_no_table_is_overwritten_by_its_results(annex, save, tmp_path):
    path, rooms = save([HEADER, ["A", 2]], "csv"), tmp_path / "rooms.csv"
    rooms.write_text("id,area\nA,1\n")
    for own in (path, rooms):
        before = own.read_bytes()
        with pytest.raises(annexa.AnnexaError, match="also an input"):
            annex.batch(path, tables={"room": rooms}, output=own)
        assert own.read_bytes() == before


@both
def test_one_dossier_in_each_column(annex, save, kind):
    rows = [["id", "unit", "A", "B"], ["depth", "cm", 200, "oops"], ["share", "%", 50, 1]]
    batch = annex.batch(save(rows, kind))
    assert values(batch) == {"A": 1, "B": None}
    assert "cell D2 (depth [cm])" in said(batch)


def test_other_units_halfway_stop_the_table(annex, save):
    batch = annex.batch(save([HEADER, ["A", 2], [None, "cm"], ["B", 300]]))
    assert (values(batch), batch.ok) == ({"A": 2}, False)


def test_merged_values(annex, save):
    rows = [HEADER, ["A", 80], ["B"], ["C", 5], ["Gent"], ["D"]]
    batch = annex.batch(save(rows, merges=["B2:B3", "B4:C4", "A5:C5"]))
    assert values(batch) == {"A": 80, "B": 80, "C": None, "D": 7}
    assert "cell B4 (`5`) is merged over several inputs" in said(batch)
    assert "merged over several rows counts in each: B2" in said(batch)
    rows = [["id", *(f"t.{month}" for month in MONTHS)], ["A", 4]]
    assert annex.batch(save(rows, merges=["B2:M2"]), get="own").table.row(0)[1:13] == (4,) * 12


def test_each_sheet_is_accounted_for(annex, save):
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["One"].row_dimensions[3].hidden = book["One"].column_dimensions["B"].hidden = True

    cover = [["Register"], ["date", date(2024, 1, 1)]]
    sheets = {"Old": [HEADER, ["Z", 1]], "One": [HEADER, ["A", 2], ["B", 3]]}
    path = save(cover, edit=hide, **sheets, Two=[HEADER, ["C", 4]])
    batch = annex.batch(path)
    assert values(batch) == {"A": 2, "B": 3}
    for words in ("`Sheet`", "`Old` (hidden)", "`Two`, which may", "rest: row 3", "rest: `depth`"):
        assert words in said(batch)
    assert values(annex.batch(path, sheet="old")) == {"Z": 1}


@pytest.mark.parametrize(
    ("number", "code", "shown"),
    [
        (0.25, "0.0%", "25 %"),
        (50, "0.0_%", "50"),
        (50, r"0\%", "50 %"),
        (50, '0" %"', "50 %"),
        (5000, '#,##0 "cm"', "5000 cm"),
        (5, r"General\ \m\²", "5 m²"),
        (5, '0.0E+00" W/(m2*K)"', "5 W/(m2*K)"),
        (5000, '0.0, "kW"', "5.000 kW"),
        (5000, '0.0,"k"', "5000"),
        (5000, "#,##0,", "5000"),
        (0.45, r"[$€-813]\ #,##0.00", "0.45 €"),
        (3, "[$-813]0.00", "3"),
        (-3, r'_ "€"\ * #,##0.00_ ;_ "€"\ * \-#,##0.00_ ;_ "€"\ * "-"??_ ;_ @_ ', "-3 €"),
        (-3, '0 "cm";[Red](0 "cm")', "-3 cm"),
        (0, '0 "°F";-0 "°F";"-"', "0 °F"),
        (2500, '[>=1000]0.0,"km";0"m"', "2.500 km"),
        (250, '[>=1000]0.0,"km";0"m"', "250 m"),
        (200, '"Ø "0" mm"', "200 mm"),
        (7, "000", "007"),
        (7, '"D-"000', "D-007"),
    ],
)
def test_what_a_number_format_shows(number, code, shown):
    assert as_shown(number, code).removeprefix("\x01") == shown


FORMATTED = [
    HEADER,
    [(7, "000"), (5000, '0 "cm"'), (0.25, "0%")],
    ["padded", None, (50, "0.0_%")],
    ["error", "#DIV/0!"],
    ["date", (date(2024, 5, 1), "dd/mm/yyyy")],
]


def check_formats(batch):
    assert values(batch) == {"007": 12.5, "padded": 25, "error": None, "date": None}
    assert "cell B4 (depth)" in said(batch)


def test_formats_and_errors(annex, save):
    check_formats(annex.batch(save(FORMATTED, merges=["B2:B3"])))
    euros = save([["id", "price"], ["A", (0.45, r"[$€-813]\ #,##0.00")]])
    assert "EUR" in said(annex.batch(euros, get="paid"))


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_as_libreoffice_saves_it(annex, save, tmp_path, kind):
    def edit(book):
        book.active["B4"] = "=1/0"
        book.active.row_dimensions[5].hidden = True
        book["Old"].sheet_state = "hidden"

    path = save(FORMATTED, merges=["B2:B3"], edit=edit, Old=[HEADER])
    profile = f"-env:UserInstallation={(tmp_path.parent / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path, path]
    subprocess.run(command, check=True, capture_output=True)
    batch = annex.batch(path.with_suffix(f".{kind}"))
    check_formats(batch)
    for words in ("#DIV/0!", "rest: row 5", "`Old` (hidden)"):
        assert words in said(batch)


def test_a_formula_that_was_never_calculated(annex, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([HEADER, ["A", "=4*2.5"], ["B"], ["C", 0]]):
            sheet.write_row(line, 0, row)
        sheet.write_formula("B3", "=1+1", None, 2)
    batch = annex.batch(tmp_path / "in.xlsx")
    assert values(batch) == {"A": None, "B": 2, "C": 0}
    assert "formula without a stored value" in said(batch)


def strict(name, text):
    old, new = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
    text = text.replace(f"{old}spreadsheetml/2006/", f"{new}spreadsheetml/")
    return text.replace(f"{old}officeDocument/2006/", f"{new}officeDocument/")


def prefixed(name, text):
    is_sheet = "worksheets/" in name
    return (
        re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x=") if is_sheet else text
    )


def without_addresses(name, text):
    return re.sub(r' r="[A-C]?\d"', "", text) if "worksheets/" in name else text


@pytest.mark.parametrize("change", [strict, prefixed, without_addresses])
def test_as_other_programs_write_it(annex, save, change):
    path = save([HEADER, ["A", (200, '0"cm"'), (0.5, "0%")]])
    rewrite(path, change)
    assert values(annex.batch(path)) == {"A": 1}


@pytest.mark.parametrize("cell", ["XFD1048576", "XFD1", "E900000"])
def test_a_stray_cell_far_away(annex, save, cell):
    path = save(FORMATTED, merges=["B2:B3"], edit=lambda book: book.active.__setitem__(cell, "x"))
    batch = annex.batch(path)
    check_formats(batch)
    assert cell in said(batch) or "`x`" in said(batch)


def test_a_sheet_that_is_read_in_parts(annex, save, monkeypatch):
    monkeypatch.setattr("annexa.batch.sheets.sheet_xml._BLOCK_BYTES", 100)
    rows = [[f"D{n}", n] for n in range(1, 200)]
    assert values(annex.batch(save([HEADER, *rows], Empty=[]))) == dict(rows)


def test_a_file_is_read_by_its_content(annex, save, tmp_path):
    rows = [HEADER, ["A", 2]]
    assert values(annex.batch(save(rows).rename(tmp_path / "a.csv"))) == {"A": 2}
    assert values(annex.batch(save(rows, "csv").rename(tmp_path / "a.xls"))) == {"A": 2}
    for data in (b"<html><table>", save(rows).read_bytes()[:900], b"\xd0\xcf\x11\xe0" + bytes(900)):
        (tmp_path / "b.xls").write_bytes(data)
        with pytest.raises(annexa.AnnexaError, match=r"b\.xls"):
            annex.batch(tmp_path / "b.xls")


@pytest.mark.parametrize("encoding", ["cp850", "cp1252", "mac_roman", "utf-8"])
def test_code_pages(annex, tmp_path, encoding):
    stray = b"\xe9;3\n" if encoding == "utf-8" else "é;3\n".encode(encoding)
    (tmp_path / "in.csv").write_bytes("id;depth\nCafé Liège;2\n".encode(encoding) + stray)
    assert values(annex.batch(tmp_path / "in.csv")) == {"Café Liège": 2, "é": 3}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('id,note,depth\na,"' + "line\n" * 500 + '",2\nb,,3\n', [2, 3]),
        ('id,depth,note\na,2,"\nstarts on a new line"\nb,3,\n', [2, 3]),
        ('id\tdepth\tnote\na\t1\t"\nb\t2\tx\nc\t3\t"\nd\t4\tx\n', [1, 2, 3, 4]),
        ('id;depth;share\na;4;50\nb;";"\nc;"""";25\n', [2, 2, 1]),
        ('id;"depth\n[cm]"\na;200\n', [2]),
    ],
    ids=["long", "line end first", "ditto", "ditto for inputs", "wrapped header"],
)
def test_quotes(annex, tmp_path, text, expected):
    (tmp_path / "in.csv").write_text(text)
    batch = annex.batch(tmp_path / "in.csv")
    assert (list(values(batch).values()), batch.ok) == (expected, True)


@both
@pytest.mark.parametrize("seed", range(8))
def test_no_mix_of_layouts_changes_a_value(annex, save, kind, seed):
    chance = random.Random(seed)
    depths = {f"D{n}": chance.randrange(1, 900) for n in range(chance.randrange(1, 9))}
    head = [["id", "owner", "depth", "kind"], [None, None, "cm", None]]
    rows = list(head)
    for name, depth in depths.items():
        rows += [[name, "Peeters", depth, chance.choice(["flat", None])]]
        rows += chance.choice([[], [[None] * 4], head, [["Subtotaal", None, depth, None]]])
    rows = list(zip(*rows, strict=True)) if chance.random() < 0.4 else rows
    margin = [None] * chance.randrange(3)
    rows = [*[["Register 2024"], []] * chance.randrange(2), *([*margin, *row] for row in rows)]
    batch = annex.batch(save(rows, kind))
    assert values(batch) == pytest.approx({name: depth / 100 for name, depth in depths.items()})
    assert batch.ok
