"""No edit to a model that steps, or solves equations together, goes unseen."""

import pytest

import annexa


@pytest.mark.parametrize(
    ("annex", "old", "new", "expected"),
    [
        ("static", "Q_2 = Q_3", "Q_2 = 2 * Q_3", ("T_soil", "undecided")),
        ("static", "12.7", "12.8", ("Nu", "changed")),
        ("dynamic", "k_tube * Q_1", "2 * k_tube * Q_1", ("T", "undecided")),
        ("dynamic", "0 to 47", "0 to 46", ("lag", "changed")),
        ("dynamic", "weather temperature", "weather dew_point", ("T_e", "changed")),
        ("dynamic", "dT_gain : K = 8", "dT_gain : K = 9", ("dT_gain", "changed")),
        ("dynamic", "T_around", "T_near", ("T_near", "renamed")),
    ],
)
def test_an_edit_is_reported(tmp_path, annex, old, new, expected):
    path = tmp_path / "edited.annex"
    path.write_text(
        annexa.load(f"ground_cooling.{annex}").consolidated().replace(old, new), "utf-8"
    )
    changes = annexa.diff(f"ground_cooling.{annex}", path).to_json()["changes"]
    assert [(change["name"], change["kind"]) for change in changes] == [expected]
