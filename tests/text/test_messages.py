"""What is said about a dossier is wholly in the user's language, and labels are understood."""

import pickle
import random
import subprocess
import sys
from types import SimpleNamespace

import pytest

import annexa
from annexa.base.language import speaking
from annexa.base.letters import folded
from annexa.cli.main import main
from english import english_in

HOUSE = """\
annex demo.huis
  title "House"
  title nl "Woning"
  title fr "Maison"
index zijde = north, south
  label nl "gevel"
  label fr "façade"
  label north nl "noord"
  label north fr "côté nord"
  label south nl "zuid"
  label south fr "côté sud"
index z
  label nl "zone"
  label fr "zone"
input q : m3/h = 100 [m3/h]
  en "Air flow"
  nl "Luchtdebiet"
  fr "Débit d'air"
  require 0 < q <= 2500.5 [m3/h]
input hx : one of wheel, plates, roue = wheel
  en "Exchanger"
  nl "Soort wisselaar"
  fr "Type d'échangeur"
  label wheel nl "warmtewiel"
  label wheel fr "rotor"
  label plates nl "platen"
  label plates fr "à plaques"
  label roue nl "rad"
  label roue fr "disque"
  require hx != plates or not b
input b : bool = false
  nl "Er is een omleiding"
  fr "Il y a une dérivation"
  label true nl "Met omleiding"
  label false fr "Sans dérivation"
input n : count = 1
input t[month] : degC = 5 [degC]
input w[zijde] : 1 = 1
input v[z] : m3
  nl "Inhoud"
  fr "Volume intérieur"
input x : 1 = 1
input u : 1
  nl "Verhouding"
  fr "Rapport"
function f(a : 1) : 1 = a
  require a > 0.5
eq r : 1 = 1 / x
  nl "Rendement"
  fr "Rendement"
  expect 0 <= r <= 1.5
eq wortel[zijde] : 1 = sqrt(w)
eq k : 1 =
  | 1 if x > 0 and hx = wheel
  | 2 if x > 5
eq g : 1 = f(x)
eq s : m3 = sum(v over z)
eq h : 1 = u
eq keuze : one of wheel, plates, roue = hx
eq dicht : bool = not b
solve y : 1 from y * y = x
  between 0.5 and 10
condition klein = q < 2000 [m3/h]
  nl "Het debiet is klein"
  fr "Le débit est faible"
output r, wortel, keuze, dicht
"""
IDENTIFIERS = {"north", "south", "wheel", "plates", "house", "flow", "exchanger"}
# A case, further words of the command, the code, and what Dutch and French must say.
BAD = [
    ("q = -2.5", "", "out-of-range", "(luchtdebiet) is -2,5 m³/h", "au plus égale à 2500,5 m³/h"),
    ('hx = "platen"\nb = "ja"', "", "out-of-range", "niet “platen”", "vaut à plaques"),
    ('hx = "warmtewil"', "", "unknown-choice", "bedoelt u “warmtewiel”", "à plaques"),
    ('b = "misschien"', "", "bad-value", "Met omleiding", "Sans dérivation"),
    ("n = 1.5", "", "bad-value", "1,5 is geen aantal", "1,5 n'est pas"),
    ('q = "3 kg"', "", "unit-mismatch", "een massa", "un débit volumique"),
    ('x = "3 m"', "", "unit-mismatch", "zonder eenheid", "sans unité"),
    ('q = "3 cmh"', "", "unknown-unit", "geen bekende eenheid", "unité connue"),
    ('q = "3 m3/h*K"', "", "bad-unit", "dubbelzinnig", "ambigu"),
    ('q = "1,250"', "", "ambiguous-number", "duizendtallen", "milliers"),
    ('q = "veel"', "", "bad-number", "geen getal", "pas un nombre"),
    ("q = 2024-01-05", "", "bad-value", "datum", "date"),
    ("qq = 1", "", "unknown-input", "bedoelt u `q`", "vouliez-vous dire `q`"),
    ("r = 1", "", "unknown-input", "(rendement)", "(rendement)"),
    ("t = [1, 2]", "", "bad-case", "12 elementen", "12 éléments"),
    ("q = [1, 2]", "", "bad-case", "één waarde", "une seule valeur"),
    ("w.oost = 1", "", "bad-case", "noord, zuid", "côté nord"),
    ('t.mei = "x"', "", "bad-number", "t[mei]", "t[mai]"),
    ('[[z]]\nv = "x"', "", "bad-number", "v[zone 1]", "v[zone 1]"),
    ("[[z]]\nq = 1", "", "bad-case", "per zone", "par zone"),
    ("z = 3", "", "bad-case", "index", "indice"),
    ("q = 1,5", "", "bad-case", "geldige TOML", "TOML valide"),
    ("q = 1\nq = 2", "", "bad-case", "twee keer", "deux fois"),
    ('hx = "rad', "", "bad-case", "aanhalingsteken", "guillemet"),
    ("t = [1, 2", "", "bad-case", "haakje", "crochet"),
    ("q 1", "", "bad-case", "`=`", "`=`"),
    ('{"q": 1 "x": 2}', "", "bad-case", "komma", "virgule"),
    ('date = "gisteren"', "", "bad-date", "geen datum", "pas une date"),
    ('date = "2020-01-01"', "", "dates-unknown", "onbekend", "inconnues"),
    ("", "--set q", "usage", "NAAM=WAARDE", "NOM=VALEUR"),
    ("", "--get zz", "unknown-name", "geen grootheid", "pas de grandeur"),
    ("", "--get h", "missing-input", "`u` (verhouding)", "`u` (rapport)"),
    ("", "--get s", "missing-input", "`z` (zone)", "`z` (zone)"),
    ("", "--weather geen.epw", "usage", "weergegevens", "météo"),
    ("x = 0", "", "undefined", "1 wordt door nul gedeeld", "divisé par zéro"),
    ("w.zuid = -0.5", "", "undefined", "voor zuid", "-0,5"),
    ("x = -1", "--get k", "undefined", "geen enkel geval", "aucun de ses cas"),
    ("x = 6", "--get k", "undefined", "“warmtewiel”", "se contredisent"),
    ("x = 0.25", "--get g", "undefined", "a > 0,5", "hors de son domaine"),
    ("x = 200", "--get y", "undefined", "tussen 0,5 en 10", "entre 0,5 et 10"),
    ("x = 0.5", "", "unexpected", "hoogstens 1,5", "(rendement)"),
    ("q = 2200", "", "violated", "Het debiet is klein", "n'est pas remplie"),
    ('q = "1.250"\nx = "1.250.000"', "", "grouped-thousands", "gelezen als 1250", "lu comme 1250"),
    ("v = 1\n[[z]]\n[[z]]", "", "shared-value", "2 elementen", "2 éléments"),
]


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    path = tmp_path_factory.mktemp("house") / "huis.annex"
    path.write_text(HOUSE, "utf-8")
    return SimpleNamespace(path=path, annex=annexa.load(path))


