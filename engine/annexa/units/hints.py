"""What to tell someone who wrote a word that is no unit. No hint names a unit of another kind."""

from __future__ import annotations

import difflib
from collections.abc import Sequence

from annexa.base.diagnostics import listed
from annexa.base.language import tr, translatable
from annexa.units.vocabulary import known_words, unit_named

_ADVICE = {
    "j": translatable("it may be jour or jaar: write `d` for a day, or `a` for a year"),
    "y": translatable("write `yr` for a year"),
    "hs": translatable("write `h` for hours"),
    "ds": translatable("write `d` for days"),
    "month months mo maand maanden mnd mois": (
        translatable("months differ in length: give a value for each month, or use `d` or `yr`")
    ),
    "ton tons": translatable(
        "tons differ: write `t` for 1000 kg, and give a ton of cooling in `kW`"
    ),
    "gal gallon gallons gpm": translatable("gallons differ: convert it to litres"),
    "hp pk ch": translatable("horsepowers differ: convert it to `kW`"),
    "MBtu MBTU mBtu MBH": translatable(
        "its M may be a thousand or a million: use `kBtu` or `MMBtu`"
    ),
    "HDD CDD": translatable("write degree-days with their scale: `K*d` or `degF*d`"),
    "kmh kph": translatable("write `km/h`"),
    "ls lps": translatable("write `l/s`"),
    "cmh": translatable("write `m3/h`"),
    "Sm sm scm": translatable("standard conditions differ: convert a volume of gas to `Nm3`"),
    "kgCO gCO tCO": translatable(
        "leave the substance out of the unit, and name it in the description"
    ),
}
_ADVICE_BY_WORD = {word: advice for words, advice in _ADVICE.items() for word in words.split()}
_WITHOUT_THEIR_RING = {"C": "°C", "c": "°C", "F": "°F", "Celsius": "°C", "Fahrenheit": "°F"}
# A knot, two siemens, a picoampere and the K·m of W/Km: no slips for kN, Ms, Pa and km.
_OTHER_UNITS = ("kn", "mS", "MS", "pA", "Km")
_LIKENESS = 0.6

# Each word of these is known, and together they would be read as something that nobody means.
AMBIGUOUS_PHRASES = {
    r"\b(?:deg|degrees?|degrés?|graad|graden)[ .-]+(?:d|days?|dagen|jours?|h|hours?|uren|heures?)\b"
    r"(?!\s*\^?\(?-)": translatable("a degree alone is an angle: write `K*d` or `K*h`"),
    r"\bMm\^?[23]": translatable(
        "M would apply to the metre: give the number in m2 or m3, or write mm2 or mm3"
    ),
}


def respellings(word: str) -> list[str]:
    """Known words that look like this one, of whatever kind, the likeliest first."""
    by_folded: dict[str, list[str]] = {}
    for known in dict.fromkeys(known_words()):
        by_folded.setdefault(known.casefold(), []).append(known)
    close = difflib.get_close_matches(word.casefold(), by_folded, n=10, cutoff=_LIKENESS)
    ringed = [_WITHOUT_THEIR_RING[word]] if word in _WITHOUT_THEIR_RING else []
    return ringed + [known for folded in close for known in by_folded[folded]]


def hint_on(word: str, guesses: Sequence[str] | None = None, remedy: str = "") -> str:
    """`guesses` are known to be of the right kind. Without them, only the letter case is mended."""
    remedy = remedy or tr("docs/units.md lists the units")
    if guesses is None:
        guesses = _recased(word)
    elif not guesses and word in _ADVICE_BY_WORD:
        return remedy  # the advice may be about another kind than is needed
    if word in _ADVICE_BY_WORD:
        return tr(_ADVICE_BY_WORD[word])
    return tr("did you mean {names}?", names=listed(guesses[:1])) if guesses else remedy


def _recased(word: str) -> list[str]:
    if word in _WITHOUT_THEIR_RING:
        return [_WITHOUT_THEIR_RING[word]]
    # In another case, a single letter is another unit: S is a siemens, and T a tesla.
    if len(word) == 1 and word not in "kw":
        return []
    alike = [known for known in known_words() if known.casefold() == word.casefold()]
    kinds = {unit.dimensions for known in alike if (unit := unit_named(known))}
    return alike if len(kinds) == 1 and word not in _OTHER_UNITS else []
