"""`annexa conform` on the results of a small program in plain floats, with slips planted in it."""

import csv
import json
import math
import random

import pytest

import annexa

ANNEX = """
input t_in : degC
input t_out : degC
input flow : 1
input share : 1 = 0.8
const c : 1 = 0.34
eq rise : K = t_in - t_out
eq w : 1 =
  | 0.5  if rise <= 2 [K]  ref "Eq. 1"
  | 1    otherwise           ref "Eq. 2"
eq loss : 1 = c * flow * w
  ref "Eq. 3"
eq gain : 1 = c * sqrt(flow)
eq used : 1 = gain * share
eq net : 1 = loss - 0.33 * flow * w
eq root : 1 = sqrt(flow - 20)
condition enough = flow >= 50
output net, used, root
"""
CASES = [(20.0, 5.0, 117.3, None), (17.5, 16.0, 43.9, 0.6), (21.0, 3.5, 260.7, 0.7)]
CASES += [(18.0, 17.0, 88.1, None), (19.0, 9.0, 12.7, 0.9)]


def program(t_in, t_out, flow, share, c=0.34, default=0.8, low=0.5, slip=None):
    """`slip` has a factor for each value that is to go wrong."""
    v = {"t_in": t_in, "t_out": t_out, "flow": flow, "share": share}

    def put(name, value):
        v[name] = value * (slip or {}).get(name, 1)

    put("rise", t_in - t_out)
    put("w", low if v["rise"] <= 2 else 1.0)
    put("loss", c * flow * v["w"])
    put("gain", c * math.sqrt(flow))
    put("used", v["gain"] * (share or default))
    put("net", v["loss"] - 0.33 * flow * v["w"])
    return v | {"root": math.sqrt(flow - 20) if flow >= 20 else "#NUM!", "enough": flow >= 50}


def rows(without=(), cases=CASES, **slips):
    found = (program(*case, **slips) for case in cases)
    return [{name: v for name, v in row.items() if name not in without} for row in found]


def saved(path, table):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, table[0])
        writer.writeheader()
        writer.writerows(table)
    return path


@pytest.fixture
def conform(load, tmp_path):
    def compared(table, text=ANNEX, **options):
        return load(text).conform(saved(tmp_path / "theirs.csv", table), **options).to_json()

    return compared


def first(found):
    return [(entry["name"], entry["cases"]) for entry in found["first"]]


def codes(found):
    return {note["code"] for note in found["notes"]}


def test_an_honest_program_conforms(conform):
    found = conform(rows())
    assert (found["conforms"], found["cases"], found["uncompared"]) == (True, 5, [])
    assert 0 < found["reach"]["reached"] < found["reach"]["aims"]


def test_the_ref_is_that_of_the_case_taken(conform):
    found = conform(rows(low=0.4))
    assert (first(found), found["first"][0]["ref"]) == ([("w", 2)], "Eq. 1")


def test_float_noise_at_a_threshold_blames_the_test_and_not_its_operand(conform):
    assert first(conform(rows(cases=[(17.6, 15.6, 100.0, None)]))) == [("w", 1)]


def test_each_of_two_slips_is_named_wherever_they_lie(conform):
    chance = random.Random(18)
    for _ in range(4):
        names = chance.sample(["w", "loss", "gain", "used", "net"], 2)
        slip = {name: 1 + chance.uniform(0.0001, 0.02) for name in names}
        assert dict(first(conform(rows(slip=slip)))) == dict.fromkeys(names, 5)


def test_a_slip_within_its_tolerance_is_blamed_for_what_it_grows_into(conform):
    assert first(conform(rows(slip={"loss": 1.0005}), tolerance="0.1%")) == [("loss", 5)]


def test_an_equation_that_is_not_reported_is_a_candidate(conform):
    (entry,) = conform(rows(["loss", "w"], slip={"loss": 1.1}))["first"]
    assert (entry["name"], set(entry["candidates"])) == ("net", {"loss", "w", "c"})


@pytest.mark.parametrize(
    ("slip", "expected"), [({"c": 0.35}, [("c", 5)]), ({"default": 0.9}, [("share", 2)])]
)
def test_a_constant_or_a_default_can_be_first(conform, slip, expected):
    assert first(conform(rows(**slip))) == expected


def rounded(table):
    return [{n: round(v, 3) if type(v) is float else v for n, v in row.items()} for row in table]


