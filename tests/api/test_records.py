import copy
import json
import math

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
    # As printed, Eq. 23 is 3600 times too small, and what follows from it is unexpected.
    is_flagged = bool(flags) and example == "wheel_corrugated_detailed"
    done = run("verify", record)
    assert (done.status, "The record holds." in done.out) == (0, True)
    assert ("carry a finding" in done.out) == is_flagged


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


SPARE = "input spare : m\ncondition warm = theta_water > 20 [degC]\n"
NAMED = {**PIPE_CASE, "spare": 2, "segment": [{**PIPE_CASE["segment"][0], "name": "cellar"}]}


def without_checksum(record):
    """As release 0.1.0 wrote it."""
    kept = json.loads((ROOT / "tests/stored/shipped/heat_recovery.twin_coil.json").read_text())
    return {key: record[key] for key in kept} | {"annexa": kept["annexa"]}


def altered(value, step):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | float):
        return step(value)
    return "x" if value is None else f"{value}0"


def edited_forms(value, step, place=()):
    """Each way to alter, add or remove one thing. Of a list, the first item stands for all."""
    if isinstance(value, dict):
        yield (*place, "+"), {**value, "extra": None}
        for key in value:
            yield (*place, key, "-"), {k: v for k, v in value.items() if k != key}
            for where, form in edited_forms(value[key], step, (*place, key)):
                yield where, {**value, key: form}
    elif value == []:
        yield (*place, "+"), [1]
    elif isinstance(value, list):
        yield (*place, "+"), [*value, value[-1]]
        yield (*place, "-"), value[:-1]
        for where, form in edited_forms(value[0], step, place):
            yield where, [form, *value[1:]]
    else:
        yield place, altered(value, step)


def unnoticed(record, path, step):
    def holds(form):
        try:
            return not annexa.verify(form, annex=path)
        except annexa.AnnexaError:
            return False

    assert holds(record)
    return {".".join(place) for place, form in edited_forms(record, step) if holds(form)}


@pytest.fixture
def full(write):
    path = write(PIPE + SPARE)
    return path, annexa.load(path).evaluate(NAMED, get="Q_year").record()


def test_every_edit_of_a_record_is_noticed(full):
    path, record = full
    assert unnoticed(record, path, lambda number: math.nextafter(number, math.inf)) == set()


def test_without_a_checksum_all_that_can_be_recomputed_is_checked(full):
    path, record = full
    assert unnoticed(without_checksum(record), path, lambda number: number * 1.000001) == {
        "as_printed",  # this annex has no erratum
        "revision.-",
        "case.eta.-",  # no result uses these two
        "case.spare.-",
        "case.segment.name",
        "case.segment.name.-",
    }


def test_without_a_checksum_the_last_digits_fail_an_input_and_are_noted_of_a_result(full):
    path, record = full[0], without_checksum(full[1])
    record["values"]["Q_year"]["value"] *= 1 + 1e-14
    found = annexa.verify(record, annex=path)
    assert (found, kinds(found.notes)) == ([], {("value", "Q_year")})
    record["values"]["l"]["value"][0] *= 1 + 1e-14
    assert kinds(annexa.verify(record, annex=path)) == {("value", "l")}


def test_the_other_reading_is_not_taken_for_a_change_of_encoding():
    record = json.loads((ROOT / "tests/stored/shipped/heat_recovery.twin_coil.json").read_text())
    assert ("field", "as_printed") in kinds(annexa.verify({**record, "as_printed": True}))


