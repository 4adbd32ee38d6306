"""The workbench's draft of an annex with a table in a file."""

import shutil
import tomllib

import pytest

from annexa.api.workbench import drafts
from annexa.api.workbench.cases import Question
from annexa.api.workbench.catalogue import Catalogue
from support import ROOT

HOUSE = ROOT / "examples/house"
TEXT = (HOUSE / "house.annex").read_text("utf-8")


@pytest.fixture
def catalogue(tmp_path, monkeypatch):
    shutil.copytree(HOUSE, tmp_path / "law")
    (tmp_path / "outside.csv").write_text(",0,1\n0,4242,4242\n1,4242,4242\n")
    monkeypatch.chdir(tmp_path)
    return Catalogue([str(tmp_path / "law")])


def errors_in(catalogue, text, line=1):
    findings = drafts.check(catalogue, "demo.house", text, line, "en")["findings"]
    return [found for found in findings if found["severity"] == "error"]


def test_a_draft_has_the_table_in_its_text_or_reads_the_file(catalogue):
    asked = Question("demo.house", tomllib.loads((HOUSE / "examples/two_zones.toml").read_text()))
    text = drafts.starting_text(catalogue, "demo.house", "")["text"]
    for same in (text, TEXT):
        assert drafts.comparison(catalogue, asked, same)["changes"] == []
    found = drafts.comparison(catalogue, asked, text.replace("1.5, 0.5", "2.5, 0.5"))
    assert [(c["name"], len(c["cells"])) for c in found["changes"]] == [("U_table", 2)]
    assert found["effect"]["rows"][0]["name"] == "U"


def test_the_function_at_the_cursor_is_shown(catalogue):
    line = TEXT[: TEXT.index("function")].count("\n") + 2
    assert "Eq. 7" in drafts.check(catalogue, "demo.house", TEXT, line, "en")["html"]


@pytest.mark.parametrize("name", ["outside.csv", "../outside.csv", "{folder}/outside.csv"])
def test_a_draft_reads_no_file_outside_the_folder_of_its_annex(catalogue, tmp_path, name):
    text = TEXT.replace("bridges.csv", name.format(folder=tmp_path.as_posix()))
    (found,) = errors_in(catalogue, text)
    assert found["spans"][0]["file"] == "draft.annex"


def test_a_fault_in_the_file_shows_in_the_draft(catalogue, tmp_path):
    assert errors_in(catalogue, TEXT) == []
    (tmp_path / "law/bridges.csv").write_text(",0,1\n0,1,2\n1,3,?\n")
    (found,) = errors_in(catalogue, TEXT)
    assert found["message"].startswith("bridges.csv, line 3")
    assert found["spans"][0]["line"] == TEXT[: TEXT.index("bridges.csv")].count("\n") + 1
