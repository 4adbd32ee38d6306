import pytest

import annexa
import mutants
from support import ROOT


@pytest.fixture(scope="module")
def shipped():
    return [finding.to_json() for finding in annexa.check()]


def test_what_we_ship_has_no_error_and_shows_its_known_defects(shipped):
    found = {(f["code"], f["name"]): f for f in shipped}
    assert [f for f in shipped if f["severity"] == "error" or "alone" in f["details"]] == []
    assert not {"undecided", "scale", "unused", "not-searched"} & {code for code, _ in found}
    assert found["undefined-possible", "Nu"]["severity"] == "warning"
    assert "divides 0 by zero" in found["undefined-possible", "eta_distr_netw"]["message"]
    assert "NTU_ser = -1" in found["undefined-possible", "eta_ser_id"]["spans"][0]["label"]
    assert "Re = 2300" in found["jump", "f"]["message"]
    assert found["jump", "f"]["details"]["size"] == pytest.approx(0.0125 - 0.0278, abs=1e-4)


@pytest.mark.parametrize("name", mutants.ANNEXES)
def test_each_dossier_reproduces_its_finding(shipped, name):
    annex = annexa.load(name)
    undefined = [f for f in shipped if f["hint"].startswith(f"see it: annexa eval {name} ")]
    assert undefined
    for found in undefined:
        result = annex.evaluate(found["details"]["dossier"], get=[found["name"], *annex.outputs])
        assert found["name"] in [reason.name for reason in result.undefined]


def test_every_run_gives_the_same_findings(shipped):
    findings = annexa.check("earth_air.dwelling")
    assert findings
    assert [f for f in findings if f.to_json() not in shipped] == []


def test_the_printed_forms_show_their_own_defects(run):
    done = run("check", "heat_recovery", "--as-printed", "--format", "json")
    errors = {f["ref"]: f for f in done.json["findings"] if f["severity"] == "error"}
    assert (done.status, sorted(errors)) == (1, ["Eq. 23", "Eq. 25", "Eq. 40"])
    assert errors["Eq. 23"]["details"]["factor"] == 3600
    assert "gives m³/h" in errors["Eq. 25"]["message"]
    assert "declared as a pure number" in errors["Eq. 40"]["message"]


def test_sarif(run, write, monkeypatch):
    path = write("input a : m\neq x : s = a")
    monkeypatch.chdir(path.parent)
    log = run("check", path, "--format", "sarif").json
    (result,) = log["runs"][0]["results"]
    assert (log["version"], result["ruleId"], result["level"]) == (
        "2.1.0",
        "unit-mismatch",
        "error",
    )
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "sample.annex"},
        "region": {"startLine": 3, "startColumn": 12, "endLine": 3, "endColumn": 13},
    }


def test_enough_faults_are_planted():
    assert sum(map(len, mutants.mutants().values())) >= 300


@pytest.mark.slow
@pytest.mark.parametrize("kind", mutants.KINDS)
def test_the_manual_gives_the_share_of_planted_faults_that_is_found(kind):
    assert mutants.table_row(kind) in (ROOT / "docs" / "audit.md").read_text("utf-8")
