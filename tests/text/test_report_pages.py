"""What a report and an explanation show of months, members, conditions and runs."""

import random
import re
from fractions import Fraction

import pytest
from pypdf import PdfReader

import annexa
from annexa.publish.pages.naming import members_text
from annexa.publish.pages.pen import Pen
from annexa.publish.words import Words

STORE = """
index hour = 0 to 200
index moment = 1 to 200
eq gain[hour] : 1 = | 0 if hour = 0 | 0.5 * (10 - level[hour - 1]) otherwise
eq level[hour] : 1 = | 2 if hour = 0 | level[hour - 1] + gain otherwise
eq used[moment] : 1 = gain[hour = moment] * moment^3
eq total : 1 = sum(used over moment)
output total
"""


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize("language", ["nl", "fr"])
def test_a_network_takes_six_pages_with_every_step(language, tmp_path):
    annex = annexa.load("distribution_losses")
    result = annex.evaluate(annex.example("water_and_air"))
    fields = {"dossier": "2026-117", "address": "Markt 1", "author": "Bureau"}
    page = result.report(lang=language, fields=fields)
    page.save(tmp_path / "report.pdf")
    pages = [own.extract_text() for own in PdfReader(tmp_path / "report.pdf").pages]
    assert len(pages) <= 6
    # From the example's expected values: Q_distr in January and over the year, and one R_l.
    for words in (
        "5774,71",
        "21875,7",
        "4,54278",
        {"nl": "Beoordeling", "fr": "Conclusion"}[language],
    ):
        assert words in pages[0]
    assert not re.findall(r"\w+_\w+", "".join(pages))
    calculation = page.render().split({"nl": "\nBerekening\n", "fr": "\nCalcul\n"}[language])[1]
    steps = [
        s for s in result.explain(lang=language).to_json()["steps"] if s["origin"] == "computed"
    ]
    parts = {flat(part.strip().split("\n")[0]): flat(part) for part in calculation.split("\n\n")}
    assert len(steps) > 150
    for step in steps:
        part = parts[flat(step["description"])]
        assert step["ref"] in part
        if isinstance(step["value"], float):
            numbers = [float(n.replace(",", ".")) for n in re.findall(r"\d+(?:[.,]\d+)?", part)]
            assert pytest.approx(step["value"], rel=1e-5) in numbers


@pytest.mark.parametrize(
    ("declared", "total"),
    [
        ("MJ = number(month) * 1 [MJ]", "78"),
        ("EUR = number(month) * 1 [EUR]", "78.00"),
        ("kWh/m2 = number(month) * 1 [kWh/m2]", "78"),
        ("h = number(month) * 1 [h]\neq t : h = sum(x over month)", "78"),
        ("h = number(month) * 1 [h]", ""),
        ("kW = number(month) * 1 [kW]\neq t : kW = sum(x over month)", ""),
        ("degC = (number(month)) [degC]", ""),
        ("1 = number(month) / 100", ""),
        ("MJ = number(month) * 1 [MJ]\neq t : MJ = max(x over month)", ""),
        ("MJ = max(number(month) * day * 1 [MJ] over day)\nindex day = 1 to 2", ""),
        ("MJ = 1 [MJ] / (number(month) - 3)", ""),
    ],
)
def test_only_amounts_have_a_yearly_total(load, declared, total):
    text = load(f"eq x[month] : {declared}").evaluate({}, get="x").explain().render()
    found = re.search(r"Total\n.* (\S+)\n", text)
    assert (found[1] if found else "") == total
    assert text.count(" = ") <= 4


def test_a_list_of_members_names_just_those(load):
    pen, chance = Pen(load("index point\ninput x[point] : 1")._program, Words()), random.Random(16)
    assert members_text(pen, [{"point": "1"}, {"point": "4"}]) == "point 1 and 4"
    for _ in range(100):
        numbers = sorted(chance.sample(range(1, 12), chance.randint(1, 9)))
        text = members_text(pen, [{"point": str(number)} for number in numbers])
        ends = re.findall(r"(\d+)(?: to (\d+))?", text)
        assert [n for a, b in ends for n in range(int(a), int(b or a) + 1)] == numbers


def test_a_case_is_told_in_words_and_no_side_equals_itself():
    annex = annexa.load("heat_recovery")
    result = annex.evaluate(annex.example("exchanger_alone"))
    for language, words in (("nl", "is “warmtewisselaar”"), ("fr", "est « échangeur »")):
        text = flat(result.report(lang=language).render())
        assert words in text
        assert not re.findall(r"[ (](\w+) = \1[ )]|\b(?:true|false|hx|tested)\b", text)


