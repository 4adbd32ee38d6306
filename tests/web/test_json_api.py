import json
import tomllib

import pytest

from bench_serve import CLIENTS, right_answers_at_once
from support import PIPE, PIPE_CASE

EXAMPLES = [
    ("earth_air.nonresidential", "three_parts"),
    ("distribution_losses", "idle_summer"),
    ("distribution_losses", "water_and_air"),
    ("heat_recovery", "wheel_shallower"),
]
# 1.5 Ms * ((50 - 15) K * 10 m / 5 + (50 - 10) K * 3 m / 4) W/(m K) = 150 MJ a month
Q = 150


def form(api, case, annex="demo.pipe", **more):
    return api.post(f"/{annex}/form", json={"case": case, **more}).json()


@pytest.mark.parametrize(("annex", "example"), EXAMPLES)
def test_an_example_gives_what_the_command_line_gives_also_once_saved(api, run, annex, example):
    case = api.get(f"/{annex}/examples/{example}").json()["case"]
    printed = run("eval", annex, "--example", example, "--format", "json").json
    assert api.post(f"/{annex}/evaluate", json={"case": case}).json() == printed
    saved = api.post(f"/{annex}/case/write", json={"case": case}).content
    assert api.post(f"/{annex}/case/read", files={"file": ("c.toml", saved)}).json() == {
        "case": case
    }


def test_explain_and_the_record_are_those_of_the_command_line(api, run, formulas, tmp_path):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(PIPE_CASE))
    words = "demo.pipe", path, "--formulas", formulas
    printed = run("explain", *words, "--get", "Q", "--at", "jul", "--format", "json").json
    body = {"case": PIPE_CASE, "get": ["Q"], "at": ["jul"]}
    answer = api.post("/demo.pipe/explain", json=body).json()
    assert "<math" in answer.pop("html")
    assert answer == printed
    path = tmp_path / "record.json"
    path.write_bytes(
        api.post("/demo.pipe/report", json={"case": PIPE_CASE, "format": "json"}).content
    )
    assert run("verify", path, "--formulas", formulas).status == 0


def test_each_member_is_asked_only_what_its_branch_needs(api):
    case = {"sector": [{}], "segment": [{"shape": "round"}, {"shape": "rectangular"}]}
    fields = form(api, case, "distribution_losses")["fields"]
    assert fields["segment/1/D_e"] == fields["segment/2/H"] == "missing"
    assert not {"segment/1/H", "segment/2/D_e"} & fields.keys()
    assert (fields["segment/1/shape"], fields["sector/1/n_networks"]) == ("used", "optional")


def test_all_errors_come_at_once_at_their_fields_and_without_results(api):
    rows = [PIPE_CASE["segment"][0], {"location": "outside", "l": -1, "R_l": "4 kg"}]
    answer = form(api, PIPE_CASE | {"segment": rows, "etta": 1})
    assert {error["field"]: error["code"] for error in answer["errors"]} == {
        "etta": "unknown-input",
        "segment/2/R_l": "unit-mismatch",
        "segment/2/l": "out-of-range",
    }
    assert answer["results"] == []


def test_a_writer_of_decimal_commas_may_mean_thousands_by_a_point(api):
    case = PIPE_CASE | {"theta_water": "1.250"}
    assert form(api, case)["errors"] == []
    assert form(api, case, decimal_comma=True)["errors"][0]["code"] == "ambiguous-number"


def test_a_long_series_is_cut_for_the_page_but_not_for_programs(api):
    series, total = form(api, {"x": 1}, "demo.long")["results"]
    assert (series["count"], len(series["cells"]), total["cells"][0]["value"]) == (1000, 240, 2000)
    whole = api.post("/demo.long/evaluate", json={"case": {"x": 1}}).json()
    assert whole["values"]["y"]["value"] == [2] * 1000
    steps = api.post("/demo.long/explain", json={"case": {"x": 1}, "get": ["total"]}).json()[
        "steps"
    ]
    assert {step["name"] for step in steps} == {"y", "total"}


def test_the_date_selects_the_revision_and_is_saved(api):
    case = {"date": "2015-06-01", "x": 5}
    assert form(api, case, "demo.dated")["results"][0]["cells"][0]["value"] == 10
    assert form(api, {"x": 5}, "demo.dated")["results"][0]["cells"][0]["value"] == 15
    assert tomllib.loads(api.post("/demo.dated/case/write", json={"case": case}).text) == case


def test_an_edited_file_is_loaded_again(api, formulas):
    for number in (1, 20):
        (formulas / "edited.annex").write_text(f"annex demo.edited\neq y : 1 = {number}\noutput y")
        assert api.post("/demo.edited/evaluate", json={}).json()["values"]["y"]["value"] == number


