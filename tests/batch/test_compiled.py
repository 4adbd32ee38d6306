"""The compiled loop: what it computes by itself, what it hands back, and when it is chosen."""

import math
import random
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import annexa
from agreement import assert_agreement
from annexa.arithmetic.functions import FUNCTIONS
from annexa.batch import compiling
from annexa.codegen import formulas, llvm, machine
from annexa.compiled.kernel import RowKernel
from random_methods import random_case, random_method
from registers import dwellings


@pytest.fixture
def passes(monkeypatch):
    """For each block that went through a loop: its number of rows, and those handed back."""
    seen, run = [], RowKernel.run

    def watched(kernel, feed, targets):
        flagged = run(kernel, feed, targets)
        seen.append((feed.rows, flagged.tolist()))
        return flagged

    monkeypatch.setattr(RowKernel, "run", watched)
    return seen


BY_PYTHON = {
    "ln": math.log,
    "abs": abs,
    "min": lambda x: min(x, 0.5),
    "max": lambda x: max(x, 0.5),
    "round": lambda x: float(round(x)),
    "arcosh": math.acosh,
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_is_computed_in_the_loop(load, passes, name):
    xs = [x + (name == "arcosh") for x in (0.13, 0.27, 0.41, 0.66, 0.93)]
    annex = load(f"input x : 1\neq y : 1 = {name}(x{', 0.5' * (name in ('min', 'max'))})")
    function = BY_PYTHON.get(name) or getattr(math, name.replace("arc", "a"))
    got = annex.batch({"x": xs}, compiled=True).table["y"]
    assert got.tolist() == pytest.approx([function(x) for x in xs], rel=1e-14)
    assert passes == [(5, [])]


def test_short_decimals_on_a_threshold_stay_in_the_loop(load, passes):
    annex = load("input a : 1\ninput b : 1\neq y : 1 = | 1 if a - b <= 2 | 0 otherwise")
    table = {"a": [17.6, 17.7, 15.6, 17.6000000001, 1000017.6], "b": [15.6] * 4 + [1000015.6]}
    assert annex.batch(table, compiled=True).table["y"].tolist() == [1, 0, 1, 0, 1]
    assert passes == [(5, [3, 4])]


@pytest.mark.parametrize(
    ("formula", "x", "expected"),
    [
        ("floor(x / 0.1)", 0.3, 3),
        ("round(x * 100)", 1.005, 101),
        ("x * 3 - 0.3", 0.1, 0),
        ("| 1 if x * 3 <= 0.3 | 0 otherwise", 0.1, 1),
        ("| 1 if x < 1 | 2 if x > 0", 0.5, None),
        ("min(1 / x, 5)", 0, None),
        ("1 / (1 / x)", 0, None),
        ("sqrt(x)^0", -1, None),
        ("1^sqrt(x)", -1, None),
        ("exp(-exp(x))", 1000, None),
        ("1 / (x^8 * x^8)", 1e25, None),
        ("arccos(x * 3 / 0.3)", 0.1, 0),
        ("(x - 1)^(x * 3 / 0.1)", 0.1, -0.729),
        ("sum((x - 0.2) * t over side)", 0.3, 0),
    ],
)
def test_what_floats_get_wrong_is_handed_back(load, formula, x, expected):
    table = "index side = l, m, r\ntable t[side] : 1 by side = | l: 0.1 | m: 0.2 | r: -0.3"
    annex = load(f"{table}\ninput x : 1\neq y : 1 = {formula}")
    (got,) = annex.batch({"x": [x]}, get="y", compiled=True).table["y"].tolist()
    assert got == (None if expected is None else pytest.approx(expected, rel=1e-12, abs=0))


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("eq y : 1 = | 1 if x > 0 and x * 3 > 0.3", "undefined"),
        ("eq y : count = x", "undefined"),
        ("eq y : 1 = | 1 if x > 0 | 2 if other > 0", "missing"),
        ("eq y : 1 = sum(x over month where other > 0)", "missing"),
        ("eq y : 1 = sum(x over part)", "missing"),
        ("eq each[part] : 1 = 2\neq y : 1 = sum(each over part)", "missing"),
        ("  require x * 3 > 0.3\neq y : 1 = x", "invalid"),
        ("  require sqrt(-x) > 0\neq y : 1 = x", "invalid"),
        ("  require x > other\neq y : 1 = x", "ok"),
        ("eq y : 1 = x\ncondition c = x * 3 > 0.3", "violated"),
        ("eq y : 1 = x\ncondition c = x > 1\n  when x * 3 <= 0.3", "violated"),
        ("eq y : 1 = x\ncondition c = (x - 1)^(x * 3 / 0.1) > 0", "violated"),
    ],
)
def test_rules_and_gaps_at_a_tenth(load, text, status):
    """In floats, 0.1 * 3 is more than 0.3."""
    annex = load(f"index part\ninput other : 1\ninput x : 1\n{text}")
    assert annex.batch({"x": [0.1]}, get="y", compiled=True).statuses == {status: 1}


