import html
import re
import sys
import zipfile

import pypandoc
import pypdf
import pytest

import annexa
from support import PIPE, PIPE_CASE

HOSTILE = r"<b>bold</b> 5% $x$ a_b #1 & \input{x} *y* [z](w) @k"
ANNEX = f"""
annex sample
  title "{HOSTILE}"
input a : %
  en "{HOSTILE}"
  symbol "a_%#&"
choices kind = "{HOSTILE}", b
input k : kind
table g : 1 by k across a at 1, 2 =
  | "{HOSTILE}": 1, 2
eq is_first : bool = k = "{HOSTILE}"
eq x[month] : 1 = 0.5 * a
  en "{HOSTILE}"
  ref "5% #1 & $_"
  note "{HOSTILE}"
"""


def text_in(path):
    if path.suffix == ".pdf":
        return "".join(page.extract_text() for page in pypdf.PdfReader(path).pages)
    kind = {".html": "html", ".docx": "docx", ".md": "gfm", ".tex": "latex-smart"}[path.suffix]
    return pypandoc.convert_file(path, "plain", format=kind, extra_args=["--wrap=none"])


@pytest.mark.parametrize("ending", [".html", ".pdf", ".docx", ".md", ".tex"])
def test_users_text_stays_text(write, tmp_path, ending):
    path, annex = tmp_path / f"out{ending}", write(ANNEX)
    annexa.write_docs(path, annex)
    assert "".join(text_in(path).split()).count("".join(HOSTILE.split())) >= 5
    annexa.load(annex).evaluate({"a": 2, "k": HOSTILE}).report(title=HOSTILE).save(path)
    assert "".join(HOSTILE.split()) in "".join(text_in(path).split())


@pytest.mark.parametrize(("language", "number"), [("en", "0.85"), ("nl", "0,85"), ("fr", "0,85")])
def test_a_site_works_offline_and_its_links_lead_somewhere(tmp_path, language, number):
    annexa.write_docs(tmp_path / "site", lang=language)
    pages = {path.name: path.read_text("utf-8") for path in (tmp_path / "site").glob("*.html")}
    assert f"<mn>{number}</mn>" in pages["heat_recovery.html"]
    for text in pages.values():
        anchors = set(re.findall(r' id="([^"]+)"', text))
        for target in re.findall(r'(?:href|src)="([^"]+)"', text):
            assert (
                target[1:] in anchors
                if target.startswith("#")
                else (tmp_path / "site" / target).exists()
            )
    for page, anchor in re.findall(
        r'\["([^"#]+)#([^"]+)"', (tmp_path / "site" / "index.js").read_text()
    ):
        assert f' id="{anchor}"' in pages[page]


def test_word_gets_native_equations_for_all_annexes(tmp_path):
    annexa.write_docs(tmp_path / "all.docx", lang="fr")
    text = zipfile.ZipFile(tmp_path / "all.docx").read("word/document.xml").decode()
    assert text.count("<m:f>") > 60
    assert "\\frac" not in text


def test_the_pdf_has_every_equation_number_and_the_errata(tmp_path):
    annexa.write_docs(tmp_path / "a.pdf", "heat_recovery")
    text = text_in(tmp_path / "a.pdf")
    assert {int(n) for n in re.findall(r"\(Eq\. (\d+)\)", text)} == set(range(1, 64))
    assert text.lower().count("as printed:") == 4


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("eta_ahu_ref", "η ahu,ref"),
        ("Delta_theta_e", "Δ θ e"),
        ("C_r_star", "C r ∗"),
        ("Nu", "Nu"),
        ("Qabs", "Qabs"),
    ],
)
def test_names_print_themselves(load, name, shown):
    page = load(f"input {name} : 1").equation(name).render("html")
    assert " ".join(re.findall(r">([^<]+)</mi>", page)) == shown


def test_a_notebook_gets_html(load):
    annex = load(PIPE)
    assert "<mfrac>" in annex.equation("Q")._repr_html_()
    assert "Heat loss of a pipe run" in annex._repr_html_()
    assert ">500<" in html.unescape(annex.evaluate(PIPE_CASE)._repr_html_())


def test_a_missing_extra_says_what_to_install(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    done = run("docs", "earth_air.dwelling", "-o", tmp_path / "a.pdf")
    assert (done.status, list(tmp_path.iterdir())) == (2, [])
    assert 'pip install ".[publish]"' in done.err
