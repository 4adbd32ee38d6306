"""Runs what the manual shows.

A block with `file=NAME` after its language is written to that file. In a `console` block, each
`$ annexa` line is run, and the lines under it must come in its output in that order; `...` stands
for any text. `pycon` blocks run as doctests. An `annex` block without a file must be free of errors.
"""

import doctest
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import annexa
from support import ROOT, SHARED, errors_in

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = SHARED / "sources"
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def check_session(block, run):
    # The source texts are no part of the project, so a session that reads one needs them beside it.
    for name in re.findall(r"annexa import (\S+\.txt)", block):
        if not (SOURCES / name).exists():
            return
        shutil.copy(SOURCES / name, name)
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        program, *words = shlex.split(command)
        assert program == "annexa"
        done = run(*words)
        assert done.status != 2 or re.search(r"(error|fout|erreur)\[", expected), done.err
        text = (done.out + done.err).replace("\\", "/")
        printed = iter(" ".join(line.split()) for line in text.splitlines())
        for line in filter(str.strip, expected.replace("\\", "/").splitlines()):
            pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
            if pattern != ".*":
                assert any(re.fullmatch(pattern, got) for got in printed), f"{line}\n{text}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, run, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for language, file, block in BLOCK.findall(page.read_text("utf-8")):
        if file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(block, "utf-8")
        elif language == "annex":
            assert errors_in(annexa.check(write(block))) == []
        elif language == "console":
            check_session(block, run)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(
                optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            )
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", BLOCK.sub("", page.read_text("utf-8"))):
        assert (page.parent / target).exists(), target


def test_the_first_command_of_the_readme_evaluates(run):
    (words,) = re.findall(
        r"&& \.venv/bin/annexa (eval .*)", (ROOT / "README.md").read_text("utf-8")
    )
    assert run(*words.split()).status == 0


@pytest.mark.parametrize("name", ["README.md", "docs/install.md"])
def test_each_command_that_installs_has_its_twin_for_powershell(name):
    blocks = BLOCK.findall((ROOT / name).read_text("utf-8"))
    unix, windows = (
        "".join(block for language, _, block in blocks if language == shell and ".venv" in block)
        for shell in ("sh", "powershell")
    )
    twin = unix.replace(" && ", "; ").replace("python3 ", "py ")
    assert "pip install" in windows
    assert windows == twin.replace(".venv/bin/", ".venv\\Scripts\\")


def test_the_page_on_installing_lists_the_extras():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    listed = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/install.md").read_text("utf-8"), re.M)
    assert {*listed, "all", "dev"} == project["optional-dependencies"].keys()
