"""Words that give a letter to the members of a kind: "of segment j", "the i-th phase"."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from annexa.importing.legends.lines import QUOTED
from annexa.importing.legends.words import PREPOSITION, folded, is_empty

_LETTER = r"[f-z]|[a-hj-z]i"
_NAMED = re.compile(
    rf"(?<![\w'’])(?:\(({_LETTER})\)|({_LETTER})(?![\w'’/²³^=]|[.-]\w))(?<!\b[ls]i)"
)
_ORDINAL = re.compile(r"\b([i-n])(?:[ ^-]{0,2}(?:th|ème|ième)|[-^]de)\b ((?:[\w'’-]+ ?){1,3})")
_FRENCH_LEAD = re.compile(r"le|la|les|l|du|des|chaque|un|une|au|aux|par|pour|dans|sur")
_ALL = re.compile(r"\b(?:alle|tous|toutes|all)\b", re.IGNORECASE)
_MOST_WORDS = 4


@dataclass(frozen=True, slots=True)
class Mention:
    """`words` are those that go with the letter, and `noun` is the chief of them."""

    letter: str
    noun: str
    words: tuple[str, ...]
    at: int = 0


def mentions(text: str, language: str) -> Iterator[Mention]:
    text = QUOTED.sub(lambda quoted: quoted[1] if len(quoted[1]) == 2 else "…", text)
    for found in _NAMED.finditer(text):
        clause = re.split(r"[^\w\s'’-]", text[max(0, found.start() - 60) : found.start()])[-1]
        words = re.findall(r"[^\W\d_]+", folded(clause))[-_MOST_WORDS:]
        if words and len(words[-1]) > 2 and not is_empty(words[-1].lower()):
            letter = found[1] or found[2]
            yield Mention(letter, _noun(words, language).lower(), tuple(words), found.start())
    for found in _ORDINAL.finditer(text):
        words = re.findall(
            r"[^\W\d_]+", folded(re.split(rf" (?:{PREPOSITION}|was|is)\b", found[2])[0])
        )
        if words:
            yield Mention(found[1], words[0 if language == "fr" else -1].lower(), tuple(words))


def nestings(sentence: str, language: str) -> Iterator[tuple[str, str]]:
    """(i, z) for "all sectors i of zone z"."""
    start = _ALL.search(sentence)
    named = list(mentions(sentence[start.end() :], language)) if start else []
    if not start or len(named) < 2:
        return
    between = sentence[start.end() :][named[-2].at : named[-1].at]
    is_joined = re.search(rf"\b{'en' if language == 'nl' else '(?:et|and)'}\b|,", between)
    if not is_joined and not _ALL.search(between):
        yield from ((inner.letter, named[-1].letter) for inner in named[:-1])


def _noun(words: list[str], language: str) -> str:
    if language != "fr":
        return words[-1]
    leads = [at for at, word in enumerate(words[:-1]) if _FRENCH_LEAD.fullmatch(word.lower())]
    return words[leads[-1] + 1] if leads else words[-1]
