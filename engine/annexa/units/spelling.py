"""Reads a unit as an engineer means it: `m3/h`, `W/m²K`, `W/(m².K)`, `mK/W`.

Pint would read `W/m²K` as W·K/m², so it is asked about single words only.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache

from annexa.base import limits
from annexa.base.diagnostics import did_you_mean
from annexa.base.numerals import plain
from annexa.units.unit import KELVIN, ONE, Unit
from annexa.units.vocabulary import known_words, unit_named

_SIGNS = {
    r"[°º˚]\s*C|℃": " degC ",
    r"[°º˚]\s*F|℉": " degF ",
    r"[°º˚]\s*K|\u212a": "K",
    r"[°º˚]": " deg ",
    r"%": " percent ",
    r"‰": " permille ",
    r"€": "EUR",
    r"ƒ": "NLG",
    r"\*\*": "^",
    r"×": "*",
    r"\bper\b": "/",
}
_FROM_SUPERSCRIPT = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_FACTOR = re.compile(r"\s*(?:(?P<word>[^\W\d]+)|(?P<one>1(?![\d.]))|(?P<open>\())")
_EXPONENT = re.compile(
    r"\s*\^\s*(?:\(\s*(-?\d{1,9}(?:\.\d{1,9}|\s*/\s*[1-9]\d{0,8})?)\s*\)|(-?\d{1,9}(?:\.\d{1,9})?))"
    r"|(-?\d{1,9})"
)
_SEPARATOR = re.compile(r"\s*([*/)]|$)|\s*[.·⋅∙]?")
_SCALE_BITS = 4096


class UnitError(ValueError):
    def __init__(self, code: str, message: str, hint: str) -> None:
        super().__init__(message)
        self.code, self.message, self.hint = code, message, hint


@lru_cache(maxsize=4096)
def read_unit(text: str) -> Unit:
    if len(text) > limits.UNIT_CHARACTERS:
        message = f"a unit is longer than the limit of {limits.UNIT_CHARACTERS} characters"
        raise UnitError("limit", message, "shorten it")
    spelled = plain(text)
    for sign, word in _SIGNS.items():
        spelled = re.sub(sign, word, spelled)
    spelled = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda run: "^" + run[0].translate(_FROM_SUPERSCRIPT), spelled)
    spelled = spelled.strip()
    if spelled in ("-", "dimensionless"):
        return ONE
    alone = spelled.isidentifier() and unit_named(spelled, alone=True)
    return alone or _Reader(text, "1" + spelled if spelled.startswith("/") else spelled).whole()


def raised(unit: Unit, exponent: Fraction) -> Unit:
    """`unit ** exponent`, within the limits."""
    largest = max((abs(power) for _, power in unit.symbols), default=1)
    bits = max(unit.scale.numerator, unit.scale.denominator).bit_length() - 1
    if largest * abs(exponent) > limits.EXPONENT or bits * abs(exponent) > _SCALE_BITS:
        raise UnitError("limit", "a unit's exponent is past the limit", "use a smaller exponent")
    if exponent.denominator != 1 and unit.scale != 1:
        hint = f"use {unit.coherent()} under the fractional exponent"
        raise UnitError("bad-unit", f"{unit} to the power {exponent} has no exact size", hint)
    return unit**exponent


class _Reader:
    """Factors side by side, or joined by a dot, bind tighter than `/`."""

    def __init__(self, written: str, text: str) -> None:
        self._written, self._text, self._at = written, text, 0

    def whole(self) -> Unit:
        unit, closer = self._quotient()
        if closer:
            raise self._unreadable()
        return unit

    def _quotient(self) -> tuple[Unit, str]:
        unit, is_below = ONE, False
        while True:
            factor = self._factor()
            unit = unit / factor if is_below else unit * factor
            separator = self._take(_SEPARATOR)
            sign = separator[1] if separator else None
            if sign in ("", ")"):
                return unit, sign
            if sign == "*" and is_below:
                message = f"`{self._written}` is ambiguous: `*` follows `/`"
                hint = "bracket the divisor, as in W/(m2*K), or put the factor before the `/`"
                raise UnitError("bad-unit", message, hint)
            is_below |= sign == "/"

    def _factor(self) -> Unit:
        factor = self._take(_FACTOR)
        if not factor:
            raise self._unreadable()
        before, unit = ONE, ONE
        if factor["open"]:
            unit, closer = self._quotient()
            if not closer:
                raise self._unreadable()
        elif factor["word"]:
            before, unit = _word(factor["word"])
        exponent = self._take(_EXPONENT)
        if exponent:
            unit = raised(unit, Fraction(next(filter(None, exponent.groups())).replace(" ", "")))
        return before * unit

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self._text, self._at)
        self._at = match.end() if match else self._at
        return match

    def _unreadable(self) -> UnitError:
        hint = "write it like m3/h or W/(m2*K); a pure number has the unit 1"
        return UnitError("bad-unit", f"`{self._written}` cannot be read as a unit", hint)


def _word(word: str) -> tuple[Unit, Unit]:
    """One unit, or two run together as in `kgK`; an exponent belongs to the last."""
    whole = unit_named(word)
    if whole:
        return ONE, _as_difference(whole)
    halves = ((word[:cut], word[cut:]) for cut in range(1, len(word)))
    pairs = [pair for pair in halves if all(map(unit_named, pair)) and _may_run_together(*pair)]
    if len(pairs) == 1:
        first, second = pairs[0]
        return _word(first)[1], _word(second)[1]
    hint = did_you_mean(word, known_words(), "docs/units.md lists the units")
    hint = "did you mean `°C`?" if word in ("C", "c") else hint
    raise UnitError("unknown-unit", f"`{word}` is not a known unit", hint)


def _may_run_together(first: str, second: str) -> bool:
    """`Km` and `KW` are slips for km and kW, and most other pairs are not units at all."""
    return second in (("h", "d") if first == "K" else ("K", "m", "s", "h", "a")) and len(first) <= 3


def _as_difference(unit: Unit) -> Unit:
    if not unit.is_temperature:
        return unit
    return KELVIN if unit.scale == 1 else Unit(unit.dimensions, unit.scale, unit.symbols)
