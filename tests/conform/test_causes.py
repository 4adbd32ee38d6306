"""A program in plain floats gets one fault at a time, and the report must name it."""

import csv
import hashlib
import math
import random

import pytest

import annexa
from annexa.cli.main import main

ANNEX = """
annex demo.room
  valid from 2024-01-01
input kind : one of brick, wood, steel
input A : m2
input t_in : degC
input t_out : degC
input P : kW
input n : 1 = 0.5
table U : W/(m2*K) by kind =
  | brick: 1.4
  | wood: 0.6
  | steel: 2.2
  ref "Table 1"
eq w : 1 =
  | 0.5 if t_in - t_out <= 2 [K]
  | 1   if t_in - t_out > 2 [K]
  ref "Eq. 1"
eq H : W/K = U * A + 13.7 [W/K] * sqrt(n)
  ref "Eq. 2"
eq gain : W = min(0.3 * P, 900 [W])
  ref "Eq. 3"
eq loss : W = w * H * (t_in - t_out)
  printed = H * (t_in - t_out) / w
  erratum "The weight multiplies."
  ref "Eq. 4"
eq Q : W = loss + gain
  ref "Eq. 5"
output Q
"""
OLD = ANNEX.replace("2024-01-01", "2020-01-01 until 2023-12-31").replace("sqrt(n)", "n")
# 17.6 - 15.6 is above 2 in floats, and 12 - 10 is not.
TEMPERATURES = [(20, 3), (17.6, 15.6), (19, 18), (12, 10), (21, -4), (18, 7)]


