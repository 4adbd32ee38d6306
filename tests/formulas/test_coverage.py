"""Each numbered equation of the texts is cited, and some example computes with it."""

import re

import pytest

import annexa
from annexa.dossier.values import Known
from annexa.syntax import tree
from support import ROOT

NUMBERS = {
    "heat_recovery": {f"Eq. {n}" for n in range(1, 64)} | {f"Table {n}" for n in range(1, 5)},
    "distribution_losses": {
        f"Eq. {n}" for n in (223, 224, 225, 226, 228, 229, 230, 233, 235, 321, 322, 323, 324)
    },
}


def numbers_in(ref):
    kind = re.match(r"Eq\.|Table", ref)
    return {f"{kind[0]} {n}" for n in re.findall(r"\d+", ref)} if kind else set()


@pytest.mark.parametrize("name", NUMBERS)
def test_every_equation_is_reached(name):
    annex, reached = annexa.load(name), set()
    quantities = annex._program.model.quantities
    for example in annex.examples:
        evaluation = annex._evaluation(annex.example(example))
        wanted = annexa.read_case(ROOT / "formulas" / name / "examples" / f"{example}.json")
        for address in evaluation.upstream(a for n in wanted for a in evaluation.addresses(n)):
            quantity, trace = quantities[address[0]], evaluation.trace(address)
            if isinstance(trace.value, Known):
                reached |= numbers_in(quantity.ref)
                if isinstance(quantity.expression, tree.Cases):
                    reached |= numbers_in(quantity.expression.cases[trace.case].ref)
    assert reached == NUMBERS[name]
