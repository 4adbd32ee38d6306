"""Ways in which other laws word a condition, a cap or a table. Values are worked out by hand."""

from pathlib import Path

import pytest

import annexa
from annexa.base.diagnostics import AnnexaError, Diagnostic
from annexa.importing.draft import importer
from annexa.importing.outcome import Draft

Y = "$$y = 2 x$$"
OTHER_Y = "$$y = 3 x$$"
TABLE = """$$y = b x$$
where:
- $b$ the reduction factor (-).
| Space | $b$ |\r|---|---|\r| Garage | {} |\r| Cellar | 0.5 |"""


def drafted(folder: Path, language: str, text: str) -> Draft:
    """Each line is a paragraph, and the rows of a table are parted by a carriage return."""
    path = folder / "text.md"
    body = text.replace("\n", "\n\n").replace("\r", "\n")
    path.write_text(f"# Rules\n\n## 1 Method\n\n{body}\n", encoding="utf-8")
    return importer.import_text(path, "rules", language)


@pytest.mark.parametrize(
    ("language", "text", "case", "expected"),
    [
        ("en", f"{Y}\nwith a minimum of 0.5 and a maximum of 2.", {"x": 0.1}, 0.5),
        ("en", f"{Y}\nwith a minimum of 0.5 and a maximum of 2.", {"x": 4}, 2),
        ("nl", f"{Y}\nDe waarde wordt naar boven afgerond op een geheel getal.", {"x": 1.1}, 3),
        ("fr", f"$$z = x$$\nLe résultat est arrondi à deux décimales.\n{Y}", {"x": 0.001}, 0.002),
        (
            "nl",
            f"De toeslag bedraagt voor kantoren:\n{Y}\nen voor scholen:\n{OTHER_Y}",
            {"x": 1, "keuze_y": "kantoren"},
            2,
        ),
        (
            "nl",
            f"Is er geen boiler, dan geldt:\n{Y}\nIs er wel een boiler, dan geldt:\n{OTHER_Y}",
            {"x": 1, "boiler": "wel"},
            3,
        ),
        ("en", f"If the ratio $x$ exceeds 5:\n{Y}\nOtherwise:\n{OTHER_Y}", {"x": 6}, 12),
        (
            "nl",
            "$$y = 2 x \\quad \\text{voor } x > 1$$\n"
            "$$y = 3 x \\quad \\text{voor de overige gevallen}$$",
            {"x": 1},
            3,
        ),
        (
            "nl",
            "Bij twijfel dienen metingen deel uit te maken van het dossier.\n"
            f"$y$ het verlies:\n- indien $x < 1$, geldt:\n{Y}\n- indien $x \\ge 1$, geldt:\n{OTHER_Y}",
            {"x": 2},
            6,
        ),
        ("en", TABLE.format("0.8"), {"x": 10, "space": "garage"}, 8),
        ("en", TABLE.format("1,250"), {"x": 10, "b": 2}, 20),
        ("en", TABLE.format("see below"), {"x": 10, "b": 2}, 20),
    ],
)
def test_the_unedited_draft_computes_what_the_words_say(tmp_path, language, text, case, expected):
    draft = drafted(tmp_path, language, text)
    assert {outcome.status for outcome in draft.equations} == {"imported"}
    (path := tmp_path / "rules.annex").write_text(draft.text, encoding="utf-8")
    assert annexa.load(path).evaluate(case, get="y").value("y") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("en", f"This paragraph applies only to flats.\nThe loss is:\n{Y}"),
        ("en", f"### 1.1 If the floor is heated\n{Y}"),
        ("en", f"{Y}\nNegative values are set to zero."),
        ("en", f"{Y}\nThe report explains it.\nFor flats, the result is halved."),
        ("en", f"{Y}\nIf there is no tank, $y$ is taken as 1."),
        ("en", f"Large buildings shall use:\n{Y}\nAll other buildings shall use:\n{OTHER_Y}"),
        ("fr", f"{Y}\nCette valeur est plafonnée à 0,95."),
        ("nl", f"Als de helft van $x$ groter is dan 3:\n{Y}"),
        ("nl", f"Als de som van $x$ en $z$ groter is dan 3:\n{Y}"),
        ("nl", f"Als $x$ groter is dan 3 en kleiner dan 8:\n{Y}"),
        ("nl", f"Alle resultaten worden afgerond op twee decimalen.\nHet verlies is:\n{Y}"),
        ("nl", f"{Y}\nwaarbij $x$ niet groter dan 5 wordt genomen."),
        ("fr", f"{Y}\nsans pouvoir dépasser 3."),
        ("nl", f"Voor $x$ tussen 2 en 5 geldt:\n{Y}"),
        ("en", "$$y = 0.2 T^3$$\nwhere:\n- $T$ the temperature, in °C;\n- $y$ the loss, in W."),
    ],
)
def test_words_that_are_not_computed_give_a_doubt(tmp_path, language, text):
    assert {own.status for own in drafted(tmp_path, language, text).equations} == {"doubtful"}


def test_a_computed_table_does_not_stand_twice(tmp_path):
    assert drafted(tmp_path, "en", TABLE.format("0.8")).text.count("0.8") == 1


def test_a_season_is_asked_for_each_month(tmp_path):
    text = (
        "For the winter months:\n$$G_m = 2 S_m$$\nFor the other months:\n$$G_m = S_m$$\nwhere:\n"
        "- $S_m$ the sun in month m, in kWh;\n- $G_m$ the gain in month m, in kWh."
    )
    assert "input months[month] : one of winter, other" in drafted(tmp_path, "en", text).text


def test_a_draft_that_does_not_load_keeps_its_equations_as_skipped(tmp_path, monkeypatch):
    loaded = importer.loaded

    def refusing(text):
        if "\neq " in text:
            raise AnnexaError(Diagnostic("syntax", "no good"))
        return loaded(text)

    monkeypatch.setattr(importer, "loaded", refusing)
    draft = drafted(tmp_path, "en", f"{Y}\nwhere:\n- $x$ the load ratio (-).")
    assert [(own.status, "no good" in own.reason) for own in draft.equations] == [("skipped", True)]
    assert "y = 2 x" in draft.text
    assert "load ratio" in draft.text