def dossiers():
    draw = random.Random(3)
    for at in range(24):
        t_in, t_out = TEMPERATURES[at % 6]
        numbers = {"A": draw.randint(100, 900) / 10, "P": draw.randint(5, 60) / 10}
        n = draw.randint(6, 19) / 10 if at % 5 else ""
        kind = ("brick", "wood", "steel")[at // 2 % 3]
        yield {"id": f"c{at}", "kind": kind, "t_in": t_in, "t_out": t_out, "n": n, **numbers}


def program(row, *faults):
    u = {"brick": 1.4, "wood": 0.65 if "cell" in faults else 0.6, "steel": 2.2}[row["kind"]]
    span = row["t_in"] - row["t_out"]
    tested = span if "floats" in faults else round(span, 9)
    limit = 0.5 if "moved" in faults else 2
    w = 0.5 if (tested < 2 if "strict" in faults else tested <= limit) else 1
    n = 0.5 if "default" in faults else row["n"] or 0.5
    h = u * row["A"] + (13.2 if "constant" in faults else 13.7) * (
        n if "old" in faults else math.sqrt(n)
    )
    h = round(h) if "round" in faults else h
    h += math.sin(row["A"]) * (row["kind"] in faults)
    gain = 0.3 * row["P"] * (1 if "kW" in faults else 1000)
    gain = gain if "cap" in faults else min(gain, 900)
    loss = h * span / w if "printed" in faults else w * h * span
    q = (loss + gain) * (0.001 if "result" in faults else 1)
    q += math.cos(row["A"]) * ("noise" in faults and row["id"] in ("c0", "c3", "c7", "c10", "c16"))
    return {"U": u, "w": w, "H": h, "gain": gain, "loss": loss, "Q": q}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("room")
    (folder / "room.annex").write_text(ANNEX)
    (folder / "old.annex").write_text(OLD)
    return folder


@pytest.fixture(scope="module")
def annex(folder):
    return annexa.load("demo.room@2024-01-01", formulas=folder)


def table(path, *faults, columns=("Q",), digits=17, first_id="c0"):
    rows = []
    for row in dossiers():
        values = program(row, *faults)
        rows.append(row | {name: f"{values[name]:.{digits}g}" for name in columns})
    rows[0]["id"] = first_id
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


ALL = ("U", "w", "H", "gain", "loss", "Q")
CAUSES = {
    "printed": {"kind": "erratum", "name": "loss", "ref": "Eq. 4"},
    "old": {"kind": "revision", "name": "H"},
    "constant": {"kind": "constant", "name": "H", "ours": 13.7, "theirs": 13.2},
    "cell": {"kind": "cell", "name": "U", "ours": 0.6, "theirs": 0.65},
    "floats": {"kind": "threshold", "name": "w", "how": "floats", "numbers": "17.6 − 15.6 ≤ 2"},
    "strict": {"kind": "threshold", "name": "w", "how": "always", "side": "above"},
    "moved": {"kind": "moved threshold", "name": "w", "ours": 2, "theirs": 1},
    "result": {"kind": "unit", "name": "Q", "unit": "kW"},
    "kW": {"kind": "unit", "name": "P", "factor": 0.001},
    "cap": {"kind": "limit", "name": "gain"},
    "default": {"kind": "default", "name": "n"},
    "round": {"kind": "rounding", "name": "H", "decimals": 0},
}


@pytest.mark.parametrize("fault", CAUSES)
def test_each_usual_cause_is_named_from_the_result_alone(annex, tmp_path, fault):
    found = annex.conform(table(tmp_path / "t.csv", fault)).to_json()
    (cause,) = found["causes"]
    assert cause.items() >= CAUSES[fault].items()
    assert cause["cases"] == found["disagree"]
    assert found["unexplained"] == []


@pytest.mark.parametrize("columns", [("Q",), ALL], ids=["results", "all"])
def test_two_faults_both_come_out(annex, tmp_path, columns):
    found = annex.conform(
        table(tmp_path / "t.csv", "constant", "floats", columns=columns)
    ).to_json()
    assert [(c["kind"], c["name"]) for c in found["causes"]] == [
        ("constant", "H"),
        ("threshold", "w"),
    ]
    assert found["causes"][1]["ids"] == ["c1", "c7", "c13", "c19"]


def test_rounded_values_have_no_other_cause(annex, tmp_path):
    found = annex.conform(table(tmp_path / "t.csv", columns=ALL, digits=4)).to_json()
    assert ([cause["kind"] for cause in found["causes"]], found["unexplained"]) == (["display"], [])


def test_a_constant_is_found_in_rounded_results(annex, tmp_path):
    found = annex.conform(table(tmp_path / "t.csv", "constant", digits=5), tolerance="rounded")
    assert [cause["theirs"] for cause in found.to_json()["causes"]] == [13.2]


def test_without_a_cause_the_shared_row_is_named(annex, tmp_path):
    found = annex.conform(table(tmp_path / "t.csv", "steel")).to_json()
    (branches,) = found["branches"]
    assert found["causes"] == []
    assert (branches["verdict"], branches["equations"]) == ("one", ["U"])
    shared = branches["shared"][0]
    assert "steel" in shared["aims"][0]["text"]
    assert (shared["failing"], shared["agreeing"]) == (8, 0)


@pytest.mark.parametrize(
    ("faults", "verdict"), [(("steel", "wood"), "several"), (("noise",), "none")]
)
def test_it_says_when_no_single_branch_separates(annex, tmp_path, faults, verdict):
    found = annex.conform(table(tmp_path / "t.csv", *faults)).to_json()
    assert (found["causes"], found["branches"][0]["verdict"]) == ([], verdict)


def test_the_branch_is_that_of_what_the_causes_leave(annex, tmp_path):
    found = annex.conform(table(tmp_path / "t.csv", "constant", "steel")).to_json()
    assert [cause["theirs"] for cause in found["causes"]] == [13.2]
    assert (len(found["unexplained"]), found["branches"][0]["equations"]) == (8, ["U"])


def test_a_wide_tolerance_confirms_no_made_up_cause(annex, tmp_path):
    path = table(tmp_path / "t.csv", "steel", "wood", "brick")
    found = annex.conform(path, tolerance="0.5%").to_json()
    assert found["disagree"] > 1
    assert found["causes"] == []


@pytest.mark.parametrize(
    ("language", "verdict"),
    [("en", "does not follow"), ("nl", "volgt de bijlage niet"), ("fr", "ne suit pas")],
)
def test_the_report_can_be_filed(annex, tmp_path, language, verdict):
    path = table(tmp_path / "t.csv", "constant", "floats", first_id="<script>{x}</script>")
    html = annex.conform(path).report(lang=language).render("html")
    assert html.index(verdict) < html.index(hashlib.sha256(path.read_bytes()).hexdigest())
    assert "<math" in html
    assert "<script>{x}" not in html


def test_the_command_writes_the_report(folder, tmp_path, capsys):
    path, report = table(tmp_path / "t.csv"), tmp_path / "report.pdf"
    assert main(["conform", str(folder / "room.annex"), str(path), "-o", str(report)]) == 0
    assert "All 24 cases that were compared agree." in capsys.readouterr().out
    assert report.read_bytes().startswith(b"%PDF")
