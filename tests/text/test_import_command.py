"""`annexa import` as a user meets it."""

import json
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest
from PIL import Image

import annexa
from annexa.base.new_files import create_files
from annexa.importing.compiling import compiled_text
from annexa.importing.outcome import Draft, Outcome, Reading
from annexa.importing.review.page import review_page
from annexa.importing.source import Picture, Source
from support import ROOT

ENGLISH, FRENCH = (ROOT / f"examples/import/tank.{own}.md" for own in ("en", "fr"))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def present():
    return sorted(path.as_posix() for path in Path().rglob("*"))


def test_the_json_has_each_equation_with_its_status(run):
    done = run("import", ENGLISH, "-o", "Mijn tank é.annex", "--format", "json")
    found = json.loads(done.out)
    assert (done.status, found["annex"], found["language"]) == (0, "Mijn_tank_e", "en")
    assert [(e["ref"], e["name"], e["status"], bool(e["reason"])) for e in found["equations"]] == [
        ("Eq. 1", "H_tank", "imported", False),
        ("Eq. 2", "P_loss", "imported", False),
        ("Eq. 3", "q_loss", "doubtful", True),
    ]
    assert present() == sorted(found["files"]) == ["Mijn tank é.annex", "Mijn tank é.import.html"]


def test_bytes_give_the_same_draft_as_their_file():
    annexa.import_text(ENGLISH, "a.annex", id="tank")
    annexa.import_text(ENGLISH.name, "b.annex", id="tank", content=ENGLISH.read_bytes())
    assert Path("a.annex").read_bytes() == Path("b.annex").read_bytes()


def test_a_second_language_leaves_the_annex_and_its_line_ends(run):
    annexa.import_text(ENGLISH, "old.annex")
    old = Path("old.annex").read_bytes().replace(b"\n", b"\r\n") + b"# mine\r\n"
    Path("old.annex").write_bytes(old)
    done = run("import", FRENCH, "--into", "old.annex", "-o", "new.annex", "--lang", "fr")
    assert done.status == 0
    assert "Eq. 3, q_loss" in done.out and "Eq. 1" not in done.out
    new = Path("new.annex").read_bytes()
    assert Path("old.annex").read_bytes() == old
    assert new.count(b"\n") == new.count(b"\r\n") and b"# mine\r\n" in new
    assert annexa.load("new.annex", lang="fr").title.startswith("Pertes statiques")


@pytest.mark.parametrize("name", ["tank.annex", "tank.import.html", "tank_figures"])
def test_a_file_that_exists_is_refused_before_the_text_is_read(run, name):
    Path(name).write_text("mine")
    done = run("import", "absent.docx", "-o", "tank.annex")
    assert done.status == 2
    assert f"{name} already exists" in done.err and "another name" in done.err
    assert (present(), Path(name).read_text()) == ([name], "mine")


def test_nothing_is_left_if_one_file_cannot_be_written():
    Path("blocked").write_text("mine")
    with pytest.raises(annexa.AnnexaError, match="blocked"):
        create_files({Path("a.annex"): b"a", Path("new/b.png"): b"b", Path("blocked/c.png"): b"c"})
    assert present() == ["blocked"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["-o", "tank.docx"], "does not end in .annex"),
        (["-o", "nowhere/tank.annex"], "there is no folder nowhere"),
        (["-o", "tank.annex", "--id", "my tank"], "cannot be the id"),
        (["-o", "tank.annex", "--into", "absent.annex"], "cannot read absent.annex"),
        (["-o", "tank.annex", "--into", "earth_air.tube"], "not a whole annex"),
    ],
)
def test_wrong_usage_is_refused(run, words, said):
    done = run("import", ENGLISH, *words)
    assert (done.status, present()) == (2, [])
    assert said in done.err


def test_without_the_extra_the_message_names_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    done = run("import", ENGLISH, "-o", "tank.annex")
    assert (done.status, present()) == (2, [])
    assert 'pip install ".[import]"' in done.err


def test_the_page_shows_originals_and_keeps_text_as_text():
    markup = "<u>under</u>"
    Image.new("L", (8, 8)).save("one.png")
    picture = Picture(markup, ".png", Path("one.png").read_bytes())
    text = "annex a\ninput x : 1\neq y : 1 = x / 2\n"
    doubt = Reading(markup, markup, markup)
    equations = (
        Outcome(markup, "doubtful", r"y = \frac{x}{2}", "y", "x / 2", doubts=(doubt,)),
        Outcome("Eq. 2", "skipped", rf"\text{{{markup}</p>}}", reason=markup),
        Outcome("Eq. 3", "skipped", rf"\unknown{{{markup}}}", reason=markup),
        Outcome("Eq. 4", "skipped", "", kind="picture", picture=picture),
        Outcome("Eq. 5", "skipped", "", kind="mathtype"),
    )
    model = compiled_text(text, Path("a.annex"), {})[0].model
    page = review_page(
        Source("", "en", ()), Draft(text, "en", equations, {}, (markup,)), model, markup
    )
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.append(tag)
    parser.feed(page)
    assert [tags.count(tag) for tag in ("u", "mfrac", "math", "img")] == [0, 2, 3, 1]
    assert "is a picture, and has to be typed: Eq. 4." in page
    assert "or type it: Eq. 5." in page
