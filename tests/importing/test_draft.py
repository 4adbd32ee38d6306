"""Small texts become drafts that load, and that compute what the text prints."""

import random
from fractions import Fraction

import pytest

import annexa
from annexa.base.files import source_of
from annexa.importing.draft.importer import import_text
from annexa.importing.draft.printing import Piece, printed
from annexa.importing.formula import Number, Operation
from annexa.syntax.layout import formatted


@pytest.fixture
def imported(tmp_path):
    def run(*paragraphs):
        (tmp_path / "text.md").write_text("\n\n".join(paragraphs), encoding="utf-8")
        draft = import_text(tmp_path / "text.md", "draft", "en")
        assert formatted(source_of(draft.text, "draft.annex")) == draft.text
        (tmp_path / "draft.annex").write_text(draft.text, encoding="utf-8")
        return draft, annexa.load(tmp_path / "draft.annex")

    return run


def value(annex, name, **given):
    result = annex.evaluate(given, get=name)[name]
    return getattr(result, "magnitude", result)


def statuses(draft):
    return [outcome.status for outcome in draft.equations]


def errors(tmp_path):
    found = annexa.check(tmp_path / "draft.annex")
    return [(d.code, d.ref) for d in found if d.severity == "error"]


def test_brackets_keep_the_value_of_any_formula(tmp_path):
    chance = random.Random(17)

    def grown(depth):
        if not depth:
            number = chance.randint(1, 9)
            return Number(str(number)), Fraction(number)
        sign = chance.choice(["+", "-", "*", "/", "^", "minus", "()"])
        (one, a), (other, b) = grown(depth - 1), grown(chance.randrange(depth))
        if sign == "^":
            return Operation("^", (one, Number("2"))), a**2
        if sign in ("minus", "()") or not b:
            return (Operation("()", (one,)), a) if sign == "()" else (Operation("-", (one,)), -a)
        return Operation(sign, (one, other)), {"+": a + b, "-": a - b, "*": a * b, "/": a / b}[sign]

    formulas = [grown(4) for _ in range(150)]
    lines = [
        f"eq x{at} : 1 = {printed(formula, lambda number: Piece(number.digits)).text}"
        for at, (formula, _) in enumerate(formulas)
    ]
    (tmp_path / "a.annex").write_text("\n".join(["annex a", *lines]))
    result = annexa.load(tmp_path / "a.annex").evaluate({})
    found = [getattr(result[f"x{at}"], "magnitude", result[f"x{at}"]) for at in range(150)]
    assert found == pytest.approx([float(expected) for _, expected in formulas])


def test_a_sound_equation_stays_plain_and_its_symbols_become_inputs(imported):
    draft, annex = imported(
        r"$$A = b \cdot h \quad (1)$$",
        "where:",
        "$A$ is the area, in m²;",
        "$b$ is the width, in m;",
        "$h$ is the height, in m.",
    )
    assert statuses(draft) == ["imported"]
    assert "numeric" not in draft.text
    assert list(annex.outputs) == ["A"]
    assert value(annex, "A", b="50 cm", h=3) == 1.5


def test_a_constant_that_converts_is_not_converted_again(imported):
    draft, annex = imported(
        r"$$E = Q / 3.6$$", "where:", "$E$ is the use, in kWh;", "$Q$ is the need, in MJ."
    )
    assert statuses(draft) == ["imported"]
    assert value(annex, "E", Q=36) == pytest.approx(10)


def test_a_missing_conversion_is_computed_as_printed_and_doubted(imported):
    draft, annex = imported(
        r"$$q = v \cdot A$$",
        "where:",
        "$q$ is the flow, in m³/h;",
        "$v$ is the speed, in m/s;",
        "$A$ is the area, in m².",
    )
    assert "3600" in draft.equations[0].doubts[0].reason
    assert value(annex, "q", v=2, A=3) == 6


def test_wrong_units_are_an_error_of_that_equation_alone(imported, tmp_path):
    draft, annex = imported(
        r"$$\text{Eq. 1} \quad q = 2 \cdot u \quad (-)$$",
        r"$$\text{Eq. 2} \quad r = q / u \quad (-)$$",
        r"$$\text{Eq. 3} \quad s = r \cdot u \quad (-)$$",
        "where:",
        "$q$ is the design flow, in m³/h;",
        "$u$ is the measured flow, in m³/h.",
    )
    assert statuses(draft) == ["doubtful", "imported", "doubtful"]
    assert errors(tmp_path) == [("unit-mismatch", "Eq. 1"), ("unit-mismatch", "Eq. 3")]
    assert value(annex, "s", u=5) == 10


