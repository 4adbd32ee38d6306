"""The diff of two tables names the cells, and is decided from their data."""

import random
import subprocess
from fractions import Fraction

import pytest

import annexa
from annexa.revise import verdict

HEAD = """\
choices period = old, middle, recent
input built : period
input d : mm
input n : count
"""
GRID = """table U : 1 by built across d at 0, 50, 100 =
  | old: 2.5, 0.6, 0.35
  | middle or recent: 1.5, 0.5, 0.3
"""
CSV = "age;0;50;100\nold;2,5;0,6;0,35\nmiddle or recent;1,5;0,5;0,3\n"
FROM_FILE = 'table U : 1 by built across d from "u.csv"\n'


@pytest.fixture(autouse=True)
def no_solver(monkeypatch):
    monkeypatch.setattr(verdict, "Search", None)


@pytest.fixture
def page(write):
    def between(old, new, files=("", "")):
        paths = write(HEAD + old), write(HEAD + new)
        for path, text in zip(paths, files, strict=True):
            path.with_name("u.csv").write_text(text)
        return annexa.diff(*paths)

    return between


def cells_in(page):
    (change,) = page.to_json()["changes"]
    assert change["kind"] == "changed"
    return [(c["part"], c["kind"], c["keys"], c["old"], c["new"]) for c in change["cells"]]


def test_one_cell_is_named_in_each_form(page, tmp_path):
    found = page(GRID, GRID.replace("0.6", "0.65"))
    assert cells_in(found) == [("cell", "changed", {"built": "old", "d": "50"}, "0.6", "0.65")]
    example = found.to_json()["changes"][0]["example"]
    assert (example["inputs"], example["old"], example["new"]) == (
        {"built": "old", "d": 50},
        0.6,
        0.65,
    )
    assert "cell built = old, d = 50: 0.6 -> 0.65" in str(found)
    assert "2.5" not in str(found)
    found.save(tmp_path / "redline.html")
    assert "<del>0.6</del> <ins>0.65</ins>" in (tmp_path / "redline.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (
            GRID.replace("middle or recent", "middle"),
            [("row", "removed", {"built": "recent"}, "1.5, 0.5, 0.3", None)],
        ),
        (
            GRID.replace("100 =", "100, 200 =")
            .replace("35\n", "35, 0.2\n")
            .replace("3\n", "3, -\n"),
            [("column", "added", {"d": "200"}, None, "0.2")],
        ),
        (
            GRID.replace("0.35", "-"),
            [("cell", "removed", {"built": "old", "d": "100"}, "0.35", None)],
        ),
        (GRID + "  | otherwise: 9", [("row", "added", {}, None, "9")]),
        (GRID + "  interpolate d", [("interpolation", "added", {}, None, "interpolate d")]),
    ],
)
def test_rows_columns_and_interpolation_are_named(page, monkeypatch, new, expected):
    monkeypatch.setattr(verdict, "_MOST_ROWS_FOR_AN_EXAMPLE", 0)
    assert cells_in(page(GRID, new)) == expected


def test_what_holds_past_the_ends_counts(page):
    found = page(GRID + "  interpolate d clamped", GRID + "  interpolate d extended")
    example = found.to_json()["changes"][0]["example"]
    assert not 0 <= example["inputs"]["d"] <= 100
    assert cells_in(found)[0][3:] == ("interpolate d clamped", "interpolate d extended")


