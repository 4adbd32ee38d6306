import json

import pytest

import annexa
from support import PIPE, PIPE_CASE

ANNEX = """
    input d : m
      require d > 0
    input t[month] : degC
    input n : count = 1
    input dt : K = 0
    input on : bool = true
    input kind : one of round, flat = round
    index sector
    input q[sector, month] : m3/h
"""


@pytest.fixture
def read(load, tmp_path):
    def read_text(text, name, encoding="utf-8", suffix=".toml"):
        path = tmp_path / f"case{suffix}"
        path.write_bytes(text.encode(encoding))
        return load(ANNEX).evaluate(path).value(name)

    return read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_case_as_windows_saves_it(read, encoding):
    text = '# café\r\nd\u00a0= “0,16\u00a0m”\r\nt = "–5 °C"\r\n'
    assert (read(text, "d", encoding), read(text, "t", encoding)) == (0.16, [-5] * 12)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('d = "1 234,5 mm"', 1.2345),
        ('d = "1.234,5 mm"', 1.2345),
        ('d = "1,234.5 mm"', 1.2345),
        ('d = "0,125"', 0.125),
        ('d = "1.250 m"', 1.25),
        ('d = "1,250 m"\ndt = "0,5 K"', 1.25),
        ('d = "2e2mm"', 0.2),
        ("dt = −3", -3),
        ('on = "ONWAAR"', False),
        ('kind = " Flat "', "flat"),
        ('t = "293.15 K"', [20] * 12),
        ("[[sector]]\nq = 1\n[[sector]]\nq = 2", [[1] * 12, [2] * 12]),
    ],
)
def test_values_as_people_type_them(read, line, expected):
    assert read(line, "q" if "sector" in line else line.split()[0]) == expected


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('d = "1,250 m"', "may mark decimals or thousands"),
        ('d = "1.250 m"\ndt = "0,5 K"', "may mark decimals or thousands"),
        ('d = "1,250 m"\ndt = "0,5 K"\nt = "1.5"', "may mark decimals or thousands"),
        ('n = "1.000"', "may mark decimals or thousands"),
        ("d = 0,16", "write 0.16"),
        ("d = 200 mm", 'in quotes: "200 mm"'),
        ("d = nan", "not a finite number"),
        ("d = true", "not a number"),
        ("d = 1\nd = 2", "given twice"),
        ("D = 1", "did you mean `d`"),
        ('d = "3 kg"', r"kg \(a mass\), and declared in m"),
        ("d = -1", "`d` is -1 m, but the value must be greater than 0"),
        ("n = 1.5", "not a count"),
        ('dt = "2 degC"', "give the difference in K"),
        ('kind = "rond"', "did you mean `round`"),
        ("t = [1, 2]", "has 12 member"),
        ("t = [1,5, 2,5, 3,5, 4,5, 5,5, 6,5]", "`1,5` is ambiguous"),
        ("t.jann = 1", "did you mean `jan`"),
        ("[[sector]]\nd = 1", "move it above"),
        ("[[sectors]]\nq = 1", "did you mean `sector`"),
        ("d = 1e999999999", "limits"),
        ("d = " + "9" * 5000, "limits"),
        ("d = " + "[" * 5000, "nests deeper"),
        ("[[sector]]\n" * 10001, "10000 members"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_input_names_its_cause(read, text, says):
    with pytest.raises(annexa.AnnexaError, match=says):
        read(text, "d")


def test_json_cases(read):
    assert read(json.dumps({"d": 0.1}), "d", suffix=".json") == 0.1
    with pytest.raises(annexa.AnnexaError, match="given twice"):
        read('{"d": 1, "d": 2}', "d", suffix=".json")


def test_an_error_points_at_the_line_of_its_member(read):
    with pytest.raises(annexa.AnnexaError, match=r"case\.toml:4:1"):
        read('[[sector]]\nq = 1\n[[sector]]\nq = "1 kg"', "q")


def test_a_list_of_twelve_is_never_taken_for_twelve_sectors(load):
    months = list(range(12))
    assert load(ANNEX).evaluate({"q": months}).value("q") == [months]
    with pytest.raises(annexa.AnnexaError, match="list of lists"):
        load(ANNEX).evaluate({"q": months, "sector": [{}] * 12})


def test_overrides_reach_one_member_or_say_that_they_reach_all(load):
    annex = load(PIPE)
    assert annex.evaluate(PIPE_CASE, overrides={"l.2": "50 cm"}).value("l") == [10, 0.5]
    both = annex.evaluate(PIPE_CASE, overrides={"l": 1})
    assert (both.value("l"), both.notes[0].code) == ([1, 1], "shared-value")


def test_a_forgotten_index_is_not_an_empty_sum(load):
    with pytest.raises(annexa.AnnexaError, match="no members of `segment`"):
        load(PIPE).evaluate({"theta_e": 1}, get="Q")


def test_a_decimal_comma_never_makes_two_members(run):
    assert "ambiguous" in run("eval", "earth_air.dwelling", "--set", "V_hyg_cool=[179,5]").err
    done = run("eval", "earth_air.dwelling", "--set", "V_hyg_cool=[179, 5]", "--get", "V_total")
    assert "184" in done.out


def test_members_are_found_by_name_or_number(load):
    annex = load("index s\ninput a[s] : 1")
    case = {"s": [{"name": "x", "a": 1}, {"name": "z", "a": 10}]}
    swapped = {"s": [{"name": "z", "a": 100}, {"name": "x"}]}
    for overrides in (swapped, {"a.z": 100}, {"a.2": 100}):
        assert annex.evaluate(case, overrides=overrides).value("a") == [1, 100]


@pytest.mark.parametrize("encoding", ["cp850", "cp1252", "mac_roman"])
def test_a_case_shows_its_code_page_by_its_accents(tmp_path, encoding):
    path = tmp_path / "case.toml"
    path.write_bytes('name = "Café Liège"\nt = "5 °C"'.encode(encoding))
    assert annexa.read_case(path) == {"name": "Café Liège", "t": "5 °C"}
