"""Nested members, members that name a member, `given` and short numbered indices in the workbench."""

import tomllib

import pytest
from playwright.sync_api import expect

TWO_NORTHS = {
    "region": "north",
    "built": "middle",
    "zone": [
        {"name": "living", "wall": [{"name": "north", "A_wall": 30, "d": 25}]},
        {"name": "1.250", "wall": [{"name": "north", "A_wall": 10, "d": 0}]},
    ],
    "window": [{"host": "1.250/north", "A_window": 4}],
}


def form(api, case, annex="demo.house", **more):
    return api.post(f"/{annex}/form", json={"case": case, **more}).json()


def cells(answer):
    return [(cell["label"], cell["value"]) for cell in answer["results"][0]["cells"]]


def saved_and_read(api, annex, case, **more):
    saved = api.post(f"/{annex}/case/write", json={"case": case, **more}).content
    return api.post(f"/{annex}/case/read", files={"file": ("c.toml", saved)}).json()["case"]


@pytest.mark.parametrize("annex", ["demo.house", "dpe.house"])
def test_a_worked_method_is_loaded_calculated_and_saved(api, run, formulas, annex):
    example = api.get(f"/{annex}").json()["examples"][0]
    case = api.get(f"/{annex}/examples/{example}").json()["case"]
    words = annex, "--formulas", formulas, "--example", example, "--format", "json"
    assert api.post(f"/{annex}/evaluate", json={"case": case}).json() == run("eval", *words).json
    answer = form(api, case, annex)
    assert not answer["errors"] and "missing" not in answer["fields"].values()
    assert saved_and_read(api, annex, case) == case


def test_walls_of_one_name_stay_apart(api):
    answer = form(api, TWO_NORTHS, get=["H"], decimal_comma=True)
    assert cells(answer) == [("living", 30), ("1.250", 9)]  # 1.0 * 30 and 1.5 * (10 - 4)
    assert answer["fields"]["wall/2/zone"] == "used"
    assert answer["fields"]["wall/2/U_measured"] == "asked"
    flat = saved_and_read(api, "demo.house", TWO_NORTHS)
    assert [(w["name"], w["zone"]) for w in flat["wall"]] == [
        ("north", "living"),
        ("north", "1.250"),
    ]
    assert cells(form(api, flat, get=["A_net"])) == [("living/north", 30), ("1.250/north", 6)]


def test_a_fault_in_a_nested_case_stands_at_its_field(api):
    zones = [{"wall": [{}, {"d": "thick"}]}, {"wall": [{"A_wall": "walls.csv"}]}]
    answer = form(api, {"zone": zones, "window": [{"host": "gable"}]})
    fields = {error["field"] for error in answer["errors"]}
    assert fields == {"wall/2/d", "wall/3/A_wall", "window/1/host"}


def test_two_zones_of_one_name_are_one_fault(api):
    answer = form(api, {"zone": [{"name": "a"}, {"name": "a"}], "wall": [{"zone": "a"}]})
    assert [error["field"] for error in answer["errors"]] == ["zone"]


def test_a_short_numbered_index_is_filled_in_like_the_months(api):
    assert api.get("/demo.bins").json()["indices"]["j"]["labels"] == ["j -2", "j -1", "j 0", "j 1"]
    assert form(api, {}, "demo.bins")["fields"]["h"] == "missing"
    case = {"label": "1.500", "h": [1, 2, 3, 4]}
    answer = form(api, case, "demo.bins", decimal_comma=True)
    assert cells(answer) == [("j -2", -4), ("j -1", -4), ("j 0", 0), ("j 1", 8)]
    assert saved_and_read(api, "demo.bins", case) == case
    case["h"][1] = None
    assert saved_and_read(api, "demo.bins", case) == case


def test_a_house_is_edited_in_the_browser(page, api):
    def entry(name):
        return page.locator(f'[name="{name}"]')

    def chosen(name):
        return entry(name).locator("option:checked")

    def results(name):
        return page.locator(f'#results[aria-busy=false] [data-result="{name}"]')

    page.goto("#/demo.house/calculate")
    page.get_by_label("Example").select_option(index=1)
    expect(results("H")).to_have_text(["35", "9"])
    expect(page.locator("#results")).to_contain_text("gable (attic)")
    entry("wall/1/U_measured").fill("2")
    expect(results("H")).to_have_text(["61", "9"])  # 2 * 26 + 0.45 * 20

    # On its way to another name, the zone is called like the other one.
    entry("zone/2/name").fill("")
    entry("zone/2/name").press_sequentially("living 2")
    entry("wall/3/name").fill("front")
    expect(chosen("wall/3/zone")).to_have_text("living 2")
    expect(chosen("window/2/host")).to_have_text("living 2/front")
    entry("wall/2/zone").select_option(label="living 2")
    expect(results("H")).to_have_text(["52", "18"])
    page.reload()
    expect(results("H")).to_have_text(["52", "18"])

    page.get_by_role("button", name="Remove zone 1").click()
    expect(page.locator('[data-field="wall/1/zone"] .remark')).to_contain_text("living (removed)")
    expect(page.locator("[data-result]")).to_have_count(0)
    page.get_by_role("button", name="Remove wall 1").click()
    expect(chosen("window/2/host")).to_have_text("front")
    entry("window/1/host").select_option(label="side")
    expect(results("H")).to_have_text(["16.2"])  # 0.45 * (20 - 4) + 1.0 * (10 - 1)
    with page.expect_download() as download:
        page.get_by_role("button", name="Save case").click()
    saved = tomllib.loads(download.value.path().read_text("utf-8"))
    assert [window["host"] for window in saved["window"]] == ["side", "front"]
    assert cells(form(api, saved, get=["H"])) == [("living 2", 16.2)]
