import posixpath
import re
import zipfile
from xml.etree import ElementTree

import pypandoc
import pytest

import annexa
from annexa.publish import document as doc
from annexa.publish.formats.saving import save
from annexa.publish.maths import boxes
from annexa.publish.maths.boxes import Atom, operator, row

OFFICE = "http://schemas.openxmlformats.org"
W = f"{{{OFFICE}/wordprocessingml/2006/main}}"
R = f"{OFFICE}/officeDocument/2006/relationships"
SPACES = f'xmlns:w="{W[1:-1]}" xmlns:r="{R}"'
# The order of children that ECMA-376 prescribes, as far as we write them.
ORDER = {
    "pPr": "pStyle keepNext keepLines numPr pBdr tabs spacing ind jc outlineLvl",
    "rPr": "nor rStyle rFonts b i strike vanish color sz u lang",
    "tblPr": "tblStyle tblW tblBorders tblLayout tblCellMar tblLook",
    "tcPr": "tcW gridSpan tcBorders shd vAlign",
    "tbl": "tblPr tblGrid tr",
    "style": "name basedOn next qFormat pPr rPr tblPr tcPr tblStylePr",
    "styles": "docDefaults style",
    "numbering": "abstractNum num",
    "sectPr": "pgSz pgMar titlePg",
    "settings": "evenAndOddHeaders updateFields compat mathPr",
}
ANNEX = 'section "§ 1"\n  en "Scope"\ntext """\n  - one\n  - two\n  """\ninput a : 1\neq b : 1 = a / 2\n  ref "Eq. 1"'


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def values(tree, *names, key="val"):
    return [found.get(W + key) for name in names for found in tree.iter(W + name)]


def sound(path):
    """Its XML parts, once their order, their relations and their styles have been checked."""
    parts = parts_of(path)
    trees = {
        n: ElementTree.fromstring(d) for n, d in parts.items() if n.endswith((".xml", ".rels"))
    }
    styles = values(trees["word/styles.xml"], "style", key="styleId")
    assert len(styles) == len(set(styles))
    for name, tree in trees.items():
        folder, file = posixpath.split(name)
        if name.endswith(".rels"):
            inner = (link.get("Target") for link in tree if not link.get("TargetMode"))
            assert {posixpath.normpath(f"{folder}/../{target}") for target in inner} <= set(parts)
        known = {link.get("Id") for link in trees.get(f"{folder}/_rels/{file}.rels", ())}
        assert set(values(tree, "pStyle", "rStyle", "tblStyle", "basedOn")) <= set(styles)
        for element in tree.iter():
            assert {v for k, v in element.items() if k.startswith(f"{{{R}}}")} <= known
            if order := ORDER.get(element.tag.split("}")[1], "").split():
                children = (child.tag.split("}")[1] for child in element)
                places = [order.index(child) for child in children if "Reference" not in child]
                assert places == sorted(places)
    text = trees["word/document.xml"]
    assert all(cell[-1].tag == W + "p" for cell in text.iter(W + "tc"))
    assert set(values(text, "hyperlink", key="anchor")) <= set(
        values(text, "bookmarkStart", key="name")
    )
    assert set(values(text, "numId")) <= {
        "0",
        *values(trees["word/numbering.xml"], "num", key="numId"),
    }
    marks = values(text, "fldChar", key="fldCharType")
    assert marks.count("begin") == marks.count("separate") == marks.count("end")
    return trees


def texts(tree, style):
    own = (p for p in tree.iter(W + "p") if values(p, "pStyle")[:1] == [style])
    return ["".join(t.text for t in p.iter(W + "t")) for p in own]


def test_a_shipped_annex_is_a_sound_word_file_with_contents(tmp_path):
    annexa.write_docs(tmp_path / "a.docx", "earth_air.dwelling", lang="fr")
    trees, parts = sound(tmp_path / "a.docx"), parts_of(tmp_path / "a.docx")
    text = trees["word/document.xml"]
    assert texts(text, "TOC1") == texts(text, "Heading1") != []
    assert "TOC" in next(text.iter(W + "instrText")).text
    assert values(trees["word/styles.xml"], "lang") == ["fr-BE"]
    assert values(text, "pgSz", key="w") == ["11906"]
    assert not [e for name in ("b", "i", "sz", "color", "rFonts") for e in text.iter(W + name)]
    assert list(text.iter(W + "tblHeader"))
    assert any(b" NUMPAGES " in data for name, data in parts.items() if "footer" in name)
    heads = [texts(tree, "Header") for name, tree in trees.items() if "header" in name]
    assert texts(text, "Title") in heads


