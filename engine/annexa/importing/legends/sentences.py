"""Symbols that a running sentence introduces: "the outdoor temperature (t_21), in °C"."""

from __future__ import annotations

import re
from collections.abc import Iterator

from annexa.importing.formula import Symbol
from annexa.importing.legends.entries import Entry
from annexa.importing.legends.explaining import as_meant, with_value
from annexa.importing.legends.lines import MATHS, Formulas, sentences
from annexa.importing.legends.phrases import Phrase, unit_phrases
from annexa.importing.legends.values import DEFAULT, stated_value
from annexa.importing.legends.words import AND, ARTICLE, ARTICLES, COPULA, PREPOSITION, VERB
from annexa.importing.source import Place

_REACH = 200
_AFTER_PREPOSITION = re.compile(rf"\b{PREPOSITION} $", re.IGNORECASE)
_GOES_ON = re.compile(rf"[ ,)]*(?:{AND} )?({PREPOSITION} .*)")
_HAS_VERB = re.compile(rf"\b(?:{VERB}|{COPULA})")


def introduced(text: str, place: Place, formulas: Formulas, language: str) -> Iterator[Entry]:
    for sentence in sentences(text):
        if re.search(MATHS, sentence):
            yield from _in_sentence(sentence, place, formulas, language)


def _in_sentence(text: str, place: Place, formulas: Formulas, language: str) -> Iterator[Entry]:
    signs = [(at, symbol) for at in re.finditer(MATHS, text) if (symbol := formulas.symbol(at[0]))]
    phrases = unit_phrases(text, formulas, language) if signs else []
    in_units = {at for phrase in phrases for at in range(phrase.start, phrase.end)}
    signs = [(at, symbol) for at, symbol in signs if at.start() not in in_units]
    by_start = {phrase.start: phrase for phrase in phrases}
    start, former = 0, ""
    for at, symbol in signs:
        before = text[max(start, at.start() - _REACH) : at.start()]
        is_bracketed = before.endswith("(") and text[at.end() : at.end() + 2].strip().startswith(
            ")"
        )
        phrase = _following(text, at.end(), by_start)
        if not phrase and is_bracketed and len(phrases) == 1 and _closes(text, phrases[0]):
            phrase = phrases[0]
        is_set_off = before.rstrip().endswith(",") and not re.fullmatch(r"\W*", before)
        if _is_letter(symbol) and not (phrase or is_set_off):
            continue
        start = at.end()
        former = _described(before, former, language)
        description = formulas.quoted(former)
        unit = as_meant(phrase.unit, symbol, description) if phrase else ""
        doubts = phrase.doubts if phrase else ()
        entry = Entry(symbol, place, description, unit, is_listed=False, doubts=doubts)
        if len(signs) == 1 and _is_default_of(text, at) and (value := stated_value(text, language)):
            entry = with_value(Entry(symbol, place, "", unit, is_listed=False), value)
        if entry.description or entry.unit or entry.value:
            yield entry


def _is_letter(symbol: Symbol) -> bool:
    return symbol == Symbol(symbol.base) and len(symbol.base) == 1


def _is_default_of(text: str, at: re.Match[str]) -> bool:
    """As in "the default for x is 2", and not "the default for x in a school is 2"."""
    return bool(DEFAULT.search(text[: at.start()])) and bool(
        re.match(r" ?,? ?(?:is|bedraagt|est(?: de| égale à)?|vaut|[:=]) ?[-−]?\d", text[at.end() :])
    )


def _following(text: str, end: int, by_start: dict[int, Phrase]) -> Phrase | None:
    for at in range(end, end + 5):
        if at in by_start:
            return by_start[at]
        if text[at : at + 1] not in " ,)":
            break
    return None


def _closes(text: str, phrase: Phrase) -> bool:
    return text[phrase.start] == "," and not text[phrase.end :].strip(" .;")


def _described(before: str, former: str, language: str) -> str:
    """The noun phrase that ends `before`. "and of the supply air" borrows its start from `former`."""
    before = re.split(r"[:;\t]", before)[-1].rstrip(" ,(")
    if former and (goes_on := _GOES_ON.fullmatch(before)) and len(before.split()) <= 7:
        word = goes_on[1].split()[0]
        if f" {word} " in former:
            return f"{former.rpartition(f' {word} ')[0]} {goes_on[1]}"
    article = ARTICLES.get(language, ARTICLE)
    starts = [found.start() for found in re.finditer(rf"\b{article}", before, re.IGNORECASE)]
    free = [at for at in starts if not _is_governed(before[:at], language)]
    words = before[free[-1] :] if free else before[starts[-1] :] if starts else ""
    is_whole = not re.search(rf"\b(?:{PREPOSITION}|{AND}|{ARTICLE}|{COPULA})$", words)
    is_short = free or len(words.split()) <= 4
    has_verb = _HAS_VERB.search(re.split(r"\b(?:dat|die|waar\w+|qui|que|which|that)\b", words)[0])
    return words if is_whole and is_short and not has_verb else ""


def _is_governed(before: str, language: str) -> bool:
    return bool(_AFTER_PREPOSITION.search(before[-12:])) or (
        language == "fr" and before.endswith(("d'", "d’"))
    )
