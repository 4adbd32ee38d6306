import zipfile
from datetime import datetime, timedelta

import pytest

import annexa

ANNEX = """
index hour = 1 to n
input n : count = 8760
  weather hours
input T[hour] : degF = 50
  weather temperature
input RH[hour] : 1 = 0.5
  weather humidity
"""


def hours(first, last):
    start = datetime(first, 1, 1)
    count = (datetime(last + 1, 1, 1) - start) // timedelta(hours=1)
    return [start + timedelta(hours=n) for n in range(count)]


def knmi(first, last):
    """The temperature is the hour of the day in universal time, and the humidity the month."""
    rows = [
        f"  260,{t:%Y%m%d},{t.hour + 1:5},{10 * (t.hour + 1):5},{t.month:5}"
        for t in hours(first, last)
    ]
    return ["# KNMI", "# STN,YYYYMMDD,   HH,    T,    U", "", *rows]


def epw(year):
    rows = [
        f"{1990 + t.month},{t.month},{t.day},{t.hour + 1},0,?,{t.hour}.5,3,{t.month}"
        for t in hours(year, year)
    ]
    return ["LOCATION,Somewhere", "DATA PERIODS,1,1,Data,Sunday,1/ 1,12/31", *rows]


@pytest.fixture
def read(load, tmp_path):
    def read_lines(lines, encoding="utf-8"):
        path = tmp_path / "weather.txt"
        path.write_bytes("\r\n".join(lines).encode(encoding))
        return load(ANNEX).with_weather(path)

    return read_lines


def test_knmi_years_follow_each_other_in_local_time_without_the_leap_day(read):
    case = read(knmi(2019, 2020), "utf-16")
    assert case["n"] == 2 * 8760
    assert case["T"][:3] == ["24.0 degC", "1.0 degC", "2.0 degC"]
    assert case["RH"].count("2 %") == 2 * 28 * 24
    assert "29 February is left out" in case.notes[0].message


@pytest.mark.parametrize("year", [2019, 2020])
def test_an_epw_year_is_converted_to_the_declared_units(read, load, year):
    result = load(ANNEX).evaluate(read(epw(year)), get=["T", "RH"])
    assert result.value("T")[:2] == [32.9, 34.7]
    assert result.value("RH")[59 * 24 - 1 : 59 * 24 + 1] == [0.02, 0.03]
    assert [note.code for note in result.notes] == ["weather"]


def changed(lines, at, *new):
    return [*lines[:at], *new, *lines[at + 1 :]]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            lambda: changed(knmi(2019, 2019), 9),
            "line 10: a gap, 2019-01-01 hour 8 stands where 2019-01-01 hour 7",
        ),
        (
            lambda: changed(knmi(2019, 2019), 3, "260,20190101,1,,1"),
            "temperature of 2019-01-01 hour 1 is missing",
        ),
        (
            lambda: changed(epw(2019), 2, "1,1,1,1,0,?,99.9,3,1"),
            "line 3: .* is 99.9, the code for a missing value",
        ),
        (
            lambda: changed(epw(2019), 2, "1,1,1,1,0,?,1,3,999"),
            "humidity .* the code for a missing value",
        ),
        (lambda: changed(epw(2019), 2, "1,1,1,1,0,?,280,3,9"), "cannot be 280"),
        (lambda: changed(epw(2019), 2, "1,1,1,1,0,?,nan,3,9"), "no number"),
        (lambda: changed(epw(2019), 3, "1,1,1,1,0,?,1,3,9"), "twice"),
        (lambda: changed(knmi(2019, 2019), 9, "270,20190101,7,1,1"), "station 270"),
        (lambda: changed(knmi(2019, 2019), 1, "# STN,YYYYMMDD,HH,TD,U"), "no column T"),
        (lambda: knmi(2019, 2019)[:-24], "stop before 2019-12-31 hour 1"),
        (lambda: ["a,b", "1,2"], "neither an EPW file nor"),
    ],
)
def test_a_fault_is_named(read, lines, message):
    with pytest.raises(annexa.AnnexaError, match=message):
        read(lines())


def test_without_a_file_the_weather_is_labelled(load):
    result = load(ANNEX + "eq x : 1 = mean(RH over hour)").evaluate({"T": 1, "RH.5": 1})
    assert "synthetic" in result.notes[0].message
    assert "synthetisch" in result.explain("x", lang="nl").render()


def test_parts_of_years_are_left_out_with_their_faults(read):
    lines = knmi(2021, 2023)
    case = read([*lines[:3], *lines[3 + 8760 - 48 : 3 + 2 * 8760 + 24], "260,20230102,1,,"])
    assert case["n"] == 8760
    assert case["T"][:2] == ["24.0 degC", "1.0 degC"]
    note = case.notes[0].message
    assert "1 year from 2022" in note
    assert "2021-12-30 hour 1 to 2021-12-31 hour 24 is left out" in note
    assert "2023-01-01 hour 1 to 2023-01-02 hour 1 is left out" in note


def test_humidity_a_little_over_saturation_is_saturation(read):
    case = read(changed(epw(2019), 2, "1,1,1,1,0,?,1,1,103"))
    assert case["RH"][:2] == ["100 %", "1 %"]
    assert "taken as 100 % in 1 hour" in case.notes[0].message
    with pytest.raises(annexa.AnnexaError, match="cannot be 111"):
        read(changed(epw(2019), 2, "1,1,1,1,0,?,1,1,111"))


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, lines in members.items():
            archive.writestr(name, "\r\n".join(lines))
    return path


@pytest.mark.parametrize(
    ("name", "lines", "second"),
    [("uurgeg.txt", lambda: knmi(2019, 2019), "1.0"), ("a/B.EPW", lambda: epw(2019), "1.5")],
)
def test_the_weather_is_found_in_a_zip(load, tmp_path, name, lines, second):
    others = {"readme.txt": ["Hello"], "B.stat": ["Location"], "__MACOSX/._B.epw": ["LOCATION"]}
    path = zipped(tmp_path / "weather.zip", {**others, name: lines()})
    assert load(ANNEX).with_weather(path)["T"][1] == f"{second} degC"


def test_a_zip_that_cannot_be_used_is_named(load, tmp_path):
    annex, path = load(ANNEX), tmp_path / "weather.zip"
    with pytest.raises(annexa.AnnexaError, match="holds neither"):
        annex.with_weather(zipped(path, {"readme.txt": ["Hello"]}))
    with pytest.raises(annexa.AnnexaError, match=r"several .*a\.epw.*b\.epw"):
        annex.with_weather(zipped(path, {"a.epw": ["LOCATION"], "b.epw": ["LOCATION"]}))
    path.write_bytes(path.read_bytes()[:50])
    with pytest.raises(annexa.AnnexaError, match="cannot unpack"):
        annex.with_weather(path)
