"""Passages in the manner of a test regulation, whose plainest reading is wrong."""

import pytest

from annexa.importing.draft.importer import import_text


def draft_of(folder, text):
    path = folder / "text.md"
    path.write_text("\n\n".join(line.strip() for line in text.splitlines()), encoding="utf-8")
    return import_text(path, "draft", "en")


def test_a_value_that_is_said_to_be_constant_is_not_defined(tmp_path):
    (equation,) = draft_of(tmp_path, "$$m_a = constant$$").equations
    assert equation.status == "skipped"
    assert "stays the same" in equation.reason


def test_a_condition_ends_with_the_cases_of_its_symbol(tmp_path):
    text = """$$a = p / q$$
    or, if $q = 0$,
    $$a = p$$
    $$b = 2 p$$
    $$c = p / r$$
    or, if $r = 0$,
    $$c = p$$"""
    (own,) = (one for one in draft_of(tmp_path, text).equations if one.name == "b")
    assert (own.condition, own.status) == ("", "doubtful")


def test_an_equation_under_an_example_is_doubted(tmp_path):
    text = """$$a = 2 p$$
    An example with two filters follows.
    Both are cleaned together.
    $$b = 3 p$$"""
    assert [one.status for one in draft_of(tmp_path, text).equations] == ["imported", "doubtful"]


def test_the_unit_of_reference_conditions_is_not_that_of_the_symbol(tmp_path):
    text = """$$Q_b = 2 Q_a$$
    where:
    $Q_a$ is the flow, m³/min at 273 K and 101.3, kPa."""
    assert "input Q_a : m3/min" in draft_of(tmp_path, text).text


def test_one_misprint_gives_a_factor_no_unit(tmp_path):
    text = """$$E_b = u_f E_a$$
    where:
    $E_a$ is the consumption, Wh/km;
    $E_b$ is the weighted consumption, Wh;
    $u_f$ is the utility factor.
    $$E_c = u_f E_a$$"""
    assert "input u_f : 1\n" in draft_of(tmp_path, text).text


def test_a_long_section_number_stays_out_of_a_name(tmp_path):
    text = """# 1 Loads
    $$F = 2 p$$
    # 3.2.3.2.5 Other loads
    $$F = 3 p \\tag{33}$$"""
    assert [one.name for one in draft_of(tmp_path, text).equations] == ["F", "F_eq33"]


def test_a_letter_of_another_chapter_is_not_taken_for_one_that_is_explained_anew(tmp_path):
    text = """# 1 Gases
    $$\\rho = 1.25$$
    # 2 Fuel
    $$V = m / \\rho$$
    where:
    $\\rho$ is the density of the fuel."""
    assert draft_of(tmp_path, text).equations[1].formula == "m / rho_2"


def test_a_letter_that_numbers_cases_is_a_quantity_of_its_own(tmp_path):
    text = """# 1 Samples
    $$a = b / k$$
    where:
    $k$ is the number of samples.
    # 2 Counter
    $$c = k b$$
    where:
    $k$ is the delay, s.
    # 3 Loads
    If $k = 1$:
    $$f = b$$
    If $k = 2$:
    $$f = 2 b$$"""
    cases = draft_of(tmp_path, text).equations[2:]
    assert [one.condition for one in cases] == ["k_3 = 1", "k_3 = 2"]


def test_guessed_units_agree_with_each_other(tmp_path):
    text = """$$F = A + B v$$
    where:
    $v$ is the speed, km/h."""
    draft = draft_of(tmp_path, text)
    assert "input B : h/km" in draft.text
    assert "doubt B " in draft.text


def test_a_factor_that_applies_only_to_some_is_doubted(tmp_path):
    text = """$$M = k_h m$$
    where:
    $m$ is the mass, g;
    $k_h$ is the correction factor, applicable only to wet samples."""
    assert draft_of(tmp_path, text).equations[0].status == "doubtful"


def test_a_second_case_in_one_sentence_is_not_lost(tmp_path):
    text = "(a) $A = 0.5 B$ for single rollers, or $A = 0.1 B$ for twin rollers."
    assert [one.formula for one in draft_of(tmp_path, text).equations] == ["0.5 * B", "0.1 * B"]


def test_an_exception_in_words_is_doubted(tmp_path):
    text = """$$m_a = m_b + m_c$$
    The mass is recorded.
    If both cars weigh the same, $m_a$ shall be set to $m_d$."""
    assert draft_of(tmp_path, text).equations[0].status == "doubtful"


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("$$E_M = 1 - a$$\n# 2 Other\nIf the probe is dry, then EM is 0.", "doubtful"),
        ("$$E_M = 1 - a$$\n# 2 Other\nIf $E_M$ is 0, then the test is void.", "imported"),
        ("The loss for existing buildings is:\n$$L = 2 a$$", "doubtful"),
        ("The loss is calculated for unheated rooms as follows:\n$$L = 2 a$$", "doubtful"),
        ("$$c = 2 a$$\nIt is noted.\nIf $b$ is small, $c$ is recalculated.", "doubtful"),
        (
            "$$c = a b \\tag{8}$$\nIt is noted.\nIf $b < 2$, it is omitted in equation 8.",
            "doubtful",
        ),
        ("The loss for each room is:\n$$L = 2 a$$", "imported"),
        ("The need for heating is:\n$$L = 2 a$$", "imported"),
        ("$$m = 2 V$$\n# 2 Mass using the wet method\n$$V = a - b$$", "doubtful"),
        ("$$m = 2 V$$\n# 2 Volume\n$$V = a - b$$", "imported"),
    ],
)
def test_words_that_restrict_the_only_definition_are_doubted(tmp_path, text, status):
    assert draft_of(tmp_path, f"# 1 Start\n{text}").equations[-1].status == status


def test_a_rounding_for_display_is_not_applied(tmp_path):
    text = "$$L = a / 3$$\nThe result is rounded to two decimals for reporting."
    (equation,) = draft_of(tmp_path, text).equations
    assert (equation.formula, equation.status) == ("a / 3", "doubtful")


@pytest.mark.parametrize("verb", ["doubled", "measured"])
def test_words_that_alter_a_table_are_doubted(tmp_path, verb):
    path = tmp_path / "text.md"
    table = "| Wall | $k$ [-] |\n|---|---|\n| Brick | 2 |\n| Timber | 3 |"
    legend = "where:\n\n- $k$ the factor of the wall (-);\n- $a$ the area, in m²."
    path.write_text(f"$$L = k a$$\n\n{legend}\n\n{table}\n\nThe values are {verb} for old walls.\n")
    text = import_text(path, "draft", "en").text
    assert "table k" in text
    assert ("doubt k" in text) == (verb == "doubled")


def test_each_curve_of_a_fit_is_doubted(tmp_path):
    text = """$$V = Q / n$$
    A least-squares fit gives the lines:
    $$T = C - D p$$
    $$n = A - B p$$"""
    statuses = [one.status for one in draft_of(tmp_path, text).equations]
    assert statuses == ["imported", "doubtful", "doubtful"]