def test_few_decimals_are_said_and_pass_only_when_allowed(conform):
    found = conform(rounded(rows()))
    assert not found["conforms"]
    assert "rounded-differences" in codes(found)
    assert conform(rounded(rows()), tolerance="rounded")["conforms"]


@pytest.mark.parametrize("tolerance", [None, "rounded"])
def test_rounding_hides_no_slip_and_takes_no_blame(conform, tolerance):
    assert first(conform(rounded(rows(slip={"gain": 1.01})), tolerance=tolerance)) == [("gain", 5)]


def test_a_quantity_has_its_own_tolerance(conform):
    table = rows(slip={"used": 1.004})
    assert conform(table, tolerance=["used=0.5%"])["conforms"]
    assert not conform(table, tolerance=["1%", "used=0.001"])["conforms"]


@pytest.mark.parametrize(
    ("row", "name", "cell", "kind"),
    [
        (0, "net", "", "empty"),
        (0, "loss", "#DIV/0!", "text"),
        (4, "root", 0, "undefined"),
        (1, "enough", "met", "value"),
    ],
)
def test_cells_that_differ_in_kind(conform, row, name, cell, kind):
    table = rows()
    table[row][name] = cell
    found = conform(table)
    assert first(found) == [(name, 1)]
    assert found["differences"][0]["values"][0]["kind"] == kind


def test_what_the_branch_does_not_need_may_be_zero(conform):
    text = "input x : 1\neq a : 1 = 2 * x\neq y : 1 =\n  | a if x > 0\n  | 7 otherwise\noutput y"
    found = conform([{"x": 1, "a": 2, "y": 2}, {"x": -1, "a": 0, "y": 7}], text)
    assert (found["conforms"], codes(found)) == (True, {"unneeded-values"})
    assert first(conform([{"x": 1, "a": 0, "y": 0}], text)) == [("a", 1)]


@pytest.mark.parametrize("flow", ["", "much"])
def test_a_row_that_cannot_be_computed_prevents_a_pass(conform, flow):
    table = rows(["rise", "w"])
    table[1]["flow"] = flow
    found = conform(table)
    assert (found["conforms"], found["disagree"], len(found["skipped"])) == (False, 0, 1)


@pytest.mark.parametrize("results", [{}, {"net": ""}])
def test_nothing_compared_is_a_refusal(conform, results):
    with pytest.raises(annexa.AnnexaError) as refusal:
        conform([{"t_in": 20, "t_out": 3, "flow": 50, **results}])
    assert refusal.value.diagnostics[0].code == "nothing-compared"


def test_a_result_that_is_left_empty_prevents_a_pass(conform):
    table = [row | {"net": ""} for row in rows(slip={"net": 2})]
    found = conform(table)
    assert (found["conforms"], "absent-result" in codes(found)) == (False, True)
    assert conform(table, ignore=["net"])["conforms"]


def test_an_empty_row_blames_no_equation(conform):
    table = rows(["rise", "w", "loss", "gain", "used", "root", "enough"])
    table[0]["net"] = ""
    found = conform(table)
    assert (found["conforms"], found["first"], len(found["skipped"])) == (False, [], 1)


def test_a_suite_must_come_back_whole(run, write, tmp_path):
    annex = write("input x : 1\neq y : 1 = max(x, 3)\neq z : 1 = 2 * x\noutput y, z")
    run("cases", annex, "-o", tmp_path / "suite.csv")
    with (tmp_path / "suite.csv").open() as file:
        table = list(csv.DictReader(file))
    table = [row | {"y": max(float(row["x"]), 3), "z": 2 * float(row["x"])} for row in table]

    def status(table, *flags):
        return run("conform", annex, saved(tmp_path / "back.csv", table), *flags).status

    no_z = [{name: row[name] for name in row if name != "z"} for row in table]
    assert (status(table[::-1]), status(table[:-1]), status(no_z)) == (0, 1, 1)
    assert status(table, "--ignore", "z") == 0


def test_a_swapped_input_is_a_cause(conform):
    text = "input a : m\ninput b : m\ninput c : m\neq y : m = 1.3 * a + b\noutput y"
    cases = [(1.7, 2.9, 4.1), (3.3, 0.8, 2.6), (5.2, 7.4, 0.9)]
    table = [{"a": a, "b": b, "c": c, "y": 1.3 * c + b} for a, b, c in cases]
    (cause,) = conform(table, text)["causes"]
    assert (cause["kind"], cause["operand"], cause["instead"]) == ("operand", "a", "c")


