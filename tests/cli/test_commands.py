import tomllib

import pytest

from support import PIPE

DWELLING = "earth_air.dwelling"


def test_list(run):
    assert DWELLING in run("list").out
    assert "earth_air.tube" not in [
        a["id"] for a in run("list", "--format", "json").json["annexes"]
    ]


def test_a_low_flow_has_no_nusselt_number(run):
    done = run(
        "eval", DWELLING, "--example", "laminar", "--set", "V_hyg_cool=40", "--set", "n_tube=10"
    )
    assert done.status == 1
    assert "Nu is undefined" in done.err
    assert "(Nu_lam^5 + Nu_turb^5)^(1/5)" in done.err
    assert "Nu_turb = -" in done.err
    assert "314.159  m²" in done.out  # pi * 0.2 * 50 * 10


def test_eval_as_json(run):
    done = run("eval", DWELLING, "--example", "laminar", "--get", "t_m", "--format", "json")
    assert (done.status, done.json["undefined"], done.json["notes"]) == (0, [], [])
    t_m = done.json["values"]["t_m"]
    assert (t_m["unit"], t_m["index"], t_m["value"][1]) == ("Ms", ["month"], 2.4192)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["eval", "earth_air.dweling"], "did you mean `earth_air.dwelling`"),
        (["eval", "earth_air.tube"], "is a module"),
        (["eval", DWELLING, "nowhere.toml"], "cannot read nowhere.toml"),
        (["eval", DWELLING, "--example", "laminr"], "did you mean `laminar`"),
        (["eval", DWELLING, "--get", "nu"], "did you mean `Nu`"),
        (["eval", DWELLING, "--set", "Nu=3"], "the annex defines it"),
        (["eval", DWELLING, "--set", "D_tube"], "NAME=VALUE"),
        (["eval", DWELLING], "`lambda_tube` is not given"),
        (["list", "--formulas", "nowhere"], "no folder nowhere"),
        (["evl"], "did you mean `eval`"),
    ],
)
def test_what_cannot_be_done_exits_with_2(run, words, says):
    done = run(*words)
    assert (done.status, done.out) == (2, "")
    assert says in done.err


def test_inputs_lists_all_that_is_missing(run):
    done = run("inputs", DWELLING, "--get", "Nu", "--set", "D_tube=0.2", "--format", "json")
    assert sorted(done.json["missing"]) == ["L_tube", "V_hyg_cool", "n_tube"]


def test_a_template_gives_the_same_results_and_overwrites_nothing(run, tmp_path):
    path = tmp_path / "case.toml"
    run("inputs", DWELLING, "--example", "turbulent", "--template", path)
    assert run("eval", DWELLING, path).out == run("eval", DWELLING, "--example", "turbulent").out
    assert run("inputs", DWELLING, "--template", path).status == 2


def test_an_empty_template_is_valid_and_described(run):
    text = run("inputs", DWELLING, "--template", "--lang", "nl").out
    assert tomllib.loads(text) == {"sector": [{}]}
    assert "# Binnendiameter van een buis" in text


def test_check_exits_with_1_on_an_error(run, write):
    assert run("check", write(PIPE)).status == 0
    done = run("check", write(PIPE.replace("* l / R_l", "* l * R_l")), "--format", "json")
    (error,) = (f for f in done.json["findings"] if f["severity"] == "error")
    assert (done.status, error["name"], error["ref"]) == (1, "Q", "Eq. 321")


@pytest.mark.parametrize(
    ("expected", "status"),
    [
        ('{"x": 4}', 0),
        ('{"x": 4.00001}', 1),
        ('{"x": null}', 1),
        ('{"x": {"value": 4.1, "tolerance": "3%"}}', 0),
        ('{"x": {"value": 4.1, "tolerance": 0.05}}', 1),
        ('{"y": 4}', 1),
        ("{}", 1),
    ],
)
def test_test_compares_the_examples(run, write, expected, status):
    path = write("input a : 1\neq x : 1 = 2 * a")
    (path.parent / "examples").mkdir()
    (path.parent / "examples" / "two.toml").write_text("a = 2")
    (path.parent / "examples" / "two.json").write_text(expected)
    assert run("test", path).status == status


def test_text_from_a_file_cannot_steer_the_terminal(run, write):
    assert "\x1b" not in run("eval", write('const c : 1 = 1\n  en "\x1b[2J"')).out
