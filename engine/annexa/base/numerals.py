"""Reads and writes numbers as people type them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction

from annexa.base import limits
from annexa.base.language import decimal, tr

_SPACES = "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\u200b"
_MINUSES = "\u2212\u2010\u2011\u2012\u2013"
# One character for one, so that spans still point into the file as saved.
_PLAIN = str.maketrans(
    _SPACES + _MINUSES + "\u00b5", " " * len(_SPACES) + "-" * len(_MINUSES) + "\u03bc"
)

_NUMERAL = re.compile(
    r"(?P<sign>[-+]?) *(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}(?![0-9])))*)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?"
)
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")

_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")
_CURRENCY_FIRST = re.compile(
    r"([-+]?) *(€|£|ƒ|(?:US)?\$|(?i:euro?)|NLG|BEF|USD|GBP|[fF]l\.?) *([-+]?[.,]?[0-9].*)", re.S
)
_CURRENCY_WORDS = {"eur": "EUR", "euro": "EUR", "fl": "NLG", "fl.": "NLG"}

# Stands for the decimal mark where the numbers around show both.
CONFLICTING = "both"
# Stands for it where they show that this sign groups thousands, and so the other marks decimals.
GROUPING = {".": "points group", ",": "commas group"}


class NumeralError(ValueError):
    def __init__(self, message: str, hint: str, code: str = "bad-number") -> None:
        super().__init__(message)
        self.message, self.hint, self.code = message, hint, code


def plain(text: str) -> str:
    """Typographic spaces and minus signs as their keyboard forms, and the micro sign as mu."""
    return text.translate(_PLAIN)


def split_currency(text: str) -> tuple[str, str]:
    """The currency that stands before a number, as in `€ 12,50`, and the text without it."""
    match = _CURRENCY_FIRST.fullmatch(plain(text).strip())
    if not match:
        return "", text
    number = re.sub(r",--?(?!\S)", "", match[3])  # 12,- is a whole amount
    return _CURRENCY_WORDS.get(match[2].lower(), match[2]), match[1] + number


def _digits_of(text: str) -> str:
    match = _NUMERAL.match(plain(split_currency(text)[1]).strip())
    return match["digits"] if match else ""


def doubtful_digits(text: str) -> str:
    """Those of a numeral such as `12.500`, whose one sign may mark decimals or thousands."""
    digits = _digits_of(text)
    return digits if _THOUSANDS_OR_DECIMALS.fullmatch(digits) else ""


def grouping_sign(text: str) -> str | None:
    """The point or comma with which a numeral proves its writer to group thousands."""
    match = _GROUPED.fullmatch(_digits_of(text))
    return match[1] if match and not doubtful_digits(text) else None


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a numeral proves its writer to use, if it proves one."""
    digits = _digits_of(text)
    if _THOUSANDS_OR_DECIMALS.fullmatch(digits):
        return None
    if grouped := _GROUPED.fullmatch(digits):
        return "," if grouped[1] == "." else "."
    return _decimal_mark_in(digits)


def common_mark(texts: Iterable[str]) -> str | None:
    marks = set(map(decimal_mark, texts)) - {None}
    return CONFLICTING if len(marks) > 1 else next(iter(marks), None)


def _decimal_mark_in(digits: str) -> str | None:
    marks = [character for character in digits if character in ".,"]
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None