@pytest.mark.parametrize(("case", "more", "code", "dutch", "french"), BAD)
def test_no_english_is_left_in_what_is_said_of_a_dossier(
    house, run, monkeypatch, tmp_path, case, more, code, dutch, french
):
    monkeypatch.setattr(annexa, "load", lambda *_, **__: annexa.Annex(house.annex._choice))
    (tmp_path / "c.toml").write_text(case, "utf-8")
    for language, words in (("nl", dutch), ("fr", french)):
        done = run("eval", house.path, tmp_path / "c.toml", *more.split(), "--lang", language)
        said = done.out + done.err
        assert f"[{code}]" in said
        assert words in said
        assert not english_in(said, IDENTIFIERS), said


@pytest.mark.parametrize("language", ["nl", "fr"])
def test_nor_in_the_other_commands(house, run, tmp_path, language):
    record, weather = tmp_path / "r.json", tmp_path / "w.txt"
    weather.write_text("# STN,YYYYMMDD,HH,T\n260,20200101,1,5\n260,20200101,3,5\n")
    for words in (
        ["inputs", house.path, "--get", "s", "--get", "h", "--get", "keuze"],
        ["inputs", house.path, "--template"],
        ["report", house.path, "--set", "x=0.5", "-o", record],
        ["verify", record, "--annex", house.path],
        ["test", house.path],
        ["eval", house.path, tmp_path / "geen.toml"],
        ["eval", house.path, "--example", "geen"],
        ["eval", "geen.bijlage"],
        ["eval", "ground_cooling.dynamic", "--weather", weather],
        ["explain", house.path, "--at", "oost"],
        ["sweep", house.path, "--vary", "hx", "--from", "0", "--to", "1"],
    ):
        done = run(*words, "--lang", language)
        assert done.out + done.err
        assert not english_in(done.out + done.err, IDENTIFIERS), done


def test_the_table_has_labels_and_decimal_commas(house):
    rows = house.annex.evaluate({"x": 8, "w": [4, 0.25]}).table("nl").splitlines()
    cells = [row.split()[:2] for row in rows]
    assert cells[:3] == [["r", "0,125"], ["keuze", "warmtewiel"], ["dicht", "ja"]]
    assert ["zuid", "0,5"] in cells


