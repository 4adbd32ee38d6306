"""Works out the units that an annex declares."""

from __future__ import annotations

from fractions import Fraction

from annexa.base.diagnostics import Diagnostic, Label
from annexa.model.records import Model, OwnUnit
from annexa.syntax import tree
from annexa.units.infer import Inference
from annexa.units.typed import MismatchError, mismatch
from annexa.units.unit import OWN_DIMENSION, OwnSymbol, OwnUnits, Unit

_NUMBERS_AND_UNITS = (
    tree.Number | tree.WithUnit | tree.Group | tree.Product | tree.Power | tree.Negate
)


def own_units(model: Model) -> tuple[OwnUnits, list[Diagnostic]]:
    """Each may use those above it."""
    own: OwnUnits = ()
    errors = list[Diagnostic]()
    for name, declared in model.units.items():
        size = Unit(((OWN_DIMENSION + name, Fraction(1)),))
        try:
            size = _size(declared, Inference(model, {}, {}, own)) or size
        except MismatchError as error:
            errors += error.diagnostics
        symbol = OwnSymbol.of(name, size.dimensions, size.scale)
        own += ((name, Unit(size.dimensions, size.scale, ((symbol, Fraction(1)),))),)
    return own, errors


def _size(declared: OwnUnit, inference: Inference) -> Unit | None:
    if not declared.size:
        return None
    is_plain = all(isinstance(part, _NUMBERS_AND_UNITS) for part in tree.walk(declared.size))
    try:
        size = inference.typed(declared.size) if is_plain else None
    except ArithmeticError:
        size = None
    if size and size.unit and not size.weight and isinstance(size.constant, Fraction):
        scale = size.constant * size.unit.scale
        if Fraction(1, 10**60) < scale < 10**60:
            return Unit(size.unit.dimensions, scale)
    message = "a unit's size is an exact number above zero, with a unit that is no temperature"
    raise mismatch("bad-unit", message, "write it like `105.5 [MJ]`", Label(declared.size.span))
