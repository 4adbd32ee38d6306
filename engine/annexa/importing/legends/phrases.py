"""Finds the unit among the words that explain a symbol."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from annexa.base.language import tr
from annexa.importing.formula import Doubt
from annexa.importing.legends.lines import MATHS, Formulas
from annexa.importing.legends.units import are_alike, likely_unit, spell_unit
from annexa.importing.legends.words import UNIT_LEAD, is_empty

_BRACKETS = re.compile(r"\[([^\[\]]{1,60})\]|(?<![/·.*])\(((?:[^()]|\([^()]{1,30}\)){1,60})\)")
# As in "m³/h at 20 °C": the units after it are those of the conditions.
_AT = r" (?:at|bij|à) \d"
_CLAUSE = re.compile(
    rf"(?:,(?!\d)|\t)\s*([^,;:\t]{{1,60}}?)\s*(?=[,;:\t]|\.?\s*$|(?<= )(?:and in|en in|et en) |{_AT})"
)
_AFTER_SYMBOL = re.compile(rf"{MATHS} ?[(\[]$")
_UNIT_GOES_ON = re.compile(rf" (?:per|par)\b(?! rapport)| ?[/·*×]| \S+/| ?{MATHS} ?/")
_RUN = re.compile(r"[^,;:\t]{1,60}")
_EXPRESSED = r"(?:(?:and it is |and is )?(?:expressed|uitgedrukt|exprimée?s?) )?"
# Units that are also words or letters of a sentence.
_ALSO_WORDS = re.compile(
    r"an?|in|[dtu]|as|at|second|day|dag|jour|week|year|jaar|an(?:née)?|vol|tours?|turns?|perso\w+"
    r"|degree|graad|degré|min|bar|foot|1|We"
)
_UNIT_SIGN = re.compile(r"[/^²³%°]")


@dataclass(frozen=True, slots=True)
class Phrase:
    """Where a unit stands, with the words that lead to it. `unit` is empty if it is unknown."""

    start: int
    end: int
    unit: str
    doubts: tuple[Doubt, ...] = ()


def stated_unit(text: str, formulas: Formulas, language: str) -> Phrase | None:
    """Of several, the one that ends the sentence, or else the first."""
    found = unit_phrases(text, formulas, language)
    known = [phrase for phrase in found if phrase.unit] or found
    if not known:
        return None
    # In "the temperature (in K) at depth z (in m)", the second unit is that of z.
    known[1:] = [
        p for p in known[1:] if not _AFTER_SYMBOL.search(text[max(0, p.start - 3) : p.start + 1])
    ]
    if known[0].unit and re.match(_AT, text[known[0].end :]):
        return known[0]
    chosen = known[-1] if _is_last(text, known[-1].end) else known[0]
    others = [phrase.unit for phrase in known if not are_alike(phrase.unit, chosen.unit)]
    if not others:
        return chosen
    doubt = Doubt(tr("The legend names more than one unit."), chosen.unit, others[0])
    return Phrase(chosen.start, chosen.end, chosen.unit, (doubt,))


def unit_phrases(text: str, formulas: Formulas, language: str) -> list[Phrase]:
    """In reading order, and without overlap."""
    finder = _Finder(text, formulas, language)
    found = [*finder.led(), *finder.clauses(), *finder.bracketed()] or [*finder.trailing()]
    apart: list[Phrase] = []
    for phrase in sorted(found, key=lambda phrase: (phrase.start, not phrase.unit, -phrase.end)):
        if not apart or phrase.start >= apart[-1].end:
            apart.append(phrase)
        elif phrase.unit and not apart[-1].unit:
            apart[-1] = phrase
    return apart


def read_phrase(printed: str, language: str, start: int = 0, end: int = 0) -> Phrase:
    """Words that are known to state a unit."""
    if guess := likely_unit(printed, language):
        reason = tr("The unit “{unit}” can be read in more than one way.", unit=printed)
        return Phrase(start, end, guess, (Doubt(reason, guess, printed),))
    if unit := spell_unit(printed):
        return Phrase(start, end, unit)
    reason = tr("The unit “{unit}” is not known.", unit=printed)
    return Phrase(start, end, "", (Doubt(reason, tr("no unit from the legend"), printed),))


def _is_last(text: str, end: int) -> bool:
    return len(text) - end < 6 and not text[end:].strip(" .;:,\t")


class _Finder:
    def __init__(self, text: str, formulas: Formulas, language: str) -> None:
        self._text, self._formulas, self._language = text, formulas, language
        self._lead = UNIT_LEAD.get(language, "in")

    def led(self) -> Iterator[Phrase]:
        """As in "in m³/h" and "(in K)"."""
        for lead in re.finditer(rf"(?:, ?|\(|\b){_EXPRESSED}\b{self._lead} ", self._text):
            run = _RUN.match(self._text, lead.end())
            words = run[0] if run else ""
            if lead[0].startswith("("):
                words = re.split(r"\)(?![^(]*\))", words)[0] if ")" in words else words
                words = words.split(")")[0] if words.count(")") > words.count("(") else words
            if phrase := self._longest(lead, words.rstrip(" .")):
                yield phrase

    def _longest(self, lead: re.Match[str], words: str) -> Phrase | None:
        ends = [word.end() for word in re.finditer(r"\S+", words)][:7]
        closer = lead[0].startswith("(")
        for end in reversed(ends):
            printed, rest = self._named(self._formulas.typed(words[:end])), words[end:]
            if not self._is_unit(printed) or (_ALSO_WORDS.fullmatch(printed) and rest):
                continue
            is_of_substance = self._language == "en" and re.match(r" of \w+ per\b", rest)
            if (
                _UNIT_GOES_ON.match(rest)
                or is_of_substance
                or printed
                in (
                    "a",
                    "an",
                )
            ):
                break
            # "In turns per second or periods per second" names one unit twice.
            other = re.fullmatch(r" (?:of|ou|or) (.+)", rest)
            end += len(rest) if other and spell_unit(other[1]) else 0
            end += lead.end()
            end += len(re.split(r"(?<=\))|[^ )]", self._text[end : end + 2])[0]) * closer
            return self._phrase(printed, lead.start(), end)
        printed = self._formulas.typed(words)
        first = printed.partition(" ")[0]
        is_set_off = lead[0][0] in ",(" and len(ends) <= 2 and not is_empty(first)
        is_set_off &= closer or _is_last(self._text, lead.end() + len(words))
        is_rate = (
            self._is_unit(first) and not is_empty(first) and re.search(r" (?:per|par) |/", printed)
        )
        if is_rate or self._looks_like_unit(first) or (is_set_off and not re.search(r"\d", words)):
            return self._phrase(printed, lead.start(), lead.start()) if printed else None
        return None

    def clauses(self) -> Iterator[Phrase]:
        """As in ", km/h;"."""
        for clause in _CLAUSE.finditer(self._text):
            printed = self._named(self._formulas.typed(clause[1]))
            is_last = _is_last(self._text, clause.end())
            is_letter = re.fullmatch(MATHS, clause[1]) and len(printed) == 1
            if (is_letter and not is_last) or (_ALSO_WORDS.fullmatch(printed) and not is_last):
                continue
            if self._is_unit(printed):
                yield self._phrase(printed, clause.start(), clause.end())
            elif is_last and self._looks_like_unit(printed.partition(" ")[0]):
                yield self._phrase(printed, clause.start(), clause.start())

    def bracketed(self) -> Iterator[Phrase]:
        """As in "(-)" and "[kWh]"."""
        for group in _BRACKETS.finditer(self._text):
            inner = (group[1] or group[2]).strip()
            printed = self._formulas.typed(inner)
            is_last = _is_last(self._text, group.end())
            is_glued = self._text[group.start() - 1 : group.start()].isalpha() and printed.isalpha()
            if is_glued or _ALSO_WORDS.fullmatch(printed) or printed.isdigit():
                continue
            if group[2] and len(printed) == 1 and printed.isalpha():
                follows = self._text[group.end() : group.end() + 1]
                is_of = printed in "mKWNJ" and re.match(
                    r" (?:of|van|de|du)\b", self._text[group.end() : group.end() + 5]
                )
                if inner != printed or not (is_last or is_of or follows in ",;:"):
                    continue
            if self._is_unit(printed):
                yield self._phrase(printed, group.start(), group.end())
            elif is_last and (self._looks_like_unit(printed) or (group[1] and printed.isalpha())):
                yield self._phrase(printed, group.start(), group.start())

    def trailing(self) -> Iterator[Phrase]:
        """As in "the speed at time t km/h", which lacks its comma."""
        last = re.search(r"(?<![\d ]) ([^\W\d]+/\S+?)[.;]?$", self._text[-30:])
        if last and spell_unit(last[1]) and not re.search(r"(?:\ben|\bet|and)/", last[1]):
            start = len(self._text) - len(last[0])
            yield self._phrase(last[1], start, len(self._text))

    def _named(self, printed: str) -> str:
        """ "seconds (s)" names one unit twice."""
        twice = re.fullmatch(r"([^\W\d][\w ]{3,}?) ?\((.+)\)", printed)
        if not twice or not spell_unit(twice[2]):
            return printed
        word = spell_unit(twice[1])
        is_same = word and are_alike(word, spell_unit(twice[2]))
        return twice[2] if is_same else printed

    def _is_unit(self, printed: str) -> bool:
        if re.search(r"(?:^| )(?:in|an?|as|at)(?: |$)", printed) and " " in printed:
            return bool(re.search(r"(?:per|par|/) ?an?$", printed) and spell_unit(printed))
        return bool(spell_unit(printed) or likely_unit(printed, self._language))

    def _looks_like_unit(self, word: str) -> bool:
        parts = re.findall(r"[^\W\d_²³]+", word)
        is_short = len(word) < 20 and not re.search(r"[=_]|^\d", word)
        return bool(is_short and _UNIT_SIGN.search(word) and any(map(spell_unit, parts)))

    def _phrase(self, printed: str, start: int, end: int) -> Phrase:
        return read_phrase(printed, self._language, start, end)