def split_numeral(text: str, mark: str | None = None) -> tuple[Fraction, str]:
    """The number that `text` starts with, and the rest.

    `mark` is the decimal mark of the surrounding numbers, where they show one. It settles
    `1,234`, which is otherwise refused, and puts `1.234` in doubt among decimal commas, unless
    they show that points group thousands.
    """
    text = plain(text).strip()
    match = _NUMERAL.match(text)
    if not match:
        raise NumeralError(
            tr("`{text}` is not a number", text=text[:60]), tr("write it like 0.16 or 0,16")
        )
    digits = match["digits"]
    if _THOUSANDS_OR_DECIMALS.fullmatch(digits):
        digits = _settled(digits, mark or ".")
    point = _decimal_mark_in(digits)
    whole, _, decimals = digits.rpartition(point) if point else (digits, "", "")
    grouped = re.fullmatch(r"[0-9]*|[1-9][0-9]{0,2}([ .,'’])[0-9]{3}(?:\1[0-9]{3})*", whole)
    if not grouped:
        raise NumeralError(
            tr("`{text}` is not a number", text=digits[:60]), tr("write it like 1234.5 or 1234,5")
        )
    whole, decimals = re.sub(r"\D", "", whole), re.sub(r"\D", "", decimals)
    exponent = match["exponent"] or ""
    if len(exponent) > 8:
        raise _out_of_range()
    number = Decimal(f"{match['sign']}{whole or 0}.{decimals or 0}{exponent}")
    return exact(number), text[match.end() :].strip()


def _settled(digits: str, mark: str) -> str:
    sign, thousands = digits[-4], digits[:-4] + digits[-3:]
    if mark == GROUPING[sign]:
        return thousands
    if mark == sign or mark in GROUPING.values():
        return digits
    raise NumeralError(
        tr(
            "`{digits}` is ambiguous: `{sign}` may mark decimals or thousands",
            digits=digits,
            sign=sign,
        ),
        tr(
            "write {thousands} for thousands, or {digits}0 for decimals",
            thousands=thousands,
            digits=digits,
        ),
        "ambiguous-number",
    )


def exact(number: Decimal) -> Fraction:
    if not number.is_finite():
        raise NumeralError(
            tr("`{number}` is not a finite number", number=number),
            tr("give a number, or leave it out"),
        )
    if len(number.as_tuple().digits) > limits.NUMBER_DIGITS:
        message = tr(
            "a number has more than the limit of {limit} digits", limit=limits.NUMBER_DIGITS
        )
        raise NumeralError(message, tr("round it"), "limit")
    if not number:
        return Fraction(0)
    if abs(number.adjusted()) > limits.DECIMAL_EXPONENT:
        raise _out_of_range()
    return Fraction(number)


def _out_of_range() -> NumeralError:
    bound = limits.DECIMAL_EXPONENT
    message = tr("a number's size is past the limits of 1e-{bound} and 1e{bound}", bound=bound)
    return NumeralError(message, tr("check its exponent"), "limit")


def fits_a_float(number: Fraction | float) -> bool:
    """Whether the nearest float prints as this very number."""
    return Fraction(repr(float(number))) == number


def shown(number: Fraction | float, digits: int = 6) -> str:
    """A number for a reader: `digits` significant digits, but never fewer than its whole part."""
    value = float(number) + 0.0
    if 10**digits - 1 <= abs(value) < 1e15:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")


def said(number: Fraction | float, digits: int = 6) -> str:
    """As `shown`, with the decimal mark of the current language."""
    return decimal(shown(number, digits))


def with_cents(number: Fraction | float, digits: int = 6) -> str:
    """An amount to the cent, a half going away from zero.

    It keeps further decimals if it is less than 1, or if more than the usual `digits` are asked for.
    """
    text = shown(number, digits)
    if not math.isfinite(number):
        return text
    has_more_decimals = "e" in text or len(text.partition(".")[2]) > 2
    size = abs(number if isinstance(number, Fraction) else Fraction(str(number)))
    if size >= 10**15 or (has_more_decimals and (digits > 6 or size < 1)):
        return text
    whole, cents = divmod(int(size * 100 + Fraction(1, 2)), 100)
    return f"{'-' if number < 0 else ''}{whole}.{cents:02}"


def exact_text(number: Fraction) -> str:
    """In decimals if they end, and otherwise as a fraction such as `1/3`."""
    quotient = Context(limits.NUMBER_DIGITS).divide(
        Decimal(number.numerator), Decimal(number.denominator)
    )
    return f"{quotient:f}" if Fraction(quotient) == number else str(number)
