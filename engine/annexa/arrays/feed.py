"""The inputs of a block of dossiers, and the exact numbers that their floats stand for."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from annexa.arrays.cells import Array
from annexa.base.numerals import fits_a_float

_SHORT_DIGITS = 12
_NOISE = 1e-15


@dataclass(slots=True)
class Exactness:
    """How the floats of one input came about, if not as the decimals that they print as.

    `conversions` are the factors and offsets that some went through. `known` has others.
    """

    conversions: list[tuple[Fraction, Fraction]] = field(default_factory=list)
    known: dict[float, Fraction] = field(default_factory=dict)

    @property
    def is_faithful(self) -> bool:
        return not self.conversions and not self.known

    @property
    def offset(self) -> float:
        """The largest number that a conversion added, as that from kelvin to degrees Celsius does."""
        return max((abs(float(offset)) for _, offset in self.conversions), default=0.0)

    def keep(self, value: Fraction | float) -> float:
        if not fits_a_float(value):
            self.known[float(value)] = Fraction(value)
        return float(value)

    def exact(self, value: float) -> Fraction:
        if value in self.known:
            return self.known[value]
        for factor, offset in self.conversions:
            given = float((Fraction(value) - offset) / factor)
            noise = _NOISE * (abs(given) + abs(offset / factor))
            for form in "fg":
                short = Fraction(f"{given:.{_SHORT_DIGITS}{form}}")
                if abs(short - given) <= noise:
                    return short * factor + offset
        return Fraction(repr(value))


@dataclass(frozen=True, slots=True)
class Feed:
    """`values` are floats in the declared units, with NaN for not given.

    A bool is 0 or 1, a choice its code, and a member its position from 0. `counts` has each dossier's
    number of members of an index that is not fixed, or -1 if it gives none. Those past it are padding.
    """

    rows: int
    values: Mapping[str, Array]
    counts: Mapping[str, Array]
    exactness: Mapping[str, Exactness]
    complete: Container[str] = ()  # the inputs that hold no NaN

    def is_faithful(self, name: str) -> bool:
        return name not in self.exactness or self.exactness[name].is_faithful

    def offset(self, name: str) -> float:
        return self.exactness[name].offset if name in self.exactness else 0.0
