"""Tables, functions and members in a batch give what single evaluations and hand calculations give."""

import random
import re
from decimal import Decimal

import numpy as np
import pytest

import annexa
from agreement import as_tables, assert_agreement
from random_methods import plain, random_case, random_method
from support import ROOT

MEMBERS = """
    choices period = old, middle, recent
    index zone
    index wall in zone
    index window in wall
    index point
    input built : period
    input best : zone
    input m : month
    input k[zone] : 1
    input A[wall] : 1
    input d[wall] : 1 = 0.2
    input g[window] : 1
    input twin[window] : wall
    input x[point] : 1
    input y[point] : 1
    input at : 1
    function share(a : 1) : 1 = a / sum(A over wall)
    function area(w : wall) : 1 = A[wall = w]
    eq by_zone[zone] : 1 = sum(g * A over window) + max(A * 0.1 over wall)
    eq in_zone[wall] : 1 = sum(A over wall) * k + share(A) + count(window)
    eq alike[wall] : 1 = sum(A[o] over o in wall where d[o] * 3 = d + 0.4 and o != wall)
    eq beside[wall] : 1 = count(over o in wall where zone[wall = o] = zone)
    eq around[window] : 1 = k[zone = zone[wall = twin]] + area(twin) - 0.3
    eq chosen : 1 = k[zone = best] * product(A - 0.1 over wall where d < 0.3)
    eq own[window] : 1 = | d[wall = twin] if given(d[wall = twin]) | 7 if not given(g) | g otherwise
    eq wave[month] : 1 = number(month) * at
    eq picked : 1 = wave[month = m] + wave[month = jul] + number(built) + count(month >= m over month)
    eq inside : 1 = interpolate(y / 3 over point by x * 1.1 at at + 0.01)
    eq beyond[zone] : 1 = interpolate(y over point where y > 0 by x at k extended)
    eq held : 1 = interpolate(y * 0.7 over point by x at at * 3 clamped)
"""


def tenths(chance, most=5):
    return Decimal(chance.randint(0, most)) / 10


def house(chance):
    def some(**values):
        return {name: value for name, value in values.items() if chance.random() > 0.03}

    zones = [f"z{n}" for n in range(chance.randint(1, 3))]
    walls = [f"w{n}" for n in range(chance.randint(1, 4))]
    return {
        **some(
            built=chance.choice(["old", "recent"]),
            best=chance.choice(zones),
            m=chance.choice(["jan", "oct"]),
            at=tenths(chance),
        ),
        "zone": [{"name": name, **some(k=tenths(chance))} for name in zones],
        "wall": [
            {"name": name, **some(zone=chance.choice(zones), A=tenths(chance), d=tenths(chance, 2))}
            for name in chance.sample(walls, len(walls))
        ],
        "window": [
            {"wall": chance.choice(walls), **some(g=tenths(chance), twin=chance.choice(walls))}
            for _ in range(chance.randint(1, 3))
        ],
        "point": [
            {"x": tenths(chance, 7), **some(y=tenths(chance))} for _ in range(chance.randint(1, 4))
        ],
    }


def in_numbers(case):
    """Result columns go by number, so the members do without their names."""
    names = {row["name"]: n + 1 for i in ("zone", "wall") for n, row in enumerate(case[i])}

    def renamed(row):
        return {
            k: names.get(v, v) if isinstance(v, str) else v for k, v in row.items() if k != "name"
        }

    return {k: [*map(renamed, v)] if isinstance(v, list) else v for k, v in renamed(case).items()}


def test_members_agree_with_single_evaluations(load):
    annex, chance = load(MEMBERS), random.Random(1)
    cases = [in_numbers(house(chance)) for _ in range(24)]
    seen = set()
    for at, name in enumerate(re.findall(r"eq (\w+)", MEMBERS)):
        seen |= assert_agreement(annex, cases[at % 2 :: 2], [name])
    assert seen == {"ok", "missing", "undefined"}


