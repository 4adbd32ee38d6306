"""How many digits another program's numbers show."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from statistics import median_low

from annexa.dossier.values import Address

# The factor and the offset that brought a column to its declared unit.
Conversion = tuple[float, float]
_SAMPLE = 2000
_FLOAT_DIGITS, _UNROUNDED_DIGITS = 14, 10
# Beside columns that show all digits, fewer short values are more likely exact than rounded.
_FEWEST_VALUES = 3


@dataclass(frozen=True, slots=True)
class Precision:
    """The most `decimals` and significant `digits` that a quantity's values have, as written."""

    decimals: int
    digits: int
    conversion: Conversion = (1.0, 0.0)
    room: int = 0  # the digits that other columns show it could have had

    @classmethod
    def of(cls, values: Collection[float], conversion: Conversion) -> Precision:
        factor, offset = conversion
        sample = sorted(values)[:: len(values) // _SAMPLE + 1]
        written = [Decimal(f"{(v - offset) / factor:.{_FLOAT_DIGITS}g}") for v in sample]
        decimals = max(0, *(-int(number.as_tuple().exponent) for number in written))
        return cls(decimals, max(len(number.as_tuple().digits) for number in written), conversion)

    @property
    def is_full(self) -> bool:
        return self.digits >= _FLOAT_DIGITS

    def step(self, value: float) -> float:
        """One unit in the last place of this value."""
        factor, offset = self.conversion
        size, digits = abs((value - offset) / factor), max(self.digits, self.room)
        place = min(math.floor(math.log10(size)) - digits + 1, 300) if size else -self.decimals
        return abs(factor) * 10.0 ** max(place, -self.decimals)

    def accounts_for(self, ours: float, theirs: float) -> bool:
        """Whether theirs is ours, rounded."""
        return abs(theirs - ours) <= self.step(theirs) * (0.5 + 1e-6)


def precisions(
    rows: Iterable[Mapping[Address, object]], conversions: Mapping[str, Conversion]
) -> dict[str, Precision]:
    """Of each quantity whose values may be rounded."""
    values: dict[str, set[float]] = defaultdict(set)
    for row in rows:
        for (name, _), value in row.items():
            if type(value) in (float, Fraction) and value:
                values[name].add(float(value))  # type: ignore[arg-type]
    found = {n: Precision.of(own, conversions.get(n, (1.0, 0.0))) for n, own in values.items()}
    room = max((precision.digits for precision in found.values()), default=0)
    if 0 < room < _UNROUNDED_DIGITS:
        # A column of ones and zeros is not rounded to whole numbers.
        usual = median_low(precision.decimals for precision in found.values())
        return {
            name: replace(own, decimals=max(own.decimals, usual), room=room)
            if len(values[name]) < _FEWEST_VALUES
            else own
            for name, own in found.items()
        }
    return {
        name: precision
        for name, precision in found.items()
        if len(values[name]) >= _FEWEST_VALUES or precision.digits >= _UNROUNDED_DIGITS
    }