def test_an_edit_that_hides_the_annex_is_still_an_edit(run, full, tmp_path):
    path, record = full
    record["revision"]["name"] = "nowhere"
    (tmp_path / "record.json").write_text(json.dumps(record))
    done = run("verify", tmp_path / "record.json", "--formulas", path.parent)
    assert (done.status, "was edited" in done.out) == (1, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_holds_however_it_is_saved(write, tmp_path, encoding):
    path = write(PIPE + "eq huge : 1 = 1.234e22\neq nil : 1 = -sin(0)")
    case = {**NAMED, "segment": [{**NAMED["segment"][0], "name": "“Liège” #1,5"}]}
    del case["spare"]
    record = annexa.load(path).evaluate(case, get=["Q", "NTU", "huge", "nil"]).record()

    def shortest(text):
        return int(float(text)) if float(text).is_integer() else float(text)

    record = json.loads(json.dumps(record), parse_float=shortest)
    text = json.dumps(record, sort_keys=True, indent="\t", ensure_ascii=False)
    (tmp_path / "record.json").write_text(text, encoding, newline="\r\n")
    found = annexa.verify(tmp_path / "record.json", annex=path)
    assert found == found.notes == []


YEAR = "eq Q_year : kWh = sum(Q over month)"
ENCODINGS = {
    "rewritten": ({"* l / R_l": "/ (R_l / l)"}, {"Q"}),
    "renamed": ({"theta_amb": "theta_air"}, {"theta_amb", "theta_air", "Q"}),
    "a renamed input": ({"R_l": "R"}, {"R_l", "R", "Q"}),
    "a renamed result": ({"Q_year": "Q_total"}, {"Q_year", "Q_total"}),
    "written out": ({"const t_on : Ms = 1.5": "", "t_on": "1.5 [Ms]"}, {"t_on", "Q"}),
    "no longer read": ({"= t_on *": "= 1.5 [Ms] *"}, {"Q"}),
    "another unit": ({"Q[month] : MJ": "Q[month] : kJ"}, {"Q"}),
    "a default": ({YEAR: f"{YEAR} * share\ninput share : 1 = 1"}, {"Q_year", "share"}),
    "an unused input dropped": ({"input spare : m": ""}, {"spare"}),
    "require": ({"l > 0": "l > 1 [m]"}, {"l"}),
    "expect": ({YEAR: f"{YEAR}\n  expect Q_year >= 0"}, {"Q_year"}),
    "a condition": ({YEAR: f"{YEAR}\ncondition low = Q_year < 1 [kWh]"}, {"low"}),
}


@pytest.mark.parametrize("form", [copy.deepcopy, without_checksum])
@pytest.mark.parametrize("edit", ENCODINGS)
def test_values_still_hold_when_only_the_encoding_was_touched(full, edit, form):
    (path, record), (replacements, names) = full, ENCODINGS[edit]
    record, text = form(record), PIPE + SPARE
    for old, new in replacements.items():
        text = text.replace(old, new)
    path.write_text(text, "utf-8")
    found = annexa.verify(record, annex=path)
    assert (found, {note["name"] for note in found.notes}) == ([], names)
    record["values"]["theta_amb"]["value"][0][3] += 1
    assert ("value", "theta_amb") in kinds(annexa.verify(record, annex=path))


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [("> 20 [degC]", "> 60 [degC]", "condition"), ("l > 0", "l > 20 [m]", "input")],
)
def test_a_dossier_that_is_judged_otherwise_does_not_hold(full, old, new, kind):
    path, record = full
    path.write_text((PIPE + SPARE).replace(old, new), "utf-8")
    assert [found["kind"] for found in annexa.verify(record, annex=path)] == ["formula", kind]


def test_the_command_says_that_the_values_still_hold(run, full, tmp_path):
    path, record = full
    (tmp_path / "record.json").write_text(json.dumps(record))
    path.write_text((PIPE + SPARE).replace("* l / R_l", "/ R_l * l"), "utf-8")
    words = "verify", tmp_path / "record.json", "--annex", path
    done = run(*words)
    assert (done.status, "values still hold" in done.out) == (0, True)
    assert "note: formula Q\n" in done.out
    found = run(*words, "--format", "json").json
    assert (found["differences"], kinds(found["notes"])) == ([], {("formula", "Q")})


def test_a_report_is_not_taken_for_a_faulty_case(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("<!DOCTYPE html>")
    with pytest.raises(annexa.AnnexaError, match="is not an audit record"):
        annexa.verify(path)
