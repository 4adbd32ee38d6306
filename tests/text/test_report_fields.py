"""The fields of a report: in the case, in the record and on the page."""

import json
import zipfile

import pytest

import annexa

ANNEX = """
input date : count = 3
input address : count = 4
input fields : count = 5
input k : 1 = 2
eq y : 1 = date * address * fields * k
"""
FIELDED = 'k = 1\nreport-fields.dossier = "2026-117"\nreport-fields.date = "1 May 1990"\n'
MARKUP = '<b>#x $y$ \\emph{z} *a* [l](u) "q"'


def test_a_field_is_never_an_input_of_the_same_name(load):
    case = {"date": 1, "fields": 7, "report-fields": {"date": "1 May", "address": "Markt 1"}}
    result = load(ANNEX).evaluate(case)
    assert result.value("y") == 1 * 4 * 7 * 2
    assert result.record()["fields"] == {"date": "1 May", "address": "Markt 1"}
    assert result.record()["case"] == {"date": "1", "fields": "7"}


def test_the_date_of_the_report_selects_no_revision():
    annex = annexa.load("heat_recovery")
    case = {**annex.example("default"), "report-fields": {"date": "1990-05-01"}}
    text = annex.evaluate(case).report(lang="nl").render()
    assert "Datum van het verslag 1990-05-01" in " ".join(text.split())
    with pytest.raises(annexa.AnnexaError):
        annex.evaluate({**annex.example("default"), "date": "1990-05-01"})


def test_the_command_puts_its_fields_on_top_of_those_of_the_case(run, write, tmp_path):
    annex, case = write(ANNEX), tmp_path / "case.toml"
    case.write_text(FIELDED + 'report-fields.author = "A"', "utf-8")
    page, record = tmp_path / "report.txt", tmp_path / "record.json"
    fields = ["--field=Address=Markt 1", "--field=author=", "--field=Perceel n°=a=b"]
    done = run("report", annex, case, *fields, "--lang", "fr", "-o", page, "--record", record)
    assert done.status == 0, done.err
    text = " ".join(page.read_text("utf-8").split())
    assert "Dossier 2026-117 Adresse Markt 1 Date du rapport 1 May 1990 Perceel n° a=b" in text
    assert "aucune valeur juridique" in text
    assert "Lieu et date" in text
    stored = json.loads(record.read_text("utf-8"))
    assert list(stored["fields"]) == ["dossier", "date", "address", "Perceel n°"]
    assert annexa.verify(stored, annex=annex) == []
    stored["fields"]["dossier"] = "2026-118"
    assert [found["kind"] for found in annexa.verify(stored, annex=annex)] == ["hash"]


def test_a_record_without_fields_has_no_such_key(load):
    assert "fields" not in load(ANNEX).evaluate({}).record()


def test_a_case_with_fields_works_in_the_other_commands(run, write, tmp_path):
    annex, case, table = write(ANNEX), tmp_path / "case.toml", tmp_path / "rows.csv"
    case.write_text(FIELDED, "utf-8")
    table.write_text("fields\n1\n2\n", "utf-8")
    for words in (
        ["eval", annex, case],
        ["explain", annex, case],
        ["inputs", annex, case],
        ["derive", annex, "y", case],
        ["sweep", annex, case, "--vary", "k", "--from", "1", "--to", "2"],
        ["batch", annex, table, "--case", case, "-o", tmp_path / "out.csv"],
        ["export", annex, case, "-o", tmp_path / "book.xlsx"],
    ):
        done = run(*words)
        assert done.status == 0, done.err


def test_a_written_case_keeps_its_fields(load, tmp_path):
    annex, fields = load(ANNEX), {"author": MARKUP, "k": "a\nb\x7f", "n° 1.2": "é"}
    path = tmp_path / "case.toml"
    path.write_text(annex.template({"k": 3, "report-fields": fields}), "utf-8")
    result = annex.evaluate(path)
    assert (result.record()["fields"], result.value("y")) == (fields, 180)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[report-fields]\ndossier = "1"\nk = 3', "`k` is an input"),
        ("report-fields.dossier = 2024.10", "`dossier` is not a text"),
        ('report-fields = "x"', "takes fields"),
    ],
)
def test_a_slip_among_the_fields_is_refused(load, tmp_path, text, words):
    path = tmp_path / "case.toml"
    path.write_text(text, "utf-8")
    with pytest.raises(annexa.AnnexaError, match=words):
        load(ANNEX).evaluate(path)


@pytest.mark.parametrize("fields", [["author"], ["=x"], ["author=a", "Author=b"]])
def test_a_bad_flag_writes_nothing(run, write, tmp_path, fields):
    flags = [f"--field={field}" for field in fields]
    done = run("report", write(ANNEX), *flags, "-o", tmp_path / "report.txt")
    assert (done.status, "--field" in done.err) == (2, True)
    assert not (tmp_path / "report.txt").exists()


def test_a_field_stays_text(load, tmp_path):
    page = (
        load(ANNEX).evaluate({}).report(fields={"dossier": MARKUP, "author": MARKUP, MARKUP: "1"})
    )
    assert page.render().count(MARKUP) == 3
    assert "<b>" not in page.render("html")
    assert "[l](u)" not in page.render("markdown")
    assert "\\emph{z}" not in page.render("latex")
    page.save(tmp_path / "report.docx")
    with zipfile.ZipFile(tmp_path / "report.docx") as book:
        assert "#x $y$ \\emph{z} *a* [l](u)" in book.read("word/document.xml").decode()
