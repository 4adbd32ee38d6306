"""Nested indices, members that name a member, `given`, products and interpolation."""

import shlex

import pytest

HOUSE = """
index zone
index wall in zone
index window
input heated[zone] : bool
input A[wall] : 1
  require A > 0
input U[wall] : 1
input host[window] : wall
input m : 1
input p : 1 = 2
  require p > 0
"""
POSSIBLE = ["undefined-possible"]


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("eq x[zone] : 1 = 1 / sum(U over wall)", POSSIBLE),
        ("eq x[window] : 1 = 1 / A[wall = host]", []),
        ("eq x[window] : 1 = 1 / (U[wall = host] - 3)", POSSIBLE),
        ("eq x[wall] : 1 = | 1 if heated", ["case-gap"]),
        ("eq t[zone] : 1 = | 1 if heated\neq x[wall] : 1 = | t if heated | 0 otherwise", []),
        ("eq x[wall] : 1 = 1 / sum(U[other] over other in wall where A[other] = A)", POSSIBLE),
        ("eq x[wall] : 1 = sum(1 / U over window where host = wall)", POSSIBLE),
        # True of every dossier with one wall, so that it must not count as proved.
        ("eq x[wall] : 1 = | 1 if all(host = wall over window)", ["undecided"]),
        ("eq x[window] : 1 = | 1 if all(A[wall = host] >= A over wall)", ["undecided"]),
        ("eq x : 1 = | m if given(m)", ["case-gap"]),
        ("eq x : 1 = | 1 if given(p)", ["case-gap"]),
        ("eq x : 1 = | m if given(m) | 1 if not given(m)", []),
        ("eq x : 1 = | 1 if given(m) | 1 / (p - 5) otherwise", POSSIBLE),
        ("eq x : 1 = | 1 / (p - 5) if given(m) | 1 otherwise", POSSIBLE),
        ("eq x : 1 = | 1 if product(A over wall) > 0", []),
        ("eq x : 1 = | 1 if product(U over wall) > 0", ["case-gap"]),
        ("eq x : 1 = interpolate(U over wall by A at m)", POSSIBLE),
        ("eq x : 1 = interpolate(U over wall by A at m clamped)", []),
        ("eq x : 1 = interpolate(1 / U over wall by A at m clamped)", POSSIBLE),
        ("eq x[month] : 1 = 1 / (number(month) - 7)", POSSIBLE),
        ("eq x : 1 = | 1 if m < min(U over wall) | 1 if m >= min(U over wall)", []),
    ],
)
def test_proofs_and_dossiers(shown, text, codes):
    assert [finding.code for finding in shown(f"{HOUSE}{text}\noutput x")] == codes


def test_below_the_least_and_from_the_greatest_exclude_each_other(shown):
    text = "eq x : 1 = | 1 if m < min(U over wall) | 2 if m >= max(U over wall) | 3 otherwise"
    assert {finding.code for finding in shown(HOUSE + text)} <= {"jump"}


@pytest.mark.parametrize(
    "text",
    [
        "eq x[zone] : 1 = 1 / sum(U over wall)",
        "eq x[window] : 1 = | 1 / U[wall = host] if heated[zone = zone[wall = host]] | 1 otherwise",
        'input label : one of "A +", B\neq x : 1 = | 1 if label = B',
    ],
)
def test_the_command_in_a_hint_shows_the_finding(shown, write, run, text):
    (found,) = shown(HOUSE + text)
    _, command, _, *words = shlex.split(found.hint.partition("ee it: ")[2])
    done = run(command, write(HOUSE + text), *words)
    assert "undefined" in done.out, done.err
