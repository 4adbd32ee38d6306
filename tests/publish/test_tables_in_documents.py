"""Each value of a table stands under its own keys, however the table is laid out."""

import itertools
import random
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pypandoc
import pypdf
import pytest

import annexa
from random_methods import random_method

EXAMPLES = Path(__file__).parents[2] / "examples"
HOUSE = EXAMPLES / "house" / "house.annex"


def seen(markup):
    return re.sub(r"<[^>]+>", "", markup).replace("\u00a0", " ")


def tables_in(page):
    """Of each ruled table: whether it has a banner, its heading, and its rows."""
    for text in re.findall(r'<table class="ruled.*?</table>', page, re.S):
        table = ElementTree.fromstring(re.sub(r"<colgroup>.*</colgroup>", "", text))
        lines = [["".join(cell.itertext()) for cell in line] for line in table.iter("tr")]
        head = len(table.find("thead"))
        yield lines[0][-1] if head == 2 else "", lines[head - 1], lines[head:]


def values_in(page, names):
    """By its keys in the order of `names`, each value as a reader finds it."""
    found = []
    for banner, heading, rows in tables_in(page):
        for row in rows:
            keys = {}
            for title, cell in zip(heading, row, strict=True):
                if title in names:
                    keys[title] = cell
                elif title and cell not in ("", "–"):
                    own = keys | ({banner.split()[-1]: title} if banner else {})
                    found.append((tuple(own[name] for name in names), cell))
    return found


@pytest.mark.parametrize("seed", range(24))
def test_a_random_table_reads_back(load, seed):
    chance = random.Random(seed)
    sizes = chance.choice([[400], [3, 30], [12, 2, 4], [45, 45], [5, 5]])
    names, is_grid = list("abc"[: len(sizes)]), seed % 2
    keys = list(itertools.product(*([str(n) for n in range(size)] for size in sizes)))
    share = chance.choice([1, 0.8, 0.3])
    values = {key: f"{chance.uniform(-99, 9999):.2f}" for key in keys if chance.random() < share}
    if is_grid and sizes[1:]:
        layout = f"by {', '.join(names[:-1])} across {names[-1]} at "
        layout += ", ".join(map(str, range(sizes[-1])))
        groups = itertools.groupby(keys, lambda key: key[:-1])
        rows = [(own, ", ".join(values.get(key, "-") for key in row)) for own, row in groups]
    else:
        layout, rows = f"by {', '.join(names)}", chance.sample(list(values.items()), len(values))
    text = "".join(f"input {name} : 1\n" for name in names) + f"table y : 1 {layout} =\n"
    annex = load(text + "".join(f"  | {', '.join(own)}: {cells}\n" for own, cells in rows))
    found = values_in(annex.equation("y").render("html").replace("−", "-"), names)
    assert sorted(found) == sorted(values.items())


def test_a_long_list_whose_keys_form_a_grid_is_pivoted(load):
    rows = "".join(f"  | {m}, {r}: {r * m}\n" for m in (30, 10, 20, 40, 50, 60) for r in (1, 2, 3))
    text = f"input d : mm\ninput n : count\ntable y : W by d, n =\n{rows}  | otherwise: 7"
    page = load(text).equation("y", lang="nl").render("html")
    ((banner, heading, lines),) = tables_in(page)
    assert (banner, heading) == ("y [W] volgens d [mm]", ["n", "10", "20", "30", "40", "50", "60"])
    assert lines[2] == ["3", "30", "60", "90", "120", "150", "180"]
    assert "Anders:\ny=7W" in seen(page)


def test_keys_are_translated_and_quoted_choices_are_not(load):
    text = """
choices kind = "a or b", "1.5", "<i>"
input k : kind
input x : m
table y[month] : 1 by k, month across x at <= 0.5, > 0.5 and < 90 [cm] =
  | "a or b" or "1.5", may: 0.25, -
  | "<i>", != may: -1.5, 2 * x / 1 [m]
"""
    ((_, heading, rows),) = tables_in(load(text).equation("y", lang="fr").render("html"))
    assert [seen(title) for title in heading] == ["k", "mois", "≤ 0,5", "> 0,5 et < 90cm"]
    assert rows[0] == ["“a or b” ou “1.5”", "mai", "0,25", "–"]
    assert rows[1][:3] == ["“<i>”", "≠\u00a0mai", "−1,5"]


