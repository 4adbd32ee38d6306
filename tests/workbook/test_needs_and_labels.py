"""What a workbook tells its user: which inputs it needs now, and choices by their labels."""

import random
import re

import openpyxl
import pytest

import annexa
from annexa.workbook.grid import STATUS
from annexa.workbook.values import Fault
from workbook.office import Book, evaluation, recalculate

BRANCHES = """
input method : one of flat, tested, mixed
input a : 1
input b : 1
input c : 1 = 2 * d
input d : 1
input extra : 1
input checked : bool
input is_heated[month] : bool = false
input load[month] : 1
input p : bool
input q : bool
eq heat[month] : 1 =
  | load if is_heated
  | 0 otherwise
eq x : 1 =
  | 1 if method = flat
  | a + c if method = tested
  | b + sum(heat over month) otherwise
eq bonus : 1 =
  | extra if given(extra)
  | 0 otherwise
eq both : bool = p and q
eq y : 1 = x + bonus
condition is_checked = checked
  when method = tested
"""
LONG = "lang, " * 60 + "einde"
# For each choice its label and its number. Case, wildcards, quotes, digits, a formula, and length.
LABELS = {
    "a": ('Roue, \\"lente\\"', 1),
    "A": ("R*", 2),
    "b": ("=1+1", 3),
    "c": ("01", 4),
    "d": ("1", 5),
    "e": (LONG, 6),
    "f": ("dit of dat", 7),
}
LABELLED = (
    f"choices kinds = {', '.join(LABELS)}\n"
    + "".join(f'  label {word} nl "{label}"\n' for word, (label, _) in LABELS.items())
    + "input kind : kinds\ntable number : 1 by kind =\n"
    + "".join(f"  | {word}: {number}\n" for word, (_, number) in LABELS.items())
    + """
table next : kinds by kind =
  | a or A or f: b
  | b or c: e
  | otherwise: a
input warm : bool = false
  label true nl "verwarmd"
  label false nl "koud"
eq cold : bool = not warm
input lie : one of front, back = back
  label front nl "vóór"
condition is_known = kind = a
"""
)
SHIPPED = annexa.load("heat_recovery")


def label(word):
    return LABELS[word][0].replace('\\"', '"')


def partly(seed):
    """An example of the shipped annex, less some of its inputs."""
    chance = random.Random(seed)
    case = SHIPPED.example(chance.choice(sorted(SHIPPED.examples)))
    return {name: value for name, value in case.items() if chance.random() < 0.85}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("needs")
    for name, text in (("branches", BRANCHES), ("labelled", LABELLED)):
        (folder / f"{name}.annex").write_text(f"annex {name}\n{text}", "utf-8")
    empty = Book(annexa.load(folder / "branches.annex"), {})
    labelled = Book(annexa.load(folder / "labelled.annex"), {"kind": "a"}, "nl")
    winter = empty.retyped({"method": "mixed", "q": False}).with_entry("is_heated", (0,), "yes")
    found = {
        "empty": empty,
        "flat": empty.retyped({"method": "flat", "a": 1, "p": False}),
        "tested": empty.retyped({"method": "tested", "a": 1, "p": True}),
        "winter": winter,
        "filled": winter.with_entry("load", (0,), 5.0),
        "labelled": labelled,
        "word": labelled.with_entry("kind", (), "e").with_entry("warm", (), "verwarmd"),
        "capitals": labelled.with_entry("lie", (), "VÓÓR").with_entry("warm", (), "Verwarmd"),
        "stray": labelled.with_entry("kind", (), "Roue"),
        **{word: labelled.with_entry("kind", (), label(word)) for word in "Abcdef"},
    }
    recalculate(list(found.values()), folder)
    return found


def statuses(book):
    return {name: book.shown(book.plan.inputs, name) for name in book.plan.typed}


