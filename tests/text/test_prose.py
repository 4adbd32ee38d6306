"""Running text: what it may hold, where its names and references lead, and what `check` says."""

import random

import pytest
from markdown_it import MarkdownIt

import annexa
from annexa.model.prose import parsed, pieces_in
from annexa.model.references import Reference, with_references
from annexa.publish import document as doc
from annexa.publish.words import Words
from printed import document_of, text_of, within

ANNEX = '''
section "§ 1"
text nl """
  Zie *eerst* **goed** `eta_x`, `buried`, § 2.1, Eq. 7, Tabel 3 en figuur 2.

  3. drie
     - dieper
  4. vier
  """
section "§ 2"
section "§ 2.1"
section "§ 2.1.1"
section "§ 2.10"
input place : one of indoors, buried
  label buried nl "ondergronds"
eq eta_x : 1 =
  | 1  if place = buried  ref "(7)"
  | h  otherwise
table h : 1 by place =
  | indoors or buried: 2
  ref "Table 3"
figure
  ref "Figure 2"
  nl "Doorsnede"
'''


def test_a_passage_with_its_lists_names_and_links(load):
    document = document_of(load(ANNEX), "fr")  # which the passage lacks
    paragraph, items = document.blocks[1:3]
    assert (
        text_of(paragraph) == "Zie eerst goed ηx, ondergronds, § 2.1, Eq. 7, Tabel 3 en figuur 2.\n"
    )
    assert [styled.style for styled in within(paragraph, doc.Styled)] == ["emphasis", "strong"]
    links = [link.anchor for link in within(paragraph, doc.Link)]
    assert len(set(links)) == 5 and set(links) <= document.anchors()
    placed = {getattr(block, "anchor", ""): text_of(block) for block in document.blocks}
    assert [placed[anchor] for anchor in links[1:]] == [
        "§ 2.1\n",
        "ηx=1 7\n",
        "Tableau 3\n",
        "Figure 2 — Doorsnede. Cette figure du texte source n'est pas reproduite ici.\n",
    ]
    assert (items.first, text_of(items.items[0][1].items)) == (3, "dieper\n")


def test_sections_nest_by_their_numbers(load):
    headings = list(within(document_of(load(ANNEX)), doc.Heading))
    assert [heading.level for heading in headings[:5]] == [1, 1, 2, 3, 2]


@pytest.mark.parametrize(
    "text",
    [
        "<b>x</b> <script>y</script>",
        "![a](b.png) [c](http://d) <http://e>",
        "# a",
        "> a &amp; b",
        "a_b_c 2 * 3",
    ],
)
def test_other_markup_stays_text(text):
    assert parsed(text, "en") == ((text,),)


@pytest.mark.parametrize(
    ("language", "text", "own"),
    [
        ("nl", "§ 5.5 en § 6.4 van NBN EN 308, en § 3.", ["3"]),
        ("nl", "§ 4 van deze bijlage of § 5 de eerste keer", ["4", "5"]),
        (
            "nl",
            "Tabellen 2, 3 en 4; Tabel [1], 20 °C; Eq. 5 en 6 buizen",
            ["2", "3", "4", "1", "5"],
        ),
        ("nl", r"EN 308, \§ 5.5, formule (3), Eq. 1–4", ["3", "1", "4"]),
        ("fr", "le Tableau 20 de l'annexe PER, le § E.1 de la présente annexe", ["E.1"]),
        ("fr", "les § 5.5 et § 6.4 de la NBN EN 308 ; l'équation 24d", ["24d"]),
        ("en", "Eq. 7 of annex V, Fig. 2 of this annex, a table 0.5 m wide", ["2", "0.5"]),
    ],
)
def test_which_references_are_to_this_text(language, text, own):
    pieces = with_references(text, language)
    assert [p.number for p in pieces if isinstance(p, Reference) and p.is_own] == own


def test_no_word_is_lost_from_random_prose():
    words = [
        "§",
        "§§",
        "Eq.",
        "5",
        "2.1",
        "(3)",
        "en",
        "van",
        "Tabellen",
        ",",
        "–",
        "x",
        "<i>",
        "[",
    ]
    rng = random.Random(16)
    for _ in range(300):
        text = "a " + " ".join(rng.choices(words, k=12))
        assert "".join(getattr(p, "text", p) for p in pieces_in(parsed(text, "nl"))) == text


def test_check_points_at_what_leads_nowhere(write):
    path = write(
        'text nl """\n  Zie § 9 van bijlage V en `x`.\n  - Dan § 9, `xx` en Figuur\n    1.\n  """\n'
        "eq x : 1 = 2"
    )
    found = [(f.code, f.severity, f.labels[0].to_json()) for f in annexa.check(path)]
    assert [(code, severity, at["line"], at["column"]) for code, severity, at in found] == [
        ("text-reference", "warning", 4, 9),
        ("text-name", "warning", 4, 15),
        ("text-reference", "warning", 4, 22),
    ]


def test_shared_text_is_checked_as_it_is_filled_in(write):
    path = write('for u in a, b\n  text "See `x_{u}`."\nend\neq x_a : 1 = 2')
    assert [f.message for f in annexa.check(path)] == [
        "the text names `x_b`, which is not declared"
    ]


@pytest.mark.parametrize(
    ("ref", "language", "printed"),
    [
        ("(24d)", "en", "24d"),
        ("Eq. (7)", "nl", "Eq. 7"),
        ("Tabel 3", "fr", "Tableau 3"),
        ("Figuur 2", "en", "Figure 2"),
        ("line 9a", "nl", "regel 9a"),
        ("Art. 3(2)", "fr", "Art. 3(2)"),
    ],
)
def test_a_ref_in_the_readers_language(ref, language, printed):
    assert Words(language).ref(ref) == printed


def test_an_amendment_is_published_within_the_text_that_it_amends(write):
    original = write(ANNEX)
    amendment = original.with_name("later.annex")
    amendment.write_text(
        "amendment later\n  amends sample\n  valid from 2030-03-01\n"
        'replace eq eta_x : 1 = 5 * h\n  ref "(7)"\n',
        "utf-8",
    )
    text = text_of(document_of(annexa.load(amendment), "fr", official=True))
    assert "Applicable à partir du 1er mars 2030" in text
    assert text.index("Zie eerst") < text.index("§ 2.10") < text.index("ηx=5·h 7")


def test_a_list_keeps_the_numbers_that_were_typed(write, tmp_path):
    path = write('text """\n  1. one\n  2. two\n  4. four\n  5. five\n  """\neq y : 1 = 2')
    lists = [b for b in document_of(annexa.load(path), "en").blocks if isinstance(b, doc.Items)]
    assert [(own.first, len(own.items)) for own in lists] == [(1, 2), (4, 2)]
    annexa.write_docs(tmp_path / "out.md", path)
    assert '<ol start="4">' in MarkdownIt().render((tmp_path / "out.md").read_text("utf-8"))
