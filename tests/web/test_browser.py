"""The four views in Chromium."""

import json
import tomllib

import pytest
from playwright.sync_api import expect

from support import PIPE_CASE

MARKUP = "<img src=x onerror=alert(1)>"


def entry(page, name):
    return page.locator(f'[name="{name}"]')


def result(page, name):
    return page.locator(f'#results[aria-busy=false] [data-result="{name}"]').first


def pressed(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def paste(page, name, text):
    entry(page, name).focus()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+V")


def downloaded(page, label):
    with page.expect_download(timeout=120_000) as download:
        page.get_by_role("button", name=label).click()
    return download.value.path().read_bytes()


@pytest.fixture
def pipe(page):
    """The worked example, which loses 150 MJ a month: 500 kWh a year."""
    page.goto("#/demo.pipe/calculate")
    file = {"name": "c.json", "mimeType": "text/plain", "buffer": json.dumps(PIPE_CASE).encode()}
    page.set_input_files("#case-file", file)
    expect(result(page, "Q_year")).to_have_text("500")
    return page


def test_an_example_is_changed_and_explained_by_keyboard(page):
    page.goto("#/earth_air.dwelling/calculate")
    page.get_by_label("Example").focus()
    page.keyboard.type("turb")
    expect(entry(page, "D_tube")).to_have_value("0.151")
    entry(page, "D_tube").focus()
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.type("200 mm")
    pressed(page, "Tab", "Tab", "Tab", "5", "0")
    expect(result(page, "A_wt")).to_have_text("62.8319")  # pi * 0.2 * 50 * 2
    expect(page.locator(".chart").first.locator("rect")).to_have_count(12)
    page.get_by_role("button", name="To the results").press("Enter")
    pressed(page, "Tab", "Tab", "Tab", "Enter")
    expect(page.locator("dialog h1")).to_contain_text("Calculation of A_wt")
    expect(page.locator("dialog math").last).to_contain_text("62.8319")
    page.keyboard.press("Escape")
    expect(result(page, "A_wt")).to_be_focused()


def test_the_form_follows_the_branch(page):
    page.goto("#/heat_recovery/calculate")
    expect(page.locator(".field:visible")).to_have_count(1)
    entry(page, "method").select_option("tested")
    expect(entry(page, "q_v_proj")).to_be_visible()
    entry(page, "method").select_option("default")
    expect(entry(page, "q_v_proj")).to_be_hidden()
    expect(result(page, "eta_test")).to_have_text("0")


def test_an_error_stands_at_its_field_and_takes_the_results_away(pipe):
    entry(pipe, "segment/2/l").fill("-3")
    expect(pipe.locator('[data-field="segment/2/l"] .remark')).to_contain_text(
        "must be greater than 0"
    )
    expect(pipe.locator("[data-result], [data-field='segment/1/l'] .remark")).to_have_count(0)


def test_rows_are_pasted_added_and_removed(pipe):
    paste(
        pipe, "segment/paste", "location\tl [cm]\tR_l\r\noutside\t300\t4\r\noutside\t150,0\t2\r\n"
    )
    expect(result(pipe, "Q")).to_have_text("90")  # 1.5 * 40 * (3/4 + 1.5/2)
    paste(pipe, "theta_e/1", "\t".join(["20", *["10"] * 11]))
    expect(result(pipe, "Q")).to_have_text("67.5")
    paste(pipe, "segment/1/l", "1\t200")
    expect(pipe.locator('[data-field="segment/1/l"]')).to_contain_text("1 × 2 cells were pasted")
    expect(entry(pipe, "segment/1/l")).to_have_value("300 cm")
    paste(pipe, "segment/2/l", "6\n7\n")
    expect(pipe.locator("#results")).to_contain_text("segment 3: R_l")
    pipe.get_by_role("button", name="Remove segment 3").click()
    pipe.get_by_role("button", name="Remove segment 1").click()
    expect(result(pipe, "Q")).to_have_text("135")  # 1.5 * 30 * 6/2
    pipe.get_by_role("button", name="Add segment").click()
    expect(entry(pipe, "segment/2/name")).to_be_focused()


def test_a_late_answer_is_never_shown_as_current(pipe):
    held = []
    pipe.route("**/form", lambda route: held.append(route))
    with pipe.expect_request("**/form"):
        entry(pipe, "theta_water").fill("60")
    entry(pipe, "theta_water").fill("70")
    with pipe.expect_request("**/form"):
        held[0].continue_()
    expect(pipe.locator("#results")).to_have_attribute("aria-busy", "true")
    expect(pipe.locator("[data-result=Q_year]")).to_have_text("500")
    held[1].continue_()
    expect(result(pipe, "Q")).to_have_text("232.5")  # 1.5 * (55 * 2 + 60 * 0.75)
    pipe.route("**/form", lambda route: route.abort())
    entry(pipe, "theta_water").fill("80")
    expect(pipe.locator("#results")).to_contain_text("The server does not answer")
    expect(pipe.locator("[data-result]")).to_have_count(0)


def test_in_dutch_with_commas_through_a_reload_to_files(pipe):
    pipe.get_by_label("Language").select_option("nl")
    expect(pipe.get_by_text("Gemiddelde buitentemperatuur")).to_be_visible()
    entry(pipe, "segment/2/l").fill("1.250")
    expect(pipe.locator('[data-field="segment/2/l"]')).to_contain_text("dubbelzinnig")
    entry(pipe, "segment/2/l").fill("3,1")
    pipe.get_by_label("Adres").fill("Markt 1")
    pipe.reload()
    expect(result(pipe, "Q")).to_have_text("151,5")
    saved = tomllib.loads(downloaded(pipe, "Dossier opslaan").decode())
    assert (saved["segment"][1]["l"], saved["report-fields"]) == (3.1, {"address": "Markt 1"})
    pipe.select_option("#report-format", "html")
    assert "151,5" in downloaded(pipe, "Verslag downloaden").decode()


def test_another_revision_brings_its_own_units(page):
    page.goto("#/demo.dated/calculate")
    entry(page, "x").fill("5")
    expect(result(page, "y")).to_have_text("15")
    entry(page, "date").fill("2015-06-01")
    page.keyboard.press("Tab")
    expect(result(page, "y")).to_have_text("10")
    expect(page.locator("[data-field=x] .unit")).to_have_text("mm")


def test_a_long_series_is_pasted_whole_and_shown_in_part(page):
    page.goto("#/demo.long/calculate")
    expect(entry(page, "x")).to_be_visible()
    paste(page, "x", "\n".join(map(str, range(1000))))
    expect(result(page, "total")).to_have_text("999000")
    expect(page.locator("#results")).to_contain_text("The first 240 of 1000 are shown.")


def test_read_leads_from_the_graph_to_the_form_and_back(pipe):
    pipe.get_by_role("link", name="Read", exact=True).click()
    pipe.locator('svg a[href="#theta_amb"]').click()
    pipe.locator("#theta_amb.target").get_by_role("link", name="Calculate").click()
    expect(result(pipe, "theta_amb")).to_have_text("15")
    pipe.locator("[data-field=eta] a").click()
    pipe.locator("#eta.target").get_by_role("link", name="Fill in").click()
    expect(entry(pipe, "eta")).to_be_focused()


def test_revise_finds_errors_shows_the_effect_and_survives_a_reload(pipe):
    pipe.get_by_role("link", name="Revise").click()
    expect(pipe.locator("#diff")).to_have_text("No differences.")
    editor = pipe.get_by_label("The draft")
    text = editor.input_value()
    editor.fill(text.replace("t_on : Ms", "t_on : kg"))
    pipe.locator("#findings .remark.error").get_by_role("button").first.click()
    assert "t_on" in editor.evaluate("e => e.value.slice(e.selectionStart, e.selectionEnd)")
    draft = text.replace("Ms = 1.5", "Ms = 3")
    editor.fill(draft)
    pipe.reload()
    expect(pipe.locator("#effect tr", has_text="Q_year")).to_have_text("Q_year 500 kWh1000 kWh")
    expect(pipe.locator(".sheet").last).to_contain_text("3 Ms in place of 1.5 Ms")
    editor.evaluate("(e, at) => e.setSelectionRange(at, at)", draft.index("eq Q_year"))
    editor.press("ArrowRight")
    expect(pipe.locator("#typeset .equation math").first).to_have_attribute(
        "alttext", "Q_year = sum(Q over month)"
    )
    assert downloaded(pipe, "Download draft").decode() == draft


def test_audit_lists_what_fails_and_gives_all_results(page):
    page.goto("#/demo.pipe/audit")
    rows = [
        "a;10;0,5;outside;3;4;150",
        "b;10;0,5;outside;3;4;160",
        f"{MARKUP};10;0,5;outside;-3;4;150",
    ]
    table = "\n".join(["id;theta_e;eta;location;l;R_l;said", *rows]).encode()
    page.set_input_files("#table", {"name": "t.csv", "mimeType": "text/csv", "buffer": table})
    entry(page, "claim-column").fill("said")
    entry(page, "claim-result").fill("Q_year")
    page.get_by_label("Tolerance").fill("1%")
    page.keyboard.press("Enter")
    failed = page.locator("#outcome table").last
    expect(failed.locator("td:first-child")).to_have_text(["b", MARKUP])
    expect(failed.locator(".badge")).to_have_text(["disagrees", "invalid"])
    assert len(downloaded(page, "Download CSV").splitlines()) == 4
    page.get_by_label("Tolerance").fill("10%")
    expect(page.locator("#outcome table")).to_have_count(0)


def test_text_stays_text(page):
    page.goto("#/demo.markup/calculate")
    entry(page, "part/1/x").fill("1")
    entry(page, "part/1/name").fill("<b>roof</b>")
    expect(page.locator("#results td").first).to_have_text("<b>roof</b>")
    result(page, "y").click()
    expect(page.locator("dialog .annexa")).to_contain_text(MARKUP)
    expect(page.locator("main img, main b")).to_have_count(0)
    page.goto("#/demo.markup/read")
    expect(page.locator(".annexa h1")).to_have_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_each_view_fits_a_phone_and_labels_its_controls(pipe):
    pipe.set_viewport_size({"width": 360, "height": 740})
    for view, part in {
        "calculate": ".chart",
        "read": "#Q",
        "revise": "#typeset math",
        "audit": "#table",
    }.items():
        pipe.goto(f"#/demo.pipe/{view}")
        expect(pipe.locator(part).first).to_be_visible()
        assert pipe.evaluate("document.documentElement.scrollWidth") <= 360
        unlabelled = (
            "all => all.filter(e => !e.labels.length && !e.ariaLabel).map(e => e.outerHTML)"
        )
        assert pipe.locator(":is(input, select, textarea):visible").evaluate_all(unlabelled) == []


def test_the_api_page_shows_every_route(page, api, address):
    page.goto("docs")
    paths = api.get(f"{address}openapi.json").json()["paths"]
    expect(page.locator("h2:has(.badge)")).to_contain_text(list(paths))
