"""What a Word file shows is what is read."""

import zipfile

import pytest

import word_regulation
from annexa.base.diagnostics import AnnexaError
from annexa.importing.readers import limits
from annexa.importing.readers.read import read_source
from annexa.importing.source import Figure, Heading
from read_back import cells_of, lines_of
from word_regulation import CHANGE, MATHTYPE, RELATIONS, W, equation, maths, paragraph, table, words


@pytest.fixture
def read(tmp_path, monkeypatch):
    def source(*body, numbering="", footnotes=""):
        monkeypatch.setattr(word_regulation, "BODY", [paragraph(words("Rules")), *body])
        with zipfile.ZipFile(word_regulation.write_regulation(tmp_path / "bare.docx")) as bare:
            parts = {name: bare.read(name) for name in bare.namelist()}
        parts["word/_rels/document.xml.rels"] = (
            f'<Relationships><Relationship Id="n" Type="{RELATIONS}/numbering" Target="n.xml"/>'
            f'<Relationship Id="f" Type="{RELATIONS}/footnotes" Target="f.xml"/>'
            f'<Relationship Id="p" Type="{RELATIONS}/image" Target="p.png"/></Relationships>'
        )
        parts["word/n.xml"] = f'<w:numbering xmlns:w="{W}">{numbering}</w:numbering>'
        parts["word/f.xml"] = f'<w:footnotes xmlns:w="{W}">{footnotes}</w:footnotes>'
        parts["word/p.png"] = b"pixels"
        with zipfile.ZipFile(tmp_path / "text.docx", "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        return read_source(tmp_path / "text.docx")

    return source


def field(code, result=""):
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")
    )
    return f"{begin}<w:r><w:instrText>{code}</w:instrText></w:r>{separate}{words(result)}{end}"


PICTURE = f'<w:r><w:pict><v:imagedata xmlns:r="{RELATIONS}" r:id="p"/></w:pict></w:r>'


def test_changes_are_accepted_inside_equations_too(read):
    brackets = (
        f"<m:d><m:dPr><m:ctrlPr><w:del {CHANGE}/></m:ctrlPr></m:dPr><m:e>{maths('a+b')}</m:e></m:d>"
    )
    source = read(
        equation(maths("y="), f"<w:del {CHANGE}>{maths('52')}</w:del><w:ins>{maths('45')}</w:ins>"),
        equation(maths("z=2"), brackets),
        paragraph(f"<w:pPr><w:rPr><w:del {CHANGE}/></w:rPr></w:pPr>", words("One ")),
        paragraph(words("sentence."), "<w:r><w:rPr><w:vanish/></w:rPr><w:t>Hidden</w:t></w:r>"),
    )
    assert lines_of(source) == ["$$y = 45$$", "$$z = 2a + b$$", "One sentence."]
    assert source.notes == ("Tracked changes are taken as accepted.", "Hidden text is left out.")


def test_no_sign_of_a_formula_is_lost(read):
    minus = '<w:sym w:font="Symbol" w:char="F02D"/>'
    eta = '<w:r><w:rPr><w:rFonts w:ascii="Symbol"/></w:rPr><w:t>h</w:t></w:r>'
    hidden = f'<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg>{maths("3")}</m:deg>'
    source = read(
        paragraph(eta, words("a", "subscript"), words(" = 1 "), f"<w:r>{minus}</w:r>", words(" c")),
        equation(maths("y=a"), f"<m:r>{minus}</m:r>", maths("b\uf0b4c")),
        equation(maths("y="), f"<m:rad>{hidden}<m:e>{maths('x')}</m:e></m:rad>"),
        equation(maths("y="), f"<m:f><m:num>{maths('a')}</m:num></m:f>", maths("+1")),
        equation(f"<m:eqArr><m:e>{maths('y=a')}</m:e><m:e>{maths('+b#(3)')}</m:e></m:eqArr>"),
    )
    assert lines_of(source) == [
        r"$$\eta_{a} = 1 - c$$",
        r"$$y = a - b \times c$$",
        r"$$y = \sqrt{x}$$",
        "$$y = \ufffd + 1$$",
        r"$$y = a + b \tag{3}$$",
    ]


def test_numbers_come_from_lists_and_from_the_last_result_of_fields(read):
    levels = "".join(
        f'<w:lvl w:ilvl="{n}"><w:start w:val="{start}"/><w:lvlText w:val="{text}"/></w:lvl>'
        for n, (start, text) in enumerate([(4, "%1"), (1, "%1.%2")])
    )
    numbering = (
        f'<w:abstractNum w:abstractNumId="0">{levels}</w:abstractNum>'
        '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>'
    )
    look = '<w:pPr><w:numPr><w:ilvl w:val="{0}"/><w:numId w:val="1"/></w:numPr><w:outlineLvl w:val="{0}"/></w:pPr>'
    source = read(
        *(paragraph(look.format(level), words("Losses")) for level in (0, 1, 1, 0, 1)),
        table([equation(maths("y=1")), paragraph(words("("), field("SEQ Eq", "7"), words(")"))]),
        paragraph(field("INCLUDETEXT other.docx", "As last seen.")),
        numbering=numbering,
    )
    numbers = [block.number for block in source.blocks if isinstance(block, Heading)]
    assert numbers == ["4", "4.1", "4.2", "5", "5.1"]
    assert lines_of(source) == ["$$y = 1$$\t(7)", "As last seen."]


