"""Words that only look like a use, stay untranslated, or must fade with their verdict."""

import openpyxl

import annexa


def test_a_unit_that_only_prose_mentions_is_unused(write):
    text = 'unit therm = 105.5 [MJ]\ntext """\nOne therm is much.\n"""\neq x : 1 = 1'
    assert [(own.code, own.name) for own in annexa.check(write(text))] == [("unused", "therm")]


def test_an_index_that_is_reworded_in_one_language_is_untranslated(run, write):
    text = 'index wall\n  en "{}"\n  nl "Wand"\ninput A[wall] : m2\neq S : m2 = sum(A over wall)'
    old, new = (write(text.format(word)) for word in ("Wall", "Outer wall"))
    [change] = run("diff", old, new, "--format", "json").json["changes"]
    assert change["untranslated"] == ["nl"]


def test_a_label_fades_by_the_cell_that_says_not_applicable(load, tmp_path):
    annex = load("input x : 1 = 1\neq y : 1 = x\ncondition wide = x > 3\n  when x > 2")
    annex.export(tmp_path / "book.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "book.xlsx", data_only=True)["Results"]
    [column] = {c.column_letter for row in sheet for c in row if c.value == "not applicable"}
    labels = (own for own in sheet.conditional_formatting if str(own.sqref).startswith("A"))
    tests = [rule.formula[0] for own in labels for rule in own.rules]
    [test] = [own for own in tests if "not applicable" in own]
    assert f"${column}" in test