def test_rows_a_grid_and_a_file_are_one_table(page):
    values = {"old": (2.5, 0.6, 0.35), "middle or recent": (1.5, 0.5, 0.3)}
    rows = [(age, d, v) for age in values for d, v in zip((0, 50, 100), values[age], strict=True)]
    listed = "table U : 1 by built, d =" + "".join(f" | {a}, {d}: {v}" for a, d, v in rows)
    turned = "table U : 1 by d, built =" + "".join(f" | {d}, {a}: {v}" for a, d, v in rows[::-1])
    assert page(listed, GRID).to_json()["changes"] == []
    assert page(GRID, FROM_FILE, ("", CSV)).to_json()["changes"] == []
    (change,) = page(GRID + "  interpolate d", turned + "\n  interpolate d").to_json()["changes"]
    assert (change["kind"], change["cells"]) == ("rearranged", [])


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("by n = | <= 2: 1 | > 2: 5", "by n = | < 3: 1 | >= 3: 5", "rearranged"),
        ("by d = | <= 2: 1 | > 2: 5", "by d = | < 3: 1 | >= 3: 5", "changed"),
        ("by d = | <= 2: 1 | > 2: 5", "by d = | < 2: 1 | >= 2: 5", "changed"),
        ("by d = | < 20: 1 | otherwise: 5", "by d = | < 2 [cm]: 1 | >= 20: 5", "rearranged"),
        (
            "by d = | 0: 0 | 10: 2\n interpolate d",
            "by d = | 0: 0 | 5: 1 | 10: 2\n interpolate d",
            "rearranged",
        ),
        (
            "by d = | 0: 0 | 10: 2\n interpolate d",
            "by d = | 0: 0 | 4: 1 | 10: 2\n interpolate d",
            "changed",
        ),
    ],
)
def test_the_same_values_under_other_keys(page, old, new, kind):
    (change,) = page(f"table U : 1 {old}", f"table U : 1 {new}").to_json()["changes"]
    assert change["kind"] == kind


def test_one_cell_in_a_long_file_between_git_revisions(tmp_path, monkeypatch):
    rows = [f"{n},{n % 7}" for n in range(1500)]
    (tmp_path / "law/data").mkdir(parents=True)
    table = tmp_path / "law/data/u_a.csv"
    table.write_text("\n".join(rows))
    (tmp_path / "law/a.annex").write_text(
        'annex a\ninput n : count\nfor x in a\ntable U(k : count) : 1 by k from "data/u_{x}.csv"\n'
        "end\neq y : 1 = 2 * U(n)\n"
    )
    monkeypatch.chdir(tmp_path)
    git = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "First"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    table.write_text("\n".join(rows).replace("1234,2", "1234,9"))
    found = annexa.diff("HEAD:law/a.annex", "law/a.annex")
    assert cells_in(found) == [("cell", "changed", {"k": "1234"}, "2", "9")]
    assert found.to_json()["affected"] == ["y"]


def test_random_pairs_of_tables_agree_with_their_evaluation(write):
    """Each pair is evaluated at all its keys, and between and beyond them."""
    chance, kinds = random.Random(1), set()

    def rows(is_line):
        if is_line:
            keys = sorted(chance.sample(range(4), chance.randint(2, 3)))
            text = "".join(f" | {key}: {key if chance.random() < 0.8 else 1}" for key in keys)
            return (
                text + "\n  interpolate x " + chance.choice(["", "extended", "extended", "clamped"])
            )
        cuts = (
            f"{chance.choice(['<', '<=', '>', '>=', '!='])} {chance.randint(1, 2)}" for _ in "ab"
        )
        return "".join(f" | {cut}: {chance.choice('1112')}" for cut in cuts) + " | otherwise: 1"

    def annex():
        tables = (f"table t{n}[p] : 1 by x ={rows(n % 2)}\n" for n in range(40))
        return write("index p\ninput x[p] : 1\n" + "".join(tables))

    old, new = annex(), annex()
    case = {"p": [{"x": Fraction(n, 4)} for n in range(-3, 16)]}
    before, after = (annexa.load(path).evaluate(case) for path in (old, new))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(verdict, "_MOST_ROWS_FOR_AN_EXAMPLE", 0)
        said = {c["name"]: c["kind"] for c in annexa.diff(old, new).to_json()["changes"]}
    for name in (f"t{n}" for n in range(40)):
        kinds.add(kind := said.get(name, "rearranged"))
        assert kind == ("rearranged" if before.value(name) == after.value(name) else "changed"), (
            name
        )
    assert kinds == {"changed", "rearranged"}