def test_only_word_gets_the_field_of_contents_so_that_others_fill_in_the_pages(write, tmp_path):
    annexa.write_docs(tmp_path / "a.docx", write(ANNEX))
    xml = parts_of(tmp_path / "a.docx")["word/document.xml"].decode()
    for_others = re.sub("<mc:Choice .*?</mc:Choice>", "", xml)
    assert " TOC " in xml and " TOC " not in for_others
    marks = re.findall(r'fldCharType="(\w+)"', for_others)
    assert marks == ["begin", "separate", "end"] * for_others.count("PAGEREF") != []


def test_a_long_box_ends_its_pages_between_formulas_and_a_cell_hides_none(tmp_path):
    a = Atom("letter", "a")
    pair = [doc.Paragraph(["Then:"], leads=True), doc.Equation(doc.Maths(a, ""))]
    long = doc.Maths(boxes.Fence(boxes.separated("+", [a] * 40)), "")
    blocks = [doc.Aside("", pair * 20), doc.Table((), [[["x"], [long]]], (0.5, 0.5))]
    save(doc.Document("", blocks), tmp_path / "a.docx")
    box, legend = sound(tmp_path / "a.docx")["word/document.xml"].iter(W + "tbl")
    assert [len(list(own.iter(W + "p"))) for own in box.iter(W + "tr")] == [2] * 20
    assert len(list(box.iter(W + "cantSplit"))) == 20 and not list(box.iter(W + "keepNext"))
    pieces = ["".join(own.itertext()) for own in legend.iter() if own.tag.endswith("}oMath")]
    assert max(piece.count("a") for piece in pieces) < 15
    assert "".join("".join(pieces).split()) == f"({'+'.join('a' * 40)})"


def test_equations_read_back_through_pandoc(tmp_path):
    a, b, two = Atom("letter", "a"), Atom("letter", "b"), Atom("number", "2")
    total = row(boxes.Under(operator("∑"), b), boxes.Script(a, b, two), operator("+"), two)
    formulas = {
        r"\frac{a}{\sqrt{b}}": boxes.Over(a, boxes.Radical(b)),
        r"\sum_{b}^{}a_{b}^{2}+2": total,
        r"\dot{a}": boxes.Dotted(a),
    }
    blocks = [doc.Equation(doc.Maths(box, "")) for box in formulas.values()]
    save(doc.Document("", blocks), tmp_path / "a.docx")
    read = pypandoc.convert_file(tmp_path / "a.docx", "markdown").replace(" ", "")
    assert re.findall(r"\$\$(.*?)\$\$", read) == list(formulas)


def test_changes_show_in_text_and_in_formulas(tmp_path):
    changes = ("removed", "added")
    terms = row(*(boxes.Marked(Atom("number", str(n)), c) for n, c in enumerate(changes)))
    phrase = [*(doc.Styled(change, change) for change in changes), doc.Maths(terms, "")]
    save(doc.Document("", [doc.Paragraph(phrase)]), tmp_path / "a.docx")
    trees = sound(tmp_path / "a.docx")
    looks = {s.get(W + "styleId"): s for s in trees["word/styles.xml"].iter(W + "style")}
    removed, added, *_ = map(looks.get, values(trees["word/document.xml"], "rStyle"))
    assert list(removed.iter(W + "strike")) and values(added, "u") == ["single"]
    xml = parts_of(tmp_path / "a.docx")["word/document.xml"].decode()
    assert re.search(r"<m:strikeH.*>0<.*</m:borderBox><m:bar>.*>1<", xml)


def relations(**targets):
    links = "".join(
        f'<Relationship Id="{kind}" Type="{R}/{kind}" Target="{target}"/>'
        for kind, target in targets.items()
    )
    return f'<Relationships xmlns="{OFFICE}/package/2006/relationships">{links}</Relationships>'


def style(own, name, content=""):
    return (
        f'<w:style w:type="paragraph" w:styleId="{own}"><w:name w:val="{name}"/>{content}</w:style>'
    )


