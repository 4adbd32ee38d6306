"""The earth-air and ground cooling annexes keep their sources apart from what we supplied."""

import re

import pytest

import annexa
from annexa.model.records import Figure, Passage

# From the tables of contents and the captions of the two sources.
OUTLINES = {
    "earth_air.dwelling": ("1 2 2.1 2.2", []),
    "earth_air.nonresidential": ("1 3 3.1 3.2", []),
    "ground_cooling.static": ("2 3 5 5.1 6 6.1 6.2 6.2.1", [1, 3, 4, 5, 6]),
    "ground_cooling.dynamic": ("2 3 5 5.2 6 6.1 6.2 6.2.2 7 7.1", [1, 2, 3, 4, 7, 8, 11]),
    "ground_cooling.control": ("7 7.1", [9, 10, 11]),
    "ground_cooling.economics": ("7 7.2 7.3", []),
}


def model_of(name):
    return annexa.load(name)._program.model


@pytest.mark.parametrize("name", OUTLINES)
def test_the_sections_and_figures_are_those_of_the_source(name):
    model, (sections, figures) = model_of(name), OUTLINES[name]
    own = [section.ref for section in model.sections if not section.is_auxiliary]
    assert own == [f"§ {number}" for number in sections.split()]
    shown = [(part.ref, part.file) for part in model.body if isinstance(part, Figure)]
    assert shown == [(f"Figure {number}", "") for number in figures]


@pytest.mark.parametrize("name", [*OUTLINES, "heat_recovery", "distribution_losses"])
def test_a_passage_names_the_same_symbols_and_numbers_in_each_language(name):
    def facts(text):
        digits = re.sub(r"(?<=\d)[.,\s]+(?=\d{3}\b)|(?<=\d)[.,](?=\d)", "", text)
        return sorted(re.findall(r"`\w+`|\d+", digits))

    passages = [part.text for part in model_of(name).body if isinstance(part, Passage)]
    assert passages
    for text in passages:
        assert text.en and text.nl and text.fr
        assert facts(text.en) == facts(text.nl) == facts(text.fr), text.en


@pytest.mark.parametrize(
    ("annex", "supplied"),
    [
        ("static", "Nu f_tube f_duct zeta lambda_soil a_soil SDR R_diffusion f_mean"),
        ("dynamic", "T z k_up k_down n_top h_open h_close T_e RH_e p_0 dp_water"),
        ("control", "f_mix p_vapour p_saturated condensation"),
    ],
)
def test_what_the_report_leaves_open_is_ours_and_cites_nothing(run, tmp_path, annex, supplied):
    quantities = model_of(f"ground_cooling.{annex}").quantities
    for name in supplied.split():
        assert (quantities[name].is_auxiliary, quantities[name].ref) == (True, ""), name
    path = tmp_path / "report.md"
    assert run("docs", f"ground_cooling.{annex}", "--official", "-o", path).status == 0
    assert not re.search("Gnielinski|Petukhov|Magnus|finite|synthetic", path.read_text("utf-8"))


@pytest.mark.parametrize(
    ("name", "example"), [("dwelling", "laminar"), ("nonresidential", "one_part")]
)
def test_a_flow_that_is_only_partly_pre_cooled_changes_the_multiplier_alone(name, example):
    annex = annexa.load(f"earth_air.{name}")
    whole = annex.evaluate(annex.example(example))
    partly = annex.evaluate(annex.example(example), overrides={"whole_flow_precooled": False})
    assert (partly["r_precool"].magnitude == 1).all()
    assert (whole["r_precool"].magnitude > 1).any()
    assert partly.value("W_precool") == whole.value("W_precool")
