"""`expect`, and how a finding reaches every place where a result is shown."""

import openpyxl
import pytest

import annexa
from agreement import assert_agreement

BOILER = """
input Q_out : MJ
input Q_in : MJ
input measured : bool = true
eq eta : 1 = Q_out / Q_in
  expect 0 <= eta <= 1
  ref "Eq. 3"
eq used : 1 = | eta if measured | 0.8 otherwise
output used
"""
TWICE = "input Q_out : MJ\ninput Q_in : MJ\neq used : % = 100 * Q_out / Q_in"
SLIP = ["--set", "Q_out=10.5", "--set", "Q_in=10"]


def test_a_value_outside_is_given_with_a_finding(load):
    result = load(BOILER).evaluate({"Q_out": 10.5, "Q_in": 10})
    (finding,) = result.findings
    assert (result.value("used"), result.ok) == (1.05, False)
    assert (finding.code, finding.name, finding.ref) == ("unexpected", "eta", "Eq. 3")
    assert finding.details["affects"] == ["used"]
    assert "Q_out = 10.5 MJ" in str(finding)


@pytest.mark.parametrize(
    "case", [{"Q_out": 10, "Q_in": 10}, {"Q_out": 11, "Q_in": 10, "measured": False}]
)
def test_a_value_inside_or_off_the_path_is_no_finding(load, case):
    assert load(BOILER).evaluate(case).ok


def test_an_undefined_value_is_not_unexpected_as_well(load):
    assert load(BOILER).evaluate({"Q_out": 1, "Q_in": 0}).findings == []


def test_it_is_no_fact_that_a_proof_may_use(write):
    path = write(BOILER + "eq k : 1 = | 1 if 0 <= eta <= 1")
    assert "case-gap" in [finding.code for finding in annexa.check(path)]


@pytest.mark.parametrize(
    ("text", "code", "hint"),
    [
        ("input x : 1\n expect x > 0", "bad-clause", "write `require`"),
        ("eq x : 1 = 1\n require x > 0", "bad-clause", "write `expect`"),
        ("eq x : m = 1\n expect x > 1 [s]", "unit-mismatch", ""),
        ("eq x : 1 = 1\n expect y > 0", "unknown-name", ""),
        ("eq x : 1 = 1\n expect x", "type-mismatch", ""),
        ("input z[month] : 1\neq x : 1 = 1\n expect x > z", "free-index", ""),
        ("index t = 0 to 2\neq z[t] : 1 = t\neq x : 1 = 1\n expect x < z[t = 1]", "", ""),
    ],
)
def test_a_faulty_line_is_refused(write, text, code, hint):
    errors = [f for f in annexa.check(write(text)) if f.severity == "error"]
    assert [(error.code, hint in error.hint) for error in errors] == [(code, True)] * bool(code)


@pytest.mark.parametrize("compiled", [False, True])
def test_a_batch_flags_the_members_that_a_result_rests_on(load, compiled):
    annex = load("""
        index part
        input w[part] : 1
        input counts[part] : bool
        input cap : 1
        eq share[part] : 1 = w / 10
          expect share <= 1
          expect share <= total or not counts
        eq total : 1 = sum(share over part where counts)
          expect total < cap
    """)

    def dossier(cap, *parts):
        members = [{"name": str(n), "w": w, "counts": c} for n, (w, c) in enumerate(parts, 1)]
        return {"part": members, **({"cap": cap} if cap else {})}

    cases = [
        dossier(9, (5, True), (20, False)),
        dossier(9, (5, True), (20, True)),
        dossier(0.5, (5, True)),
        dossier(None, (5, True)),
        dossier(9, (5, True), (-2, True), (11, True)),
        dossier(9, (5, True), (-2, True)),
    ]
    flagged = [bool(annex.evaluate(case, get="total").findings) for case in cases]
    assert flagged == [False, True, True, False, True, True]
    assert assert_agreement(annex, cases, ["total"], compiled) == {"ok", "flagged"}