def template(path, header="<w:t>Departement Omgeving</w:t>", **changed):
    """As a Dutch Word saves it: on its side, with a logo, numbered headings and macros."""
    numbered = '<w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr><w:rPr><w:color w:val="FFE615"/></w:rPr>'
    styles = (
        style("Standaard", "Normal")
        + style("Kop1", "heading 1", numbered)
        + style("Title", "Eigen")
    )
    parts = {
        "_rels/.rels": relations(officeDocument="word/document.xml"),
        "word/_rels/document.xml.rels": relations(
            styles="styles.xml",
            numbering="numbering.xml",
            header="header7.xml",
            vbaProject="vbaProject.bin",
        ),
        "word/document.xml": f"<w:document {SPACES}><w:body><w:p><w:r><w:t>PAYLOAD</w:t></w:r></w:p><w:sectPr>"
        '<w:headerReference w:type="default" r:id="header"/><w:pgSz w:w="16838" w:h="11906"/>'
        "</w:sectPr></w:body></w:document>",
        "word/styles.xml": f"<w:styles {SPACES}>{styles}</w:styles>",
        "word/numbering.xml": f'<w:numbering {SPACES}><w:abstractNum w:abstractNumId="0"/>'
        '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num></w:numbering>',
        "word/header7.xml": f'<w:hdr {SPACES}><w:p><w:r>{header}<w:object><w:objectEmbed r:id="oleObject"/></w:object>'
        '<w:pict><v:imagedata xmlns:v="urn:schemas-microsoft-com:vml" r:id="image"/></w:pict></w:r></w:p></w:hdr>',
        "word/_rels/header7.xml.rels": relations(image="media/logo.png", oleObject="object.bin"),
        "word/media/logo.png": "LOGO",
        "word/object.bin": "PAYLOAD",
        "word/vbaProject.bin": "PAYLOAD",
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in (
            parts | {f"word/{key}.xml": xml for key, xml in changed.items()}
        ).items():
            archive.writestr(name, text)
    return path


def test_a_template_gives_its_styles_page_and_header_and_no_macro(run, write, tmp_path):
    path, own = tmp_path / "a.docx", template(tmp_path / "huisstijl.dotx")
    assert run("docs", write(ANNEX), "-o", path, "--template", own).status == 0
    trees, everything = sound(path), b"".join(parts_of(path).values())
    text = trees["word/document.xml"]
    heading = next(p for p in text.iter(W + "p") if values(p, "pStyle") == ["Kop1"])
    assert texts(heading, "Kop1") == ["§ 1 Scope"] and values(heading, "numId") == ["0"]
    assert "Title" not in values(text, "pStyle") and "2" in values(text, "numId")
    assert values(text, "pgSz", key="w") == ["16838"]
    assert max(map(int, values(text, "tblW", key="w"))) > 11906
    assert all(
        part in everything for part in (b"Departement Omgeving", b"LOGO", b"FFE615", b" PAGE ")
    )
    assert not re.search(rb"PAYLOAD|vbaProject|oleObject|macroEnabled", everything)


def test_formulas_fit_a_narrow_template_with_lines_of_a_fixed_height(tmp_path):
    section = '<w:sectPr><w:pgSz w:w="7000" w:h="16838"/></w:sectPr>'
    fixed = '<w:pPr><w:spacing w:line="260" w:lineRule="exact"/></w:pPr>'
    own = template(
        tmp_path / "t.docx",
        document=f"<w:document {SPACES}><w:body>{section}</w:body></w:document>",
        styles=f"<w:styles {SPACES}>{style('Standaard', 'Normal', fixed)}</w:styles>",
    )
    long = doc.Maths(boxes.separated("+", [Atom("letter", "a")] * 17), "")
    save(doc.Document("", [doc.Equation(long, "1")]), tmp_path / "a.docx", own)
    trees = sound(tmp_path / "a.docx")
    assert len(texts(trees["word/document.xml"], "Equation")) > 1
    looks = {s.get(W + "styleId"): s for s in trees["word/styles.xml"].iter(W + "style")}
    for name in ("Equation", "Figure", "TableText"):
        assert values(looks[name], "spacing", key="lineRule") == ["auto"]


def test_a_report_and_a_redline_take_a_template_and_our_own_file_is_one(run, write, tmp_path):
    old, new = write(ANNEX), write(ANNEX.replace("/ 2", "/ 3"))
    first, second = tmp_path / "1.docx", tmp_path / "2.docx"
    run("report", old, "--set", "a=1", "-o", first, "--template", template(tmp_path / "t.docx"))
    run("diff", old, new, "-o", second, "--template", first)
    sound(second)
    assert b"Departement Omgeving" in b"".join(parts_of(second).values())


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"styles": "<styles"}, "damaged"),
        ({"styles": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}, "damaged"),
        ({"document": "<workbook/>"}, "not a Word document"),
        ({"styles": " " * 50_000_001}, "more than 50 MB"),
        ({"header": "<w:instrText>DD</w:instrText><w:instrText>EAUTO x</w:instrText>"}, "DDE"),
    ],
)
def test_a_bad_template_is_a_clear_error(run, write, tmp_path, changes, reason):
    own = template(tmp_path / "t.dotx", **changes)
    done = run("docs", write(ANNEX), "-o", tmp_path / "a.docx", "--template", own)
    assert done.status == 2 and reason in done.err and "t.dotx" in done.err
    assert not (tmp_path / "a.docx").exists()


def test_a_template_is_for_word_and_is_never_replaced(run, write, tmp_path):
    annex, own = write(ANNEX), template(tmp_path / "t.docx")
    for target in ("a.pdf", "site"):
        assert (
            "Word file only" in run("docs", annex, "-o", tmp_path / target, "--template", own).err
        )
    assert "Word file only" in run("diff", annex, annex, "--template", own).err
    assert "also an input" in run("docs", annex, "-o", own, "--template", own).err
    assert "not a Word" in run("docs", annex, "-o", tmp_path / "a.docx", "--template", annex).err
