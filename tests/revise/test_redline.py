"""What the diff says of running text, and what the redline marks. All is worked out by hand."""

import random
import re
import zipfile
from html import unescape
from xml.etree import ElementTree

import pytest

import annexa
from annexa.publish.document import Styled
from annexa.publish.maths.mathml import mathml
from annexa.publish.maths.setter import Setter
from annexa.publish.redline.prose import marked_words
from annexa.publish.redline.terms import marked_terms
from annexa.publish.words import Words
from readback import python_of_mathml, random_formula

TEXT = '''\
section "§ 1"
  nl "Begrippen"
input kind : one of twin_coil, heat_pipe
  label nl "de wisselaar"
  label twin_coil nl "glycolbatterij"
  label heat_pipe nl "caloduc"
text nl """
  Meet het debiet `q_v` in de toevoer.

  1. eerst dit
  2. dan dat
  """
text fr "Mesurez le débit `q_v`."
input q_v : 1
  nl "Debiet"
text nl "Rond het resultaat af op twee cijfers."
section "§ 2"
section "§ 2.1"
  nl "Rendement"
figure "f.svg"
  ref "Figuur 1"
eq r : 1 =
  | 0.85 * q_v  if kind = twin_coil
  | 1           otherwise
  nl "Rendement bij `q_v`"
'''
LAST = 'text nl "Rond het resultaat af op twee cijfers."\n'
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="40"><circle r="{}"/></svg>'


@pytest.fixture
def diff(write):
    def between(new, old=TEXT, radius=1, **options):
        paths = write(old), write(new)
        for path, own in zip(paths, (1, radius), strict=True):
            path.with_name("f.svg").write_text(SVG.format(own))
        return annexa.diff(*paths, **options)

    return between


def changes_in(page):
    return [(c["name"], c["kind"], *c["aspects"]) for c in page.to_json()["changes"]]


def seen(page):
    """The words of the page, with [-what goes-] and [+what comes+]."""
    html = page.render("html").partition("<body")[2].partition("<script")[0]
    html = re.sub('<mrow class="removed">(<mn>.*?</mn>)', r"[-\1-]", html)
    html = re.sub('<mrow class="added">(<mn>.*?</mn>)', r"[+\1+]", html)
    for tag, sign in (("<del>", "[-"), ("</del>", "-]"), ("<ins>", "[+"), ("</ins>", "+]")):
        html = html.replace(tag, sign)
    return " ".join(unescape(re.sub("<[^>]*>", "", html.replace("</t", " </t"))).split())


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (TEXT.replace("toevoer", "afvoer"), [("text 1", "reworded", "text")]),
        (TEXT.replace(" in de", "\n  in de"), []),
        (TEXT.replace("in de", "in\u00a0de"), []),
        (TEXT.replace(LAST, ""), [("text 2", "removed")]),
        (TEXT.replace(LAST, "") + LAST, [("text 1", "moved", "place")]),
        (TEXT.replace(LAST, "").replace("input q_v", LAST + "input q_v"), [("text 2", "moved", "place")]),
        (TEXT.replace("input kind", 'text nl "Nieuw."\ninput kind'), [("text 1", "added")]),
        (TEXT.replace(LAST, LAST + "  auxiliary\n"), [("text 2", "reworded", "auxiliary")]),
        (TEXT.replace('"Begrippen"', '"Begrippen"\n  auxiliary'), [("§ 1", "reworded", "auxiliary")]),
        (TEXT.replace("Begrippen", "Definities"), [("§ 1", "reworded", "text")]),
        (TEXT.replace("Figuur 1", "Figuur 2"), [("Figuur 2", "reworded", "ref")]),
        (TEXT.replace("caloduc", "warmtepijp"), [("kind", "reworded", "label")]),
        (TEXT + "  auxiliary", [("r", "reworded", "auxiliary")]),
    ],
)  # fmt: skip
def test_a_change_of_wording_is_named_and_affects_nothing(diff, new, expected):
    page = diff(new)
    assert changes_in(page) == expected
    assert all(change["wording"] for change in page.to_json()["changes"])
    assert page.to_json()["affected"] == []


def test_another_picture_in_the_same_file(diff):
    page = diff(TEXT, radius=2)
    assert changes_in(page) == [("Figuur 1", "reworded", "picture")]
    assert page.render("html").count("<img") == 2