def test_a_draft_starts_without_differences_and_shows_its_effect(api):
    def compared(text):
        return api.post("/demo.pipe/draft/diff", json={"text": text, "case": PIPE_CASE}).json()

    text = api.get("/demo.pipe/draft").json()["text"]
    assert (compared(text)["changes"], compared(text)["effect"]["count"]) == ([], 0)
    doubled = compared(text.replace("Ms = 1.5", "Ms = 3"))
    assert [(c["name"], c["kind"]) for c in doubled["changes"]] == [("t_on", "changed")]
    assert doubled["effect"]["rows"][0] == {
        "name": "Q",
        "label": "jan",
        "old": f"{Q} MJ",
        "new": f"{2 * Q} MJ",
    }
    rescaled = compared(text.replace("l[segment] : m\n", "l[segment] : mm\n"))["effect"]
    assert ([error["code"] for error in rescaled["errors"]], rescaled["rows"]) == (
        ["unit-mismatch"],
        [],
    )


def test_a_draft_says_which_values_of_the_case_it_leaves_out(api):
    body = {"text": PIPE.replace("theta_water", "theta_w"), "case": PIPE_CASE | {"theta_water": 60}}
    assert api.post("/demo.pipe/draft/diff", json=body).json()["effect"]["dropped"] == [
        "theta_water"
    ]


def test_the_audit_of_a_draft_finds_a_gap(api):
    text = "annex demo.pipe\ninput x : 1\neq y : 1 =\n  | 1 if x < 0\n  | 2 if x > 0\noutput y"
    findings = api.post("/demo.pipe/draft/audit", json={"text": text}).json()["findings"]
    assert ("case-gap", "y") in [(found["code"], found["name"]) for found in findings]


def test_a_batch_with_a_child_table_is_that_of_the_command_line(api, run, formulas, tmp_path):
    main, rows, out = (tmp_path / name for name in ("main.csv", "rows.csv", "out.csv"))
    main.write_text("id,theta_e,eta,said\na,10,0.5,500\nb,10,0.5,400\n")
    rows.write_text("id,location,l,R_l\na,unheated,10,5\na,outside,3,4\nb,outside,3,4\n")

    def posted(format):
        files = {
            "table": ("../main.csv", main.read_bytes()),
            "tables": ("r.csv", rows.read_bytes()),
        }
        options = json.dumps({"claims": {"said": "Q_year"}, "format": format})
        return api.post(
            "/demo.pipe/batch", files=files, data={"indices": "segment", "options": options}
        )

    words = "--table", f"segment={rows}", "--claim", "said=Q_year", "--formulas", formulas
    printed = run("batch", "demo.pipe", main, *words, "-o", out, "--format", "json").json
    summary = posted("json").json()
    assert [row[:2] + row[3:] for row in summary.pop("failed")["rows"]] == [
        ["b", "disagrees", pytest.approx(150), 400]
    ]
    assert summary == printed
    assert posted("csv").content == out.read_bytes()


def test_clients_at_once_each_get_their_own_answers(address):
    assert right_answers_at_once(address, 2) == CLIENTS * 2


def test_messages_and_labels_come_in_the_language_of_the_request(api):
    case = {**PIPE_CASE, "segment": [{"location": "outside", "l": "-2,5", "R_l": 4}]}
    for lang, words in (("nl", "groter dan 0"), ("fr", "supérieure à 0"), ("en", "greater than 0")):
        (error,) = form(api, case, lang=lang)["errors"]
        assert (error["code"], error["field"]) == ("out-of-range", "segment/1/l")
        assert words in error["message"]
        quantities = api.get(f"/demo.pipe?lang={lang}").json()["quantities"]
        assert [q["labels"]["requires"] for q in quantities if q["name"] == "l"] == [[words]]
    unread = api.post("/demo.pipe/case/read?lang=nl", files={"file": ("c.toml", b"eta = 0,5")})
    assert "geen geldige TOML" in unread.json()["errors"][0]["message"]
    assert api.get("/demo.pipe/examples/x?lang=de").status_code == 422


def test_the_fields_of_a_case_are_saved_and_opened_again(api):
    fields = {"dossier": "plan.xlsx", "date": "1.250"}
    case = {**PIPE_CASE, "report-fields": fields}
    asked = {"case": case, "decimal_comma": True}
    saved = api.post("/demo.pipe/case/write", json=asked).content
    opened = api.post("/demo.pipe/case/read", files={"file": ("case.toml", saved)}).json()
    assert opened["case"]["report-fields"] == fields
