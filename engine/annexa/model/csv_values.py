"""Reads one cell of a table's file as a value or a key of its type."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from annexa.base import numerals
from annexa.base.dates import looks_like_a_date, month_number
from annexa.base.diagnostics import AnnexaError, Span, did_you_mean, listed, refusal
from annexa.base.letters import composed
from annexa.base.numerals import CONFLICTING, GROUPING, NumeralError, exact_text
from annexa.base.truths import TRUTH_WORDS
from annexa.model.csv_cells import Field
from annexa.model.records import MONTHS, ValueType
from annexa.syntax import tree
from annexa.syntax.builder import Bound, cell_of
from annexa.syntax.statements import PLAIN_SIGNS
from annexa.syntax.tree import Node, Word

BLANKS = ("", "-", "—")
_SIGN = re.compile(r"(<=|>=|!=|<>|[<>≤≥≠=])\s*")
_OR, _AND = re.compile(r"\s+(?:or|of|ou)\s+"), re.compile(r"\s+(?:and|en|et)\s+")
_PLAIN_NUMBER = re.compile(r"-?([0-9]{1,15})(?:\.([0-9]{1,2}|[0-9]{4,15}))?")
_UNIT = re.compile(r"(?:[^\W\d]|[%‰°€]|1?/[^\W\d]).*")
_RANGE = re.compile(r"[0-9.,]+ *(?:-|to|tot|à|\.\.) *[0-9.,]+")


def decimal_mark(texts: Iterable[str], separator: str) -> str:
    """What settles `1.234`: the file's other numbers, or else its separator."""
    numbers = {part for text in set(texts) for part in re.findall(r"[0-9][0-9.,]*[0-9]", text)}
    mark, signs = numerals.common_mark(numbers), set(map(numerals.grouping_sign, numbers)) - {None}
    if len(signs) == 1 and (sign := signs.pop()) and mark not in (CONFLICTING, sign):
        return GROUPING[sign]
    return mark or {",": ".", ";": ","}.get(separator, CONFLICTING)


class CellReader:
    """For the cells of one key, or for the values. `unit` is one that their heading gives."""

    def __init__(self, type: ValueType, mark: str, unit: Word | None = None) -> None:
        self._type, self._mark, self._unit = type, mark, unit
        self._keys: dict[str, tree.Cell] = {}

    def value(self, field: Field) -> Node:
        return tree.Blank(field.span) if field.text in BLANKS else self._literal(*field)

    def key(self, field: Field) -> tree.Cell:
        if field.text not in self._keys:
            if not field.text:
                hint = "repeat the key in each row: a CSV file keeps no merged cells"
                raise refusal("bad-table", "this key is empty", field.span, hint)
            is_word = self._word(field.text)
            options = [[field.text]] if is_word else map(_AND.split, _OR.split(field.text))
            bounds = [[self._bound(part, field.span) for part in option] for option in options]
            self._keys[field.text] = cell_of(bounds)
        return self._keys[field.text]

    def fits(self, field: Field) -> bool:
        try:
            self.key(field)
        except AnnexaError:
            return False
        return True

    def _bound(self, text: str, span: Span) -> Bound:
        found = None if self._word(text) else _SIGN.match(text)
        sign, rest = (found[1], text[found.end() :]) if found else ("=", text)
        return {**PLAIN_SIGNS, "<>": "!="}.get(sign, sign), self._literal(rest, span)

    def _word(self, text: str) -> str | None:
        choices, text = self._type.choices, composed(text)
        if text in choices:
            return text
        if choices == MONTHS:
            number = (
                int(text)
                if text.isascii() and text.isdigit() and len(text) < 3
                else month_number(text)
            )
            return MONTHS[number - 1] if number and number <= len(MONTHS) else None
        alike = [choice for choice in choices if choice.casefold() == text.casefold()]
        return alike[0] if len(alike) == 1 else None

    def _literal(self, text: str, span: Span) -> Node:
        if self._type.is_numeric:
            return self._number(text, span)
        if self._type.kind == "bool":
            if (truth := TRUTH_WORDS.get(text.casefold())) is None:
                raise refusal(
                    "bad-table",
                    f"`{text[:60]}` is neither true nor false",
                    span,
                    "write true or false",
                )
            return tree.Boolean(span, truth)
        if not (word := self._word(text)):
            choices = self._type.choices
            hint = did_you_mean(text, choices, f"use {listed(choices[:20], 'or')}")
            raise refusal("unknown-choice", f"`{text[:60]}` is not one of the choices", span, hint)
        return tree.Choice(span, word)

    def _number(self, text: str, span: Span) -> Node:
        if simple := _PLAIN_NUMBER.fullmatch(text):
            decimals = simple[2] or ""
            value, rest = Fraction(int(simple[1] + decimals), 10 ** len(decimals)), ""
            digits, is_negative = text.removeprefix("-"), text[0] == "-"
        else:
            value, rest = self._numeral(text, span)
            value, is_negative = abs(value), value < 0
            digits = exact_text(value) if not value or 1e-6 < value < 1e15 else repr(float(value))
        number: Node = tree.Number(span, value, digits)
        number = tree.Negate(span, number) if is_negative else number
        unit = Word(rest, span) if rest else self._unit
        if unit and unit.text in BLANKS:
            # `[-]` beside a declared percentage says that these are fractions.
            unit = Word("1", unit.span) if self._type.unit_text in ("%", "‰") else None
        is_declared = not unit or unit.text == self._type.unit_text
        return tree.WithUnit(span, number, unit) if unit and not is_declared else number

    def _numeral(self, text: str, span: Span) -> tuple[Fraction, str]:
        try:
            currency, bare = numerals.split_currency(text)
            value, rest = numerals.split_numeral(bare, self._mark)
            rest = f"{currency} {rest.removeprefix('[').removesuffix(']')}".strip()
            if not rest or (_UNIT.fullmatch(rest) and not looks_like_a_date(text)):
                return value, rest
            message, hint, code = (
                f"`{text[:60]}` is not a number",
                "write it like 0.16 or 0,16",
                "bad-number",
            )
        except NumeralError as error:
            message, hint, code = error.message, error.hint, error.code
        if _RANGE.fullmatch(text):
            hint = "say which ends count: `>= 10 and < 20`"
        elif looks_like_a_date(text):
            hint = "the spreadsheet has made a date of it: format it as a number, and retype it"
        raise refusal(code, message, span, hint)
