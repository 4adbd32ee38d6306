import pytest

import annexa
from support import ROOT

SQUARE = "input a : m\n  require a < 4 [m]\ninput n : count = 1\neq area : m2 = n * a^2\neq r : 1 = sqrt(a in m)"


def test_the_ends_may_have_units(load):
    sweep = load(SQUARE).sweep("a", "50 cm", 1.5, points=3, get="area", case={"a": 3})
    assert sweep.columns == {"a": [0.5, 1, 1.5], "area": [0.25, 1, 2.25]}
    assert sweep.ok


def test_a_count_takes_whole_numbers_only(load):
    assert load(SQUARE).sweep("n", 1, 3, case={"a": 2}).columns["area"] == [4, 8, 12]


def test_one_member_is_varied_and_each_member_gets_a_column(load):
    annex = load("input t[month] : 1\neq u[month] : 1 = 2 * t")
    columns = annex.sweep("t.feb", 0, 1, points=4, case={"t": 5}).columns
    assert (columns["u.jan"], columns["u.feb"]) == ([10] * 4, [0, 2 / 3, 4 / 3, 2])


def test_a_point_without_a_value_costs_no_other(write, run, tmp_path):
    outputs = [word for kind in ("csv", "png", "html") for word in ("-o", tmp_path / f"s.{kind}")]
    done = run(
        "sweep", write(SQUARE), "--vary", "a", "--from", -4, "--to", 4, "--points", 3, *outputs
    )
    assert done.status == 1
    heading, negative, zero, beyond = (tmp_path / "s.csv").read_text("utf-8-sig").splitlines()
    assert heading == "a [m],area [m²],r,message"
    assert "r is undefined" in negative and "must be less than 4 m" in beyond
    assert [float(cell) for cell in zero.split(",")[:3]] == [0, 0, 0]
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("area", 0, 1), "no input with a number"),
        (("a", "1 kg", 2), "the range of `a`"),
        (("n", 1, 2), "`a` is not given"),
    ],
)
def test_bad_sweeps_are_refused(load, arguments, message):
    with pytest.raises(annexa.AnnexaError, match=message):
        load(SQUARE).sweep(*arguments)


@pytest.mark.parametrize(
    ("varied", "ends", "expected"),
    [
        # H = U * A_net, and U is 1.5 at 0 mm and 0.5 at 50 mm. The side wall has a measured U.
        ("d", (0, 50), {"H.living": [48, 22], "H.attic": [13.5, 4.5]}),
        ("d.gable", (0, 50), {"H.living": [35, 35], "H.attic": [13.5, 4.5]}),
        ("U_measured.front", (1, 2), {"H.living": [35, 61], "H.attic": [9, 9]}),
    ],
)
def test_an_input_of_a_nested_index(varied, ends, expected):
    annex = annexa.load(ROOT / "examples" / "house" / "house.annex")
    sweep = annex.sweep(varied, *ends, points=2, case=annex.example("two_zones"), get="H")
    assert sweep.columns == {varied: list(ends), **expected}


def test_a_range_in_a_unit_of_the_annex(load):
    annex = load("unit therm = 100 [MJ]\ninput gas : therm\neq heat : MJ = gas")
    sweep = annex.sweep("gas", "50 MJ", "2 therm", points=2)
    assert sweep.columns == {"gas": [0.5, 2], "heat": [50, 200]}
    assert "gas [therm]" in sweep.report().render()
