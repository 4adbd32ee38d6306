"""A write that fails leaves all as it was, and no command writes over what it reads."""

import os
import stat
import subprocess
import sys
from contextlib import contextmanager
from unittest.mock import patch

import pytest

from annexa.base.diagnostics import Diagnostic
from annexa.cli.sarif import sarif_log
from timing import ANNEXA

WALL = "annex wall\ninput A:m2 = 2\neq H : m2 = 3 * A\n"
SWEEP = "sweep wall.annex --vary A --from 1 --to 2 -o"
posix = pytest.mark.skipif(os.name != "posix", reason="needs limits, modes and links of POSIX")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wall.annex").write_text(WALL)
    (tmp_path / "walls.csv").write_text("id,A\n" + "".join(f"w{n},{n}\n" for n in range(50)))
    return tmp_path


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@contextmanager
def room_for(size):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        # Python would cache half of a module that it imports now, and fail on it ever after.
        with patch.object(sys, "dont_write_bytecode", True):
            yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@posix
@pytest.mark.parametrize(
    "command",
    [
        *(f"batch wall.annex walls.csv -o out.{kind}" for kind in ("csv", "xlsx", "parquet")),
        *(f"explain wall.annex -o out.{kind}" for kind in ("pdf", "docx", "html", "md", "json")),
        f"{SWEEP} out.xlsx",
        "docs wall.annex -o new/site",
        "report wall.annex -o out.json",
        "export wall.annex -o out.xlsx",
        "inputs wall.annex --template new.xlsx",
        "inputs wall.annex --template new.toml",
        "consolidate wall.annex -o new.annex",
        "fmt wall.annex",
    ],
)
def test_a_full_disk_is_named_and_changes_nothing(run, folder, command):
    words = command.split()
    if words[-1].startswith("out"):
        (folder / words[-1]).write_text("old")
    before = contents(folder)
    with room_for(20):
        done = run(*words)
    assert (done.status, "unwritable-file" in done.err) == (2, True)
    assert contents(folder) == before


@posix
@pytest.mark.parametrize("kind", ["xlsx", "parquet"])
def test_a_disk_that_fills_at_the_last_byte(run, folder, kind):
    words = ["batch", "wall.annex", "walls.csv", "-o", f"out.{kind}"]
    (folder / "walls.csv").write_text("id,A\na,1\n")
    assert run(*words).status == 0
    before = contents(folder)
    with room_for(len(before[folder / words[-1]]) - 10):
        done = run(*words)
    assert "unwritable-file" in done.err
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("command", "in_the_way"),
    [
        ("docs wall.annex -o site", "site/search.js"),
        ("report wall.annex -o out.html --record record.json", "record.json"),
    ],
)
def test_files_that_belong_together_appear_together(run, folder, command, in_the_way):
    (folder / in_the_way).mkdir(parents=True)
    before = contents(folder)
    assert "it is a folder" in run(*command.split()).err
    assert contents(folder) == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_standard_output_that_takes_nothing(redirection):
    command = ["sh", "-c", f'"$@" fmt --check wall.annex {redirection}', "sh", *ANNEXA]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("error[unwritable-file]")


@pytest.mark.parametrize(
    ("command", "read"),
    [
        ("batch wall.annex walls.csv -o same.csv", "walls.csv"),
        ("report wall.annex -o out.html --record same.json", "wall.annex"),
        ("explain wall.annex case.json -o same.json", "case.json"),
        ("explain wall.annex --weather walls.csv -o same.txt", "walls.csv"),
        ("docs wall.annex -o same.html", "wall.annex"),
    ],
)
def test_an_input_under_another_name_is_not_overwritten(run, folder, command, read):
    (folder / "case.json").write_text("{}")
    os.link(read, command.split()[-1])
    before = contents(folder)
    assert "is also an input" in run(*command.split()).err
    assert contents(folder) == before


def test_a_report_and_its_record_are_two_files(run):
    assert "both" in run("report", "wall.annex", "-o", "a.html", "--record", "./a.html").err


@posix
def test_a_file_keeps_its_mode_and_its_links(run, folder):
    (folder / "out.csv").write_text("old")
    for name, command, mode in (
        ("wall.annex", "fmt", 0o754),
        ("out.csv", "batch wall.annex walls.csv -o", 0o600),
    ):
        file, link = folder / name, folder / f"link-{name}"
        old = file.read_text()
        file.chmod(mode)
        link.symlink_to(name)
        assert run(*command.split(), link).status == 0
        assert link.is_symlink()
        assert (stat.S_IMODE(file.stat().st_mode), file.read_text() != old) == (mode, True)


def test_a_finding_about_a_whole_file_has_a_sarif_location():
    finding = Diagnostic("numerical", "…", details={"file": "wall.annex"})
    (result,) = sarif_log([finding], "1")["runs"][0]["results"]
    assert result["locations"][0]["physicalLocation"]["artifactLocation"] == {"uri": "wall.annex"}
