"""What a regulator reads after an import: the published draft, the page and the remarks."""

import csv
import re

import pytest

import annexa
from printed import document_of, text_of
from support import ROOT

DRAFT = ROOT / "tests" / "stored" / "draft.annex"
PUMP = r"""# Pump

## 1 Power

If $q > 0$, then:

$$P = f \cdot \frac{q}{2} \quad [W] \tag{1}$$

Otherwise:

$$P = 0 \quad [W] \tag{2}$$

where:

- $f$ a factor: $f = 1.2 + a$;
- $a$ the surcharge (-);
- $q$ the load, in W.

The area is:

$$A = b^2 \quad [m^2] \tag{3}$$

where:

- $A$ the area, in m²;
- $b$ the side, in m.
"""


def imported(folder, text, name="pump", **options):
    (folder / f"{name}.md").write_text(text, "utf-8")
    annexa.import_text(folder / f"{name}.md", folder / f"{name}.annex", **options)
    return (folder / f"{name}.annex").read_text("utf-8")


def test_equations_under_one_circumstance_keep_their_order(tmp_path):
    annexa.write_docs(tmp_path / "draft.html", DRAFT)
    html = (tmp_path / "draft.html").read_text("utf-8")
    anchors = re.findall(r' id="([^"]+)"', html)
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'href="#([^"]+)"', html)) <= set(anchors)
    order = re.findall(r"a tank \w+|\(Eq\.\s[1-4]\)", html.replace("\u00a0", " "))
    assert order[:6] == [
        "a tank indoors",
        "(Eq. 1)",
        "(Eq. 2)",
        "a tank outdoors",
        "(Eq. 3)",
        "(Eq. 4)",
    ]


def test_a_draft_keeps_its_fractions_and_says_a_legend_once(tmp_path):
    assert "f * (q / 2)" in imported(tmp_path, PUMP)
    printed = text_of(document_of(annexa.load(tmp_path / "pump.annex"), official=True).blocks)
    assert printed.count("1.2") == 1
    assert "and no other" in imported(tmp_path, PUMP.replace("+ a$;", "+ a$ and no other;"), "b")


def test_the_page_shows_a_condition_that_stands_apart(tmp_path):
    imported(tmp_path, PUMP)
    cards = (tmp_path / "pump.import.html").read_text("utf-8").split("<article")
    assert (", then:" in cards[1], "Otherwise:" in cards[2]) == (True, True)


def test_a_doubt_about_the_second_text_alone_is_kept(tmp_path):
    imported(tmp_path, PUMP)
    second = PUMP.replace("[m^2]", "[cm^2]")
    assert "cm2" in imported(tmp_path, second, "both", into=tmp_path / "pump.annex")


@pytest.mark.parametrize("compiled", [False, True])
def test_impossible_units_flag_a_row_in_each_evaluator(compiled):
    table = {"place": ["indoors"] * 2, "A": [1.0, 2.0]}
    found = annexa.load(DRAFT).batch(table, get=["q"], compiled=compiled)
    assert list(found.table["status"]) == ["flagged"] * 2


def test_a_row_names_no_doubt_that_it_does_not_rest_on(run, write, tmp_path):
    lines = (f'eq y{n} : 1 = x\ndoubt y{n} "why"\n  ref "Eq. {n}"' for n in range(70))
    annex = write("\n".join(["input x : 1", *lines]))
    (tmp_path / "in.csv").write_text("x\n1\n2\n")
    run("batch", annex, tmp_path / "in.csv", "--get", "y65", "-o", tmp_path / "out.csv")
    row = next(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert "in doubt" in row["message"]
    assert "Eq. 66" not in row["message"]
