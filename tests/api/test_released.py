"""What a release offered and wrote. `python tests/interface.py` lists the former."""

from pathlib import Path

import pytest

import annexa
from interface import interface
from support import ROOT

STORED = ROOT / "tests" / "stored"


def test_every_released_name_flag_and_route_is_still_there():
    released = (STORED / "interface-0.1.0.txt").read_text("utf-8").splitlines()
    assert {line.split()[0] for line in released} == {"python", "command", "route"}
    assert set(released) - set(interface()) == set()


def test_a_stored_case_of_format_1_still_opens():
    result = annexa.load(STORED / "pipe.annex").evaluate(STORED / "case-1.toml")
    # 12 months of 1.5 Ms at 35 K * 10 m / 5 + 40 K * 3 m / 4 = 100 W
    assert result.value("Q_year") == 500


def test_a_stored_nested_case_with_a_table_from_csv_still_opens():
    result = annexa.load(STORED / "zones.annex").evaluate(STORED / "zones-1.toml")
    # 1 * 20 + 0.5 * 20 = 30 W/K at 16 K, and 2 * 5 = 10 W/K at 12 K, are 600 W for 1000 h.
    assert result.value("H") == [30, 10]
    assert result.value("emitted") == 120


def test_a_stored_text_with_a_case_in_labels_and_its_record_still_open():
    result = annexa.load(STORED / "duct.annex").evaluate(STORED / "duct-1.toml")
    assert result.value("Q") == 20  # 2.5 m at 8 W/m
    assert result.record()["fields"] == {"dossier": "2026-117"}
    assert annexa.verify(STORED / "duct-record-1.json", formulas=STORED) == []


def test_a_stored_draft_with_doubts_still_opens():
    annex = annexa.load(STORED / "draft.annex")
    result = annex.evaluate({"place": "outdoors", "A": 2})
    assert (result.value("Q"), result.value("q")) == (90, 180)  # 1.5 * 30 * 2, and that times 2
    assert [own.ref for own in result.findings] == ["Eq. 6"]
    assert {"doubt", "skipped"} <= {own.code for own in annexa.check(STORED / "draft.annex")}


def test_a_stored_record_of_format_1_still_holds():
    assert annexa.verify(STORED / "record-1.json", formulas=STORED) == []


@pytest.mark.parametrize("path", sorted(STORED.glob("shipped/*.json")), ids=lambda p: Path(p).stem)
def test_the_released_records_of_shipped_examples_still_hold(path):
    assert annexa.verify(path) == []


def test_importing_is_offered_as_a_command_and_a_function():
    flags = {f"command import {flag}" for flag in ("-o", "--lang", "--id", "--into", "--format")}
    assert {*flags, "python import_text takes content"} <= set(interface())
