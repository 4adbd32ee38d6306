"""Recognises a conversion factor, or a part of one, among the bare numbers of a formula."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice, product

from annexa.model.arithmetic import Real, magnitude
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.kinds import DEGREE, RADIAN, SHARE, TURN, kind_of, power_of
from annexa.units.spelling import read_unit
from annexa.units.unit import Unit

# Sizes are compared as logarithms to base 10, which no exponent can overflow.
_EXACTLY = 1e-9
_CLOSELY = math.log10(1.002)  # 3.14 for pi
_ROUGHLY = math.log10(1.01)  # 0.28 for 1 / 3.6
_LEAST_PART = math.log10(20)
_LIKE_PI = [math.log10(math.pi * k) for k in (1, 2, 4, 1 / 2, 1 / 180, 1 / 90, 1 / 360)]
_FULL_TURN = math.log10(2 * math.pi)
_LADDERS_OF_TIME = [(365, 24, 60, 60), (7, 24, 60, 60), (24, 60, 60), (60, 60), (60,), ()]
_DAYS_IN_A_YEAR = math.log10(365)
_MOST_PARTS = 500
_MOST_PAIRED = 12


def logarithm(value: Real) -> float:
    top, bottom = magnitude(value).as_integer_ratio()
    return math.log10(top) - math.log10(bottom)


@dataclass(frozen=True, slots=True)
class Coefficient:
    """A bare number in a term, and the power to which it stands there."""

    node: Node = field(compare=False)
    value: Real
    power: Fraction = Fraction(1)

    @property
    def logarithm(self) -> float:
        return logarithm(self.value) * float(self.power)

    @property
    def is_written(self) -> bool:
        """False for the 100 that `(p in %)` stands for."""
        return not isinstance(self.node, tree.InUnit)

    @property
    def is_pi(self) -> bool:
        """Or a small multiple of it, such as 6.28."""
        return self.is_like_pi and 1 < self.value < 13

    @property
    def is_like_pi(self) -> bool:
        """Also with 180 worked in, as in 0.01745 or 57.3."""
        size = abs(logarithm(self.value))
        return self.is_written and any(
            abs(size - abs(like)) < (_CLOSELY if like > 0 else 3 * _ROUGHLY) for like in _LIKE_PI
        )


def symbolic(unit: Unit) -> Unit:
    """The unit without its size, which `size_of` gives back. It can be raised to any power."""
    return Unit(unit.dimensions, Fraction(1), unit.symbols)


@lru_cache(maxsize=4096)
def size_of(unit: Unit) -> Fraction:
    """In SI units, from its symbols. Under a root it is rounded to 12 digits."""
    scales = [(read_unit(symbol).scale, power) for symbol, power in unit.symbols]
    if all(power.denominator == 1 or scale == 1 for scale, power in scales):
        return math.prod((scale ** int(power) for scale, power in scales), start=Fraction(1))
    exponent = sum(logarithm(scale) * float(power) for scale, power in scales)
    return Fraction(f"{Decimal(10) ** Decimal(exponent):.11e}")


def is_scaled_number(unit: Unit) -> bool:
    """Such as % or deg: a pure number that people write on another scale."""
    return len(unit.symbols) == 1 and power_of(unit, SHARE, DEGREE) == 1


def takes_turns_as_radians(ratio: Unit) -> bool:
    """Whether revolutions cancel against an angle, or against the radian that a torque hides."""
    turns = power_of(ratio, TURN)
    if not turns:
        return False
    torques = sum(power for symbol, power in ratio.symbols if _is_force(symbol))
    has_power = any(power * turns < 0 and _is_power(symbol) for symbol, power in ratio.symbols)
    return turns * (power_of(ratio, DEGREE, RADIAN) - torques * has_power) < 0


def _is_force(symbol: str) -> bool:
    return read_unit(symbol).dimensions == read_unit("N").dimensions


def _is_power(symbol: str) -> bool:
    return read_unit(symbol).dimensions in (read_unit("W").dimensions, read_unit("J").dimensions)


def takes_a_share_as_an_angle(ratio: Unit) -> bool:
    return power_of(ratio, SHARE) * power_of(ratio, DEGREE, RADIAN) < 0


@dataclass(frozen=True, slots=True)
class Match:
    numbers: tuple[Coefficient, ...]
    is_whole: bool


def conversion_among(numbers: Sequence[Coefficient], ratio: Unit) -> Match | None:
    """The numbers that do by hand, or in part, what converting away `ratio` does."""
    factor = logarithm(size_of(ratio))
    if abs(factor) < _EXACTLY or not numbers:
        return None
    numbers = [number for number in numbers if number.value != 1]
    for group, size, tolerance in _groups(numbers):
        if abs(size - factor) < tolerance and abs(size) > tolerance:
            return Match(group, True)
    for group, size, tolerance in _groups(numbers):
        if any(abs(size - part) < tolerance for part in _parts(ratio)):
            return Match(group, False)
    for number in numbers:
        # 3.6 the wrong way round is no accident, but 1000 may be.
        is_inverse = abs(number.logarithm + factor) < _CLOSELY and not _is_power_of_ten(factor)
        # In `132 / 168`, the other number takes its size away.
        is_alone = abs(sum(other.logarithm for other in numbers) - number.logarithm) < 1.2
        if is_inverse or (is_alone and not power_of(ratio, SHARE) and _hides(number, factor)):
            return Match((number,), False)
    return None


def _groups(
    numbers: Sequence[Coefficient],
) -> Iterator[tuple[tuple[Coefficient, ...], float, float]]:
    """Numbers that may convert together, their size, and how near the factor it has to be."""
    yield from (((number,), number.logarithm, _ROUGHLY) for number in numbers)
    for pair in combinations(numbers[:_MOST_PAIRED], 2):
        yield pair, sum(number.logarithm for number in pair), _EXACTLY
    whole = sum(number.logarithm for number in numbers)
    yield tuple(numbers), whole, _CLOSELY
    if pi := next((number for number in numbers if number.is_pi), None):
        # `pi * n / 30` is 2 pi n / 60.
        yield tuple(numbers), whole - _FULL_TURN * float(pi.power), _EXACTLY


def _hides(number: Coefficient, factor: float) -> bool:
    """Whether it looks like the factor merged with another: `d / 2000`, or 8 hours in a day."""
    power = max(abs(float(number.power)), 1)
    own, factor = number.logarithm / power, factor / power
    size = own if factor > 0 else -own
    if abs(factor) > 3 - _EXACTLY:
        is_a_year = abs(size - _DAYS_IN_A_YEAR) < _ROUGHLY
        return 2 + _EXACTLY < size <= abs(factor) + 1 and not is_a_year
    is_near = math.log10(1 / 3) - _EXACTLY < own - factor < math.log10(2)
    # A short number such as 0.02 is more often a share.
    is_odd = factor > 0 or float(f"{10 ** min(own, 0):.2g}") != float(number.value)
    return abs(factor) > _LEAST_PART and is_near and is_odd and (factor > 0 or number.power > 0)


def _is_power_of_ten(size: float) -> bool:
    return abs(size - round(size)) < _EXACTLY


@lru_cache(maxsize=1024)
def _parts(ratio: Unit) -> list[float]:
    """The sizes of all that some steps of a conversion make: 24 and 1 / 1000 from W·d to kWh."""
    steps: dict[Fraction, Fraction] = {}
    for symbol, power in ratio.symbols:
        for step, times in _steps(symbol).items():
            steps[step] = steps.get(step, Fraction(0)) + times * power
    choices = [
        [logarithm(step) * float(times) for times in _up_to(total)] for step, total in steps.items()
    ]
    sizes = map(sum, islice(product(*choices), _MOST_PARTS))
    # A tenth, or a factor near 1, is too common a coefficient.
    return [s for s in sizes if abs(s) > (_LEAST_PART if _is_power_of_ten(s) else math.log10(1.5))]


def _up_to(total: Fraction) -> set[Fraction]:
    sign = 1 if total > 0 else -1
    return {total, *(Fraction(sign * times) for times in range(min(int(abs(total)), 4) + 1))}


def _steps(symbol: str) -> Counter[Fraction]:
    """How often each step comes on the way to SI: an hour is 60 twice, and a millimetre 1000 minus once."""
    scale = read_unit(symbol).scale
    if kind_of(symbol) == DEGREE:
        return Counter({1 / scale: -1})
    ladders = ((ladder, sign) for ladder in _LADDERS_OF_TIME for sign in (1, -1))
    steps = Counter[Fraction]()
    for ladder, sign in ladders:
        rest = scale / Fraction(math.prod(ladder)) ** sign
        if _is_power_of_ten(logarithm(rest)):
            steps.update({Fraction(step): sign * ladder.count(step) for step in ladder})
            scale = rest
            break
    steps[Fraction(1000)] = thousands = int(round(logarithm(scale), 6) / 3)
    rest = scale / Fraction(1000) ** thousands
    steps[max(rest, 1 / rest)] += (rest > 1) - (rest < 1)
    return steps
