import random

import pytest

import annexa
from annexa.arithmetic.functions import FUNCTIONS
from support import PIPE, PIPE_CASE, errors_in


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("8 / 4 / 2", 1),
        ("8 / 4 * 2", 4),
        ("5 - -4", 9),
        ("1 - 2 - 3", -4),
        ("0,16 * 100", 16),
        ("3 × 2 − 1", 5),
        ("max(1, (0,5) * 4)", 2),
        ("1 +\n 2\n * 3", 7),
        ("(1  # a comment\n\n + 2)", 3),
    ],
)
def test_arithmetic_reads_as_on_paper(value, formula, expected):
    assert value(formula) == expected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("1 < 2 <= 2 < 3", True),
        ("1 < 3 < 2", False),
        ("true or false and false", True),
        ("not 1 = 2 and 1 ≠ 2", True),
    ],
)
def test_conditions(value, formula, expected):
    assert value(formula, "bool") is expected


@pytest.mark.parametrize(
    "name",
    [
        "m",
        "N",
        "S",
        "E",
        "e",
        "K",
        "lambda",
        "beta",
        "order",
        "index",
        "input",
        "ref",
        "en",
        "note",
        "table",
        "sum",
        "min",
        "end",
        "count",
        "notch",
        "inner",
        "iffy",
        "android",
        "overall",
        "one",
        "by",
        "from",
        "where",
        "with",
        "θ_e",
    ],
)
def test_units_and_keywords_are_good_names(load, name):
    annex = load(f"input {name} : m\neq x : m = (2 *\n{name} + {name})\n")
    assert annex.evaluate({name: 2}).value("x") == 6


@pytest.mark.parametrize("name", [f.name for f in FUNCTIONS.values() if f.most != 1])
def test_a_tight_comma_between_arguments_is_never_guessed(write, name):
    (error,) = errors_in(annexa.check(write(f"eq x : 1 = {name}(2,5)")))
    assert error.code == "ambiguous-number"


def test_text_stays_as_typed(load):
    annex = load('input a : 1\n  en "No. #1 – \\input{x} \\"q\\""\n    "goes on"')
    assert annex.inputs()[0]["description"] == 'No. #1 – \\input{x} "q" goes on'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_an_annex_as_people_save_it(tmp_path, encoding, newline):
    text = PIPE.replace("degC", "°C").replace(" : ", "\u00a0:\u00a0").replace(" - ", " – ")
    text = text.replace('"Worked example"', "“Exemple détaillé”").replace("1.5", "1,5")
    path = tmp_path / "pipe.annex"
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    # 1.5 Ms * (35 K * 10 / 5 + 40 K * 3 / 4) W/K
    assert annexa.load(path).evaluate(PIPE_CASE).value("Q") == [150] * 12


def test_damaged_text_never_raises_more_than_a_diagnostic(tmp_path):
    chance = random.Random(1)
    pieces = [
        *'()[]|=,:^*/-+"#{}\n ',
        " in ",
        " over ",
        " if ",
        "for u in a\n",
        "end\n",
        "0",
        "month",
    ]
    refused = 0
    for _ in range(300):
        text = PIPE
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice([*pieces, ""]) + text[at + chance.randint(0, 6) :]
        (tmp_path / "a.annex").write_text(text, "utf-8")
        try:
            annexa.load(tmp_path / "a.annex").evaluate(PIPE_CASE).to_json()
        except annexa.AnnexaError as error:
            refused += "error[" in str(error)
    assert refused > 150
