"""What holds for every annex that we ship."""

import random
from decimal import Decimal

import pytest

import annexa

IDS = [annex["id"] for annex in annexa.list_annexes()]
EXAMPLES = [(annex["id"], name) for annex in annexa.list_annexes() for name in annex["examples"]]

# Other units for each declared one: (spelling, factor, offset), from their definitions.
OTHER_UNITS = {
    "m": [("mm", 1000, 0), ("cm", 100, 0), ("km", "0.001", 0)],
    "m2": [("cm²", 10000, 0)],
    "m3/h": [("L/h", 1000, 0), ("m³/d", 24, 0)],
    "degC": [("K", 1, "273.15"), ("°F", "1.8", 32)],
    "W/(m*K)": [("mW/mK", 1000, 0), ("kJ/(h.m.K)", "3.6", 0)],
    "W": [("kW", "0.001", 0), ("kJ/h", "3.6", 0)],
    "MJ": [("kJ", 1000, 0)],
    "Ms": [("s", 1000000, 0)],
    "1/s": [("rpm", 60, 0)],
    "kg/m3": [("g/cm3", "0.001", 0)],
    "kJ/(kg*K)": [("J/kgK", 1000, 0)],
    "1": [("%", 100, 0)],
}


@pytest.mark.parametrize(("name", "example"), EXAMPLES)
def test_the_example_gives_its_expected_values(name, example):
    assert annexa.load(name).test(example) == []


@pytest.mark.parametrize("name", IDS)
def test_every_quantity_is_cited_and_described_in_three_languages(name):
    for quantity in annexa.load(name)._program.model.quantities.values():
        text = quantity.description
        assert quantity.ref or quantity.is_auxiliary, quantity.name
        assert all([text.en, text.nl, text.fr]), quantity.name


def in_other_units(value, unit, units, chance):
    if isinstance(value, dict):
        return {
            key: in_other_units(item, units.get(key), units, chance) for key, item in value.items()
        }
    if isinstance(value, list):
        return [in_other_units(item, unit, units, chance) for item in value]
    if isinstance(value, str | bool) or unit not in OTHER_UNITS:
        return value
    spelling, factor, offset = chance.choice(OTHER_UNITS[unit])
    return f"{value * Decimal(factor) + Decimal(offset):f} {spelling}"


@pytest.mark.parametrize(("name", "example"), EXAMPLES)
def test_another_unit_never_changes_a_result(name, example):
    annex, chance = annexa.load(name), random.Random(example)
    units = {need["name"]: need["unit"] for need in annex.inputs()}
    case = annex.example(example)
    expected = annex.evaluate(case).to_json()["values"]
    for _ in range(5):
        other = in_other_units(case, None, units, chance)
        assert annex.evaluate(other).to_json()["values"] == expected
