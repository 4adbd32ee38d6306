"""A change is never called a rename, and all else that a revision can differ in is reported."""

import polars as pl
import pytest

import annexa


@pytest.fixture
def diff(write):
    return lambda old, new, **more: annexa.diff(write(old), write(new), **more)


@pytest.fixture
def kinds(diff):
    return lambda old, new: {c["name"]: c["kind"] for c in diff(old, new).to_json()["changes"]}


OLD = """\
input Q : kWh
input A_gross : m2
  en "Gross floor area"
eq E : kWh/m2 = Q / A_gross
input q_sup : m3/h
  en "Supply flow"
input q_ext : m3/h
  en "Extract flow"
eq ratio : 1 = q_sup / q_ext
"""
HONEST = OLD.replace("q_sup", "q_supply").replace("q_ext", "q_extract")
NEW = (
    HONEST.replace("A_gross", "A_net")
    .replace("Gross", "Net")
    .replace("q_supply / q_extract", "q_extract / q_supply")
)


def test_another_area_and_swapped_flows_are_no_renames(diff, kinds):
    assert kinds(OLD, NEW) == {
        "A_net": "undecided",
        "E": "undecided",
        "q_supply": "renamed",
        "q_extract": "renamed",
        "ratio": "changed",
    }
    assert "E" in diff(OLD, NEW).to_json()["affected"]


def two(first, second, names="ab", formula="a / b"):
    a, b = names
    return f"input {a} : m\n {first}\ninput {b} : m\n {second}\neq r : 1 = {formula}"


@pytest.mark.parametrize("clause", ["en", "nl", "fr", "symbol"])
def test_a_description_or_symbol_counts_before_the_place(kinds, clause):
    labels = f'{clause} "u"', f'{clause} "v"'
    renamed = {"c": "renamed", "d": "renamed"}
    assert kinds(two(*labels), two(*labels, "cd", "c / d")) == renamed
    assert kinds(two(*labels), two(*labels, "cd", "d / c")) == {**renamed, "r": "changed"}


def test_a_reference_pairs_inputs_but_does_not_vouch_for_them(kinds):
    labels = 'ref "Art. 1"', 'ref "Art. 2"'
    found = kinds(two(*labels), two(*labels, "cd", "d / c"))
    assert found == {"c": "undecided", "d": "undecided", "r": "changed"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (("", ""), ("", "")),
        (('en "Length"', 'en "Length"'), ('en "Length"', 'en "Length"')),
        (('en "Width"', 'en "Depth"'), ('nl "Breedte"', 'nl "Diepte"')),
    ],
)
def test_where_nothing_tells_inputs_apart_it_is_undecided(kinds, old, new):
    assert kinds(two(*old), two(*new, "cd", "d / c")) == dict.fromkeys("cdr", "undecided")


def test_one_language_that_differs_is_enough_for_doubt(kinds):
    old, new = (f'en "Area"\n nl "{word}"' for word in ("Bruto", "Netto"))
    assert kinds(two(old, ""), two(new, "", "cb", "c / b")) == dict.fromkeys("cr", "undecided")


def test_a_description_that_is_only_left_over_shows_nothing(kinds):
    text = 'input a : m\n en "L"\ninput b : m\n en "L"\neq r : m = a\neq s : m = b'
    found = kinds(text, text.replace(" a", " c").replace(" b", " d"))
    assert found == dict.fromkeys("cdrs", "undecided")


def test_inputs_that_swap_their_descriptions(kinds):
    labels = 'en "Width"', 'en "Depth"'
    assert kinds(two(*labels), two(*labels[::-1])) == dict.fromkeys("abr", "undecided")
    assert kinds(two(*labels), two('en "The width"', labels[1])) == {"a": "reworded"}


def test_computed_quantities_are_known_by_their_formulas(kinds):
    old = "input x : 1\neq a : 1 = 2 * x\neq b : 1 = 3 * x\neq r : 1 = a / b"
    new = "input x : 1\neq c : 1 = 2 * x\neq d : 1 = 3 * x\neq r : 1 = d / c"
    assert kinds(old, new) == {"c": "renamed", "d": "renamed", "r": "changed"}