def test_equations_that_cannot_be_read_are_told_from_figures(read):
    box = f"<w:r><w:pict><w:txbxContent>{equation(maths('y=1'))}</w:txbxContent></w:pict></w:r>"
    source = read(
        paragraph(MATHTYPE),
        paragraph(field("EQ \\f(1,2)")),
        paragraph(PICTURE, words("\t(2)")),
        paragraph(PICTURE),
        paragraph(words("Figure 1: A duct")),
        paragraph(box),
    )
    assert lines_of(source) == ["<mathtype>", "<mathtype>", "<picture>\t(2)", "$$y = 1$$"]
    [figure] = [block for block in source.blocks if isinstance(block, Figure)]
    assert (figure.ref, figure.picture.content) == ("Figure 1", b"pixels")


def test_a_file_that_unpacks_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    with pytest.raises(AnnexaError, match="unpacks to more than"):
        read()


def test_a_password_is_named_as_the_cause(tmp_path):
    (tmp_path / "a.docx").write_bytes(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))
    with pytest.raises(AnnexaError, match="protected by a password"):
        read_source(tmp_path / "a.docx")


def test_footnotes_follow_the_text(read):
    call = '<w:r><w:footnoteReference w:id="7"/></w:r>'
    source = read(
        equation(maths("y=1"), call),
        paragraph(words("The end.")),
        footnotes=f'<w:footnote w:id="7">{paragraph(words("In summer."))}</w:footnote>',
    )
    assert lines_of(source) == ["$$y = 1$$ [1]", "The end.", "[1] In summer."]


def test_a_merged_cell_stands_in_each_of_its_places(read):
    rows = [
        [('<w:gridSpan w:val="2"/>', "Head")],
        [('<w:vMerge w:val="restart"/>', "Wall"), ("", "0,4")],
        [("<w:vMerge/>", ""), ("", "0,2")],
    ]
    cell = "<w:tc><w:tcPr>{}</w:tcPr>{}</w:tc>"
    xml = ("".join(cell.format(how, paragraph(words(text))) for how, text in row) for row in rows)
    [merged] = read(f"<w:tbl><w:tr>{'</w:tr><w:tr>'.join(xml)}</w:tr></w:tbl>").blocks
    assert cells_of(merged) == [["Head", "Head"], ["Wall", "0,4"], ["Wall", "0,2"]]


def test_a_field_does_not_hide_the_text_after_it(read):
    begin, end = (f'<w:fldChar w:fldCharType="{kind}"/>' for kind in ("begin", "end"))
    wrapped = (
        '<w:r><x:AlternateContent xmlns:x="x"><x:Choice>{}</x:Choice></x:AlternateContent></w:r>'
    )
    source = read(
        paragraph(wrapped.format(begin), wrapped.format(end), words("One.")),
        paragraph(f"<w:r>{begin}</w:r>"),
        paragraph(words("Two.")),
        equation(maths("y=1#("), field("SEQ Eq", "4"), maths(")")),
    )
    assert lines_of(source)[:2] == ["One.", "Two."]
    assert "4" in lines_of(source)[2] and "SEQ" not in lines_of(source)[2]


def test_equations_in_linear_form_and_in_one_cell(read):
    numbers = paragraph(words("(1)")) + paragraph(words("(2)"))
    source = read(
        equation(maths("y_max=x^2+√(a+b)")),
        equation(maths(r"y=\frac{a}{b}")),
        table([equation(maths("a=1")) + equation(maths("b=2")), numbers]),
    )
    assert lines_of(source) == [
        r"$$y_{max}=x^{2}+\sqrt{a+b}$$",
        r"$$y=\frac{a}{b}$$",
        "$$a = 1$$\t(1)",
        "$$b = 2$$\t(2)",
    ]


def test_markdown_that_was_pasted_into_word(read):
    texts = ["Some words.", "| Kind | Value |", "|---|---|", "| Wall | 2 |", "$$y = a_1$$"]
    source = read(*(paragraph(words(text)) for text in texts))
    assert cells_of(source.blocks[1]) == [["Kind", "Value"], ["Wall", "2"]]
    assert len(source.blocks) == 3 and source.blocks[2].inlines[0].tex == "y = a_1"


def test_a_raised_run_in_an_equation_is_a_power(read):
    raised = '<m:r><w:rPr><w:vertAlign w:val="superscript"/></w:rPr><m:t>2</m:t></m:r>'
    source = read(equation(maths("y=a"), raised))
    assert lines_of(source) == ["$$y = a^{2}$$"]
    assert "raised" in source.notes[0]
