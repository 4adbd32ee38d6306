"""Opening pages, running heads, columns and links, in PDF and HTML."""

import random
import re
from html.parser import HTMLParser
from io import BytesIO
from itertools import pairwise

import pypdf
import typst

from annexa.base.files import shipped_folder
from annexa.publish import document as doc
from annexa.publish.formats.html import html_page
from annexa.publish.formats.latex import Latex
from annexa.publish.formats.markdown import Markdown
from annexa.publish.formats.pdf import writer
from annexa.publish.formats.pdf.writer import pdf
from annexa.publish.maths.boxes import Atom, Script
from annexa.publish.words import asset

ETA = doc.Maths(Script(Atom("letter", "η"), Atom("word", "test")), "eta_test")
LAW = doc.Document(
    "Rendement",
    [
        doc.Heading(1, "§ 1 Begrippen"),
        doc.Paragraph([doc.Link("eta", ETA)]),
        doc.Heading(3, "§ 1.1 Debiet"),
        doc.Aside("Van ons", [doc.Paragraph([f"regel {n}"]) for n in range(70)], is_ours=True),
        doc.Heading(1, "§ 2 Proef"),
        doc.Equation(ETA, "(24d)", "eta"),
    ],
    "nl",
    "Inhoud",
    [["Bijlage 1"]],
    author="Vlaamse overheid",
)


def test_a_pdf_has_its_opening_pages_heads_and_archive_data():
    reader = pypdf.PdfReader(BytesIO(pdf(LAW)))
    pages = [" ".join(page.extract_text().split()) for page in reader.pages]
    assert pages[0] == "Rendement Bijlage 1"
    assert re.search(r"Inhoud § 1 Begrippen[ .]+2 § 1.1 Debiet[ .]+2 § 2 Proef[ .]+3", pages[1])
    assert pages[2].startswith("Rendement § 1 Begrippen") and pages[2].endswith(" (24d) 3 / 3")
    assert re.findall(r"regel (\d+)", " ".join(pages)) == [str(n) for n in range(70)]
    _, (inner,), _ = reader.outline
    assert inner.title == "§ 1.1 Debiet"
    root = reader.trailer["/Root"]
    assert (root["/Lang"], reader.metadata.title) == ("nl", "Rendement")
    assert reader.metadata.author == "Vlaamse overheid"
    assert re.search(rb"pdfaid:part>2<.*pdfaid:conformance>A<", root["/Metadata"].get_data(), re.S)


def test_a_letter_that_an_archive_cannot_hold_is_spelled_out():
    page = pypdf.PdfReader(BytesIO(pdf(doc.Document("", [doc.Paragraph(["a\ue000b\x01"])])))).pages[
        0
    ]
    assert "a[U+E000]b[U+0001]" in page.extract_text()


def random_table(chance):
    def content():
        word = "".join(
            chance.choices(
                chance.choice(["W", "il", "0189", "standr_"]), k=chance.choice([2, 9, 16, 70])
            )
        )
        symbol = doc.Maths(Script(Atom("letter", "q"), Atom("word", word)), "")
        return [chance.choice([word, f"een {word}", doc.Styled("code", word), symbol])]

    shares = [chance.uniform(0.2, 2) for _ in range(chance.randint(2, 9))]
    heading, *rows = ([content() for _ in shares] for _ in range(3))
    size = chance.choice(["normal", "small", "dense"])
    return doc.Table(heading, rows, [share / sum(shares) for share in shares], size=size)


def test_no_column_overprints_the_next(monkeypatch):
    """Each column is inked in its own colour, on a page of its own for each table."""
    from PIL import Image, ImageChops

    chance, inks = random.Random(16), ["#ff0000", "#0000ff"]
    monkeypatch.setattr(writer, "compiled", lambda source, *_: source)
    source = pdf(doc.Document("", [random_table(chance) for _ in range(12)]))
    colours = f'#show table.cell: it => text(fill: rgb(("{inks[0]}", "{inks[1]}").at(calc.rem(it.x, 2))), it)'
    style = asset("document.typ").replace("size: 0.8em, fill: quiet", "size: 0.8em")
    source = source.replace("#fitted(", "#pagebreak(weak: true)\n#fitted(")
    pages = typst.compile(f"{style}{colours}\n{source}".encode(), format="png", ppi=100)
    assert len(pages) >= 12
    for page in pages:
        red, _, blue = Image.open(BytesIO(page)).convert("RGB").split()
        used = [
            ImageChops.subtract(one, other).point(lambda v: v > 60).getprojection()[0]
            for one, other in ((red, blue), (blue, red))
        ]
        assert any(used[0]) and any(used[1])
        assert not any(a and b for a, b in zip(*used, strict=True))
        assert not any(any(own[-75:]) for own in used)  # the margin is 83 pixels


class Outline(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.levels, self.links, self.ids, self.depth = [], [], set(), 0
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.depth += tag == "ul"
        self.ids.add(attributes.get("id"))
        self.levels += [int(tag[1])] if re.fullmatch(r"h\d", tag) else []
        if tag == "a":
            self.links.append((self.depth, attributes["href"][1:]))

    def handle_endtag(self, tag):
        self.depth -= tag == "ul"


def test_a_web_page_has_nested_contents_and_named_links():
    page = Outline(html_page(LAW))
    assert [depth for depth, _ in page.links] == [1, 2, 1, 0]
    assert re.search('<a href="#eta"><math [^>]*aria-label="η test"', html_page(LAW))
    assert {target for _, target in page.links} <= page.ids
    assert all(later <= earlier + 1 for earlier, later in pairwise(page.levels))


def test_markdown_has_nested_contents():
    entries = re.findall(r"^( *)- \[(.*?)\]", Markdown(LAW).text, re.M)
    assert entries == [("", "§ 1 Begrippen"), ("  ", "§ 1.1 Debiet"), ("", "§ 2 Proef")]


def test_latex_spells_out_each_sign_of_the_shipped_annexes_that_its_fonts_lack():
    sources = (path.read_text("utf-8") for path in shipped_folder("formulas").rglob("*.annex"))
    signs = "".join(set("".join(sources)))
    assert "∂" in signs
    text = Latex(doc.Document("", [doc.Paragraph([signs])])).text
    assert text.encode("cp1252", "ignore").decode("cp1252") == text


def test_a_printed_web_page_keeps_a_lead_in_with_its_formula():
    page = html_page(doc.Document("", [doc.Paragraph(["met:"], leads=True)]))
    assert '<p class="leads">met:' in page and re.search(r"\.leads.*break-after: avoid", page)


def test_no_line_of_a_web_page_starts_with_the_comma_after_a_formula():
    page = html_page(doc.Document("", [doc.Paragraph([ETA, ", en ", ETA, " dus"])]))
    assert page.count('<span class="whole"><math') == 1 and "</math>,</span> en <math" in page
