"""Gathers what the entries of one meaning say into one quantity."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from annexa.base.language import tr
from annexa.importing.formula import Doubt, Symbol
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.explaining import as_meant
from annexa.importing.legends.lines import QUOTED
from annexa.importing.legends.quantities import Quantity
from annexa.importing.legends.senses import Meaning
from annexa.importing.legends.words import ARTICLE, telling
from annexa.importing.source import Place


def described(
    bare: Quantity, stem: Symbol, meaning: Meaning, quote: Callable[[str, Place], str]
) -> Quantity:
    """`quote` writes a symbol that stands in a description."""
    entries = sorted(meaning.entries, key=lambda entry: (not entry.is_listed, entry.place))
    listed = [entry for entry in entries if entry.is_listed]
    home = min((occurrence.place for occurrence, _ in meaning.definitions), default=None)
    told = [entry for entry in entries if entry.description]
    if not listed and not home:
        told.sort(key=lambda entry: not entry.unit)
    elif not listed and home:
        told.sort(key=lambda entry: (entry.place > home, abs(entry.place.block - home.block)))

    def words(text: str, entry: Entry) -> str:
        return QUOTED.sub(lambda tex: quote(tex[1], entry.place), text).strip()

    description = words(told[0].description, told[0]) if told else ""
    unit = next((entry.unit for entry in entries if entry.unit), meaning.printed_unit)
    valued = [entry for entry in entries if entry.value and (entry.is_default or not home)]
    doubts = [doubt for entry in entries if entry.unit in ("", unit) for doubt in entry.doubts]
    if any(entry.unit and not entry.doubts for entry in entries):
        doubts = []
    if others := [entry.value for entry in valued if entry.value != valued[0].value]:
        doubts.append(
            Doubt(tr("The text gives it more than one value."), valued[0].value, others[0])
        )
    return Quantity(
        bare.name,
        entries[0].place if entries and (listed or not home) else meaning.place,
        bare.symbol,
        bare.indices,
        as_meant(unit, stem, description) if not meaning.listed_unit else unit,
        _as_label(description),
        tuple(dict.fromkeys(_as_label(words(text, entry)) for text, entry in _remarks(listed))),
        valued[0].value if valued else "",
        bool(valued) and valued[0].is_default,
        tuple(dict.fromkeys(doubts)),
    )


def _remarks(listed: list[Entry]) -> Iterator[tuple[str, Entry]]:
    """Further sentences, and each later description that adds something to those before it."""
    said: set[str] = set()
    for entry in listed:
        own = {word[:4] for word in telling(QUOTED.sub("", entry.description))} | {
            *re.findall(r"\d[\d.]*\d|\d", entry.description)
        }
        if said and own - said:
            yield entry.description, entry
        said |= own
        if entry.note:
            yield entry.note, entry


def _as_label(text: str) -> str:
    """With a capital, unless it starts with a symbol or an abbreviation."""
    is_word = re.match(rf"{ARTICLE}|[^\W\d_]{{3,}}\b", text) and text.split()[0].islower()
    return text[0].upper() + text[1:] if is_word else text
