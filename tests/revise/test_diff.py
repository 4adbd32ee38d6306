"""What `annexa diff` calls each kind of edit, and what it can compare."""

import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

import annexa
from support import ROOT

INPUTS = """\
index part
input x : 1
input y : 1
input z : 1
input w[part] : 1
input l : m
input t : degC
input kind : one of a, b, c
eq u : 1 = 1 / x
eq s : 1 = x + y
"""


@pytest.fixture
def changes(write):
    def between(old, new):
        found = annexa.diff(write(INPUTS + old), write(INPUTS + new)).to_json()["changes"]
        return {change["name"]: change for change in found}

    return between


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1 = (x + y)^2", "1 = x^2 + 2 * x * y + y^2"),
        ("1 = x / (y * z)", "1 = x / y / z"),
        ("1 = exp(-x)", "1 = 1 / exp(x)"),
        ("1 = abs(x)", "1 = max(x, -x)"),
        ("1 = abs(x)", "1 = | x if x >= 0 | -x otherwise"),
        ("1 = 2 * s", "1 = x + y + s"),
        ("1 = sum(2 * w * x over part)", "1 = 2 * x * sum(w over part)"),
        ("1 = sum(w over part where w > x)", "1 = sum(w over part where x < w)"),
        ("m = l + 0.5 [m]", "mm = 500 [mm] + l"),
        ("degC = t + 2 [K]", "degC = 2 [K] + t"),
        ("1 = | 1 if u < 2 | 3 otherwise", "1 = | 3 if u >= 2 | 1 if 2 > u"),
        ("1 = | x if x < 2 | 2 if x >= 2", "1 = | x if x <= 2 | 2 if x > 2"),
        ("1 = | 1 if kind = a | 2 otherwise", "1 = | 2 if kind = b or kind = c | 1 otherwise"),
        ("bool = not (x > 0 and u > 1)", "bool = u <= 1 or x <= 0"),
        ("bool = y / x > 1 or z > 0", "bool = 0 < z or 1 < y / x"),
        ("bool = ln(x) > y", "bool = y < ln(x)"),
    ],
)
def test_a_rearrangement_is_proved(changes, old, new):
    assert changes(f"eq r : {old}", f"eq r : {new}")["r"]["kind"] == "rearranged"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1 = 0.1234567891 * x", "1 = 0.1234567892 * x"),
        ("1 = | 1 if x < 2 | 0 otherwise", "1 = | 1 if x <= 2 | 0 otherwise"),
        ("1 = x", "1 = | 0 if 7.000001 < x < 7.000002 | x otherwise"),
        ("1 = 1", "1 = x / x"),
        ("1 = x", "1 = sqrt(x)^2"),
        ("1 = x", "1 = sqrt(x^2)"),
        ("1 = x", "1 = exp(ln(x))"),
        ("1 = ln(x * y)", "1 = ln(x) + ln(y)"),
        ("1 = x * y / z", "1 = x / (z / y)"),
        ("1 = y", "1 = y + 0 * u"),
        ("1 = | y if z > 0 | u otherwise", "1 = | y + 0 * u if z > 0 | u otherwise"),
        ("1 = | 1 if x < 0 | 2 if x >= 0", "1 = | 1 if x < 0 | 2 if x > 0"),
        ("1 = | 1 if x < 0 | 2 if x >= 0", "1 = | 1 if x <= 0 | 2 if x >= 0"),
        ("1 = y", "1 = | y if u > 0 | y otherwise"),
        ("bool = u > 0 or x = 0", "bool = u > 0 or x = 5"),
        ("bool = 1 / x > 0 or x = 0", "bool = 1 / x > 0 or x = 5"),
        ("bool = 1 / x > 0 or x = 0", "bool = 1 / x > 0"),
        ("m = 1 [m] + l", "m = 1 [mm] + l"),
        ("m = 2", "mm = 2"),
    ],
)
def test_a_change_comes_with_inputs_that_show_it(changes, load, old, new):
    change = changes(f"eq r : {old}", f"eq r : {new}")["r"]
    assert change["kind"] == "changed"
    example, unit = change["example"], old.split()[0]
    for side, text in (("old", old), ("new", new)):
        annex = load(f"{INPUTS}eq r : {text}\neq shown : {unit} = r")
        value = annex.evaluate(example["inputs"], get="shown").to_json()["values"]["shown"]
        assert value["value"] == (example[side] and pytest.approx(example[side], rel=1e-14))
    assert example["old"] != example["new"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("sum(w^2 over part)", "sum(w over part)^2"),
        ("max(w over part)", "min(w over part)"),
        ("mean(w over part)", "sum(w over part)"),
        ("u * sum(w over part where w > 0)", "sum(u * w over part where w > 0)"),
        ("x * pi", "x * 3.141592653589793"),
        ("(x + y + z + s + u)^12 * (x - y + 2 * z)^12", "(x + y + z + s + u)^12 * (x - y + z)^12"),
    ],
)
def test_what_agrees_on_simple_dossiers_only_is_not_called_equal(changes, old, new):
    kind = changes(f"eq r : 1 = {old}", f"eq r : 1 = {new}")["r"]["kind"]
    assert kind in ("changed", "undecided")


