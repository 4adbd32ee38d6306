"""The law in words, and apart from what the encoder adds to it."""

import random
import re
from functools import cache

import pytest

import annexa
from annexa.model.records import Text
from annexa.publish import document as doc
from annexa.publish import edition
from annexa.publish.maths.boxes import Linked
from annexa.syntax.printer import written
from printed import document_of, text_of, within

SHIPPED = [
    "heat_recovery",
    "distribution_losses",
    *(f"earth_air.{part}" for part in ("dwelling", "nonresidential")),
    *(f"ground_cooling.{part}" for part in ("static", "dynamic", "control", "economics")),
]
# None of these is also a Dutch or a French word.
ENGLISH = """
the and not if otherwise where when with from for by each all any given true false yes sum mean
count number month hour year yr person day within against default input applies this expected
range choices clamped extended interpolate follows
"""
WORDED = """
index part
  label nl "deel"
  symbol "j"
input kind : one of wheel, plates
  label nl "de wisselaar"
  label fr "l'échangeur"
  label wheel nl "warmtewiel"
  label wheel fr "roue"
  label plates nl "platen"
input warm[part] : bool
  nl "Het deel is verwarmd en ligt binnen"
  fr "Il fait chaud"
  label false nl "Het deel is koud"
input x[part] : 1
"""
OURS = """
section "§ 1"
input x : m
  require x > 0.125 [m]
  nl "Lengte"
  note nl "Een opmerking."
const c : 1/h = 0.75
  auxiliary
eq both : m = x + 2 [m]
  auxiliary
eq stepped : 1 =
  | 1  if x > 1 [m]
  | 2  otherwise
  auxiliary
eq y : m/h = c * both * stepped * model
  expect y < 99 [m/h]
eq z : m = 3 * x
  printed = 4 * x
  erratum nl "Een drukfout."
  ref "Eq. 2"
text nl "Onze uitleg."
  auxiliary
section ""
  nl "Ons model"
  auxiliary
eq model : 1 = 17 * x / 1 [m]
  nl "Vormfactor"
"""


@cache
def shipped(name):
    return annexa.load(name)


@pytest.mark.parametrize(
    ("language", "lines", "said"),
    [
        (
            "nl",
            "eq y : 1 =\n | 1 if kind = wheel\n | 2 otherwise",
            "Indien de wisselaar “warmtewiel” is:",
        ),
        ("fr", "eq y[part] : 1 =\n | 1 if warm\n | 2 otherwise", "S'il fait chaud :"),
        (
            "nl",
            "condition c[part] = not (warm or kind = plates)",
            "Vereist is: het deel is koud, en de wisselaar is niet “platen”.",
        ),
        ("nl", "condition c[part] = x > 1\n when given(x)", "Dit geldt indien x opgegeven is."),
        (
            "nl",
            "table y : 1 by kind =\n | wheel: 1\n | plates: 2",
            "wisselaar | y | \nwarmtewiel | 1",
        ),
        ("nl", "input k : one of wheel, plates = wheel", "Standaardwaarde: “warmtewiel”."),
        (
            "nl",
            "eq y : 1 = sum(x over part where warm)",
            "y=∑j: (*)x\n(*) Alleen de termen waarvoor",
        ),
        (
            "nl",
            "input z : 1\n require kind != wheel or z > 0",
            "indien de wisselaar “warmtewiel” is: z>0.",
        ),
        ("nl", "eq y : m2/m3 = 1", "y=1 m²/m³"),
        (
            "nl",
            "condition c = not any(x < 1 over part) and kind = wheel",
            "Vereist is: (per deel geldt: x≥1), en de wisselaar is “warmtewiel”.",
        ),
        (
            "nl",
            "condition c = not all(x < 1 over part where warm)",
            "voor minstens één deel (alleen in dit geval: het deel is verwarmd en ligt binnen) geldt: x≥1",
        ),
        ("en", "input p : %\neq y : 1 = 2 * p", "y=2·p\nConvert the units"),
        ("en", "input a : deg\neq y : 1 = sin(a)", "y=sina\nwhere"),
        ("en", 'eq y : 1 = 2\n ref "(1)"\nsection "§ 2"\neq z : 1 = y', "y | (formula 1)"),
        ("nl", "eq y : 1/h = 1", "y=1 h⁻¹"),
        ("fr", "eq y : 1/(person*yr) = 1", "y=1 personne⁻¹·an⁻¹"),
        ("en", 'eq y : 1 = 2\n ref "(24d)"', "y=2 24d\n"),
        (
            "en",
            'eq y : 1 =\n | w if kind = wheel ref "§ 4"\n | 0 otherwise\neq w : 1 = 2\n symbol "y"',
            "y follows from § 4.",
        ),
        ("en", 'eq y : 1 = 2 * w\neq w : 1 = 2\n symbol "y"', "y=2·w"),
    ],
)
def test_it_reads_as_a_law_does(load, language, lines, said):
    assert said in text_of(document_of(load(WORDED + lines), language))


