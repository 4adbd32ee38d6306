"""Markdown, extracted text and LaTeX come out in the neutral form."""

import pytest

from annexa.base.diagnostics import AnnexaError
from annexa.importing.readers.read import read_source
from annexa.importing.source import Figure, Heading, Table, Words
from read_back import cells_of, lines_of, shown


@pytest.fixture
def read(tmp_path):
    def source(text, name="text.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_source(tmp_path / name)

    return source


EXTRACTED = """
Bijlage 2: Regels voor een kleine
zonneboiler

1\tOpbrengst\t2
1.1\tHet vat\t2
2\tVerliezen\t3

1 Opbrengst

De opbrengst van het toestel wordt voor elke maand van het jaar

Bijlage 2: Regels voor een kleine zonneboiler

berekend met:

$Q = A_c \\cdot G$\t[kWh]
met:
A_c de oppervlakte, in m^2 ;
 $G$ de instraling, in kWh/m ² ;
η_{vat} het rendement.

Bijlage 2: Regels voor een kleine zonnebojler

1.1 Het vat

Tabel [1]: Maten

Type\tInhoud\tMassa
A\t100\t40

Figuur [2]: Het <i>vat</i>

2 Verliezen

f\teen factor: <ul><li>als $x < 2$: $f = 1$</li><li>anders: $f = 2$</li></ul>
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_text_from_a_pdf_loses_its_pages_and_nothing_else(read, encoding):
    source = read(EXTRACTED.replace("\n", "\r\n"), encoding=encoding)
    assert (source.title, source.language) == (
        "Bijlage 2: Regels voor een kleine zonneboiler",
        "nl",
    )
    assert lines_of(source) == [
        "De opbrengst van het toestel wordt voor elke maand van het jaar berekend met:",
        "$$Q = A_c \\cdot G$$\t[kWh]",
        "met:",
        "$A_{c}$ de oppervlakte, in m² ;",
        "$G$ de instraling, in kWh/m² ;",
        "$\\eta_{vat}$ het rendement.",
        *("Type", "Inhoud", "Massa", "A", "100", "40"),
        "f\teen factor:",
        "- als $x < 2$: $f = 1$",
        "- anders: $f = 2$",
    ]
    headings = [(b.number, b.level) for b in source.blocks if isinstance(b, Heading)]
    assert headings == [("1", 1), ("1.1", 2), ("2", 1)]
    captions = [(b.ref, shown(b.caption)) for b in source.blocks if isinstance(b, Table | Figure)]
    assert captions == [("Tabel [1]", "Maten"), ("Figuur [2]", "Het vat")]
    assert len(source.notes) == 2


TYPED = {
    "Q_h = 0,5 * A_g * (T_i - T_e) (4)": r"$$Q_{h} = 0,5 \cdot A_{g} \cdot (T_{i} - T_{e})$$ (4)",
    "Als Re < 2300 dan f = 64/Re.": "Als $Re < 2300$ dan $f = 64/Re$.",
    "H_T = 1,2 x A_s [W/K]": r"$$H_{T} = 1,2 \times A_{s}$$ [W/K]",
    "Take d_1 = 2 m here.": "Take $d_{1} = 2$ m here.",
    "y_1 = 2 A b_2": "$$y_{1} = 2 A b_{2}$$",
    "y = 3 · floor area / n": r"$$y = 3 \cdot floor area / n$$",
    "So $w = a$ × 3,6 holds.": r"So $w = a \times 3,6$ holds.",
    "$y = a +$ $b$": "$$y = a + b$$",
    "$y = a +$\n\n$+ b$": "$$y = a + b$$",
    "$y = a$\n\n- $b$": "$$y = a - b$$",
    "$Q$ = the heat flow": "$Q$ = the heat flow",
    "Φ = ṁ · c_p": r"$$\Phi = \dot{m} \cdot c_{p}$$",
    "    It is $5 or $6, 2*3*4 in C:\\temp.": "It is $5 or $6, 2*3*4 in C:\\temp.",
}


def test_typed_formulas_are_taken_whole_and_prose_is_left(read):
    assert lines_of(read("\n\nText.\n\n".join(["", *TYPED])))[1::2] == list(TYPED.values())


def test_markdown_in_an_old_code_page(read):
    source = read("# Règles\n\nLe débit est **très** faible\npour les pièces.", "a.md", "cp1252")
    assert (source.title, source.language) == ("Règles", "fr")
    assert source.blocks[0].inlines == (
        Words("Le débit est "),
        Words("très", "strong"),
        Words(" faible pour les pièces."),
    )


def test_latex_is_numbered_and_never_run(read, tmp_path):
    (tmp_path / "other.tex").write_text("Other words.")
    source = read(
        r"""\documentclass{article}\renewcommand{\eta}{2}\numberwithin{equation}{section}
\begin{document}\section{One}\input{other}
See \eqref{b}. % \[ x = 1 \]
\iffalse \[ x = 2 \] \fi
\begin{align} a &= \eta \\ b &= c \nonumber \\ &+ \SI{3}{\watt\per\square\metre} \label{b} \end{align}
\begin{description}\item[$a$] the area, in \si{\metre\squared}\end{description}
\appendix\section{Two}\begin{equation} u = 1 \end{equation}\end{document}""",
        "paper.tex",
    )
    assert lines_of(source) == [
        "See (1.2).",
        r"$$a = \unexpanded{\eta} \tag{1.1}$$",
        r"$$b = c + 3\,\text{W/m²} \tag{1.2}$$",
        "$a$\tthe area, in m²",
        r"$$u = 1 \tag{A.1}$$",
    ]
    assert [b.number for b in source.blocks if isinstance(b, Heading)] == ["1", "A"]
    assert len(source.notes) == 2


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("a.pdf", "%PDF-1.7", "not in a form"),
        ("a.docx", "{\\rtf1}", "not in a form"),
        ("a.docx", "PK", "damaged"),
        ("a.md", " \n", "no text"),
        ("a.md", "$" + "{" * 41 + "}" * 41 + "x$", "nests more than 40"),
        ("a.md", "word " * 10_001, "more than 50000 characters"),
        ("a.tex", "\\item[" * 30, "nests more than 12"),
        ("a.tex", "\\textbf{open", "lacks its partner"),
    ],
    ids=lambda text: text[:12],
)
def test_what_cannot_be_read_is_refused(read, name, text, reason):
    with pytest.raises(AnnexaError, match=reason):
        read(text, name)


def test_nested_brackets_stay_text(read):
    text = "See " + "[" * 60 + "this."
    assert lines_of(read(text)) == [text]


def test_an_unfinished_equation_does_not_take_in_the_next(read):
    assert lines_of(read("$$y =$$\n\n$$z = 2$$")) == ["$$y =$$", "$$z = 2$$"]


def test_a_long_formula_or_a_stray_sign_does_not_hide_the_next(read):
    long = "$$y = " + "a + " * 2000 + "1$$"
    lines = [long, "A stray $$ sign.", "$$z = 2$$"]
    source = read("\n\n".join(lines))
    assert lines_of(source) == lines
    assert [len(block.inlines) for block in source.blocks] == [1, 1, 1]
    assert not isinstance(source.blocks[2].inlines[0], Words)


LATEX = {
    r"$$a = 1 \eqno(4)$$ $$b = 2$$": [r"$$a = 1 \tag{4}$$", "$$b = 2$$"],
    r"\url{x.be/a%20b} holds.": ["x.be/a%20b holds."],
    r"\[y = a \input{b}\]": [r"$$y = a \input{b}$$"],
    r"\def\be{\begin{equation}}\def\ee{\end{equation}}\be a = 1 \ee": [
        r"$$\unexpanded{\be} a = 1 \tag{1}$$"
    ],
    r"\begin{align} a &= 1 \\ \intertext{and} b &= 2 \end{align}": [
        *(r"$$a = 1 \tag{1}$$", "and", r"$$b = 2 \tag{2}$$")
    ],
    r"\section{A}\begin{enumerate}\item Take \[a = 1\]\end{enumerate}": ["1. Take", "$$a = 1$$"],
    r"\section{A}\begin{table}[h]\caption{Sizes}See over.\end{table}": [
        "Table 1: Sizes",
        "See over.",
    ],
}
MARKDOWN = {
    "---\ntitle: A\nabstract: |\n  One.\n\n  Two.\n---\n\nThree.": ["One. Two.", "Three."],
    '<a id="e_1"></a>\n\n$$a = b$$ {#eq:a}': ["$$a = b$$"],
    "So $`a_1`$ and \\\\(b_1\\\\).": ["So $a_1$ and $b_1$."],
    "y = a ** 2": ["$$y = a^{2}$$"],
    "A &#xF0005; sign.": ["A \ufffd sign."],
    "Text.\n\n| a |\n|---|\n| b | c |": ["Text.", "a", "b", "c"],
}


@pytest.mark.parametrize(("name", "texts"), [("a.tex", LATEX), ("a.md", MARKDOWN)])
def test_habits_of_writers_and_converters(read, name, texts):
    assert {text: lines_of(read(text, name)) for text in texts} == texts


def test_a_table_in_html_keeps_its_merged_cells(read):
    [table] = read(
        '<table><tr><th colspan="2">Size</th></tr>\n<tr><td rowspan=2>$a$</td><td>1</td></tr>'
        "<tr>\n<td>2 &amp; 3</td></tr></table>"
    ).blocks
    assert cells_of(table) == [["Size", "Size"], ["$a$", "1"], ["$a$", "2 & 3"]]


def test_a_table_of_rising_values_is_no_table_of_contents(read):
    source = read("# Rules\n\nTake:\n\nOffice\t10\nSchool\t20\nShop\t30\n\n## Office\n\n## School")
    assert lines_of(source) == ["Take:", "Office\t10", "School\t20", "Shop\t30"]


def test_only_the_printed_branch_is_read(read):
    text = r"""\newif\ifold \newif\ifNew \Newtrue \title{Rules} \author{The agency}
    \begin{document}
    \ifold \[a = 1\] \else \[a = 2\] \fi
    \ifNew \[b = 1\] \ifold \[c = 1\] \fi \else \[b = 2\] \fi
    \end{document}"""
    source = read(text, "text.tex")
    assert (lines_of(source), source.notes) == (["The agency", "$$a = 2$$", "$$b = 1$$"], ())


def test_a_branch_that_is_not_decided_is_noted(read):
    text = r"\newif\ifold \ifx\a\b \oldtrue \fi \begin{document} \ifold A \else B \fi"
    assert r"\ifold" in read(text, "text.tex").notes[0]


def test_mathml_and_a_footnote_that_nothing_calls_are_read(read):
    maths = "<math><mi>y</mi><mo>=</mo><mfrac><mi>a</mi><mn>2</mn></mfrac></math>"
    source = read(f"{maths}\n\n[^1]: Only in winter.")
    assert lines_of(source) == [r"$$y = \frac{a}{2}$$", "[1] Only in winter."]
