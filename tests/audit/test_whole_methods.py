"""Where the search does not reach a whole dossier, an equation is examined alone."""

from contextlib import contextmanager

import annexa
from annexa.base.progress import watcher
from support import ROOT

UTILISATION = "eq F : 1 = (X - X^2) / (1 - X^2)\n"


def test_the_french_house_is_0_by_0_where_gains_equal_losses():
    path = ROOT / "examples" / "dpe" / "house.annex"
    findings = annexa.check(path)
    assert not {"not-searched", "undecided", "jump"} & {finding.code for finding in findings}
    (found,) = (f for f in findings if f.severity != "note")
    assert (found.name, "divides 0 by zero" in found.message) == ("F", True)
    assert "X = 1," in found.labels[0].text
    result = annexa.load(path).evaluate(found.details["dossier"], get="F")
    assert "F" in [reason.name for reason in result.undefined]


def test_behind_a_long_chain(shown):
    chain = "".join(f"eq q{n} : 1 = exp(sin(q{n - 1}))\n" for n in range(1, 60))
    (found,) = shown(f"input q0 : 1\n{chain}eq X : 1 = exp(sin(q59)) / 2\n{UTILISATION}")
    assert found.message.startswith("examined alone, `F` is undefined")
    assert (found.severity, found.details["values"]) == ("warning", {"X": 1})


def test_past_a_recurrence(shown):
    found = shown("""
        index j = 1 to 5
        input a : 1
        eq X[j] : 1 = | 2 if j = 1 | X[j - 1] * a otherwise
        eq F[j] : 1 = 1 / (1 - X)
        eq G[j] : 1 = 1 / (1 + X^2)
    """)
    assert [f.name for f in found if f.details.get("alone")] == ["F"]


def test_after_the_work_is_used_up(shown, monkeypatch):
    monkeypatch.setattr("annexa.audit.search._MOST_SEARCHES", 1)
    found = shown(f"input a : 1\neq y : 1 = 1 / a\neq X : 1 = a + 3\n{UTILISATION}")
    assert [(f.code, f.name, "alone" in f.details) for f in found] == [
        ("undefined-possible", "y", False),
        ("not-searched", "y", False),
        ("undefined-possible", "F", True),
    ]


def test_progress_runs_from_nothing_to_all(write):
    shares = []

    @contextmanager
    def watching(what, share):
        shares.append(share())
        yield
        shares.append(share())

    token = watcher.set(watching)
    annexa.check(write("input a : 1\neq x : 1 = a"))
    watcher.reset(token)
    assert shares == [0, 1]
