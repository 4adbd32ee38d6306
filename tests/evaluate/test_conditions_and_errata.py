import pytest

import annexa

CONDITIONS = """
    index room
    input a : m
    input strict : bool
    input h[room] : m
    eq x : m = 2 * a
    condition high[room] = h >= 2.5 [m]
      when strict
      ref "§ 9"
"""


@pytest.mark.parametrize(
    ("case", "status"),
    [
        ({}, "not assessed"),
        ({"strict": False}, None),
        ({"strict": True}, "not assessed"),
        ({"h": 2}, "not assessed"),
        ({"strict": True, "h": [2.5, 3]}, "met"),
        ({"strict": True, "room": [{"h": 3}, {}]}, "not assessed"),
        ({"strict": True, "room": [{"h": 2}, {}]}, "violated"),
    ],
)
def test_a_condition_never_blocks_the_result(load, case, status):
    result = load(CONDITIONS).evaluate({"a": 1, **case}, get="x")
    assert (result.value("x"), result.conditions.get("high")) == (2, status)
    assert result.ok == (status != "violated")


def test_a_violation_is_reported_beside_the_result(run):
    done = run(
        "eval",
        "heat_recovery",
        "--example",
        "exchanger_alone",
        "--set",
        "t_dew_11=9",
        "--set",
        "reported_dry=no",
        "--set",
        "dew_points_unchanged=no",
    )
    assert done.status == 1
    assert "0.65875" in done.out
    assert "`test_no_condensation` is violated" in done.err


def test_the_one_network_rule():
    annex = annexa.load("distribution_losses")
    case = annex.example("water")
    statuses = [
        annex.evaluate(case, overrides={"n_networks": n}).conditions for n in (None, [1, 1], [1, 2])
    ]
    assert [status["one_network"] for status in statuses] == ["not assessed", "met", "violated"]


def test_as_printed_fills_in_the_bare_numbers(load):
    text = """
        input a : mm
        input b : m
        eq x : m = a + b
          printed = a + b + 1 [s]
          erratum "A slip."
    """
    case = {"a": "0.5 m", "b": 2}
    assert load(text).evaluate(case).value("x") == 2.5
    assert load(text, as_printed=True).evaluate(case).value("x") == 503


def test_equation_23_as_printed_is_3600_times_too_small():
    ours, printed = (annexa.load("heat_recovery", as_printed=flag) for flag in (False, True))
    case = ours.example("wheel_corrugated_detailed")
    porosity = 4 * 0.0018**2 / (2 * 0.0018 + 3 * 0.00007) ** 2
    by_hand = 0.2 * 1.01 * (1 - porosity) * 2700 * 0.9 * 0.17 / (1.2 * 6145)
    assert printed.evaluate(case).value("C_r_ref") == pytest.approx(by_hand)
    assert ours.evaluate(case).value("C_r_ref") == pytest.approx(3600 * by_hand)


@pytest.mark.parametrize(
    ("example", "refs"),
    [
        ("single_crossflow", []),
        ("static_flat", ["Eq. 25", "Eq. 40"]),
        ("wheel_same_matrix", ["Eq. 25", "Eq. 40", "Eq. 27"]),
        ("wheel_corrugated_detailed", ["Eq. 23", "Eq. 25", "Eq. 40"]),
    ],
)
def test_a_result_names_the_errata_on_its_path(example, refs):
    annex = annexa.load("heat_recovery")
    assert [note.ref for note in annex.evaluate(annex.example(example)).notes] == refs


def test_a_printed_form_needs_a_reason(load):
    with pytest.raises(annexa.AnnexaError, match="needs the reason"):
        load("eq x : 1 = 1\n  printed = 2")
