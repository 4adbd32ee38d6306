"""A value that the text states in words. It counts only where nothing else can be meant."""

from __future__ import annotations

import re
from dataclasses import dataclass

from annexa.importing.legends.units import spell_unit
from annexa.importing.legends.words import ARTICLE, CONDITIONAL, COPULA

_NUMBER = r"(?P<digits>[-−]?\d+(?:[.,]\d+)?)(?: ?[×·x] ?10\^(?P<power>-?\d{1,2}))?"
_TO_THE_END = r" ?(?P<unit>[^,;]{0,30}?)\s*(?=[,;](?!\d)|\.?\s*$)"
_SET_TO = (
    r"gelijk te (?:nemen|stellen) aan|gelijkgesteld aan|vastge(?:steld|legd) op|neem als waarde:?"
    r"|(?:considérée?|prise?|supposée?) (?:comme )?égale? à|égale? par (?:hypothèse|convention) à"
    r"|fixée? à|set (?:equal )?to|taken (?:as|to be|equal to)|assumed to be|fixed at"
)
_EQUAL = r"gelijk aan|égale? à|equal to|="
_FIXED = re.compile(
    rf"(?:\b(?:{_SET_TO})|(?:^|, ?|\b(?:and is|en is|et est) )(?:{_EQUAL})) ?{_NUMBER}{_TO_THE_END}",
    re.IGNORECASE,
)
_ALONE = re.compile(rf"^{_NUMBER}{_TO_THE_END}")
# As in "= 9.81 m/s², the acceleration of gravity".
_ALONE_FIRST = re.compile(_NUMBER)
_THEN_WORDS = re.compile(rf",? {COPULA} {ARTICLE}|, {ARTICLE}")
DEFAULT = re.compile(
    r"bij ontstentenis|standaardwaarde|forfaitaire waarde|par défaut|\bdefault\b", re.I
)
_OPTIONAL = re.compile(r"\b(?:may|can|mag|kan|peut|not|niet|pas)\b")
_REFERENCE = re.compile(r"(?:§|tab\w+|eq\.|fig\w+|bijlage|annexe?|paragra\w+|section) ?\[?$", re.I)
_LIMITING = re.compile(r"\b(?:voor|pour|for|per|keer|fois|times|van|of|de la|du|maal)\b|[<>≤≥]")


@dataclass(frozen=True, slots=True)
class Stated:
    digits: str
    unit: str = ""
    is_default: bool = False


def stated_value(sentence: str, language: str) -> Stated | None:
    if CONDITIONAL.search(sentence):
        return None
    if DEFAULT.search(sentence):
        return _default(sentence, language)
    if _ALONE_FIRST.match(sentence):
        sentence = _THEN_WORDS.split(sentence, maxsplit=1)[0]
    found = list(_FIXED.finditer(sentence)) or list(_ALONE.finditer(sentence))
    if len(found) != 1 or _OPTIONAL.search(sentence):
        return None
    printed = re.sub(r"\([a-zé ]{8,}\)", "", found[0]["unit"]).strip()
    digits, unit = _digits(found[0], language), spell_unit(printed)
    rest = sentence[found[0].end() :]
    is_one_of_several = re.search(r"(?<![\w^-])\d", rest) or _LIMITING.search(rest)
    return (
        Stated(digits, unit) if digits and (unit or not printed) and not is_one_of_several else None
    )


def read_number(text: str, language: str) -> str:
    """Empty unless `text` is one number with one reading."""
    number = re.fullmatch(_NUMBER, text.strip())
    return _digits(number, language) if number else ""


def _default(sentence: str, language: str) -> Stated | None:
    numbers = [
        number
        for number in re.finditer(rf"(?<![\w^.,/-]){_NUMBER}", sentence)
        if not _REFERENCE.search(sentence[max(0, number.start() - 12) : number.start()])
    ]
    if len(numbers) != 1:
        return None
    before, rest = sentence[: numbers[0].start()], sentence[numbers[0].end() :]
    leads = r"(?:is|bedraagt|mag|geldt|aan|waarde|ontstentenis|est|de|à|vaut|défaut|of|to|default|value|[:=]) ?$"
    if not re.search(leads, before) or _LIMITING.search(rest):
        return None
    first, _, others = rest.strip(" .;").partition(" ")
    first = first.rstrip(",") if first.count(")") <= first.count("(") else first.rstrip(",)")
    unit = spell_unit(first) if first != "in" else ""
    is_verb = re.fullmatch(
        r"gehanteerd|gebruikt|genomen|aangenomen|worden|is|may|shall|peut|est|in|en|by|par|", first
    )
    digits = _digits(numbers[0], language)
    if not digits or not (unit or is_verb) or others.startswith(("/", "par ")):
        return None
    return Stated(digits, unit, is_default=True)


def _digits(number: re.Match[str], language: str) -> str:
    digits = number["digits"].replace("−", "-")
    grouping = "," if language == "en" else r"\."
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}{grouping}\d{{3}}", digits):
        return ""
    return digits.replace(",", ".") + (f"e{number['power']}" if number["power"] else "")
