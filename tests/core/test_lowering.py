"""What the core holds, and that a table as data behaves as its cases do."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

import annexa
from agreement import assert_agreement
from annexa.core import nodes as core
from support import PIPE

KINDS = {
    *(core.Constant, core.Read, core.Member, core.Sum, core.Product, core.Apply),
    *(core.Compare, core.Logic, core.Aggregate, core.Cases, core.Lookup, core.Root),
}


def lowered(annex, name="y"):
    return annex._program.formulas[name].expression


def test_twelve_kinds_of_node_hold_the_shipped_annexes(load):
    annexes = [load(PIPE), *(annexa.load(found["id"]) for found in annexa.list_annexes())]
    formulas = (formula for annex in annexes for formula in annex._program.formulas.values())
    nodes = [node for formula in formulas for part in formula.parts() for node in core.walk(part)]
    assert set(map(type, nodes)) == KINDS
    assert all(node.span.source.text for node in nodes)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("m = ((a) + (500 [mm]))", "m = a + 0.5 [m]"),
        ("bool = 0 < a <= 2 [m]", "bool = 0 < a and a <= 2 [m]"),
        ("1 = (a in m) * -(2)", "1 = (a in m) * -2"),
    ],
)
def test_brackets_units_and_chains_leave_no_trace(load, one, other):
    first, second = (lowered(load(f"input a : m\neq y : {text}")) for text in (one, other))
    assert first == second


def test_a_table_is_one_node_over_data(load):
    rows = "".join(f"| {n}, > 1 [cm]: {n}\n" for n in range(500))
    table = lowered(load(f"input n : count\ninput d : mm\ntable y : 1 by n, d =\n{rows}"))
    assert isinstance(table, core.Lookup)
    assert table.rows.cells[7] == (((("=", 7),),), (((">", 10),),))
    assert table.rows.matching([Fraction(7), None]) == ([7], 2)
    assert table.rows.matching([Fraction(500), Fraction(11)]) == ([], 1)


def test_a_table_whose_limit_is_a_quantity_stays_cases(load):
    annex = load("input a : 1\ninput b : 1\ntable y : 1 by a = | < b: 1 | otherwise: 2")
    assert isinstance(lowered(annex), core.Cases)
    assert [annex.evaluate({"a": a, "b": 1}).value("y") for a in (0, 1)] == [1, 2]


CELLS = {
    "kind": ["low", "high", "low or mid", "!= mid"],
    "on": ["true", "false"],
    "x": ["0.3", "< 0.3", ">= 0.3 and < 1", "> 0.3", "<= 0 or >= 1", "!= 1"],
    "T": ["< 32", ">= 0 [degC]", "68"],
    "side": ["north", "east or south"],
}
HEAD = """
index side = north, east, south
input kind : one of low, mid, high
input on : bool
input a : 1
input b : 1
input T : degF
eq x : 1 = a / b - 0.1
  erratum "Made up."
"""


def as_test(key, cell):
    def bound(text):
        text = text if text[0] in "<>!" else f"= {text}"
        return f"{key} {text}" + " [degF]" * (key == "T" and "[" not in text)

    either = (" and ".join(map(bound, part.split(" and "))) for part in cell.split(" or "))
    return f"({' or '.join(either)})"


def outcome(annex, case):
    result = annex.evaluate(case)
    try:
        return result.value("y"), [found.details["cause"] for found in result.undefined]
    except annexa.AnnexaError as error:
        return [found.name for found in error.diagnostics]


@pytest.mark.parametrize("seed", range(25))
def test_a_table_gives_what_its_cases_give(load, seed):
    chance = random.Random(seed)
    keys = chance.sample(sorted(CELLS), chance.randint(1, 3))
    values = ["1", "1", "2", "a", "1 / b", "x"]
    rows = [([chance.choice(CELLS[k]) for k in keys], chance.choice(values)) for _ in range(4)]
    has_otherwise = chance.random() < 0.5
    table = "".join(f"\n| {', '.join(cells)}: {value}" for cells, value in rows)
    cases = "".join(f"\n| {v} if {' and '.join(map(as_test, keys, cells))}" for cells, v in rows)
    table += "\n| otherwise: 9" * has_otherwise
    cases += "\n| 9 otherwise" * has_otherwise
    by_table = load(f"{HEAD}table y[side] : 1 by {', '.join(keys)} ={table}\noutput y")
    by_cases = load(f"{HEAD}eq y[side] : 1 ={cases}\noutput y")
    assert isinstance(lowered(by_table), core.Lookup)
    options = {
        "kind": ["low", "mid", "high"],
        "on": [True, False],
        "a": [Decimal(text) for text in ("0.1", "0.4", "1.1", "1.2", "3.3")],
        "b": [0, 1, 1, 3],
        "T": [31, 32, 68],
    }
    dossiers = [
        {name: chance.choice(found) for name, found in options.items() if chance.random() > 0.1}
        for _ in range(30)
    ]
    assert [outcome(by_table, d) for d in dossiers] == [outcome(by_cases, d) for d in dossiers]
    assert_agreement(by_table, dossiers, ["y"], compiled=seed < 4)
