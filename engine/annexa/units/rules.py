"""The rules that join two units: when they agree, and what converts one to the other."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexa.base.diagnostics import Label
from annexa.base.numerals import shown
from annexa.syntax import tree
from annexa.units.spelling import read_unit
from annexa.units.typed import Typed, described, mismatch, missing_factor
from annexa.units.unit import KELVIN, ONE, Unit

_USE_A_DIFFERENCE = "subtract another temperature first, or take its number: `(… in degC)`"


def number_unit(value: Typed) -> Unit:
    if value.unit is None:
        message = f"a number is needed here, but this is {value.described()}"
        hint = "use it as the condition of a case: `| 1 if … | 0 otherwise`"
        raise mismatch("type-mismatch", message, hint, Label(value.span))
    return value.unit


def require_truth(value: Typed) -> None:
    if value.unit is not None or value.choices or value.index:
        message = f"a condition is needed here, but this is {value.described()}"
        raise mismatch("type-mismatch", message, "compare it with a value", Label(value.span))


def require_whole_weight(value: Typed) -> None:
    if value.weight not in (0, 1):
        raise mismatch(
            "temperature",
            f"the weights of these temperatures total {shown(value.weight)}: "
            "that is neither a temperature (1) nor a difference (0)",
            "for a formula that holds only for numbers in °C, write `(… (x in degC) …) [degC]`; "
            "a difference is declared in K",
            Label(value.span),
        )


def refuse_temperature(value: Typed, action: str) -> None:
    if value.weight:
        require_whole_weight(value)
        raise mismatch(
            "temperature", f"a temperature cannot {action}", _USE_A_DIFFERENCE, value.label()
        )


def converted(value: Typed, unit: Unit, factor: Fraction, offset: Fraction = Fraction(0)) -> Typed:
    node = value.node
    if factor != 1 or offset:
        own = number_unit(value)
        is_rescaled = own.dimensions == unit.dimensions and own.scale / unit.scale == factor
        units = (str(unit / own), str(own / unit)) if is_rescaled and not value.weight else ()
        node = tree.Convert(node.span, node, factor, offset, units)
    constant = None if value.constant is None else value.constant * factor + offset
    return Typed(node, unit, value.weight, constant)


def as_declared(node: tree.Node, unit: Unit, constant: Fraction | float | None) -> Typed:
    """A number in `unit`. Temperatures are brought to °C at once, so that they all share a zero."""
    if not unit.is_temperature:
        return Typed(node, unit, constant=constant)
    value = Typed(node, unit, Fraction(1), constant)
    return converted(value, KELVIN, *unit.conversion_to(read_unit("degC")))


def bare_in(value: Typed, unit: Unit, place: Label) -> Typed:
    """`(value in unit)`. A temperature in K is its absolute temperature."""
    own = number_unit(value)
    require_whole_weight(value)
    if own.dimensions != unit.dimensions:
        message = f"{value.described()} cannot be expressed in {described(unit)}"
        raise mismatch("unit-mismatch", message, missing_factor(value, unit), value.label(), place)
    if unit.is_temperature and not value.weight:
        message = f"a temperature difference cannot be expressed in {unit}"
        raise mismatch("temperature", message, "write `in K`", value.label(), place)
    source = read_unit("degC") if value.weight else own
    number = converted(value, ONE, *source.conversion_to(unit))
    return Typed(number.node, ONE, constant=number.constant)


def rescaled(value: Typed, unit: Unit) -> Typed:
    own = number_unit(value)
    if value.is_zero or own.scale == unit.scale:
        return Typed(value.node, unit, value.weight, value.constant)
    return converted(value, unit, own.scale / unit.scale)


def pure(value: Typed, user: str) -> Typed:
    unit = number_unit(value)
    if unit.dimensions:
        scale = "degC" if value.weight else unit
        hint = f"divide it by a quantity of its kind, or take its number: `(… in {scale})`"
        message = f"{user} must be a pure number, but this is {value.described()}"
        raise mismatch("unit-mismatch", message, hint, value.label())
    return rescaled(value, ONE)


def common(values: Sequence[Typed], verb: str) -> list[Typed]:
    """The values in one unit: that of a temperature if there is one, or else of the first."""
    for value in values:
        number_unit(value)
    sized = [value for value in values if not value.is_zero] or values
    lead = next((value for value in sized if value.weight), sized[0])
    unit = number_unit(lead)
    for value in sized:
        if number_unit(value).dimensions != unit.dimensions:
            first, second = sorted([lead, value], key=lambda side: side.span.start)
            odd, other = (lead, value) if tree.bare_number(lead.node) else (value, lead)
            is_temperature = other.weight and verb != "add or subtract"
            needed = read_unit("degC") if is_temperature else number_unit(other)
            message = f"cannot {verb} {first.described()} and {second.described()}"
            hint = missing_factor(odd, needed)
            raise mismatch("unit-mismatch", message, hint, first.label(), second.label())
    return [rescaled(value, unit) for value in values]


def alike(values: Sequence[Typed], verb: str) -> list[Typed]:
    """As `common`, where temperatures go only with temperatures."""
    aligned = common(values, verb)
    for value in values:
        require_whole_weight(value)
    temperature = next((value for value in values if value.weight), None)
    other = next((value for value in values if not value.weight), None)
    if temperature and other:
        hint = "write `0 [degC]`" if other.is_zero else "°C is a temperature, and K a difference"
        message = f"cannot {verb} a temperature and {other.described()}"
        raise mismatch("temperature", message, hint, temperature.label(), other.label())
    return aligned


def assigned(value: Typed, unit: Unit, name: str, declared: Label) -> Typed:
    """The value of a definition, as a number in its declared unit."""
    own = number_unit(value)
    if tree.bare_number(value.node) is not None:
        return value
    labels = value.label(), declared
    message = f"`{name}` is declared in {described(unit)}, but this gives {value.described()}"
    message = message.replace("declared in a pure", "declared as a pure")
    if own.dimensions != unit.dimensions:
        raise mismatch("unit-mismatch", message, missing_factor(value, unit), *labels)
    require_whole_weight(value)
    if bool(value.weight) != unit.is_temperature:
        hint = "declare a temperature in degC, and a difference in K"
        raise mismatch("temperature", message, hint, *labels)
    if unit.is_temperature:
        return converted(value, unit, *read_unit("degC").conversion_to(unit))
    return rescaled(value, unit)
