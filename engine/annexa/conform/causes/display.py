"""How the other program may write a value down: in another unit, or with fewer digits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal

from annexa.arithmetic.exact import Real


def _decimal(number: Real) -> Decimal:
    return Decimal(f"{float(number):.15g}").normalize()


def digits_of(number: Real) -> int:
    """The significant ones."""
    return len(_decimal(number).as_tuple().digits)


def decimals_of(number: Real) -> int:
    return max(0, -int(_decimal(number).as_tuple().exponent))


@dataclass(frozen=True, slots=True)
class Display:
    """With `decimals`, a value is rounded to that many, or to `digits` if those end sooner."""

    factor: float = 1
    offset: float = 0
    decimals: int | None = None
    digits: int = 15

    def shown(self, ours: Real, theirs: Real) -> float:
        value = float(ours) * self.factor + self.offset
        if self.decimals is None:
            return value
        first = math.floor(math.log10(abs(theirs))) if theirs else -300
        step = 10.0 ** max(-self.decimals, first + 1 - self.digits)
        # Programs round a half either way.
        return float(theirs) if abs(value - theirs) <= step * 0.500001 else value

    def meant(self, theirs: Real) -> float:
        return (float(theirs) - self.offset) / self.factor
