"""Reads a unit as an engineer means it: `m3/h`, `W/m²K`, `W/(m².K)`, `mK/W`.

Pint would read `W/m²K` as W·K/m², so it is asked about single words only.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache

from annexa.base import limits
from annexa.base.language import tr
from annexa.base.numerals import plain
from annexa.units.hints import AMBIGUOUS_PHRASES, hint_on, respellings
from annexa.units.kinds import confusion
from annexa.units.products import run_together
from annexa.units.unit import KELVIN, ONE, OwnSymbol, OwnUnits, Unit
from annexa.units.vocabulary import unit_named

_DEGREES = r"\b(?:degs?|degrees?|degrés?|graad|graden)[ .]*"
_CENTS = r"(?:cts?|cents?|centimes?)"
_SIGNS = {
    rf"{_DEGREES}(?:C|[Cc]elsius)\b|°\s*[Cc]elsius": "°C",
    rf"{_DEGREES}(?:F|[Ff]ahrenheit)\b|°\s*[Ff]ahrenheit": "°F",
    rf"{_DEGREES}(?:K|[Kk]elvin)\b|°\s*[Kk]elvin": "K",
    r"[°º˚]\s*C|℃": " degC ",
    r"[°º˚]\s*F|℉": " degF ",
    r"[°º˚]\s*K|\u212a": "K",
    r"[°º˚]": " deg ",
    r"%": " percent ",
    r"‰": " permille ",
    r"€": "EUR",
    rf"\b(?:EUR|euro)[ -]?{_CENTS}\b|\b{_CENTS} ?(?:d['’])?(?:EUR|euros?)\b": "ct",
    r"ƒ": "NLG",
    r"£": "GBP",
    r"(?:US)?\$": "USD",
    r"H[2₂]O\b": "WC",
    r"(?<=W)_(?=(?:p|c|e|el|th)\b)|(?<=Wh)[ _](?=(?i:ep|ef|pe|prim|e|el|th)\b)": "",
    r"\*\*": "^",
    r"×": "*",
    r"\bper\b": "/",
}
_CUBED = r"(?:\^?3|\^\(3\))(?![0-9]|\.[0-9])"
_NORMAL_VOLUME = re.compile(
    rf"\b(?:([kMGT]?)Nm{_CUBED}|(?:nm|mn){_CUBED}|m{_CUBED} ?(?:\([nN]\)|n\b))"
)
_FROM_SUPERSCRIPT = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_FACTOR = re.compile(r"\s*(?:(?P<word>[^\W\d]+)|(?P<one>1(?![\d.]))|(?P<open>\())")
_EXPONENT = re.compile(
    r"\s*\^\s*(?:\(\s*(-?\d{1,9}(?:\.\d{1,9}|\s*/\s*[1-9]\d{0,8})?)\s*\)|(-?\d{1,9}(?:\.\d{1,9})?))"
    r"|(-?\d{1,9})"
)
_SEPARATOR = re.compile(r"\s*([*/)]|$)|\s*(?:[.·⋅∙]|-(?=\s*[^\W\d]))?")
_SCALE_BITS = 4096
_FROM_SUBSCRIPT = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_FIRST_STAND_IN = 0x20000


class UnitError(ValueError):
    """`word` is the word that is not known, if that is the cause."""

    def __init__(self, code: str, message: str, hint: str, word: str = "") -> None:
        super().__init__(message)
        self.code, self.message, self.hint, self.word = code, message, hint, word


@lru_cache(maxsize=4096)
def read_unit(text: str, own: OwnUnits = ()) -> Unit:
    """`own` has the units that the annex declares. They go before those of the vocabulary."""
    if len(text) > limits.UNIT_CHARACTERS:
        message = tr(
            "a unit is longer than the limit of {limit} characters", limit=limits.UNIT_CHARACTERS
        )
        raise UnitError("limit", message, tr("shorten it"))
    spelled = plain(text)
    # A name may hold digits and signs, so a plain word stands in for it while the rest is read.
    stand_ins = {chr(_FIRST_STAND_IN + at): unit for at, (_, unit) in enumerate(own)}
    for word, (name, _) in sorted(
        zip(stand_ins, own, strict=True), key=lambda pair: -len(pair[1][0])
    ):
        pattern = rf"(?<![^\W\d]){re.escape(name.translate(_FROM_SUBSCRIPT))}{'s?' * (len(name) > 3)}(?![^\W\d²³⁻¹])"
        spelled = re.sub(pattern, word, spelled.translate(_FROM_SUBSCRIPT))
    for sign, word in _SIGNS.items():
        spelled = re.sub(sign, word, spelled)
    spelled = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda run: "^" + run[0].translate(_FROM_SUPERSCRIPT), spelled)
    spelled = _NORMAL_VOLUME.sub(r"\1normal_cubic_meter ", spelled).strip()
    for phrase, hint in AMBIGUOUS_PHRASES.items():
        if re.search(phrase, spelled):
            raise UnitError("bad-unit", tr("`{text}` is ambiguous", text=text), tr(hint))
    if spelled in ("-", "dimensionless"):
        return ONE
    alone = spelled.isidentifier() and unit_named(spelled, alone=True)
    return alone or _Reader(text, "1" * spelled.startswith("/") + spelled, stand_ins).whole()


def unit_of_symbol(symbol: str) -> Unit:
    if isinstance(symbol, OwnSymbol):
        return Unit(symbol.dimensions, symbol.scale, ((symbol, Fraction(1)),))
    return read_unit(symbol)


def is_unit(text: str) -> bool:
    try:
        read_unit(text)
    except UnitError:
        return False
    return True


def differ_in_size(text: str, other: str) -> bool:
    """Whether both are units of one dimension, between which a number changes."""
    if not (is_unit(text) and is_unit(other)):
        return False
    one, two = read_unit(text), read_unit(other)
    return one.dimensions == two.dimensions and (one.scale, one.zero) != (two.scale, two.zero)


def read_unit_for(text: str, needed: Unit, own: OwnUnits) -> Unit:
    """As `read_unit`, with a hint that names only units which can be given for `needed`."""
    try:
        return read_unit(text, own)
    except UnitError as error:
        if not error.word:
            raise
        guesses = (text.replace(error.word, word) for word in respellings(error.word))
        fitting = [guess for guess in guesses if _fits(guess, needed)]
        remedy = (
            tr("give it in {unit}", unit=needed) if needed.symbols else tr("give a bare number")
        )
        hint = hint_on(error.word, fitting, remedy)
        raise UnitError(error.code, error.message, hint, error.word) from None


def _fits(text: str, needed: Unit) -> bool:
    try:
        unit = read_unit(text)
    except UnitError:
        return False
    return unit.dimensions == needed.dimensions and not confusion(unit, needed)


def raised(unit: Unit, exponent: Fraction) -> Unit:
    """`unit ** exponent`, within the limits."""
    largest = max((abs(power) for _, power in unit.symbols), default=1)
    bits = max(unit.scale.numerator, unit.scale.denominator).bit_length() - 1
    if largest * abs(exponent) > limits.EXPONENT or bits * abs(exponent) > _SCALE_BITS:
        raise UnitError(
            "limit", tr("a unit's exponent is past the limit"), tr("use a smaller exponent")
        )
    if exponent.denominator != 1 and unit.scale != 1:
        hint = tr("use {unit} under the fractional exponent", unit=unit.coherent())
        raise UnitError(
            "bad-unit",
            tr("{unit} to the power {exponent} has no exact size", unit=unit, exponent=exponent),
            hint,
        )
    return unit**exponent


class _Reader:
    """Factors side by side, or joined by a dot, bind tighter than `/`."""

    def __init__(self, written: str, text: str, own: dict[str, Unit]) -> None:
        self._written, self._text, self._own, self._at = written, text, own, 0

    def whole(self) -> Unit:
        unit, closer = self._quotient(in_divisor=False)
        if closer:
            raise self._unreadable()
        return unit

    def _quotient(self, in_divisor: bool) -> tuple[Unit, str]:
        unit, is_below = ONE, False
        while True:
            factor = self._factor(in_divisor or is_below)
            unit = unit / factor if is_below else unit * factor
            separator = self._take(_SEPARATOR)
            sign = separator[1] if separator else None
            if sign in ("", ")"):
                return unit, sign
            if sign == "*" and is_below:
                message = tr("`{text}` is ambiguous: `*` follows `/`", text=self._written)
                hint = tr("bracket the divisor, as in W/(m2*K), or put the factor before the `/`")
                raise UnitError("bad-unit", message, hint)
            is_below |= sign == "/"

    def _factor(self, in_divisor: bool) -> Unit:
        factor = self._take(_FACTOR)
        if not factor:
            raise self._unreadable()
        before, unit = ONE, ONE
        if factor["open"]:
            unit, closer = self._quotient(in_divisor)
            if not closer:
                raise self._unreadable()
        written = self._take(_EXPONENT)
        exponent = Fraction(next(filter(None, written.groups())).replace(" ", "") if written else 1)
        if factor["word"] in self._own:
            unit = self._own[factor["word"]]
        elif factor["word"]:
            before, unit = _word(factor["word"], in_divisor, exponent)
        return before * (raised(unit, exponent) if written else unit)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self._text, self._at)
        self._at = match.end() if match else self._at
        return match

    def _unreadable(self) -> UnitError:
        hint = tr("write it like m3/h or W/(m2*K); a pure number has the unit 1")
        return UnitError(
            "bad-unit", tr("`{text}` cannot be read as a unit", text=self._written), hint
        )


def _word(word: str, in_divisor: bool, exponent: Fraction) -> tuple[Unit, Unit]:
    """One unit, or two run together as in `kgK`; an exponent belongs to the last."""
    pair = run_together(word, in_divisor, is_inverted=exponent < 0)
    if pair:
        return _known(pair[0]), _known(pair[1])
    return ONE, _known(word)


def _known(word: str) -> Unit:
    unit = unit_named(word)
    if not unit:
        raise UnitError(
            "unknown-unit", tr("`{word}` is not a known unit", word=word), hint_on(word), word
        )
    return _as_difference(unit)


def _as_difference(unit: Unit) -> Unit:
    if not unit.is_temperature:
        return unit
    return KELVIN if unit.scale == 1 else Unit(unit.dimensions, unit.scale, unit.symbols)
