"""What a legend or a sentence says of a symbol."""

from __future__ import annotations

import pytest

from annexa.importing.formula import Symbol
from annexa.importing.legends.entries import Entry, Legends
from annexa.importing.legends.reading import read_legends
from annexa.importing.source import Cell, Maths, Paragraph, Place, Source, Table, Words
from annexa.units.spelling import read_unit


def paragraph(line: str) -> Paragraph:
    parts = enumerate(line.split("$"))
    return Paragraph(tuple(Maths(part) if at % 2 else Words(part) for at, part in parts if part))


def legends(language: str, *lines: str) -> Legends:
    return read_legends(Source("", language, tuple(map(paragraph, lines))))


def entry(language: str, words: str, symbol: str = "x_a") -> Entry:
    opener = {"nl": "met:", "fr": "avec :", "en": "where:"}[language]
    (found,) = legends(language, opener, f"${symbol}$ {words}").entries
    return found


@pytest.mark.parametrize(
    ("language", "words", "unit"),
    [
        ("nl", "de warmte, in MJ;", "MJ"),
        ("nl", "de weerstand, in mK/W, bepaald volgens § 3.", "m*K/W"),
        ("nl", "het debiet, in m ³ /h, van de proef;", "m3/h"),
        ("nl", "de diepte in m (zie figuur 2);", "m"),
        ("nl", "het toerental in toeren per seconde;", "1/s"),
        ("nl", "de frequentie in toeren per seconde of perioden per seconde;", "1/s"),
        ("nl", "de verhouding (-);", "1"),
        ("nl", "het verbruik [kWh]", "kWh"),
        ("nl", "de energie, in MJ per maand;", "MJ"),
        ("nl", "de lengte en de breedte, in mm;", "mm"),
        ("nl", r"de capaciteit, in $\text{kJ}/(\text{kg}\cdot\text{K})$;", "kJ/(kg*K)"),
        ("nl", "de temperatuur waarbij de stijging begint, in °C;", "degC"),
        ("nl", "het temperatuurverschil over de wand, in °C;", "K"),
        ("nl", "de temperatuur (in K) op diepte $z$ (in m);", "K"),
        ("fr", "le coefficient, en W/m².K ;", "W/(m2*K)"),
        ("fr", r"la température, en $^{\circ}\text{C}$.", "degC"),
        ("fr", "le nombre de tubes en parallèle ;", "1"),
        ("fr", "le débit en mètres cubes par heure ;", "m3/h"),
        ("fr", "la hauteur, en m par rapport au sol ;", "m"),
        ("nl", "de uitstoot, in kg CO2/MJ;", "kg/MJ"),
        ("en", "is the length (m) of the pipe;", "m"),
        ("en", "is the speed, km/h;", "km/h"),
        ("en", "is the power in kW at second j;", "kW"),
        ("en", "is the blockage in per cent;", "%"),
        ("en", "is the content, ppm C;", "ppm"),
        ("en", "is the pump speed, min-1.", "1/min"),
        ("en", "is the flow at rest (101 kPa, 273 K), m$^{3}$/s;", "m3/s"),
        ("en", "is the temperature, degrees Kelvin (K);", "K"),
        ("en", "is the consumption, l/100 km;", "cL/km"),
    ],
)
def test_a_unit_is_read_as_the_text_means_it(language: str, words: str, unit: str) -> None:
    found = entry(language, words)
    got, wanted = read_unit(found.unit), read_unit(unit)
    assert (got.dimensions, got.scale, got.zero) == (wanted.dimensions, wanted.scale, wanted.zero)
    assert not found.doubts


@pytest.mark.parametrize(
    "words",
    [
        "is the loss in a duct;",
        "is the speed in second gear;",
        "is the share of compound (i);",
        "is the number of hours of use;",
        "is the efficiency of the boiler;",
        "is the loss in direction (a).",
        "is the drop, in the duct;",
    ],
)
def test_words_are_not_taken_for_a_unit(words: str) -> None:
    found = entry("en", words)
    assert (found.unit, found.doubts) == ("", ())


