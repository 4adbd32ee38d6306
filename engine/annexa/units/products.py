"""The products that people write as one word, such as `kgK`, `Pas` and `Nm`."""

from __future__ import annotations

from annexa.units.vocabulary import is_plural, unit_named

_TIMES = "s sec min h hr u uur d day dag wk a an yr jr"
_LENGTHS = "m mm cm km ft in"
_AMOUNTS = "g kg t lb mol kmol l L"
_FORCES = "N mN daN kN MN GN"
_POWERS = "W mW kW MW GW TW"
_PRESSURES = "Pa μPa uPa mPa hPa kPa MPa GPa bar"
_LIGHT = "lm klm Mlm lx klx Mlx lux"


def _pairs(firsts_by_second: dict[str, str]) -> dict[str, tuple[str, str]]:
    return {
        first + second: (first, second)
        for second, firsts in firsts_by_second.items()
        for first in firsts.split()
    }


_ANYWHERE = _pairs(
    {
        "K": f"m mm cm ft {_AMOUNTS} s h hr u W kW",
        "m": f"{_FORCES} W kW kg t Pa kPa MPa Ω mΩ μΩ kΩ MΩ ohm",
        "s": f"{_FORCES} {_POWERS} Pa μPa uPa mPa hPa kPa MPa GPa J A mA V mV lm lx",
        "h": f"K A mA kA VA kVA MVA {_LIGHT} Pa ppm",
        "d": "K",
        "a": f"{_POWERS} Wh kWh MWh GWh",
        "yr": _POWERS,
    }
)
# `kWh/ma` is per metre and year, where `ma` alone is a slip for mA.
_IN_A_DIVISOR = _pairs(
    {
        "K": f"{_LENGTHS} {_TIMES} {_PRESSURES} J kJ MJ Wh kWh MW",
        "m": "s sec min h hr a an yr jr dag uur g",
        "s": "g kg mol l L mm cm",
        "h": f"{_LENGTHS} {_AMOUNTS} {_PRESSURES}",
        "a": f"{_LENGTHS} {_AMOUNTS} ha Wp kWp kWc kVA MJ GJ",
    }
)
_INVERTED_LAST = ("K", "m", "s", "h", "a", "d", "kg")


def run_together(word: str, in_divisor: bool, is_inverted: bool) -> tuple[str, str] | None:
    """The two units that a word stands for. `is_inverted` says that its exponent is negative."""
    if is_inverted and (quotient := _quotient(word)):
        return quotient
    if unit_named(word) and not is_plural(word):
        return None
    return _ANYWHERE.get(word) or (_IN_A_DIVISOR.get(word) if in_divisor else None)


def _quotient(word: str) -> tuple[str, str] | None:
    """As in `kgm-3` and `ms-1`: there the exponent shows where the second unit starts."""
    ends_in_seconds = word == "ms" or (is_plural(word) and word[:-1] not in _TIMES.split())
    if unit_named(word) and not ends_in_seconds:
        return None
    for last in _INVERTED_LAST:
        first = word.removesuffix(last)
        if first != word and first and unit_named(first) and word != "Km":
            return first, last
    return None