def test_a_float_that_only_looks_like_a_short_decimal(load):
    annex = load("input x : 1\ninput z : 1\neq y : bool = x > z")
    batch = annex.batch({"z": [0.1]}, case={"x": "0.10000000000000000001"}, compiled=True)
    assert batch.table["y"].tolist() == [True]


def test_short_decimals_that_add_up_past_the_digits_of_a_float(load):
    doubled = [f"eq x{n + 1} : 1 = x{n} + x{n}" for n in range(20)]
    annex = load("\n".join(["input x0 : 1", *doubled, "eq y : 1 = x20 + 0.000001 - x20"]))
    assert annex.batch({"x0": [999_999]}, get="y", compiled=True).table["y"].tolist() == [1e-6]


def test_a_branch_that_is_not_taken_hands_nothing_back(load, passes):
    annex = load(
        """
        input x : 1
        input other : 1
        eq mended : 1 = 2 * x
          erratum "Made up."
        eq y : 1 = | 1 / x if x > 0 | other if x < 0 | mended if x = 0
        """
    )
    batch = annex.batch({"x": [4, 0, -1]}, get="y", compiled=True)
    assert batch.table["y"].tolist() == [0.25, 0, None]
    assert batch.table["message"].tolist() == [
        "",
        "rests on our reading of mended (erratum)",
        "other is not given",
    ]
    assert passes == [(3, [1, 2])]


def test_members_of_any_number_stay_in_the_loop(load, passes):
    annex = load("index part\ninput w[part] : 1\neq share[part] : 1 = w / sum(w over part)")
    parts = {"id": ["a", "b", "b", "c", "c", "c"], "w": [5, 1, 3, 1, 1, 2]}
    batch = annex.batch({"id": ["a", "b", "c", "d"]}, tables={"part": parts}, compiled=True)
    expected = [[1, None, None], [0.25, 0.75, None], [0.25, 0.25, 0.5], [None] * 3]
    assert batch.table["share"].tolist() == expected
    assert passes == [(4, [3])]


def test_tables_and_named_members_stay_in_the_loop(load, passes):
    steps = " ".join(f"| >= {n} and < {n + 1}: {n * n}" for n in range(20))
    annex = load(f"""
        index zone
        index wall in zone
        index point
        input k[zone] : 1
        input A[wall] : 1
        input U[wall] : 1 = 0.5
        input twin[wall] : wall
        input x[point] : 1
        input sun[month] : 1
        input m : month
        table square(n : 1) : 1 by n = {steps}
        table patch(p : 1, q : 1) : 1 by p across q at 0, 2, 4, 6 = | 0: 1, 2, 3, 4 | 2: 0, 2, 7, 9 | 9: 5, 1, 3, 8
          interpolate p, q clamped
        eq loss[wall] : 1 = | U * k if given(U) | square(round(A / 3)) + patch(A, k) otherwise
        eq around[wall] : 1 = loss[wall = twin] + count(A[other] > A over other in wall)
        eq each[zone] : 1 = product(A over wall) * sun[month = m] + sun[month = jul]
        eq between : 1 = interpolate(x over point by x at 2.5)
    """)
    chance, cases = random.Random(0), []
    for size in (1, 3, 2, 4, 3):
        walls = [
            {"name": f"w{n}", "A": chance.randint(1, 12), "twin": f"w{chance.randrange(size)}"}
            | ({"U": 0.3} if n == 1 else {})
            for n in range(size)
        ]
        zones = [{"name": "a", "k": 3, "wall": walls[:2]}, {"name": "b", "k": 7, "wall": walls[2:]}]
        month, points = chance.choice(["feb", "oct"]), [{"x": 4}, {"x": 1}, {"x": 2}]
        cases.append({"zone": zones, "point": points, "m": month, "sun": [*range(size, size + 12)]})
    assert assert_agreement(annex, cases, ["around", "each", "between"], compiled=True) == {"ok"}
    assert passes == [(5, [])]


@pytest.mark.parametrize(("formula", "expected"), [("step(x * 3)", 3), ("both(x)", None)])
def test_a_key_near_a_limit_or_in_two_rows_is_handed_back(load, formula, expected):
    steps = " ".join(f"| > {(n - 1) / 10} and <= {n / 10}: {n}" for n in range(1, 12))
    heads = ("table step(p : 1) : 1 by p =", "table both(p : 1) : 1 by p = | 0.1: 7")
    annex = load(f"{heads[0]} {steps}\n{heads[1]} {steps}\ninput x : 1\neq y : 1 = {formula}")
    assert annex.batch({"x": [0.1]}, get="y", compiled=True).table["y"].tolist() == [expected]


def test_a_product_that_underflows_is_handed_back(load, passes):
    annex = load("input x : 1\neq y : 1 = product(x^8 over month)")
    annex.batch({"x": [0.5, 1e-5, 0]}, compiled=True)
    assert passes == [(3, [1])]


