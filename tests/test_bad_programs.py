"""Each file in bad/ has one fault, and its head says what the author must be told."""

import re

import pytest

import annexa
from support import ROOT, errors_in

BAD = sorted((ROOT / "tests" / "bad").rglob("*.annex"))


@pytest.mark.parametrize("path", BAD, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_one_fault_gives_one_error_at_its_place(path):
    expected = dict(re.findall(r"^# (\w+): (.*)", path.read_text("utf-8"), re.MULTILINE))
    (error,) = errors_in(annexa.check(path))
    assert error.code == expected["code"]
    assert error.labels[0].span.text == expected["underlines"]
    assert expected["says"] in str(error)
    assert error.hint
    assert not re.search(r"__ANON|\$END|Token", str(error))


def test_all_errors_of_a_file_come_in_one_run(write):
    path = write("""
        input a : m
        eq broken : m = a +* 2
        eq uses_broken : m = broken
        eq unknown : m = aa
        eq wrong : s = a
          ref "Eq. 7"
        eq p : 1 = q
        eq q : 1 = p
    """)
    found = [(e.code, e.labels[0].to_json()["line"], e.ref) for e in errors_in(annexa.check(path))]
    assert found == [
        ("syntax", 3, ""),
        ("unknown-name", 5, ""),
        ("unit-mismatch", 6, "Eq. 7"),
        ("cycle", 8, ""),
    ]


def test_an_error_is_set_with_its_place_and_both_units(write):
    path = write('input a : m\ninput t : s\neq x : m = a + t\n  ref "Eq. 3"')
    (error,) = errors_in(annexa.check(path))
    assert str(error).splitlines()[1:6] == [
        f" --> {path}:4:12",
        "4 | eq x : m = a + t",
        "  |            ^ m (a length)",
        "  |                ^ s (a time)",
        "  = in: x, Eq. 3",
    ]
