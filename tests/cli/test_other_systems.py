"""What Windows and macOS do to arguments, folders and output, imitated on any system."""

import errno
import io
import json
import os
import random
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

import annexa
from annexa.base.redirection import as_printed_by_program
from annexa.cli.main import main
from annexa.reading.examples import examples_beside
from support import ROOT

ANNEX = 'annex {}\n  title "Façade θ m²"\n\ninput x : 1\n\neq y : 1 = 2 * x\n\noutput y\n'
APPLE_DOUBLE = b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X\xff\x81"


def put(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture(autouse=True)
def _two_annexes_among_clutter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("wall", "roof"):
        put(f"law/{name}.annex", ANNEX.format(f"own.{name}"))
        put(f"law/examples/{name}.small.toml", "x = 2")
        put(f"law/examples/{name}.small.json", '{"y": 4}')
    for folder, ending in (("law", "annex"), ("law/examples", "toml")):
        for name in (".DS_Store", "Thumbs.db", f"._wall.{ending}", f"~$wall.{ending}"):
            put(f"{folder}/{name}", APPLE_DOUBLE)
    put("law/__MACOSX/wall.annex", APPLE_DOUBLE)


def tried(done):
    return [(example["annex"], example["example"]) for example in done.json["examples"]]


@pytest.mark.parametrize("pattern", ["law/*.annex", "law/*", "**/????.annex", "own.*"])
def test_wildcards_match_files_or_ids_and_no_clutter(run, pattern):
    done = run("test", pattern, "--formulas", "law", "--format", "json")
    assert (done.status, tried(done)) == (0, [("own.roof", "small"), ("own.wall", "small")])


@pytest.mark.parametrize("command", ["check", "test", "fmt", "docs -o site"])
@pytest.mark.parametrize("pattern", ["law/x*.annex", "x*"])
def test_a_wildcard_that_matches_nothing_is_refused(run, command, pattern):
    done = run(*command.split(), pattern)
    assert done.status == 2
    assert f"matches `{pattern}`" in done.err.replace("\\", "/")


def test_brackets_and_at_signs_in_a_folder_are_text(run):
    Path("law").rename("law [2024] me@work")
    assert run("check", "law [2024] me@work/w*.annex@printed").status == 0


def test_clutter_is_not_listed_or_formatted(run):
    ids = {annex["id"] for annex in annexa.list_annexes(formulas="law")}
    assert ids - {annex["id"] for annex in annexa.list_annexes()} == {"own.roof", "own.wall"}
    put("law/LOUD.ANNEX", "annex loud\neq y:1=2\n")
    for path in ("law", "law/*"):
        done = run("fmt", "--check", path)
        assert (done.status, done.err, done.out.count("LOUD.ANNEX")) == (1, "", 1)


def test_folders_as_windows_shells_hand_them_over(run, monkeypatch, tmp_path):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    assert "own.wall" in run("list", "--formulas", "~/law").out
    put("my\\law/door.annex", ANNEX.format("own.door"))
    assert "own.door" in run("list", "--formulas", 'my\\law"').out
    monkeypatch.setenv("ANNEXA_FORMULAS", '"law"')
    assert "own.wall" in run("list").out


def test_examples_are_found_whatever_the_accents_or_letter_case():
    put(unicodedata.normalize("NFD", "law/examples/wall.Liège.TOML"), "x = 3")
    assert annexa.load("law/wall.annex").example("Liège")["x"] == 3
    assert list(examples_beside(Path("law/WALL.annex"))) == ["Liège", "small"]


def test_an_id_with_the_word_annex_in_it_is_no_path():
    put("law/five.annex", ANNEX.format("own.annex5"))
    annex = annexa.load("own.annex5@original", formulas="law")
    assert annex.evaluate({"x": 2}).value("y") == 4


def test_a_path_in_git_takes_backslashes_and_never_means_the_working_file(run, tmp_path):
    identity = "-c user.name=test -c user.email=test@example.invalid"
    for command in ("init -q", "add .", f"{identity} commit -q -m first"):
        subprocess.run(["git", *command.split()], check=True)
    put("law/wall.annex", ANNEX.format("own.wall").replace("2 * x", "3 * x"))
    assert run("diff", "HEAD:.\\law\\wall.annex", "law/wall.annex").status == 1
    assert run("diff", f"HEAD:{tmp_path}/law/wall.annex", "law/wall.annex").status == 2


@pytest.mark.parametrize("code_page", ["cp1252", "cp850"])
def test_a_pipe_in_a_code_page_gets_utf8(monkeypatch, code_page):
    def printed(*words):
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), code_page))
        assert main([*words, "--formulas", "law"]) == 0
        return sys.stdout.buffer.getvalue()

    assert "Façade θ m²" in printed("list").decode("utf-8")
    listing = json.loads(printed("list", "--format", "json").decode(code_page))
    assert "Façade θ m²" in [annex["title"] for annex in listing["annexes"]]


@pytest.mark.parametrize("code_page", ["cp850", "cp437"])
def test_what_powershell_garbles_is_restored(code_page):
    chance = random.Random(13)
    for _ in range(200):
        text = "".join(chance.choices("ab =\n²³°θηéèëçÉ§−·€", k=12))
        assert as_printed_by_program(text.encode().decode(code_page)) == text


@pytest.mark.parametrize("text", ["Liège, 20 °C", "«CAFÉ»", "m² θ", "coëfficiënt", "Île", "plain"])
def test_typed_text_is_not_taken_for_garbled(text):
    assert as_printed_by_program(text) == text


def process(*words, **streams):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "engine")}
    command = [sys.executable, "-m", "annexa", *words]
    return subprocess.run(command, env=environment, stderr=subprocess.PIPE, **streams)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("word", ["list", "--help"])
def test_a_full_disk_on_standard_output_is_reported(word):
    with open("/dev/full", "wb") as full:
        done = process(word, stdout=full)
    assert done.returncode == 2
    assert done.stderr.startswith(b"error[unwritable-file]")
    assert b"Exception" not in done.stderr


def test_a_closed_pipe_is_silent():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = process("--help", stdout=pipe)
    assert (done.returncode, done.stderr) == (2, b"")


def test_a_closed_pipe_as_windows_reports_it_is_silent(run, monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    done = run("list")
    assert (done.status, done.err) == (2, "")
