"""`annexa cases`: the files that it writes, and that the other commands read them as they are."""

import csv
import json

import openpyxl
import pytest

import annexa
from annexa.suites.suite import Suite, SuiteCase
from support import flat

TANK = """
index pipe
input V : L
  require V > 0
  en "Volume"
  nl "Inhoud"
input k : W/L = 0.4 [W/L]
input heated[month] : bool = true
input l[pipe] : m
  require l > 0
eq P_tank : W =
  | k * V           if V <= 200 [L]
  | k * V + 15 [W]  otherwise
eq P_pipe[pipe] : W = 3 [W/m] * l
eq P[month] : W =
  | P_tank + sum(P_pipe over pipe)  if heated
  | 0 [W]                           otherwise
output P
"""
PLAIN = """
input a : m
input b : m = 2 [m]
eq c : m = max(a, b)
eq d : m2 = 3 * c * b
output d
"""


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def tank(tmp_path_factory):
    path = tmp_path_factory.mktemp("tank") / "tank.annex"
    path.write_text(f"annex tank\n{TANK}", "utf-8")
    annex = annexa.load(path)
    return annex, annex.cases()


def test_the_examples_have_the_values_of_a_hand_calculation(tank, tmp_path):
    tank[1].save(tmp_path)
    volumes = set()
    for path in tmp_path.glob("*.toml"):
        case, values = annexa.read_case(path), json.loads(path.with_suffix(".json").read_text())
        assert path.read_text("utf-8").startswith("# A case for tank. It tests:\n# - ")
        if "P_tank" in values:
            loss = float(case.get("k", 0.4)) * float(case["V"]) + 15 * (case["V"] > 200)
            assert values["P_tank"] == pytest.approx(loss)
            lengths = [float(pipe["l"]) for pipe in case["pipe"]]
            assert values.get("P_pipe", []) == pytest.approx([3 * own for own in lengths])
            volumes.add(case["V"])
    assert min(volumes) < 200 < max(volumes) and 200 in volumes


def test_a_folder_passes_as_examples_and_is_the_same_on_the_next_run(write, run):
    path = write(TANK)
    folder = path.parent / "examples"
    folder.mkdir()
    (folder / "own.toml").write_text("V = 150\nl = 4\n")
    (folder / "own.json").write_text('{"P_tank": 60}')
    assert run("cases", path, "-o", folder).status == 0
    first = contents(folder)
    assert run("test", path).status == 0
    assert run("cases", path, "-o", folder).status == 0
    assert contents(folder) == first and first["own.toml"] == b"V = 150\nl = 4\n"


@pytest.mark.parametrize("name", ["case_001.toml", "case_001.json"])
def test_an_example_that_was_changed_is_not_replaced(tank, tmp_path, name):
    tank[1].save(tmp_path)
    (tmp_path / name).write_text(" " + (tmp_path / name).read_text("utf-8"), "utf-8")
    before = contents(tmp_path)
    with pytest.raises(annexa.AnnexaError, match="already exists"):
        tank[1].save(tmp_path)
    assert contents(tmp_path) == before


def test_a_smaller_suite_takes_the_place_of_a_larger_one(tank, load, tmp_path):
    tank[1].save(folder := tmp_path / "suite")
    smaller = load("annex tank\ninput a : m\neq b : m = 2 * a").cases()
    smaller.save(folder)
    assert len(list(folder.glob("*.json"))) == len(smaller) < len(tank[1])


def test_annexes_that_share_their_examples_each_get_their_own(write, run):
    path = write(PLAIN)
    other = path.with_name("other.annex")
    other.write_text("annex other\ninput z : m\neq y : m = 2 * z\n")
    for annex in (path, other):
        assert run("cases", annex, "-o", path.parent / "examples").status == 0
    assert run("test", path, other).status == 0


def test_a_foreseen_finding_does_not_fail_an_example(write):
    path = write("input a : 1\neq b : 1 = 2 * a\n  expect b < 5")
    (folder := path.parent / "examples").mkdir()
    (folder / "high.toml").write_text("a = 7")
    (folder / "high.json").write_text('{"b": 14}')
    assert annexa.load(path).test("high")
    (folder / "high.json").write_text('{"b": 14, "#findings": ["b"]}')
    assert annexa.load(path).test("high") == []


def test_a_short_script_fills_in_a_single_csv(write, run, tmp_path):
    path, table = write(PLAIN), tmp_path / "suite.csv"
    assert run("cases", path, "-o", table).status == 0
    rows = rows_of(table)
    assert list(rows[0]) == ["id", "#tests", "a", "b", "d", "c"]
    assert {row["d"] + row["c"] for row in rows} == {""}
    assert {bool(row["b"]) for row in rows} == {True, False}
    assert "d [m2]" in (tmp_path / "suite.instructions.txt").read_text("utf-8")
    for row, ours in zip(rows, rows_of(tmp_path / "suite.expected.csv"), strict=True):
        a, b = float(row["a"]), float(row["b"] or 2)
        row["d"] = 3 * max(a, b) * b
        assert float(ours["d"]) == pytest.approx(row["d"])
    write_rows(table, rows)
    assert run("conform", path, table).status == 0
    filled = table.read_bytes()
    again = run("cases", path, "-o", table)
    assert again.status == 2 and "already exists" in again.err and table.read_bytes() == filled


