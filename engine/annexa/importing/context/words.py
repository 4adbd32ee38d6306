"""Finds the words of a kind in a sentence."""

from __future__ import annotations

import re
from functools import cache

from annexa.base.language import speaking, tr
from annexa.base.letters import folded
from annexa.importing.context.word_lists import KINDS

_LANGUAGES = ("en", "nl", "fr")


class Vocabulary:
    """Finds whole words of a kind, whatever their case."""

    def __init__(self, language: str) -> None:
        self._column = _LANGUAGES.index(language) if language in _LANGUAGES else 0

    def label(self, english: str, /, **values: object) -> str:
        """Words that go into the annex are in its language, whatever that of the messages."""
        with speaking(_LANGUAGES[self._column]):
            return tr(english, **values)

    def pattern(self, *kinds: str) -> str:
        choices = "|".join(KINDS[kind][self._column] for kind in kinds)
        return rf"(?<![\w-])(?:{choices})(?:(?<=')|(?![\w-]))"

    def find(self, text: str, *kinds: str) -> re.Match[str] | None:
        return compiled(self.pattern(*kinds)).search(text)

    def opens(self, text: str, *kinds: str) -> re.Match[str] | None:
        return compiled(rf"[\s,;(]*{self.pattern(*kinds)}\s*").match(text)

    def closes(self, text: str, *kinds: str) -> bool:
        return bool(compiled(rf"{self.pattern(*kinds)}[\s,:]*$").search(text[-60:]))

    def is_only(self, text: str, *kinds: str) -> bool:
        """Whether nothing else than such words and punctuation is there."""
        return not self.without(text, *kinds).strip(" \t,;:.")

    def without(self, text: str, *kinds: str) -> str:
        return compiled(self.pattern(*kinds)).sub(" ", text)

    def content(self, text: str) -> list[str]:
        """The words that carry meaning, each once."""
        meant = folded(self.without(text.replace("-", " "), "filler"))
        return list(dict.fromkeys(re.findall(r"[^\W_]+", meant)))

    def number(self, word: str) -> int:
        return (
            int(word)
            if word.isdigit()
            else KINDS["count"][self._column].split("|").index(word.lower()) + 1
        )


@cache
def compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)
