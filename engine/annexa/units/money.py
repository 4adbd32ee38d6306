"""Shows an amount of money with its cents, and any other number with its significant digits."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from annexa.base.numerals import shown, with_cents
from annexa.units.spelling import UnitError, read_unit
from annexa.units.unit import Unit


@lru_cache(maxsize=1024)
def is_amount(unit_text: str) -> bool:
    """Whether this is a currency, or a currency per year. EUR/kWh is a price, and no amount."""
    try:
        unit = read_unit(unit_text or "1")
    except UnitError:
        return False
    return _is_currency(unit) or _is_currency(unit * read_unit("yr"))


def _is_currency(unit: Unit) -> bool:
    return unit.scale == len(unit.dimensions) == 1 and all(
        name.startswith("currency_") and power == 1 for name, power in unit.dimensions
    )


def shown_in(number: Fraction | float, unit_text: str, digits: int = 6) -> str:
    """The number alone, as a reader is to see it beside this unit."""
    return with_cents(number, digits) if is_amount(unit_text) else shown(number, digits)
