"""Where a spreadsheet left to itself would differ from the engine. Values are typed in afterwards."""

import random
import re
from decimal import Decimal

import pytest

from annexa.workbook.values import Fault
from readback import random_formula
from support import PIPE, PIPE_CASE
from workbook.office import Book, agree, recalculate

ABC = "input a : 1\ninput b : 1\ninput c : 1\n"
TRAPS = """
eq difference : 1 = a - b
eq within : bool = a - b <= c
eq reaches : bool = difference >= c
eq nothing_left : bool = a - b - c = 0
eq pole : 1 = 1 / (difference - c)
eq edge : 1 = sqrt(c - difference) + (difference - c)^0.5
eq steps : 1 = floor(a / b) + 1000 * ceil(a / c) + floor(difference / c) / 1000
eq halves : 1 = round(a * b, 2) + 1000 * round(a / c) + round(difference, 1)
eq to_any : 1 = round(a, c)
eq whole : count = a / b
eq minus : 1 = -a^2 + (-b)^2 - -c
eq tower : 1 = 2^b^2
eq odd_root : 1 = a^(1/3)
eq raised : 1 = a^c
eq naught : 1 = (a - a)^0
eq wave : 1 = 1 / sin(pi * c) + tan(pi * b)
eq arcs : 1 = arcsin(difference / c) + arccos(difference / c) + arcosh(difference / c)
eq rest : 1 = arctan(a) + tanh(b) + sinh(c) + cosh(c) + cos(a) + log10(abs(a))
eq logs : 1 = 1 / ln(difference / c)
eq lazy : bool = c = 0 or 1 / c > 1
eq lazier : bool = 1 / c > 1 and c != 0
eq gap : 1 =
  | 1 if a < 0
  | 2 if a > 1
eq overlap : 1 =
  | a if a >= 0
  | b if b >= 0
eq meeting : 1 =
  | a - b - c if a - b >= c
  | 0 if a - b <= c
eq past_undefined : 1 =
  | 1 if 1 / c > 0
  | 2 if a > 0
  | 3 otherwise
eq kind : one of low, LOW, high =
  | low if a < 1
  | LOW if b > 1
  | high otherwise
eq is_low : bool =
  | true if kind = low
  | false if kind != low or a < 0
eq A : 1 = a + 1
eq AB12 : 1 = A + 1
eq R1C1 : 1 = AB12 + 1
eq True : 1 = R1C1 + A + a
eq warm : bool = (a) [degC] - (b) [degC] <= (c) [K]
eq long : bool = (a) [m] >= 1000 [mm] * (b + c)
"""
NUMBERS = [
    "17.6 15.6 2",
    "0.3 0.1 0.2",
    "1000000.1 1000000 0.1",
    "1.005 1 0.67",
    "-8 2 3",
    "-2.5 -1 1",
    "0 0 0",
    "0.5 0.5 0",
    "4.35 100 0.15",
    "2.0000000001 1 1",
    "-8 3 0.5",
    "0.7 0.6 0.1",
]


def abc(numbers):
    return dict(zip("abc", map(Decimal, numbers.split()), strict=True))


def assert_as_the_engine(annex, start, cases, folder):
    first = Book(annex, start)
    books = [first, *map(first.retyped, cases)]
    for book in recalculate(books, folder):
        assert book.disagreements() == [], book.typed
    return books[1:]


def test_thresholds_rounding_signs_and_cases(load, tmp_path):
    annex, cases = load(ABC + TRAPS), [*map(abc, NUMBERS), {"a": 2}]
    books = assert_as_the_engine(annex, {}, cases, tmp_path)
    assert [books[0].value("within"), books[2].value("reaches")] == [True, True]
    assert [books[1].value("pole"), books[4].value("odd_root")] == [Fault.UNDEFINED] * 2
    assert books[-1].value("past_undefined") is Fault.MISSING
    for case, book in zip(cases, books, strict=True):
        stored = Book(annex, case).plan.homes["steps"].cell({}).value
        assert agree(book.value("steps"), stored)


def test_sums_over_members(load, tmp_path):
    annex = load("""
        index part
        index side = north, south
        input x[part] : 1
        input y[month, side] : 1 = 2
        eq share[part] : 1 = x / sum(x over part)
        eq least : 1 = min(x over part where x > 0.25)
        eq average : 1 = mean(1 / x over part where x < 0)
        eq every : bool = all(1 / x > 0 over part)
        eq some : bool = any(1 / x > 4 over part where x >= 0)
        eq grid[side, part] : 1 = sum(x * y over month where month != feb and side = north)
        eq all_of_it : 1 = sum(x * y over month, part, side) + max(mean(y over side) over month)
        eq monthly[month] : 1 = max(sum(y over side), 1)
        eq relative[month] : 1 = min(monthly, 5) / sum(monthly over month)
    """)
    rows = [["0.1", "0.2", "-0.3"], ["0", "0.2", "-1"], ["0", "1", "2"], ["1", None, "3"]]
    cases = [{"x": row, "y": [[n, 1] for n in range(12)]} for row in rows]
    books = assert_as_the_engine(annex, {"x": [1, 2, 3]}, cases, tmp_path)
    assert [books[0].value("share", part=0), books[0].value("least")] == [Fault.UNDEFINED] * 2


