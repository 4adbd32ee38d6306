"""Random formulas are printed, imported again and evaluated: the values are Python's own."""

import random

import pypandoc
import pytest

import annexa
from annexa.importing.draft.importer import import_text
from random_maths import STYLES, SYMBOLS, Writer
from random_sums import SumWriter

COUNT = 30


def drawn(seed, style):
    writer = Writer(random.Random(seed), style)
    return writer.values, {f"y_{n}": writer.definition() for n in range(1, COUNT + 1)}


def as_markdown(parts, style):
    lines = [f"$$y_{{{name[2:]}}} = {part.tex}$$" for name, part in parts.items()]
    symbols = [*SYMBOLS.values(), *(f"y_{{{name[2:]}}}" for name in parts)]
    legend = [f"- ${tex}$ : facteur {n} (-)" for n, tex in enumerate(symbols)]
    return "\n\n".join(["# 1 Test", *lines, style.words[0], "\n".join(legend)])


def assert_same_values(path, language, values, parts):
    draft = import_text(path, "again", language)
    assert [
        (e.original, e.reason, e.doubts) for e in draft.equations if e.status != "imported"
    ] == []
    again = path.with_name("again.annex")
    again.write_text(draft.text, encoding="utf-8")
    annex = annexa.load(again)
    result = annex.evaluate({n: v for n, v in values.items() if n in annex.names}, get=list(parts))
    found = {name: float(result[name].magnitude) for name in parts}
    assert found == pytest.approx({name: part.value for name, part in parts.items()}, rel=1e-7)


@pytest.mark.parametrize(
    ("style", "suffix"),
    [*((style, "md") for style in STYLES), (STYLES[0], "docx"), (STYLES[1], "docx")],
    ids=lambda each: getattr(each, "language", each),
)
def test_formulas_of_other_writers_keep_their_values(tmp_path, style, suffix):
    values, parts = drawn(f"{style.language}.{suffix}", style)
    path, text = tmp_path / f"text.{suffix}", as_markdown(parts, style)
    if suffix == "md":
        path.write_text(text, encoding="utf-8")
    else:
        pypandoc.convert_text(text, "docx", "markdown", outputfile=str(path))
    assert_same_values(path, style.language, values, parts)


@pytest.mark.parametrize(("language", "suffix"), [("en", "tex"), ("nl", "docx")])
def test_formulas_of_our_own_documents_keep_their_values(tmp_path, language, suffix):
    values, parts = drawn(suffix, STYLES[0])
    lines = [f'input {name} : 1\n  {language} "Factor"' for name in SYMBOLS]
    lines += [f'eq {name} : 1 = {p.annex}\n  {language} "Term"' for name, p in parts.items()]
    first, path = tmp_path / "first.annex", tmp_path / f"text.{suffix}"
    first.write_text("\n".join(["annex first", *lines]), encoding="utf-8")
    annexa.write_docs(path, first, lang=language)
    assert_same_values(path, language, values, parts)


@pytest.mark.parametrize(
    ("style", "is_mixed"), [(STYLES[0], False), (STYLES[1], True), (STYLES[2], False)]
)
def test_sums_with_units_keep_their_values(tmp_path, style, is_mixed):
    """Where W and kW are mixed, a formula may be doubted. None may be imported and wrong."""
    writer = SumWriter(random.Random(style.language), style, is_mixed)
    parts = {n: writer.definition() for n in range(1, 16)}
    lines = [f"$$y_{{{n}}} = {tex}$$" for n, (tex, _) in parts.items()]
    legend = writer.legend(f"y_{{{n}}}" for n in parts)
    path, again = tmp_path / "text.md", tmp_path / "again.annex"
    path.write_text("\n\n".join(["# 1 Test", *lines, style.words[0], legend]), encoding="utf-8")
    draft = import_text(path, "again", style.language)
    doubted = {each.name for each in draft.equations if each.status != "imported"}
    expected = {f"y_{n}": value for n, (_, value) in parts.items() if f"y_{n}" not in doubted}
    assert len(expected) >= (3 if is_mixed else len(parts))
    again.write_text(draft.text, encoding="utf-8")
    annex = annexa.load(again)
    result = annex.evaluate(writer.case(annex.names), get=list(expected))
    assert {name: float(result[name].magnitude) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("suffix", ["md", "tex"])
def test_an_overlong_formula_is_skipped_and_the_next_is_read(tmp_path, suffix):
    path = tmp_path / f"text.{suffix}"
    path.write_text("$$y = " + "a +\n" * 6000 + "a$$\n\n$$z = 2 b$$\n", encoding="utf-8")
    draft = import_text(path, "again", "en")
    assert [each.status for each in draft.equations] == ["skipped", "imported"]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("Q = 0,34.n.V", "0.34 * n * V"),
        ("Q = 0,34 . n . V", "0.34 * n * V"),
        ("A = πd²/4", "pi * d^2 / 4"),
        ("h = 0,023·v⁰·⁸·cₚ", "0.023 * v^0.8 * c_p"),
        ("P = U·I·cosφ", "U * I * cos(phi)"),
    ],
)
def test_a_typed_formula_is_read_to_its_end(tmp_path, typed, expected):
    path = tmp_path / "text.txt"
    path.write_text(f"{typed}\t(1)\n", encoding="utf-8")
    (outcome,) = import_text(path, "again", "nl").equations
    assert (outcome.status, outcome.formula) == ("imported", expected)
