"""How the other program may write a value down: in another unit, or with fewer digits."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from annexa.arithmetic.exact import Real
from annexa.conform.precision import Precision


def _decimal(number: Real) -> Decimal:
    return Decimal(f"{float(number):.15g}").normalize()


def digits_of(number: Real) -> int:
    """The significant ones."""
    return len(_decimal(number).as_tuple().digits)


def decimals_of(number: Real) -> int:
    return max(0, -int(_decimal(number).as_tuple().exponent))


@dataclass(frozen=True, slots=True)
class Display:
    factor: float = 1
    offset: float = 0
    precision: Precision | None = None

    def shown(self, ours: Real, theirs: Real) -> float:
        value = float(ours) * self.factor + self.offset
        is_rounded = self.precision and self.precision.accounts_for(value, float(theirs))
        return float(theirs) if is_rounded else value

    def meant(self, theirs: Real) -> float:
        return (float(theirs) - self.offset) / self.factor
