"""An index without a recurrence is searched like any other."""

import random

import pytest

import annexa

COUNTED = "input n : count\nindex j = 1 to n\ninput w[j] : 1\n  require w > 0\n"


@pytest.fixture
def audited(write):
    """Each dossier is evaluated, to see that it shows its finding."""

    def findings_on(text):
        path = write(text)
        found = [finding for finding in annexa.check(path) if finding.code != "unused"]
        for finding in found:
            if finding.code in ("undefined-possible", "case-gap"):
                result = annexa.load(path).evaluate(finding.details["dossier"], get=finding.name)
                assert finding.name in [reason.name for reason in result.undefined]
        return found

    return findings_on


def test_a_division_by_a_sum_over_bins(audited):
    (found,) = audited("""
        index j = 1 to 3
        input P : kW
        eq x[j] : kW = P * j
        eq y : 1 = 1 [kW] / sum(x over j)
    """)
    assert (found.code, found.name) == ("undefined-possible", "y")
    assert found.details["dossier"] == {"P": 0}


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("eq x[j] : 1 = 1 / j", []),
        ("eq x[j] : 1 = 1 / (j - 2.5)", []),
        ("eq x[j] : 1 = 1 / (j - 40)", ["undefined-possible"]),
        ("eq x[j] : 1 = 1 / (n + 1 - j)", []),
        ("eq x : 1 = 1 / sum(w over j)", []),
        ("eq x : 1 = 1 / (sum(1 over j) - 7)", ["undefined-possible"]),
        ("eq x[j] : 1 = w[j - 1]", ["undefined-possible"]),
        ("eq x[j] : 1 = w[j + 1]", ["undefined-possible"]),
        ("eq x[j] : 1 = | 1 / w[j - 1] if j > 1 | 0 if j = 1", []),
        ("eq x[j] : 1 = | w[j + 1] if j < n | 0 otherwise", []),
        ("eq x : 1 = w[j = n]", []),
        ("eq x : 1 = w[j = 2]", ["undefined-possible"]),
        ("eq x : 1 = w[j = (n + 1) / 2]", ["undefined-possible"]),
        ("eq x[j] : 1 = | 1 if j < 3 | 2 if j > 3", ["case-gap"]),
        ("eq x[j] : 1 = | 1 if j <= 3 | 2 if j >= 4", []),
        ("eq x[j] : 1 = | 1 if j <= 3 | 2 if j >= 3", ["case-overlap"]),
        (
            "eq u[j] : 1 = 1 / (j - 1)\neq x[j] : 1 = | u[j + 1] if j < n | 0 otherwise\noutput x",
            [],
        ),
        (
            "input v[j] : 1\n  require j = 1 or v >= v[j - 1]\neq x[j] : 1 = 1 / v",
            ["undefined-possible"],
        ),
        ("eq x[j] : 1 = | 1 if j = 1 | x[j - 1] + w otherwise", ["numerical"]),
    ],
)
def test_members_are_whole_numbers_within_their_range(audited, text, codes):
    assert [finding.code for finding in audited(COUNTED + text)] == codes


def test_a_long_index_is_searched_too(write):
    text = "index hour = 1 to 8760\ninput p : 1\neq x[hour] : 1 = p / (hour - 5000)\noutput x"
    (found,) = annexa.check(write(text))
    assert "hour = 5000" in found.labels[0].text


def test_a_shifted_read_is_named_just_when_it_can_pass_an_end(audited):
    chance = random.Random(14)
    lines, expected = ["index j = 2 to 9", "input w[j] : 1"], set()
    for number in range(12):
        low, high, shift = chance.randint(3, 5), chance.randint(6, 8), chance.randint(-4, 4)
        lines.append(
            f"eq x{number}[j] : 1 = | w[j {shift:+}] if {low} <= j <= {high} | 0 otherwise"
        )
        expected |= {f"x{number}"} if low + shift < 2 or high + shift > 9 else set()
    assert 0 < len(expected) < 12
    assert {finding.name for finding in audited("\n".join(lines))} == expected