def test_an_identity_without_a_proof_is_undecided(changes):
    assert changes("eq r : 1 = sin(x)^2", "eq r : 1 = 1 - cos(x)^2")["r"]["kind"] == "undecided"


TABLE = "table r : 1 by kind =\n | a: 1\n | b or c: 2\n"
ROOT_OF = "solve r : 1 from r^3 = x between 0 and 9"


@pytest.mark.parametrize(
    ("old", "new", "kind", "aspects"),
    [
        ("", "eq r : 1 = x", "added", []),
        ("eq r : 1 = x", "", "removed", []),
        ("eq q : 1 = x * y", "eq r : 1 = x * y", "renamed", ["name"]),
        ("eq q : 1 = 2 * x", "eq r : 1 = 3 * x", "changed", ["formula", "name"]),
        ('eq r : 1 = x\n nl "Een"', 'eq r : 1 = x\n nl "Twee"', "reworded", ["text"]),
        (*(f'eq r : 1 = x\n printed = {n}\n erratum "e"' for n in "yz"), "reworded", ["text"]),
        ("input r : m", "input r : mm", "changed", ["unit"]),
        ("input r : m", "input r : s", "changed", ["type"]),
        ("input r : one of p, q", "input r : one of p", "changed", ["type"]),
        ("input r : m = 1", "input r : m = 2", "changed", ["default"]),
        ("input r : m = 1", "input r : m", "changed", ["default"]),
        ("input r : m = 1", "input r : m = 100 [cm]", "rearranged", ["default"]),
        ("input r : 1\n require r > 0", "input r : 1\n require r >= 0", "changed", ["range"]),
        ("input r : 1\n require r > 0", "input r : 1", "changed", ["range"]),
        ("input r : 1\n require r > 0", "input r : 1\n require 0 < r", "rearranged", ["range"]),
        (TABLE, TABLE.replace("2", "3"), "changed", ["formula"]),
        (TABLE, TABLE.replace("b or c", "otherwise"), "rearranged", ["formula"]),
        ("condition r = x > 1", "condition r = x >= 1", "changed", ["formula"]),
        ("condition r = x > 1", "condition r = x > 1\n when kind = a", "changed", ["scope"]),
        (ROOT_OF, ROOT_OF.replace("r^3 = x", "x = r * r^2"), "rearranged", ["formula"]),
        (ROOT_OF, ROOT_OF.replace("r^3", "r^2"), "changed", ["formula"]),
    ],
)
def test_each_kind_and_aspect(changes, old, new, kind, aspects):
    change = changes(old, new)["r"]
    assert (change["kind"], change["aspects"]) == (kind, aspects)


def test_ranges_that_go_together_do_not_vouch_for_each_other(changes):
    old = "input p : 1\n require p < q\ninput q : 1\n require p < q"
    assert changes(old, "input p : 1\ninput q : 1")["p"]["kind"] == "changed"


def test_only_what_is_downstream_of_a_change_is_affected(write):
    text = "input x : 1\nconst k : 1 = 2\neq a : 1 = k * x\neq b : 1 = a + 1\neq c : 1 = x + 1\neq d : 1 = c"
    found = annexa.diff(write(text), write(text.replace("= 2", "= 3").replace("x + 1", "1 + x")))
    data = found.to_json()
    assert {c["name"]: c["kind"] for c in data["changes"]} == {"k": "changed", "c": "rearranged"}
    assert data["affected"] == ["a", "b"]


