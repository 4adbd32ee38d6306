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


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("p * (j + 1)", "j * p + p", "rearranged"),
        ("sum(2 * w * j over j)", "2 * sum(j * w over j)", "rearranged"),
        ("w[j - 1] * 2", "w[j = -1 + j] + w[j - 1]", "rearranged"),
        ("| 1 if j < 3 | 2 otherwise", "| 1 if j <= 2 | 2 otherwise", "rearranged"),
        ("| 1 if j < 3 | 2 otherwise", "| 1 if j <= 3 | 2 otherwise", "changed"),
        ("| 1 if j < 300 | 2 otherwise", "1", "changed"),
        ("p * j", "p * j^2", "changed"),
        ("sum(u over j)", "sum(u over j where j > 1)", "changed"),
        ("u[j - 1]", "u", "changed"),
        ("u[j = 1]", "u[j = n]", "changed"),
        ("0 * w[j - 1]", "0 * w", "changed"),
        ("0 * w[j - 1]", "0 * w[j + 1]", "changed"),
        ("w[j = 1]", "w[j = n]", "undecided"),  # it takes unlike members to show
        ("p * j", "| p if j = 1 | x[j - 1] + p otherwise", "undecided"),
    ],
)
def test_an_index_without_a_recurrence_is_compared_like_any_other(write, old, new, kind):
    text = "input n : count\nindex j = 1 to n\ninput p : 1\ninput w[j] : 1\neq u[j] : 1 = p * j\n"
    paths = (write(f"{text}eq x[j] : 1 = {formula}") for formula in (old, new))
    assert [change["kind"] for change in annexa.diff(*paths).to_json()["changes"]] == [kind]
