"""A second language goes into an annex. The second text stands here as the draft that it gives."""

import random
from pathlib import Path

import pytest

from annexa.importing.compiling import compiled_text
from annexa.importing.outcome import Draft
from annexa.importing.second.adding import with_language
from annexa.model.records import Passage

DUTCH = """annex demo.pipe   # by hand
  title nl "Leiding"

section "§ 1"
  nl "Verlies"
text nl "Het verlies is:"
eq Q : W = U * l * dT  # keep me
  ref "Eq. 1"
  nl "Verlies"
input U : W/(m*K)
  nl "Coëfficiënt"
  fr "Déjà là"
input l : m
input dT : K
text nl "De factor is:"
eq f : 1 =
  | 0.5 if l < 2 [m]
  | 1   otherwise
"""
FRENCH = """annex other
  title fr "Conduite"
section "§ 1"
  fr "Pertes"
text fr "Les pertes `Q` sont :"
input U : W/(m*K)
  fr "Coefficient"
input l : m
  fr "La \\"longueur\\""
input dT : K
eq Q : W = dT * (l * U)
  ref "Eq. 1"
text fr "Le facteur est :"
eq f : 1 =
  | 1   if l >= 2 [m]
  | 1/2 if l < 2 [m]
"""


def compiled(text, name="old.annex"):
    program, errors = compiled_text(text, Path(name), {})
    assert errors == []
    return program


def added(old=DUTCH, new=FRENCH):
    program = compiled(old)
    source = program.model.sources[0]
    addition = with_language(source, program, Draft(new, "fr", (), {}), compiled(new, "new.annex"))
    lines = iter(addition.text.split("\n"))
    assert all(line in lines for line in old.split("\n")), "each old line stays, in its order"
    return addition, compiled(addition.text).model


def passages(model):
    return [(p.text.nl, p.text.fr) for p in model.body if isinstance(p, Passage)]


def test_the_words_are_added_and_those_that_were_there_are_kept():
    addition, model = added()
    assert (addition.differences, addition.unplaced) == ((), ())
    assert (model.title.fr, model.sections[0].title.fr) == ("Conduite", "Pertes")
    assert model.quantities["l"].description.fr == 'La "longueur"'
    assert model.quantities["U"].description.fr == "Déjà là"
    assert passages(model) == [
        ("Het verlies is:", "Les pertes `Q` sont :"),
        ("De factor is:", "Le facteur est :"),
    ]


@pytest.mark.parametrize(
    ("was", "becomes", "found"),
    [
        ("dT * (l * U)", "1.1 * dT * l * U", ("formula", "Q")),
        ("l >= 2 [m]\n  | 1/2 if l < 2", "l > 2 [m]\n  | 1/2 if l <= 2", ("condition", "f")),
        ("input l : m", "input l : mm", ("unit", "l")),
        ("input dT : K", "input dT : K\neq P : W = 2 * Q", ("only-text", "")),
        ("input dT : K", "const dT : K = 20", ("only-text", "dT")),
        ("eq Q : W = dT * (l * U)", "input Q : W", ("only-annex", "Q")),
    ],
)
def test_a_difference_is_reported_and_changes_no_formula(was, becomes, found):
    addition, model = added(new=FRENCH.replace(was, becomes))
    assert [(own.kind, own.name) for own in addition.differences] == [found]
    assert addition.text.count(f'"{addition.differences[0].reason}"') == 1
    before = compiled(DUTCH).model.quantities
    assert all(q.expression == before[name].expression for name, q in model.quantities.items())
    assert added(addition.text, FRENCH.replace(was, becomes))[0].text == addition.text


def test_a_translated_symbol_is_paired_by_its_equation_and_reported():
    french = FRENCH.replace("dT * (l * U)", "U * l * dT").replace("dT", "ecart").replace("Q", "P")
    addition, model = added(new=french)
    assert {(own.kind, own.annex, own.text) for own in addition.differences} == {
        ("symbol", "dT", "ecart"),
        ("symbol", "Q", "P"),
    }
    assert passages(model)[0][1] == "Les pertes `Q` sont :"


def test_the_encoders_constants_and_sums_are_compared_by_meaning():
    old = """annex a
index sector
  symbol "i"
input V[sector] : m3/h
const c : Wh/(m3*K) = 0.34
  auxiliary
eq H : W/K = c * sum(2 * V over sector)
"""
    new = """annex b
index secteur
  symbol "i"
input V[secteur] : m3/h
eq H : W/K = sum(V + V over secteur) * 0.34
  numeric
"""
    assert added(old, new)[0].differences == ()
    assert [own.kind for own in added(old, new.replace("V + V", "V"))[0].differences] == ["formula"]


def test_choices_get_the_labels_of_the_cases_with_the_same_formula():
    text = """annex a
input {q} : one of {a}, {b}
  label {a} {lang} "{A}"
  label {b} {lang} "{B}"
eq h : 1 =
  | 8  if {q} = {a}
  | 25 if {q} = {b}
"""
    old = text.format(q="ligging", a="binnen", b="buiten", lang="nl", A="binnen", B="buiten")
    new = text.format(q="lieu", a="dedans", b="dehors", lang="fr", A="à l'abri", B="au vent")
    addition, model = added(old, new)
    assert addition.differences == ()
    labels = {word: own.fr for word, own in model.quantities["ligging"].labels}
    assert labels == {"binnen": "à l'abri", "buiten": "au vent"}


def test_what_stands_under_for_is_reported_and_not_edited():
    old = "annex a\nfor u in a, b\n  input l_{u} : m\nend\n"
    addition, _ = added(old, 'annex b\ninput l_a : m\n  fr "Longueur"\ninput l_b : m\n')
    assert [own.text for own in addition.unplaced] == ["Longueur"]
    assert 'other "Longueur"' in addition.text.partition("\nend\n")[2]


@pytest.mark.parametrize("seed", range(12))
def test_a_passage_is_at_its_own_place_or_reported(seed):
    chance = random.Random(seed)

    def version(language):
        lines = ["annex a", "input x : 1"]
        for number, letter in enumerate("abcdefghijkl", 1):
            lines += [f'section "§ {number}"'] * (number % 4 == 1)
            if chance.random() < 0.8:
                lines += [f'text {language} "{letter}:"'] * (chance.random() < 0.8)
                lines += [f"eq y_{letter} : 1 = x^{number}"]
        return "\n".join([*lines, ""])

    old, new = version("nl"), version("fr")
    addition, model = added(old, new)
    assert all(french in ("", dutch) for dutch, french in passages(model))
    placed = [french for _, french in passages(model) if french]
    everything = [french for _, french in passages(compiled(new).model)]
    assert sorted([*placed, *(own.text for own in addition.unplaced)]) == everything


def test_an_equation_that_one_version_repeats_with_a_slip_is_the_only_difference():
    old = "annex a\ninput x : 1\neq f : 1 = 2 * x\neq y : 1 = f + 1\n"
    new = """annex b
input x : 1
input method : one of one, two
eq f_1 : 1 = 2 * x
  symbol "f"
  ref "Eq. 1"
eq f_2 : 1 = 3 * x
  symbol "f"
eq f : 1 =
  | f_1 if method = one
  | f_2 if method = two
eq y : 1 = f + 1
"""
    assert [own.text for own in added(old, new)[0].differences] == ["f_2 = 3 * x"]