def test_an_otherwise_names_the_facts_that_rule_out_the_others(load):
    annex = load(
        "input k : one of a, b, c\ninput d : 1\n"
        "eq y : 1 = | 1 if k = a | 2 if k = b | 3 if k = c and d > 5 | 4 otherwise"
    )
    text = annex.evaluate({"k": "c", "d": 5}).explain().render()
    assert "Case that applies: k is neither “a” nor “b”; d <= 5 (5 <= 5)." in text


def test_the_verdict_names_what_is_wrong(load):
    annex = load("input d : 1\neq y : 1 = 1 / d\ncondition small = d < 0\noutput y")
    text = flat(annex.evaluate({"d": 0}).report().render())
    assert re.search("Verdict The dossier violates one condition.* One result is undefined", text)
    assert "meets all conditions" in annex.evaluate({"d": -1}).report().render()


def test_the_steps_of_a_run_connect(load):
    page = load(STORE).evaluate({}).explain()
    steps = [
        (s["name"], *map(int, s["members"].values()), s["value"]) for s in page.to_json()["steps"]
    ]

    def level(hour):
        return float(10 - Fraction(8, 2**hour))

    # n³/2ⁿ is largest at 4, so that is the term of the sum that is shown.
    assert steps[:-1] == [
        ("gain", 3, level(3) - level(2)),
        ("level", 3, level(3)),
        ("gain", 4, level(4) - level(3)),
        ("level", 4, level(4)),
        ("used", 4, 32),
    ]
    assert "level 8 9 9.5 9.75 9.875" in flat(page.render())


def test_a_plot_has_a_title_a_symbol_and_the_users_words(load, tmp_path):
    annex = load(
        'input x : m\n  nl "Prijs in $ of $x_{"\n'
        'eq eta_a[month] : 1/h = x * 0.5 [1/(m*h)]\n  nl "Rendement \\\\frac $"\n  symbol "eta_$a^"'
    )
    annex.sweep("x", 0, 1, points=3, lang="nl").save(tmp_path / "plot.svg")
    texts = re.findall(r"<!-- (.*?) -->", (tmp_path / "plot.svg").read_text("utf-8"))
    assert {"0,2", "mrt", r"$η_{\mathrm{a}}$ [h⁻¹]", r"Prijs in \$ of \$x_{, $x$ [m]"} <= {*texts}
    assert any(text.startswith("Rendement") for text in texts)


def test_an_auxiliary_quantity_is_told_from_the_law(load):
    annex = load('input d : 1\neq a : 1 = 2 * d\n  auxiliary\neq y : 1 = a + 1\n  ref "Eq. 1"')
    text = flat(annex.evaluate({"d": 1}).explain("y").render())
    assert "= 2 (not in the source)" in text
    assert "= 3 (Eq. 1)" in text


SCHOOL = """annex demo.school
index wall
index hour = 0 to 30
  label nl "het uur"
input heater : one of gas_boiler, heat_pump
  label nl "de opwekker"
  label heat_pump nl "warmtepomp"
input is_listed : bool
  label false nl "Het gebouw is niet beschermd"
input U[wall] : 1
eq T[hour] : 1 = 1000 + hour
eq eta_gen : 1 = | 3.2 if heater = heat_pump | 1 otherwise
  expect eta_gen < 3
condition insulated[wall] = U <= 0.4
  ref "§ 3"
  nl "Elke wand is geïsoleerd"
condition allowed = heater != heat_pump or is_listed
  nl "De opwekker is toegelaten"
output eta_gen, T
"""


def test_a_report_names_what_is_violated_in_words_and_hides_no_member(tmp_path):
    (tmp_path / "school.annex").write_text(SCHOOL, encoding="utf-8")
    case = {"heater": "heat_pump", "is_listed": False, "wall": [{"U": 0.5}] * 14}
    result = annexa.load(tmp_path / "school.annex").evaluate(case)
    text = flat(result.report(lang="nl", fields={"Datum": "3 maart"}).render())
    verdict, rest = text.split(" Resultaten ", 1)
    assert "Datum van het verslag 3 maart" in verdict
    assert "Niet voldaan (§ 3): Elke wand is geïsoleerd" in verdict
    assert "(wall 12) en nog 2." in rest
    assert "Reden: de opwekker is “warmtepomp”; het gebouw is niet beschermd." in rest
    assert "is_listed =" not in rest
    assert "Toepasselijk geval: de opwekker is “warmtepomp”." in rest
    assert rest.index("Onverwachte waarde") < rest.index("1030") < rest.index("Voorwaarden")
    assert "1007" in result.explain("T", at=["uur=7"], lang="nl").render()
    with pytest.raises(annexa.AnnexaError, match="the members are 0 to 30"):
        result.explain("T", at=["uur=31"])