def test_prose_that_follows_a_rename_has_not_changed(diff):
    assert changes_in(diff(TEXT.replace("q_v", "q_w"))) == [("q_w", "renamed", "name")]


def test_a_reader_is_told_of_a_change_in_another_language(diff):
    page = diff(TEXT.replace("Mesurez", "Notez"), lang="nl")
    assert page.to_json()["changes"][0]["languages"] == ["fr"]
    assert "De bewoording wijzigt in het Frans." in seen(page)


@pytest.mark.parametrize(
    ("language", "said"), [("nl", "wijzigt niet in het Frans"), ("en", "untranslated")]
)
def test_a_reader_is_told_of_a_language_that_stays_behind(diff, language, said):
    page = diff(TEXT.replace("toevoer", "afvoer").replace("caloduc", "pijp"), lang=language)
    assert [change["untranslated"] for change in page.to_json()["changes"]] == [[], ["fr"]]
    assert said in page.render("text")


def test_the_redline_goes_by_the_headings_and_speaks_in_labels(diff, tmp_path):
    new = TEXT.replace("0.85", "0.9").replace("toevoer", "afvoer").replace(LAST, "")
    page = diff(new.replace("1. eerst dit\n  2.", "1."), lang="nl")
    in_order = [
        "§ 1 Begrippen",
        "in de [-toevoer-] [+afvoer+].",
        "[-1.-] [-eerst dit-]",
        "[-2-] [+1+]. dan dat",
        "Tekst 2 — opgeheven [-Rond het resultaat af op twee cijfers.-]",
        "§ 2 § 2.1 Rendement",
        "de wisselaar is “glycolbatterij” Oud r=[-0,85-]·qv Nieuw r=[+0,9+]·qv",
    ]
    assert re.search(".*".join(map(re.escape, in_order)), seen(page)), seen(page)
    assert "twin_coil" not in seen(page) + page.render("text")
    page.save(tmp_path / "r.docx")
    word = zipfile.ZipFile(tmp_path / "r.docx").read("word/document.xml").decode()
    assert re.search("<m:strikeH.*?0,85.*?</m:borderBox>.*<m:bar>.*?0,9.*?</m:bar>", word)


def test_a_new_number_of_a_section_is_marked_once(diff):
    said = seen(diff(TEXT.replace("§ 2.1", "§ 2.2")))
    assert said.endswith("Heading — other wording § [-2.1-] [+2.2+] Rendement")


def test_a_less_than_sign_is_never_underlined_alone(diff):
    text = 'input x : 1\ncondition c = x <= 5\ntext "Keep x ≤ 5."'
    html = diff(text.replace("<=", "<").replace("≤", "<"), text).render("html")
    assert re.search('<mrow class="added"><mrow>[^&]*x[^&]*&lt;</mo><mn>5</mn></mrow>', html)
    assert "<del>x ≤ 5</del> <ins>x &lt; 5</ins>" in html


def test_a_number_with_spaces_is_marked_whole(diff):
    said = seen(diff('text "At most 3 000 litres."', 'text "At most 2 000 litres."'))
    assert "At most [-2 000-] [+3 000+] litres." in said


def test_a_repealed_section_keeps_its_turn_among_new_ones(diff):
    old = 'section "§ 2"\ninput x : 1\nsection "§ 3"\n  en "Old"\nsection "§ 4"\ninput y : 1'
    said = seen(diff(old.replace('§ 3"\n  en "Old"', '§ 2.1"\n  en "New"'), old))
    assert said.index("§ 2.1 New") < said.index("§ 3 Old")


def test_the_order_of_quantities_counts_in_an_annex_with_running_text(diff):
    first, second = "eq x : 1 = 1\n", "eq y : 1 = 2\n"
    assert changes_in(diff(second + first, first + second)) == []
    page = diff(LAST + second + first, LAST + first + second)
    assert changes_in(page) in ([("x", "moved", "place")], [("y", "moved", "place")])
    assert "It comes in another order." in seen(page)


def test_an_erratum_stays_on_the_page_of_its_formula(diff, tmp_path):
    diff('eq x : 1 = 2\n  printed = 3\n  erratum "A slip."', "eq x : 1 = 3").save(
        tmp_path / "r.docx"
    )
    word = zipfile.ZipFile(tmp_path / "r.docx").read("word/document.xml").decode()
    formulas = word[word.rindex("<w:tbl>", 0, word.index("<m:strikeH")) : word.index("A slip")]
    paragraphs = formulas.rpartition("<w:tbl>")[0].split("<w:p>")[1:]
    assert paragraphs
    assert all("<w:keepNext/>" in own for own in paragraphs)


