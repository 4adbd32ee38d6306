"""What is printed is what is computed."""

import random
import re

import pypandoc
import pytest

import annexa
from annexa.publish import document as doc
from annexa.publish.formats.saving import save
from annexa.publish.maths.boxes import width
from annexa.publish.maths.breaking import broken, fitted
from annexa.publish.maths.mathml import mathml
from annexa.publish.maths.setter import Setter
from annexa.publish.maths.tex import tex
from annexa.publish.maths.typst import typst
from annexa.publish.words import Words
from readback import python_of_mathml, python_of_typst, random_formula, value_of

VALUES = {"a": 1.7, "b": 0.6, "c": -1.3}
INPUTS = "input a : 1\ninput b : 1\ninput c : 1\n"


@pytest.fixture
def formulas(load):
    chance = random.Random(6)
    annex = load(
        INPUTS + "\n".join(f"eq x{n} : 1 = {random_formula(chance, 4)}" for n in range(200))
    )
    result = annex.evaluate(VALUES)
    values = {name: result.value(name) for name in result}
    defined = {name: v for name, v in values.items() if v is not None and 1e-6 < abs(v) < 1e6}
    assert len(defined) > 130
    return annex, defined


def boxes_of(annex, names, language):
    model = annex._program.model
    return [Setter(model, Words(language)).box(model.quantities[name].expression) for name in names]


@pytest.mark.parametrize("language", ["en", "fr"])
def test_mathml_and_typst_read_back(formulas, language):
    annex, values = formulas
    for box, expected in zip(boxes_of(annex, values, language), values.values(), strict=True):
        assert value_of(python_of_mathml(f"<math>{mathml(box)}</math>"), VALUES) == pytest.approx(
            expected
        )
        assert value_of(python_of_typst(typst(box)), VALUES) == pytest.approx(expected)


def test_tex_reads_back_through_pandoc(formulas):
    annex, values = formulas
    source = "\n\n".join(
        f"$${tex(box, for_latex=False)}$$" for box in boxes_of(annex, values, "en")
    )
    html = pypandoc.convert_text(
        source, "html", format="markdown", extra_args=["--mathml", "--wrap=none"]
    )
    read = [
        value_of(python_of_mathml(found), VALUES) for found in re.findall(r"<math.*?</math>", html)
    ]
    assert read == pytest.approx(list(values.values()))


def test_word_reads_back_through_pandoc(formulas, tmp_path):
    annex, values = formulas
    whole = boxes_of(annex, values, "fr")
    shown = [*whole, *(fitted(box, 16) for box in whole)]
    pairs = ((doc.Paragraph(["NEXT"]), doc.Equation(doc.Maths(box, ""))) for box in shown)
    save(doc.Document("", [block for pair in pairs for block in pair]), tmp_path / "a.docx")
    html = pypandoc.convert_file(tmp_path / "a.docx", "html", extra_args=["--mathml"])
    for lines, expected in zip(html.split("NEXT")[1:], [*values.values()] * 2, strict=True):
        python = "".join(map(python_of_mathml, re.findall(r"<math.*?</math>", lines, re.S)))
        assert "|" in python or value_of(python, VALUES) == pytest.approx(expected)


def test_a_formula_broken_over_lines_fits_and_reads_back(formulas):
    annex, values = formulas
    for box, expected in zip(boxes_of(annex, values, "en"), values.values(), strict=True):
        assert max(map(width, broken(box, 16))) <= 18  # closing brackets stay on their line
        python = python_of_mathml(f"<math>{mathml(fitted(box, 16))}</math>")
        assert "|" in python or value_of(python, VALUES) == pytest.approx(expected)