def test_printed_against_corrected(run):
    done = run("diff", "heat_recovery", "--as-printed", "--format", "json")
    changed = {c["name"]: c for c in done.json["changes"] if c["kind"] == "changed"}
    assert done.status == 1
    assert {"C_r_ref_detailed", "NTU_ser", "dry_extract_ahu"} == changed.keys()
    example = changed["C_r_ref_detailed"]["example"]
    assert Fraction(example["new"]) / Fraction(example["old"]) == pytest.approx(3600)
    assert "eta_test" in done.json["affected"]


def edit_the_shared_module(folder):
    module = Path(folder, "tube.annex")
    module.write_text(module.read_text("utf-8").replace("= 0.714", "= 0.7"), "utf-8")


def kinds_in(done):
    return {(c["annex"], c["name"], c["kind"]) for c in done.json["changes"]}


BOTH = {(f"earth_air.{name}", "Pr", "changed") for name in ("dwelling", "nonresidential")}


def test_folders(run, tmp_path):
    old, new = ROOT / "formulas/earth_air", tmp_path / "new"
    shutil.copytree(old, new)
    assert run("diff", old, new).status == 0
    edit_the_shared_module(new)
    (new / "extra.annex").write_text("annex extra\neq x : 1 = 1\n")
    assert kinds_in(run("diff", old, new, "--format", "json")) == BOTH | {
        ("extra", "extra", "added")
    }


def test_git_refs(run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "formulas/earth_air", tmp_path / "law")
    monkeypatch.chdir(tmp_path)
    git = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "First"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    edit_the_shared_module("law")
    assert kinds_in(run("diff", "HEAD", ".", "--format", "json")) == BOTH
    assert kinds_in(run("diff", "HEAD:law", "law", "--format", "json")) == BOTH
    one = run("diff", "HEAD:law/dwelling.annex", "law/dwelling.annex", "--format", "json")
    assert kinds_in(one) == {("earth_air.dwelling", "Pr", "changed")}
    assert "no annex files" in run("diff", "HEAD:nowhere", "law").err
    assert run("diff", "HEAD~9", "law").status == 2


@pytest.mark.parametrize("language", ["en", "nl", "fr"])
def test_the_redline_marks_the_edit_and_keeps_text_as_text(run, write, tmp_path, language):
    text = 'input x : 1\neq r : 1 = 21 * x\n en "<b>#bold[x]</b> $a$"'
    sides = write(text), write(text.replace("21", "34").replace("$a$", "$c$"))
    for name in ("redline.html", "redline.pdf"):
        assert run("diff", *sides, "--lang", language, "-o", tmp_path / name).status == 1
    html = (tmp_path / "redline.html").read_text("utf-8")
    assert '<mrow class="removed"><mn>21</mn></mrow>' in html
    assert '<mrow class="added"><mn>34</mn></mrow>' in html
    assert "<del>a</del> <ins>c</ins>" in html
    assert "&lt;b&gt;#bold[x]&lt;/b&gt;" in html
    assert (tmp_path / "redline.pdf").read_bytes().startswith(b"%PDF")


def test_a_long_table_may_be_reordered(changes):
    rows = [f"\n | >= {n} and < {n + 1}: {n}" for n in range(60)]
    old, new = ("table r : 1 by x =" + "".join(side) for side in (rows, rows[::-1]))
    assert changes(old, new)["r"]["kind"] == "rearranged"
    example = changes(old, new.replace(": 37", ": 38"))["r"]["example"]
    assert (example["old"], example["new"]) == (37, 38)


def test_another_member_of_an_index_affects_what_runs_over_it(write):
    text = "index side = a, b\neq n : 1 = sum(1 over side)\neq m : 1 = n\neq k : 1 = 1"
    found = annexa.diff(write(text), write(text.replace("a, b", "a, b, c"))).to_json()
    assert found["affected"] == ["n", "m"]


def test_the_values_of_an_example_have_their_units(run, write):
    text = "input l : cm\n require l = 3 [cm]\neq r : m = 2 * l"
    done = run("diff", write(text), write(text.replace("m = 2", "mm = 3")))
    assert "Old 0.06 m, new 0.09 m, with l = 3 cm" in done.out


def test_a_wider_filter_may_take_in_a_member_without_a_value(changes):
    # A part with w = 0 adds nothing to the old sum, and makes the new one undefined.
    text = "eq r[part] : 1 = 1 / w\neq q : 1 = sum(r over part where w {} 0)"
    assert changes(text.format(">"), text.format(">="))["q"]["kind"] == "changed"