def test_a_long_table_shows_the_rows_that_differ(diff):
    text = "input n : 1\ntable t : 1 by n =" + "".join(f"\n | {n}: {n}0" for n in range(1, 21))
    said = seen(diff(text.replace(": 70", ": 75").replace("\n | 9: 90", ""), text))
    assert "7 [-70-] [+75+] [-9-] [-90-] 18 more values stay as they are." in said


@pytest.mark.parametrize("language", ["nl", "fr"])
def test_each_erratum_of_an_annex_has_its_reason(language):
    html = annexa.diff("heat_recovery@printed", "heat_recovery", lang=language).render("html")
    model = annexa.load("heat_recovery")._program.model
    assert html.count("<aside") == sum(bool(q.erratum) for q in model.declared()) > 3


@pytest.fixture
def marks(load):
    def marked(*formulas):
        inputs = "".join(f"input {name} : 1\n" for name in "abc")
        text = inputs + "".join(f"eq x{n} : 1 = {own}\n" for n, own in enumerate(formulas))
        model = load(text)._program.model
        setter = Setter(model, Words())
        boxes = [setter.box(model.quantities[f"x{n}"].expression) for n in range(len(formulas))]
        for pair in zip(boxes[::2], boxes[1::2], strict=True):
            yield list(map(mathml, pair)), list(map(mathml, marked_terms(*pair)))

    return marked


def terms_in(formula):
    marked = ElementTree.fromstring(f"<math>{formula}</math>").iterfind(".//mrow[@class]")
    return " ".join("".join(own.itertext()) for own in marked)


@pytest.mark.parametrize(
    ("old", "new", "goes", "comes"),
    [
        ("a * b + c", "0.9 * a * b + c", "", "0.9·"),
        ("a - b", "a + b", "−b", "+b"),
        ("a / (b + 1)", "a / (b + 2)", "1", "2"),
        ("a + b", "(a + b) / c", "", "c"),
        ("a * (b + c)^2", "a * (b + c)^3", "2", "3"),
        ("min(a, b)", "max(a, b)", "min", "max"),
        ("min(a, b)", "min(a, b)^2", "", "( ) 2"),
        ("a * b + c", "a + c", "·b", ""),
        ("a - (b + c)", "a - b + c", "( )", ""),
        ("a * b + c", "a * (b + c) + 1", "", "( )+1"),
        ("2 * (a + b) / c", "2 * (a + b / c)", "c", "c"),
        ("c * (a - b)^2", "c * (a - b^2)", "2", "2"),
        ("a * b", "-a * b", "a", "−a"),
        ("1 - a * exp(b)", "1 + a * exp(c)", "−a b", "+a c"),
    ],
)
def test_only_the_terms_that_differ_are_marked(marks, old, new, goes, comes):
    ((_, marked),) = marks(old, new)
    assert list(map(terms_in, marked)) == [goes, comes]


def test_marks_change_no_formula_and_hide_no_difference(marks):
    chance, formulas = random.Random(3), []
    for _ in range(150):
        old = random_formula(chance, 3)
        spot = chance.choice(list(re.finditer(r"\b[abc]\b|$", old)))
        other = random_formula(chance, 1) if spot[0] else " * 2"
        formulas += [old, old[: spot.start()] + other + old[spot.end() :]]
    for plain, marked in marks(*formulas):
        read = [[python_of_mathml(f"<math>{f}</math>") for f in own] for own in (plain, marked)]
        assert "|" in "".join(read[1]) or read[0] == read[1]
        assert any(map(terms_in, marked)) == (plain[0] != plain[1])


def test_marked_words_hold_both_texts():
    chance = random.Random(4)
    for _ in range(200):
        old, new = (" ".join(chance.choices(["de", "een", "1,5", "m.", "(a)"], k=6)) for _ in "ab")
        parts = marked_words([old], [new])
        for text, other in ((old, "added"), (new, "removed")):
            own = (p for p in parts if not isinstance(p, Styled) or p.style != other)
            assert "".join(getattr(p, "text", p) for p in own).replace(" ", "") == text.replace(
                " ", ""
            )