def test_filled_in_numbers_read_back_as_text_and_as_mathematics(formulas, load):
    annex, values = formulas
    page = annex.evaluate(VALUES).explain(*values)
    steps = [step for step in page.to_json()["steps"] if step["filled"]]
    again = load(
        "\n".join(f"eq {step['name']} : 1 = {step['filled']}" for step in steps)
    ).evaluate()
    assert {name: again.value(name) for name in values} == pytest.approx(values)
    chains = re.findall(r'<div class="equation"><div>(<math.*?</math>)', page.render("html"), re.S)
    for chain, expected in zip(chains, values.values(), strict=True):
        sides = [side for side in python_of_mathml(chain).split("=")[1:] if "|" not in side]
        assert [value_of(side, VALUES) for side in sides] == pytest.approx(
            [expected] * len(sides), rel=1e-5
        )


@pytest.mark.parametrize(
    ("name", "example"),
    [
        ("earth_air.nonresidential", "three_parts"),
        ("distribution_losses", "water_and_air"),
        ("heat_recovery", "wheel_corrugated_detailed"),
        ("heat_recovery", "whole_number_of_channels"),
    ],
)
def test_each_step_can_be_redone_from_its_printed_numbers(load, name, example):
    annex = annexa.load(name)
    steps = annex.evaluate(annex.example(example)).explain(at="jul").to_json()["steps"]
    steps = [s for s in steps if s["filled"] and s["unit"] and " = " not in s["filled"]]
    again = load(
        "\n".join(f"eq x{n} : {s['unit']} = {s['filled']}" for n, s in enumerate(steps))
    ).evaluate()
    assert [again.value(x) for x in again] == pytest.approx(
        [step["value"] for step in steps], rel=3e-5
    )


SERIES = "index s\ninput x[s] : 1\ninput f[s] : 1\ninput h[s] : bool\ninput v : m/s\n"


def seen(box):
    """The signs in reading order, without the range under a sum."""
    return re.sub(r"<mtext>s</mtext>|<[^>]+>", "", mathml(box))


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        ("1 = -sum(x over s) * f", "−(∑x)·f"),
        ("1 = f - sum(x over s) * f", "f−(∑x)·f"),
        ("1 = f * sum(x over s) + f", "f·∑x+f"),
        ("1 = -max(x over s) + f", "−(maxx)+f"),
        ("1 = max((x + f)^2 over s)", "max((x+f)2)"),
        ("bool = not all(h over s) or h", "(for at least one s: it is not true that “h”)orh"),
        ("m/s = -2 [m/s] * f", "(−2m/s)·f"),
    ],
)
def test_what_would_run_on_is_bracketed(load, definition, expected):
    (box,) = boxes_of(load(f"{SERIES}eq y[s] : {definition}"), ["y"], "en")
    assert seen(box) == expected


def test_a_negated_sum_has_its_brackets_in_each_notation(load):
    (box,) = boxes_of(load(f"{SERIES}eq y[s] : 1 = -sum(x over s) * f"), ["y"], "en")
    assert tex(box) == r"- \left( \sum_{\text{s}} x \right) \cdot  f"
    assert re.fullmatch(r"minus lr\(paren.l attach.* x paren.r\) dot.op f", typst(box))


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        ("1 = max((x + x + x + x + x) / f over s)", "max((x+x+x+x+x)/f)"),
        ("m = ((x + x + x + x + x) / f) [m]", "((x+x+x+x+x)/f)m"),
        ("1 = (v + v + v + v + v in m/s)", "(v+v+v+v+v)/(m/s)"),
    ],
)
def test_a_fraction_that_loses_its_bar_keeps_its_parts(load, definition, expected):
    (box,) = boxes_of(load(f"{SERIES}eq y[s] : {definition}"), ["y"], "en")
    assert seen(fitted(box, 7)) == expected


def test_a_long_fraction_keeps_its_bar_and_has_its_numerator_on_more_lines(load):
    (box,) = boxes_of(load(f"{SERIES}eq y[s] : 1 = ({' + '.join('x' * 20)}) / f"), ["y"], "en")
    assert re.fullmatch("<mfrac><mtable.*</mtable>.*f.*</mfrac>", mathml(fitted(box, 20)))
    assert seen(fitted(box, 20)) == "+".join("x" * 20) + "f"
