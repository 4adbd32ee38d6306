"""`doubt` and `skipped`: what `check`, results, documents and revisions make of them."""

import openpyxl
import pytest

import annexa
from annexa.base.diagnostics import Source
from annexa.syntax.layout import formatted
from printed import document_of, text_of

ANNEX = r"""
section "§ 1"
input V : m3/h = 2
input other : 1 = 3
eq N : 1 = V * other
  ref "Eq. 25"
doubt N "a factor may be lacking"
  ref "Eq. 25"
  original "N = \\dot{V} \\cdot \\frac{o}{1}"
skipped "an integral"
  ref "Eq. 7"
  original "\\input{secret} #read(\"x\")"
eq y : 1 = 2 * N
eq z : 1 = other / 2 * 4
doubt z "the bar may cover the 4"
  ref "Eq. 8"
  taken "other / 2 * 4"
  other "other / (2 * 4)"
eq w : 1 = z + 1
eq clean : 1 = other
"""


def test_check_lists_each_with_its_readings(run, write):
    found = {(own.code, own.ref): own for own in annexa.check(write(ANNEX))}
    assert {key: own.severity for key, own in found.items()} == {
        ("unit-mismatch", "Eq. 25"): "error",
        ("doubt", "Eq. 25"): "warning",
        ("skipped", "Eq. 7"): "warning",
        ("doubt", "Eq. 8"): "warning",
        ("not-searched", ""): "note",
    }
    assert "Eq. 25" in found["unit-mismatch", "Eq. 25"].message
    for words in ("the bar may cover", "other / 2 * 4", "other / (2 * 4)"):
        assert words in found["doubt", "Eq. 8"].message


@pytest.mark.parametrize("clause", ["", "  numeric\n"])
def test_wrong_units_load_only_under_a_doubt(run, write, load, clause):
    text = ANNEX.replace('  ref "Eq. 25"\n', clause + '  ref "Eq. 25"\n', 1)
    result = load(text).evaluate(get=["y"])
    assert result.value("y") == 12
    assert [(own.code, own.severity) for own in result.findings] == [("unit-mismatch", "error")]
    assert [run("eval", write(text), "--get", name).status for name in ("y", "w")] == [1, 0]
    with pytest.raises(annexa.AnnexaError, match="pure number"):
        load(text.replace("doubt N ", "doubt "))


def test_a_doubt_excuses_no_other_error_and_names_a_quantity(load):
    with pytest.raises(annexa.AnnexaError):
        load('input b : bool\neq x : 1 = b + 1\ndoubt x "why"')
    with pytest.raises(annexa.AnnexaError, match="`y` is not a quantity"):
        load('eq x : 1 = 1\ndoubt y "why"')


def test_only_results_that_rest_on_it_say_so(load, tmp_path):
    annex = load(ANNEX)
    assert not annex.evaluate(get=["clean"]).notes
    result = annex.evaluate(get=["w"])
    assert [(note.code, note.ref) for note in result.notes] == [("doubt", "Eq. 8")]
    for said in (result.explain("w"), result.report(), result.record()):
        assert "he bar may cover the 4" in str(said)
    annex.export(tmp_path / "book.xlsx")
    cells = [
        c for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx") for r in sheet for c in r
    ]
    assert any("he bar may cover the 4" in str(cell.value) for cell in cells)


def test_a_register_says_so(run, write, tmp_path):
    (tmp_path / "in.csv").write_text("other\n1\n2\n")
    for name, words in (("w", "Eq. 8, whose reading is in doubt"), ("y", "units cannot be right")):
        out = tmp_path / f"{name}.csv"
        run("batch", write(ANNEX), tmp_path / "in.csv", "--get", name, "-o", out)
        assert out.read_text("utf-8").count(words) == 2


def test_a_doubt_of_a_function_or_an_input_reaches_results(load):
    functions = "function f(x : 1) : 1 = 2 * x\nfunction g(x : 1) : 1 = f(x)\n"
    annex = load(functions + 'input a : 1 = 1\neq y : 1 = g(a)\ndoubt f "one"\ndoubt a "two"')
    assert sorted(note.message[-3:] for note in annex.evaluate().notes) == ["one", "two"]


@pytest.mark.parametrize("official", [False, True])
def test_both_editions_print_them_in_their_place(load, official):
    text = text_of(document_of(load(ANNEX), official=official))
    said = ["Reading in doubt, Eq. 25", "N=V·o1", "not computed, Eq. 7", "other / (2 * 4)"]
    places = [text.index(words) for words in said]
    assert places == sorted(places)


def test_an_original_is_never_code(run, write, tmp_path):
    for suffix in ("tex", "pdf", "docx", "html"):
        assert run("docs", write(ANNEX), "-o", tmp_path / f"out.{suffix}").status == 0
    assert "\\input{" not in (tmp_path / "out.tex").read_text("utf-8")


def test_they_survive_layout_and_consolidation(load):
    text = load(ANNEX).consolidated()
    assert formatted(Source("a", text)) == text
    again = load(text[text.index("annex ") :])._program.model.body
    assert again == load(ANNEX)._program.model.body


def test_the_words_stay_free_as_names(load):
    names = ["doubt", "skipped", "original", "taken", "other"]
    inputs = "".join(f"input {name} : 1 = 1\n" for name in names)
    assert load(inputs + "eq s : 1 =\n" + " +\n".join(names)).evaluate().value("s") == 5


def test_an_amendment_settles_and_adds(run, write):
    old = write(ANNEX)
    new = old.with_name("change.annex")
    new.write_text(
        "amendment sample.change\n  amends sample\n  draft\n"
        'replace eq N : 1 = other\nadd doubt N "new"\nrepeal skipped "Eq. 7"\n'
    )
    left = [own.details["reason"] for own in annexa.check(new) if "reason" in own.details]
    assert sorted(left) == ["new", "the bar may cover the 4"]
    changes = run("diff", old, new, "--format", "json").json["changes"]
    assert {(c["name"], c["kind"]) for c in changes if c["part"] == "doubt"} == {
        ("doubt Eq. 25", "removed"),
        ("skipped Eq. 7", "removed"),
        ("doubt N", "added"),
    }
    assert run("diff", old, new, "-o", old.with_name("redline.html")).status < 2
    assert "An integral" in old.with_name("redline.html").read_text("utf-8")
