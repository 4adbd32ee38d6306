"""The fixed words of documents in English, Dutch and French. The translations are model-written."""

from __future__ import annotations

import re
from fractions import Fraction
from importlib.resources import files

from annexa.base.language import LANGUAGES, catalogue, translatable
from annexa.model.records import require_language
from annexa.units.money import shown_in

_REF_WORDS = (
    translatable("Table"),
    translatable("Tables"),
    translatable("Figure"),
    translatable("Figures"),
    translatable("Equation"),
    translatable("Formula"),
    translatable("Article"),
    translatable("Chapter"),
    translatable("Line"),
)


def asset(name: str) -> str:
    return files("annexa.publish").joinpath("assets", name).read_text(encoding="utf-8")


class Words:
    """Looks a phrase up by its English form."""

    def __init__(self, language: str = "en") -> None:
        require_language(language)
        self.language = language
        # With a decimal comma, arguments are set apart by a semicolon, as the annexes do.
        self.separator = "," if language == "en" else ";"
        self.colon = "\u00a0:" if language == "fr" else ":"
        self.semicolon = self.colon.replace(":", ";")

    def __getitem__(self, english: str) -> str:
        return catalogue(self.language).gettext(english)

    def label(self, english: str) -> str:
        return self[english] + self.colon

    def decimal(self, digits: str) -> str:
        return digits if self.language == "en" else digits.replace(".", ",")

    def number(self, value: Fraction | float, digits: int = 6, unit: str = "") -> str:
        return self.decimal(shown_in(value, unit, digits))

    def ref(self, ref: str) -> str:
        """In the reader's language, and without the brackets around a number, which a page adds."""
        ref = re.sub(r"(?<![\w)])\((\w*\d[\w.]*)\)", r"\1", ref)
        ref = ref[1:-1] if re.fullmatch(r"\([^()]*\)", ref) else ref
        return re.sub(r"^\w+(?= \S*\d)", lambda word: self._ref_word(word[0]), ref)

    def _ref_word(self, word: str) -> str:
        forms = ((catalogue(own).gettext(e), e) for own in LANGUAGES for e in _REF_WORDS)
        english = next((english for form, english in forms if form.lower() == word.lower()), "")
        if not english:
            return word
        return self[english].lower() if word.islower() else self[english].capitalize()
