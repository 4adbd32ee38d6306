import json

import pytest

import annexa
from support import PIPE, PIPE_CASE, ROOT


@pytest.fixture
def recorded(write):
    path = write(PIPE)
    return path, annexa.load(path).evaluate(
        PIPE_CASE, overrides={"l.2": "10 ft", "eta": "1/3"}
    ).record()


def kinds(differences):
    return {(found["kind"], found["name"].split("[")[0]) for found in differences}


def test_a_record_holds_through_rewording(recorded):
    path, record = recorded
    path.write_text(PIPE.replace("Mean outdoor", "Outdoor").replace(" * ", "*"), "utf-8")
    assert annexa.verify(record, annex=path) == []


def test_a_changed_formula_is_named_with_the_values_that_it_moves(recorded):
    path, record = recorded
    path.write_text(PIPE.replace("= 1.5", "= 1.5000001"), "utf-8")
    assert kinds(annexa.verify(record, annex=path)) == {
        ("formula", "t_on"),
        *(("value", n) for n in ("t_on", "Q", "Q_year")),
    }


def test_a_changed_record_is_named(recorded):
    path, record = recorded
    record["values"]["Q"]["value"][6] += 0.001
    record["formulas"]["eta"] += " require eta > 0"
    found = annexa.verify(record, annex=path)
    assert [(d["kind"], d["name"]) for d in found] == [
        ("formula", "eta"),
        ("hash", "formulas_sha256"),
        ("value", "Q[7]"),
    ]


@pytest.mark.parametrize("example", ["wheel_corrugated_detailed", "series_of_an_exchanger"])
@pytest.mark.parametrize("flags", [[], ["--as-printed"]])
def test_report_and_verify(run, tmp_path, example, flags):
    report, record = tmp_path / "report.html", tmp_path / "record.json"
    run("report", "heat_recovery", "--example", example, "-o", report, "--record", record, *flags)
    assert json.loads(record.read_text())["formulas_sha256"] in report.read_text("utf-8")
    assert (run("verify", record).status, run("verify", record).out) == (0, "The record holds.\n")


def test_a_stored_record_of_format_1_still_holds():
    folder = ROOT / "tests" / "stored"
    assert annexa.verify(folder / "record-1.json", formulas=folder) == []


@pytest.mark.parametrize(
    "change", [{"format": "x"}, {"format_version": 2}, {"case": 3}, {"results": [1]}]
)
def test_what_is_no_record_is_refused(recorded, change):
    with pytest.raises(annexa.AnnexaError):
        annexa.verify({**recorded[1], **change}, annex=recorded[0])


def test_a_report_never_overwrites_its_case(run, write, tmp_path):
    case = tmp_path / "case.json"
    case.write_text(json.dumps(PIPE_CASE))
    assert run("report", write(PIPE), case, "-o", case).status == 2
    assert json.loads(case.read_text()) == PIPE_CASE