@pytest.mark.parametrize(
    ("language", "words", "unit"),
    [
        ("en", "is the load, in firkins;", ""),
        ("en", "is the load [firkin]", ""),
        ("en", "is the load, kg/firkin;", ""),
        ("en", "is the load in kg per firkin;", ""),
        ("en", "is the load, in kg sand/h;", ""),
        ("en", "is the viscosity, kg/ms;", "kg/(m*s)"),
        ("fr", "le besoin, en kWh/j ;", "kWh/d"),
        ("nl", "de behoefte, in kWh/j;", "kWh/a"),
    ],
)
def test_an_unknown_or_ambiguous_unit_is_a_doubt(language: str, words: str, unit: str) -> None:
    found = entry(language, words)
    assert found.unit == unit
    assert found.doubts


@pytest.mark.parametrize(
    ("language", "words", "value", "is_default"),
    [
        ("fr", "la conductivité, considérée égale à 2,5, en W/m.K.", "2.5", False),
        ("nl", "een verhoging, gelijk te nemen aan 3°C.", "3", False),
        (
            "nl",
            "de aanvoer, in °C. Als waarde bij ontstentenis mag 45°C gebruikt worden.",
            "45",
            True,
        ),
        ("fr", "le facteur (-). La valeur par défaut est de 0,8.", "0.8", True),
        ("en", "= 9.81 m/s2, the pull of gravity;", "9.81", False),
        ("en", "is a margin and is set to 1.2.", "1.2", False),
        ("en", "is the force at a speed equal to 80 km/h, N;", "", False),
        ("en", "is a margin, set to 1.2 for vans;", "", False),
        ("en", "is a margin, set to 1.2, or 1.4 in winter;", "", False),
        ("en", "is a mass, set to 1,500, kg;", "", False),
        ("en", "is a length, in m, set to 20 mm;", "", False),
        ("en", "is a margin. The default is in Table 4.", "", False),
        ("nl", "een factor, groter dan of gelijk aan 1;", "", False),
        ("nl", "een factor, gelijk aan 1 indien de klep open is;", "", False),
        ("nl", "een factor. De waarde bij ontstentenis is 2 keer de lengte.", "", False),
    ],
)
def test_a_value_counts_only_if_it_is_certain(
    language: str, words: str, value: str, is_default: bool
) -> None:
    found = entry(language, words)
    assert (found.value, found.is_default) == (value, is_default)


def test_entries_come_in_many_shapes_and_use_up_only_themselves() -> None:
    found = legends(
        "en",
        "where:",
        "$a_1$ and $a_2$ are the terms, in N and in kg respectively;",
        "TM is the test mass, kg;",
        "$b_1$\tthe width of the gap between",
        "the plates, in mm. Measure it twice.",
        "$c_1$",
        "The depth, in m.",
        "$b_1$ shall not exceed the depth.",
        "A wide gap is better.",
    )
    assert [(e.symbol.base, e.unit) for e in found.entries if e.is_listed] == [
        ("a", "N"), ("a", "kg"), ("TM", "kg"), ("b", "mm"), ("c", "m"),
    ]  # fmt: skip
    assert found.entries[3].description == "the width of the gap between the plates"
    assert found.entries[3].note == "Measure it twice."
    assert found.used == set(map(Place, range(1, 7)))
    assert found.openers == {Place(0)}


def test_a_table_of_symbols_has_a_column_for_the_unit() -> None:
    rows = [
        ("Unité", "Symbole", "Sens"),
        ("m²", "$A_p$", "aire en façade"),
        ("°C", r"$\Delta T$", "saut"),
    ]
    table = Table(tuple(tuple(Cell((paragraph(text),)) for text in row) for row in rows), 1)
    found = read_legends(Source("", "fr", (table,)))
    assert [(e.description, e.unit) for e in found.entries] == [
        ("aire en façade", "m2"),
        ("saut", "K"),
    ]
    assert len(found.used) == 9


def test_a_sentence_introduces_symbols_and_stays_prose() -> None:
    found = legends(
        "nl", "Meet: de temperatuur van het water ($t_1$) en van de lucht ($t_2$), in °C;"
    )
    assert [(e.symbol, e.description, e.unit) for e in found.entries] == [
        (Symbol("t", ("1",)), "de temperatuur van het water", "degC"),
        (Symbol("t", ("2",)), "de temperatuur van de lucht", "degC"),
    ]
    assert not found.used


def test_only_a_section_of_this_text_is_cited() -> None:
    assert entry("nl", "het debiet, bepaald volgens § 5.7;").cites == "5.7"
    assert entry("nl", "het debiet, bepaald volgens § 5.7 van bijlage V;").cites == ""
