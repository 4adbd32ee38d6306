"""An amendment's `output` adds to the outputs of the text, listed there or not."""

import pytest

import annexa

BASE = "input x : 1\neq y : 1 = 2 * x\neq w : 1 = 5 * x\ncondition small = x < 9\n"
ADD = "add eq z : 1 = 3 * x\n"


@pytest.mark.parametrize(
    ("listed", "amendments", "outputs"),
    [
        ("", [ADD + "output z"], "y w z"),
        ("", [ADD], "y w z"),
        ("", ["output x"], "y w x"),
        ("", ["output w"], "y w"),
        ("", [ADD + "add eq aid : 1 = x\noutput z"], "y w z"),
        ("", [ADD + "output z\nrepeal w"], "y z"),
        ("", [ADD + "replace input w : 1\noutput z"], "y z"),
        ("", [ADD, "output x"], "y w z x"),
        ("", [ADD + "output z", "repeal z, y"], "w"),
        ("output w", [ADD + "output z"], "w z"),
        ("output w", [ADD + "repeal w\noutput z"], "z"),
        ("output w", [ADD], "w"),
    ],
)
def test_outputs_are_added_and_survive_consolidation(tmp_path, load, listed, amendments, outputs):
    path = tmp_path / "t0.annex"
    path.write_text(f"annex t0\n  valid from 2020-01-01\n{BASE}{listed}\n")
    for number, changes in enumerate(amendments, start=1):
        heading = f"amendment t{number}\n  amends t{number - 1}\n  valid from 202{number}-01-01\n"
        path = tmp_path / f"t{number}.annex"
        path.write_text(f"{heading}{changes}\n")
    annex = annexa.load(path)
    assert annex.outputs == outputs.split()
    assert load(annex.consolidated().partition("\n")[2].lstrip()).outputs == annex.outputs
    mentions = annex._program.model.mentions
    assert len(set(mentions)) == len(mentions)
