"""What the unit check knows of an expression, and how it words that for the author."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from annexa.arithmetic.exact import Real
from annexa.base.diagnostics import Diagnostic, Label, Span
from annexa.base.language import tr, translatable
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.spelling import read_unit
from annexa.units.unit import KELVIN, Powers, Unit

_DIMENSION_NAMES = {
    "m": translatable("a length"),
    "m2": translatable("an area"),
    "m3": translatable("a volume"),
    "s": translatable("a time"),
    "1/s": translatable("a frequency"),
    "kg": translatable("a mass"),
    "K": translatable("a temperature difference"),
    "m/s": translatable("a speed"),
    "m3/s": translatable("a volume flow"),
    "kg/s": translatable("a mass flow"),
    "kg/m3": translatable("a density"),
    "N": translatable("a force"),
    "Pa": translatable("a pressure"),
    "J": translatable("an energy"),
    "W": translatable("a power"),
    "W/K": translatable("a heat transfer per kelvin"),
    "W/(m*K)": translatable("a thermal conductivity"),
    "W/(m2*K)": translatable("a heat transfer coefficient"),
}


@dataclass(frozen=True, slots=True)
class Typed:
    """An expression with conversions in place, and what it is.

    `unit` is None for a bool or a choice. `weight` totals the weights of the temperatures in a
    sum: 1 makes it a temperature, held in °C, and 0 a difference. `constant` is its value where
    that needs no data. A member of an open index has that `index`.
    """

    node: Node
    unit: Unit | None
    weight: Fraction = Fraction(0)
    constant: Real | None = None
    choices: tuple[str, ...] = ()
    is_ordered: bool = False
    index: str = ""

    @property
    def span(self) -> Span:
        return self.node.span

    @property
    def is_zero(self) -> bool:
        """A written 0, which fits any unit."""
        return tree.bare_number(self.node) == 0

    def at(self, node: Node) -> Typed:
        return replace(self, node=node)

    def described(self) -> str:
        if self.index:
            return f"a member of `{self.index}`"
        if self.unit is None:
            return "a choice" if self.choices else "true or false"
        if self.weight == 1:
            return "°C (a temperature)"
        return described(self.unit)

    def label(self) -> Label:
        return Label(self.span, self.described())


class MismatchError(Exception):
    """Stops the check of one formula. Without a diagnostic, the cause is already reported."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__()
        self.diagnostics = diagnostics


def mismatch(code: str, message: str, hint: str, *labels: Label) -> MismatchError:
    return MismatchError(Diagnostic(code, message, labels, hint))


@cache
def _named_dimensions() -> dict[Powers, tuple[Unit, str]]:
    units = ((read_unit(text), name) for text, name in _DIMENSION_NAMES.items())
    return {unit.dimensions: (unit, name) for unit, name in units}


def described(unit: Unit) -> str:
    if unit.is_temperature:
        return f"{unit} ({tr('a temperature')})"
    if not unit.dimensions:
        return tr("a pure number") if unit.scale == 1 else f"{unit} ({tr('a pure number')})"
    named = _named_dimensions().get(unit.dimensions)
    return f"{unit} ({tr(named[1])})" if named else str(unit)


def missing_factor(found: Typed, needed: Unit) -> str:
    """A hint on what would bring `found` to the dimensions of `needed`."""
    if tree.bare_number(found.node) is not None:
        return f"give the number its unit: `{found.span.text} [{needed}]`"
    needed = KELVIN if needed.is_temperature else needed
    ratio = needed / (found.unit or Unit())
    for verb, factor in (("multiply", ratio), ("divide", ratio ** Fraction(-1))):
        named = _named_dimensions().get(factor.dimensions)
        if named and named[1] != _DIMENSION_NAMES["1/s"]:
            shortest = min(factor, named[0], key=lambda unit: len(unit.symbols))
            return f"a factor may be missing: {verb} by {described(shortest)}"
    return f"a factor in {ratio} may be missing, or a constant may hide that unit"
