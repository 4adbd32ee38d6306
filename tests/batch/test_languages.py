"""Registers in Dutch and French: every message about them, and labels in their cells and headers."""

import csv
import re
from functools import cache
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import annexa
from annexa.batch.descriptions import descriptions_of

ROOMS = """
annex sample
index side = north, south_east, west
  label nl "gevel"
  label fr "façade"
  label north nl "noord"
  label north fr "nord"
  label south_east nl "zuid oost"
  label south_east fr "sud-est (côté cour)"
  label west nl "W"
  label west fr "O"
index room
  label nl "kamer"
  label fr "pièce"
input kind : one of plate, wheel, "1"
  label plate nl "Platen, \\"dun\\""
  label plate fr "à plaques"
  label wheel nl "warmtewiel"
  label wheel fr "roue"
  label "1" nl "onbekend"
  label "1" fr "20"
  nl "Soort wisselaar"
  fr "Type d'échangeur"
input warm : bool = false
  label true nl "verwarmd"
  label true fr "chauffé"
  nl "Verwarming"
  fr "Chauffage"
input d : m
  require 0 < d <= 2.5 [m]
  nl "Dikte"
  fr "Épaisseur"
input P[side] : W = 1
  nl "Vermogen"
  fr "Puissance"
input t[month] : 1 = 0
  nl "Duur"
  fr "Durée"
input V[room] : m3 = 0
  nl "Inhoud"
  fr "Volume"
table f : 1 by kind =
  | plate: 1
  | wheel: 2
  | "1": 3
eq y : 1 = f * d / (d - 1 [m])
  expect y < 100
  nl "Opbrengst"
  fr "Rendement"
eq z : W = P[side = north] + 10 * P[side = south_east] + 100 * P[side = west]
eq u : 1 = t[month = may] + 10 * t[month = oct] + 100 * t[month = feb]
eq volume : m3 = sum(V over room)
eq k : one of plate, wheel, "1" = kind
eq b : bool = warm
condition c = d < 2.2 [m]
  nl "De wand is dun"
  fr "La paroi est mince"
"""
GOOD = "id;kind;d\n1;roue;2\n"
# The file's content, further words for the command, and what Dutch and French must say.
BAD = [
    ("id;kind;d\n1;rou;2\n", [], "“warmtewiel”", "roue"),
    ("id;kind;d\n1;roue;3\n", [], "hoogstens 2,5 m", "épaisseur"),
    ("id;kind;d\n1;roue;1\n2;roue;1,001\n3;roue;2,3\n4;;2\n", ["--columns"], "opbrengst", "paroi"),
    ('id;kind;d;warm\n1;roue;";\n2;roue;#REF!;\n3;roue;2 kg;soms\n', [], "cel C3", "cellule C3"),
    ("id,kind,d\n1,roue,1,5\n2,roue\n2,roue,nvt\n,roue,2\n", [], "rij 2", "ligne 2"),
    ("id;kind;d\n1;roue;1.250\n2;roue;1,5\n3;roue;idem\nTotaal;;3\n", [], "totaal", "total"),
    ("Overzicht\n\nid;kind;d;straat\n1;roue;2;x\n", [], "`straat`", "`straat`"),
    ("id;kinds;d\n1;roue;2\n", [], "verkeerd gespelde", "orthographiée"),
    ("id;kind;d [kg]\n1;roue;2\n", [], "kolom", "colonne"),
    ("id;d;d;P.boven\n1;1;2;3\n", [], "`noord`", "`nord`"),
    ("id;kind;d buiten\n1;roue;2\n", [], "`buiten`", "`buiten`"),
    ("id;date;kind;d\n1;2020-01-01;roue;2\n", [], "datums", "dates"),
    ("appel;peer\n1;2\n", [], "geen kop", "aucun en-tête"),
    ("%PDF-1.4", [], "pdf-document", "document PDF"),
    ("PK\x03\x04", [], "beschadigd", "endommagé"),
    ("PAR1\x15", [], "Parquet", "Parquet"),
    ("id;kind;d;mijn\n1;roue;2;5\n2;roue;2;x\n", ["--claim", "mijn=y"], "wijkt af", "diverge"),
    (GOOD, ["--claim", "d=y", "--tolerance", "veel"], "tolerantie", "tolérance"),
    (GOOD, ["--none", "kamers"], "geen index", "indice"),
    (GOOD, ["--table", "room"], "vorm", "forme"),
    (GOOD + "3;roue;2\n", ["--table", "room=k.csv", "--get", "volume"], "hoofdtabel", "principal"),
    (GOOD, ["--map", "m.toml"], "gekoppeld", "relié"),
]
ENGLISH = re.compile(
    r"\b(?:the|and|not|with|from|that|its|it|an|are|be|to|by|this|give|given|use|row|rows|cell"
    r"|column|table\b(?! )|sheet|value|input|member|require|expect|breaks|invalid|missing|undefined"
    r"|violated|flagged|disagrees|unused|wrote|error|hint|warning|cannot|has|no|true|false)\b",
    re.IGNORECASE,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    file = tmp_path_factory.mktemp("rooms") / "sample.annex"
    file.write_text(ROOMS, "utf-8")
    return file


@pytest.fixture(scope="module")
def annex(path):
    return annexa.load(path)


def english_in(text):
    """What must be typed as it stands is in backticks, or is a flag."""
    return ENGLISH.findall(re.sub(r"`[^`]*`|--[\w-]+|\[[a-z-]+\]", "", text))


@pytest.mark.parametrize("lang", ["nl", "fr"])
@pytest.mark.parametrize(("content", "words", "dutch", "french"), BAD, ids=range(len(BAD)))
def test_no_english_is_left(content, words, dutch, french, lang, path, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "r.csv").write_text(content, "utf-8")
    (tmp_path / "k.csv").write_text("id;V\n1;2\n;3\n9;4\n", "utf-8")
    (tmp_path / "m.toml").write_text('[columns]\nx = "q"\n[choices.kind]\ny = "rou"\n', "utf-8")
    done = run("batch", path, "r.csv", "--get", "y", *words, "--lang", lang, "-o", "u.csv")
    said = done.out + done.err
    if done.status < 2:
        with (tmp_path / "u.csv").open(encoding="utf-8") as file:
            said += "\n".join(row["message"] for row in csv.DictReader(file))
    print(said)
    assert (dutch if lang == "nl" else french) in said
    assert english_in(said) == []


def test_workers_speak_the_language_too(annex):
    """With this many rows, blocks are computed side by side."""
    rows = 70_000
    table = {"kind": ["roue"] * rows, "d": [3.0] * rows, "t": [[1.0] * 12] * rows}
    batch = annex.batch(table, get=["y", "u"], lang="nl")
    assert batch.statuses == {"invalid": rows}
    assert {english_in(text) == [] for text in set(batch.table["message"])} == {True}


def test_labels_stand_for_choices_and_truths(annex):
    kinds = ["WARMTEWIEL", "a plaques", 'platen, "dun"', "wheel", "onbekend", "20", "1", "noord"]
    warm = ["chauffe", "Verwarmd", "nee", None, "oui", "0", "1", None]
    table = annex.batch({"kind": kinds, "warm": warm}, get=["k", "b"]).table
    assert table["k"].tolist() == ["wheel", "plate", "plate", "wheel", "1", "1", "1", None]
    assert table["b"].tolist() == [True, True, False, False, True, False, True, None]
    assert annex.batch({"kind": [20.0, 1.0]}, get="f").table["f"].tolist() == [3, 3]


@pytest.mark.parametrize(
    "head",
    [
        "id;P.Noord;P.zuid oost [W];P.W",
        "id;P (nord);P.SUD-EST (cote cour);P.O",
        "id;Vermogen noord;Vermogen zuid oost;Vermogen west",
        "id;P;;\n;noord;zuid oost;W",
    ],
)
def test_labels_stand_for_members_in_headers(head, annex, tmp_path):
    (tmp_path / "r.csv").write_text(f"{head}\n1;2;3;4\n", "utf-8")
    batch = annex.batch(tmp_path / "r.csv", get="z")
    assert batch.table["z [W]"].to_list() == [2 + 30 + 400]
    assert [c["members"] for c in batch.columns[1:]] == [["north"], ["south_east"], ["west"]]


def test_a_unit_is_not_taken_for_a_label(annex):
    """`W` is west in Dutch. Here it is the unit, of all three sides."""
    for header in ("P [W]", "P (W)", "P W", "P in W"):
        assert annex.batch(pl.DataFrame({header: [2.0]}), get="z").table["z [W]"].to_list() == [222]


def test_a_map_takes_labels_and_is_drafted_in_the_language(annex, tmp_path):
    (tmp_path / "r.csv").write_text("id;kind;voor\n1;rouee;5\n2;à plaques;6\n", "utf-8")
    annex.write_map(tmp_path / "m.toml", tmp_path / "r.csv", lang="fr")
    text = (tmp_path / "m.toml").read_text("utf-8")
    assert re.findall(r'# ("\w+" = "roue")|"à plaques" =', text) == ['"rouee" = "roue"']
    assert english_in("\n".join(line for line in text.splitlines() if line[:1] == "#")) == []
    own = {"columns": {"voor": "P.zuid oost"}, "choices": {"kind": {"rouee": "Roue"}}}
    table = annex.batch(tmp_path / "r.csv", map=own, get=["f", "z"]).table
    assert table.select("f", "z [W]").rows() == [(2, 151), (1, 161)]


@pytest.mark.parametrize("lang", ["en", "nl", "fr"])
def test_a_template_offers_labels_and_reads_back(lang, annex, tmp_path):
    annex.write_template(tmp_path / "t.xlsx", get=["k", "b", "z", "u", "y"], lang=lang)
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    sheet = book["dossiers"]
    kinds, truths = (
        [cell.value for (cell,) in book["annexa"][rule.formula1.split("!")[1]]]
        for rule in sheet.data_validations.dataValidation
    )
    assert kinds[1] == {"en": "wheel", "nl": "warmtewiel", "fr": "roue"}[lang]
    assert lang == "en" or english_in(" ".join(str(cell.value) for cell in sheet[1])) == []
    for number, kind in enumerate(kinds):
        sheet.append([number + 1, kind, truths[number % 2], 2, 1, 2, 3, *range(1, 13)])
    book.save(tmp_path / "t.xlsx")
    batch = annex.batch(tmp_path / "t.xlsx", get=["k", "b", "z", "u"])
    assert batch.notes == []
    rows = batch.table.select("k", "b", "z [W]", "u").rows()
    assert rows == [(k, k != "wheel", 321, 5 + 100 + 200) for k in ("plate", "wheel", "1")]


def test_a_template_of_the_first_release_reads_without_a_note(annex, tmp_path):
    (tmp_path / "r.csv").write_text(",Dikte; 0 < d <= 2.5 [m]\nid,d\n1,2\n", "utf-8")
    batch = annex.batch(tmp_path / "r.csv", case={"kind": "plate"}, get="y")
    assert (batch.notes, batch.table["y"].to_list()) == ([], [2])


def test_only_a_workbook_of_results_has_labels(annex, tmp_path):
    for name in ("u.xlsx", "u.csv"):
        annex.batch({"kind": ["wheel"]}, get="k", output=tmp_path / name, lang="fr")
    assert list(openpyxl.load_workbook(tmp_path / "u.xlsx").active.values)[1][1:3] == ("roue", "ok")
    assert pl.read_csv(tmp_path / "u.csv").row(0)[1:3] == ("wheel", "ok")


CROSSED = """
index p = a, b
  label a nl "y"
  label b nl "x"
index q = x, y
index n = "1", "2"
input X[p, q] : 1 = 0
input Y[p, n] : 1 = 0
eq x : 1 = X[p = a, q = x]
eq y : 1 = Y[p = b, n = "1"]
"""


def test_members_in_the_order_of_their_indices_are_read_in_that_order(load):
    """Though the label of one is a member of the other, or its number is."""
    batch = load(CROSSED).batch(pl.DataFrame({"X.y.x": [5.0], "Y.2.1": [7.0]}))
    assert batch.table.select("x", "y").rows() == [(5, 7)]
    assert [column["members"] for column in batch.columns] == [["a", "x"], ["b", "1"]]


def test_a_number_that_is_a_word_and_the_label_of_another_is_refused(load):
    annex = load(
        'input k : one of "02", b, c\nlabel b nl "2"\nlabel c nl "2,5"\nlabel c en "2.5"\n'
        "eq n : bool = k = c"
    )
    table = annex.batch(pl.DataFrame({"k": [2.0, 2.5]})).table
    assert table.select("n", "status").rows() == [(None, "invalid"), (True, "ok")]


def test_a_description_of_the_first_release_still_heads_its_column():
    table = pl.DataFrame({"Ontwerptemperatuur van de toegevoerde lucht": [40.0]})
    (column,) = annexa.load("distribution_losses").batch(table).columns
    assert column["input"] == "theta_design_supply"


def test_no_description_of_the_first_release_is_forgotten():
    """One that is reworded goes into formulas/former_descriptions.toml."""
    stored = Path(__file__).parents[1] / "stored" / "descriptions-0.1.0.tsv"
    model_of, forgotten = cache(lambda name: annexa.load(name)._program.model), []
    for line in stored.read_text("utf-8").splitlines():
        own, name, *texts = line.split("\t")
        known = descriptions_of(model_of(own), model_of(own).quantities[name])
        forgotten += [(own, name, text) for text in texts if text and text not in known]
    assert forgotten == []
