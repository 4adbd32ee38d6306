"""The unedited drafts of the Belgian texts compute what the shipped annexes compute."""

from dataclasses import replace
from functools import cache

import pytest

pytest.importorskip("pypandoc")

import annexa
from accuracy.dossiers import dossier_faults
from accuracy.equations import Comparison
from annexa.api.catalogue import quick_findings
from import_accuracy import TEXTS, draft_of, grade
from support import SHARED

pytestmark = pytest.mark.skipif(not (SHARED / "sources").is_dir(), reason="the texts are absent")
PIPES, RECOVERY = "distribution_losses.nl.txt", "heat_recovery.nl.txt"
# Counted in the texts.
EQUATIONS = {"earth_air.nl.txt": 29, "earth_air.fr.txt": 28, PIPES: 13, RECOVERY: 63}
# The fewest that reach each case.
SAMPLES = dict.fromkeys(EQUATIONS, 8) | {RECOVERY: 16}


@cache
def drafted(name, as_word=False):
    return draft_of(SHARED / "sources" / name, as_word)


@cache
def compared(name, as_word=False):
    return Comparison(TEXTS[name], SHARED / "sources" / name, drafted(name, as_word))


@pytest.mark.parametrize("as_word", [False, True])
@pytest.mark.parametrize("name", EQUATIONS)
def test_nine_in_ten_come_through_and_no_other_is_marked_imported(name, as_word):
    verdicts = list(compared(name, as_word).verdicts(SAMPLES[name]))
    assert len(verdicts) == EQUATIONS[name]
    assert [v for v in verdicts if grade(v) in ("imported but different", "lost")] == []
    assert sum(grade(v).endswith("agreeing") for v in verdicts) >= 0.9 * len(verdicts)


@pytest.mark.parametrize("name", EQUATIONS)
def test_whole_dossiers_have_the_same_results(name):
    faults = dict(dossier_faults(compared(name), SHARED / "cases"))
    assert faults
    assert {case: own for case, own in faults.items() if own} == {}


def with_faults(name, changes):
    def changed(text):
        for old, new in changes:
            text = text.replace(old, new)
        return text

    draft = drafted(name)
    outcomes = (replace(o, formula=changed(o.formula)) for o in draft.equations)
    draft = replace(draft, text=changed(draft.text), equations=tuple(outcomes))
    return Comparison(TEXTS[name], SHARED / "sources" / name, draft)


def test_the_comparison_finds_planted_faults():
    faults = {
        "Eq. 7": ("0.90 * eta_ser1 ", "0.91 * eta_ser1 "),
        "Eq. 16": ("(1 + NTU_ser2)", "(1 + NTU_ser1)"),
        "Eq. 20": ("L_ser >= L_ref", "L_ser > L_ref"),
        "Eq. 30": ("max(sigma_star", "min(sigma_star"),
        "Eq. 57": ("floor((C_ser", "round((C_ser"),
        "Eq. 61": ("(eta_hx_test_sup + eta_hx_test_eha)", "eta_hx_test_sup + eta_hx_test_eha"),
        "Eq. 48": ("input S_free_ser : m2", "input S_free_ser : cm2"),
    }
    comparison = with_faults(RECOVERY, faults.values())
    found = {verdict.label for verdict in comparison.verdicts(SAMPLES[RECOVERY]) if verdict.faults}
    # Eq. 21 applies where Eq. 20 does not, and Eq. 49 has the same area as Eq. 48.
    assert found == {*faults, "Eq. 21", "Eq. 49"}


def test_a_fault_in_a_sum_shows_in_its_equation_and_in_dossiers():
    comparison = with_faults(PIPES, [("sum(Q_heat_net", "max(Q_heat_net")])
    assert [v.label for v in comparison.verdicts(SAMPLES[PIPES]) if v.faults] == ["Eq. 226"]
    assert any(faults for _, faults in dossier_faults(comparison, SHARED / "cases"))


def test_check_finds_the_two_misprints_in_the_unedited_draft(write, monkeypatch):
    # The solver takes many seconds over inputs without ranges, and has no part in units.
    monkeypatch.setattr(
        "annexa.audit.run.audit", lambda program, errors, _: quick_findings(program, errors)
    )
    findings = annexa.check(write(drafted(RECOVERY).text))
    errors = [(f.code, f.ref) for f in findings if f.severity == "error"]
    assert errors == [("unit-mismatch", "Eq. 25"), ("unit-mismatch", "Eq. 40")]
