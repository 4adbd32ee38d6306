"""The prose, tables and figures of a source, written into a draft and printed again."""

import io
import random

import pytest
from PIL import Image

import annexa
from annexa.importing.draft.running_text import running_text
from annexa.importing.source import (
    Cell,
    Figure,
    Heading,
    Maths,
    Paragraph,
    Picture,
    Place,
    Source,
    Table,
    Words,
)
from annexa.publish import document as doc
from annexa.publish.maths.from_tex import typeset
from annexa.publish.maths.tex import tex
from printed import document_of, text_of, within

STATEMENTS = {Place(0): ["eq x_a : 1 = 2"]}


def said(text, marker="", depth=0):
    return Paragraph((Words(text),), marker, depth)


def body_of(*blocks, used=()):
    source = Source("", "en", (Heading("1", 1, (Words("Scope"),)), *blocks))
    return running_text(source, STATEMENTS, used, lambda own, _: {"x_a": "x_a"}.get(own.tex), "")


def table_of(*rows, **options):
    return Table(tuple(tuple(Cell((said(text),)) for text in row) for row in rows), **options)


def test_any_words_print_as_they_were(load):
    chance = random.Random(17)
    signs = [
        "*",
        "**",
        "_",
        "`",
        '"',
        '"""',
        "\\ ",
        "- ",
        "1. ",
        "+ ",
        ":::",
        "::: table",
        "|",
        "#",
    ]
    signs += [" ", " ", "word ", "text ", "a", "§ 9 ", "Table 4 ", "{x}", "(", ".", "<b>", "&amp;"]
    styles = ["plain", "plain", "emphasis", "strong"]

    def words():
        text = "".join(chance.choices(signs, k=chance.randint(1, 14)))
        return Words(text, chance.choice(styles))

    paragraphs = [Paragraph((*(words() for _ in range(5)), Words("end"))) for _ in range(150)]
    cells = tuple((Cell((own,)), Cell((said("b"),))) for own in paragraphs)
    page = document_of(load(body_of(*paragraphs, Table(cells)).text))
    printed = {" ".join(line.split()) for line in text_of(page).split("\n")}
    for paragraph in paragraphs:
        plain = " ".join("".join(own.text for own in paragraph.inlines).split())
        assert {plain, f"{plain} | b"} <= printed


def test_symbols_are_names_and_other_maths_is_typeset(load):
    inlines = Maths("x_a"), Words(" holds if "), Maths(r"\beta_1 \le 0,5"), Words(" m"), Maths("^2")
    body = body_of(Paragraph(inlines))
    assert "`x_a` holds" in body.text
    assert "xa holds if β1≤0,5 m²" in text_of(document_of(load(body.text)))


def test_only_references_that_lead_somewhere_are_links(write, load):
    table = table_of(["Air", "°C"], ["Extract", "25"], ref="Table 2", caption=(Words("Inlets"),))
    text = body_of(said("See § 1, then Table 2, but not § 7.3 or Tables 2 and 9."), table).text
    assert not annexa.check(write(text))
    page = document_of(load(text))
    links = [own for own in within(page.blocks, doc.Link) if isinstance(own.content, str)]
    assert [text_of(own) for own in links][:2] == ["§ 1", "Table 2"]
    assert links[1].anchor in page.anchors()
    assert "Table 2 — Inlets\nAir | °C\nExtract | 25\n" in text_of(page)


def test_lists_nest_and_used_lines_are_left_out(load):
    items = said("one", "3.", 1), said("inner", "-", 2), said("two", "4.", 1)
    legend = table_of(["x", "told"], ["y", "untold"])
    used = {Place(4), Place(5, 0, 0), Place(5, 0, 1)}
    page = document_of(load(body_of(*items, said("where:"), legend, used=used).text))
    outer, inner = within(page.blocks, doc.Items)
    assert (outer.first, len(outer.items), text_of(inner)) == (3, 2, "inner\n")
    assert "two\ny | untold\n" in text_of(page)


def test_a_fit_picture_is_saved_and_another_is_noted():
    png = io.BytesIO()
    Image.new("RGB", (4, 4)).save(png, "PNG")
    fit, unfit = Picture("../a", ".gif", png.getvalue()), Picture("b", ".emf", b"\1\0\0\0")
    body = body_of(Figure(fit, "Figure 1"), Figure(unfit, "Figure 2"))
    assert body.files == {"figure-1.png": png.getvalue()}
    assert 'figure\n  ref "Figure 2"' in body.text
    assert "Figure 2" in body.notes[0]


def test_plain_bars_and_dollars_stay_text(load):
    page = document_of(load('text """\n| a | b |\n|---|---|\n$x^2$\n"""'))
    assert "| a | b | |---|---| $x^2$" in text_of(page)


def test_the_redline_marks_a_cell(run, write, tmp_path):
    old, new = (body_of(table_of(["Air", value], ref="Table 2")).text for value in ("25", "26"))
    run("diff", write(old), write(new), "-o", tmp_path / "redline.html")
    page = (tmp_path / "redline.html").read_text("utf-8")
    assert ">25</del>" in page
    assert ">26</ins>" in page


@pytest.mark.parametrize(
    "typed", [r"\input{x}", "{" * 200 + "}" * 200, r"\frac{a}", "a}", r"\left("]
)
def test_latex_that_is_unknown_or_broken_is_not_set(typed):
    assert typeset(typed) is None


def test_latex_is_set_as_it_looks():
    box = typeset(r"\frac{0{,}5 \cdot \eta_{a,b}}{\sqrt{x^2}} \text{ 5\% }")
    assert tex(box) == r"\frac{0{,}5 \cdot  {\eta }_{\mathrm{a,b}}}{\sqrt{{x}^{2}}} \text{~5\%~}"


def test_a_circumstance_opens_its_case_by_itself(load):
    annex = load(
        'input kind : one of a, b, c\n  circumstances\n  label a "a buried pipe"\n'
        '  label b "a pipe indoors"\n  label c "a duct"\n'
        "eq y : 1 =\n  | 1 if kind = a or kind = b\n  | 2 if kind = c"
    )
    text = text_of(document_of(annex, official=True))
    assert "Case: a buried pipe, or a pipe indoors. Then:\ny=1\nCase: a duct. Then:\ny=2\n" in text
    assert "\n  circumstances\n" in annex.consolidated()


def test_a_bitmap_becomes_a_png():
    bitmap = io.BytesIO()
    Image.new("RGB", (4, 4), "red").save(bitmap, "BMP")
    [saved] = body_of(Figure(Picture("a", ".bmp", bitmap.getvalue()))).files.values()
    picture = Image.open(io.BytesIO(saved))
    assert (picture.format, picture.getpixel((0, 0))) == ("PNG", (255, 0, 0, 255))