PARTS = 'index wall\n en "Walls"\ninput A[wall] : m2\neq S : m2 = sum(A over wall)\neq T : m2 = S'


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ('en "Walls"', 'en "Walls"', "renamed"),
        ('en "Walls"', 'en "Windows"', "undecided"),
        ("", "", "undecided"),
    ],
)
def test_a_renamed_index(diff, old, new, kind):
    sides = (PARTS.replace('en "Walls"', text) for text in (old, new))
    found = diff(next(sides), next(sides).replace("wall", "part")).to_json()
    assert [(c["name"], c["old_name"], c["kind"]) for c in found["changes"]] == [
        ("part", "wall", kind)
    ]
    assert found["affected"] == ["A", "S", "T"] * (kind == "undecided")


def test_a_numbered_index_and_its_bound_may_be_renamed(kinds):
    text = (
        'input last : count\n en "Years"\nindex year = 1 to last\n en "Year"\n'
        "eq x[year] : 1 = | 1 if year = 1 | 2 * x[year - 1] otherwise"
    )
    found = kinds(text, text.replace("last", "n").replace("year", "step"))
    assert found == {"n": "renamed", "step": "renamed"}


@pytest.mark.parametrize("head", ["input k : one of p, q\neq r", "index k = p, q\neq r[k]"])
def test_other_choices_or_members_are_a_change(diff, head):
    text = f"{head} : 1 = | 1 if k = p | 2 otherwise"
    found = diff(text, text.replace("p, q", "u, v").replace("= p", "= v")).to_json()
    assert {c["name"]: c["kind"] for c in found["changes"]}["k"] == "changed"
    assert {c["kind"] for c in found["changes"]} <= {"changed", "undecided"}
    assert found["affected"] == ["r"]


DATED = """\
annex f12
  valid from 2020-01-01
input x : 1
eq y : 1 =
  | 1 if x < 0  ref "Eq. 1"
  | 2 otherwise  ref "Eq. 2"
"""


def test_dates_and_the_references_of_cases(diff):
    new = DATED.replace("2020", "2025").replace('1"', '@"').replace('2"', '1"').replace("@", "2")
    page = diff(DATED, new)
    assert [(c["name"], c["kind"], c["aspects"]) for c in page.to_json()["changes"]] == [
        ("y", "reworded", ["text", "ref"]),
        ("f12", "changed", ["dates"]),
    ]
    assert "+ valid from 2025-01-01" in page.render("text")
    assert "<ins>2025-01-01</ins>" in page.render("html")


def test_cases_that_take_their_references_along_keep_them(diff):
    new = DATED.split("  |")[0] + '  | 2 if x >= 0  ref "Eq. 2"\n  | 1 otherwise  ref "Eq. 1"'
    assert [c["aspects"] for c in diff(DATED, new).to_json()["changes"]] == [["formula"]]


def test_a_move_to_another_section(diff):
    text = 'section "§ 1"\neq a : 1 = 1\n{}section "§ 2"\n{}eq c : 1 = 1'
    moved = 'eq b : 1 = 2\n ref "Eq. 2"\n'
    page = diff(text.format(moved, ""), text.format("", moved))
    assert [(c["name"], c["aspects"]) for c in page.to_json()["changes"]] == [
        ("b", ["text", "ref"])
    ]
    assert '+ section "§ 2"' in page.render("text")


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("input r : Hz", "input r : rad/s", "changed"),
        ("input r : %", "input r : 1", "changed"),
        ("input r : deg", "input r : rad", "changed"),
        ("input r : rad/s", "input r : 1/s", "undecided"),
        ("const r : Hz = 5", "const r : rad/s = 5", "changed"),
        ("input r : kWhEP", "input r : kWhEF", "changed"),
        ("const r : kWe = 5", "const r : kWth = 5", "changed"),
        ("input r : kWp", "input r : kWc", "reworded"),
        ("const r : % = 50", "const r : 1 = 0.5", "rearranged"),
    ],
)
def test_units_that_only_look_alike(kinds, old, new, kind):
    assert kinds(old, new) == {"r": kind}


def test_a_new_name_does_not_hide_another_kind_of_energy(kinds):
    old, new = 'input a : kWhEP\n  en "Use"', 'input b : kWhEF\n  en "Use"'
    assert kinds(old, new) == {"b": "changed"}