def test_cases_keep_their_numbers_and_take_a_bare_threshold(imported):
    draft, annex = imported(
        r"$$\text{Eq. 1} \quad t = p / 2 \quad \text{if } p < 0.5$$",
        r"$$\text{Eq. 2} \quad t = 0.25 \quad \text{if } p \geq 0.5$$",
        "where:",
        "$t$ is the thickness, in m;",
        "$p$ is the pitch, in m.",
    )
    assert [(o.ref, o.status, o.condition) for o in draft.equations] == [
        ("Eq. 1", "imported", "p < 0.5"),
        ("Eq. 2", "imported", "p >= 0.5"),
    ]
    assert [value(annex, "t", p=p) for p in (0.2, 3)] == [0.1, 0.25]


def test_an_equation_that_closes_a_circle_is_skipped_and_its_symbol_is_an_input(imported):
    draft, annex = imported(r"$$a = b + c \quad (-)$$", r"$$b = a \cdot c \quad (-)$$")
    assert statuses(draft) == ["imported", "skipped"]
    assert "its equation was skipped" in draft.text
    assert value(annex, "a", b=1, c=2) == 3


def test_a_sum_with_limits_has_that_many_terms(imported):
    _, annex = imported(
        r"$$M = \frac{1}{n} \sum_{i=1}^{n} x_i$$",
        "where:",
        "$x_i$ is the mass of sample i, in kg;",
        "$n$ is the number of samples (-).",
    )
    assert value(annex, "M", n=3, x=[1, 2, 6]) == 3
    assert annex.evaluate({"n": 1, "x": [1]})["M"].to("g").magnitude == 1000


def test_a_recurrence_asks_for_its_first_value(imported):
    draft, annex = imported(
        r"$$v_{i+1} = v_i + d_i$$",
        r"$$S = \sum_{i=1}^{3} v_i$$",
        "where:",
        "$v_i$ is the level at step i, in m;",
        "$d_i$ is the rise at step i, in m.",
    )
    assert statuses(draft) == ["doubtful", "imported"]
    assert value(annex, "S", v_first=10, d=[1, 2, 4]) == 10 + 11 + 13


def test_a_unit_that_the_text_lacks_is_a_doubt_only_if_it_does_not_follow(imported):
    draft, _ = imported(
        r"$$P = F \cdot v$$",
        r"$$k = 0.37 \cdot v$$",
        "where:",
        "$F$ is the force, in N;",
        "$v$ is the speed, in m/s.",
    )
    assert statuses(draft) == ["imported", "doubtful"]
    assert "eq P : N*m/s = F * v" in draft.text


def test_a_stated_unit_is_converted_but_excuses_no_other_conversion(imported):
    draft, annex = imported(
        r"$$D = d + 30 \text{ mm}$$",
        r"$$q = v \cdot D^2 \quad \text{if } v > 2 \text{ m/s}$$",
        "where:",
        "$d$ is the bore, in m;",
        "$D$ is the diameter, in m;",
        "$q$ is the flow, in m³/h;",
        "$v$ is the speed, in m/s.",
    )
    assert statuses(draft) == ["imported", "doubtful"]
    assert value(annex, "q", d=1.97, v=3) == pytest.approx(12)


def test_a_percentage_is_a_share_even_in_an_equation_for_numbers(imported):
    _, annex = imported(
        r"$$E = 0.024 \cdot P \cdot (1 + 5 \%)$$",
        "where:",
        "$E$ is the daily use, in kWh;",
        "$P$ is the power, in W.",
    )
    assert value(annex, "E", P=1000) == pytest.approx(25.2)


def test_cases_in_two_sections_stay_there_and_cannot_overlap(imported):
    draft, annex = imported(
        "# 1 Small units",
        r"$$y = 2 \cdot x \quad \text{if } x < 5$$",
        r"$$y = 10 \quad \text{if } x \geq 5$$",
        "# 2 Tested units",
        r"$$y = 3 \cdot x \quad \text{if } x < 4$$",
        r"$$y = 12 \quad \text{if } x \geq 4$$",
    )
    first, second = (o.part or o.name for o in draft.equations[::2])
    assert [value(annex, name, x=1) for name in (first, second)] == [2, 3]
    assert draft.text.index("2 * x") < draft.text.index("Tested units") < draft.text.index("3 * x")


def test_otherwise_does_not_cover_for_a_skipped_case_in_silence(imported):
    draft, _ = imported(
        r"$$y = 2 \cdot x \quad \text{if } x < 1$$",
        r"$$y = \int_0^1 x \, dt \quad \text{if } x > 5$$",
        r"$$y = 3 \quad \text{otherwise}$$",
    )
    assert statuses(draft)[1:] == ["skipped", "doubtful"]


def test_a_fourth_power_of_degrees_celsius_is_a_doubt(imported):
    draft, _ = imported(
        r"$$q = 0.0000000567 \cdot T^4$$",
        "where:",
        "$q$ is the radiated heat, in W/m²;",
        "$T$ is the surface temperature, in °C.",
    )
    assert [doubt.other for doubt in draft.equations[0].doubts] == ["(T + 273.15)"]
