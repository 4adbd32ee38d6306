"""The first of the seeded edits of each kind. `python tools/edits.py` runs them all."""

import pytest

from edits import CHANGES, DISGUISES, REARRANGEMENTS, RENAMES, outcomes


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


@pytest.mark.parametrize("kind", DISGUISES)
def test_no_change_is_called_a_rename(kind):
    assert [said in ("changed", "undecided") for _, said in outcomes(kind, 1)] == [True]


@pytest.mark.parametrize("kind", RENAMES)
def test_a_rename_is_recognised(kind):
    assert [said for _, said in outcomes(kind, 1)] == ["renamed"]