def test_the_annotated_edition_sets_ours_apart(load):
    blocks = document_of(load(OURS), "nl").blocks
    ours = [block for block in blocks if isinstance(block, doc.Aside) and block.is_ours]
    law = text_of([block for block in blocks if block not in ours])
    for addition in "0,125", "Een opmerking", "99", "Een drukfout", "Onze uitleg", "both=", "17":
        assert addition in text_of(ours) and addition not in law


def test_the_official_edition_has_the_law_alone_and_whole(load):
    document = document_of(load(OURS), "nl", official=True)
    text = text_of(document)
    assert not re.search("0,125|opmerking|99|drukfout|uitleg|Ons model|both|17|sample [(]", text)
    assert "y=0,75·x+2 m·stepped·model" in text
    assert next(
        e for e in within(document, doc.Equation) if e.maths.text.startswith("y")
    ).maths.text == ("y = 0.75 * (x + 2 [m]) * stepped * model")
    assert "stepped=1" in text and "model | Vormfactor" in text
    assert "z=4·x Eq. 2" in text and "verbeterde lezing uit de geannoteerde uitgave: Eq. 2." in text


def test_the_command_says_where_annexa_computes_otherwise(write, run, tmp_path):
    done = run("docs", write(OURS), "--official", "-o", tmp_path / "site")
    assert done.status == 0
    assert re.search(r"warning\[as-printed\].*`z`\n(.*\n)*.*only-described.*`model`", done.err)
    assert "both" not in (tmp_path / "site" / "index.js").read_text("utf-8")


def test_a_legend_never_gives_our_value_for_a_printed_constant(load):
    text = 'const c : 1 = 3\n printed = 4\n erratum "Slip."\nconst d : 1 = 7 * c\nsection "§ 2"\neq y : 1 = c + d'
    assert not re.search("3|21", text_of(document_of(load(text), official=True)))


@pytest.mark.parametrize(
    "lines",
    [
        "input t : degF\neq T : degC = t\n auxiliary\neq y : 1 = (T - 0 [degC]) / 2 [K]",
        "input x : m\neq T : m = 2 * x\n auxiliary\neq y : m = 3 * T^2\n numeric",
        "input Q : MJ\neq T : kWh = Q\n auxiliary\neq y : kWh = 2 * T",
        "index i = 0 to 3\neq T[i] : 1 = 2 * i\n auxiliary\neq y : 1 = T[i = 2]",
    ],
)
def test_what_cannot_be_written_out_keeps_its_definition(load, lines):
    assert "\nT=" in text_of(document_of(load(lines), official=True))


@pytest.mark.parametrize(("unit", "printed"), [("m", "y=3·t"), ("km", "y=3 m/s·t")])
def test_a_factor_loses_its_unit_only_where_nothing_is_converted(load, unit, printed):
    text = f"input t : s\nconst v : m/s = 3\n auxiliary\neq y : {unit} = v * t"
    assert printed in text_of(document_of(load(text), official=True))


@pytest.mark.parametrize(
    ("lines", "printed"),
    [
        ("eq y : 1 = v / 1 [m/s]", "y=3 m/s1 m/s"),
        ("condition c = t > 0\n when v * t > 2 [km]", "3 m/s·t>2 km"),
        ("eq s : s = 2 * t\n auxiliary\nfunction f(t : s) : s = t + s", "=t+s"),
        ("input a : degC\neq y : degC = (8 + 0.6 * (a in degC)) [degC]", "y=8+0.6·a\n"),
        ("input a : degC\neq y : degC = (8 + 0.6 * (a in K)) [degC]", "y=8+0.6·aK °C"),
    ],
)
def test_an_official_formula_holds_for_the_units_and_names_of_its_legend(load, lines, printed):
    text = f"input t : s\nconst v : m/s = 3\n auxiliary\n{lines}"
    assert printed in text_of(document_of(load(text), official=True))


