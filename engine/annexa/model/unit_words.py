"""Writes a unit for a reader: in the current language, and so that no number runs into it."""

from __future__ import annotations

import re

from annexa.base.language import current_language, tr_as
from annexa.model.labels import short_name
from annexa.model.records import Model

_FACTOR = re.compile(r"([^·⁰¹²³⁴⁵⁶⁷⁸⁹()^]+)([⁰¹²³⁴⁵⁶⁷⁸⁹]*)")
# The spellings that are words of some language, each with the symbol that needs none.
_SYMBOLS = {
    "m": "meter metre",
    "s": "second sec",
    "min": "minute",
    "h": "hour hr",
    "d": "day",
    "g": "gram",
    "kg": "kilogram",
    "l": "liter litre",
    "t": "metric_ton",
    "K": "kelvin",
    "W": "watt",
    "J": "joule",
    "K·d": "kelvin_day",
}
_SYMBOL_OF = {word: symbol for symbol, words in _SYMBOLS.items() for word in words.split()}


def local_unit(label: str, model: Model | None = None) -> str:
    """`1/h` becomes h⁻¹, since `1 1/h` reads as 11/h. An annex's own unit goes by its `label`."""

    def local(found: re.Match[str]) -> str:
        own = model and found[0] in model.units and short_name(model, found[0])
        return own or _in_language(found[0])

    label = re.sub(r"[A-Za-z][A-Za-z0-9_]*", local, label)
    below = label.removeprefix("1/")
    factors = [_FACTOR.fullmatch(part) for part in below.strip("()").split("·")]
    if below == label or not all(factors):
        return label if below == label else f"({below})⁻¹"
    return "·".join(f"{found[1]}⁻{found[2] or '¹'}" for found in factors if found)


def _in_language(word: str) -> str:
    if current_language() == "en":
        return word
    match word.removesuffix("s") if len(word) > 3 else word:
        case "yr" | "year":
            return tr_as("unit", "yr")
        case "person":
            return tr_as("unit", "person")
        case "week" | "wk":
            return tr_as("unit", "week")
        case "rev" | "revolution" | "turn":
            return tr_as("unit", "rev")
        case "rpm" | "RPM":
            return tr_as("unit", "rpm")
        case "air_change":
            return "vol"
        case singular:
            return _SYMBOL_OF.get(singular, word)