TABLES = """
    input a : 1
    input b : 1
    input c : one of p, "q+", "7"
    table line(x : 1) : 1 by c across x at 0, 0.3, 0.5 =
      | p:    0, 0.6, -0.6
      | "q+": 1, -,   b
      interpolate x
    table patch(x : 1, y : 1) : 1 by x across y at 0.1, 0.2, 0.4 =
      | 0:   1, 2, -
      | 0.2: 3, 0, 5
      | 0.3: 4, 1, 1 / b
      | 0.6: -, 7, 8
      interpolate x clamped
      interpolate y extended
    table step(x : 1) : 1 by x =
      | < 0.3: 1
      | >= 0.3 and <= 0.5: 2
      | >= 0.5 and < 0.7: 10 * b
    table is_thick(x : 1) : bool by c, x =
      | p, > 0.3: true
      | p or "7", <= 0.3: b > 0.2
    table flat(x : 1) : 1 by x = | 0.1: 2 | 0.4: 3 | otherwise: b
      interpolate x
    function grade(x : 1) : one of low, high = | low if x < 0.3 | high if x > 0.3
    function root(x : 1) : 1 = sqrt(x)
      require x > 0.1
    eq along : 1 = line(a + 0.1) + line(a) + flat(a * 3 - 0.2)
    eq across_two : 1 = patch(a, b)
    eq computed : 1 = patch(a * 3 / 3 + 0.1, step(b * 3 - 0.3) / 10)
    eq stepped : 1 = step(a + b) + step(round(a * 1.04, 1)) + step(floor(10 * b) / 10)
    eq truth : 1 = | 1 if is_thick(a * 3) | root(b) otherwise
    eq word : 1 = | 1 if grade(a + 0.1) = low | 2 otherwise
    solve s : 1 from step(a + 0.2) * line(s / 10) + s = 1 + a between 0 and 3
"""


def test_tables_and_functions_agree_with_single_evaluations(load):
    annex, chance = load(TABLES), random.Random(2)
    rows = (
        {"a": tenths(chance, 6), "b": tenths(chance), "c": chance.choice(["p", "p", "q+", "7"])}
        for _ in range(70)
    )
    cases = [{k: v for k, v in row.items() if chance.random() > 0.05} for row in rows]
    for name in ("along", "across_two", "computed", "stepped", "truth", "word", "s"):
        assert "ok" in assert_agreement(annex, cases[: 12 if name == "s" else None], [name])


def test_a_long_table_is_interpolated_as_numpy_does(tmp_path):
    chance = np.random.default_rng(3)
    keys, values = np.arange(600) / 4, chance.integers(1, 999, 600) / 10
    (tmp_path / "long.csv").write_text(
        "".join(f"{x},{y}\n" for x, y in zip(keys, values, strict=True))
    )
    text = 'annex long\ninput x : 1\ntable y : 1 by x from "long.csv"\n  interpolate x clamped'
    (tmp_path / "long.annex").write_text(text)
    annex = annexa.load(tmp_path / "long.annex")
    asked = np.concatenate([chance.uniform(-5, 160, 2000).round(3), keys])
    found = annex.batch({"x": asked}, get="y").table["y"]
    assert found.tolist() == pytest.approx(np.interp(asked, keys, values), rel=1e-10)


def test_points_that_only_floats_tell_apart_or_together(load):
    """0.1 + 0.2 is 0.3, and 1 + 1e-20 is not 1."""
    annex = load("""
        index p
        input x[p] : 1
        input a[p] : 1
        input b[p] : 1
        eq y : 1 = interpolate(a + b over p by x at 1)
        eq lowest : 1 = count(a + b = min(a + b over p) over p)
    """)
    points = {
        "id": [1, 1, 2, 2, 3, 3],
        "x": [1] * 6,
        "a": [0.1, 0.3, 1, 1, 0.1, 0.1],
        "b": [0.2, 0, 1e-20, 0, 0.7, 0.7],
    }
    found = annex.batch({"id": [1, 2, 3]}, tables={"p": points}).table
    assert found["y"].tolist() == pytest.approx([0.3, None, 0.8])
    assert found["lowest"].tolist() == [2, 1, 2]


