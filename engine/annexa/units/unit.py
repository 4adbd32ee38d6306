"""A unit as plain data: its dimensions, its size, and the symbols that it was written with."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

Powers = tuple[tuple[str, Fraction], ...]

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_BASE_SYMBOLS = {
    "length": "m",
    "mass": "kg",
    "time": "s",
    "temperature": "K",
    "current": "A",
    "substance": "mol",
    "luminous_flux": "lm",
    "normal_volume": "Nm³",
}
OWN_DIMENSION = "own_"


class OwnSymbol(str):
    """A symbol that the vocabulary cannot explain, such as one that an annex declares."""

    dimensions: Powers
    scale: Fraction

    @classmethod
    def of(cls, text: str, dimensions: Powers, scale: Fraction) -> OwnSymbol:
        symbol = cls(text)
        symbol.dimensions, symbol.scale = dimensions, scale
        return symbol


def _base_symbol(dimension: str) -> str:
    if dimension.startswith(OWN_DIMENSION):
        name = dimension.removeprefix(OWN_DIMENSION)
        return OwnSymbol.of(name, ((dimension, Fraction(1)),), Fraction(1))
    return _BASE_SYMBOLS.get(dimension, dimension.removeprefix("currency_"))


def _combined(left: Powers, right: Powers) -> Powers:
    if not left or not right:
        return left or right
    powers = dict(left)
    for name, exponent in right:
        powers[name] = powers.get(name, Fraction(0)) + exponent
    return tuple((name, exponent) for name, exponent in powers.items() if exponent)


def _raised(powers: Powers, exponent: Fraction) -> Powers:
    return tuple((name, own * exponent) for name, own in powers) if exponent else ()


@dataclass(frozen=True, slots=True)
class Unit:
    """`scale` is its size in SI units. A temperature scale has a `zero`: where that lies, in K."""

    dimensions: Powers = ()
    scale: Fraction = Fraction(1)
    symbols: Powers = ()
    zero: Fraction | None = None

    def __mul__(self, other: Unit) -> Unit:
        dimensions = tuple(sorted(_combined(self.dimensions, other.dimensions)))
        return Unit(dimensions, self.scale * other.scale, _combined(self.symbols, other.symbols))

    def __truediv__(self, other: Unit) -> Unit:
        return self * other ** Fraction(-1)

    def __pow__(self, exponent: Fraction) -> Unit:
        """A fractional exponent needs a scale of 1: see `coherent`."""
        scale = self.scale**exponent.numerator if self.scale != 1 else self.scale
        return Unit(_raised(self.dimensions, exponent), scale, _raised(self.symbols, exponent))

    @property
    def is_temperature(self) -> bool:
        return self.zero is not None

    def coherent(self) -> Unit:
        """The SI unit of the same dimensions."""
        symbols = tuple((_base_symbol(name), exponent) for name, exponent in self.dimensions)
        return Unit(self.dimensions, Fraction(1), symbols)

    def conversion_to(self, target: Unit) -> tuple[Fraction, Fraction]:
        """The factor and offset from this unit to `target`. Against a temperature, K is absolute."""
        offset = ((self.zero or 0) - (target.zero or 0)) / target.scale
        return self.scale / target.scale, offset

    def __str__(self) -> str:
        above = [_power_text(name, power) for name, power in self.symbols if power > 0]
        below = [_power_text(name, -power) for name, power in self.symbols if power < 0]
        text = "·".join(above) or "1"
        if len(below) > 1:
            return f"{text}/({'·'.join(below)})"
        return f"{text}/{below[0]}" if below else text


def _power_text(symbol: str, exponent: Fraction) -> str:
    if exponent != 1 and symbol[-1] in "³0123456789":
        symbol = f"({symbol})"
    if exponent.denominator != 1:
        return f"{symbol}^({exponent})"
    return symbol if exponent == 1 else symbol + str(exponent).translate(_SUPERSCRIPTS)


# The units that an annex declares, by name.
OwnUnits = tuple[tuple[str, Unit], ...]

ONE = Unit()
KELVIN = Unit((("temperature", Fraction(1)),), symbols=(("K", Fraction(1)),))