def test_more_findings_than_bits_stay_apart(load):
    lines = [f"eq x{n} : 1 = a\n expect x{n} != {n}" for n in range(70)]
    total = " + ".join(f"x{n}" for n in range(70))
    annex = load("\n".join(["input a : 1", *lines, f"eq y : 1 = {total}"]))
    messages = annex.batch({"a": list(range(71))}, get="y").table["message"]
    said = "x{0} is outside what is expected: a value that is other than {0}"
    assert list(messages) == [*map(said.format, range(70)), ""]


def test_it_is_seen_inside_simultaneous_equations(load):
    annex = load("""
        input c : 1
        solve a : 1 from a + gap = c between -99 and 99
        eq gap : 1 = b - 1
          expect gap < 5
        solve b : 1 from b = a between -99 and 99
    """)
    assert assert_agreement(annex, [{"c": 3}, {"c": 31}], ["a"]) == {"ok", "flagged"}


@pytest.mark.parametrize("test", ["0 [degC] < T < 30 [degC]", "T[hour - 1] < T < 30 [degC]"])
def test_it_holds_for_every_step_of_a_run(load, test):
    annex = load(f"""
        index hour = 0 to 20
        input rise : K
        eq T[hour] : degC = | 10 if hour = 0 | T[hour - 1] + rise otherwise
          expect {test}
        eq mean_T : degC = mean(T over hour)
    """)
    assert annex.evaluate({"rise": 0.9}, get="mean_T").ok
    assert "T[hour 20] = 32 °C" in annex.evaluate({"rise": 1.1}, get="mean_T").findings[0].message
    assert list(annex.batch({"rise": [0.9, 1.1]}, get="mean_T").table["status"]) == [
        "ok",
        "flagged",
    ]


@pytest.mark.parametrize(("text", "words"), [(BOILER, "outside"), (TWICE, "two readings")])
def test_every_command_carries_the_finding(run, write, tmp_path, text, words):
    path, register = write(text), tmp_path / "register.csv"
    register.write_text("Q_out,Q_in\n10.5,10\n")
    sweep = ["--vary", "Q_in", "--from", 9, "--to", 10]
    for command, more in [("eval", []), ("explain", []), ("sweep", sweep)]:
        done = run(command, path, *SLIP, *more)
        assert (done.status, words in " ".join((done.out + done.err).split())) == (1, True), command
    done = run("derive", path, "used", *SLIP)
    assert (done.status, words in " ".join(done.out.split())) == (1, True)
    assert words in run("eval", path, *SLIP, "--format", "json").json["findings"][0]["message"]
    for command, name in [
        (["report", path, *SLIP], "r.html"),
        (["batch", path, register], "r.csv"),
    ]:
        assert run(*command, "-o", tmp_path / name).status == 1
        assert words in (tmp_path / name).read_text("utf-8")
    assert run("report", path, *SLIP, "-o", tmp_path / "r.json").status == 1
    done = run("verify", tmp_path / "r.json", "--annex", path)
    assert (done.status, words in done.out, "The record holds" in done.out) == (0, True, True)
    assert run("export", path, *SLIP, "-o", tmp_path / "r.xlsx").status == 1
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx", data_only=True)["Results"]
    assert {"flagged", "unexpected"} & {cell.value for row in sheet for cell in row}
    (path.parent / "examples").mkdir()
    (path.parent / "examples" / "slip.toml").write_text("Q_out = 10.5\nQ_in = 10")
    (path.parent / "examples" / "slip.json").write_text(
        '{"Q_in": 10, "used": {"value": 0, "tolerance": 1e9}}'
    )
    assert words in run("test", path).out


def test_a_workbook_without_a_case_says_what_is_unsettled(run, write, tmp_path):
    done = run("export", write(TWICE), "-o", tmp_path / "empty.xlsx")
    assert (done.status, "two readings" in done.err) == (1, True)


def test_the_lines_are_documented_and_kept(load, run):
    annex = load(BOILER.replace("  expect", "  numeric\n  expect"))
    text = " ".join(annex.equation("eta").render("text").split())
    assert "Not part of the source text Expected: 0 <= eta <= 1." in text
    assert "\n  numeric\n  expect 0 <= eta <= 1\n" in annex.consolidated()