def test_no_input_is_tried_in_its_own_default(conform):
    text = "input a : m\ninput b : m = 2 * a\neq y : m = a + b\noutput y"
    assert conform([{"a": a, "y": math.exp(a)} for a in (1.7, 3.3, 5.2)], text)["causes"] == []


def test_an_iteration_that_stops_early_is_said(conform):
    text = "input q : 1\nsolve x : 1 from q = x * x between 0 and 9\noutput x"
    table = [{"q": 2, "x": 1.41430000001}, {"q": 3, "x": 1.73200000001}]
    assert "early-iteration" in codes(conform(table, text))


def test_a_bad_result_is_placed_in_its_own_file(conform, tmp_path):
    theirs = saved(tmp_path / "own.csv", [{"id": "b", "y": "4.0.1"}, {"id": "a", "y": 2}])
    text, table = (
        "input x : 1\neq y : 1 = 2 * x\noutput y",
        [{"id": "a", "x": 1}, {"id": "b", "x": 2}],
    )
    (skipped,) = conform(table, text, results=theirs)["skipped"]
    assert "own.csv, cell B2" in skipped["reason"]


def test_a_system_blames_the_equation_in_it(conform):
    text = """
    input q : 1
    eq loss : 1 = 4 * b
    solve a : 1 from q = 10 * (a - b) between -50 and 90
    solve b : 1 from loss = 10 * (a - b) between -50 and 90
    output a
    """
    for name, row in {
        "loss": {"q": 20, "loss": 20, "b": 4, "a": 6},
        "a": {"q": 20, "loss": 24, "b": 6, "a": 8.4},
    }.items():
        assert first(conform([row], text)) == [(name, 1)]


def test_members_in_a_child_table_a_map_and_results_of_their_own(run, write, tmp_path):
    annex = write(
        "index wall\ninput A[wall] : m2\neq H[wall] : W/K = 2 [W/(m2*K)] * A\n"
        "eq total : W/K = sum(H over wall)\noutput total"
    )
    files = {
        "main.csv": "id\nx\ny\n",
        "walls.csv": "id;name;A;H\nx;north;1,5;3\nx;south;4;9\ny;east;5;10\n",
        "theirs.csv": "id,Sum [kW/K]\ny,0.01\nx,0.012\n",
        "map.toml": '[columns]\n"Sum" = "total"\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    main, walls, theirs, ties = (tmp_path / name for name in files)
    flags = ["--table", f"wall={walls}", "--results", theirs, "--map", ties, "--format", "json"]
    done = run("conform", annex, main, *flags)
    assert (done.status, first(done.json)) == (1, [("H", 1)])
    assert done.json["first"][0]["members"] == ["south"]


def test_a_folder_of_examples(load, tmp_path):
    (tmp_path / "a.toml").write_text("t_in = 20\nt_out = 5\nflow = 100\n")
    (tmp_path / "a.json").write_text(json.dumps({"loss": 35, "net": 2, "enough": "met"}))
    assert first(load(ANNEX).conform(tmp_path).to_json()) == [("loss", 1)]


def test_a_table_that_two_equations_use_is_first(conform):
    text = """
    choices kind = a, b
    input k : kind
    input x : 1
    table T(q : kind) : 1 by q =
      | a: 2
      | b: 3
      ref "Table 1"
    eq u : 1 = T(k) * x
    eq v : 1 = T(k) + x
    output u, v
    """
    table = [
        {"k": "a", "x": 1.37, "u": 2.74, "v": 3.37},
        {"k": "b", "x": 2.41, "u": 7.471, "v": 5.51},
    ]
    (entry,) = conform(table, text)["first"]
    assert (entry["name"], entry["ref"], entry["candidates"]) == ("T", "Table 1", ["u", "v"])


def test_a_verdict_says_that_the_annex_is_in_doubt(run, write, tmp_path):
    annex = write('input a : 1\neq b : 1 = 2 * a\ndoubt b "The scan is unclear."')
    (tmp_path / "theirs.csv").write_text("a,b\n3,6\n")
    done = run("conform", annex, tmp_path / "theirs.csv")
    assert done.status == 0
    assert "reading of `b` is still in doubt" in done.err
