"""Nested indices, members that name a member, `given`, products and interpolation."""

import shlex

import pytest

import annexa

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
def test_the_command_in_a_hint_shows_the_finding(shown, run, text):
    (found,) = shown(HOUSE + text)
    done = run(*shlex.split(found.hint.partition("ee it: ")[2])[1:])
    assert "undefined" in done.out, done.err
    assert "'" not in found.hint.partition("ee it: ")[2], "the Windows prompt keeps those"


@pytest.mark.parametrize("revision", ["draft", "valid from 2090-01-01"])
def test_the_command_names_the_very_text_that_was_checked(tmp_path, run, monkeypatch, revision):
    folder = tmp_path / "my annexes"
    folder.mkdir()
    (folder / "a.annex").write_text("annex a\ninput m : 1\neq x : 1 = m\n")
    (folder / "b.annex").write_text(
        f"amendment a.b\n  amends a\n  {revision}\nreplace eq x : 1 = 1 / m\n"
    )
    (found,) = annexa.check("a", formulas=folder)
    assert "undefined" in run(*shlex.split(found.hint.partition("ee it: ")[2])[1:]).out
    (folder / "b.annex").unlink()
    (folder / "a.annex").write_text("annex a\ninput m : 1\neq x : 1 = 1 / m\n")
    monkeypatch.setenv("ANNEXA_FORMULAS", str(folder))
    assert [f.hint for f in annexa.check("a")] == ["see it: annexa eval a --get x --set m=0"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("eq x : 1 = | m if given(m)", "applies when given(m) = false"),
        ("eq x : 1 = interpolate(U over wall by A at m extended)", "a line needs two"),
        ("input n : count\ntable x : 1 by n = | <= 26: 1 | >= 28: 2", "when n = 27"),
        ("input n : count\ntable x : 1 by n = | < 2.5: 1 | > 5.5: 2", "when 3 <= n <= 5"),
    ],
)
def test_a_finding_says_when(shown, text, words):
    (found,) = shown(f"{HOUSE}{text}\noutput x")
    assert words in found.message
