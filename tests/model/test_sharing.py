import pytest

import annexa

MODULE = 'module shared\n  takes u, eq_no\neq area_{u} : m2 = side_{u}^2\n  ref "Eq. {eq_no}"\n'


def test_a_module_is_filled_in_for_each_use(write):
    path = write("""
        input side_a : m
        input side_b : m
        use shared with u = a, eq_no = "1"
        use shared with u = b, eq_no = "2"
        use shared with u = b, eq_no = "2"
    """)
    (path.parent / "shared.annex").write_text(MODULE)
    result = annexa.load(path).evaluate({"side_a": 2, "side_b": 3})
    assert (result.value("area_a"), result.value("area_b")) == (4, 9)
    assert "Eq. 2" in result.table().splitlines()[1]


def test_a_module_is_checked_through_the_annex_that_uses_it(write):
    path = write('input side_a : s\nuse shared with u = a, eq_no = "1"')
    module = path.parent / "shared.annex"
    module.write_text(MODULE)
    assert [(f.code, f.ref) for f in annexa.check(module)] == [("unit-mismatch", "Eq. 1")]


@pytest.mark.parametrize(
    ("use", "says"),
    [("with u = a", "needs `eq_no`"), ("with u = a, eq_no = b, eq = c", "takes no `eq`")],
)
def test_a_module_must_get_what_it_takes(write, use, says):
    path = write(f"use shared {use}")
    (path.parent / "shared.annex").write_text(MODULE)
    with pytest.raises(annexa.AnnexaError, match=says):
        annexa.load(path)


def test_modules_cannot_use_each_other_in_a_ring(write):
    path = write("use one")
    (path.parent / "one.annex").write_text("module one\nuse two")
    (path.parent / "two.annex").write_text("module two\nuse one")
    with pytest.raises(annexa.AnnexaError, match="one -> two -> one"):
        annexa.load(path)


def test_for_repeats_declarations_with_their_own_numbers(load):
    annex = load("""
        for u in ref, ser
          input b_{u} : m
            en "Height in the {reference|series} unit"
            ref "Eq. {32|33}"
        end
        eq ratio : 1 = b_ser / b_ref
    """)
    assert [(i["name"], i["description"], i["ref"]) for i in annex.inputs()] == [
        ("b_ref", "Height in the reference unit", "Eq. 32"),
        ("b_ser", "Height in the series unit", "Eq. 33"),
    ]


def test_no_file_outside_the_formula_paths_is_read(write, tmp_path):
    (tmp_path / "outside.annex").write_text("module outside\nconst c : 1 = 1")
    path = write("use outside")
    try:
        (path.parent / "link.annex").symlink_to(tmp_path / "outside.annex")
    except OSError:
        pytest.skip("this account cannot make links")
    with pytest.raises(annexa.AnnexaError, match="no module or annex `outside`"):
        annexa.load(path)
    assert annexa.load(path, formulas=tmp_path).names == ["c"]


def test_an_added_folder_goes_first_and_says_so(write):
    path = write("annex earth_air.dwelling\nconst c : 1 = 7")
    result = annexa.load("earth_air.dwelling", formulas=[path.parent]).evaluate()
    assert result.value("c") == 7
    assert [note.code for note in result.notes] == ["hidden-annex"]


def test_a_newer_format_is_refused(load):
    assert load("annex a\n  format 1\nconst c : 1 = 1").names == ["c"]
    with pytest.raises(annexa.AnnexaError, match="install a newer Annexa"):
        load("annex a\n  format 2\nsomething new")
