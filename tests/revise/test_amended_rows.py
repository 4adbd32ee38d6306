"""Amendments of single rows, and of functions, units, choices and nested indices."""

import pytest

import annexa

BASE = """\
annex base
unit therm = 100 [MJ]
unit spare
choices period = old, middle, recent
index zone
index wall in zone
input built : period
input x : 1
input y : 1
input A[wall] : m2
table listed : 1 by built =
  | old: 1 ref "Row 1"
  | middle or recent: 2
table days : 1 across built = 10, 20, 30
table filed(a : 1, b : 1) : 1 by a across b from "filed.csv"
  interpolate a, b
table plane : 1 by x, y =
  | 0, 0: 0 | 10, 0: 10
  | 0, 10: 10 | 10, 10: 20
  interpolate x, y
table steps : 1 by x = | < 0: 1 | otherwise: 2
function f(a : 1) : 1 = 2 * a
eq called : 1 = filed(x, y) + f(x)
eq heat : MJ = 1 [therm]
"""


@pytest.fixture
def amended(tmp_path):
    """Each text amends the one before it."""
    (tmp_path / "base.annex").write_text(BASE)
    (tmp_path / "filed.csv").write_text(",0,10\n10,100,200\n0,0,100\n")

    def load(*texts):
        for at, text in enumerate(texts):
            path, target = tmp_path / f"a{at}.annex", f"a{at - 1}" if at else "base"
            path.write_text(f"amendment a{at}\n  amends {target}\n  draft\n{text}\n")
        annex = annexa.load(path)
        whole = tmp_path / "whole" / "whole.annex"
        whole.parent.mkdir()
        whole.write_text(annex.consolidated(), "utf-8")
        assert annexa.diff(path, whole).to_json()["changes"] == []
        return annex

    return load


@pytest.mark.parametrize(
    ("texts", "name", "expected"),
    [
        (["replace row listed = | recent or middle: 7"], "listed", 7),
        (["replace row days = 1, 2, 3"], "days", 2),
        (["replace row days = 1, 2, 3", "add row days = | otherwise: 4"], "days", 2),
        (["replace row filed = | 10: 300, 400"], "called", 200 + 10),
        (["add row filed = | 5: 0, 0", "replace row filed = | 5: 2, 4"], "called", 3 + 10),
        (["add row plane = | 5, 0: 0 | 5, 10: 2"], "plane", 1),
        (["add row steps = | > 4: 3"], "steps", 3),
        (["replace row steps = | otherwise: x + 1"], "steps", 6),
        (["add row steps = | > 4: 3", "replace table steps : 1 by x = | > 0: 8"], "steps", 8),
        (["replace function f(b : 1) : 1 = 3 * b"], "called", 100 + 15),
        (
            ["add function g(a : 1) : 1 = a\nreplace eq called : 1 = g(x)\nrepeal f, filed"],
            "called",
            5,
        ),
        (["replace unit therm = 105 [MJ]\nrepeal spare"], "heat", 105),
        (["add unit box = 2 [therm]\nreplace eq heat : MJ = 1 [box]"], "heat", 200),
        # The values of a grid stay with the choices for which they were written.
        (["replace choices period = middle, old, recent"], "days", 20),
        (
            ["replace choices period = new, old, middle, recent\nreplace row days = 1, 2, 3, 4"],
            "days",
            3,
        ),
        (["add index layer in wall\nadd eq n : count = count(over layer)"], "n", 0),
        (["replace index wall\nrepeal zone\nadd eq n : count = count(over wall)"], "n", 0),
    ],
)
def test_an_amendment_gives_its_value_and_consolidates(amended, texts, name, expected):
    annex = amended(*texts)
    members = {index: [] for index in ("zone", "wall", "layer") if f"over {index}" in texts[0]}
    assert (
        annex.evaluate({"built": "middle", "x": 5, "y": 5, **members}, get=name).value(name)
        == expected
    )


def test_a_replaced_row_keeps_its_reference(amended):
    assert '| old: 5  ref "Row 1"' in amended("replace row listed = | old: 5").consolidated()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("replace row listd = | old: 1", "listed"),
        ("replace row heat = | old: 1", "no table `heat`"),
        ("row listed = | old: 1", "needs a verb"),
        ("replace row listed = | olde: 1", "no row `olde`"),
        ("replace row listed = | middle: 1", "`middle or recent`"),
        ("add row listed = | recent: 1", "`middle or recent`"),
        ("add row listed = | old: 1", "there already"),
        ("add row listed = | new: 1", "not one of the choices"),
        ("replace row listed = | old: 1 | old: 2", "given twice"),
        ("replace row steps = 5", "0 key(s)"),
        ("replace row filed = | 10: 1", "2 column(s)"),
        ("replace row listed = | old: 1 [m]", "m"),
        ("add row filed = | > 20: 1, 2", "single numbers"),
    ],
)
def test_a_faulty_row_is_reported_in_the_amendment(amended, text, words):
    with pytest.raises(annexa.AnnexaError) as raised:
        amended(text)
    first = raised.value.diagnostics[0].to_json()
    assert words in first["message"] + first["hint"]
    assert (first["spans"][0]["file"][-8:], first["spans"][0]["line"]) == ("a0.annex", 4)