def test_a_rule_that_we_restate_is_not_called_ours(load):
    rule = "input x : 1\n auxiliary\ncondition c = x > 7\n auxiliary\n"
    annex = load(f'section "§ 1"\n{rule}section ""\n auxiliary\ncondition d = x < 9')
    restated, ours = map(text_of, within(document_of(annex), doc.Aside))
    assert restated.startswith("Rules of the source text") and "x>7" in restated
    assert ours.startswith("Not part of the source text") and "x<9" in ours


def test_a_heading_typesets_a_symbol(load):
    annex = load('section "§ 1"\n en "Finding `eta_ser`"\ninput eta_ser : 1')
    heading = next(within(document_of(annex), doc.Heading))
    assert heading.text == "§ 1 Finding η_ser"
    assert [type(part) for part in heading.shown] == [str, doc.Maths]


def test_a_formula_that_is_written_out_gives_the_same_number(load):
    rng, shapes = (
        random.Random(16),
        ["{} + {}", "{} - {}", "{} * {}", "{} / ({}^2 + 1)", "-{}", "{}^2"],
    )
    lines = ["input a0 : 1 = 1.5"]
    for n in range(1, 40):
        formula = rng.choice(shapes).format(*(f"a{rng.randrange(n)}" for _ in range(2)))
        lines.append(f"eq a{n} : 1 = {formula}" + "\n  auxiliary" * (n % 4 > 0))
    annex = load("\n".join(lines))
    official = edition.official(annex._program)
    assert len(official.written_out) > 5
    kept = [official.program.model.quantities[name] for name in official.names[1:]]
    again = load(
        "\n".join([lines[0], *(f"eq {q.name} : 1 = {written(q.expression)}" for q in kept)])
    )
    first, second = annex.evaluate(), again.evaluate()
    assert [second.value(q.name) for q in kept] == [first.value(q.name) for q in kept]


@pytest.mark.parametrize("name", SHIPPED)
def test_an_official_edition_explains_each_symbol_that_it_has(name):
    document = document_of(shipped(name), "nl", official=True)
    *text, index = document.blocks
    model = shipped(name)._program.model
    used = {symbol.name for symbol in within(text, Linked)}
    listed = {symbol.name for symbol in within([row[0] for row in index.rows], Linked)}
    assert {name for name in used if model.named[name].type.is_numeric} <= listed
    assert all(text_of(row[1]) for row in index.rows)


@pytest.mark.parametrize("language", ["nl", "fr"])
@pytest.mark.parametrize("name", SHIPPED)
def test_no_identifier_and_no_english_is_left(name, language):
    model = shipped(name)._program.model
    annotated, official = (document_of(shipped(name), language, own) for own in (False, True))
    *before_the_index, _revision, _index = annotated.blocks
    text = text_of([annotated.title, " ", *annotated.title_page, before_the_index, official])
    texts = list(within([list(model.named.values()), list(model.indices.values())], Text))
    texts += within([model.title, model.notes, model.body, list(model.choices.values())], Text)
    assert [own.en for own in texts if own.en and not getattr(own, language)] == []
    authored = set(re.findall(r"\w+", " ".join(own.get(language).lower() for own in texts)))
    numbers = [q for q in model.named.values() if q.type.is_numeric]
    authored |= {part for q in numbers for part in re.split("[_, ]", q.symbol or q.name)[1:]}
    worded = [q for q in model.named.values() if not q.type.is_numeric]
    names = {*model.indices, *model.choices, *(q.name for q in worded)}
    names |= {word for q in worded if q.type.name != "month" for word in q.type.choices}
    words = set(re.findall(r"[\w’]+", text))
    assert {word for word in words if "_" in word} == set()
    assert {word for word in words & names if word.lower() not in authored} == set()
    assert {word for word in words if word.lower() in ENGLISH.split()} == set()


def test_a_misprinted_unit_stays_in_its_own_section(load):
    annex = load(
        'section "§ 1"\ninput v : m/s\neq q : m3/s = v * 2 [m2]\n  printed : 1\n  erratum "A flow."\n'
        'section "§ 2"\neq twice : m3/s = 2 * q'
    )
    legends = (t for t in within(document_of(annex, official=True), doc.Table) if not t.heading)
    rows = [[text_of(cell).strip() for cell in row] for legend in legends for row in legend.rows]
    assert [row[-1] for row in rows if row[0] == "q" and "§" in row[1]] == ["m³/s"]
    assert "m³/s" not in text_of(document_of(annex, official=True).blocks).partition("§ 2")[0]