def test_random_methods_agree_with_single_evaluations(tmp_path, passes, monkeypatch):
    for seed in range(4):
        monkeypatch.setattr(formulas, "_MOST_TESTED_ROWS", 8 * (seed % 2))
        method, chance = random_method(seed, 4, steps=""), random.Random(seed)
        annex = annexa.load(method.write(tmp_path / str(seed)))
        cases = [random_case(chance) for _ in range(7)]
        for compiled in (False, True):
            assert_agreement(annex, cases, list(method.names), compiled)
    assert 0.1 < sum(len(flagged) for _, flagged in passes) / sum(rows for rows, _ in passes) < 0.6


def test_an_infinity_is_invalid_even_where_it_is_not_needed(load):
    annex = load("input x : 1\ninput spare[month] : 1\neq y : 1 = 2 * x")
    spare = np.zeros((3, 12))
    spare[1, 11] = -np.inf
    batch = annex.batch({"x": [1, 2, np.inf], "spare": spare}, compiled=True)
    assert batch.table["status"].tolist() == ["ok", "invalid", "invalid"]
    assert batch.table["y"].tolist() == [2, None, None]


def unaligned(array):
    packed = np.zeros(len(array), [("pad", "u1"), ("values", "f8", array.shape[1:])])
    packed["values"] = array
    return packed["values"]


LAYOUTS = {
    "rows": np.ascontiguousarray,
    "columns": np.asfortranarray,
    "backwards": lambda array: np.flip(np.flip(array).copy()),
    "every other": lambda array: array.repeat(2, axis=0)[::2],
    "unaligned": unaligned,
    "big-endian": lambda array: array.astype(">f8"),
    "integers": lambda array: array.astype(np.int16),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_and_any_number_of_rows(load, passes, layout):
    annex = load("input x : 1\ninput m[month] : 1\neq y[month] : 1 = x * m")
    for rows in range(1, 10):
        x, m = np.arange(1.0, rows + 1), np.arange(12.0 * rows).reshape(rows, 12)
        table = {"x": LAYOUTS[layout](x), "m": LAYOUTS[layout](m)}
        assert annex.batch(table, compiled=True).table["y"].tolist() == (x[:, None] * m).tolist()
    assert passes == [(rows, []) for rows in range(1, 10)]


def test_no_rows(load):
    annex = load("input x : 1\neq y : 1 = 2 * x")
    assert annex.batch({"x": np.zeros(0)}, compiled=True).table["y"].tolist() == []


def test_one_loop_serves_several_threads(load):
    annex = load("input m[month] : 1\neq y[month] : 1 = m / sum(m over month)")
    tables = [np.random.default_rng(seed).uniform(1, 2, (20_000, 12)) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        batches = pool.map(lambda m: annex.batch({"m": m}, compiled=True), tables)
        for m, batch in zip(tables, batches, strict=True):
            assert np.allclose(batch.table["y"], m / m.sum(axis=1, keepdims=True), 1e-13, 0)


class TestWhenItIsChosen:
    ROWS = 1000
    X = np.linspace(2, 9, ROWS)

    @pytest.fixture(autouse=True)
    def _small_is_large(self, monkeypatch):
        monkeypatch.setattr(compiling, "FEWEST_ROWS", self.ROWS)

    def is_compiled(self, passes):
        return any(rows == self.ROWS for rows, _ in passes)

    def assert_right(self, annex, **options):
        assert np.allclose(annex.batch({"x": self.X}, **options).table["y"], np.log(self.X), 1e-14)

    def test_a_large_register_is_and_a_small_one_is_not(self, passes):
        annex = annexa.load("earth_air.dwelling")
        annex.batch(dwellings(self.ROWS - 1))
        annex.batch(dwellings(self.ROWS), compiled=False)
        assert not passes
        annex.batch(dwellings(self.ROWS))
        assert self.is_compiled(passes)

    def test_not_if_most_rows_need_a_remark(self, load, passes):
        self.assert_right(load('input x : 1\neq y : 1 = ln(x)\n  erratum "Made up."'))
        assert not passes

    def test_not_if_the_loop_disagrees_on_the_sample(self, load, passes, monkeypatch):
        monkeypatch.setattr(llvm, "c_function", lambda _: machine.c_function("log10"))
        self.assert_right(load("input x : 1\neq y : 1 = ln(x)"))
        assert passes
        assert not self.is_compiled(passes)

    def test_without_llvmlite_only_asking_for_it_is_an_error(self, load, monkeypatch):
        monkeypatch.setitem(sys.modules, "llvmlite.binding", None)
        annex = load("input x : 1\neq y : 1 = ln(x)")
        self.assert_right(annex)
        with pytest.raises(annexa.AnnexaError, match="needs the extra `compiled`"):
            self.assert_right(annex, compiled=True)

    def test_nor_where_the_system_forbids_compiled_code(self, load, monkeypatch):
        def forbid(*_):
            raise PermissionError("cannot allocate executable memory")

        monkeypatch.setattr("llvmlite.binding.create_mcjit_compiler", forbid)
        annex = load("input x : 1\neq y : 1 = ln(x)")
        self.assert_right(annex)
        with pytest.raises(annexa.AnnexaError, match="executable memory"):
            self.assert_right(annex, compiled=True)