def test_a_workbook_has_units_empty_results_and_instructions(tank, tmp_path):
    annex, cases = tank
    cases.save(path := tmp_path / "suite.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:3] == ["cases", "pipe", "(instructions)"]
    columns = {own[0]: own[1:] for own in book["cases"].iter_cols(values_only=True)}
    assert set(columns["P.jan [W]"]) == set(columns["P_tank [W]"]) == {None}
    assert 200 in columns["V [L]"] and {0, 1} < set(columns["#pipe"])
    assert next(book["pipe"].values) == ("id", "name", "l [m]", "P_pipe [W]")
    digest = annex.evaluate({"V": 1, "pipe": []}).record()["formulas_sha256"]
    assert any(digest in (line or "") for (line,) in book["(instructions)"].values)
    batch = annex.batch(path)
    assert batch.ok and batch.notes == []
    assert annex.conform(tmp_path / "suite.expected.xlsx").ok
    cases.save(tmp_path / "again.xlsx")
    assert (tmp_path / "again.xlsx").read_bytes() == path.read_bytes()


def test_a_lost_row_of_members_is_not_taken_for_fewer_members(tank, tmp_path):
    tank[1].save(tmp_path / "suite.csv")
    members = tmp_path / "suite.pipe.csv"
    write_rows(members, rows_of(members)[1:])
    (cause,) = tank[0].batch(tmp_path / "suite.csv").causes
    assert (cause["status"], cause["rows"]) == ("invalid", 1) and "#pipe" in cause["cause"]


def test_a_series_is_for_a_folder(load, tmp_path):
    cases = load("index n = 1 to 3\ninput x[n] : m\neq y : m = sum(x over n)").cases()
    with pytest.raises(annexa.AnnexaError, match="cannot hold the values of `x`"):
        cases.save(tmp_path / "suite.csv")
    assert not list(tmp_path.glob("suite*"))


def test_a_name_that_is_no_format_is_refused(write, run, tmp_path):
    done = run("cases", write(PLAIN), "-o", tmp_path / "suite.pdf")
    assert done.status == 2 and ".xlsx or .csv" in done.err


@pytest.mark.parametrize(("lang", "sheet"), [("nl", "(grootheden)"), ("fr", "(grandeurs)")])
def test_it_speaks_dutch_and_french(write, run, tmp_path, lang, sheet):
    done = run("cases", write(PLAIN), "-o", tmp_path / "suite.xlsx", "--lang", lang)
    assert done.status == 0 and "aims" not in done.out
    assert sheet in openpyxl.load_workbook(tmp_path / "suite.xlsx").sheetnames


def test_what_is_not_reached_is_listed_with_its_reason(write, run):
    path = write(
        """
        input a : 1
          require a > 5
        eq b : 1 =
          | 2 * a  if a > 1
          | 7      otherwise
        """
    )
    found = json.loads(run("cases", path, "--format", "json").out)
    assert {own["why"] for own in found["not_reached"]} == {"unreachable"}
    assert found["aims"] == found["reached"] + len(found["not_reached"])
    assert "proved unreachable" in run("cases", path).out


SHIPPED = [annex["id"] for annex in annexa.list_annexes()]


@pytest.mark.parametrize("name", SHIPPED)
def test_a_register_gives_the_same_values_through_batch(name, tmp_path, monkeypatch):
    annex = annexa.load(name)
    if name != "distribution_losses":
        # The search is slow and tested elsewhere, so the examples stand in for its cases.
        own = tuple(SuiteCase(n, {}, annex._evaluation(annex.example(n))) for n in annex.examples)
        monkeypatch.setattr("annexa.api.cases.build_suite", lambda program, _: Suite(program, own))
    cases = annex.cases()
    cases.save(path := tmp_path / ("suite.xlsx", "suite.csv")[SHIPPED.index(name) % 2])
    table, compared = annex.batch(path).table, 0
    for case, row in zip(cases.to_json(values=True)["cases"], table.to_dicts(), strict=True):
        assert row["id"] == case["name"] and row["status"] not in ("invalid", "missing")
        for output in annex.outputs:
            own = [v for key, v in row.items() if key.replace(".", " ").split()[0] == output]
            if own:
                for found, value in zip(own, flat(case["values"][output]), strict=False):
                    is_number = isinstance(value, float)
                    assert found == (pytest.approx(value, 1e-8, 1e-10) if is_number else value)
                compared += 1
    assert compared >= len(cases)


def test_examples_of_an_earlier_revision_carry_its_date(write, run):
    path = write("annex fee\n  valid from 2020-01-01\ninput a : 1\neq b : 1 = 2 * a")
    change = "amendment fee.more\n  amends fee\n  valid from 2022-01-01\nreplace eq b : 1 = 3 * a\n"
    path.with_name("more.annex").write_text(change)
    folder, found = path.parent / "examples", ["--formulas", path.parent]
    assert run("cases", "fee", "--on", "2021-05-01", "-o", folder, *found).status == 0
    for own in folder.glob("*.toml"):
        expected = json.loads(own.with_suffix(".json").read_text())
        assert expected == {"b": pytest.approx(2 * float(annexa.read_case(own)["a"]))}
    assert run("test", "fee", *found).status == 0
    done = run("cases", "fee", "--against", "fee@2021-05-01", "--format", "json", *found)
    (difference,) = json.loads(done.out)["cases"][0]["differences"]
    assert difference["new"] == pytest.approx(1.5 * difference["old"])


def test_the_printed_form_is_taken_when_asked(write, run, tmp_path):
    path = write('input a : 1\neq b : 1 = 2 * a\n  erratum "A misprint."\n  printed = 5 * a')
    assert run("cases", path, "--as-printed", "-o", tmp_path / "suite.csv").status == 0
    (row, *_) = rows_of(tmp_path / "suite.expected.csv")
    assert float(row["b"]) == pytest.approx(5 * float(row["a"]))
    assert "sample@printed" in (tmp_path / "suite.instructions.txt").read_text("utf-8")
