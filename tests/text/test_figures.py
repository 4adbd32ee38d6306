import base64
import io
import os
import random
import re
import zipfile
from xml.etree import ElementTree

import pypdf
import pytest
from PIL import Image

import annexa
from annexa.base.diagnostics import AnnexaError
from annexa.graph.program import compile_annex
from annexa.model.figures.drawings import drawing
from annexa.model.figures.rasters import raster
from annexa.model.library import Library
from annexa.publish.document import Picture
from annexa.publish.formats.pdf.pictures import alone

ANNEX = 'figure "{}"\n  ref "Figure 2"\n  en "Ducts"\nconst a : 1 = 2\noutput a'
SQUARE = '<rect id="square" width="40" height="20" fill="#f00"/>'
# Each names PAYLOAD where a page could run or fetch it.
ACTIVE = [
    "<script>PAYLOAD()</script>",
    '<g onclick="PAYLOAD()" ONLOAD="PAYLOAD()"/>',
    '<a xlink:href="javascript:PAYLOAD()"><path d="M0 0"/></a>',
    '<use href="PAYLOAD.svg#a"/>',
    '<set attributeName="href" to="javascript:PAYLOAD()"/>',
    '<g fill="url(PAYLOAD.svg#a)" style="filter: URL( PAYLOAD.svg )"/>',
    r'<g style="fill: u\72l(PAYLOAD.svg); mask: image-set(&quot;PAYLOAD.png&quot; 1x)"/>',
    '<style>@import "PAYLOAD.css"; @font-face { src: url(PAYLOAD.ttf) } g { fill: ur/**/l(PAYLOAD) }</style>',
    '<h:script xmlns:h="http://www.w3.org/1999/xhtml">PAYLOAD()</h:script>',
    "<switch><foreignObject><p>PAYLOAD</p></foreignObject></switch>",
    '<filter><feImage href="PAYLOAD.png"/></filter>',
    '<?xml-stylesheet href="PAYLOAD.css"?><!-- PAYLOAD -->',
    '<g xml:base="PAYLOAD/"/>',
]


def svg(content, before="", size='width="40" height="20"'):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"{before}<svg {spaces} {size}>{content}</svg>".encode()


def pixels(kind="PNG", size=(40, 20), mode="RGB", **options):
    Image.new(mode, size, "red").save(written := io.BytesIO(), kind, **options)
    return written.getvalue()


@pytest.fixture
def annex_with(write):
    def made(name, data):
        path = write(ANNEX.format(name))
        if data is not None:
            path.with_name(name).write_bytes(data)
        return path

    return made


def figure_findings(path):
    return [finding for finding in annexa.check(path) if "figure" in finding.code]


def everything_in(path):
    data = path.read_bytes()
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as archive:
            return b"".join(map(archive.read, archive.namelist()))
    return data + b"".join(map(base64.b64decode, re.findall(rb"base64,([\w+/=]+)", data)))


def test_nothing_active_in_a_drawing_reaches_any_format(annex_with, tmp_path):
    path = annex_with("a.svg", svg(SQUARE + "".join(ACTIVE)))
    (out := tmp_path / "out").mkdir()
    for name in ("a.html", "a.md", "b.tex", "a.docx", "site"):
        annexa.write_docs(out / name, path)
    files = {file.name: everything_in(file) for file in out.rglob("*.*")}
    assert not [name for name, data in files.items() if b"PAYLOAD" in data]
    assert all(b'id="square"' in files[name] for name in ("a.html", "a-1.svg", "sample.html"))
    assert rb"\includegraphics{b-1.pdf}" in files["b.tex"] and b"\x89PNG" in files["a.docx"]
    (finding,) = figure_findings(path)
    assert (finding.code, finding.severity) == ("figure-cleaned", "warning")


def test_active_parts_are_left_out_wherever_they_stand():
    chance = random.Random(16)
    for _ in range(200):
        content = ""
        for part in chance.sample(ACTIVE, 4):
            tag = chance.choice(["g", "defs", "text", "switch", "a", "title", "symbol", "other"])
            content = f"<{tag}>{chance.choice([part + content, content + part])}</{tag}>"
        clean = drawing(svg(SQUARE + content)).data
        assert b"PAYLOAD" not in clean
        assert ElementTree.fromstring(clean)[0].get("id") == "square"


def test_ordinary_drawings_look_as_they_did():
    from matplotlib.figure import Figure

    panel = Figure(figsize=(2, 1)).subplots()
    panel.imshow([[0, 1], [2, 3]])
    panel.bar([0], [1], hatch="//")
    panel.figure.savefig(plot := io.BytesIO(), format="svg")
    styled = svg(
        '<style>/* Office */ .Accent_1 { fill: rgb(68, 114, 196); } </style><linearGradient id="a">'
        '<stop offset="0" style="stop-color:#f00"/><stop offset="1"/></linearGradient>'
        '<linearGradient id="b" xlink:href="#a"/><i:view xmlns:i="urn:editor"/>'
        '<rect class="Accent_1" width="9" height="9" transform="translate(1) rotate(5)"/>'
        '<a href="other.html"><circle cx="30" cy="9" r="8" style="fill:url(#b);-inkscape-x:1"/></a>'
        '<text y="18" xml:space="preserve" font-size="8">a  <tspan dy="1">b</tspan> c</text>'
    )
    for original in (plot.getvalue(), styled):
        image = drawing(original)
        before, after = (
            Image.open(io.BytesIO(alone(Picture(data, "svg", "", size=image.size), "png")))
            for data in (original, image.data)
        )
        assert len(before.getcolors(10**6)) > 50
        assert before.tobytes() == after.tobytes()