def test_the_status_follows_the_choices(books):
    wanted, idle, maybe = "to be filled in", "not needed", "perhaps needed"
    expected = {
        "empty": {"method": wanted, "a": maybe, "d": maybe, "load": idle, "p": wanted, "q": maybe},
        "flat": {"method": "filled in", "a": idle, "c": idle, "checked": idle, "q": idle},
        "tested": {
            "b": idle,
            "c": "default",
            "d": wanted,
            "checked": "for a condition",
            "q": wanted,
        },
        "winter": {"a": idle, "b": wanted, "load": wanted, "extra": "optional", "p": idle},
        "filled": {"load": "filled in"},
    }
    for name, own in expected.items():
        assert {input: statuses(books[name])[input] for input in own} == own, name
    assert books["empty"].disagreements() == []


@pytest.mark.parametrize("seed", range(6))
def test_what_is_to_be_filled_in_is_what_the_engine_lacks(seed):
    """By the stored values, which the other tests hold against LibreOffice."""
    case = partly(seed)
    plan = Book(SHIPPED, case).plan
    said = {name: plan.inputs.value((block.top, STATUS)) for name, block in plan.typed.items()}
    missing = evaluation(SHIPPED, case).missing(SHIPPED.outputs)
    lacking = {name for name, _ in missing.inputs} if missing else set()
    assert {name for name in said if said[name] == "to be filled in"} == lacking
    needed = {name: value for name, value in case.items() if said.get(name) != "not needed"}
    without, whole = (evaluation(SHIPPED, own).value(("eta_test", ())) for own in (needed, case))
    assert without == whole


def test_each_label_means_its_own_choice(books):
    assert books["labelled"].disagreements() == []
    assert [books[word].value("number") for word in "Abcdef"] == [2, 3, 4, 5, 6, 7]
    shown = [books[word].shown(books[word].plan.results, "next") for word in "Abdf"]
    assert shown == [label(word) for word in "beab"]
    word = books["word"]
    assert (word.value("number"), word.shown(word.plan.results, "cold")) == (6, "nee")


def test_a_word_that_is_no_label_gives_no_number(books):
    book = books["stray"]
    assert statuses(book)["kind"] == "ongeldig"
    assert book.shown(book.plan.results, "number") is Fault.MISSING
    assert (
        book.at(book.plan.calculation, book.plan.shown["is_known"].place({})) == "niet beoordeeld"
    )


def test_letter_case_does_not_count_where_no_choices_differ_in_it(books):
    assert (books["capitals"].value("lie"), books["capitals"].value("warm")) == ("front", True)


def test_numbers_are_rounded_by_their_format_alone(load, tmp_path):
    text = (
        "input a : 1\neq third : 1 = a / 3\neq large : 1 = -a * 100000 / 7\neq tiny : 1 = a / 3e9"
    )
    load(text).export(tmp_path / "x.xlsx", {"a": 1})
    sheet = openpyxl.load_workbook(tmp_path / "x.xlsx", data_only=True)["Results"]
    found = {row[6].number_format: row[6].value for row in sheet.rows if row[0].value}
    assert [found["0.0000"], found["0"], found["0.000E+00"]] == pytest.approx(
        [1 / 3, -100000 / 7, 1 / 3e9], rel=1e-14
    )


@pytest.mark.parametrize("lang", ["nl", "fr"])
def test_what_prints_has_no_identifier(lang, tmp_path):
    SHIPPED.export(tmp_path / "x.xlsx", SHIPPED.example("single_crossflow"), lang=lang)
    book = openpyxl.load_workbook(tmp_path / "x.xlsx", data_only=True)
    printed = [sheet for sheet in book if sheet.sheet_state == "visible"]
    assert len(printed) == 4
    for sheet in printed:
        rows = sheet[sheet.print_area.split("!")[1]]
        text = "\n".join(str(cell.value) for row in rows[2:] for cell in row if cell.value)
        assert re.findall(r"\w{3,}_\w+|\b(?:if|and|not|otherwise|True|False)\b", text) == []
        assert "&P" in sheet.oddFooter.right.text
