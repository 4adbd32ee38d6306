"""The first of the seeded edits of each kind. `python tools/edits.py` runs them all."""

import pytest

from edits import CHANGES, REARRANGEMENTS, outcomes


@pytest.mark.parametrize("kind", CHANGES)
def test_no_change_of_meaning_is_called_rearranged_or_missed(kind):
    found = list(outcomes(kind, 3))
    assert len(found) == 3
    assert [str(edit) for edit, said in found if said not in ("changed", "undecided")] == []


@pytest.mark.slow
def test_rearrangements_are_proved_and_none_is_called_changed():
    said = [said for kind in REARRANGEMENTS for _, said in outcomes(kind, 4)]
    assert len(said) == 4 * len(REARRANGEMENTS)
    assert set(said) <= {"rearranged", "undecided"}
    assert said.count("rearranged") >= 0.95 * len(said)