ENERGY = "input Q : W\ninput n : d\neq E : kWh = 0.024 * Q * n\n{}\neq F : kWh = 2 * E\noutput F"
ROWS = {"Q": [1000, 0], "n": [31, 31]}


def test_numeric_is_a_change_where_it_alters_values(diff, kinds, write):
    old, new = ENERGY.format(""), ENERGY.format("  numeric")
    found = diff(old, new).to_json()
    (change,) = found["changes"]
    assert (change["kind"], change["aspects"]) == ("changed", ["formula", "numeric"])
    assert found["affected"] == ["F"]
    table = annexa.impact(write(old), write(new), pl.DataFrame(ROWS)).table
    assert table.select("new F [kWh]", "causes").rows() == [
        (pytest.approx(2 * 744), "E"),
        (0, None),
    ]
    plain = "input x : m\neq y : m = 2 * x"
    assert kinds(plain, plain + "\n numeric") == {"y": "rearranged"}


def test_under_numeric_another_unit_upstream_is_a_change(kinds):
    text = "input x : m\neq a : m = x\neq y : 1 = 2 * a\n numeric"
    assert kinds(text, text.replace("a : m", "a : mm")) == {"a": "rearranged", "y": "changed"}


EXPECTING = [ENERGY.format(f"  numeric\n  expect E < {most}") for most in (800, 700)]


def test_another_expectation_is_shown_and_moves_nobody(diff, write):
    page = diff(*EXPECTING)
    found = page.to_json()
    assert [(c["kind"], c["aspects"]) for c in found["changes"]] == [("reworded", ["expect"])]
    assert found["affected"] == []
    assert '<mrow class="added"><mn>700</mn>' in page.render("html")
    impact = annexa.impact(*map(write, EXPECTING), pl.DataFrame(ROWS))
    assert impact.summary["changed"] == 0


def test_an_impact_counts_the_flagged_dossiers(write):
    assert annexa.impact(*map(write, EXPECTING), pl.DataFrame(ROWS)).summary["flagged"] == 1


def test_the_consolidated_text_keeps_both_clauses(load, kinds):
    text = load(EXPECTING[0]).consolidated()
    assert "  numeric\n  expect E < 800\n" in text
    assert kinds(EXPECTING[0], text.split("\n", 1)[1]) == {}


@pytest.mark.parametrize("language", ["nl", "fr"])
def test_the_redline_says_why_it_cannot_tell(diff, language):
    html = diff(OLD, NEW, lang=language).render("html")
    assert "A_gross → A_net" in html
    assert {"nl": "om iets anders", "fr": "autre chose"}[language] in html


@pytest.mark.parametrize("flows", [("q_sup", "q_ext"), ("q_supply", "q_extract")])
def test_an_impact_reads_one_column_for_a_renamed_input(write, flows):
    rows = pl.DataFrame({"Q": [600], "A_gross": [100], "A_net": [75], flows[0]: 4, flows[1]: 5})
    honest = annexa.impact(write(OLD), write(HONEST), rows.drop("A_net"))
    assert (honest.summary["changed"], honest.summary["not_compared"]) == (0, 0)
    table = annexa.impact(write(OLD), write(NEW), rows).table
    shown = table.select("old ratio", "new ratio", "^(old|new) E .*$", "causes")
    assert shown.rows() == [(0.8, 1.25, 6, 8, "E; ratio")]


def test_an_impact_never_reads_one_input_for_another(write):
    rows = pl.DataFrame({"Q": [600], "A_gross": [100], "q_sup": [4], "q_ext": [5]})
    impact = annexa.impact(write(OLD), write(NEW), rows)
    assert impact.table["new status"].to_list() == ["missing"]
    assert [(note.code, note.name) for note in impact.notes] == [("undecided", "A_net")]


def test_an_impact_follows_a_renamed_index_and_result(write):
    old = PARTS + '\n en "Total"'
    new = old.replace("wall", "part").replace("T : m2 = S", "U : m2 = 2 * S")
    walls = pl.DataFrame({"id": ["h", "h"], "A": [2, 3]})
    impact = annexa.impact(
        write(old), write(new), pl.DataFrame({"id": ["h"]}), tables={"wall": walls}
    )
    assert impact.table.select("^(old|new) T .*$").rows() == [(5, 10)]
