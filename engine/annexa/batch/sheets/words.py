"""What the text of a cell shows about the layout: a name, a unit, a value or a label."""

from __future__ import annotations

import re
from functools import cache

from annexa.base.language import LANGUAGES, speaking
from annexa.base.letters import folded
from annexa.base.truths import TRUTH_WORDS
from annexa.batch.chunks import DATE_CELL, NUMBER_CELL
from annexa.batch.descriptions import descriptions_of
from annexa.batch.headers import NAME_HEADERS
from annexa.batch.lexicon import Lexicon
from annexa.batch.qualifiers import is_known_unit, suits
from annexa.batch.sheets.account import shown
from annexa.batch.template import as_written, caption
from annexa.model.labels import choices_by_label

# For Python and polars alike. Units such as `1/h` start with a digit too.
NUMBER = rf"^\s*(?:[{NUMBER_CELL}{DATE_CELL}#]|[-+−€]?\s*[.,]?[0-9])"
_NO_NAME = re.compile(rf"[{NUMBER_CELL}{DATE_CELL}].*|[-+0-9.,\s]*")
_NO_UNIT = re.compile(
    r"[-–—/1]?|n\W?v\W?t\W?|n[./]a\W?|s[./]o\W?"
    r"|aantal|stuks?|st\.?|nombre|pi[eè]ces?|pcs\.?|count",
    re.I,
)
_LABEL = re.compile(
    r"\W*(units?|eenhe(id|den)|unités?|einheit|omschrijving|beschrijving|description|maand|month|mois)?\W*"
    r"|[\[(].*[\])]",
    re.I,
)


class Words:
    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self.role = cache(self._role)
        choices = [word for quantity in lexicon.model.inputs() for word in quantity.type.choices]
        self._choices = {word.casefold() for word in (*choices, *TRUTH_WORDS)}
        model = lexicon.model
        self._labels = {label for q in model.inputs() for label in choices_by_label(model, q.name)}

    def _role(self, text: str) -> str:
        return "" if _NO_NAME.fullmatch(text) else self.lexicon.role_of(text)

    def is_member(self, text: str) -> bool:
        return bool(text) and not self.role(text) and self.lexicon.is_member(shown(text))

    def heads_names(self, header: str) -> bool:
        """Whether the cells under it name members, who may be called anything."""
        quantity = self.lexicon.quantity_of(header)
        if quantity:
            return quantity.type.kind == "member"
        has_members = any(index.is_open for index in self.lexicon.model.indices.values())
        return has_members and header.strip().casefold() in NAME_HEADERS

    def is_value(self, text: str) -> bool:
        """Whether it can only be a dossier's: a number, a date, a choice or a truth."""
        if is_blank_unit(text) or text.strip().startswith("1/"):
            return False
        if is_number(text) or text.strip().casefold() in self._choices:
            return True
        # A label that is also a header or a unit, such as `W` for west, shows nothing.
        is_label = folded(text) in self._labels and not self.role(text)
        return is_label and not is_known_unit(text.strip(), self.lexicon.own_units)

    def is_unit(self, text: str) -> bool:
        if is_blank_unit(text) or self.is_value(text) or len(text) > 30:
            return False
        return is_known_unit(bare_unit(text), self.lexicon.own_units)

    def is_caption(self, text: str, name: str) -> bool:
        """Whether it only describes the input that `name` stands for, as a template does."""
        quantity = self.lexicon.quantity_of(name)
        if not quantity:
            return False
        model = self.lexicon.model
        for language in LANGUAGES:
            with speaking(language):
                if text == caption(model, quantity):
                    return True
        # Templates of the first release have the range and the default as the annex has them.
        return any(
            text in (about, "; ".join(filter(None, [about, *as_written(quantity)])))
            for about in descriptions_of(model, quantity)
        )

    def unit_above(self, text: str, name: str) -> str:
        """The unit that ends a description, if it can be that of `name`: `(L)` may be a symbol."""
        quantity, unit = self.lexicon.quantity_of(name), self.unit_ending(text)
        is_of_a_number = re.search(r"\d\s*\[[^\[\]]*\]$", text)
        is_suited = unit and quantity and suits(unit, quantity.type, self.lexicon.own_units)
        return unit if is_suited and not is_of_a_number else ""

    def unit_ending(self, text: str) -> str:
        """The unit at the end of a description, as in `length (cm)` or `lengte in cm`."""
        found = re.search(r"(?:\[([^\[\]]+)\]|\((.+)\)|\b(?:in|en) (\S+))\s*$", text[-60:])
        unit = found[found.lastindex or 0] if found else ""
        return unit if self.is_unit(unit) else ""


def is_number(text: str) -> bool:
    return re.match(NUMBER, text) is not None


def bare_unit(text: str) -> str:
    return re.sub(r"^\[(.*)\]$|^\(([^()]*)\)$|^(?:in|en) (.*)$", r"\1\2\3", shown(text)).strip()


def is_blank_unit(text: str) -> bool:
    return _NO_UNIT.fullmatch(bare_unit(text)) is not None


def is_label(text: str) -> bool:
    """Whether it can stand under `id` in a row that belongs to the header."""
    return _LABEL.fullmatch(text.strip()) is not None