@pytest.mark.slow
def test_implicit_equations(load, tmp_path):
    annex = load(f"""{ABC}
index side = north, south
input w[side] : 1 = 1
solve square : 1 from square^2 = a between -1 and 100
solve edge : 1 from sqrt(edge - b) = c between 0 and 10
solve pole : 1 from 1 / (pole - 1.1) = c between 0 and 50
solve jump : 1 from floor(jump) = c between 0 and 10
solve line : 1 from sum(w * line over side) + b = a between -7 and 9
eq on_it : bool = line >= 0 and line <= 0.3
""")
    numbers = ["4 3.4 0.01", "0.25 0.25 0", "-1 3 2.5", "0 -0.6 2"]
    books = assert_as_the_engine(annex, abc("9 2 0.5"), list(map(abc, numbers)), tmp_path)
    assert [book.value("square") for book in books[:3]] == [2, Fault.UNDEFINED, Fault.UNDEFINED]
    assert books[0].value("edge") == pytest.approx(3.4001, rel=1e-12)


def test_bad_entries_are_errors_and_block_the_results(load, tmp_path):
    extra = """
input n : count = 2
input flag : bool = true
input low : 1 = 1
  require low < high
input high : 1 = 2 * twice
  require high < 100
eq twice : 1 = 2 * low
"""
    annex = load(re.sub(r"solve NTU.*\n.*", "eq NTU : 1 = 2 * eta", PIPE) + extra)
    entries = [
        ("l", (0,), -1),
        ("l", (1,), "3 m"),
        ("l", (1,), True),
        ("theta_water", (), " "),
        ("location", (0,), "attic"),
        ("n", (), 1.5),
        ("n", (), -2),
        ("flag", (), "perhaps"),
        ("high", (), 100),
    ]
    first = Book(annex, PIPE_CASE)
    books = [first.with_entry(*entry) for entry in entries]
    empty, crossed = first.with_entry("R_l", (0,), None), first.with_entry("high", (), 0.5)
    sound = first.retyped(PIPE_CASE | {"low": 3, "flag": False, "eta": 0.6})
    recalculate([*books, empty, crossed, sound], tmp_path)
    for book, (name, position, _) in zip(books, entries, strict=True):
        members = {"segment": position[0]} if position else {}
        assert book.value(name, **members) is Fault.MISSING, name
        assert book.shown(book.plan.results, "NTU") is Fault.MISSING, name
    assert crossed.shown(crossed.plan.inputs, "low") == "invalid"
    assert crossed.shown(crossed.plan.results, "NTU") is Fault.MISSING
    assert empty.shown(empty.plan.inputs, "R_l") == "to be filled in"
    assert empty.shown(empty.plan.results, "Q_year") is Fault.MISSING
    assert empty.shown(empty.plan.results, "NTU") == pytest.approx(
        annex.evaluate(PIPE_CASE).value("NTU")
    )
    assert sound.disagreements() == []
    assert sound.value("high") == 12


def random_definition(chance):
    def short():
        form = chance.choice(
            ["{} - {}", "{} + {} - {}", "{} * {}", "{} / {}", "({} - {}) / {}", "{}"]
        )
        return form.format(*chance.choices(["a", "b", "c", "0.1", "0.2", "0.3", "2"], k=3))

    def test():
        return f"{short()} {chance.choice(['<', '<=', '=', '!=', '>=', '>'])} {short()}"

    return chance.choice(
        [
            random_formula(chance, 3),
            f"{chance.choice(['floor', 'ceil', 'round', 'sqrt', 'ln', '1 / '])}({short()})",
            f"\n | {random_formula(chance, 2)} if {test()} {chance.choice(['and', 'or'])} {test()}"
            f"\n | {short()} if {test()}" + chance.choice(["", "\n | 7 otherwise"]),
        ]
    )


@pytest.mark.slow
def test_random_formulas(load, tmp_path):
    chance = random.Random(8)
    annex = load(ABC + "".join(f"eq x_{n} : 1 = {random_definition(chance)}\n" for n in range(150)))
    pool = ["0", "0.1", "0.2", "0.3", "0.6", "1.1", "-0.3", "2", "-1.5"]
    cases = [abc(" ".join(chance.choices(pool, k=3))) for _ in range(6)]
    books = assert_as_the_engine(annex, abc("0.3 0.1 0.2"), cases, tmp_path)
    kinds = {type(book.value(f"x_{n}")) for book in books for n in range(150)}
    assert kinds == {float, Fault}


def test_an_index_without_members_and_a_long_table(load, tmp_path):
    rows = "".join(f"  | {n}: {n * n}\n" for n in range(300))
    annex = load(f"""
index part
input x[part] : 1
input key : 1
eq total : 1 = sum(x over part)
eq least : 1 = min(x over part)
table square : 1 by key =
{rows}  | otherwise: -1
""")
    cases = [{"part": [], "key": key} for key in (299, 0.5)]
    last, other = assert_as_the_engine(annex, {"part": [], "key": 7}, cases, tmp_path)
    assert (last.value("square"), other.value("square"), last.value("total")) == (299**2, -1, 0)
