"""The worked methods in examples/."""

import pytest

import annexa
from support import ROOT, SHARED


@pytest.mark.parametrize(
    ("path", "most_lines"),
    [("house/house", 60), ("dpe/house", 350), ("scop/scop", 70), ("sap/sap", 220)],
)
def test_each_is_short_and_gives_its_expected_values(path, most_lines):
    file = ROOT / "examples" / f"{path}.annex"
    annex = annexa.load(file)
    assert annex.examples
    assert [fault for name in annex.examples for fault in annex.test(name)] == []
    assert len(file.read_text("utf-8").splitlines()) <= most_lines


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the reference material")
@pytest.mark.parametrize(
    ("path", "case"),
    [("dpe/house.annex", "dpe/one_house.json"), ("scop/scop.annex", "scop/examples/lwd70a.toml")],
)
def test_the_form_with_a_line_for_each_cell_gives_the_same(path, case):
    old, new = (
        annexa.load(folder / path).evaluate(SHARED / "methods" / case)
        for folder in (SHARED / "methods", ROOT / "examples")
    )
    assert [new.value(name) for name in old] == pytest.approx(
        [old.value(name) for name in old], 1e-12
    )
