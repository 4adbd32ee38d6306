"""The fixed words of documents in English, Dutch and French. The translations are model-written."""

from __future__ import annotations

import re
from fractions import Fraction
from importlib.resources import files

from annexa.base.diagnostics import refusal
from annexa.base.language import LANGUAGES, catalogue
from annexa.units.money import shown_in


def asset(name: str) -> str:
    return files("annexa.publish").joinpath("assets", name).read_text(encoding="utf-8")


class Words:
    """Looks a phrase up by its English form."""

    def __init__(self, language: str = "en") -> None:
        if language not in LANGUAGES:
            raise refusal("usage", f"`{language}` is not a language", hint="use en, nl or fr")
        self.language = language
        # With a decimal comma, arguments are set apart by a semicolon, as the annexes do.
        self.separator = "," if language == "en" else ";"
        self.colon = "\u00a0:" if language == "fr" else ":"

    def __getitem__(self, english: str) -> str:
        return catalogue(self.language).gettext(english)

    def label(self, english: str) -> str:
        return self[english] + self.colon

    def decimal(self, digits: str) -> str:
        return digits if self.language == "en" else digits.replace(".", ",")

    def number(self, value: Fraction | float, digits: int = 6, unit: str = "") -> str:
        return self.decimal(shown_in(value, unit, digits))

    def ref(self, ref: str) -> str:
        return re.sub(r"^Tables?\b", lambda word: self[word[0]], ref)

    def member(self, index: str, member: str) -> str:
        if index == "month":
            return self[member]
        return f"{index} {member}" if member.removeprefix("-").isdigit() else member
