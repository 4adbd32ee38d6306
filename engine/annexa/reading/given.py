"""Turns one value, as a user gives it, into an exact value in the input's declared unit."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from annexa.arithmetic.exact import Known, Real
from annexa.base import numerals
from annexa.base.dates import looks_like_a_date
from annexa.base.diagnostics import did_you_mean, listed
from annexa.base.language import joined, quoted, tr, tr_as, with_colon
from annexa.base.letters import folded
from annexa.base.numerals import CONFLICTING, GROUPING, NumeralError, exact, plain, said
from annexa.base.truths import TRUTH_WORDS
from annexa.dossier.dossier import position_in, word_among
from annexa.dossier.typed import likely_meant, offered, options_said
from annexa.graph.program import Program
from annexa.model.labels import choices_by_label
from annexa.model.records import Quantity, ValueType
from annexa.units.interop import is_pint_quantity, split_quantity
from annexa.units.kinds import confusion
from annexa.units.spelling import UnitError, read_unit_for
from annexa.units.typed import described
from annexa.units.unit import ONE, OwnUnits, Unit

_PINT_NOISE = 2e-15


class GivenError(ValueError):
    def __init__(self, code: str, message: str, hint: str) -> None:
        super().__init__(message)
        self.code, self.message, self.hint = code, message, hint


def given_for(program: Program, quantity: Quantity, raw: Any, mark: str | None = None) -> Known:
    """As `given_value`, with labels taken for choices and truths, and listed in errors."""
    name, declared, model = quantity.name, quantity.type, program.model
    if declared.is_numeric or (isinstance(raw, str) and raw in declared.choices):
        return given_value(raw, declared, program.units.get(name), program.own_units, mark)
    labels = choices_by_label(model, name)
    if declared.kind == "bool":
        return _truth(raw, labels, offered(model, name, ("true", "false")))
    return _choice(raw, labels, offered(model, name, declared.choices))


def given_value(
    raw: Any,
    declared: ValueType,
    unit: Unit | None,
    own: OwnUnits,
    mark: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Known:
    """`mark` is the decimal mark that the dossier's other texts show, if they show one.

    `labels` gives the choice of each `folded` label.
    """
    if declared.kind == "bool":
        return _truth(raw, labels or {}, {})
    if declared.kind == "choice":
        return _choice(raw, labels or {}, {word: word for word in declared.choices})
    if isinstance(raw, date):
        raise date_error(str(raw))
    if declared.kind == "count" and isinstance(raw, str):
        # A count has no decimals, so 1.000 is in doubt unless it is shown to be a thousand.
        digits = numerals.doubtful_digits(raw)
        mark = mark if digits and mark == GROUPING[digits[-4]] else CONFLICTING
    try:
        value = _number(raw, unit or ONE, own, mark)
    except (NumeralError, UnitError) as error:
        if isinstance(raw, str) and looks_like_a_date(raw):
            raise date_error(raw) from None
        raise GivenError(error.code, error.message, error.hint) from None
    if declared.kind == "count" and (value < 0 or value != int(value)):
        message = tr("{number} is not a count", number=said(value, 15))
        raise GivenError("bad-value", message, tr("give a whole number of 0 or more"))
    return value


def given_member(raw: Any, index: str, members: Sequence[str]) -> str:
    """By its name, or by its number if it has no name."""
    word = plain(str(raw)).strip()
    position = position_in(members, word) if members else None
    # Among walls that are called 101 and 102, 1 is a slip rather than the first.
    is_misread = (
        position is not None
        and word.isdecimal()
        and word != members[position]
        and any(name.isdecimal() and name != str(at) for at, name in enumerate(members, start=1))
    )
    if alike := [name for name in members if position is None and name.endswith(f"/{word}")]:
        message = tr(
            "{value} could be several members of `{index}`", value=_quoted(raw), index=index
        )
        raise GivenError(
            "unknown-member", message, tr("write {options}", options=listed(alike[:10], "or"))
        )
    if position is None or is_misread:
        hint = (
            tr("the members are {members}", members=", ".join(members[:20]))
            if members
            else tr("give [[{index}]] tables", index=index)
        )
        hint = did_you_mean(str(raw), members, hint)
        raise GivenError(
            "unknown-member",
            tr("{value} is no member of `{index}`", value=_quoted(raw), index=index),
            hint,
        )
    return members[position]


def date_error(text: str) -> GivenError:
    hint = tr(
        "a spreadsheet makes a date of an entry such as 1-5: format it as a number, and retype it"
    )
    return GivenError(
        "bad-value", tr("it holds a date or a time, {value}", value=_quoted(text)), hint
    )


def _quoted(raw: Any) -> str:
    return f"`{str(raw).lower() if isinstance(raw, bool) else str(raw)[:60]}`"


def _truth(raw: Any, labels: Mapping[str, str], options: Mapping[str, str]) -> bool:
    word = folded(str(raw))
    truth = TRUTH_WORDS.get(word if word in TRUTH_WORDS else labels.get(word, ""))
    if truth is None:
        message = tr("{value} is neither true nor false", value=_quoted(raw))
        hint = tr("write true or false")
        if sentences := [quoted(label) for own, label in options.items() if label != own]:
            hint = tr("{hint}, or else {labels}", hint=hint, labels=joined(sentences, "or"))
        raise GivenError("bad-value", message, hint)
    return truth


def _choice(raw: Any, labels: Mapping[str, str], options: Mapping[str, str]) -> str:
    word = plain(str(raw)).strip()
    if (choice := word_among(list(options), word, labels)) is not None:
        return choice
    known = tr("The choices are {choices}", choices=options_said(options))
    message = tr("{value} is not one of its choices", value=_quoted(raw))
    raise GivenError(
        "unknown-choice", message, f"{likely_meant(word, options, labels)} {known}".strip()
    )


def _number(raw: Any, unit: Unit, own: OwnUnits, mark: str | None) -> Real:
    if isinstance(raw, str):
        currency, text = numerals.split_currency(raw)
        # An amount seldom has three decimals, so € 1.250 needs other numbers to settle it.
        value, rest = numerals.split_numeral(text, mark or (CONFLICTING if currency else None))
        divisor = re.match(r"/([1-9][0-9]{0,99})(?![0-9.,])\s*", rest)
        if divisor:
            value, rest = value / int(divisor[1]), rest[divisor.end() :]
        if rest[:1] + rest[-1:] == "[]":
            rest = rest[1:-1]
        rest = f"{currency} {rest}".strip()
        return in_unit(value, read_unit_for(rest, unit, own), unit) if rest else value
    if is_pint_quantity(raw):
        return _from_pint(raw, unit)
    return _bare(raw)


def _from_pint(quantity: Any, unit: Unit) -> Real:
    """A float that went through pint's conversions has noise in its last digits.

    Where that hides a short decimal, the decimal is meant. Otherwise it stays a float, which a
    threshold treats with the tolerance of floats.
    """
    if unit.is_temperature and "delta_" in str(quantity.units):
        message = tr("it is a temperature, and this is a difference")
        raise GivenError("temperature", message, tr("give it in {unit}", unit=unit))
    magnitude, own = split_quantity(quantity)
    value = in_unit(_bare(magnitude), own, unit)
    if not isinstance(magnitude, float) or float(f"{magnitude:.12g}") == magnitude:
        return value
    size = max(abs(float(value)), float(unit.zero or 0))
    short = round(value, 10) if unit.is_temperature else Fraction(f"{float(value):.12g}")
    return short if abs(short - value) <= _PINT_NOISE * size else float(value)


def _bare(raw: Any) -> Fraction:
    if isinstance(raw, bool) or not isinstance(raw, numbers.Real | Decimal):
        hint = tr('write a number, or a number and a unit in quotes, like "200 mm"')
        raise GivenError("bad-value", tr("{value} is not a number", value=_quoted(raw)), hint)
    if isinstance(raw, numbers.Rational):
        fraction = Fraction(int(raw.numerator), int(raw.denominator))
        exact(Decimal(fraction.numerator) / Decimal(fraction.denominator))
        return fraction
    # The shortest decimal that gives this float is the number that the user typed.
    return exact(Decimal(str(raw)))


def _other_kind(given: str, needed: str) -> str:
    def measured(unit: str) -> str:
        if unit == tr("a pure number"):
            return tr("as a pure number")
        return tr_as("a unit", "in {unit}", unit=unit)

    return tr(
        "it is given {given}, and declared {needed}", given=measured(given), needed=measured(needed)
    )


def in_unit(value: Fraction, own: Unit, unit: Unit) -> Fraction:
    if own.dimensions != unit.dimensions:
        message = _other_kind(described(own), described(unit))
        hint = tr("give it in {unit}, or in another unit of that kind", unit=unit)
        hint = hint if unit.symbols else tr("give a bare number")
        if "normal_volume" in dict(own.dimensions).keys() ^ dict(unit.dimensions).keys():
            hint = with_colon(
                hint,
                tr("Nm³ is gas at 0 °C and 101325 Pa, and its volume in m³ depends on its state"),
            )
        raise GivenError("unit-mismatch", message, hint)
    if own.is_temperature and not unit.is_temperature:
        message = tr("it is a temperature difference, and {unit} gives a temperature", unit=own)
        raise GivenError("temperature", message, tr("give the difference in K"))
    if confused := confusion(own, unit):
        raise GivenError("unit-mismatch", *confused)
    factor, offset = own.conversion_to(unit)
    converted = value * factor + offset
    exact(Decimal(converted.numerator) / Decimal(converted.denominator))
    return converted
