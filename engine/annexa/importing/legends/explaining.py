"""What the words beside a symbol say: its description, unit, value and the section that gives it."""

from __future__ import annotations

import re
from dataclasses import replace

from annexa.importing.formula import Symbol
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.lines import Formulas, first_sentence, sentences
from annexa.importing.legends.phrases import Phrase, stated_unit
from annexa.importing.legends.units import are_alike, spell_unit
from annexa.importing.legends.values import DEFAULT, Stated, stated_value
from annexa.importing.legends.words import ARTICLE, CONDITIONAL, PREPOSITION
from annexa.importing.source import Place

_CITED = re.compile(
    r"(?:§|\b(?:volgens|selon|in|au|zie|voir|see|paragra\w+|section|point|punt))\s*"
    r"((?:[A-Z]\.)?\d+(?:\.\d+)*)\b(?!\.\d)\.?"
    r"(?! (?:van|de|du|of|in|uit) (?!deze|dit|this|la présente|ce\b|cette))"
)
_DIFFERENCE = re.compile(
    r"verschil|verhoging|verlaging|stijging|daling|toename|afname|sprong|diff[eé]rence|écart|hausse"
    r"|baisse|élévation|augmentation|abaissement|chute|\brise|\bdrop|increase|decrease|amplitude",
    re.IGNORECASE,
)
# What follows these is about other symbols.
_ASIDE = re.compile(r"\b(?:where|waarin|où|given by|(?:by|using) the (?:following )?equation)\b")
_PURE = re.compile(
    r"\b(?:dimensielo[oz]\w+|dimensionless|adimensionnel\w*|sans (?:dimension|unité))\b"
)
_LEADS_ON = re.compile(
    r",? (?:gelijk te nemen aan|égale? à|(?:which is )?(?:given|defined) by(?: the(?: following)? equation)?)$"
)
_COUNT = re.compile(
    rf"(?:{ARTICLE} ?)?(?:(?:aantal|nombre d[e'’]|number of) ?(\w+)|fracti(?:e|on)\b)",
    re.IGNORECASE,
)
_ABOUT_THE_VALUE = re.compile(
    r"(?:neem|de waarde|sa valeur|elle|il|it|its value|the value)\b", re.I
)


def explain(
    symbol: Symbol, place: Place, text: str, formulas: Formulas, language: str, unit: Phrase | None
) -> Entry:
    """`unit` is given where it has a column of its own."""
    first, note = first_sentence(text.strip())
    phrase = (
        unit
        or stated_unit(_ASIDE.split(first)[0], formulas, language)
        or stated_unit(first, formulas, language)
    )
    words = first
    if phrase and not unit:
        words = first[: phrase.start].rstrip(" ,") + _joint(first[phrase.end :])
    words = words.strip(" ,;:.\t")
    words = (
        words[:-1].rstrip(" ,:\t")
        if formulas.holds_equation(words[-1:]) and re.search(r"[,:]\s*.$", words)
        else words
    )
    words = _LEADS_ON.sub("", words)
    cited = _CITED.search(first)
    entry = Entry(
        symbol,
        place,
        formulas.quoted(words),
        phrase.unit if phrase else _counted(words),
        note=formulas.quoted(note).strip(" ;"),
        cites=cited[1] if cited else "",
        doubts=phrase.doubts if phrase else (),
    )
    if stated := _value(symbol, formulas.typed(words), formulas.typed(note), language):
        entry = with_value(entry, stated)
    return replace(entry, unit=as_meant(entry.unit, symbol, entry.description))


def with_value(entry: Entry, stated: Stated) -> Entry:
    if not are_alike(entry.unit, stated.unit):
        return entry
    unit = entry.unit or stated.unit
    return replace(entry, unit=unit, value=stated.digits, is_default=stated.is_default)


def as_meant(unit: str, symbol: Symbol, description: str) -> str:
    """°C is K for a difference."""
    if unit != "degC":
        return unit
    subject = re.split(rf"(?<=\w) {PREPOSITION}\b|,", description, maxsplit=1)[0]
    return "K" if symbol.prefix or _DIFFERENCE.search(subject) else unit


def _joint(rest: str) -> str:
    rest = rest.strip()
    return rest if rest[:1] in ",;:." else f" {rest}"


def _counted(words: str) -> str:
    """A number of things is a pure number, but a number of hours is not."""
    if _PURE.search(words):
        return "1"
    count = _COUNT.match(words)
    return "1" if count and spell_unit(count[1] or "") in ("", "rev") else ""


def _value(symbol: Symbol, words: str, note: str, language: str) -> Stated | None:
    own = [
        sentence
        for sentence in sentences(note)
        if DEFAULT.search(sentence)
        or _ABOUT_THE_VALUE.match(sentence)
        or sentence.startswith(f"{symbol.base} ")
    ]
    found = [value for part in (words, *own) if (value := stated_value(part, language))]
    if len(found) != 1 or (CONDITIONAL.search(note) and not found[0].is_default):
        return None
    return found[0]
