"""The official editions of heat recovery and distribution losses have the law, and no more."""

import re

import pytest

import annexa

# From the two sources.
SECTIONS = {
    "heat_recovery": "1 2 3 4 5 5.1 5.2 5.3 5.4 5.5 5.6 5.6.1 5.6.2 5.6.3 5.6.4 5.7 5.8 5.9 5.10 "
    "6 6.1 6.1.1 6.1.2 6.2 6.2.1 6.2.2",
    "distribution_losses": "E E.1 E.2 E.3 E.3.1 E.3.2 E.3.3",
}
EQUATIONS = {
    "heat_recovery": {*range(1, 64)},
    "distribution_losses": {223, 224, 225, 226, 228, 229, 230, 233, 235, 321, 322, 323, 324},
}
IN_WORDS = {
    "heat_recovery": "70 %; 30 %; IIa; IIb; 0,0001; 25 °C; 14 °C; 18 °C; 3 °C; 21 °C tot 31 °C; "
    "1 °C tot 11 °C; 20 K; 50 %; 20 februari 2018; Figuur 6",
    "distribution_losses": "geen tweede, onafhankelijk net; 50 °C; NBN EN ISO 12241; § 9.3.2.2",
}


@pytest.fixture(scope="module", params=SECTIONS)
def official(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("official") / "annex.md"
    annexa.write_docs(path, request.param, lang="nl", official=True)
    return request.param, re.sub(r"[^\S\n]", " ", path.read_text("utf-8"))


def test_each_section_and_equation_of_the_source_is_there(official):
    name, text = official
    assert re.findall(r"^#.*?§ ([\w.]+)", text, re.MULTILINE) == SECTIONS[name].split()
    assert {int(n) for n in re.findall(r"\\text\{\(Eq\. (\d+)\)", text)} == EQUATIONS[name]


def test_what_the_source_says_in_words_is_there(official):
    name, text = official
    assert [fact for fact in IN_WORDS[name].split("; ") if fact not in text] == []


def test_our_tolerance_and_assumptions_are_not(official):
    assert not re.findall(r"(?i)\b(?:tol|wij|onze|van ons|erratum|geacht)\b", official[1])


@pytest.mark.parametrize(
    ("changes", "broken"),
    [
        ({"t_11": 31, "t_21": 11}, set()),
        ({"t_11": 21, "t_21": 1, "t_22": 17, "t_12": 5}, set()),
        ({"t_11": 32, "t_21": 12}, {"test_temperatures"}),
        ({"t_11": 28}, {"test_difference"}),
        ({"t_11": 26, "t_21": 6, "RH_11": 51}, {"test_humidity"}),
    ],
)
def test_the_limits_that_the_prose_gives_are_enforced(changes, broken):
    annex = annexa.load("heat_recovery")
    case = annex.example("standard_test") | {"RH_11": 50, "t_wb_21": 0} | changes
    statuses = annex.evaluate(case).conditions
    assert {name for name, status in statuses.items() if status == "violated"} == broken
