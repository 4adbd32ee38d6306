"""What the model holds of an annex's running text, its labels and its conditions in words."""

import pytest

import annexa
from annexa.base.diagnostics import Source
from annexa.base.language import speaking
from annexa.model.labels import choice_label, choices_by_label, member_label
from annexa.model.records import Figure, Passage, Section, Text
from annexa.model.sentences import sentence
from annexa.syntax.layout import formatted
from annexa.syntax.printer import written

TEXT = '''
section "§ 4.2"
  nl "Afwijkend debiet"

text nl """
  Bepaal `y` (zie # 5, "hier") −

  eq z : 1 = 3
  - een lijst
    - en dieper
  """
text fr """Déterminez `y`."""
text nl "Een tweede" "alinea."
  auxiliary

figure
  ref "Figuur 2"
  nl "Kanalen"

eq y : 1 = 2
'''
LABELLED = """
index part
  label nl "deel"
input kind : one of wheel, plates, "A+"
  nl "Soort wisselaar"
  label wheel nl "warmtewiel"
  label wheel fr "roue"
  label plates "plate exchanger"
  label plates nl "platen"
  label "A+" nl "beste"
input same : bool
  nl "De omkasting is dezelfde"
input open : bool
  label false nl "De klep is dicht"
input x : 1
eq usual : one of wheel, plates = wheel
"""


def test_the_body_has_the_text_in_its_order_and_prose_is_no_code(load):
    model = load(TEXT)._program.model
    section, first, second, figure, name = model.body
    assert section == Section("§ 4.2", Text(nl="Afwijkend debiet"))
    assert (
        first.text.nl
        == 'Bepaal `y` (zie # 5, "hier") −\n\neq z : 1 = 3\n- een lijst\n  - en dieper'
    )
    assert (first.text.fr, first.is_auxiliary) == ("Déterminez `y`.", False)
    assert second == Passage(Text(nl="Een tweede alinea."), section, {}, True)
    assert figure == Figure("", "Figuur 2", Text(nl="Kanalen"), section, None)
    assert [name] == list(model.quantities) == ["y"]


@pytest.mark.parametrize("after", ["", 'text fr """\nDeux.\n"""'])
def test_a_text_that_is_not_closed_swallows_no_equation(load, after):
    with pytest.raises(annexa.AnnexaError, match=r"never closed\n --> .*:2:9"):
        load(f'text nl """\nEen.\neq y : 1 = 2\n{after}')


def test_the_new_keywords_stay_free_as_names(load):
    annex = load(
        "input text : 1\ninput label : 1\neq figure : 1 = text +\n label\n"
        'eq auxiliary : 1 = 2 *\n figure\n note """as before"""'
    )
    assert annex.evaluate({"text": 1, "label": 2}).value("auxiliary") == 6


def test_the_formatter_moves_a_passage_as_a_whole():
    text = 'annex a\n   text   nl """Een # twee\n\n\n      - drie\n        - vier"""  # waarom\n'
    tidy = 'annex a\ntext nl """\n  Een # twee\n\n\n  - drie\n    - vier\n  """  # waarom\n'
    assert formatted(Source("a", text)) == formatted(Source("a", tidy)) == tidy


@pytest.mark.parametrize(
    ("ref", "numbers"),
    [("§ 4.2", ("4", "2")), ("§ E.2.1", ("E", "2", "1")), ("Art. 3.", ("3",)), ("Scope", ())],
)
def test_the_numbers_of_a_section(ref, numbers):
    assert Section(ref, Text()).numbers == numbers


def test_labels_by_language(load):
    model = load(LABELLED)._program.model
    assert [choice_label(model, word, "kind") for word in ("wheel", "plates")] == [
        "wheel",
        "plate exchanger",
    ]
    with speaking("nl"):
        assert choice_label(model, "wheel", "usual") == choice_label(model, "wheel") == "warmtewiel"
        assert member_label(model, "part", "2") == "deel 2"
        assert member_label(model, "month", "may") == "mei"
    assert choices_by_label(model, "usual") == {
        "warmtewiel": "wheel",
        "roue": "wheel",
        "plate exchanger": "plates",
        "platen": "plates",
    }


@pytest.mark.parametrize(
    ("clauses", "message"),
    [
        ('label c nl "x"', "has no choice `c`"),
        ('label a de "x"', "`de` is not a language"),
        ('label a nl "x"\nlabel a nl "y"', "given twice"),
        ('label a nl "Één"\nlabel b fr "een"', "also stands for `a`"),
        ('label a nl "B"', "also stands for `b`"),
        ('label a nl " "', "is empty"),
    ],
)
def test_a_faulty_label_is_refused(load, clauses, message):
    with pytest.raises(annexa.AnnexaError, match=message):
        load(f"input k : one of a, b\n{clauses}")


@pytest.mark.parametrize("keyword", ["choices", "index"])
def test_a_label_of_the_shared_list_is_not_given_to_another_choice(load, keyword):
    with pytest.raises(annexa.AnnexaError, match="also stands for `b`"):
        load(f'{keyword} kinds = a, b\nlabel b fr "lourd"\ninput k : kinds\nlabel a nl "Lourd"')


@pytest.mark.parametrize(
    ("test", "said"),
    [
        ("same", "de omkasting is dezelfde"),
        ("not same", "“de omkasting is dezelfde” geldt niet"),
        ("not open", "de klep is dicht"),
        ("kind = wheel or kind = plates", "soort wisselaar is “warmtewiel” of “platen”"),
        ('kind != wheel and kind != "A+"', "soort wisselaar is “warmtewiel” noch “beste”"),
        ("not (kind = wheel)", "soort wisselaar is niet “warmtewiel”"),
        ("x > 1 and (same or x < 5)", "x > 1, en (de omkasting is dezelfde, of x < 5)"),
    ],
)
def test_a_condition_in_words(load, test, said):
    model = load(f"{LABELLED}condition c = {test}")._program.model
    with speaking("nl"):
        pieces = sentence(model, model.quantities["c"].expression)
    assert "".join(p if isinstance(p, str) else written(p) for p in pieces) == said


def test_a_label_of_a_truth_is_no_word_for_its_opposite(tmp_path):
    path = tmp_path / "sides.annex"
    path.write_text('annex demo.sides\ninput k : bool\n  label true nl "Nee"\n', encoding="utf-8")
    with pytest.raises(annexa.AnnexaError, match="also stands for `false`"):
        annexa.load(path)


def test_wording_has_no_control_characters(load):
    text = 'input k : one of a, b\n  label a "x\vy\x1fz\x1b"\ntext "1\u202e23"'
    model = load(text)._program.model
    assert choice_label(model, "a", "k") == "x yz\ufffd"
    assert model.body[-1].text.en == "1\ufffd23"