def copies_of_copies():
    levels = (f'<g id="g{n + 1}">' + f'<use href="#g{n}"/>' * 10 + "</g>" for n in range(9))
    return svg('<path id="g0" d="M0 0"/>' + "".join(levels))


UNFIT = {
    "there is no file": ("a.png", None),
    "is no SVG, PNG or JPEG": ("a.png", pixels("GIF")),
    "not an SVG, PNG or JPEG": ("a.gif", pixels("GIF")),
    "damaged": ("a.jpg", pixels("JPEG")[:-200]),
    "million pixels": ("a.png", pixels(size=(6000, 5000), mode="1")),
    "10 MB": ("a.svg", svg(" " * 10_000_001)),
    "no SVG": ("a.svg", b"<html><script/></html>"),
    "well-formed": ("a.svg", svg("<g>")),
    "entities": ("a.svg", svg("<text>&a;</text>", '<!DOCTYPE svg [<!ENTITY a "b">]>')),
    "does not hold": ("a.svg", svg('<image href="photo.png"/>')),
    "foreignObject": ("a.svg", svg("<foreignObject>text</foreignObject>")),
    "its copies": ("a.svg", copies_of_copies()),
    "shapes": ("a.svg", svg('<g id="a"><use href="#a"/></g>')),
    "within each other": ("a.svg", svg("<g>" * 200 + "</g>" * 200)),
    "how large": ("a.svg", svg(SQUARE, size='width="100%"')),
}


@pytest.mark.parametrize("reason", UNFIT)
def test_an_unfit_figure_stops_the_document_and_no_calculation(annex_with, tmp_path, reason):
    path = annex_with(*UNFIT[reason])
    (finding,) = figure_findings(path)
    assert (finding.code, finding.to_json()["spans"][0]["line"]) == ("bad-figure", 2)
    assert reason in finding.message and finding.hint
    with pytest.raises(AnnexaError, match=reason):
        annexa.write_docs(tmp_path / "a.html", path)
    assert not (tmp_path / "a.html").exists()
    assert annexa.load(path).evaluate().value("a") == 2


def test_a_figure_is_read_only_from_beside_its_annex(write, tmp_path):
    (outside := tmp_path / "outside.png").write_bytes(pixels())
    for name in (
        "../outside.png",
        r"..\outside.png",
        outside.as_posix(),
        "C:a.png",
        "x" * 300 + ".png",
    ):
        assert [f.code for f in figure_findings(write(ANNEX.format(name)))] == ["bad-figure"]
    path = write(ANNEX.format("figures/a.png"))
    (path.parent / "figures").mkdir()
    (path.parent / "figures" / "a.png").write_bytes(pixels())
    assert figure_findings(path) == []


@pytest.mark.skipif(os.name == "nt", reason="links and pipes")
def test_a_link_out_of_the_folder_and_a_pipe_are_not_read(write, tmp_path):
    (tmp_path / "outside.png").write_bytes(pixels())
    linked, piped = write(ANNEX.format("a.png")), write(ANNEX.format("a.png"))
    linked.with_name("a.png").symlink_to(tmp_path / "outside.png")
    os.mkfifo(piped.with_name("a.png"))
    assert "outside the folder" in figure_findings(linked)[0].message
    assert "there is no file" in figure_findings(piped)[0].message


def test_a_photo_stands_upright_and_keeps_only_its_pixels():
    (exif := Image.Exif())[0x0112] = 6
    exif[0x010E] = "PAYLOAD"
    image, _ = raster(pixels("JPEG", exif=exif, dpi=(72, 72), comment="PAYLOAD") + b"PAYLOAD")
    assert image.size == (20, 40) and b"PAYLOAD" not in image.data


@pytest.mark.parametrize(("kind", "mode"), [("JPEG", "CMYK"), ("PNG", "P"), ("PNG", "I;16")])
def test_a_pdf_has_the_picture_with_its_caption_as_alt_text(annex_with, tmp_path, kind, mode):
    annexa.write_docs(tmp_path / "a.pdf", annex_with("a.png", pixels(kind, mode=mode)))
    reader = pypdf.PdfReader(tmp_path / "a.pdf")
    assert [image.image.size for page in reader.pages for image in page.images] == [(40, 20)]
    objects = (reader.get_object(number) for number in range(1, reader.trailer["/Size"]))
    assert any("Ducts" in part.get("/Alt", "") for part in objects if isinstance(part, dict))


def test_the_digest_follows_the_picture_and_not_its_line_ends(annex_with):
    def digest(content):
        entry = Library().open(annex_with("a.svg", svg(content)))
        return compile_annex(entry, Library())[0].model.body[0].digest

    assert digest(f"\n{SQUARE}") == digest(f"\r\n{SQUARE}") != digest("\n<g/>")


def test_a_picture_beside_markdown_never_replaces_the_figure(annex_with):
    path = annex_with("a-1.svg", svg(SQUARE))
    with pytest.raises(AnnexaError, match="also an input"):
        annexa.write_docs(path.with_name("a.md"), path)
    assert path.with_name("a-1.svg").read_bytes() == svg(SQUARE)


def test_the_workbench_shows_a_figure_and_checks_that_of_a_draft(annex_with):
    from annexa.api.workbench import documents, drafts
    from annexa.api.workbench.catalogue import Catalogue

    path = annex_with("a.svg", svg(SQUARE))
    catalogue = Catalogue([path.parent])
    page = documents.documentation(catalogue, "sample", "", "en")["html"]
    assert 'src="data:image/svg+xml;base64,' in page  # what its security policy allows
    for name, codes in (("a.svg", []), ("b.svg", ["bad-figure"])):
        draft = f"annex sample\n{ANNEX.format(name)}"
        found = drafts.check(catalogue, "sample", draft, 1, "en")["findings"]
        assert [finding["code"] for finding in found] == codes
