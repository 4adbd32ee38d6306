import pytest

TABLES = """
    input kind : one of a, b, c
    input depth : mm
    table k : W by kind, depth =
      | a or b, <= 100: 1
      | a or b, > 100 and <= 0.5 [m]: 2
      | c, >= 0: 3 [kW]
    index side = north, south
    table sun[side] : 1 by side =
      | south: 0.9
      | otherwise: 0.2
"""


@pytest.mark.parametrize(
    ("kind", "depth", "expected"),
    [("a", "0.1 m", 1), ("b", 100.1, 2), ("b", 500, 2), ("a", 501, None), ("c", 5, 3000)],
)
def test_a_table_picks_its_row(load, kind, depth, expected):
    assert load(TABLES).evaluate({"kind": kind, "depth": depth}).value("k") == expected


def test_a_table_by_a_fixed_index(load):
    assert load(TABLES).evaluate().value("sun") == [0.2, 0.9]


def test_a_bare_key_takes_a_percentage_too(load):
    assert (
        load("input p : %\ntable y : 1 by p = | < 50: 1 | >= 50: 2").evaluate({"p": 20}).value("y")
        == 1
    )