def test_values_codes_and_records_are_the_same_in_every_language(house):
    def without_texts(value):
        if isinstance(value, dict):
            texts = ("message", "hint", "reason", "description", "label", "labels")
            return {key: without_texts(own) for key, own in value.items() if key not in texts}
        return list(map(without_texts, value)) if isinstance(value, list) else value

    case = {"x": 0.5, "w": [-1, 4], "q": 2200, "date": "2020-01-01"}
    english, *others = (house.annex.evaluate(case, lang=lang) for lang in ("en", "nl", "fr"))
    for other in others:
        assert other.to_json() != english.to_json()
        assert without_texts(other.to_json()) == without_texts(english.to_json())
        assert other.record() == english.record()
    needs = (house.annex.inputs({"w": {"zuid": 1}}, get="s", lang=lang) for lang in ("en", "fr"))
    assert without_texts(next(needs)) == without_texts(next(needs))


def test_a_later_report_has_the_findings_in_its_own_language(house):
    case = {"x": 0.5, "w": [-1, 4], "v": 1, "z": [{}, {}]}
    result = house.annex.evaluate(case, lang="nl")
    assert "krijgt -1" in result.undefined[0].message
    french = " ".join(result.report(lang="fr").render("text").split())
    for words in ("reçoit -1", "sort de ce qui est attendu"):
        assert words in french
    assert "krijgt" not in french
    copy = pickle.loads(pickle.dumps(result))  # as between processes
    assert copy.to_json() == result.to_json()
    assert "elk van de 2 elementen" in copy.notes[0].message
    with speaking("fr"):
        assert "chacun des 2 éléments" in copy.notes[0].reworded().message


def test_an_error_keeps_its_language_and_one_of_the_source_is_english(house, write):
    with pytest.raises(annexa.AnnexaError) as dossier:
        annexa.load(house.path, lang="fr").evaluate({"q": 0})
    with pytest.raises(annexa.AnnexaError) as source:
        annexa.load(write("input length : m\neq y : m = lenght"), lang="fr")
    with pytest.raises(annexa.AnnexaError, match="`de` is not a language"):
        house.annex.evaluate(lang="de")
    assert str(dossier.value).startswith("erreur[out-of-range]")
    assert str(source.value).startswith("error[")
    assert "hint: did you mean `length`?" in str(source.value)


def test_a_label_is_understood_in_any_language_case_and_accents(house):
    meant = {"warmtewiel": "wheel", "platen": "plates", "à plaques": "plates", "disque": "roue"}
    meant |= {"rotor": "wheel", "roue": "roue"}
    truths = {"Met omleiding": True, "Sans dérivation": False, "ja": True, "non": False}
    draw = random.Random(16)

    def mangled(label):
        bare = draw.choice([label, folded(label)])
        return "".join(draw.choice([c.lower(), c.upper()]) for c in bare)

    for _ in range(10):
        for label, choice in meant.items():
            assert house.annex.evaluate({"hx": mangled(label)})["keuze"] == choice
        for label, truth in truths.items():
            assert house.annex.evaluate({"b": mangled(label)})["dicht"] is not truth
        result = house.annex.evaluate({"w": {mangled("côté sud"): 9}, f"w.{mangled('noord')}": 4})
        assert result.value("wortel") == [2, 3]
        assert result["wortel", mangled("zuid")].magnitude == 3


def test_a_member_is_picked_and_varied_by_its_label(house):
    sweep = house.annex.sweep("w.cote sud", 4, 9, points=2, get="wortel")
    assert sweep.columns["wortel.south"] == [2, 3]
    result = house.annex.evaluate({"w": [4, 9]})
    steps = result.explain("wortel", at="Gevel=zuid").to_json()
    assert steps == result.explain("wortel", at="zijde=south").to_json()


def test_english_does_not_load_the_catalogues():
    script = (
        "import sys; from annexa.cli.main import main;"
        "main(['eval', 'earth_air.dwelling', '--example', 'low_flow']);"
        "assert 'babel.messages' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["explain", "a", "--depth", "x"], "--depth verwacht een geheel getal, en niet `x`"),
        (["eval", "a", "--format", "x"], "--format kan niet `x` zijn"),
        (["eval", "a", "--x"], "`--x` hoort niet bij deze opdracht"),
        (["eval", "a", "--set"], "na --set ontbreekt de waarde"),
        (["report", "a"], "in de opdracht ontbreekt: -o/--output"),
    ],
)
def test_a_wrong_command_line_is_refused_in_its_language(words, said, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([*words, "--lang", "nl"])
    assert said in capsys.readouterr().err