@pytest.mark.parametrize(
    ("ending", "expected"),
    [
        ("  interpolate x", "linearly. Outside the listed values of x, there is no value."),
        ("  | otherwise: 0\n  interpolate x", "of x, the value under “otherwise” holds."),
        (
            "  interpolate x clamped\n  interpolate z extended",
            "of x, the value at the nearest one holds. Outside the listed values of z, the nearest line",
        ),
    ],
)
def test_the_rule_of_interpolation_is_stated(load, ending, expected):
    text = "table f(x : m, z : m) : 1 by x across z at 0, 1 =\n  | 0: 1, 2\n  | 1: 3, 4\n"
    annex = load(f"{text}{ending}\neq y : 1 = f(0, 0)")
    assert expected in seen(annex.equation("f").render("html"))


def test_a_function_prints_once_and_is_linked_indexed_and_found(write, tmp_path):
    text = """
annex sample
input k : 1
input x : 1
function eta_u(gamma : 1) : 1 = k / (17 + gamma)
  require gamma >= 0.25
eq y : 1 = eta_u(x) + eta_u(2 * x)
"""
    annexa.write_docs(tmp_path / "site", write(text), HOUSE)
    page = (tmp_path / "site" / "sample.html").read_text("utf-8")
    assert page.count("<mn>17</mn>") == 1
    assert page.index('id="eta_u"') < page.index('id="y"') < page.index('id="x"')
    assert "It has a value only if: γ≥0.25." in seen(page)
    assert 'data-link="eta_u"' in page[page.index('id="y"') :]
    assert 'href="#eta_u"' in re.search("<svg.*</svg>", page, re.S)[0]
    *_, (_, _, index) = tables_in(page)
    assert [(row[0], *row[2:]) for row in index[:2]] == [("ηu", "k", "y"), ("k", "", "ηu")]
    search = (tmp_path / "site" / "index.js").read_text("utf-8")
    assert all(word in search for word in ("sample.html#eta_u", "#choices.period", "bridges.csv"))
    assert "zone of wall" not in search + (tmp_path / "site" / "demo.house.html").read_text("utf-8")


@pytest.mark.parametrize("ending", [".pdf", ".docx", ".md", ".tex"])
def test_the_house_in_each_format(tmp_path, ending):
    path = tmp_path / f"house{ending}"
    annexa.write_docs(path, HOUSE, lang="nl")
    if ending == ".pdf":
        text = "".join(page.extract_text() for page in pypdf.PdfReader(path).pages)
    elif ending == ".tex":
        text = re.sub(r"&|[{}]", "", path.read_text("utf-8"))
    else:
        kind = {".docx": "docx", ".md": "gfm"}[ending]
        options = ["--wrap=none", "--quiet"]
        text = seen(pypandoc.convert_file(path, "html", format=kind, extra_args=options))
    text = " ".join(text.split())
    assert "south 4 5 7 10 14 17 19 19 16 12 8 5" in text
    assert "200 0,3 0,2 0,05" in text
    assert all(part in text for part in ("[°C] volgens maand", "bridges.csv", "middle”, “recent"))
    if ending == ".docx":
        xml = zipfile.ZipFile(path).read("word/document.xml").decode()
        assert "\\" not in "".join(re.findall(r"<[mw]:t [^>]*>([^<]*)", xml))


def test_a_whole_method_fits_fifty_pages_and_repeats_its_headings(tmp_path):
    annexa.write_docs(tmp_path / "dpe.pdf", EXAMPLES / "dpe" / "house.annex")
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "dpe.pdf").pages]
    assert len(pages) <= 50
    orientation = [text for text in pages if re.search(r"h\w+ (south|north|east|west) ", text)]
    assert len(orientation) > 1
    assert all("jan feb mar apr may jun jul aug sep oct nov dec" in text for text in orientation)


def test_random_methods_are_documented_whole(tmp_path):
    for seed in range(6):
        path = random_method(seed).write(tmp_path / str(seed))
        annexa.write_docs(tmp_path / "a.html", path, lang=("en", "nl", "fr")[seed % 3])
        page = (tmp_path / "a.html").read_text("utf-8")
        declared = re.findall(r"^(?:input|eq|table|function) (\w+)", path.read_text("utf-8"), re.M)
        placed = [name for name in re.findall(r' id="(\w+)"', page) if name in declared]
        assert sorted(placed) == sorted(declared)
        inputs = re.findall(r"^input (\w+)", path.read_text("utf-8"), re.M)  # these are in legends
        assert [n for n in placed if n not in inputs] == [n for n in declared if n not in inputs]
        signs = re.findall(r"<m(?:i|text)[^>]*>([^<]*)", page)
        assert not [sign for sign in signs if re.search(r"\w (of|in) \w", sign)]