def test_more_indices_than_numpy_has_axes(load):
    lines = [f"index i{n}\ninput a{n}[i{n}] : 1 = 1" for n in range(70)]
    sums = " + ".join(f"sum(a{n} * a{n}[o] over i{n}, o in i{n})" for n in range(70))
    annex = load("\n".join([*lines, f"eq y : 1 = {sums}"]))
    tables = {"i69": {"id": [1, 1], "a69": [2, 3]}}
    none = [f"i{n}" for n in range(69)]
    assert annex.batch({"id": [1]}, tables=tables, none=none).table["y"].tolist() == [25]


def test_a_dossier_with_too_many_pairs_costs_no_other(load):
    annex = load("index w\ninput A[w] : 1\neq y : 1 = sum(A * A[o] over w, o in w)")
    walls = {"id": [1] * 1001 + [2, 2], "A": [1] * 1001 + [2, 3]}
    found = annex.batch({"id": [1, 2]}, tables={"w": walls}).table
    assert (found["y"].tolist(), found["status"].tolist()) == ([None, 25], ["invalid", "ok"])


BINS = """
    index j = -2 to 2
    input a : 1
    input b : 1
    input n : 1
    input w[j] : 1 = 1
    eq v[j] : 1 = | b if j > a | j * w otherwise
      expect v >= v[j - 1]
    solve r[j] : 1 from r^3 = j + a between -3 and 3
    condition small[j] = v < 0.45 or j > 0
    eq total : 1 = sum(v + r over j) + v[j = n * 10 / 3 * 3]
"""


def test_a_short_numbered_index_is_an_ordinary_one(load, monkeypatch):
    monkeypatch.setattr("annexa.batch.runs.Runs._row", lambda *_: pytest.fail("a run"))
    annex = load(BINS)
    cases = [
        {"a": 2, "n": "-0.1"},
        {"a": 1, "n": 0},
        {"a": 1, "b": 0, "n": "0.2"},
        {"a": -1, "b": 1, "n": "0.1"},
        {"a": 2, "n": "0.3"},
        {"a": 2, "n": "0.05"},
    ]
    statuses = assert_agreement(annex, cases, ["total"])
    assert statuses == {"ok", "missing", "flagged", "violated", "undefined"}
    found = annex.batch({"a": [2], "n": [0.2]}, case={"w": [5, 4, 3, 2, 1]}, get="total")
    roots = sum(number ** (1 / 3) for number in range(5))
    assert found.table["total"].tolist() == [pytest.approx(-10 - 4 + 2 + 2 + roots + 2)]


def test_the_seasonal_cop_goes_through_the_arrays(monkeypatch):
    monkeypatch.setattr("annexa.batch.runs.Runs._row", lambda *_: pytest.fail("a run"))
    annex = annexa.load(ROOT / "examples" / "scop" / "scop.annex")
    cases = [annex.example(name) for name in annex.examples]
    assert assert_agreement(annex, cases, annex.outputs) == {"ok"}


def test_much_work_along_fixed_steps_needs_what_a_single_evaluation_needs(load):
    annex = load("""
        index j = 1 to 500
        input a : 1
        input b : 1
        eq v[j, month] : 1 = | b if j > a | j otherwise
        eq y : 1 = sum(v over j, month)
    """)
    cases = [{"a": 499, "b": 2}, {"a": 500}, {"a": 0, "b": 1}]
    assert "ok" in assert_agreement(annex, cases, ["y"])


@pytest.mark.parametrize("seed", (0, 3, 5, 10))
def test_random_methods_give_what_the_oracle_gives(tmp_path, seed):
    method, chance = random_method(seed), random.Random(seed)
    annex, cases = annexa.load(method.write(tmp_path)), [random_case(chance) for _ in range(4)]
    names = [name for name, indices in method.names.items() if "j" not in indices]
    main, children = as_tables(cases)
    arrays = {name: main[name].to_numpy() for name in main.columns}
    found = annex.batch(arrays, tables=children, get=names).table
    for row, case in enumerate(cases):
        for name, expected in method.expected(case).items():
            if name in names:
                shape = np.shape(np.array(expected, object))
                assert found[name][row : row + 1][(..., *map(slice, shape))].tolist() == [
                    plain(expected, 1e-10)
                ]
