"""On methods made at random, nothing is proved that a dossier refutes, and each dossier is real."""

import random
from fractions import Fraction

import pytest

import annexa
from annexa.audit import goals
from annexa.audit.search import Search
from random_methods import random_case, random_method
from support import flat


def near(formula, value):
    if isinstance(value, bool | str):
        return goals.compared(formula, "=", goals.constant(value))
    margin = Fraction(1 + abs(value)) / 10**6
    ends = (">", Fraction(value) - margin), ("<", Fraction(value) + margin)
    return goals.every(goals.compared(formula, sign, goals.constant(end)) for sign, end in ends)


@pytest.mark.parametrize("seed", range(3))
def test_no_value_that_a_formula_takes_is_proved_impossible(tmp_path, seed):
    method = random_method(seed)
    program = annexa.load(method.write(tmp_path / "method"))._program
    prover, tried = Search(program).prover, 0
    for name, expected in method.expected(random_case(random.Random(seed))).items():
        for value in [value for value in flat(expected) if value is not None][:2]:
            test = near(program.formulas[name].expression, value)
            assert not prover.is_impossible(name, test, thorough=False), (name, value)
            tried += 1
    assert tried


@pytest.mark.parametrize("seed", range(3))
def test_each_dossier_shows_its_finding(tmp_path, seed):
    path = random_method(seed, equations=4).write(tmp_path / "method")
    annex = annexa.load(path)
    for found in annexa.check(path):
        if "dossier" in found.details and found.code != "jump":
            name = found.details.get("caller", found.name)
            result = annex.evaluate(found.details["dossier"], get=name)
            assert name in [reason.name for reason in result.undefined], found
