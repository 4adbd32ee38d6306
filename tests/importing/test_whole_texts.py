"""Invented texts in the manner of other methods go through the command, and are then computed.

Each expected value is worked out here from the text, and not from a draft.
"""

import contextlib
import io
import json
from math import exp, log10
from pathlib import Path

import pytest

import annexa
from annexa.cli.main import main
from word_regulation import write_regulation

pytest.importorskip("pypandoc")
TEXTS = Path(__file__).with_name("texts")
PAPER, FRENCH, DUTCH = "collector.tex", "logement.md", "transmissie.txt"
SHEET, PITFALLS, WORD = "worksheet.md", "pitfalls.md", "regulation.docx"


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    """Gives the draft of a text, and what the command says of its equations."""
    folder, done = tmp_path_factory.mktemp("drafts"), {}

    def draft_of(name):
        if name not in done:
            source = write_regulation(folder / name) if name == WORD else TEXTS / name
            draft = folder / f"{source.stem}.annex"
            with contextlib.redirect_stdout(io.StringIO()) as out:
                main(["import", str(source), "-o", str(draft), "--format", "json"])
            done[name] = annexa.load(draft), json.loads(out.getvalue())["equations"]
        return done[name]

    return draft_of


SUN = {"A_c": 4, "G": 800, "eta_0": 0.8, "a_1": 4, "a_2": 0.02, "T_in": 50, "T_a": 10}
LOOP = {**SUN, "mdot": 0.05, "c_p": 4000, "UA": 300}
WALLS = [{"b": 1, "S": 50, "U": 0.4}, {"b": 0.5, "S": 20, "U": 2}]
HOME = {"paroi": WALLS, "Qvarep": 1.5, "Sh": 100, "X": 0.5, "DH": 60000}
SHELL = {
    "vlak": [{"A_T": 100, "U_C": 0.3}, {"A_T": 10, "U_C": 1.5}],
    "koudebrug": [{"l": 20, "psi": 0.1}, {"l": 6, "psi": 0.5}, {"l": 10, "psi": 1}],
}
WINTER = {**SHELL, "theta_int_set_H": 20, "theta_e_avg": [5] * 6 + [15] * 6, "t": 730}
TAPS = {"TFA": 10, "n": 30, "Delta_T": list(range(31, 43))}
PANELS = {"panel": [{"A": 2, "U": 3}, {"A": 4, "U": 5}], "H_0": 7}


@pytest.mark.parametrize(
    ("text", "name", "case", "expected"),
    [
        (PAPER, "eta", SUN, 0.8 - 0.2 - 0.04),
        (PAPER, "T_out", LOOP, 50 + 0.56 * 3200 / 200),
        (PAPER, "T_out", {**LOOP, "G": 100}, 50),
        (PAPER, "epsilon", LOOP, 1 - exp(-1.5)),
        (PAPER, "f", {"Re": 10000}, 0.0316 + 0.0015),
        (PAPER, "K_theta", {"theta": 60}, 1 - 0.1 - 0.015),
        (FRENCH, "GV", HOME, 20 + 20 + 51),
        (FRENCH, "Bch", {**HOME, "inertie": "lourde"}, 91 * 60 * 0.5 / (1 - 0.5**3.2)),
        (FRENCH, "Bch", {**HOME, "inertie": "legere"}, 91 * 60 * 0.5 / (1 - 0.5**2.1)),
        (FRENCH, "N_max", {"Sh": 24}, 1),
        (FRENCH, "N_max", {"Sh": 25}, 1.05),
        (FRENCH, "N_max", {"Sh": 100}, 2),
        (FRENCH, "P_aux", {"P_n": 500}, 1200),
        (DUTCH, "H_D", SHELL, 45 + 15),
        (DUTCH, "Q_H_tr_an", WINTER, 60 * (6 * 15 + 6 * 5) * 0.73),
        (DUTCH, "eta_H_gn", {**SHELL, "C_m": 4_276_800, "gamma_H": 1}, 2 / 3),
        (DUTCH, "eta_H_gn", {**SHELL, "C_m": 4_276_800, "gamma_H": 0.5}, 0.75 / 0.875),
        (SHEET, "N", {"TFA": 65}, 1 + 1.5 * (1 - exp(-1)) + 0.1),
        (SHEET, "E_summer", TAPS, 4.18 * 64 * 30 * (36 + 37 + 38 + 39) / 3600),
        (SHEET, "Q_fuel", {**TAPS, "eta_water": 80}, 4.18 * 64 * 30 * 438 / 3600 / 0.8),
        (SHEET, "VF", {"V_c": 880}, 0.5),
        (SHEET, "L", {"t": 55}, 0.014),
        (SHEET, "R", {"ECF": 3}, 110 - 96 * log10(3)),
        (WORD, "EEI", {"c": 10, "E_t": 2}, 320 / 510.5 * 100),
        (PITFALLS, "P_net", {"P_max": 90, "P_aux": 2}, 88),
        (PITFALLS, "w", {"e": 0.5}, 1.25),
        (PITFALLS, "H", PANELS, 33),
        (PITFALLS, "rho", {"theta": 20}, 353 / 293),
        (PITFALLS, "c", {"z": 5}, 4),
        (PITFALLS, "c", {"z": 20}, 10),
        (PITFALLS, "s", {"n": 2}, 6),
        (PITFALLS, "s", {"n": 5}, 12),
        (PITFALLS, "g", {"x": 3}, -9 + 4 + 2),
    ],
)
def test_the_unedited_draft_computes_what_the_text_says(imported, text, name, case, expected):
    assert imported(text)[0].evaluate(case).value(name) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "name", "case", "expected"),
    [
        (PAPER, "tau", {"M": 300, "c_p": 4000, "UA": 300}, 2000),
        (FRENCH, "R_pn", {"P_n": 100}, 0.88),
        (FRENCH, "P_aux", {"P_n": 10}, 40),
        (DUTCH, "n_pan", {"P_nodig": 3, "P_pan": 400}, 8),
        (PITFALLS, "y", {"x": 2}, 3.6),
        (PITFALLS, "alpha", {"x": 1}, 45),
        (PITFALLS, "r", {"x": 4}, 0.8),
    ],
)
def test_a_trap_gives_the_right_value_or_a_doubt(imported, text, name, case, expected):
    annex, equations = imported(text)
    statuses = {equation["status"] for equation in equations if equation["name"] == name}
    assert "doubtful" in statuses or annex.evaluate(case).value(name) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "part", "status"),
    [
        (PAPER, "dT_s", "skipped"),
        (PAPER, "/ 2", "doubtful"),
        (PITFALLS, r"k(\theta_1)", "doubtful"),
        (PITFALLS, "1.05", "doubtful"),
    ],
)
def test_what_cannot_be_known_is_not_marked_imported(imported, text, part, status):
    own = (e for e in imported(text)[1] if part.replace(" ", "") in e["original"].replace(" ", ""))
    assert {equation["status"] for equation in own} == {status}


def test_a_mathtype_object_is_counted(imported):
    skipped = [equation for equation in imported(WORD)[1] if equation["status"] == "skipped"]
    assert [equation["kind"] for equation in skipped] == ["mathtype"]


def test_a_value_in_a_remark_stays_an_example(imported):
    with pytest.raises(annexa.AnnexaError, match="C_m"):
        imported(DUTCH)[0].evaluate(SHELL, get="tau_H")
